"""Fixtures import what needs Django themselves, so that the engine's tests run without it."""

import gc
import os
from contextlib import suppress
from importlib import import_module

import pytest
from hypothesis import HealthCheck, settings

from pumps.engine.inputs.records import SiteRecord
from tests.examples import WORKED_EXAMPLE, member

# With no bytecode, each process that a test starts would compile the project again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")

# Walking the modules and the collected tests again and again would take a tenth of the run.
gc.set_threshold(50_000)


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture(scope="session")
def django_db_setup(request, django_db_modify_db_settings):
    """Makes the tables as a first start does. Other tests replay the migrations."""
    from django.core.management.commands import migrate

    from pumps.services.system.startup import create_tables

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(migrate.Command, "handle", lambda *_, **__: create_tables())
        request.getfixturevalue("django_db_setup")
    # A view that was first imported while a test had changed a constant would keep that value.
    import_module("auditsite.urls")


@pytest.fixture(scope="session")
def made_once(tmp_path_factory):
    """Gives the folder of this name, which `fill` fills once for all of the run's processes."""
    own = tmp_path_factory.getbasetemp()
    shared = own.parent if os.environ.get("PYTEST_XDIST_WORKER") else own

    def folder(name, fill):
        if not (shared / name).exists():
            draft = tmp_path_factory.mktemp(name)
            fill(draft)
            with suppress(OSError):  # Another process has been quicker.
                draft.rename(shared / name)
        return shared / name

    return folder


@pytest.fixture(scope="session")
def empty_data(made_once):
    """A data folder that is set up and holds nothing."""
    from tests.system.processes.installation import Installation

    return made_once("empty", lambda folder: Installation(folder).run("rank"))


@pytest.fixture
def site(db):
    from pumps.services.sites.editing import add_site

    return add_site(SiteRecord("North", tariff_per_kwh=0.12))


@pytest.fixture
def pump(site):
    """The worked example: 10,916 kWh a year."""
    from pumps.services.pump.editing import add_pump

    return add_pump(site, WORKED_EXAMPLE, user=None)


@pytest.fixture
def manager(site):
    from pumps.models import Role

    return member(site, Role.MANAGER)


@pytest.fixture
def signed_in(client, manager):
    """A client signed in as the site's manager."""
    client.force_login(manager)
    return client


@pytest.fixture
def api(manager):
    """Calls the API with the manager's token."""
    from tests.common.api import Caller

    return Caller(manager)
