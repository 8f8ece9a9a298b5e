"""What every page must pass: in each role, with any query, and with its forms sent back."""

from urllib.parse import urlsplit

import pytest
from django.urls import URLResolver, get_resolver, resolve, reverse

from pumps.web.accounts import urls
from tests.common.cases.visitor import is_page, with_query
from tests.common.pages import post_forms
from tests.common.routes import ROUTES
from tests.common.routes.route import AUDITOR, MANAGER, OWNER, PUBLIC, ROLES, SIGNED_IN, VIEWER

PAGES = [name for name, route in ROUTES.items() if route.method == "get" and not route.is_pdf]
# A form is also tried on these records, for which it shows other fields.
VARIANTS = {
    "pump": ("unsure_pump", "bare_pump"),
    "duty": ("gauged_duty",),
    "motor": ("candidate_motor",),
    "meter": ("volume_meter", "group_meter"),
    "reading": ("register_reading", "volume_reading"),
    "tariff": ("meter_tariff",),
}


def route_names(patterns):
    for pattern in patterns:
        if not isinstance(pattern, URLResolver):
            yield pattern.name
        # test_admin.py and test_api.py walk those two.
        elif pattern.namespace not in ("admin", "api"):
            yield from route_names(pattern.url_patterns)


def url_of(name, world):
    route = ROUTES[name]
    keys = {key: getattr(record, "pk", record) for key, record in world.items()}
    path = reverse(name, args=[keys.get(arg, arg) for arg in route.args])
    return f"{path}?{route.query.format_map(keys)}" if route.query else path


def test_every_route_is_listed(world):
    # tests/accounts walks these, with their features off and on.
    switched_off = set(route_names(urls.off_by_default))
    assert set(route_names(get_resolver().url_patterns)) == set(ROUTES) | switched_off


def test_signed_out(visit, world):
    visitor = visit("signed out")
    for name, route in ROUTES.items():
        response = visitor.request(route.method, url_of(name, world))
        if route.least == PUBLIC:
            visitor.expect(response.status_code == 200, f"{name} does not open")
        else:
            visitor.expect(response.get("Location", "").startswith(reverse("login")), name)


@pytest.mark.parametrize("role", ["stranger", "staff", "reader", *ROLES, "superuser"])
def test_only_the_role_that_it_needs_gets_through(visit, world, role):
    visitor = visit(role)
    for name, route in ROUTES.items():
        if route.least == OWNER:
            refusal = () if role == "auditor" else (200, 302, 404)
        elif (name, role) == ("setup", "superuser"):
            refusal = (404,)  # It makes the first admin, and no second.
        elif role == "reader" and name in ("site_add", "demo"):
            refusal = (403,)
        elif route.least in (PUBLIC, SIGNED_IN) or role == "superuser":
            refusal = ()
        elif role not in ROLES:
            refusal = (404,)
        else:
            refusal = (403,) if ROLES.index(role) < ROLES.index(route.least) else ()
        if not refusal and (role == "staff" or (route.is_pdf and role not in ("stranger", VIEWER))):
            continue  # The stranger or the viewer has been given the same.
        url = url_of(name, world)
        status = visitor.request(route.method, url).status_code
        visitor.expect(status in (refusal or (200, 302)), f"{name} answers {status}")
        if refusal and role != "superuser":
            status = visitor.request("post", url, changes_nothing=True).status_code
            visitor.expect(status in (*refusal, 405), f"posting to {name} answers {status}")


def test_any_sort_page_or_nonsense_in_the_query(visit, world):
    visitor, sorted_by = visit("auditor"), {}
    for name in PAGES:
        url = url_of(name, world)
        page, parameters = visitor.open_noting_parameters(url)
        visitor.try_nonsense(url, parameters)
        if is_page(page):
            sorted_by[name] = visitor.try_every_sort(page, "sort")
        if is_page(page) and "page" in parameters:
            last = visitor.get(with_query(url, {"page": 999}))
            visitor.expect(last.status_code == 200, f"{name} has no page past its end")
    assert sorted_by["fleet"]


def test_no_query_reaches_another_sites_records(visit, world):
    visitor, tried = visit("stranger"), set()
    ids = {name: world[name].pk for name in ("site", "pump", "meter", "plan")}
    ids |= {"sites": ids["site"], "group_of": world["grouped_pump"].pk}
    for name in PAGES:
        if ROUTES[name].least in (PUBLIC, SIGNED_IN):
            url = url_of(name, world)
            for parameter in ids.keys() & visitor.open_noting_parameters(url)[1]:
                visitor.get(with_query(url, {parameter: ids[parameter]}))
                tried.add(parameter)
    assert tried >= {"site", "pump", "plan"}


def pages_with_variants(world):
    for name in PAGES:
        yield url_of(name, world)
        for arg in VARIANTS.keys() & ROUTES[name].args[:1]:
            if not ROUTES[name].acts and len(ROUTES[name].args) == 1:
                yield from (url_of(name, world | {arg: world[each]}) for each in VARIANTS[arg])


# Each role that may save, and each form in both systems of units.
@pytest.mark.parametrize(
    ("role", "units"), [("manager", "si"), ("auditor", "us"), ("superuser", "si")]
)
def test_a_form_sent_back_as_it_came_changes_nothing(visit, world, role, units):
    visitor, sent, accepted = visit(role, units), set(), set()
    for url in pages_with_variants(world):
        page = visitor.get(url)
        for form in post_forms(page) if is_page(page) else ():
            name = resolve(urlsplit(form.url).path).url_name
            # An action need only get through, so once is enough.
            if form.url in sent or (ROUTES[name].acts and role != "auditor"):
                continue
            sent.add(form.url)
            response = visitor.request("post", *form, changes_nothing=not ROUTES[name].acts)
            if response.status_code == 302:
                accepted.add(name)
            elif name.endswith("_edit") and name != "bulk_edit":
                visitor.expect(False, f"{form.url} refuses what it showed")
    edits = {name for name in ROUTES if name.endswith("_edit")} - {"bulk_edit"}
    edits |= {"pump_curve", "report_details", "member_change"}
    assert accepted >= {name for name in edits if role != MANAGER or ROUTES[name].least != AUDITOR}
