"""The pages of the fleet, its filters and its searches, at two pumps a page."""

from dataclasses import replace

import pytest

from pumps.engine.inputs.records import PumpRecord
from pumps.models import Membership
from pumps.services.pump.storing import store_pumps
from pumps.services.sites.editing import add_site
from tests.examples import SI, WASTEFUL, WORKED_EXAMPLE


@pytest.fixture(autouse=True)
def short_pages(monkeypatch, site):
    monkeypatch.setattr("pumps.web.common.pages.PAGE_SIZE", 2)
    store_pumps(pumps=[(site, each) for each in (WORKED_EXAMPLE, WASTEFUL, PumpRecord("Bare"))])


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
    ("words", "pumps", "kwh"),
    [("north", 3, 10_916 + 244_047), ("north bare", 1, 0), ("south", 0, 0)],
)
def test_the_totals_of_a_search_are_of_the_pumps_with_all_its_words(signed_in, words, pumps, kwh):
    shown = signed_in.get("/", {"q": words}).context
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
def test_the_totals_of_a_filter_are_of_the_pumps_that_it_lists(signed_in, query, tags, kwh):
    shown = signed_in.get("/", query).context
    assert [row.tag for row in shown["page"]] == tags
    assert shown["totals"].pumps == len(tags)
    assert shown["totals"].annual_kwh == pytest.approx(kwh, abs=2)


@pytest.fixture
def wells(site):
    """Five of the eight pumps. Their energy is the same, so they are ranked by tag."""
    store_pumps(pumps=[(site, replace(WORKED_EXAMPLE, tag=f"Well {n}")) for n in range(5)])


def test_the_pages_of_a_search_hold_each_pump_found_once(signed_in, wells):
    pages = [signed_in.get("/", {"q": "well", "page": page}).context for page in (1, 2, 3)]
    assert [row.tag for shown in pages for row in shown["page"]] == [f"Well {n}" for n in range(5)]
    for shown in pages:
        assert shown["totals"].annual_kwh == pytest.approx(5 * 10_916, abs=3)


def test_a_later_page_leaves_out_a_site_that_the_user_has_lost(signed_in, manager, wells):
    south = add_site(SI, user=manager)
    store_pumps(pumps=[(south, replace(WORKED_EXAMPLE, tag="Well 9"))])
    assert signed_in.get("/", {"q": "well"}).context["totals"].pumps == 6
    Membership.objects.filter(site=south).delete()
    shown = signed_in.get("/", {"q": "well", "page": 3}).context
    assert [row.tag for row in shown["page"]] == ["Well 4"]
    assert shown["totals"].pumps == 5
