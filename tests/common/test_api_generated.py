"""Requests that schemathesis makes up from the OpenAPI document, valid and not."""

from functools import cache

import pytest
import schemathesis
from django.core.signals import request_finished, request_started
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections
from hypothesis import Phase, given, settings

from pumps.models import Role
from pumps.services.accounts.tokens import create_token
from tests.common.cases.test_api import OPERATIONS
from tests.examples import member


@cache
def loaded_schema():
    return schemathesis.openapi.from_wsgi("/api/v1/openapi.json", get_wsgi_application())


@pytest.fixture
def schema(db):
    # As Django's own test client does: closing would end the test's transaction.
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    yield loaded_schema()
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


@pytest.mark.parametrize("name", [each for each in OPERATIONS if "audits" not in each])
def test_no_request_causes_a_server_error(schema, pump, name):
    token = create_token(member(pump.site, Role.AUDITOR), "test")
    method, path = name.split()
    operation = schema[f"/api/v1{path}"][method]
    ids = {"site_id": pump.site_id, "pump_id": pump.pk}

    @settings(max_examples=5, phases=[Phase.generate])
    @given(case=operation.as_strategy())
    def answers(case):
        case.path_parameters = {key: ids.get(key, 1) for key in case.path_parameters or ()}
        response = case.call(headers={"Authorization": f"Bearer {token}", "If-Match": "*"})
        assert response.status_code < 500
        assert response.status_code != 401

    answers()
