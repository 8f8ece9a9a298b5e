"""Readings accumulate, count once, and keep their history."""

from datetime import date, datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pumps.engine.inputs.units import Display
from pumps.engine.tracking.readings import Channel, Period, Periods, RegisterReading, Registers
from pumps.files.errors import FileError
from pumps.models import Meter, Reading
from pumps.services.history.deleted import restore_pump
from pumps.services.meters import editing
from pumps.services.meters.channels import _unpacked, intervals_of
from pumps.services.meters.history import meter_history
from pumps.services.meters.places import spots_of
from pumps.services.pump.editing import delete_pump
from pumps.services.sites.editing import delete_site
from tests.meters.bills import dial, monthly, new_meter, store


def months(meter):
    return {f"{each.month:%Y-%m}": pytest.approx(each.amount) for each in meter.months.all()}


def history(meter):
    return [(each.what, each.changes) for each in meter_history(meter, Display("si"), 9)]


def quarters(start, amounts):
    step = timedelta(minutes=15)
    rows = (Period(start + n * step, start + (n + 1) * step, a) for n, a in enumerate(amounts))
    return Channel(periods=Periods.of(rows))


def test_a_bill_is_spread_over_months_by_days(site):
    bill = Period(datetime(2025, 1, 16), datetime(2025, 2, 15), 3000, cost=600)
    meter = new_meter(site, Channel(periods=Periods.of([bill])))
    assert months(meter) == {"2025-01": 1600, "2025-02": 1400}
    assert meter.months.get(month="2025-01-01").cost == pytest.approx(320)


def test_an_overlapping_file_adds_only_what_is_new_and_a_correction_is_kept(site):
    meter = new_meter(site, monthly([100, 200]))
    merged = store(meter, monthly([100, 250, 300]))
    assert (merged.added, merged.corrected, merged.unchanged) == (1, 1, 1)
    assert months(meter) == {"2023-01": 100, "2023-02": 250, "2023-03": 300}
    correction = ("Bill from 2023-02-01 corrected", [("Value", "200 kWh", "250 kWh")])
    assert correction in history(meter)


def test_each_bill_enters_the_history_once_when_meters_take_turns(site):
    first = new_meter(site, monthly([1, 2]), "First")
    second = new_meter(site, monthly([10]), "Second")
    store(first, monthly([1, 2, 3]))
    store(second, monthly([10, 20]))
    added = Reading.history.order_by("value").values_list("meter__name", "value")
    assert list(added) == [("First", 1), ("First", 2), ("First", 3), ("Second", 10), ("Second", 20)]


def test_an_actual_bill_replaces_an_estimate_and_not_the_other_way(site):
    meter = new_meter(site, monthly([100], is_estimated=True))
    assert meter.months.get().is_estimated
    store(meter, monthly([120]))
    store(meter, monthly([100], is_estimated=True))
    assert (meter.months.get().amount, meter.months.get().is_estimated) == (120, False)


def test_a_register_goes_on_from_an_earlier_file_and_rolls_over(site):
    meter = new_meter(site, dial([98_000, 99_500]))
    store(meter, dial([900], date(2023, 3, 1)))
    assert months(meter) == {"2023-01": 1500, "2023-02": 1400}
    assert Meter.objects.get().detail.remarks == {"2023-03-01T00:00:00": "rolled_over"}


def test_a_replaced_meter_loses_no_day_and_has_its_own_multiplier(site):
    meter = new_meter(site, dial([40_000, 41_500]))
    first = Reading(meter=meter, end=date(2023, 2, 1), value=5, factor=40, starts_new_meter=True)
    editing.save_reading(first)
    store(meter, dial([45], date(2023, 3, 1)))
    assert months(meter) == {"2023-01": 1500, "2023-02": 1600}
    assert store(meter, dial([40_000, 41_500])).unchanged == 2
    meter.multiplier = 50
    editing.save_meter(meter, user=None)
    assert months(meter) == {"2023-01": 1500, "2023-02": 2000}


def test_intervals_are_corrected_and_given_back(site):
    start = datetime(2025, 1, 31, 23, 30)
    meter = new_meter(site, quarters(start, [1, 2, 3]))
    store(meter, quarters(start, [1, 5, 3, 4]))
    assert months(meter) == {"2025-01": 6, "2025-02": 7}
    assert meter.months.get(month="2025-01-01").peak_kw == 20
    assert intervals_of(meter).amount.tolist() == [1, 5, 3, 4]
    assert [
        _unpacked(each.replaced).amount.tolist() for each in meter.blocks.order_by("month")
    ] == [[2], []]
    assert not Reading.objects.exists()


@settings(max_examples=12)
@given(st.permutations(range(6)), st.integers(1, 5))
def test_the_order_and_splitting_of_files_change_nothing(site, order, cut):
    days = [datetime(2025, 1, 10) + timedelta(days=20 * n) for n in range(7)]
    bills = [Period(days[n], days[n + 1], 100 * (n + 1)) for n in range(6)]
    read = [RegisterReading(days[n], 100 * n * (n + 1) / 2) for n in range(6)]
    Meter.objects.all().delete()
    of_bills, of_dial = Meter(site=site, name="Bills"), Meter(site=site, name="Dial")
    for part in (order[:cut], order[cut - 1 :]):
        store(of_bills, Channel(periods=Periods.of(bills[n] for n in part)))
        store(of_dial, Channel(registers=Registers.of(read[n] for n in part)))
    # January has all of the first bill, and two of the second's twenty days.
    assert months(of_bills)["2025-01"] == months(of_dial)["2025-01"] == 120
    assert sum(each.amount for each in of_bills.months.all()) == pytest.approx(2100)
    assert sum(each.amount for each in of_dial.months.all()) == pytest.approx(1500)


def test_one_impossible_reading_stores_nothing(site):
    both = [(Meter(site=site, name="A"), monthly([1])), (Meter(site=site, name="B"), dial([1e20]))]
    with pytest.raises(FileError, match="“B”"):
        editing.add_readings(both, user=None, reason="")
    assert not Meter.objects.exists()


def test_readings_outlive_a_deleted_pump_and_go_with_the_site(site, pump):
    meter, pump_id = new_meter(site, monthly([100]), pump=pump), pump.pk
    delete_pump(pump)
    assert spots_of([meter])[meter.pk].label == "A pump that is deleted or moved"
    assert restore_pump(site, pump_id, user=None).meters.get().readings.get().value == 100
    delete_site(site)
    assert not Reading.objects.exists()
