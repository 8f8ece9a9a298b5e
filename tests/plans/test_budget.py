import csv
from dataclasses import replace

import pytest
from django.urls import reverse
from pytest import approx

from pumps.engine.assessment.questions import ASKS
from pumps.engine.inputs.records import DutyRecord
from pumps.engine.inputs.typical import with_guessed_hours
from pumps.services.plans import projects
from pumps.services.pump.editing import add_pump
from pumps.services.sites.editing import add_site
from tests.common.forms import words
from tests.common.pages import figures, in_green, targets
from tests.examples import SI, WASTEFUL
from tests.fleet.test_advice import THREE_WAYS
from tests.plans.stored import PUMP_SAVING

HOURS_QUESTION = ASKS["hours"]


@pytest.fixture
def wasteful(site):
    return add_pump(site, WASTEFUL, user=None)


@pytest.fixture
def pumps(site):
    """Twins, of which the second has hours that were only filled in."""
    blank = replace(
        WASTEFUL, tag="P-9", duty_points=(replace(WASTEFUL.duty_points[0], hours=None),)
    )
    records = WASTEFUL, with_guessed_hours(blank, 6000)
    return [add_pump(site, replace(each, motor_struck="No room"), user=None) for each in records]


def test_a_budget_buys_firm_savings_only(signed_in, pumps):
    response = signed_in.get(reverse("plan"), {"budget": 50_000})
    assert [item.pump for item in response.context["plan"].items] == pumps[:1]
    assert "1 fix to check first" in words(response)


def test_the_goal_is_money_saved_and_a_large_budget_buys_no_loss(signed_in, site):
    add_pump(site, replace(WASTEFUL, motor_quote=90_000), user=None)
    assert '<option value="npv" selected>Money saved' in signed_in.get(reverse("plan")).text
    response = signed_in.get(reverse("plan"), {"budget": 1e6, "with_questions": "on"})
    assert [item.keys for item in response.context["plan"].items] == ["pump"]
    assert "Gain over 10 years" in words(response) and "NPV" not in words(response)


def test_the_tick_box_adds_the_rest_apart(signed_in, pumps):
    query = {"budget": 50_000, "with_questions": "on"}
    response = signed_in.get(reverse("plan"), query)
    for part, pump in zip(("firm", "questioned"), pumps, strict=True):
        (row,) = response.context[part]["rows"]
        assert row.url == f"{pump.get_absolute_url()}?keys=pump#savings"
        assert response.context[part]["totals"]["savings_kwh"] == approx(PUMP_SAVING, abs=1)
    assert HOURS_QUESTION in words(response)
    exported = signed_in.get(reverse("plan_export"), query).content.decode("utf-8-sig")
    rows = [(r["tag"], r["firm"], r["questions"]) for r in csv.DictReader(exported.splitlines())]
    assert rows == [("P-2", "yes", ""), ("P-9", "no", HOURS_QUESTION)]


@pytest.mark.parametrize(
    ("query", "keys"),
    [
        ({"budget": 3999}, []),
        ({"budget": 9999}, ["motor"]),
        ({"budget": 13_999}, ["pump"]),
        ({"budget": 14_000}, ["pump\nmotor"]),
        # Paybacks: the pump 1.56 years, both 1.75, the motor 1.99.
        ({"budget": 14_000, "payback": 1.6}, ["pump"]),
    ],
)
def test_the_plan_fits_the_budget(signed_in, wasteful, query, keys):
    plan = signed_in.get(reverse("plan"), query | {"with_questions": "on"}).context["plan"]
    assert [item.keys for item in plan.items] == keys


def test_a_plan_keeps_to_one_currency(signed_in, manager, site, wasteful):
    south = add_site(SI, user=manager)
    response = signed_in.get(reverse("plan"), {"budget": 1, "sites": [site.pk, south.pk]})
    assert not response.context.get("plan") and {"EUR", "USD"} <= set(words(response).split())


def test_the_plan_is_exported_with_text_as_text(signed_in, site):
    add_pump(site, replace(WASTEFUL, tag="=1+1"), user=None)
    response = signed_in.get(reverse("plan_export"), {"budget": 10_000})
    (row,) = csv.DictReader(response.content.decode("utf-8-sig").splitlines())
    assert (row["tag"], row["cost_source"]) == ("'=1+1", "quote")
    assert float(row["savings_kwh"]) == approx(PUMP_SAVING, abs=1)


def test_a_budget_that_buys_nothing_says_what_would(signed_in, wasteful):
    page = signed_in.get(reverse("plan"), {"budget": 5000})
    assert not page.context["plan"].items and 10_000 in figures(page)


def test_an_inventory_is_led_on_to_tests_and_nothing_is_green(signed_in, site):
    nameplate = replace(WASTEFUL, motor_quote=90_000, duty_points=(DutyRecord(hours=4000),))
    add_pump(site, nameplate, user=None)
    page = signed_in.get(reverse("plan"), {"budget": 100_000})
    assert reverse("field_sheet") in targets(page)
    query = {"budget": 100_000, "objective": "savings_kwh", "with_questions": "on"}
    response = signed_in.get(reverse("plan"), query)
    assert response.context["plan"].items[0].npv < 0
    assert not in_green(response)


def test_a_budget_with_no_currency_takes_the_first(signed_in, manager, wasteful):
    add_site(SI, user=manager)
    assert signed_in.get(reverse("plan"), {"budget": 10_000}).context["plan"].currency == "USD"


def test_a_row_says_why_it_is_not_its_pumps_advice(signed_in, site):
    """Fewer hours cost 100, and the advice adds a pump for 10,000."""
    add_pump(site, replace(THREE_WAYS, pump_quote=10_000), user=None)
    short, ample = (words(signed_in.get(reverse("plan"), {"budget": n})) for n in (500, 20_000))
    assert "With more money, do this instead: " in short and "instead" not in ample


def test_a_project_gives_its_payback(signed_in, wasteful):
    """10,000 ÷ 6,406 a year."""
    page = signed_in.get(projects.propose(wasteful, ["pump"]).get_absolute_url())
    assert "Payback 1.6 years" in words(page) and "range: $" in words(page)
