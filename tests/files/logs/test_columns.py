import pytest
from pytest import approx

from pumps.files.logs.matching import LOG
from pumps.files.messages import suggested_options
from tests.files.logs.reading import log, problems, profile, read


def pumps(text, **options):
    return {each.pump: sorted(each.readings) for each in read(text, **options)[0]}


@pytest.mark.parametrize(
    ("header", "key", "pump"),
    [
        ("Pump consumption 4 (kW)", "measured", "Pump 4"),
        ("Pump efficiency 1.2 (kW)", "measured", "Pump 1.2"),
        ("P_total (W)", "measured", ""),
        ("3 phase active power (kW)", "measured", ""),
        ("High lift pump 2 kW", "measured", "High lift pump 2"),
        ("Hot water pump amps", "measured_amps", "Hot water pump"),
        ("Influent pump 1 flow (gpm)", "flow", "Influent pump 1"),
        ("Drive shaft kW", "shaft", ""),
        ("Motor power (hp)", "shaft", ""),
        ("OutputCurrent", "measured_amps", ""),
        ("Voltage (Vac)", "measured_volts", ""),
        ("Volume Flow RateRMS", "flow", ""),
        ("Flow meter (gpm)", "flow", ""),
        ("Water meter (m3)", "volume", ""),
        ("P2 hours run", "run_time", "P2"),
        ("KW Hours", "energy", ""),
        ("Run Time (min)", "run_time", ""),
        ("Active Power (kW), LGR S/N: 123", "measured", ""),
        ("Wirkleistung [kW]", "measured", ""),
        ("Hour meter", "run_time", ""),
    ],
)
def test_a_header_names_a_reading_and_a_pump(header, key, pump):
    found = LOG.match_text(header)
    assert (found.field.key, found.pump) == (key, pump)


@pytest.mark.parametrize(
    "header",
    [
        *("Q_total", "Q L1", "Reactive power", "Power (kVA)", "Power (var)", "Energy (kvarh)"),
        *("Sump inflow (m3/h)", "Influent flow (mgd)", "Tank volume (m3)", "Neutral current (A)"),
        *("Chiller 1 kW", "Hydraulic power (kW)", "Price (EUR/kWh)", "Line frequency (Hz)"),
    ],
)
def test_a_header_of_something_else_is_not_read(header):
    assert pumps(log(f"Amps,{header}", "9,7", "9,8"), units="si") == {"": ["measured_amps"]}


@pytest.mark.parametrize(
    ("header", "target"),
    [
        *[(each, "measured_kw") for each in ("Meter (kWh)", "Energy", "Shaft kW", "Current")],
        *[(each, "measured_kw") for each in ("S (kVA)", "Reactive power", "Q (var)")],
        *[(each, "flow_gpm") for each in ("Pumped (gal)", "Flow totalizer", "Q (m3/10 min)")],
        ("Power (kW)", "energy_kwh"),
    ],
)
def test_no_mapping_across_quantities(header, target):
    found = problems(log(header, 7, 9, 8), mapping={header: target})
    assert [each.code for each in found] == ["other_quantity"]
    assert f"{header}={target}" not in [option.value for option in suggested_options(found)]


@pytest.mark.parametrize(
    "names",
    [
        "Power L1 (kW),Power L2 (kW),Power L3 (kW)",
        "kW phase A,kW phase B,kW phase C",
        "Pa (kW),Pb (kW),Pc (kW)",
        "Power A (kW),Power B (kW),Power C (kW)",
        "ActivePowerL1 (kW),ActivePowerL2 (kW),ActivePowerL3 (kW)",
    ],
)
def test_three_phases_add_up_even_if_only_one_is_mapped(names):
    text = log(names, "10,11,12", "10,11,12")
    assert profile(text).logged_kwh == 66
    assert profile(text, mapping={"#2": "measured_kw"}).logged_kwh == 66


def test_a_total_is_not_added_to_its_phases():
    assert profile(log("L1 kW,L2 kW,L3 kW,Total kW", "1,1,1,3", "1,1,1,3")).logged_kwh == 6


def test_one_phase_alone_is_asked_about():
    text = log("Power L1 (kW)", 10, 10)
    assert problems(text)[0].code == "some_phases"
    assert [profile(text, phases=count).logged_kwh for count in (3, 1)] == [60, 20]


@pytest.mark.parametrize(("volts", "each"), [("V1,V2,V3", 230), ("U12,U23,U31", 230 * 3**0.5)])
def test_volts_to_neutral_and_between_lines(volts, each):
    header = ",".join([*(f"{name} (V)" for name in volts.split(",")), "I1 (A),I2 (A),I3 (A),PF"])
    row = f"{each},{each},{each},9,10,11,0.8"
    assert profile(log(header, row, row)).logged_kwh == approx(2 * 3 * 230 * 10 * 0.8 / 1000)


def test_pumps_called_a_b_and_c_are_no_phases():
    assert len(pumps(log("Pump A kW,Pump B kW,Pump C kW", "1,2,3", "1,2,3"))) == 3


def test_each_pumps_columns_stay_together():
    names = [f"{group}.{number}" for group in (1, 2) for number in (1, 2, 3, 4)]
    kinds = ("Pump flow {} (m3/h)", "Pump power intake {} (kW)", "Pump frequency {} (Hz)")
    header = [kind.format(name) for kind in kinds for name in names]
    row = ",".join(["45"] * 25)
    text = log(",".join(["Sum of pumped flow to works F2 (m3/h)", *header]), row, row)
    each = ["flow_m3h", "measured_kw", "speed_pct"]
    assert pumps(text, full_speed=50) == {f"Pump {name}": each for name in names}


def test_pumps_with_one_number_and_two_names_stay_apart():
    text = log("CHWP 1 kW,CWP 1 flow (gpm),Pump 1 amps,Booster pump 1 kW", "1,2,3,4", "1,2,3,4")
    assert len(pumps(text)) == 4


def test_a_unit_row_under_sensor_names_outweighs_the_chosen_units():
    names = "Suction Pressure,Discharge Pressure,Flow\nSensor,PT-1.PV,PT-2.PV,FT-3.PV\n"
    (duty,) = profile(
        log(f"{names}Unit,barg,barg,m3/h", "1,6,200", "1,6,200"), units="us"
    ).duty_points
    assert (duty.flow_m3h, duty.discharge_kpa) == approx((200, 600))


def test_the_grids_frequency_is_no_speed():
    assert pumps(log("kW,Frequency (Hz)", "9,50.02", "7,49.97")) == {"": ["measured_kw"]}


def test_a_column_that_is_not_needed_is_left_out_with_its_question():
    found, notices = read(log("kW,Flow,Speed (rpm),Head (ft)", "9,70,1450,-9", "7,60,1400,-8"))
    assert list(found[0].readings) == ["measured_kw"]
    assert all(each in notices for each in ("Flow=flow_gpm", "--full-speed 1480", "impossible"))


def test_another_pumps_bad_column_blocks_nothing():
    text = log("m1_kw,m2_kw", "10,-9", "11,-9.1")
    assert list(pumps(text)) == list(pumps(text, pump="m1")) == ["m1"]
    assert problems(text, pump="m2")[0].code == "impossible_readings"
    stacked = log("Pump,kW", "A,10", "A,11", "B,-9", "B,-9", "B,-9")
    assert profile(stacked, pump="A").logged_kwh == 21


def test_an_answer_about_one_pumps_unit_keeps_the_other_pumps():
    text = log("P1 power,P2 power (kW)", "10,9", "11,9")
    assert list(pumps(text, mapping={"P1 power": "measured_kw"})) == ["P1", "P2"]


def test_all_problems_come_in_one_go():
    text = "Time,Power,Speed (Hz)\n1/2 00:00,9,45\n1/4 00:00,9,45\n"
    codes = [each.code for each in problems(text)]
    assert codes == ["no_year", "date_order", "no_unit", "no_full_speed"]


def test_one_point_in_each_row():
    points = [("P1_Power", 20, "kW"), ("P1_Flow", 10, "l/s"), ("Wet well level", 2, "m")]
    rows = [f"2026-04-20 0{h}:00,{name},{v},{unit}\n" for name, v, unit in points for h in range(3)]
    (duty,) = profile("Timestamp,Tag Name,Value,Units\n" + "".join(rows)).duty_points
    assert (duty.measured_kw, duty.flow_m3h, duty.hours) == approx((20, 36, 8760))


def test_a_point_that_is_spelled_in_two_ways_is_one():
    rows = "2026-04-20 00:00,P1_Power,20,kW\n2026-04-20 01:00,P1_POWER,10,KW\n"
    assert profile("Timestamp,Tag Name,Value,Units\n" + rows).logged_kwh == approx(30)


def test_instruments_names_are_no_pumps():
    header = "4 in line flow (gpm),Power Monitor A Current Average (A),PT-7 discharge (psi)"
    assert pumps(log(header, "1,2,3", "1,2,3")) == {
        "": ["discharge_kpa", "flow_m3h", "measured_amps"]
    }


def test_a_plants_totals_and_ratios_are_no_pumps():
    text = log("kW_Tot,kW_RT,GPM,kW_CHP,kW_CDP", "90,1,900,20,30", "90,1,900,20,30")
    assert list(pumps(text)) == ["CHP", "CDP"]


def test_columns_of_one_kind_get_one_suggestion():
    header = "PowPump1,PowPump2,P1 speed (Hz),P2 speed (Hz),P1 flow"
    found = problems(log(header, "17310,960,0,58,0.02", "17300,940,40,57,0.02"))
    assert [option.value for option in suggested_options(found)] == [
        *("PowPump1=measured_w", "PowPump2=measured_w", "P1 flow=flow_m3s", "60"),
    ]


def test_an_empty_column_is_no_pump_no_rival_and_no_phase():
    assert pumps(log("kW,Power (kW),Spare 2 amps", ",9,", ",7,")) == {"": ["measured_kw"]}
    assert problems(log("L1 kW,L2 kW,L3 kW", "1,1,", "1,1,"))[0].code == "some_phases"
