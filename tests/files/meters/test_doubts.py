"""A file gives the right total, or a question that shows it. Expected values are by hand."""

import math
import random
import re
from contextlib import suppress
from datetime import date, datetime, timedelta
from itertools import accumulate, pairwise

import pytest

from pumps.engine.tracking.merging import costs
from pumps.engine.tracking.readings import Kind
from pumps.files.errors import FileError
from pumps.files.meters.reading import read_meters
from pumps.files.meters.records import MeterOptions
from pumps.files.options import NamedFile
from tests.files.meters.reading import asked, by_month, read, totals
from tests.files.meters.test_intervals import REGISTER, channel, feed, nem12

JANUARY, FEBRUARY = "2025-01-01,2025-01-31", "2025-02-01,2025-02-28"


def hourly(header, values):
    start = datetime(2025, 6, 16)
    rows = (f"{start + timedelta(hours=n)},{value}\n" for n, value in enumerate(values))
    return f"Time,{header}\n{''.join(rows)}"


def monthly(header, values):
    return f"Date,{header}\n" + "".join(f"2025-{m:02}-15,{v}\n" for m, v in enumerate(values, 1))


def bills(*rows, header="Start,End,kWh,Cost,Invoice"):
    return "\n".join([header, *rows, ""])


def paid(found):
    return round(costs(found.meters[0].channels[Kind.ELECTRICITY]).total, 2)


@pytest.mark.parametrize(
    ("text", "kwh"),
    [
        (hourly("kWh", [*range(40, 64)] * 31), 38_316),
        (hourly("kWh", range(5000, 5720, 10)), 710),
        (hourly("Energy today (kWh)", [*range(0, 240, 10)] * 2 + [0]), 480),
        (hourly("Energy today (kWh)", [0] + [*range(10, 250, 10)] * 2), 480),
        (hourly("kWh", [0, 0, 10, 10, 10, 0] * 12), 360),
        (monthly("kWh", [3100, 2900, 3300]), 9300),
        (monthly("kWh reading", [52_000] * 4), 0),
        (monthly("kWh reading", [47_000, 54_000, 3900]), 7000),
        (monthly("kWh reading,Note", ["47000,", "54000,", "3900,Rolled over"]), 56_900),
    ],
    ids=["ramp", "register", "counter", "to 24:00", "on and off", "bills", "idle", "fall", "noted"],
)
def test_nothing_is_asked_where_the_values_settle_it(text, kwh):
    assert totals(read(text)) == {"": kwh}


@pytest.mark.parametrize(
    ("text", "answers"),
    [
        (
            monthly("kWh", range(1010, 1130, 10)),
            {"--values register": "110 kWh", "--values used": "12,780 kWh"},
        ),
        (
            monthly("kWh", [52_000] * 3),
            {"--values register": "0 kWh", "--values used": "156,000 kWh"},
        ),
        (
            hourly("kWh", [*range(0, 240, 10)] * 2 + [0]),
            {"--values used": "5,520 kWh", "--values counter": "480 kWh"},
        ),
        (
            monthly("kWh used,Pump hours", ["7,100", "5,150", "6,190"]),
            {
                "--map 'Pump hours=run_hours_reading'": "90 hours",
                "--map 'Pump hours=run_hours_used'": "440 hours",
            },
        ),
        (
            monthly("kWh reading", [7200, 7500, 61_000, 61_310]),
            {"--breaks same_meter": "54,110 kWh", "--breaks new_meter": "610 kWh"},
        ),
        (
            monthly("kWh reading", [86_000, 90_000, 94_000, 3000]),
            {"--breaks same_meter": "17,000 kWh", "--breaks new_meter": "8,000 kWh"},
        ),
        (
            bills(f"{JANUARY},300,,", f"{JANUARY},500,,"),
            {"--repeats last": "500 kWh", "--repeats first": "300 kWh", "--repeats add": "800 kWh"},
        ),
        (
            bills(f"{JANUARY},300,40,17", f"{JANUARY},300,25,18"),
            {
                "--invoices last": "300 kWh, costing 25.00",
                "--invoices add": "300 kWh, costing 65.00",
                "--map Invoice=meter": "600 kWh, costing 65.00 on 2 meters",
            },
        ),
        (
            bills(f"{JANUARY},900,,", f"{FEBRUARY},-200,,"),
            {"--negatives export": "900 kWh", "--negatives credit": "700 kWh"},
        ),
        (
            "Month;kWh\n2025-01;1.250\n",
            {"--decimal point": "1.25 kWh", "--decimal comma": "1,250 kWh"},
        ),
        (
            "Month,kWh,kWh\n2025-01,5,7\n",
            {"--map '#3=ignore'": "5 kWh", "--map '#2=ignore'": "7 kWh"},
        ),
        (
            hourly("Energy", [900, 700, 800]),
            {"--map Energy=kwh": "2,400 kWh", "--map Energy=wh": "2.4 kWh"},
        ),
        (
            bills("01/02/2025,02/03/2025,50,,"),
            {
                "--date-order dmy": "50 kWh from 1 Feb 2025 to 2 Mar 2025",
                "--date-order mdy": "50 kWh from 2 Jan 2025 to 3 Feb 2025",
            },
        ),
    ],
)
def test_a_question_shows_each_answers_total(text, answers):
    shown = {option: label.replace(" on 1 meter", "") for option, label in asked(text).items()}
    assert shown == answers


@pytest.mark.parametrize(
    ("text", "kwh"),
    [
        (bills(f"{JANUARY},5000,,", "2025-01-01,2025-02-03,5040,,"), 5040),
        ("Month,kWh,kWh\n2025-01,500,501\n", 500),
    ],
)
def test_nothing_is_asked_about_a_small_difference(text, kwh):
    assert totals(read(text)) == {"": kwh}


def test_an_order_of_dates_that_makes_a_period_end_before_it_starts_is_not_offered():
    assert by_month(read(bills("01/05/2025,02/01/2025,28,,"))) == {"2025-01": 27, "2025-02": 1}


def test_readings_beside_a_start_and_an_end_that_go_up_and_down_are_amounts():
    rows = [f"2025-06-1{n},2025-06-1{n + 1},{kwh}" for n, kwh in enumerate([310, 280, 295, 260])]
    text = bills(*rows, header="Start,End,Readings")
    assert totals(read(text, mapping={"Readings": "kwh"})) == {"": 1145}


@pytest.mark.parametrize("pair", [(7790, 61_000), (61_000, 7790), (7790, 12)])
def test_two_readings_on_one_day_are_an_old_meter_and_a_new_one(pair):
    [new] = set(pair) - {7790}
    rows = ["01-01,7200", "02-01,7500", *(f"03-01,{each}" for each in pair), f"04-01,{new + 310}"]
    assert totals(read(bills(*(f"2025-{row}" for row in rows), header="Date,kWh reading"))) == {
        "": 900
    }


@pytest.mark.parametrize("pair", [(77_900, 7790), (779, 7790), (7790, 779)])
def test_a_mistyped_reading_that_is_given_again_is_no_new_meter(pair):
    rows = ["01-01,7200", "02-01,7500", *(f"03-01,{each}" for each in pair), "04-01,8100"]
    assert totals(read(bills(*(f"2025-{row}" for row in rows), header="Date,kWh reading"))) == {
        "": 900
    }


@pytest.mark.parametrize(
    ("rows", "kwh", "cost"),
    [
        (["9000,900,", "-6000,-600,"], 3000, 300),
        (["9000,900,", "-9000,-900,", "8000,800,"], 8000, 800),
        (["9000,900,", "-9000,-900,", "9000,850,"], 9000, 850),
        (["4100,230,Wires Co", "0,370,Retail Co"], 4100, 600),
        (["5000,400,Supply", "5000,200,Delivery"], 5000, 600),
        (["5000,400,Supply", "5000,200,Delivery", "5000,390,Supply (revised)"], 5000, 590),
        (["500,40,Supply", "500,20,Delivery", "-100,-8,Supply", "-100,-4,Delivery"], 400, 48),
        (["5000,400,", ",25,Late fee"], 5000, 425),
        (["0,30,Supply", "0,20,Delivery"], 0, 50),
    ],
)
def test_invoices_for_one_period_add_their_money_and_count_the_kwh_once(rows, kwh, cost):
    found = read(bills(*(f"{JANUARY},{row}" for row in rows)))
    assert (totals(found), paid(found)) == ({"": kwh}, cost)


def test_a_fee_with_dates_and_a_type_of_its_own_joins_its_bill():
    rows = f"{JANUARY},5000,400,Electric", "2025-01-20,2025-01-20,,25,Fee", f"{JANUARY},,9,Gas"
    found = read(bills(*rows, header="Start,End,kWh,Cost,Type"))
    assert (totals(found), paid(found)) == ({"": 5000}, 425)


def test_a_suppliers_generation_under_its_own_account_is_the_same_use():
    rows = f"A,{JANUARY},500,40,77,Generation", f"A,{JANUARY},500,20,88,Delivery"
    for column, own in (("Invoice", rows), ("Type", [row.replace(",88", ",77") for row in rows])):
        found = read(bills(*own, header=f"Meter,Start,End,kWh,Cost,Account,{column}"))
        assert (totals(found), totals(found, Kind.EXPORT), paid(found)) == ({"A": 500}, {}, 60)


def accounts(*rows):
    """Each row has an account, its invoices' words, their cost and each month's kWh."""
    lines = (
        f"{account},{words},2025-{month:02},{kwh},{cost}"
        for account, words, cost, months in rows
        for month, kwh in enumerate(months, 1)
        if kwh is not None
    )
    return bills(*lines, header="Account,Invoice,Month,kWh,Cost")


@pytest.mark.parametrize(
    ("suppliers", "kwh", "cost"),
    [
        ([("77", "Supply", 40, [500, 700, 600])], {"88": 1800}, 180),
        (
            [("77", "Supply", 40, [500, 700]), ("78", "Supply", 50, [None, None, 600])],
            {"88": 1800},
            190,
        ),
        ([("77", "Supply", 40, [505, 707, 606])], {"88": 1818}, 180),
        (
            [("77", "Supply", 40, [500, 700, 600]), ("99", "", 9, [5, 6, 7])],
            {"88": 1800, "99": 18},
            180,
        ),
    ],
    ids=["a pair", "a new supplier", "with losses", "another supply"],
)
def test_a_suppliers_and_a_networks_accounts_are_one_meter(suppliers, kwh, cost):
    found = read(accounts(("88", "Delivery", 20, [500, 700, 600]), *suppliers))
    assert (totals(found), paid(found)) == (kwh, cost)


def test_accounts_with_the_same_kwh_month_after_month_are_one_meter_whatever_they_are_called():
    text = accounts(("77", "", "", [500, 700, 600]), ("88", "", "", [500, 700, 600]))
    assert totals(read(text)) == {"77": 1800}


def test_accounts_that_agree_in_one_bill_are_asked_about():
    text = accounts(("77", "", 40, [500]), ("88", "", 20, [500]))
    assert asked(text) == {
        "--invoices last": "500 kWh, costing 20.00 on 1 meter",
        "--invoices add": "500 kWh, costing 60.00 on 1 meter",
        "--map Account=meter": "1,000 kWh, costing 60.00 on 2 meters",
    }


@pytest.mark.parametrize(("months", "kwh"), [([500, 701, 601], 1802), ([0, 0, 9], 9)])
def test_accounts_with_other_kwh_are_other_meters(months, kwh):
    text = accounts(
        ("77", "", 40, [500, 700, 600]), ("88", "", 20, months), ("99", "", 5, [0, 0, 8])
    )
    assert totals(read(text)) == {"77": 1800, "88": kwh, "99": 8}


def test_one_reading_a_day_of_a_days_counter_is_that_days_use():
    text = "Date,Energy today (kWh)\n2025-01-01,5\n2025-01-02,7\n2025-01-03,9\n"
    assert totals(read(text)) == {"": 21}


def test_months_may_hold_a_register_or_a_year_to_date():
    rows = ["2025-01,50000", "2025-02,53000", "2025-03,56100", "2025-04,59000"]
    assert asked(bills(*rows, header="Month,kWh"))["--values register"] == "9,000 kWh"
    rows = [f"{year}-{m:02},{100 * m}" for year in (2024, 2025) for m in range(1, 13)]
    assert asked(bills(*rows, header="Month,kWh"))["--values counter"] == "2,300 kWh"


def test_an_idle_months_true_bill_replaces_its_estimate():
    rows = f"{JANUARY},4000,400,yes", f"{JANUARY},0,30,no"
    found = read(bills(*rows, header="Start,End,kWh,Cost,Estimated"))
    assert (totals(found), paid(found)) == ({"": 0}, 30)


@pytest.mark.parametrize(
    ("header", "values", "cost"),
    [
        ("Energy Charge,Demand Charge", "$500.00,$330.00", 830),
        ("Energy Charge,Customer Charge,Tax,Previous balance ($)", "500,30,20,999", 550),
        ("Energy Charge,Demand Charge,Total", "500,330,830", 830),
        ("Peak cost,Off-peak cost,Energy cost,Fixed cost", "300,200,500,30", 530),
        ("Demand Cost ($),Cost ($)", "330,830", 830),
        ("Total energy cost,Total demand cost", "500,330", 830),
        ("Demand Charge", "330", 0),
        ("Electric Charges,Other Charges", "500,30", 530),
        ("Net cost,VAT", "500,100", 600),
        ("Cost ex VAT,VAT,Cost inc VAT", "500,100,600", 600),
        ("Cost ex VAT", "500", 500),
    ],
)
def test_a_bills_charges_add_up_once(header, values, cost):
    assert paid(read(f"Month,kWh,{header}\n2025-01,5000,{values}\n")) == cost


def known_year(chance):
    """Each day's kWh: a size, a season that may stop the pump, and noise."""
    size, swing, turn = (
        10 ** chance.uniform(1, 3.5),
        chance.choice([0.1, 0.5, 1.3]),
        chance.random(),
    )
    season = (1 + swing * math.sin(2 * math.pi * (day / 365 + turn)) for day in range(365))
    return [round(size * max(each, 0) * chance.uniform(0.8, 1.2)) for each in season]


def day(number):
    return date(2025, 1, 1) + timedelta(days=number)


def read_days(chance):
    return [0, *(round(30.4 * month) + chance.randint(-2, 2) for month in range(1, 12)), 365]


def as_bills(chance, year):
    rows, has_ends = [], chance.random() < 0.7
    for start, end in pairwise(read_days(chance)):
        kwh, when = sum(year[start:end]), f"{day(start)},{day(end)}" if has_ends else day(end)
        ways = [[kwh], [kwh + 700, -700], [kwh + 50, -kwh - 50, kwh], [kwh, 0]]
        rows += [f"{when},{each},{each / 10 + 9}" for each in chance.choices(ways, [7, 1, 1, 1])[0]]
    return f"{'Start,End' if has_ends else 'Date'},{chance.choice(['kWh', 'Usage kWh'])},Cost", rows


def as_register(chance, year):
    days = read_days(chance) if chance.random() < 0.7 else range(366)
    dial = 10 ** len(str(sum(year)))
    value, replaced_on, rows = chance.randrange(dial), chance.choice([*days[2:-1], *[None] * 9]), []
    for start, end in pairwise([0, *days]):
        value = (value + sum(year[start:end])) % dial
        rows.append(f"{day(end)},{value}")
        if end == replaced_on:
            value = chance.choice([0, 12, chance.randrange(dial)])
            rows.append(f"{day(end)},{value}")
    return f"Date,{chance.choice(['kWh', 'kWh reading'])}", rows


def quarter_days(year):
    start = datetime(2025, 1, 1)
    times = [start + timedelta(hours=6 * n) for n in range(4 * 365 + 1)]
    return times, [[kwh / 4] * 4 for kwh in year]


def as_counter(chance, year):
    times, days = quarter_days(year)
    if chance.random() < 0.5:
        values = [0, *(each for parts in days for each in accumulate(parts))]
    else:
        values = [*(each for parts in days for each in accumulate(parts[:3], initial=0)), 0]
    header = chance.choice(["kWh", "Energy today (kWh)", "kWh reading"])
    return f"Time,{header}", [f"{at},{value}" for at, value in zip(times, values, strict=True)]


def as_intervals(chance, year):
    times, shape = quarter_days(year)[0], chance.choice([[1, 2, 3, 4], [0, 5, 5, 0], [4, 1, 1, 4]])
    values = [kwh * share / 10 for kwh in year for share in shape]
    return "Time,kWh", [f"{at},{value}" for at, value in zip(times, values, strict=False)]


def possible_totals(file, options):
    try:
        return list(totals(read_meters(file, options)).values())
    except FileError as error:
        answers = next(each.answers for each in error.questions if each.is_blocking)
        return [kwh for a in answers for kwh in possible_totals(file, options.adding(a.options))]


@pytest.mark.parametrize(
    ("written", "seeds"), [(as_bills, 40), (as_register, 40), (as_counter, 8), (as_intervals, 6)]
)
def test_a_known_year_comes_back_the_same_or_as_a_question(written, seeds):
    wrong = {}
    for seed in range(seeds):
        chance = random.Random(seed)
        header, rows = written(chance, year := known_year(chance))
        file = NamedFile("\n".join([header, *rows]).encode(), "f.csv")
        found = possible_totals(file, MeterOptions())
        if pytest.approx(sum(year), rel=0.02) not in found:
            wrong[seed] = sum(year), found
    assert not wrong


SAMPLES = [
    bills(f"{JANUARY},500,40,Supply", f"{JANUARY},500,20,Delivery", f"{FEBRUARY},-100,-8,"),
    monthly("kWh reading,Hours", ["98000,5", "99500,90", "900,200", "2500,10"]),
    hourly("Energy today (kWh)", [*range(0, 240, 10), 0, 10]),
    nem12(channel("E1", "kWh", 1, of="E1E2"), channel("E2", "Wh", 5, "V"), "400,1,48,S14,,"),
    feed((72, 1, [1, 2, 4], REGISTER, "tou 1"), (72, 1, 5), (38, 1, 9, "dataQualifier 8")),
]


@pytest.mark.parametrize("sample", SAMPLES, ids=["bills", "dials", "counter", "nem12", "feed"])
def test_a_damaged_file_gives_a_result_or_a_refusal(sample):
    for seed in range(60):
        chance, text = random.Random(seed), sample
        for _ in range(chance.randint(1, 3)):
            number = chance.choice([*re.finditer(r"\d+", text)])
            other = chance.choice(["", "0", "-1", "1", "9" * 12, "nan", "1e300", "x", "\n", ",,"])
            text = text[: number.start()] + other + text[number.end() :]
        with suppress(FileError):
            assert all(map(math.isfinite, totals(read(text)).values())), text
