"""Follows what the pages offer: nothing is refused, and a count opens what it counted."""

import re
from datetime import timedelta
from urllib.parse import parse_qs, urljoin, urlsplit

import pytest
from django.urls import resolve
from django.utils import timezone

from pumps.models import Project, Pump, Site
from pumps.services.sites.demo import load_demo
from tests.common.cases.test_pages import pages_with_variants
from tests.common.cases.visitor import is_page, with_query
from tests.common.pages import document_of, figures, main_of, post_forms, text_of
from tests.common.routes import ROUTES
from tests.common.routes.route import MANAGER, ROLES, SIGNED_IN, VIEWER

LISTS = ("fleet", "site", "projects", "meters", "field_sheet")


def route_of(url):
    return resolve(urlsplit(url).path).url_name


def offered(page):
    """The method, the address and the values of each link and form, the menus' included."""
    here = page.wsgi_request.get_full_path()
    for element in document_of(page).iter():
        if element.tag == "form" and element.get("method", "get").lower() == "get":
            yield "get", urljoin(here, element.get("action", "")), None
        elif element.tag == "a" and not urlsplit(element.get("href")).scheme:
            yield "get", urljoin(here, element.get("href")), None
    yield from (("post", *form) for form in post_forms(page))


@pytest.mark.parametrize("role", ["stranger", "staff", "reader", *ROLES, "mixed"])
def test_no_link_or_button_leads_to_a_refusal(visit, world, role):
    visitor, tried, waiting = visit(VIEWER if role == "mixed" else role), set(), []
    if role == "mixed":
        # What they may do at one site must not be offered at the other.
        other = Site.objects.exclude(pk=world["site"].pk).first()
        visitor.user.memberships.create(site=other, role=MANAGER)
        visitor.hidden = ()
    least = VIEWER if role == "mixed" else role
    allowed = ROLES[: ROLES.index(least) + 1] if least in ROLES else []

    def follow(source, method, url, values=None):
        # Addresses that differ only in how a list is filtered or sorted are alike.
        parts = urlsplit(url)
        records = {key: value for key, value in parse_qs(parts.query).items() if key in world}
        route = ROUTES.get(name := route_of(url))
        # So are the pages of a route that the role may open throughout its site.
        place = name if source and route and route.least in allowed else parts.path
        if (key := (method, place, str(records))) in tried:
            return
        tried.add(key)
        if parts.path.startswith("/help/") or (route and route.is_pdf and allowed):
            return  # The manual is public, and any role may have a PDF, which is slow to draw.
        if method == "post" and route and route.least in allowed:
            return  # test_pages.py sends these.
        response = visitor.request(method, url, values)
        if response.status_code in (403, 404):
            if source:
                visitor.expect(False, f"{source} offers {method} {url}: {response.status_code}")
            tried.remove(key)
        elif route and method == "get" and is_page(response):
            waiting.append((url, list(offered(response))))

    for url in pages_with_variants(world):
        follow(None, "get", url)
        if role == "mixed" and ROUTES[route_of(url)].least == SIGNED_IN:
            for name in ("site", "pump"):
                follow(None, "get", with_query(url, {name: world[name].pk}))
    while waiting:
        source, offers = waiting.pop()
        for offer in offers:
            follow(source, *offer)
    assert len(tried) > 20


def rows_listed(page):
    """By the paging's total, or else by the rows of the page's list."""
    main = main_of(page)
    if page.wsgi_request.GET.get("fixes"):
        return len(main.findall(".//td[@class='action fixes']/div"))
    if total := re.search(r"\d–[\d,]+ of ([\d,]+)", text_of(main)):
        return figures(total[1])[0]
    rows = main.find(".//tbody")
    return sum(row.find("td[@class='empty']") is None for row in rows)


def test_a_count_opens_exactly_what_it_counts(visit, world):
    visitor, followed = visit("superuser"), set()
    load_demo(visitor.user)
    sites = list(Site.objects.filter(currency="USD").values_list("pk", flat=True))
    budgets = ("currency=USD", "currency=EUR", "&".join(f"sites={pk}" for pk in sites[-2:]))
    budgets += tuple(f"sites={pk}" for pk in sites)
    today = timezone.localdate()
    for name, days in (("pump", -1), ("bare_pump", 30)):
        Pump.objects.filter(pk=world[name].pk).update(test_due_on=today + timedelta(days))
    Project.objects.filter(pk=world["project"].pk).update(holds_pump=True)
    for url in (
        *("/", "/?hours=guessed", "/overview/", "/sites/", "/meters/", "/field-sheet/"),
        *(f"/overview/?site={pk}" for pk in sites),
        *(f"/budget/?budget=1&{each}" for each in budgets),
    ):
        for link in main_of(visitor.get(url)).iterfind(".//a[@href]"):
            target, said = urljoin(url, link.get("href")), text_of(link)
            if re.match(r"[\d,]+( |$)", said) and route_of(target) in LISTS:
                count = rows_listed(visitor.get(target))
                visitor.expect(count == figures(said)[0], f"{url}: “{said}” opens {count}")
                followed.add((route_of(url), route_of(target)))
    assert followed >= {
        *(("sites", "site"), ("overview", "fleet"), ("overview", "field_sheet")),
        *(("plan", "fleet"), ("plan", "projects")),
    }
