"""Meters replace guessed hours, and nothing is counted twice where they nest."""

from dataclasses import replace

import pytest

from pumps.engine.assess import assess
from pumps.engine.inputs.records import DutyRecord, MotorRecord, PumpRecord
from pumps.engine.tracking.sharing import Obstacle
from pumps.models import Assessment
from pumps.services.meters.reconciling import comparison, confirm
from pumps.services.pump.editing import add_pump
from pumps.services.pump.records import pump_record
from tests.common.forms import words
from tests.meters.bills import firsts, monthly, new_meter, store


def add(site, tag, kw=10, hours=2000, guessed=True, **more):
    record = PumpRecord(
        tag,
        motor=MotorRecord(rated_kw=1.5 * kw, efficiency_pct=92),
        duty_points=(DutyRecord(hours=hours, measured_kw=kw),),
    )
    return add_pump(
        site, replace(record, guessed_hours=hours if guessed else None, **more), user=None
    )


def year(site, total, name="Main", **fields):
    return new_meter(site, monthly([total / 12] * 12), name, **fields)


def take_suggested(site):
    keys = {line.key for line in comparison([site]) if line.is_suggested}
    confirm([site], keys, user=None)
    return {tag: round(kwh) for tag, kwh in Assessment.objects.values_list("tag", "annual_kwh")}


def test_nested_meters_and_known_pumps_are_taken_off_first(site):
    add(site, "Known", hours=1000, guessed=False)
    own = add(site, "Own", group="G")
    for tag, group in (("G1", "G"), ("G2", "G"), ("Rest", "")):
        add(site, tag, group=group)
    add(site, "Spare", hours=None, guessed=False, role="standby")
    year(site, 5000, "Own", pump=own)
    year(site, 35_000, "Group", group="G")
    year(site, 100_000, other_share_pct=20)
    # 80,000 for pumps, less the group's 35,000 and the known 10 kW × 1,000 h.
    expected = {"Own": 5000, "G1": 15_000, "G2": 15_000, "Rest": 35_000, "Known": 10_000}
    Assessment.objects.filter(tag="Spare", annual_kwh=None).delete()
    assert take_suggested(site) == expected
    assert not Assessment.objects.filter(hours_are_guessed=True).exists()
    assert all(line.is_applied and not line.is_beyond_range for line in comparison([site]))


def test_next_years_bills_replace_this_years(site):
    add(site, "A")
    meter = year(site, 30_000)
    assert take_suggested(site) == {"A": 30_000}
    store(meter, monthly([3000] * 12, firsts(24)[24].date()))
    assert take_suggested(site) == {"A": 36_000}


def test_an_hour_meter_sets_the_hours_and_the_bill_gets_what_is_left(site):
    timed, _ = add(site, "Timed"), add(site, "Other")
    year(site, 1200, "Hours", kind="run_hours", pump=timed)
    year(site, 30_000)
    assert take_suggested(site) == {"Timed": 12_000, "Other": 18_000}
    record = pump_record(timed)
    assert (record.duty_points[0].hours, record.guessed_hours) == (1200, None)


@pytest.mark.parametrize(("kwh", "is_flagged"), [(20_500, False), (30_000, True)])
def test_a_gap_beyond_the_range_is_flagged_and_known_hours_stay(site, kwh, is_flagged):
    add(site, "A", guessed=False)
    year(site, kwh)
    (line,) = comparison([site])
    assert (line.audit, line.is_beyond_range, line.is_offered) == (20_000, is_flagged, False)


def test_a_buildings_bill_is_not_put_on_its_one_small_pump(site):
    add(site, "A")
    year(site, 90_000)
    assert comparison([site])[0].sharing.obstacle == Obstacle.TOO_MUCH


def test_a_split_between_unlike_pumps_is_offered_but_not_suggested(site):
    add(site, "Small"), add(site, "Large", kw=40)
    year(site, 50_000)
    (line,) = comparison([site])
    assert (line.is_offered, line.is_suggested) == (True, False)
    assert [share.record.metered_kwh for share in line.sharing.shares] == [10_000, 40_000]


def test_half_a_year_is_not_scaled_up(site):
    add(site, "A")
    new_meter(site, monthly([1000] * 6))
    (line,) = comparison([site])
    assert (line.metered, line.is_offered) == (None, False)


def test_bills_give_the_hours_of_a_group_that_had_none(site):
    for tag in "AB":
        add(site, tag, hours=None, guessed=False, group="G")
    year(site, 30_000, group="G")
    assert [share.hours for share in comparison([site])[0].sharing.shares] == [1500, 1500]
    assert take_suggested(site) == {"A": 15_000, "B": 15_000}


def well(site, tag="Well", **more):
    """100 m³/h at 50 m is 13.6 kW of water power."""
    duty = DutyRecord(flow_m3h=100, head_m=50)
    motor = MotorRecord(rated_kw=30, efficiency_pct=90)
    return add_pump(site, PumpRecord(tag, motor=motor, duty_points=(duty,), **more), user=None)


def test_a_wells_bill_and_water_meter_give_its_hours_and_its_efficiency(site):
    pump = well(site)
    year(site, 200_000, kind="volume", pump=pump)
    year(site, 54_400, pump=pump)
    assert take_suggested(site) == {"Well": 54_400}
    # 200,000 m³ ÷ 100 m³/h is 2,000 h, so it draws 27.2 kW: twice its water power.
    (duty,) = assess(pump_record(pump)).duty_points
    assert (duty.hours, duty.wire_to_water_pct) == (2000, pytest.approx(50, abs=0.01))
    assert all(line.is_applied for line in comparison([site]))
    assert "taken together" not in Assessment.objects.get().to_measure


def test_an_hour_meter_outranks_a_water_meter(site):
    pump = well(site)
    year(site, 200_000, kind="volume", pump=pump)
    year(site, 2400, "Hours", kind="run_hours", pump=pump)
    take_suggested(site)
    assert pump_record(pump).duty_points[0].hours == 2400


def test_water_that_several_pumps_share_gives_no_hours(site):
    well(site, "A"), well(site, "B")
    year(site, 200_000, kind="volume")
    assert comparison([site]) == []


def test_a_bill_alone_leaves_the_pump_to_be_tested(site):
    year(site, 54_400, pump=well(site))
    take_suggested(site)
    stored = Assessment.objects.get()
    assert (stored.basis, stored.annual_kwh, stored.next_step) == ("measured", 54_400, "test")


def test_the_bills_price_is_shown_where_the_tariff_is_asked_for(signed_in, site):
    site.tariff_per_kwh = None
    site.save()
    pump = well(site)
    new_meter(site, monthly([1000] * 12, cost=150), pump=pump)
    take_suggested(site)
    assert "The bills of North come to $0.150 per kWh" in words(signed_in.get("/overview/"))


def test_without_volumes_no_meter_is_said_to_show_no_rise(signed_in, site):
    year(site, 12_000)
    page = words(signed_in.get("/meters/"))
    assert "a rise in use" not in page and "add the volume pumped" in page
