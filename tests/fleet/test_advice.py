"""What the lists advise: firm savings apart from questions, and one piece of work to a row."""

from dataclasses import replace
from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone
from pytest import approx

from pumps.engine.inputs.records import DutyRecord, MotorRecord, PumpRecord
from pumps.engine.inputs.typical import with_guessed_hours
from pumps.models import Assessment, Pump
from pumps.services.pump.storing import store_pumps
from tests.common.forms import words
from tests.common.pages import figures, in_green, is_urgent, part, post_forms, row, targets
from tests.engine.groups.stations import main, member
from tests.examples import HP, WASTEFUL, WORKED_EXAMPLE

# From 62.5% to 80%: 244,047 × (1 − 62.5 / 80) = 53,385 kWh, which is 6,406 USD at 0.12.
# Over 10 years at 3% that is worth 8.5302 × 6,406 = 54,646 USD.
FIRM = replace(WASTEFUL, tag="Firm", motor_struck="Rewound last year")
GUESSED = with_guessed_hours(
    replace(FIRM, tag="Guessed", duty_points=(replace(FIRM.duty_points[0], hours=None),)), 6000
)
# Fewer hours save a tenth, 24,405 kWh or 2,929 USD, for 100 USD.
THREE_WAYS = replace(FIRM, tag="Three", target_hours=5400, hours_quote=100, pump_quote=60_000)
NAMEPLATE = PumpRecord(
    "Plate", motor=MotorRecord(rated_kw=10 * HP), duty_points=(DutyRecord(hours=500),)
)


@pytest.fixture
def store(site):
    return lambda *records: store_pumps(pumps=[(site, record) for record in records]).added


def rows(client, **query):
    return {each.tag: each for each in client.get("/", query).context["page"]}


def test_the_headline_keeps_what_is_ready_apart(signed_in, store):
    store(FIRM, GUESSED)
    response = signed_in.get("/")
    summary = response.context["summary"]
    assert summary.ready_money == summary.open_money == {"USD": approx(6406, abs=1)}
    assert in_green(response) == [6400, 6400]
    totals = response.context["totals"]
    assert (totals.firm_savings_kwh, totals.unconfirmed_savings_kwh) == approx((53_385,) * 2, abs=2)


def test_a_saving_with_a_question_is_marked_and_is_not_green(signed_in, store):
    [pump_id] = store(GUESSED)
    response = signed_in.get("/")
    assert rows(signed_in)["Guessed"].hours_are_guessed
    assert reverse("pump_answer", args=[pump_id, "hours"]) in targets(response)
    assert not in_green(response)


def test_a_firm_saving_that_does_not_repay_is_not_green(signed_in, store):
    store(replace(FIRM, pump_quote=55_000))
    for url in ("/", "/?by=savings", "/?fixes=all"):
        assert not in_green(signed_in.get(url))
    assert signed_in.get("/").context["summary"].ready_money == {}


@pytest.mark.parametrize("query", ["", "by=payback", "by=npv", "by=savings", "sort=-savings_cost"])
def test_a_row_shows_the_same_work_in_every_order(signed_in, store, query):
    store(THREE_WAYS)
    [row] = signed_in.get(f"/?{query}").context["page"]
    assert (row.work.cost, row.work.savings_kwh) == (100, approx(24_405, abs=2))
    assert row.work.payback_years == approx(100 / (0.12 * 24_405), rel=1e-3)
    # Both measures: 244,047 × (1 − 0.9 × 62.5 / 80).
    assert row.firm_savings_kwh == approx(72_451, abs=2)


def test_figures_are_rounded_to_their_range(signed_in, store):
    store(FIRM)
    page = signed_in.get("/")
    assert {244_000, 29_300} <= set(figures(row(page, "Firm")))
    assert 244_047 not in figures(page)


def test_pumps_that_need_no_hours_are_not_asked_for_them(signed_in, store):
    bare = replace(NAMEPLATE, duty_points=())
    store(
        FIRM,
        replace(bare, tag="Fire", application="fire"),
        replace(bare, tag="Spare", role="standby"),
        replace(bare, tag="Diesel", energy_source="diesel"),
    )
    page = signed_in.get("/")
    assert page.context["summary"].lacking == 0 and "Guess their hours" not in words(page)
    store(bare)
    page = signed_in.get("/")
    assert page.context["summary"].lacking == 1 and "4 of 5 pumps use" in words(page)
    assert not Assessment.objects.filter(findings__contains="missing_hours").exclude(tag="Plate")
    [url] = (url for url, _ in post_forms(page) if "step=hours" in url)
    edit = signed_in.post(url).url
    previewed = signed_in.post(edit, {"hours": 3000}).context["previewed"]
    signed_in.post(edit, {"hours": 3000, "apply": previewed})
    assert [row.tag for row in Assessment.objects.filter(hours_are_guessed=True)] == ["Plate"]


def test_a_measure_with_no_price_shows_what_it_is_worth(signed_in, store):
    """8.5302 × 2,929 USD is 24,981."""
    idle = DutyRecord(hours=2440.5, flow_m3h=0, measured_kw=10)
    store(PumpRecord("Three", application="booster", duty_points=(idle,)))
    for url in ("/", "/?fixes=to_quote"):
        assert 25_000 in figures(row(signed_in.get(url), "Three"))
    assert rows(signed_in)["Three"].next_step == "quote"


def test_each_pump_has_a_next_action_that_can_be_filtered_by(signed_in, store):
    overloaded = replace(FIRM, tag="Hot", motor=replace(FIRM.motor, rated_kw=30 * HP))
    store(FIRM, GUESSED, NAMEPLATE, overloaded)
    steps = {tag: row.next_step for tag, row in rows(signed_in).items()}
    assert steps == {"Firm": "do", "Guessed": "ask", "Plate": "test", "Hot": "check"}
    assert list(rows(signed_in, step="test")) == ["Plate"]
    assert list(rows(signed_in, hours="guessed")) == ["Guessed"]


def test_the_fleet_lists_each_fix_or_only_those_with_no_question(signed_in, store):
    _, guessed = store(FIRM, GUESSED)
    assert list(rows(signed_in, fixes="sure")) == ["Firm"]
    page = signed_in.get("/", {"fixes": "all"})
    assert reverse("pump_answer", args=[guessed, "hours"]) in targets(page)


def test_a_row_and_its_rank_count_only_the_work_that_pays(signed_in, store):
    """A new pump for “Three” would save most of all, but would not pay."""
    store(THREE_WAYS, FIRM)
    assert list(rows(signed_in, by="savings")) == ["Firm", "Three"]
    assert in_green(signed_in.get("/", {"q": "three"})) == [2930, 2930]
    assert 6400 in figures(row(signed_in.get("/", {"kind": "pump"}), "Three"))
    assert list(rows(signed_in, payback=0.1)) == ["Three"]


def test_with_no_saving_in_sight_the_ten_largest_are_visited(signed_in, store):
    duties = {f"T{n}": (DutyRecord(hours=100 * n),) for n in range(1, 13)}
    plate = replace(NAMEPLATE, motor_struck="New")
    store(*(replace(plate, tag=tag, duty_points=each) for tag, each in duties.items()))
    visit = signed_in.get(reverse("field_sheet")).context["visit"]
    assert [each.tag for each in visit.pumps] == [f"T{n}" for n in range(12, 2, -1)]


def test_the_auditors_list_has_the_pumps_that_are_due(signed_in, store):
    store(*(replace(NAMEPLATE, tag=tag, application="fire") for tag in ("Soon", "Late", "Far")))
    for tag, days in (("Soon", 30), ("Late", -3), ("Far", 200)):
        Pump.objects.filter(tag=tag).update(test_due_on=timezone.localdate() + timedelta(days))
    for query, tags in (({}, ["Late", "Soon"]), ({"due": "now"}, ["Late"])):
        shown = signed_in.get(reverse("field_sheet"), query).context
        assert [pump.tag for pump, _ in shown["rows"]] == tags
        assert shown["ticked"] == {Pump.objects.get(tag="Late").pk}


def test_the_navigation_shows_the_pages_of_the_present_section(signed_in):
    links = signed_in.get(reverse("trends")).context["navigation"]
    assert [link.label for link in links.sections if link.is_current] == ["Track"]
    assert [link.label for link in links.pages if link.is_current] == ["Trends"]


def test_a_groups_measure_is_shared_among_its_rows_and_listed_once(signed_in, site):
    """Two pumps give 100 m³/h at 37.5 m and 60%, where one would give it at 30 m and 80%.

    That is (37.5 / 0.6 − 30 / 0.8) × 100 × 9.81 / 3600 × 2000 h = 13,625 kWh.
    """
    struck = {f"{kind}_struck": "Not now" for kind in ("vfd", "trim", "pump")}
    pumps = [member(tag, DutyRecord("Day", 2000, 50, 37.5), **struck) for tag in "AB"]
    store_pumps(pumps=[(site, pump) for pump in pumps], groups=[(site, main())])
    shown = rows(signed_in, by="savings").values()
    assert [row.work.group for row in shown] == ["Main", "Main"]
    whole, same = (row.whole_work for row in shown)
    assert same.title == whole.title
    assert whole.savings_kwh == approx(13_625, rel=0.01)
    assert [row.work.savings_kwh for row in shown] == approx([13_625 / 2] * 2, rel=0.01)
    [first] = signed_in.get("/overview/").context["first"]
    assert (first.work.title, first.work.savings_kwh) == (whole.title, approx(whole.savings_kwh))
    for url in ("/", "/overview/", "/?fixes=all"):
        assert targets(signed_in.get(url)) & {
            reverse("pump_group", args=[each.pk]) for each in shown
        }


def test_a_large_pump_with_a_scheduled_efficiency_is_tested_before_a_small_one(signed_in, store):
    read = replace(WASTEFUL.duty_points[0], measured_kw=41)
    store(NAMEPLATE, FIRM, replace(FIRM, tag="Tested", duty_points=(read,)))
    listed = signed_in.get(reverse("field_sheet")).context["visit"].pumps
    assert [row.tag for row in listed] == ["Firm", "Plate"]


@pytest.mark.parametrize("metered_kwh", [None, 50_000])
def test_an_overload_on_an_assumed_efficiency_is_never_urgent(signed_in, store, metered_kwh):
    """30 hp of water power overloads a 10 hp motor at any efficiency."""
    duty = replace(WASTEFUL.duty_points[0], pump_efficiency_pct=None, hours=None)
    record = replace(NAMEPLATE, duty_points=(duty,), metered_kwh=metered_kwh)
    [pump_id] = store(record if metered_kwh else with_guessed_hours(record, 1000))
    for url in ("/", reverse("overview"), reverse("pump", args=[pump_id])):
        page = signed_in.get(url)
        assert "overloaded" in words(page) and not is_urgent(page)


def test_a_loop_with_only_its_design_flow_is_not_said_to_have_nothing_to_save(signed_in, store):
    loop = replace(WORKED_EXAMPLE, application="chilled_water", vfd_quote=1000)
    [pump_id] = store(loop)
    assert rows(signed_in)["P-1"].next_step == "lead"
    assert "Add a speed drive (VFD)" in part(
        signed_in.get(reverse("pump", args=[pump_id])), "advice"
    )


def test_a_pump_with_no_name_is_told_by_its_group(signed_in, store):
    store(replace(NAMEPLATE, group="Poplar Park"))
    for route in ("fleet", "overview", "field_sheet"):
        assert "Plate Poplar Park" in words(signed_in.get(reverse(route)))


@pytest.mark.parametrize("typed", ["chwp1", "koln", "sn 4471b"])
def test_the_search_ignores_accents_and_punctuation_and_finds_serials(signed_in, store, typed):
    store(FIRM, replace(FIRM, tag="CHWP-1", location="Köln", serial="SN-44/71B"))
    assert list(rows(signed_in, q=typed)) == ["CHWP-1"]
