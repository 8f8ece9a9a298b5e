"""The world is built once, in a transaction that lasts for this package's tests."""

import pytest
from django.contrib.auth.models import User
from django.db import transaction
from django.template import Template

from pumps.services.system.locks import working
from tests.common.cases.visitor import Visitor
from tests.common.cases.world import build


@pytest.fixture(scope="package")
def built(django_db_setup, django_db_blocker):
    atomic = transaction.atomic()
    with django_db_blocker.unblock():
        atomic.__enter__()
    try:
        with django_db_blocker.unblock():
            world_and_users = build()
        yield world_and_users
    finally:
        with django_db_blocker.unblock():
            transaction.set_rollback(True)
            atomic.__exit__(None, None, None)


@pytest.fixture
def world(built, db):
    # Without a worker, /readyz answers 503.
    with working():
        yield built[0]


@pytest.fixture
def visit(built, world, monkeypatch):
    """Gives a Visitor in a role. The test fails at its end, with every fault that they met."""
    faults = []

    def visitor(role, units=None):
        # Not in the world, since the page that sets up the first admin is gone once there is one.
        user = User.objects.create_superuser("root") if role == "superuser" else built[1][role]
        return Visitor(role, user, units, faults)

    # To note each template's context, which no case reads, would double their time.
    monkeypatch.setattr(Template, "_render", lambda self, context: self.nodelist.render(context))
    yield visitor
    assert not faults, "\n".join(faults)
