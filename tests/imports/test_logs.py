from dataclasses import replace
from datetime import date
from functools import partial

import pytest
from pytest import approx

from pumps.engine.inputs.records import PumpRecord
from pumps.engine.inputs.typical import with_guessed_hours
from pumps.files.errors import FileError
from pumps.files.options import LogOptions, NamedFile, ReadOptions
from pumps.models import Assessment, Pump
from pumps.services.imports.importing import import_fleet
from pumps.services.imports.logs import plan_pumps, read_logs, save_logs
from pumps.services.pump.editing import add_pump, replace_pump, save_part
from pumps.services.pump.records import pump_record
from tests.examples import WASTEFUL
from tests.files.samples import day_log

SIDE_BY_SIDE = """Time,P1 kW,P2 kW,P7 kW
2026-03-14 00:00,4,30,1
2026-03-14 01:00,0,30,1
"""


def save(text, site, present_on=None):
    logs = read_logs(NamedFile(text.encode(), "log.csv"), LogOptions())
    save_logs(plan_pumps(logs, site), site, present_on=present_on, user=None)
    return logs.notices


def kwh(pump):
    return Assessment.objects.get(pump=pump).annual_kwh


def test_a_log_becomes_the_duty_points(pump):
    save(day_log(days=7), pump.site)
    assert Pump.objects.get().figures_from == "log"
    assert list(pump.duty_points.values_list("measured_kw", "hours")) == [(20, 2190), (10, 2190)]
    assert kwh(pump) == approx(180 * 365)
    assert Pump.objects.get().surveyed_on == date(2026, 3, 14)


def test_an_older_log_is_filed_and_leaves_the_later_readings(pump):
    visits = b"Tag,Date,Measured kW\nP-1,2026-03-14,7\nP-1,2026-06-01,5\n"
    import_fleet(visits, "visits.csv", ReadOptions(site="North"), user=None)
    for _ in range(2):
        save(day_log(days=7), pump.site)
    assert (kwh(pump), Pump.objects.get().surveyed_on) == (approx(5 * 2000), date(2026, 6, 1))
    # The first readings were filed under the 13th, and a visit has the log's own first day.
    filed = pump.surveys.order_by("surveyed_on", "pk").values_list("surveyed_on", "annual_kwh")
    assert list(filed) == [
        (date(2026, 3, 12), approx(180 * 365)),
        (date(2026, 3, 13), approx(10_916.4, abs=0.1)),
        (date(2026, 3, 14), approx(7 * 2000)),
    ]


def test_dated_duty_points_are_filed_once(pump):
    for _ in range(2):
        save(day_log(days=7), pump.site, date(2025, 6, 1))
    survey = pump.surveys.get()
    assert (survey.surveyed_on, survey.duty_points[0]["hours"]) == (date(2025, 6, 1), 2000)
    assert kwh(pump) == approx(180 * 365)


def test_undated_duty_points_are_filed_under_the_day_before_the_log(pump):
    save(day_log(), pump.site)
    survey = pump.surveys.get()
    assert (survey.surveyed_on, survey.duty_points[0]["hours"]) == (date(2026, 3, 13), 2000)


@pytest.mark.parametrize("taken_on", [date(2026, 3, 14), date(2026, 3, 15)])
def test_readings_taken_during_the_log_are_filed_too(pump, taken_on):
    Pump.objects.update(surveyed_on=taken_on)
    save(day_log(), pump.site)
    survey = pump.surveys.get()
    assert (survey.surveyed_on, survey.duty_points[0]["hours"]) == (taken_on, 2000)
    assert Pump.objects.get().surveyed_on == taken_on


def test_shaft_power_comes_back_as_the_shaft_power(pump):
    save("Time,P-1 shaft kW\n2026-03-14 00:00,5\n2026-03-14 01:00,5\n", pump.site)
    # 5 kW is 89% of 7.5 hp: 5 + 5.593 × (1/0.92 − 1) × (0.4 + 0.6 × 0.894²) is under 5 / 0.92.
    assert pump.duty_points.get().measured_kw == approx(5 / 0.92)


def test_on_and_off_changes_only_the_hours(pump):
    save(
        day_log("Time,P-1 status", days=7).replace(",20\n", ",1\n").replace(",10\n", ",1\n"),
        pump.site,
    )
    assert kwh(pump) == approx(10_916.4 * 4380 / 2000, abs=0.5)
    assert Pump.objects.get().figures_from == ""


def test_a_log_of_under_a_week_shares_the_hours_that_are_known(pump):
    save(day_log(days=7), pump.site)
    save(day_log(days=6, start=(2026, 5, 1)).replace(",10\n", ",5\n"), pump.site)
    assert list(pump.duty_points.values_list("measured_kw", "hours")) == [(20, 2190), (5, 2190)]
    assert Pump.objects.get().figures_from == "short_log"


@pytest.mark.parametrize("reading", ["status", "kW"])
def test_a_pump_that_stands_through_a_short_log_is_left_as_it_is(pump, reading):
    before = pump_record(pump)
    save(f"Time,P-1 {reading}\n2026-03-14 00:00,0\n2026-03-14 01:00,0\n", pump.site)
    assert pump_record(Pump.objects.get()) == before


def test_a_short_log_leaves_a_guess_a_guess_and_gives_no_hours_of_its_own(site):
    guessed = add_pump(site, with_guessed_hours(PumpRecord("P-1"), 4000), user=None)
    unknown = add_pump(site, PumpRecord("P-2"), user=None)
    save(day_log(), site)
    save(day_log("Time,P-2 kW"), site)
    assert pump_record(guessed).hours_are_guessed and kwh(guessed) == approx(15 * 4000)
    assert list(unknown.duty_points.values_list("measured_kw", "hours")) == [(15, None)]


def by_form(pump, **values):
    duty = Pump.objects.get().duty_points.get()
    vars(duty).update(values)
    save_part(duty)


def by_api(pump, **values):
    record = pump_record(Pump.objects.get())
    record = replace(record, duty_points=(replace(record.duty_points[0], **values),))
    replace_pump(Pump.objects.get(), record, surveyed_on=None, user=None, reason="")


def by_file(pump, dated="", **values):
    values = {"site": "North", "tag": "P-1", "measured_kw": 20, **values}
    values |= {"test_date": dated} if dated else {}
    text = f"{','.join(values)}\n{','.join(map(str, values.values()))}\n"
    import_fleet(text.encode(), "pumps.csv", ReadOptions(), user=None)


@pytest.mark.parametrize("change", [by_form, by_api, by_file, partial(by_file, dated="2026-06-01")])
def test_figures_are_a_logs_until_readings_replace_them(pump, change):
    save(day_log(days=7).replace(",10\n", ",20\n"), pump.site)
    change(pump, head_m=30)
    assert Pump.objects.get().figures_from == "log"
    change(pump, measured_kw=17)
    assert Pump.objects.get().figures_from == ""


def test_pumps_side_by_side(pump):
    other = add_pump(pump.site, WASTEFUL, user=None)
    assert save(SIDE_BY_SIDE, pump.site) == ["“P7” is left out: North has no such pump."]
    assert (kwh(pump), kwh(other)) == approx((4 * 2000, 30 * 6000))


def test_a_log_of_other_pumps_is_refused(pump):
    with pytest.raises(FileError, match="readings for no pump of North"):
        save(day_log("Time,P-11 power (kW)"), pump.site)
    assert kwh(pump) == approx(10_916.4, abs=0.1)
