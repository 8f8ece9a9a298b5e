"""A large fleet is paged through its indexes. Here every fleet is made to count as large."""

import re
from dataclasses import replace

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from pumps.engine.fleet import RANKINGS
from pumps.engine.inputs.records import PumpRecord
from pumps.models import Membership
from pumps.services import ranking
from pumps.services.sites import add_site
from pumps.services.storing import store_pumps
from pumps.services.sums import Selection
from pumps.tables import FleetTable
from pumps.views import listing
from tests.examples import SI, WASTEFUL, WORKED_EXAMPLE

SORTED = [name for name, column in FleetTable.base_columns.items() if column.orderable is not False]
ORDERS = [
    *({"by": by} for by in RANKINGS),
    *({"sort": f"{way}{name}"} for name in SORTED for way in ("", "-")),
]


@pytest.fixture(autouse=True)
def large(monkeypatch, site):
    monkeypatch.setattr(ranking, "_FEW", 0)
    monkeypatch.setattr(listing, "PAGE_SIZE", 2)
    store_pumps(pumps=[(site, each) for each in (WORKED_EXAMPLE, WASTEFUL, PumpRecord("Bare"))])


def plan_of(sql):
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SET LOCAL enable_sort = off; SET LOCAL enable_incremental_sort = off")
        cursor.execute(f"{connection.ops.explain_query_prefix()} {sql}")
        return "\n".join(str(row[-1]) for row in cursor.fetchall())


@pytest.mark.parametrize("order", ORDERS, ids=str)
def test_each_order_is_read_from_an_index_from_either_end(signed_in, order):
    for page in (1, 2):
        with CaptureQueriesContext(connection) as queries:
            signed_in.get("/", {**order, "page": page})
        keys = r'SELECT "pumps_assessment"."pump_id" AS "pk" FROM "pumps_assessment".* ORDER BY'
        [sql] = [each["sql"] for each in queries if re.match(keys, each["sql"])]
        plan = plan_of(sql)
        assert re.search("COVERING INDEX (rank|sort)_|using by_", plan), plan
        assert "TEMP B-TREE" not in plan and "Sort" not in plan, plan


def test_pages_of_money_run_through_each_currency_with_the_unknown_last(signed_in, manager):
    south = add_site(SI, user=manager)
    records = (replace(WASTEFUL, tag="S-2"), replace(WORKED_EXAMPLE, tag="S-1"), PumpRecord("S-0"))
    store_pumps(pumps=[(south, record) for record in records])

    def tags(sort):
        pages = (signed_in.get("/", {"sort": sort, "page": page}) for page in (1, 2, 3))
        return [row.tag for response in pages for row in response.context["page"]]

    assert tags("annual_cost") == ["S-1", "S-2", "S-0", "P-1", "P-2", "Bare"]
    assert tags("-annual_cost") == ["S-2", "S-1", "S-0", "P-2", "P-1", "Bare"]


@pytest.mark.parametrize(
    ("words", "pumps", "kwh", "whole_sites"),
    [("north", 3, 10_916 + 244_047, True), ("north bare", 1, 0, False), ("south", 0, 0, False)],
)
def test_only_a_search_that_every_pump_matches_takes_the_totals_of_the_whole_site(
    signed_in, site, words, pumps, kwh, whole_sites
):
    shown = signed_in.get("/", {"q": words}).context
    assert shown["view"].filters.selection == (Selection([site.pk], {}) if whole_sites else None)
    assert shown["totals"].pumps == pumps
    assert shown["totals"].annual_kwh == pytest.approx(kwh, abs=2)


@pytest.mark.parametrize(
    ("query", "tags", "kwh"),
    [
        ({"verdict": "ample"}, ["P-2", "P-1"], 244_047 + 10_916),
        ({"verdict": "ample", "basis": "measured"}, [], 0),
        ({"step": "hours", "q": "north"}, ["Bare"], 0),
        ({"hours": "guessed"}, [], 0),
        ({"finding": "missing_hours"}, ["Bare"], 0),
        ({"finding": "missing_hours", "q": "north", "page": 1}, ["Bare"], 0),
        ({"finding": "missing_hours", "verdict": "ample"}, [], 0),
    ],
)
def test_a_filter_by_a_choice_takes_its_totals_from_the_kept_sums(signed_in, query, tags, kwh):
    signed_in.get("/", {"finding": query.get("finding", "")})
    with CaptureQueriesContext(connection) as queries:
        shown = signed_in.get("/", query).context
    assert not [each for each in queries if 'AS "kwh_range"' in each["sql"]]
    assert [row.tag for row in shown["page"]] == tags
    assert shown["totals"].pumps == len(tags)
    assert shown["totals"].annual_kwh == pytest.approx(kwh, abs=2)


def searches_in(queries):
    return [each["sql"] for each in queries if re.search(r'"search_text"\S* LIKE', each["sql"])]


@pytest.fixture
def wells(site):
    """Five of the eight pumps. Their energy is the same, so they are ranked by tag."""
    store_pumps(pumps=[(site, replace(WORKED_EXAMPLE, tag=f"Well {n}")) for n in range(5)])


@pytest.mark.parametrize("few", [0, 5])
def test_the_pages_of_a_search_hold_each_pump_found_once(signed_in, wells, monkeypatch, few):
    monkeypatch.setattr(ranking, "_FEW", few)
    pages = [signed_in.get("/", {"q": "well", "page": page}).context for page in (1, 2, 3)]
    assert [row.tag for shown in pages for row in shown["page"]] == [f"Well {n}" for n in range(5)]
    for shown in pages:
        assert shown["totals"].annual_kwh == pytest.approx(5 * 10_916, abs=3)


def test_a_search_that_finds_few_pumps_reads_the_fleet_once(signed_in, wells, monkeypatch):
    monkeypatch.setattr(ranking, "_FEW", 5)
    with CaptureQueriesContext(connection) as queries:
        signed_in.get("/", {"q": "well"})
    # The first stops at the first pump that does not match.
    any_other, sums = searches_in(queries)
    assert any_other.endswith("LIMIT 1") and "SUM(" in sums


@pytest.mark.parametrize(("words", "pumps"), [("well", 5), ("north", 8)])
def test_a_later_page_takes_what_the_first_one_found(signed_in, wells, words, pumps):
    signed_in.get("/", {"q": words})
    with CaptureQueriesContext(connection) as queries:
        shown = signed_in.get("/", {"q": words, "page": 2}).context
    assert not [sql for sql in searches_in(queries) if "kwh_range" in sql or "NOT (" in sql]
    assert shown["totals"].pumps == pumps


def test_a_later_page_shows_a_change_since_the_first(signed_in, site, wells):
    signed_in.get("/", {"q": "well"})
    store_pumps(pumps=[(site, replace(WORKED_EXAMPLE, tag="Well 5"))])
    shown = signed_in.get("/", {"q": "well", "page": 3}).context
    assert [row.tag for row in shown["page"]] == ["Well 4", "Well 5"]
    assert shown["totals"].annual_kwh == pytest.approx(6 * 10_916, abs=3)


def test_a_later_page_leaves_out_a_site_that_the_user_has_lost(signed_in, manager, wells):
    south = add_site(SI, user=manager)
    store_pumps(pumps=[(south, replace(WORKED_EXAMPLE, tag="Well 9"))])
    assert signed_in.get("/", {"q": "well"}).context["totals"].pumps == 6
    Membership.objects.filter(site=south).delete()
    shown = signed_in.get("/", {"q": "well", "page": 3}).context
    assert [row.tag for row in shown["page"]] == ["Well 4"]
    assert shown["totals"].pumps == 5


def test_a_later_page_with_another_filter_is_another_search(signed_in, wells):
    signed_in.get("/", {"q": "well"})
    shown = signed_in.get("/", {"q": "well", "basis": "measured", "page": 2}).context
    assert shown["totals"].pumps == 0
