from datetime import date

import pytest
from pytest import approx

from pumps.models import Pump, Survey
from pumps.services.plans.projects import advance, propose
from tests.imports.test_services import exported, kwh, run

pytestmark = pytest.mark.django_db

FIRST = "Tag,Date,HP,Hours,Measured kW\nA,2026-01-31,20,1000,10\n"


def filed():
    surveys = Survey.objects.order_by("surveyed_on")
    return [(str(each.surveyed_on), each.annual_kwh) for each in surveys]


def test_next_months_readings_file_a_survey_and_leave_the_nameplate_alone():
    run(FIRST)
    imported = run("Tag,Date,HP,RPM,Hours,Measured kW\nA,2026-02-28,25,1770,,12\n")
    assert imported.summary.endswith("1 changed, 0 unchanged. 1 past survey filed.")
    assert "leave a stored nameplate alone" in " ".join(imported.notices)
    pump = Pump.objects.get()
    assert (pump.surveyed_on, kwh("A")) == (date(2026, 2, 28), approx(12_000))
    assert filed() == [("2026-01-31", approx(10_000))]
    motor = pump.motors.get()
    assert (motor.rated_kw, motor.rpm) == (approx(14.914, abs=0.001), 1770)
    assert Survey.history.get().history_change_reason == "Imported from “works.csv”"


def test_a_file_of_many_months_is_filed_once_and_a_day_again_is_a_correction():
    months = FIRST + "A,2026-03-31,,,13\nA,2026-02-28,,,12\n"
    assert run(months).surveys_filed == 2
    assert run(months).unchanged == 1
    run("Tag,Date,Measured kW\nA,2026-02-28,11\nA,2026-03-31,14\n")
    assert filed() == [("2026-01-31", approx(10_000)), ("2026-02-28", approx(11_000))]
    assert kwh("A") == approx(14_000)


def test_older_readings_leave_the_present_ones_and_a_projects_baseline():
    header = "Tag,Date,Hours,GPM,Head (ft),Pump efficiency,Motor efficiency\n"
    run(header + "A,2026-01-31,8000,2000,100,50,92\n")
    project, before = propose(Pump.objects.get(), ["pump"]), kwh("A")
    advance(project, "approved", on=date(2026, 2, 1))
    run(header + "A,2025-01-31,8000,2000,100,60,92\n")
    project.refresh_from_db()
    assert (kwh("A"), project.baseline_survey) == (before, 1)
    assert filed() == [("2025-01-31", approx(before * 50 / 60))]


def test_undated_readings_that_are_stored_are_kept_too():
    run("Tag,Hours,Measured kW\nA,1000,10\n")
    run("Tag,Date,Measured kW\nA,2020-02-01,12\n")
    assert filed() == [("2020-01-31", approx(10_000))]


def test_with_no_date_it_says_what_is_replaced_and_a_date_can_be_given():
    run(FIRST)
    again = "Tag,Measured kW\nA,12\n"
    assert "(--survey-date " in " ".join(run(again, dry_run=True).notices)
    assert not run("Tag,Power factor\nA,0.8\n", dry_run=True).questions
    run(again, survey_date="2026-02-28")
    assert filed() == [("2026-01-31", approx(10_000))]


def test_an_export_keeps_the_date_and_can_still_change_the_nameplate():
    run(FIRST)
    export = exported("csv", "us")
    assert run(export.replace(b",20,", b",25,")).changed == 1
    assert Pump.objects.get().motors.get().rated_kw == approx(18.642, abs=0.001)
    Pump.objects.all().delete()
    run(export)
    assert (Pump.objects.get().surveyed_on, filed()) == (date(2026, 1, 31), [])
