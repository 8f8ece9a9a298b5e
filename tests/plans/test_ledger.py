"""One proven figure for each project, and the same totals everywhere.

The meters use 60,000 kWh in 2023, for 120,000 m³, and then each month that times its factor.
"""

import csv
from dataclasses import replace
from datetime import date
from importlib import import_module

import pytest
from django.apps import apps
from django.db import connection
from django.urls import reverse
from pytest import approx

from pumps.engine.inputs.records import DutyRecord, MotorRecord, PumpRecord, SiteRecord
from pumps.models import DriftAlert, Project, Pump
from pumps.services.meters.editing import delete_meter
from pumps.services.plans.finishing import finish
from pumps.services.plans.ledger import ledger_of, meters_say, refresh_ledger
from pumps.services.plans.portfolio import attention_reason, needing_attention
from pumps.services.plans.projects import advance, delete_projects, propose
from pumps.services.pump.editing import add_pump, replace_pump
from pumps.services.pump.records import pump_record
from pumps.services.sites.editing import add_site
from tests.common.forms import words
from tests.examples import WORKED_EXAMPLE
from tests.meters.bills import SEASON, monthly, new_meter, pumping
from tests.plans.stored import DAY, finished
from tests.reports.reading import text
from tests.tariffs.stored import stored_tariff


def another(site, tag="Other", **fields):
    return add_pump(site, replace(WORKED_EXAMPLE, tag=tag, **fields), user=None)


def surveyed(pump, kwh, on=date(2024, 2, 1), **fields):
    return finished(pump, surveyed_on=on, surveyed_kwh=kwh, surveyed_cost=kwh / 10, **fields)


def proven():
    return [(each.proven_by, each.proven_kwh) for each in Project.objects.all()]


def ledger():
    return ledger_of(Project.objects.all())


def report(client, **query):
    return " ".join(text(client.get(reverse("progress_report"), query).content).split())


def test_a_meters_proof_replaces_the_forecast_everywhere_and_says_that_it_is_short(
    signed_in, api, site, pump
):
    project = finished(pump)
    assert (ledger().expected.money, ledger().proven.count) == ({"USD": 1200}, 0)
    pumping(site, [0.87] * 12, pump=pump)
    # 13% of 60,000 kWh, which is 65% of 12,000.
    assert proven() == [("meter", approx(7800))]
    assert (ledger().proven.money, ledger().expected.count) == ({"USD": approx(780)}, 0)
    for url in ("/overview/", "/projects/", site.get_absolute_url(), project.get_absolute_url()):
        page = words(signed_in.get(url))
        assert "$780 a year" in page and "65% of the forecast" in page, url
        assert "well short" in page
    assert "$780" in words(signed_in.get(pump.get_absolute_url()))
    assert "save $780 a year, 65% of the forecast. 1 falls well short" in report(signed_in)
    answer = api.call("get", f"/projects/{project.pk}", "").json()
    assert (answer["proven_by"], answer["proven_cost"]) == ("meter", approx(780))
    assert answer["attention"] == "Saves 65% of its forecast"
    (row,) = csv.DictReader(signed_in.get(reverse("projects_export")).text.splitlines())
    assert (row["proven_by"], float(row["proven_kwh"])) == ("meter", approx(7800))


def test_a_busy_season_does_not_pass_for_a_larger_saving(site, pump):
    finished(pump, date(2024, 6, 1))
    pumping(site, [1] * 5 + [0.8] * 3, pump=pump)
    # By days, the 4,000 kWh of June to August would be 15,900 a year. The baseline has a leap day.
    assert proven() == [("meter", approx(12_000 * 365 / 366))]


def test_the_latest_year_counts(site, pump):
    finished(pump)
    pumping(site, [0.8] * 12 + [0.95] * 12, pump=pump)
    assert proven() == [("meter", approx(3000))]


@pytest.mark.parametrize(("factor", "kwh"), [(1, 0), (1.1, -6000)])
def test_work_that_saves_nothing_is_in_the_ledger_too(signed_in, site, pump, factor, kwh):
    project = finished(pump)
    pumping(site, [factor] * 12, pump=pump)
    assert proven() == [("meter", approx(kwh, abs=1e-3))]
    assert (ledger().short, ledger().expected.count) == (1, 0)
    assert "The meter shows no saving" in words(signed_in.get(project.get_absolute_url()))


def noisy(site, factor, **place):
    """Its bills stray by 4% either way."""
    m3 = SEASON * 2
    kwh = [each * (0.48, 0.52)[n % 2] * (factor if n >= 12 else 1) for n, each in enumerate(m3)]
    new_meter(site, monthly(m3), kind="volume", **place)
    return new_meter(site, monthly(kwh), **place)


def test_a_meter_too_coarse_for_a_small_saving_neither_proves_nor_refutes_it(site, pump):
    finished(pump, forecast_kwh=600)
    noisy(site, 0.99, pump=pump)
    assert (proven(), ledger().expected.kwh) == ([("", None)], 600)


def test_a_coarse_meter_yields_to_a_survey_that_it_agrees_with(site, pump):
    surveyed(pump, 2900, forecast_kwh=3000)
    noisy(site, 0.95, pump=pump)
    assert proven() == [("survey", 2900)]


def test_its_own_meter_outranks_a_survey_until_the_meter_goes(site, pump):
    surveyed(pump, 11_000)
    meter = pumping(site, [0.85] * 12, pump=pump)
    assert proven() == [("meter", approx(9000))]
    delete_meter(meter, user=None)
    assert proven() == [("survey", 11_000)]


def test_a_survey_long_after_the_last_reading_outranks_the_meter(site, pump):
    surveyed(pump, 2000, on=date(2026, 6, 1))
    pumping(site, [0.85] * 12, pump=pump)
    assert proven() == [("survey", 2000)]


def test_projects_share_a_wider_meter_by_their_forecasts(site, pump):
    finished(pump, forecast_kwh=15_000), finished(another(site), forecast_kwh=5000)
    pumping(site, [0.8] * 12)
    assert proven() == [("meter", approx(9000)), ("meter", approx(3000))]


def test_a_project_that_is_deleted_gives_up_its_share(site, pump):
    finished(pump), finished(other := another(site))
    pumping(site, [0.8] * 12)
    delete_projects(other.projects.all())
    assert proven() == [("meter", approx(12_000))]


def test_a_later_project_is_given_only_its_months(site, pump):
    finished(pump, forecast_kwh=6000), finished(another(site), date(2024, 7, 1), 3000)
    pumping(site, [0.9] * 6 + [0.85] * 6)
    assert proven() == [("meter", approx(6000)), ("meter", approx(3000))]


@pytest.mark.parametrize("by", ["survey", "meter"])
def test_a_wider_meter_shares_out_only_what_better_evidence_leaves(site, pump, by):
    if by == "survey":
        surveyed(pump, 9000, forecast_kwh=6000)
    else:
        finished(pump, forecast_kwh=6000)
        pumping(site, [0.85] * 12, "Inner", pump=pump)
    finished(another(site), forecast_kwh=6000)
    pumping(site, [0.8] * 12)
    assert proven() == [(by, approx(9000)), ("meter", approx(3000))]
    assert ledger().proven.kwh == approx(12_000)


def test_what_a_large_survey_leaves_is_too_unsure_to_judge_a_small_project(site, pump):
    surveyed(pump, 12_000), finished(another(site), forecast_kwh=500)
    pumping(site, [0.8] * 12)
    assert proven() == [("survey", 12_000), ("", None)]


@pytest.mark.parametrize(("factor", "kwh"), [(0.5, 5000), (1.5, 0)])
def test_other_changes_behind_a_wider_meter_are_not_the_projects(site, pump, factor, kwh):
    finished(pump, forecast_kwh=4000)
    pumping(site, [factor] * 12)
    assert proven() == [("meter", approx(kwh))]


def test_a_supply_that_may_not_feed_the_pump_refutes_nothing(site, pump):
    finished(pump)
    pumping(site, [1] * 12, "East")
    pumping(site, [0.8] * 12, "West")
    assert proven() == [("meter", approx(12_000))]


def test_a_groups_saving_is_not_given_to_a_pumps_project_too(site):
    first, second = (another(site, tag, group="Main") for tag in "AB")
    surveyed(first, 9000, group="Main"), finished(second, date(2023, 12, 31), 3000)
    pumping(site, [0.7] * 12, pump=second)
    assert proven() == [("survey", 9000), ("", None)]


def test_a_meter_does_not_refute_a_saving_that_comes_of_pumping_less(site, pump):
    project = finished(pump, keys=["hours"], volume_m3=96_000, baseline_volume_m3=120_000)
    pumping(site, [1] * 12, pump=pump)
    assert proven() == [("", None)]
    assert "saves in another way" in meters_say([site.pk])[project.pk].reason


def test_a_project_done_after_the_last_reading_borrows_no_proof(site, pump):
    finished(pump), finished(pump, date(2024, 8, 1))
    pumping(site, [0.8] * 6)
    assert proven() == [("meter", approx(12_000)), ("", None)]


def test_a_project_that_a_meter_proves_waits_for_no_survey(site, pump):
    finished(pump, volume_m3=120_000)
    projects = Project.objects.all()
    assert needing_attention(projects).count() == 1
    pumping(site, [0.8] * 6)
    assert (needing_attention(projects).count(), attention_reason(projects.get())) == (0, "")


def test_bills_without_volume_cannot_tell(signed_in, site, pump):
    project = finished(pump)
    new_meter(site, monthly([1000] * 12 + [500] * 12))
    assert proven() == [("", None)]
    assert "cannot tell. No volume meter" in words(signed_in.get(project.get_absolute_url()))


def test_the_report_has_surveys_forecasts_and_costs_of_the_whole_fleet(
    signed_in, manager, site, pump
):
    south = add_site(SiteRecord("South", currency="EUR"), user=manager)
    hidden = add_site(SiteRecord("Hidden"))
    surveyed(pump, 11_000, actual_cost=2345)
    surveyed(another(south), 5000, currency="EUR")
    surveyed(another(hidden), 70_000)
    finished(another(site, "Next"), None, 3000, status="approved")
    finished(another(site, "Idea"), None, 9000, status="proposed")
    for each in (site, south, hidden):
        refresh_ledger(each.pk)
    said = report(signed_in, first="2024-01", last="2024-06")
    # 16,000 of 24,000 kWh, since money in two currencies cannot be compared.
    assert "2 projects are proven to save €500 plus $1,100 a year, 67% of the" in said
    assert "forecast to save $300 a year more" in said
    for phrase in ("North and South", "$2,345", "$1,200", "by survey", "Other at South"):
        assert phrase in said
    # 182 of 365.25 days.
    assert "saved about €249 plus $548" in said
    assert "Hidden" not in said and "Idea" not in said
    assert "$1,100 a year, 92% of" in report(signed_in, site=site.pk)


def test_a_report_of_nothing_says_so(signed_in):
    assert "No saving is proven yet" in report(signed_in)


def hourly(pattern):
    return f"weekdays {pattern}; weekends {pattern}"


@pytest.fixture
def cheap_hours(site):
    """20 kW for 8 hours a day: 58,400 kWh, at 0.3 by day and at 0.1 by night."""
    stored_tariff(site)
    duty = DutyRecord(hours=2920, flow_m3h=100, head_m=50, measured_kw=20, run_times="10-18")
    record = PumpRecord(
        "T-1",
        motor=MotorRecord(rated_kw=22),
        duty_points=(duty,),
        control="on_off",
        storage_m3=1e5,
        duty_type="volume",
    )
    project = propose(add_pump(site, record, user=None), ["shift"])
    advance(project, "approved", on=DAY)
    return project


def test_cheap_hours_count_though_they_save_no_energy(signed_in, cheap_hours):
    assert (ledger().expected.kwh, ledger().expected.money) == (0, {"USD": approx(11_680)})
    for url in ("/overview/", "/projects/", cheap_hours.get_absolute_url()):
        assert "should save $11,700 a year" in words(signed_in.get(url))
    finish(cheap_hours, on=DAY)
    assert attention_reason(cheap_hours) == "Waiting for the log that proves it"


@pytest.mark.parametrize(
    ("pattern", "cost"),
    [("9" * 8 + "0" * 16, 11_680), ("0" * 4 + "9" * 8 + "0" * 12, 5840)],
    ids=["all by night", "half by day"],
)
def test_a_log_proves_cheap_hours(site, cheap_hours, pattern, cost):
    finish(cheap_hours, on=DAY)
    record = pump_record(pump := Pump.objects.get())
    duties = (replace(record.duty_points[0], run_times=hourly(pattern)),)
    replace_pump(pump, replace(record, duty_points=duties), user=None)
    assert proven() == [("log", 0)]
    total = ledger()
    assert (total.proven.money, total.expected.count) == ({"USD": approx(cost)}, 0)
    assert (total.of_forecast_pct, total.short) == (approx(cost / 116.8), cost < 11_680)


def test_an_upgrade_keeps_what_surveys_proved_and_words_old_alerts(site, pump):
    pumping(site, [1.2, 1.2])
    DriftAlert.objects.update(kwh_per_m3=None, expected_kwh_per_m3=None, acknowledged_on=DAY)
    finished(pump, proven_kwh=9000, proven_cost=900)
    import_module("pumps.migrations.0049_one_ledger").fill_in(apps, connection.schema_editor())
    project, alert = Project.objects.get(), DriftAlert.objects.get()
    assert (project.proven_by, project.surveyed_kwh, project.surveyed_cost) == ("survey", 9000, 900)
    figures = alert.expected_kwh_per_m3, alert.kwh_per_m3, alert.acknowledged_pct
    assert figures == approx((0.5, 0.6, 20))
