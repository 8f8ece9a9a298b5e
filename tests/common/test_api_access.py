"""Every operation of the API: with no token, as a stranger, and in each role."""

import re
from copy import deepcopy
from dataclasses import replace
from datetime import date

from django.db import transaction

from pumps.services.plans.projects import advance
from pumps.services.pump.editing import add_pump, delete_pump
from pumps.web.api import api
from tests.common.api import Caller
from tests.common.routes.route import AUDITOR, MANAGER, SIGNED_IN, VIEWER
from tests.common.test_access import ROLES, SECRET, body, world  # noqa: F401
from tests.examples import WORKED_EXAMPLE, member
from tests.tariffs.stored import hourly_meter

OWNER = "owner"
# Released routes can be added to, but never changed.
OPERATIONS = {
    "get /sites": SIGNED_IN,
    "post /sites": SIGNED_IN,
    "get /sites/{site_id}": VIEWER,
    "patch /sites/{site_id}": MANAGER,
    "delete /sites/{site_id}": AUDITOR,
    "post /sites/{site_id}/copy": MANAGER,
    "get /sites/{site_id}/deleted-pumps": VIEWER,
    "post /sites/{site_id}/deleted-pumps/{pump_id}/restore": MANAGER,
    "get /sites/{site_id}/pdf": VIEWER,
    "get /sites/{site_id}/audits": VIEWER,
    "post /sites/{site_id}/audits": AUDITOR,
    "get /sites/{site_id}/groups": VIEWER,
    "post /sites/{site_id}/groups": MANAGER,
    "get /sites/{site_id}/suggested-groups": VIEWER,
    "get /sites/{site_id}/groups/{name}": VIEWER,
    "patch /sites/{site_id}/groups/{name}": MANAGER,
    "delete /sites/{site_id}/groups/{name}": MANAGER,
    "get /sites/{site_id}/group-assessments/{name}": VIEWER,
    "get /pumps": SIGNED_IN,
    "post /pumps": MANAGER,
    "get /pumps/{pump_id}": VIEWER,
    "patch /pumps/{pump_id}": MANAGER,
    "delete /pumps/{pump_id}": MANAGER,
    "get /pumps/{pump_id}/assessment": VIEWER,
    "get /pumps/{pump_id}/pdf": VIEWER,
    "get /ranking": SIGNED_IN,
    "post /calc": SIGNED_IN,
    "post /imports": SIGNED_IN,
    "get /audits/{audit_id}": VIEWER,
    "get /audits/{audit_id}/pdf": VIEWER,
    "get /audits/{audit_id}/data": VIEWER,
    "get /plans": SIGNED_IN,
    "post /plans": MANAGER,
    "get /plans/{plan_id}": VIEWER,
    "patch /plans/{plan_id}": MANAGER,
    "delete /plans/{plan_id}": MANAGER,
    "post /plans/{plan_id}/projects": MANAGER,
    "get /projects": SIGNED_IN,
    "post /pumps/{pump_id}/projects": MANAGER,
    "get /projects/{project_id}": VIEWER,
    "patch /projects/{project_id}": MANAGER,
    "post /projects/{project_id}/approve": MANAGER,
    "post /projects/{project_id}/reject": MANAGER,
    "post /projects/{project_id}/done": MANAGER,
    "get /meters": SIGNED_IN,
    "post /meters": MANAGER,
    "get /meters/{meter_id}": VIEWER,
    "patch /meters/{meter_id}": MANAGER,
    "delete /meters/{meter_id}": MANAGER,
    "get /meters/{meter_id}/readings": VIEWER,
    "post /meters/{meter_id}/readings": MANAGER,
    "get /meters/{meter_id}/months": VIEWER,
    "post /reading-imports": SIGNED_IN,
    "get /alerts": SIGNED_IN,
    "post /alerts/{alert_id}/acknowledge": MANAGER,
    "get /sites/{site_id}/tariffs": VIEWER,
    "post /sites/{site_id}/tariffs": MANAGER,
    "get /tariffs/{tariff_id}": VIEWER,
    "patch /tariffs/{tariff_id}": MANAGER,
    "delete /tariffs/{tariff_id}": MANAGER,
    "get /tariffs/{tariff_id}/bills/{meter_id}": VIEWER,
    "get /jobs": SIGNED_IN,
    "get /jobs/{job_id}": OWNER,
    "get /jobs/{job_id}/file": OWNER,
}


def test_every_operation_is_listed():
    served = {
        f"{method.lower()} {re.sub('int:|path:', '', path)}"
        for _, router in api._routers
        for path, view in router.path_operations.items()
        for operation in view.operations
        for method in operation.methods
    }
    assert served == set(OPERATIONS)


def test_only_the_role_that_it_needs_gets_through(client, world, site, subtests):  # noqa: F811
    for operation in OPERATIONS:
        with subtests.test(operation), transaction.atomic():
            client.cookies.clear()
            check_access(client, deepcopy(world), site, operation)
            transaction.set_rollback(True)


def check_access(client, world, site, operation):  # noqa: F811
    least, theirs = OPERATIONS[operation], world["site"]
    if operation.endswith("restore"):
        pump = add_pump(theirs, WORKED_EXAMPLE, user=None)
        world["pump"] = type(pump)(pk=pump.pk)
        delete_pump(pump)
    if "/bills/" in operation:
        world["meter"] = hourly_meter(theirs, days=1)
    if operation.endswith("/done"):
        advance(world["project"], "approved", on=date(2025, 1, 1))
    method, path = re.sub(r"{(\w+)_id}", lambda name: str(world[name[1]].pk), operation).split()
    if "{name}" in path:
        add_pump(theirs, replace(WORKED_EXAMPLE, group="Main"), user=None)
        path = path.replace("{name}", "Main")
    sent = {
        "post /sites/{site_id}/groups": {"name": "New"},
        "post /pumps": {"site_id": theirs.pk, "tag": "New"},
        "post /plans": {"name": "New", "budget": 10_000, "site_ids": [theirs.pk]},
        "post /pumps/{pump_id}/projects": {"keys": ["pump"]},
        "post /sites/{site_id}/tariffs": {"name": "New", "prices": {"price_per_kwh": 0.1}},
        "post /sites": {"name": "New"},
        "post /meters": {"site_id": theirs.pk, "name": "New"},
        "post /calc": {"units": "si", "flow": 45, "head": 30},
    }.get(operation, {})

    def status(user):
        return Caller(user).call(method, path, sent or "{}" * (method != "get")).status_code

    assert status(None) == 401
    client.force_login(world["membership"].user)
    assert getattr(client, method)(f"/api/v1{path}").status_code == 401
    response = Caller(member(site, AUDITOR)).call(method, path, sent or "{}" * (method != "get"))
    assert SECRET not in body(response)
    if least == SIGNED_IN:
        assert response.status_code < 300 or path.endswith("imports")
        return
    assert response.status_code == 404
    if least == OWNER:
        assert status(member(theirs, AUDITOR)) == 404
        assert status(world["job"].user) == 200
        return
    for role in ROLES[: ROLES.index(least)]:
        assert status(member(theirs, role)) == 403
    assert status(member(theirs, least)) < 300
