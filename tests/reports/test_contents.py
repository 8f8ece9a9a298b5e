"""What a report says, read back from the PDF."""

import re
from dataclasses import replace
from datetime import date
from io import BytesIO

import pdfplumber
import pypdfium2
import pytest
from pytest import approx

from pumps.engine.inputs.records import DutyRecord, MotorRecord, PumpRecord
from pumps.reports.options import Issue
from tests.examples import CURVE, FT, GPM, HP, SI, THROTTLED, US, WASTEFUL, WORKED_EXAMPLE
from tests.reports.reading import bookmarks, chapter, lines, pages, render, text

# WASTEFUL with only its pump to improve: 30 hp / 0.625 and / 0.80, each / 0.954 × 0.7457 × 6,000 h,
# are 225,117 and 175,873 kWh. So it saves 49,244 kWh and 4,924 USD a year for 10,000 USD: a payback
# of 2.0 years, and an NPV of 4,924.43 × 8.5302 − 10,000 = 32,006 USD.
WORN = replace(WASTEFUL, motor=MotorRecord(efficiency_pct=95.4))
NO_HOURS = replace(
    WORKED_EXAMPLE, tag="P-9", duty_points=(replace(WORKED_EXAMPLE.duty_points[0], hours=None),)
)
CHAPTERS = [
    "About this audit",
    "Where the energy goes",
    "The plan",
    "Recommendations",
    "The pumps",
    "Appendix: method",
    "Appendix: pump sheets",
    "Glossary",
]


@pytest.fixture(scope="module")
def pdf():
    return render(WORKED_EXAMPLE, WORN, NO_HOURS).pdf


def test_page_1_gives_today_the_plan_a_chart_and_what_to_do(pdf):
    summary = pages(pdf)[0]
    assert re.search(r"2 of 3 pumps use about 236,000 kWh .* about \$23,600", summary)
    assert re.search(r"saves \$4,900 a year and 21% .* costs \$10,000, .* 2\.0 years", summary)
    assert "Left after the fixes Ready" in summary
    assert "1 P-2: fit a new pump" in summary
    assert "The totals leave out 1 pump. For P-9, find the running hours." in summary


def test_contents_and_bookmarks_lead_to_each_chapter(pdf):
    marked, read = bookmarks(pdf), pages(pdf)
    assert [title for title in marked if "P-" not in title] == ["Summary", "Contents", *CHAPTERS]
    assert lines(pdf, 2)[2:10] == [f"{title} {marked[title]}" for title in CHAPTERS]
    for title in marked.keys() - {"Summary", "Recommendations", "Appendix: pump sheets"}:
        assert title in read[marked[title] - 1]


def test_the_ranking_gives_each_pump_and_the_page_of_its_sheet(pdf):
    marked = bookmarks(pdf)
    rows = lines(pdf, marked["The pumps"])
    assert f"1 P-2 Design figures 225,117 22,512 49,200 – {marked['P-2']}" in rows
    assert f"2 P-1 Design figures 10,916 1,092 Ample {marked['P-1']}" in rows
    assert f"P-9 No running hours 5.46 Design figures Ample {marked['P-9']}" in rows
    assert "Total 236,033 23,603 49,200" in rows


def test_a_sheet_shows_the_working_of_the_worked_example(pdf):
    sheet = pages(pdf)[bookmarks(pdf)["P-1"] - 1]
    assert "200 gpm × 100 ft × 1 ÷ 3,960 5.05 hp" in sheet
    assert "Energy a year 10,916 kWh" in sheet
    assert "Motor check Ample Ratio 1.28" in sheet
    assert "Service factor is not given: taken as 1.15." in sheet


def test_the_energy_is_traced_from_the_meter_to_the_fluid():
    # Of 10,916 kWh the motor loses 8%, and the pump 25% of the other 92%.
    said = text(render(WORKED_EXAMPLE, sheets=0).pdf)
    assert "Delivered 69% Pump 23% Motor 8%" in said


def test_each_page_after_the_first_is_headed_numbered_and_marked_as_a_draft(pdf):
    cover, *rest = pages(pdf)
    assert "DRAFT: not issued" in cover
    for number, page in enumerate(rest, 2):
        assert "Pump energy audit: North" in page
        assert page.endswith(f"DRAFT Page {number} of {len(rest) + 1}")


def test_the_document_has_a_title_a_language_and_one_embedded_typeface(pdf):
    with pdfplumber.open(BytesIO(pdf)) as document:
        assert document.metadata["Title"] == "Pump energy audit: North"
        assert document.doc.catalog["Lang"] == b"en"
    assert set(re.findall(rb"/BaseFont /(?:[A-Z]{6}\+)?([A-Za-z]+)", pdf)) == {b"FiraGO"}


def test_an_issued_report_has_its_number_and_a_place_to_sign():
    issue = Issue("A-0007-R2", "auditor-1", "A-0007", "Hours corrected")
    pdf = render(WORKED_EXAMPLE, issue=issue, dated=date(2025, 3, 4)).pdf
    said = text(pdf)
    assert "DRAFT" not in said
    assert "Audit A-0007-R2 · 4 March 2025" in said
    assert "Supersedes A-0007 Reason for revision Hours corrected" in said
    assert "Auditor’s signature" in chapter(pdf, "About this audit")


def test_the_survey_and_the_auditors_own_words_are_set():
    details = {"client": "Water Board", "firm": "Audit Ltd", "scope": "Wells", "remarks": "Dry"}
    days = {"survey_start": date(2025, 1, 2), "survey_end": date(2025, 1, 9)}
    pdf = render(WORKED_EXAMPLE, **details, **days, instruments="Clamp meter").pdf
    about = chapter(pdf, "About this audit")
    assert "Water Board" in pages(pdf)[0]
    assert "Client Water Board Auditor Audit Ltd" in about
    assert "2 January 2025 to 9 January 2025 (8 days) Instruments Clamp meter" in about
    assert "Scope Wells Remarks Dry" in about


def test_a_standard_report_leaves_out_the_sheets():
    pdf = render(WORKED_EXAMPLE, WORN, NO_HOURS, content="standard").pdf
    assert list(bookmarks(pdf))[-2:] == ["Appendix: method", "Glossary"]


def test_a_summary_has_no_chapters_or_sheets():
    pdf = render(WORKED_EXAMPLE, WORN, content="summary").pdf
    assert list(bookmarks(pdf)) == ["Summary", "About this audit"]


def test_sheets_for_the_top_pumps_leave_the_rest_ranked():
    pdf = render(WORKED_EXAMPLE, WORN, sheets=1).pdf
    assert list(bookmarks(pdf))[-3:] == ["Appendix: pump sheets", "P-2", "Glossary"]
    assert "2 P-1 Design figures 10,916 1,092 Ample" in lines(pdf, bookmarks(pdf)["The pumps"])


@pytest.mark.parametrize(
    ("record", "paper", "size"),
    [
        (WORKED_EXAMPLE, "", (612, 792)),
        (WORKED_EXAMPLE, "a4", (595.3, 841.9)),
        (THROTTLED, "", (595.3, 841.9)),
        (THROTTLED, "letter", (612, 792)),
    ],
)
def test_paper_follows_the_units_unless_it_is_chosen(record, paper, size):
    pdf = render(record, paper=paper, content="summary").pdf
    assert pypdfium2.PdfDocument(pdf).get_page_size(0) == approx(size, abs=0.1)


def test_other_units_change_how_figures_look_and_no_result():
    said = text(render(WORKED_EXAMPLE, units="si").pdf)
    assert "Flow 45.4 m³/h Head 30.48 m" in said
    assert "Energy a year 10,916 kWh" in said


def test_currencies_are_never_added():
    # 225,117 kWh at 0.10 USD; in SI, water is 0.18% heavier, so 225,519 kWh at 0.20 EUR.
    summary = pages(render(WORN, replace(WORN, site=SI), content="summary").pdf)[0]
    assert "€45,100" in summary and "$22,500" in summary
    assert "costs €10,000 plus $10,000" in summary


def test_with_no_tariff_no_cost_is_made_up():
    said = pages(render(replace(WORN, site=replace(US, tariff_per_kwh=None))).pdf)[0]
    assert "would save 49,200 kWh" in said
    assert "$" not in said


def test_a_cost_that_a_rebate_has_lowered_says_so():
    said = text(render(replace(WORN, pump_rebate=2_500), content="summary").pdf)
    assert re.search(r"\$7,500 after rebates.* 1\.5 years", said)


def test_a_measure_that_does_not_pay_is_kept_out_of_the_plan():
    # 4,924.43 × 8.5302 − 50,000 = −7,994.
    pdf = render(replace(WORN, pump_quote=50_000)).pdf
    assert "no fix pays for itself" in pages(pdf)[0]
    assert "The plan" not in bookmarks(pdf)
    assert "50,000 10 -7,990" in chapter(pdf, "Not recommended")


def test_hours_that_a_whole_fleet_shares_are_questioned():
    fleet = [replace(WORKED_EXAMPLE, tag=f"P-{number}") for number in range(10)]
    doubt = "pumps are all taken to run 2,000 hours a year"
    assert f"10 {doubt}" in text(render(*fleet, content="summary").pdf)
    assert doubt not in text(render(*fleet[:9], content="summary").pdf)


def test_a_fleet_without_hours_is_listed_by_power():
    fleet = [replace(NO_HOURS, tag=tag) for tag in "ABCD"]
    large = DutyRecord(flow_m3h=400 * GPM, head_m=100 * FT, pump_efficiency_pct=75)
    fleet.append(
        PumpRecord("E", site=US, motor=MotorRecord(efficiency_pct=92), duty_points=(large,))
    )
    pdf = render(*fleet, sheets=0).pdf
    assert "For 5 pumps, find the running hours" in pages(pdf)[0]
    assert re.search(r"E No running hours 10\.9 .* A No running hours 5\.46", text(pdf))
    assert not bookmarks(pdf).keys() & {"The plan", "Findings"}


def test_an_overload_that_rests_on_estimates_is_to_be_confirmed():
    duty = DutyRecord(hours=100, flow_m3h=200 * GPM, head_m=100 * FT)
    small = PumpRecord("P-5", site=US, motor=MotorRecord(rated_kw=3 * HP), duty_points=(duty,))
    said = text(render(small, content="summary").pdf)
    assert "Take a kW reading of P-5: on an assumed efficiency, the motor would be" in said
    assert "look at P-5 now" not in said


def test_a_sheet_has_the_curve_and_its_chart():
    said = text(render(replace(THROTTLED, curve=CURVE), content="sheets").pdf)
    assert "135 32.2 70 180 30 75" in said
    assert "The pump on its system Head (m)" in said
