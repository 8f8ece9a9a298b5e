import datetime as dt

import pytest

from tests.files.samples import GPM, duty, fleet, pump, refusal, workbook


@pytest.mark.parametrize(
    ("header", "cell", "attribute", "value"),
    [
        ("Flow", "200 gpm", "flow_m3h", 200 * GPM),
        ("Flow (gpm)", "10 L/s", "flow_m3h", 36),
        ("Flow (m3/h)", "1\u00a0250,5", "flow_m3h", 1250.5),
        ("Flow (m3/h)", "1'250.5", "flow_m3h", 1250.5),
        ("Flow (m3/h)", "1,25,000", "flow_m3h", 125_000),
        ("Flow (m3/h)", "1.8E+02", "flow_m3h", 180),
        ("Flow (m3/h)", "１８０", "flow_m3h", 180),
        ("Flow (MLD)", "2.4", "flow_m3h", 100),
        ("Flow (bpd)", "~2 400", "flow_m3h", 100 * 0.158987295),
        ("Head (m)", "ca. 30", "head_m", 30),
        ("Head", "100'", "head_m", 30.48),
        ("Head (ft)", "3 bar", "pressure_rise_kpa", 300),
        ("Diff. pressure [kg/cm²]", "2", "pressure_rise_kpa", 196.133),
        ("Suction (bara)", "1.51325", "suction_kpa", 50),
        ("Suction (bar)", "−0.2", "suction_kpa", -20),
        ("Suction (bar)", "0", "suction_kpa", 0),
        ("Pump efficiency", "75%", "pump_efficiency_pct", 75),
        ("Pump efficiency", "0.75", "pump_efficiency_pct", 75),
        ("Speed (%)", "0.7", "speed_pct", 70),
        ("Power factor", "85%", "power_factor", 0.85),
        ("Hours/day", "8", "hours", 2920),
        ("Hours", "8 h/day", "hours", 2920),
        ("Hours/day", "8 h", "hours", 2920),
        ("Hours/week", "168", "hours", 8760),
        ("Run hours", "24/7", "hours", 8760),
        ("Hours", "0", "hours", 0),
    ],
)
def test_numbers_as_people_type_them(header, cell, attribute, value):
    assert getattr(duty(f"Tag\t{header}\nA\t{cell}\n"), attribute) == pytest.approx(value)


def test_nine_to_five_is_not_taken_for_twenty_hours():
    sheet = "tag,hours,run_times\nA,2000,{}\n"
    assert "“9am-5pm”" in refusal(sheet.format("Mon-Fri 9-5"))
    for clear in ("Mon-Fri 9am-5pm", "9-17", "09:00-05:00"):
        assert duty(sheet.format(clear)).run_times == clear


@pytest.mark.parametrize("cell", ["7-1/2 HP", "7 1/2 hp", "7½hp", "7,5 hp"])
def test_motor_sizes(cell):
    assert pump(f"Tag;Motor size\nA;{cell}\n").motor.size_text == "7.5 hp"


@pytest.mark.parametrize("cell", ["n/a", "N.A.", "-", "—", " ", "TBD", "NaN", "#N/A", "?", "0"])
def test_words_for_unknown(cell):
    assert duty(f"tag,head_m,hours\nA,{cell},10\n").head_m is None


@pytest.mark.parametrize(
    "cell",
    [
        *("abc", "20-30", "10/15", "~", "<5", "inf", "1e999", "1_0", "2 x 15", "30 gpm"),
        *("$30", "1 2", "#DIV/0!", "-5", "1.2.3", "5 ft 6 in"),
    ],
)
def test_what_is_not_one_possible_number_is_refused(cell):
    assert "row 2 (A), column “head_m”" in refusal(f"tag,head_m\nA,{cell}\n")


def test_a_number_that_a_spreadsheet_made_a_date_is_refused():
    rows = [["tag", "motor_kw"], ["A", (dt.date(2026, 5, 7), "d-mmm")]]
    assert "holds a date" in refusal(workbook({"Pumps": rows}))


def test_cell_formats_give_percent_and_units():
    rows = [["tag", "Flow", "discount_rate_pct"], ["A", (10, '0 "L/s"'), (0.005, "0.0%")]]
    read = pump(workbook({"Pumps": rows}))
    assert (read.duty_points[0].flow_m3h, read.site.discount_rate_pct) == (36, 0.5)


@pytest.mark.parametrize(
    ("text", "flow"),
    [
        ("tag;flow_m3h;head_m\nA;1.250;30,5\n", 1250),
        ("tag;flow_m3h;head_m\nA;1.250;30.5\n", 1.25),
        ("tag;flow_m3h;head_m\nA;1,250;0,500\n", 1.25),
        ("tag;flow_m3h;specific_gravity\nA;1.250;1,025\n", 1250),
        ("tag;flow_m3h;pressure_rise_bar\nA;1,250;3,432\n", 1.25),
        ("tag;flow_m3h\nA;120,500\n", 120.5),
        ("tag;flow_m3h;hours\nA;1.250;6.000\n", 1250),
        ('tag,flow_m3h\nA,"1,250"\n', 1250),
        ("tag,flow_m3h\nA,1.250\n", 1.25),
    ],
)
def test_the_decimal_mark_is_decided_for_the_file(text, flow):
    assert duty(text).flow_m3h == flow


def test_a_decimal_mark_that_cannot_be_told_is_asked():
    text = "tag;flow_m3h\nA;1.250\n"
    assert "could be 1250 or 1.25" in refusal(text)
    assert duty(text, decimal="comma").flow_m3h == 1250


def test_a_point_between_semicolons_is_asked_about_in_us_units_too():
    message = refusal("tag;flow_gpm\nA;1.400\n")
    assert "could be 1400 or 1.4" in message and "(--decimal comma or" in message


@pytest.mark.parametrize(
    ("header", "cell", "flow"),
    [("Density", "1200 kg/m3", 15), ("SG", "0.9", 20), ("Notes", "", 18)],
)
def test_a_mass_flow_and_centipoise_go_by_the_rows_density(header, cell, flow):
    read = pump(f"Tag,Flow (t/h),Viscosity,{header}\nA,18,18 cP,{cell}\n")
    assert (read.duty_points[0].flow_m3h, read.viscosity_cst) == pytest.approx((flow, flow))


def test_a_motor_that_is_left_to_the_supplier_is_unknown():
    assert pump("Tag,Flow (m3/h),Motor (kW)\nA,20,by supplier\n").motor is None


def test_a_gauges_own_number_is_no_part_of_its_name():
    read = duty("Tag,Inlet Pressure P1 (bar),Outlet Pressure P2 (bar)\nA,0.6,3.6\n")
    assert (read.suction_kpa, read.discharge_kpa) == pytest.approx((60, 360))


@pytest.mark.parametrize(("other", "read"), [(36, (None, 0.981)), (55, (60, None))])
def test_the_rest_of_its_column_tells_a_tiny_efficiency_from_a_fraction(other, read):
    # 3 L/min at 12 m is 5.886 W.
    text = f"Tag,Flow (L/min),Head (m),Overall efficiency (%)\nA,3,12,0.6\nB,260,8,{other}\n"
    [first] = fleet(text).pumps[0].duty_points
    assert (first.overall_efficiency_pct, first.measured_kw) == pytest.approx(read)


def test_mixed_decimal_marks_are_refused_with_the_numbers_that_they_put_in_doubt():
    message = refusal("tag;head_m\nA;30.5\nB;20.5\nC;7,5\nD;1,250\n")
    assert "row 4" in message
    assert "row 5" in message


@pytest.mark.parametrize(
    ("header", "cell", "tariff", "currency"),
    [
        ("Tariff", "$0.12", 0.12, "USD"),
        ("Tariff", "0,21 €/kWh", 0.21, "EUR"),
        ("Tariff (£/kWh)", "0.3", 0.3, "GBP"),
        ("Tariff (EUR/MWh)", "150", 0.15, "EUR"),
        ("Tariff", "12¢", 0.12, "USD"),
    ],
)
def test_money(header, cell, tariff, currency):
    site = pump(f"Tag;{header}\nA;{cell}\n").site
    assert (site.tariff_per_kwh, site.currency) == (pytest.approx(tariff), currency)


def test_amounts_in_another_currency_than_the_sites_are_refused():
    assert "in €, but the site's are in USD" in refusal("tag,currency,pump_quote\nA,USD,€500\n")


def test_yes_and_no():
    spelled = {"Y": True, "YES": True, "x": True, "1": True, "Ja": True, "no": False, "DOL": False}
    read = fleet("tag,vfd\n" + "".join(f"P{word},{word}\n" for word in spelled))
    assert [each.vfd for each in read.pumps] == list(spelled.values())


def test_choices_in_their_usual_spellings():
    read = pump(
        "Tag,Status,Pump type,Drive,Enclosure,Efficiency class,V/Ph/Hz\n"
        "A,Spare,Split case,V-Belt,TEFC,NEMA Premium,230/1/60\n"
    )
    motor = read.motor
    assert (read.status, read.pump_type, read.drive) == ("standby", "double_suction", "v_belt")
    assert (motor.enclosure, motor.efficiency_class) == ("enclosed", "premium")
    assert (motor.volts, motor.phases, motor.frequency_hz) == (230, 1, 60)


@pytest.mark.parametrize("header", ["Type", "pump_type"])
def test_a_type_that_we_lack_is_unknown_and_named(header):
    read = fleet(f"Tag,{header}\nA,Centrifugal\n")
    assert read.pumps[0].pump_type == ""
    assert "“Centrifugal” (1 row)" in read.notices[0]


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("Tag,Hours/day,Days/year\nA,8,250\n", 2000),
        ("Tag,Hours/day,Days/week,Weeks/year\nA,8,5,50\n", 2000),
        ("Tag,Hours/week,Weeks per year\nA,40,50\n", 2000),
    ],
)
def test_a_schedule_gives_the_hours(text, hours):
    assert duty(text).hours == pytest.approx(hours)


def test_hours_beside_days_must_say_their_period():
    assert "a day's, a week's or a year's" in refusal("Tag,Hours,Days/year\nA,8,250\n")
