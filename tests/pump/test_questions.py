"""Each question is answered where it is shown, and the figures follow."""

from dataclasses import replace

import pytest
from django.urls import reverse
from pytest import approx

from pumps.engine.assess import assess
from pumps.engine.assessment.questions import ASKS
from pumps.engine.inputs.records import DutyRecord, PumpRecord
from pumps.engine.inputs.typical import with_guessed_hours
from pumps.models import Role
from pumps.services.pump.editing import add_pump
from pumps.services.pump.records import pump_record
from tests.common.forms import shown, submit, words
from tests.common.pages import figures, in_green, levels, targets
from tests.examples import HP, THROTTLED, WASTEFUL, member

# 30 m at 180 m³/h and 33 m at 126: a valve, or a lift that changes.
TWO_DUTIES = replace(
    THROTTLED,
    application="booster",
    system_flow_m3h=None,
    system_head_m=None,
    duty_points=(
        DutyRecord("Day", hours=1000, flow_m3h=180, head_m=30, pump_efficiency_pct=75),
        DutyRecord("Night", hours=6000, flow_m3h=126, head_m=33, pump_efficiency_pct=70),
    ),
)
INVENTORY = with_guessed_hours(PumpRecord("P-9", motor=WASTEFUL.motor), 4000)


def url(pump, code):
    return reverse("pump_answer", args=[pump.pk, code])


def codes(pump):
    return [question.code for question in assess(pump_record(pump)).questions]


def firm_kinds(pump):
    return {each.kind for each in assess(pump_record(pump)).measures if each.is_firm}


def test_a_saving_on_an_open_question_is_neither_headline_nor_green(signed_in, site):
    pump = add_pump(site, TWO_DUTIES, user=None)
    page = signed_in.get(pump.get_absolute_url())
    assert page.context["advice"].step == "ask" and url(pump, "valve") in targets(page)
    assert not in_green(page)
    assert page.context["selection"].keys == ()


def test_a_valve_makes_the_saving_firm_and_the_answer_returns_to_its_page(signed_in, site):
    pump = add_pump(site, TWO_DUTIES, user=None)
    assert "vfd" not in firm_kinds(pump)
    response = submit(signed_in, url(pump, "valve"), {"control": "throttle", "next": "/sites/"})
    assert response.url == "/sites/"
    assert "vfd" in firm_kinds(pump)
    assert levels(signed_in.get("/sites/")) == ["success"]


def test_open_valves_take_the_saving_away(signed_in, site):
    pump = add_pump(site, TWO_DUTIES, user=None)
    submit(signed_in, url(pump, "valve"), {"control": "on_off"})
    assert not pump.opportunities.filter(kind="vfd").exists()


def test_an_answer_leads_to_no_other_site(signed_in, site):
    pump = add_pump(site, TWO_DUTIES, user=None)
    response = submit(signed_in, url(pump, "valve"), {"control": "bypass", "next": "//x.invalid/"})
    assert response.url == pump.get_absolute_url()


def test_a_late_answer_does_not_overwrite_the_first(signed_in, site):
    pump = add_pump(site, TWO_DUTIES, user=None)
    opened = shown(signed_in.get(url(pump, "valve")))
    submit(signed_in, url(pump, "valve"), {"control": "throttle"})
    late = signed_in.post(url(pump, "valve"), opened | {"control": "on_off"}, follow=True)
    assert levels(late)[-1] == "info"
    assert pump_record(pump).control == "throttle"


def test_the_duty_type_is_answered(signed_in, site):
    duty = replace(THROTTLED.duty_points[0], required_flow_m3h=100)
    pump = add_pump(site, replace(THROTTLED, duty_points=(duty,)), user=None)
    assert "volume" in codes(pump)
    submit(signed_in, url(pump, "volume"), {"duty_type": "flow"})
    assert pump_record(pump).duty_type == "flow"
    assert "volume" not in codes(pump)


@pytest.mark.parametrize(("typed", "hours"), [({}, 4000), ({"hours_0": 2500}, 2500)])
def test_guessed_hours_are_confirmed_or_typed(signed_in, site, typed, hours):
    pump = add_pump(site, INVENTORY, user=None)
    assert url(pump, "hours") in targets(signed_in.get(pump.get_absolute_url()))
    submit(signed_in, url(pump, "hours"), typed)
    record = pump_record(pump)
    assert (record.duty_points[0].hours, record.guessed_hours) == (hours, None)
    assert url(pump, "hours") not in targets(signed_in.get(pump.get_absolute_url()))


def test_hours_that_do_not_fit_a_year_are_refused_and_kept_in_the_form(signed_in, site):
    pump = add_pump(site, replace(TWO_DUTIES, guessed_hours=7000), user=None)
    response = submit(signed_in, url(pump, "hours"), {"hours_0": 3000})
    assert 9000 in figures(response)
    assert shown(response)["hours_0"] == "3000"
    assert pump_record(pump).hours_are_guessed


def test_a_reading_replaces_the_assumed_load(signed_in, site):
    pump = add_pump(site, INVENTORY, user=None)
    submit(signed_in, url(pump, "load"), {"measured_kw_0": 25})
    assert site.assessments.get().annual_kwh == 25 * 4000


def test_a_pump_with_only_a_meter_gets_a_duty_point_for_its_reading(signed_in, site):
    pump = add_pump(site, PumpRecord("P", metered_kwh=50_000, motor=WASTEFUL.motor), user=None)
    submit(signed_in, url(pump, "load"), {"measured_kw_0": 25})
    assert assess(pump_record(pump)).duty_points[0].hours == approx(2000)


def test_each_duty_point_gets_its_speed(signed_in, site):
    pump = add_pump(site, replace(TWO_DUTIES, vfd=True, target_hours=6000), user=None)
    assert submit(signed_in, url(pump, "speed"), {"speed_pct_0": 100}).status_code == 200
    submit(signed_in, url(pump, "speed"), {"speed_pct_0": 100, "speed_pct_1": 95})
    assert [duty.speed_pct for duty in pump_record(pump).duty_points] == [100, 95]


def test_a_candidate_motor_settles_the_new_motors_speed(signed_in, site):
    pump = add_pump(site, replace(WASTEFUL, motor=replace(WASTEFUL.motor, rpm=None)), user=None)
    typed = {"rpm": 1770, "efficiency_pct": 94.5, "price": 3000, "installed_rpm": 1770}
    submit(signed_in, url(pump, "motor_speed"), typed)
    assert pump.motors.get(installed=False).rated_kw == approx(50 * HP)
    assert "motor_speed" not in codes(pump)
    # 244,047 kWh × (1 − 88 / 94.5).
    assert pump.opportunities.get(kind="motor").savings_kwh == approx(16_786, abs=1)


def test_a_typical_profile_is_shown_as_an_assumption_that_a_log_settles(signed_in, site):
    record = replace(TWO_DUTIES, flow_profile="heating", duty_points=TWO_DUTIES.duty_points[:1])
    page = signed_in.get(add_pump(site, record, user=None).get_absolute_url())
    assert [duty.hours for _, duty, _ in page.context["duties"]] == approx([60, 150, 350, 440])
    assert "spread over a typical flow profile" in words(page)
    assert reverse("log_import") in targets(page)


def test_a_viewer_sees_the_question_and_no_form(client, site):
    client.force_login(member(site, Role.VIEWER))
    pump = add_pump(site, TWO_DUTIES, user=None)
    page = client.get(pump.get_absolute_url())
    assert ASKS["valve"] in words(page) and url(pump, "valve") not in targets(page)


@pytest.mark.parametrize(
    ("application", "answer", "is_offered"),
    [
        ("lift_station", "submersible_sewage", False),
        ("lift_station", "sewage", True),
        ("well", "borehole", False),
        ("well", "vertical_turbine", True),
    ],
)
def test_a_standard_motor_waits_until_the_pump_is_known_to_take_one(
    signed_in, site, application, answer, is_offered
):
    pump = add_pump(site, replace(WASTEFUL, application=application), user=None)

    def motors():
        return [each for each in assess(pump_record(pump)).measures if each.kind == "motor"]

    assert [question.code for question in motors()[0].confirm] == ["submersible"]
    submit(signed_in, reverse("pump_answer", args=[pump.pk, "submersible"]), {"pump_type": answer})
    assert [each.is_firm for each in motors()] == [True] * is_offered
