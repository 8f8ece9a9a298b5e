"""Page 1's first things to do, and the page that each recommendation gets."""

import re
from dataclasses import replace
from datetime import date

import pypdfium2
import pytest

from pumps.engine.assess import assess
from pumps.engine.explain.plots import pump_plot
from pumps.engine.inputs.records import DutyRecord
from pumps.engine.inputs.units import KPA_PER_PSI, Display
from pumps.reports.charts import curve_chart
from tests.examples import CURVE, THROTTLED, WORKED_EXAMPLE
from tests.reports.reading import (
    assert_well_set,
    bookmarks,
    chapter,
    lines,
    pages,
    picture,
    render,
    text,
)
from tests.reports.test_charts import labels
from tests.reports.test_contents import WORN

# 153 m³/h is 85% of 180, so with no static head the affinity laws cut 15%, and we advise 11.25%.
TRIMMED = replace(
    THROTTLED,
    static_head_m=0,
    curve=CURVE,
    control="throttle",
    peak_flow_m3h=153,
    duty_points=(DutyRecord(hours=6000, flow_m3h=153),),
    trim_quote=1000,
    **dict.fromkeys(("vfd_struck", "pump_struck", "motor_struck"), "No"),
)


def short(*records, **options):
    return render(*records, content="standard", **options).pdf


def first_things(pdf):
    return re.findall(r"\b[1-9] (\S+): ", pages(pdf)[0])


def test_a_free_fix_is_among_the_first_three_but_hides_no_large_gain():
    bought = [replace(WORN, tag=f"B{n}", pump_quote=10_000 + n) for n in range(3)]
    free = [replace(WORKED_EXAMPLE, tag=f"F{n}", target_hours=1000 + n) for n in range(3)]
    assert first_things(short(*bought, free[0])) == ["F0", "B0", "B1"]
    assert first_things(short(*bought, *free)) == ["F0", "F1", "B0"]


def test_with_nothing_ready_the_largest_saving_comes_first():
    def listed(tag, kw):
        motor = replace(WORKED_EXAMPLE.motor, rated_kw=kw, efficiency_pct=85)
        return replace(
            WORKED_EXAMPLE, tag=tag, application="well", motor=motor, duty_points=(DutyRecord(),)
        )

    assert first_things(short(listed("Small", 11), listed("Large", 110))) == ["Large", "Small"]


def test_each_recommendation_is_one_page_with_its_photo_and_its_day():
    key, day = ("North", "P-2"), date(2025, 1, 2)
    other = replace(WORN, tag="P-3", pump_quote=11_000)
    pdf = short(WORN, other, photos={key: picture(kind="JPEG")}, surveyed_on={key: day})
    assert_well_set(pdf)
    marked, document = bookmarks(pdf), pypdfium2.PdfDocument(pdf)
    first, second, after = (marked[each] for each in ("1. P-2", "2. P-3", "The pumps"))
    assert (second, after) == (first + 1, first + 2)
    images = [pypdfium2.raw.FPDF_PAGEOBJ_IMAGE]
    assert [len(list(document[n - 1].get_objects(images))) for n in (first, second)] == [1, 0]
    assert ["2 January 2025" in page for page in pages(pdf)[first - 1 : second]] == [True, False]


def test_its_page_has_before_and_after_what_to_buy_and_how_to_verify():
    # 48 and 37.5 hp ÷ 0.954 × 0.7457 are 37.5 and 29.3 kW.
    pdf = short(WORN)
    rows, page = lines(pdf, bookmarks(pdf)["1. P-2"]), chapter(pdf, "1. P-2")
    for row in (
        *("Pump efficiency 62.5% 80.0%", "Power 37.5 kW 29.3 kW"),
        *("Energy a year 225,000 kWh 176,000 kWh", "Cost a year $22,500 $17,600"),
    ):
        assert any(each.startswith(row) for each in rows), row
    assert "Gain over 10 years $32,000" in page
    assert re.search(r"Buy or do .*990 gpm at 120 ft.* It keeps .*990 gpm", page)
    assert re.search(r"To confirm .*kW reading.* Verify it .*29\.3 kW.* 37\.5 kW", page)


@pytest.mark.parametrize(
    ("diameter_mm", "units", "size"),
    # 88.75% of 254 mm is 225.4 mm or 8.875 in, and a cut is rounded to leave more.
    [(254, "si", "226 mm"), (254, "us", "8.88 in"), (None, "si", "88.8%")],
)
def test_a_trim_is_given_as_a_size_where_todays_is_known(diameter_mm, units, size):
    pdf = short(replace(TRIMMED, impeller_diameter_mm=diameter_mm), units=units)
    page = chapter(pdf, f"1. {TRIMMED.tag}")
    assert f"Buy or do Trim the impeller to {size}" in page
    assert "Trimmed" in page and "After" in page
    assert re.search(r"It keeps .* peak is (153 m³/h|674 gpm)", page)


@pytest.mark.parametrize(
    ("given", "source"),
    [
        ({}, "Spot reading"),
        ({"figures_from": "log"}, "Logged"),
        ({"figures_from": "short_log"}, "Short log"),
        ({"metered_kwh": 225_000}, "Metered"),
    ],
)
def test_a_spot_reading_is_told_from_a_log(given, source):
    read = replace(WORN.duty_points[0], measured_kw=37.5, pump_efficiency_pct=None)
    pdf = short(replace(WORN, duty_points=(read,), **given))
    assert f"{source}: 1 pump, 100%" in chapter(pdf, "About this audit")
    assert f"{source}: " in chapter(pdf, "1. P-2")


def test_what_a_valve_wastes_is_not_counted_as_needed():
    # 153 m³/h needs 30 × 0.85² = 21.7 m, where the curve gives 31.4.
    said = chapter(short(TRIMMED), "Where the energy goes")
    needed, valve = (int(re.search(rf"{name} (\d+)%", said)[1]) for name in ("Needed", "Valve"))
    assert valve / (needed + valve) == pytest.approx(1 - 21.7 / 31.4, abs=0.015)


def test_a_metric_report_of_a_us_site_has_metric_titles_and_no_false_digits():
    gauged = replace(WORKED_EXAMPLE.duty_points[0], head_m=None)
    gauged = replace(gauged, suction_kpa=5 * KPA_PER_PSI, discharge_kpa=48 * KPA_PER_PSI)
    pdf = render(WORN, replace(WORKED_EXAMPLE, duty_points=(gauged,)), units="si").pdf
    assert "a new pump for 225 m³/h at 36.6 m" in pages(pdf)[0]
    assert not re.search(r"\d (gpm|ft)\b", text(pdf).partition("net present value")[0])
    assert "0.345 bar" in text(pdf) and "0.34474 bar" not in text(pdf)


def test_the_body_has_none_of_our_own_words():
    said = text(short(WORN, TRIMMED, replace(WORKED_EXAMPLE, duty_points=(DutyRecord(),))))
    assert not re.search(r"Enter |engine version|library|\b[Ff]irm\b", said)
    assert not re.search("NPV|SIR", said.partition("net present value")[0])


def test_a_long_name_of_a_duty_is_never_cut_in_a_chart():
    name = "HL-1 + HL-2 + HL-3 (1)"
    duties = DutyRecord(name, 1000, 60), DutyRecord("Night", 1000, 170)
    plot = pump_plot(assess(replace(TRIMMED, duty_points=duties)))
    written = labels(curve_chart(plot, Display("si")))
    assert name in written and not any("…" in each for each in written)
