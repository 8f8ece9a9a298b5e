"""Every route, as an auditor, a manager, a viewer, a stranger and signed out."""

from copy import deepcopy
from dataclasses import replace

import pytest
from django.contrib.auth.models import User
from django.db import transaction
from django.urls import URLResolver, get_resolver, reverse

from pumps.engine.inputs.records import SiteRecord
from pumps.models import Group, Job, Photo
from pumps.services.accounts.users import setup_token
from pumps.services.plans import projects
from pumps.services.pump.editing import add_pump
from pumps.services.sites.editing import add_site
from pumps.services.system.locks import working
from pumps.web.accounts import urls
from tests.common.routes import ROUTES
from tests.common.routes.route import AUDITOR, MANAGER, PUBLIC, SIGNED_IN, VIEWER
from tests.examples import WASTEFUL, member
from tests.meters.bills import meter_records
from tests.plans.stored import saved_plan
from tests.reports.stored import report_records
from tests.tariffs.stored import stored_tariff

SECRET = "Zq7secret"
ROLES = [VIEWER, MANAGER, AUDITOR]


@pytest.fixture(autouse=True)
def worker(db):
    """Without one, /readyz answers 503."""
    with working():
        yield


@pytest.fixture
def world(db):
    """A site whose every name holds SECRET, and the arguments that reach its records."""
    site = add_site(SiteRecord(f"{SECRET} site", tariff_per_kwh=0.1))
    pump = add_pump(site, replace(WASTEFUL, tag=f"{SECRET} pump"), user=None)
    add_pump(
        site,
        replace(
            WASTEFUL,
            tag=f"{SECRET} estimated",
            duty_points=(replace(WASTEFUL.duty_points[0], pump_efficiency_pct=None),),
        ),
        user=None,
    )
    Group.objects.create(site=site, name="Main")
    return {
        "site": site,
        "pump": pump,
        "duty": pump.duty_points.get(),
        "motor": pump.motors.get(),
        "project": projects.propose(pump, ["pump"]),
        "photo": Photo.objects.create(
            pump=pump,
            site=site,
            taken_on="2025-01-01",
            image=SECRET.encode(),
            thumbnail=SECRET.encode(),
        ),
        "plan": saved_plan(site, name=SECRET),
        **report_records(site),
        **meter_records(site, SECRET),
        "tariff": stored_tariff(site, SECRET, is_in_use=False),
        "job": Job.objects.create(
            user=User.objects.create(username="job owner"),
            title=SECRET,
            arguments={},
            file_name="job.txt",
            file=SECRET.encode(),
        ),
        "membership": member(site, VIEWER, "colleague").memberships.get(),
        "setup_token": setup_token(),
    }


def route_names(patterns):
    for pattern in patterns:
        if not isinstance(pattern, URLResolver):
            yield pattern.name
        # test_admin_access.py and tests/api/test_access.py walk those two.
        elif pattern.namespace not in ("admin", "api"):
            yield from route_names(pattern.url_patterns)


def request(client, name, world, method=None):
    route = ROUTES[name]
    args = [getattr(value, "pk", value) for value in (world.get(arg, arg) for arg in route.args)]
    query = (
        f"?site={world['site'].pk}&pump={world['pump'].pk}" if name.startswith("calculator") else ""
    )
    query += "?budget=100000" if name in ("plan", "plan_export") else ""
    return getattr(client, method or route.method)(reverse(name, args=args) + query)


def body(response):
    return (b"".join(response) if response.streaming else response.content).decode(errors="ignore")


def test_every_route_is_listed():
    # tests/accounts walks these, with their features off and on.
    switched_off = set(route_names(urls.off_by_default))
    assert set(route_names(get_resolver().url_patterns)) == set(ROUTES) | switched_off


def each_route(client, world, user):
    """Each name, with `user` signed in. Whatever a route changed is undone before the next."""
    for record in world.values():
        str(record)  # Makes a lazy one now, so that no rollback takes it away.
    if user:
        client.force_login(user)
    before, cookies = transaction.savepoint(), client.cookies
    for name in ROUTES:
        client.cookies = deepcopy(cookies)
        yield name
        transaction.savepoint_rollback(before)


def test_signed_out(client, world):
    for name in each_route(client, world, None):
        response = request(client, name, world)
        if ROUTES[name].least == PUBLIC:
            assert response.status_code == 200, name
        else:
            assert response.url.startswith(reverse("login")), name
        assert SECRET not in body(response), name


def test_stranger(client, world, pump):
    for name in each_route(client, world, member(pump.site, AUDITOR)):
        response = request(client, name, world)
        assert SECRET not in body(response), name
        if ROUTES[name].least in (PUBLIC, SIGNED_IN):
            assert response.status_code in (200, 302), name
        else:
            assert response.status_code == 404, name
            assert request(client, name, world, "post").status_code in (404, 405), name


@pytest.mark.parametrize("role", ROLES)
def test_member(client, world, role):
    for name in each_route(client, world, member(world["site"], role)):
        least = ROUTES[name].least
        if least in ROLES and ROLES.index(role) < ROLES.index(least):
            assert request(client, name, world).status_code == 403, name
            assert request(client, name, world, "post").status_code in (403, 405), name
        else:
            assert request(client, name, world).status_code in (200, 302), name
