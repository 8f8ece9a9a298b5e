from dataclasses import replace

import pytest
from django.urls import reverse
from pytest import approx

from pumps.engine.inputs.records import MotorRecord, PumpRecord
from pumps.models import Opportunity, Project, Pump
from pumps.services.plans import projects
from pumps.services.pump.storing import store_pumps
from pumps.services.sites.editing import add_site
from tests.common.forms import words
from tests.common.pages import figures, row, targets
from tests.examples import HP, SI, THROTTLED, WASTEFUL, WORKED_EXAMPLE

# 500 × 0.75 / 0.965 × 0.7457 × 2000 = 579,560 kWh, and nothing to save.
LARGE = replace(
    WORKED_EXAMPLE,
    tag="Large",
    name="Überlauf",
    motor=MotorRecord(rated_kw=500 * HP, efficiency_pct=96.5),
    duty_points=(replace(WORKED_EXAMPLE.duty_points[0], flow_m3h=None, head_m=None),),
)
RECORDS = (
    WORKED_EXAMPLE,
    WASTEFUL,
    LARGE,
    PumpRecord("Bare"),
    replace(WASTEFUL, tag="Old", status="retired"),
)


@pytest.fixture
def fleet(site):
    store_pumps(pumps=[(site, record) for record in RECORDS])


@pytest.fixture
def south(manager):
    south = add_site(SI, user=manager)
    store_pumps(pumps=[(south, replace(THROTTLED, vfd_quote=5000))])
    return south


def tags(client, **query):
    return [row.tag for row in client.get(reverse("fleet"), query).context["page"]]


def test_an_empty_application_offers_three_ways_to_start(signed_in):
    offers = {reverse(name) for name in ("import", "pump_add", "demo")}
    assert offers <= targets(signed_in.get(reverse("fleet")))


def test_totals_are_unknown_and_not_zero_while_no_pump_is_ranked(signed_in, site):
    store_pumps(pumps=[(site, PumpRecord("Bare"))])
    page = signed_in.get(reverse("fleet"))
    assert page.context["summary"].lacking == 1
    assert 0 not in figures(page)


def test_ranks_by_energy_with_the_unranked_last(signed_in, fleet):
    assert tags(signed_in) == ["Large", "P-2", "P-1", "Bare", "Old"]
    page = signed_in.get(reverse("fleet"))
    assert [each.next_step for each in page.context["page"]][3:] == ["hours", "retired"]
    assert figures(row(page, "Bare")) == [] and 244_000 not in figures(row(page, "Old"))


@pytest.mark.parametrize("by", ["savings", "payback", "npv"])
def test_ranks_by_what_can_be_saved(signed_in, fleet, by):
    assert tags(signed_in, by=by)[0] == "P-2"


def test_totals_follow_the_filter_and_leave_out_the_retired(signed_in, fleet):
    whole = signed_in.get(reverse("fleet")).context["totals"]
    assert (whole.pumps, whole.ranked, whole.retired) == (4, 3, 1)
    assert whole.annual_kwh == approx(579_560 + 244_047 + 10_916, abs=2)
    part = signed_in.get(reverse("fleet"), {"basis": "calculated"}).context["totals"]
    assert part.annual_cost == {"USD": approx(0.12 * (244_047 + 10_916), abs=0.2)}


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ({"q": "üBER north"}, ["Large"]),
        ({"q": "%"}, []),
        ({"q": "_"}, []),
        ({"basis": "estimated"}, ["Large"]),
        ({"verdict": "ample"}, ["P-2", "P-1", "Old"]),
        ({"finding": "missing_hours"}, ["Bare"]),
        ({"verdict": "nonsense"}, []),
        ({"site": "99999"}, []),
        ({"sort": "tag"}, ["Bare", "Large", "Old", "P-1", "P-2"]),
        ({"sort": "annual_kwh"}, ["P-1", "P-2", "Large", "Bare", "Old"]),
        (
            {"sort": "pump__site__memberships", "by": "x", "page": "x"},
            ["Large", "P-2", "P-1", "Bare", "Old"],
        ),
    ],
)
def test_search_filters_and_sorting(signed_in, fleet, query, expected):
    assert tags(signed_in, **query) == expected


def test_a_search_that_finds_nothing_has_no_totals_and_no_downloads(signed_in, fleet):
    page = signed_in.get(reverse("fleet"), {"q": "nothing"})
    assert not page.context["page"] and 0 not in figures(page)
    assert reverse("fleet_export", args=["xlsx"]) not in targets(page)


def test_currencies_are_never_added_or_ranked_together(signed_in, fleet, south):
    response = signed_in.get(reverse("fleet"), {"by": "npv"})
    assert set(response.context["totals"].annual_cost) == {"USD", "EUR"}
    assert "different currencies cannot be ranked together" in words(response)
    assert tags(signed_in, by="npv", currency="EUR") == ["P-3"]


def test_ranks_run_on_across_pages(signed_in, site):
    store_pumps(pumps=[(site, replace(WORKED_EXAMPLE, tag=f"T{n:02}")) for n in range(1, 53)])
    assert figures(row(signed_in.get(reverse("fleet"), {"page": 2}), "T51"))[0] == 51


def test_a_site_shows_only_its_own_pumps(signed_in, fleet, south):
    response = signed_in.get(south.get_absolute_url())
    assert [row.tag for row in response.context["page"]] == ["P-3"]
    assert list(response.context["totals"].annual_cost) == ["EUR"]


def test_the_sites_list_adds_each_site_apart(signed_in, fleet, south):
    assert figures(row(signed_in.get(reverse("sites")), "North"))[:4] == [4, 1, 0.12, 830_000]


def test_the_auditors_list_says_what_to_measure(signed_in, fleet):
    response = signed_in.get(reverse("field_sheet"))
    assert {row.tag for row, _ in response.context["rows"]} >= {"Large", "P-2", "P-1"}
    assert "Power, flow and head" in row(response, "Large")


def test_fixes_are_listed_by_kind_across_sites(signed_in, fleet, south):
    assert tags(signed_in, kind="pump", sort="-fixes")[0] == "P-2"
    assert tags(signed_in, kind="vfd") == ["P-3"]


def test_a_stored_title_is_shown_in_the_viewers_units(signed_in, site):
    """1,200 gpm at 76 ft is 273 m³/h at 23.2 m."""
    [pump_id] = store_pumps(pumps=[(site, WASTEFUL)]).added
    project = projects.propose(Pump.objects.get(), ["pump"])
    title = "Fit a new pump for 1,200 gpm at 76.0 ft, 80.0% efficient; fit the motor “2 ft”"
    for model in (Project, Opportunity):
        model.objects.update(title=title)
    signed_in.post(reverse("units"), {"units": "si"})
    budget = "/budget/?budget=1e6&objective=savings_kwh&with_questions=on"
    for url in (
        "/?fixes=all",
        budget,
        "/projects/",
        project.get_absolute_url(),
        f"/pumps/{pump_id}/",
    ):
        assert "273 m³/h at 23.2 m, 80.0% efficient; fit the motor “2 ft”" in words(
            signed_in.get(url)
        )


def test_users_text_stays_text(signed_in, site):
    markup = "<script>x</script>&amp;"
    site.name = markup
    site.save()
    motor = MotorRecord(markup, 50 * HP, efficiency_pct=95)
    duties = (replace(WASTEFUL.duty_points[0], label=markup, hours=10),) * 2
    record = replace(
        WASTEFUL, tag=markup, name=markup, notes=markup, candidates=(motor,), duty_points=duties
    )
    pump_id = store_pumps(pumps=[(site, record)]).added[0]
    urls = [reverse(name) for name in ("fleet", "sites", "field_sheet")]
    urls += [
        site.get_absolute_url(),
        "/?fixes=all",
        reverse("pump", args=[pump_id]),
        "/budget/?budget=1e6&objective=savings_kwh",
    ]
    for url in urls:
        response = signed_in.get(url)
        assert "<script>x" not in response.text
        assert markup in words(response)


def test_display_units_change_no_result(signed_in, pump):
    us = signed_in.get(pump.get_absolute_url())
    signed_in.post(reverse("units"), {"units": "si"})
    si = signed_in.get(pump.get_absolute_url())
    assert us.context["result"].duty_points == si.context["result"].duty_points
    assert {200, 100, 5.46} <= set(figures(row(us, "2,000")))
    assert {45.4, 30.5, 5.46} <= set(figures(row(si, "2,000")))


def test_the_units_switch_returns_only_to_our_own_pages(signed_in):
    response = signed_in.post(reverse("units"), {"units": "si", "next": "//elsewhere.example/"})
    assert response.url == reverse("fleet")


@pytest.mark.parametrize("pumps", [3, 120])
@pytest.mark.parametrize(("route", "queries"), [("fleet", 8), ("sites", 10), ("field_sheet", 12)])
def test_lists_take_a_fixed_number_of_queries(
    signed_in, site, django_assert_num_queries, route, queries, pumps
):
    records = [replace(each, tag=f"{each.tag}{n}") for n in range(pumps) for each in RECORDS[1:3]]
    store_pumps(pumps=[(site, record) for record in records])
    with django_assert_num_queries(queries):
        signed_in.get(reverse(route))


@pytest.mark.parametrize(
    "column", ["tag", "annual_kwh", "annual_cost", "saving", "payback_years", "npv", "verdict"]
)
def test_every_column_sorts_both_ways(signed_in, fleet, column):
    for sort in (column, f"-{column}"):
        assert sorted(tags(signed_in, sort=sort)) == ["Bare", "Large", "Old", "P-1", "P-2"]
