"""A log gives the right total, or a question that shows each possible total."""

import datetime as dt
import random
from zoneinfo import ZoneInfo

import pytest
from pytest import approx

from pumps.engine.inputs.run_times import logged_text
from pumps.files.errors import FileError
from pumps.files.options import LogOptions
from tests.files.logs.reading import log, problems, profile, read

START = dt.datetime(2026, 4, 20)


def timed(header, rows):
    """`rows` are (minutes from the start, value)."""
    lines = (f"{START + dt.timedelta(minutes=at)},{value}\n" for at, value in rows)
    return f"Time,{header}\n" + "".join(lines)


def six_hours_a_day(days=14):
    return [(at, 20 * (360 <= at % 1440 < 720)) for at in range(0, days * 1440, 15)]


def question(text):
    (only,) = FileError(*problems(text)).questions
    return only


def test_a_log_that_is_silent_while_the_pump_is_off():
    text = timed("kW", [row for row in six_hours_a_day() if row[1]])
    # 84 hours of running, in the 318 from the first row to the end of the last.
    assert [each.label for each in question(text).answers] == [
        "The pump was off: 46,279 kWh in 2,314 hours a year",
        "Readings are missing: 175,200 kWh in 8,760 hours a year",
    ]
    assert "46,279 kWh" in problems(text)[0] and "175,200 kWh" in problems(text)[0]
    assert profile(text, gaps="off").logged_kwh == approx(1680)
    assert read(text, max_gap_minutes=30)[0]


def test_outages_in_a_log_that_records_its_standstills_are_not_asked_about():
    rows = [row for row in six_hours_a_day() if not 400 <= row[0] % 5760 < 1840]
    assert profile(timed("kW", rows)).gaps == 4


def test_gaps_that_change_no_figure_are_not_asked_about():
    rows = [(at, 20) for at in range(0, 14 * 1440, 15) if not 600 < at % 10080 < 720]
    assert profile(timed("kW", rows)).annual_hours == approx(8760)


def day_counter(header):
    return log(header, *(10 * (hour % 24) for hour in range(73)))


@pytest.mark.parametrize("header", ["Energy today (kWh)", "Daily kWh", "kWh counter"])
def test_a_counter_of_the_day(header):
    assert read(day_counter(header))[0][0].pump == ""
    assert profile(day_counter(header)).logged_kwh == approx(720)


def test_kwh_that_climb_through_each_day_are_asked_about():
    # 0 + 10 + … + 230 is 2,760.
    text = day_counter("Energy (kWh)")
    assert [each.label for each in question(text).answers][:2] == [
        "Energy meter, in kWh: 720 kWh in all",
        "Energy in each interval, in kWh: 8,280 kWh in all",
    ]
    assert profile(text, mapping={"#2": "interval_energy_kwh"}).logged_kwh == approx(8280)
    assert profile(day_counter("Interval kWh")).logged_kwh == approx(8280)


@pytest.mark.parametrize("header", ["Power (kWh)", "Energy (kW)"])
def test_a_header_that_names_both_power_and_energy(header):
    values = [8, 0, 8, 8, 0, 8, 0, 0]
    text = log(header, *values, minutes=15)
    assert all(f"{total} kWh in all" in problems(text)[0] for total in (8, 32))
    assert profile(text, mapping={"#2": "measured_kw"}).logged_kwh == approx(8)
    assert profile(text, mapping={"#2": "interval_energy_kwh"}).logged_kwh == approx(32)
    assert profile(log(header, *values)).logged_kwh == approx(32)


def test_a_flow_that_drifts_while_the_gauges_show_no_rise():
    header = "Flow (m3/h),Suction pressure (bar),Discharge pressure (bar)"
    assert profile(log(header, "120,2,9", "14,3.1,3.1", "11,3,3.1", "118,2,9")).running_hours == 2
    # At full flow it is rather the gauges that are shut off.
    assert profile(log(header, "120,2,9", "119,0,0", "118,2,9")).running_hours == 3


def test_spacing_and_case_make_no_second_pump():
    text = log("Pump,kW", "Lift\u00a0A,30", "Lift A,30", "LIFT  A,30")
    assert (read(text)[0][0].pump, profile(text).logged_kwh) == ("Lift A", 90)


@pytest.mark.parametrize("other", ["Mass Flow", "Flow (gpm)"])
def test_a_historians_other_points_leave_the_pump_its_columns(other):
    header = f"Boiler Header {other},Recovery Header {other},Motor Current,Pump Discharge Flow"
    found, _ = read(log(header, *["900,800,100,600"] * 2), mapping={"#5": "flow_gpm"})
    assert sorted(found[-1].readings) == ["flow_m3h", "measured_amps"]


BERLIN = ZoneInfo("Europe/Berlin")


@pytest.mark.parametrize("month", [3, 10])
@pytest.mark.parametrize(
    ("header", "written", "zone"),
    [
        ("Time", lambda at: f"{at:%Y-%m-%d %H:%M}", "Europe/Berlin"),
        ("Time", lambda at: at.isoformat(), None),
        ("Time", lambda at: f"{at:%Y-%m-%d %H:%M} Europe/Berlin", None),
        ("Time", lambda at: int(at.timestamp()), "Europe/Berlin"),
        ("Time", lambda at: f"{at.astimezone(dt.UTC):%Y-%m-%dT%H:%MZ}", "Europe/Berlin"),
        ("Time (UTC)", lambda at: f"{at.astimezone(dt.UTC):%Y-%m-%d %H:%M}", "Europe/Berlin"),
    ],
)
def test_a_pump_on_a_timer_keeps_its_hours_of_the_day(month, header, written, zone):
    start = dt.datetime(2026, month, 18, tzinfo=BERLIN).timestamp()
    moments = [dt.datetime.fromtimestamp(start + 3600 * hour, BERLIN) for hour in range(24 * 21)]
    rows = "".join(f"{written(at)},{20 * (6 <= at.hour < 12)}\n" for at in moments)
    found = profile(f"{header},kW\n{rows}", time_zone=zone)
    assert (found.logged_hours, found.gaps, found.logged_kwh) == (24 * 21, 0, 21 * 120)
    assert found.run_times == logged_text([float(6 <= hour % 24 < 12) for hour in range(48)])


@pytest.mark.parametrize("minutes", [30, 60])
@pytest.mark.parametrize("by_pump", [False, True])
def test_pumps_one_below_another_each_get_the_hour_that_comes_twice(minutes, by_pump):
    start = dt.datetime(2026, 10, 25, tzinfo=BERLIN).timestamp()
    moments = [dt.datetime.fromtimestamp(start + 60 * at, BERLIN) for at in range(0, 360, minutes)]
    rows = [f"{at:%Y-%m-%d %H:%M},{tag},10\n" for at in moments for tag in "AB"]
    text = "Time,Pump,kW\n" + "".join(rows[::2] + rows[1::2] if by_pump else rows)
    for each in read(text, time_zone="Europe/Berlin")[0]:
        assert list((each.seconds - each.seconds[0]) / 60) == list(range(0, 360, minutes))


def known_use(chance):
    """(minute, kW) for three weeks, of a pump that starts and stops at whole steps."""
    step, kw = chance.choice([10, 15, 30]), chance.choice([4, 22, 150])
    noise, rows = chance.choice([0, 0.03]), []
    while len(rows) * step < 21 * 1440:
        running = [
            round(kw * (1 + noise * chance.random()), 2) for _ in range(chance.randint(8, 30))
        ]
        rows += running + [0] * chance.randint(8, 60)
    rows += [kw] * 8
    return step, [(at * step, value) for at, value in enumerate(rows)]


def counted(step, rows, *, first=0.0, wrap=None, is_daily=False):
    total = first
    for at, kw in [*rows, (rows[-1][0] + step, 0)]:
        total = 0 if is_daily and at % 1440 == 0 else total
        yield at, round(total % wrap if wrap else total, 3)
        total += kw * step / 60


def on_change(_, rows):
    kept = [row for row, last in zip(rows[1:], rows, strict=False) if row[1] != last[1]]
    return [rows[0], *kept, rows[-1]]


def replaced(step, rows):
    readings = list(counted(step, rows, first=50_000))
    half = len(readings) // 2
    return readings[:half] + [(at, round(v - readings[half][1], 3)) for at, v in readings[half:]]


WRITINGS = {
    "power": ("Power (kW)", lambda step, rows: rows),
    "only while running": ("Power (kW)", lambda step, rows: [row for row in rows if row[1]]),
    "on a change": ("Power (kW)", on_change),
    "intervals": ("Energy (kWh)", lambda step, rows: [(a, kw * step / 60) for a, kw in rows]),
    "register": ("Energy (kWh)", lambda step, rows: counted(step, rows, first=52_000)),
    "roll-over": ("Energy (kWh)", lambda s, rows: counted(s, rows, first=99_900, wrap=100_000)),
    "replaced meter": ("Energy (kWh)", replaced),
    "counter of the day": ("Energy (kWh)", lambda step, rows: counted(step, rows, is_daily=True)),
    "named counter of the day": ("kWh today", lambda s, rows: counted(s, rows, is_daily=True)),
}
SETTLED = {"power", "intervals", "register", "roll-over", "replaced meter"}


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("writing", WRITINGS)
def test_known_use_comes_back_the_same_or_as_a_question_that_suggests_it(writing, seed):
    step, rows = known_use(random.Random(seed))
    header, write = WRITINGS[writing]
    text = timed(header, write(step, rows))
    try:
        found = profile(text)
    except FileError as error:
        assert writing not in SETTLED
        (asked,) = error.questions
        options = LogOptions().adding(asked.suggested_options)
        found = profile(text, gaps=options.gaps, mapping=options.mapping)
    assert found.annual_kwh == approx(8760 * sum(kw for _, kw in rows) / len(rows), rel=0.02)
