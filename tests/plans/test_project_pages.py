"""Projects, from approval to their proof."""

from dataclasses import replace
from datetime import date, timedelta

import pytest
from django.template import Context, Template
from django.urls import reverse
from django.utils import timezone
from pytest import approx

from pumps.engine.assess import assess
from pumps.engine.inputs.records import DutyRecord
from pumps.models import Group, Project, Pump, Site
from pumps.services.plans.finishing import finish
from pumps.services.plans.ledger import ledger_of
from pumps.services.plans.planning import plan_budget
from pumps.services.plans.portfolio import attention_reason, needing_attention
from pumps.services.plans.projects import ProjectError, advance, propose
from pumps.services.plans.starting import start_projects
from pumps.services.pump.editing import add_pump, save_pump
from pumps.services.pump.records import pump_record
from pumps.services.pump.surveys import NewSurvey, is_worth_filing, save_survey
from pumps.services.results.assessments import reassess
from pumps.services.results.offers import shows_forecast
from tests.common.forms import shown, submit, words
from tests.common.pages import tells_of_a_conflict
from tests.engine.groups import stations
from tests.engine.tracking.test_finished_work import ON_CURVE
from tests.examples import WASTEFUL
from tests.plans.stored import DAY, saved_plan

SLOWED = DutyRecord(hours=6000, flow_m3h=135, head_m=25.6, measured_kw=15)


@pytest.fixture
def pump(site):
    """18.4 kW for 6,000 hours: 110,400 kWh."""
    return add_pump(site, ON_CURVE, user=None)


def approved(pump, *keys):
    project = propose(pump, keys)
    advance(project, "approved", on=DAY)
    return project


def survey(pump, day, *duties):
    pump.refresh_from_db()
    filed_on = (pump.surveyed_on or DAY) if is_worth_filing(pump, pump_record(pump)) else None
    save_survey(pump, NewSurvey(day=day, present_on=filed_on, duty_points=duties), user=None)


def bought():
    terms = {"budget": 1e6, "objective": "savings_kwh", "with_questions": True}
    return [item.keys for item in plan_budget(sites=Site.objects.all(), **terms).items]


def test_the_change_is_shown_before_it_is_made(signed_in, pump):
    url = reverse("project_done", args=[approved(pump, "vfd").pk])
    assert "(VFD) No Yes" in words(signed_in.get(url))
    submit(signed_in, url, {"preview": "on"})
    assert pump_record(pump) == replace(ON_CURVE, site=pump_record(pump).site)
    page = signed_in.get(submit(signed_in, url, {"actual_cost": 5500}).url)
    assert "+10% against the plan" in words(page)
    assert "Survey P-3" in words(page)
    pump.refresh_from_db()
    assert pump.vfd
    assert shows_forecast(pump)
    (baseline,) = pump.surveys.all()
    assert (baseline.annual_kwh, baseline.duty_points[0]["measured_kw"]) == approx((110_400, 18.4))


def test_a_pump_that_changed_since_the_preview_is_shown_again(signed_in, pump):
    url = reverse("project_done", args=[approved(pump, "vfd").pk])
    opened = shown(signed_in.get(url))
    pump.static_head_m = 10
    save_pump(pump)
    assert tells_of_a_conflict(signed_in.post(url, opened))
    assert Project.objects.get().status == "approved"


def test_a_survey_proves_a_vfd_and_finds_no_wear(pump):
    done_on = timezone.localdate() - timedelta(100)
    finish(approved(pump, "vfd"), on=done_on)
    assert list(map(attention_reason, needing_attention(Project.objects.all()))) == [
        "Waiting for the survey that proves it"
    ]
    survey(pump, done_on, SLOWED)
    total = ledger_of(Project.objects.all())
    assert (total.proven.kwh, total.proven.money["USD"]) == approx((20_400, 2448))
    assert total.saved.kwh == approx(20_400 * 100 / 365.25)
    assert "below_curve" not in Pump.objects.get().assessment.findings
    assert pump.surveys.count() == 1
    assert needing_attention(Project.objects.all()).count() == 0
    survey(pump, timezone.localdate(), replace(SLOWED, measured_kw=18.4))
    assert (
        attention_reason(needing_attention(Project.objects.all())[0]) == "Saves 0% of its forecast"
    )


def test_readings_from_after_the_work_stay_and_prove_it(pump):
    project = approved(pump, "vfd")
    survey(pump, date(2024, 6, 1), SLOWED)
    finish(project, on=date(2024, 5, 1))
    assert pump_record(pump).duty_points == (SLOWED,)
    assert project.proven_kwh == approx(20_400)


def test_a_survey_between_approval_and_the_work_proves_nothing(pump):
    project = approved(pump, "vfd")
    survey(pump, date(2024, 3, 1), *ON_CURVE.duty_points)
    finish(project, on=date(2024, 5, 1))
    assert (project.proven_kwh, project.holds_pump, pump.surveys.count()) == (None, True, 2)


def test_work_is_not_offered_again_until_it_has_aged(site, monkeypatch):
    pump = add_pump(site, replace(WASTEFUL, target_pump_efficiency_pct=65), user=None)
    project = approved(pump, "pump")
    assert bought() == []
    with pytest.raises(ProjectError, match="already approved"):
        propose(pump, ["pump"])
    finish(project, on=DAY)
    assert bought() == []
    # The new pump is no better than the old, so the engine would replace it again.
    survey(pump, date(2024, 2, 1), *WASTEFUL.duty_points)
    assert "pump" in [each.kind for each in assess(pump_record(pump)).measures]
    assert bought() == ["motor"]
    monkeypatch.setattr("django.utils.timezone.localdate", lambda *_: date(2029, 2, 1))
    survey(pump, date(2029, 2, 1), *WASTEFUL.duty_points)
    assert bought() == ["pump\nmotor"]


def test_a_rejected_project_frees_its_pump(pump):
    before = bought()
    advance(approved(pump, "vfd"), "rejected", on=DAY)
    assert bought() == before != []


@pytest.mark.parametrize("keys", [["vfd"], ["trim", "pump"], ["motor:Gone", "belt"]])
@pytest.mark.parametrize("status", ["approved", "done"])
def test_a_project_of_release_1_opens_and_can_change_its_pump(signed_in, pump, keys, status):
    project = Project.objects.create(
        **{"pump": pump, "title": "Old work", "keys": keys, "status": status, "currency": "USD"},
        **{"baseline_survey": 0, "baseline_kwh": 1e5, "forecast_kwh": 12_345, "volume_m3": 8e5},
        forecast_range_kwh=100,
        approved_on=DAY,
        done_on=DAY if status == "done" else None,
    )
    reassess(Pump.objects.all())
    assert bought() == []
    for url in (project.get_absolute_url(), reverse("projects"), pump.get_absolute_url()):
        assert "12,300 kWh" in words(signed_in.get(url))
    submit(signed_in, reverse("project_done", args=[project.pk]))
    project.refresh_from_db()
    assert (project.status, project.pump_is_behind, project.forecast_kwh) == ("done", False, 12_345)
    assert pump_record(pump).duty_points[0].measured_kw is None


@pytest.mark.parametrize("count", [2, 60])
def test_the_list_takes_the_same_queries_however_long(
    signed_in, site, django_assert_num_queries, count
):
    project = propose(add_pump(site, WASTEFUL, user=None), ["pump"])
    copied = Project.objects.values().get() | {"id": None, "owner": "Works", "due_on": DAY}
    Project.objects.bulk_create(Project(**copied) for _ in range(count - 1))
    with django_assert_num_queries(7):
        response = signed_in.get(reverse("projects"))
    assert len(response.context["page"]) == min(count, 50)
    assert "Overdue since 1 Jan 2024" in words(response)
    for query in ({"stage": "attention"}, {"q": "works"}):
        assert signed_in.get(reverse("projects"), query).context["ledger"].count == count - 1
    exported = signed_in.get(reverse("projects_export"), {"site": site.pk}).text
    assert exported.count(project.title) == count


@pytest.fixture
def twins(site):
    """Both run, throttled, for 100 m³/h in all, which one of them could give alone."""
    duty = DutyRecord("Day", 4000, 50, 37.5, measured_kw=8.5)
    Group.objects.create(
        site=site, name="Main", static_head_m=10, system_flow_m3h=200, system_head_m=30
    )
    records = [stations.member(tag, duty, control="throttle", trim_quote=900) for tag in "AB"]
    return [add_pump(site, record, user=None) for record in records]


def test_a_groups_measure_excludes_its_pumps_own_and_is_proved_by_all_of_them(signed_in, twins):
    plan = saved_plan(twins[0].site, budget=1e6)
    (line,) = plan.lines.all()
    (project,) = start_projects(plan, approve=True).projects
    assert (project.group, project.forecast_kwh) == ("Main", line.savings_kwh)
    assert project.baseline_kwh == approx(68_000)
    assert bought() == []
    with pytest.raises(ProjectError, match="already approved"):
        propose(twins[1], ["trim"])
    submit(signed_in, reverse("project_done", args=[project.pk]))
    assert [pump.surveys.count() for pump in twins] == [1, 1]
    assert set(Pump.objects.filter(vfd=True).values_list("tag", flat=True)) == set(
        project.work["new_drives"]
    )
    today = timezone.localdate()
    slowed = DutyRecord("Day", 4000, 50, 15, speed_pct=66, measured_kw=3)
    for pump, proven_kwh in zip(twins, (None, approx(44_000)), strict=True):
        survey(pump, today, slowed)
        assert Project.objects.get().proven_kwh == proven_kwh
    assert "44,000 kWh" in words(signed_in.get(project.get_absolute_url()))


def test_work_on_one_pump_holds_its_groups_measures_but_not_its_twins(twins):
    approved(twins[1], "trim")
    terms = {"budget": 1e6, "objective": "savings_kwh", "with_questions": True}
    (item,) = plan_budget(sites=Site.objects.all(), **terms).items
    assert (item.pump, item.group) == (twins[0], "")


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"shortfall": "Too small.", "due_on": DAY}, "May not meet the pump's peak. Too small"),
        ({"due_on": date(2024, 3, 5), "pump_is_behind": True}, "Overdue since 5 Mar 2024"),
        ({"pump_is_behind": True}, "The pump's record does not show the work"),
        ({"proven_kwh": 500}, "Saves 50% of its forecast"),
        ({"proven_kwh": 900, "done_on": DAY}, ""),
        ({"forecast_kwh": -10, "done_on": DAY}, "Waiting for the survey that proves it"),
        ({"forecast_kwh": 0, "done_on": DAY}, "Waiting for the log that proves it"),
        ({"proven_kwh": 650, "forecast_range_kwh": 500}, "Saves 65% of its forecast"),
    ],
)
def test_a_project_is_listed_just_when_it_has_a_reason_for_attention(pump, fields, reason):
    project = propose(pump, ["vfd"])
    Project.objects.update(**{"forecast_kwh": 1000, "forecast_range_kwh": 100, **fields})
    project.refresh_from_db()
    assert attention_reason(project) == reason
    assert needing_attention(Project.objects.all()).exists() == bool(reason)


def test_a_forecast_has_the_digits_that_its_range_allows():
    project = Project(forecast_cost=9_792, forecast_kwh=81_600, forecast_range_kwh=11_000)
    project.currency = "USD"
    assert Template("{{ project|forecast }}").render(Context({"project": project})) == "$9,800"
