"""The advice that the PDF and the terminal give: firm or not, in steps, and for groups."""

import csv
import json
import re
from dataclasses import replace
from io import StringIO

import pytest
from django.core.management.base import OutputWrapper
from pytest import approx

from pumps.engine.assess import assess
from pumps.engine.explain.comparison import Edit, compare
from pumps.engine.explain.snapshot import snapshot
from pumps.engine.fleet import rank
from pumps.engine.inputs.groups import joined
from pumps.engine.inputs.records import CandidatePump, CurvePoint, DutyRecord, MotorRecord
from pumps.engine.inputs.tariffs import Rates, TariffRecord, one_price
from pumps.engine.inputs.typical import with_guessed_hours
from pumps.engine.inputs.units import Display
from pumps.management.output import print_ranking
from tests.engine.groups.stations import main, member
from tests.examples import FT, GPM, HP, US, WASTEFUL, WORKED_EXAMPLE
from tests.reports.reading import assert_well_set, bookmarks, chapter, lines, pages, render, text
from tests.reports.test_contents import NO_HOURS, WORN
from tests.system.released import RELEASE

# WORN, but for its hours: it saves 49,244 kWh and 4,924 USD a year for 10,000 USD.
GUESSED = with_guessed_hours(
    replace(WORN, tag="P-G", duty_points=(replace(WORN.duty_points[0], hours=None),)), 6000
)


def short(*records, **options):
    return render(*records, content="standard", **options).pdf


def printed(*records, output_format="table", **options):
    out = StringIO()
    print_ranking(map(assess, records), "kwh", output_format, OutputWrapper(out), **options)
    return " ".join(out.getvalue().split()) if output_format == "table" else out.getvalue()


def frozen(*records, with_questions=False):
    return snapshot(records[0].site, rank(map(assess, records)), with_questions)


def test_a_saving_with_a_question_stays_out_of_the_headlines_and_the_plan():
    pdf = short(WORN, GUESSED)
    summary, said = pages(pdf)[0], text(pdf)
    assert re.search(r"work on 1 pump\. It saves \$4,900 .* costs \$10,000", summary)
    assert "Ready: savings a year $4,900" in summary
    assert "2 P-G: how many hours a year does it run?" in summary
    assert "The hours of P-G are a guess" in summary
    assert "P-G How many hours a year does it run?" in said
    assert "hours guessed" in said
    assert "of which 49,200 kWh is sure" in printed(WORN, GUESSED)
    assert "Questions to settle P-G, North How many hours" in printed(WORN, GUESSED)


def test_an_option_adds_the_rest_and_the_report_says_so():
    pdf = short(WORN, GUESSED, with_questions=True)
    assert re.search(r"saves \$9,800 .* costs \$20,000.* checked first", pages(pdf)[0])
    assert "To confirm • How many hours a year does it run?" in text(pdf)
    assert "Check first" not in bookmarks(pdf)
    assert "P-G, North How many" not in printed(WORN, GUESSED, with_questions=True)


def test_the_csv_has_firm_savings_questions_and_one_purchase():
    guessed, worn = sorted(
        csv.DictReader(StringIO(printed(WORN, GUESSED, output_format="csv"))),
        key=lambda row: row["tag"] != "P-G",
    )
    assert (guessed["firm_savings_kwh"], guessed["questions"]) == ("0", "service hours")
    assert (guessed["hours_are_guessed"], guessed["recommended_cost"]) == ("yes", "")
    assert float(worn["recommended_savings_kwh"]) == approx(49_244, abs=1)
    assert worn["recommended_cost"] == "10000"


def test_steps_show_that_a_cheap_one_gives_most_of_a_package():
    # A quarter of the hours save 56,279 kWh, and the new pump then 49,244 × 0.75 = 36,933 more.
    record = replace(WORN, target_hours=4500, hours_quote=500)
    pdf = short(record)
    for page in (pages(pdf)[0], chapter(pdf, "1. P-2")):
        assert re.search(r"costs \$500, and gives 60% .* run 4,500 hours", page)
    assert "Step 2, +$10,000 for +36,933 kWh" in printed(record)


def test_a_struck_measure_is_printed_with_the_auditors_reason():
    record = replace(WORN, pump_struck="The <works> close next year.")
    said = text(render(record).pdf)
    assert "Ruled out Why P-2 Better pump The <works> close next year." in said
    assert "Better pump: Not for us: The <works> close next year." in said
    assert "We recommend" not in said
    assert "Better pump: The <works> close next year." in printed(record)


def test_a_measure_with_no_price_shows_the_price_at_which_it_repays():
    # 4,924.43 × 8.5302.
    record = replace(WORN, pump_quote=None, site=replace(US, cost_book={}))
    assert "pays back at any price up to $42,006" in printed(record)
    assert "any price up to $42,000" in pages(short(record))[0]
    assert "pays up to 42,000" in text(short(record))


def test_candidate_pumps_stand_side_by_side_with_why_one_does_not_serve():
    def offer(name, head_ft):
        points = ((500, 1.2, 60), (990, 1, 75), (1300, 0.8, 70))
        curve = tuple(CurvePoint(q * GPM, head_ft * h * FT, e) for q, h, e in points)
        return CandidatePump(name, 8000, curve)

    pdf = short(replace(WORN, candidate_pumps=(offer("Fits", 120), offer("Weak", 90))))
    rows = lines(pdf, *(n for n, page in enumerate(pages(pdf), 1) if "Installed and" in page))
    assert "Installed 120 62.5 225,117" in rows
    # 225,117 × 62.5 ÷ 75.
    assert any(row.startswith("Fits 120 75.0 187,597 37,519 8,000 2.1") for row in rows)
    assert "Its curve does not reach 990 gpm at 120 ft." in text(pdf)


def test_behind_a_slowed_vfd_the_motor_is_checked_by_torque():
    # 6.734 hp at 80% speed takes the torque of 8.418 hp, and 7.5 × 1.15 ÷ 8.418 = 1.02.
    duty = replace(WORKED_EXAMPLE.duty_points[0], speed_pct=80)
    assert "1.02 by torque" in text(
        render(replace(WORKED_EXAMPLE, vfd=True, duty_points=(duty,))).pdf
    )


def test_an_untested_pump_is_a_lead_and_its_new_inputs_are_listed():
    well = replace(
        NO_HOURS,
        application="well",
        location="Field 3",
        motor=MotorRecord(rated_kw=50 * HP, efficiency_pct=93),
        duty_points=(DutyRecord(hours=2000),),
    )
    said = text(render(well).pdf)
    assert "Service Well" in said
    assert "Location Field 3" in said
    assert "To measure: power, flow and head" in printed(well)


def test_pumping_at_the_cheap_hours_saves_money_and_no_energy():
    day = ((0,) * 12 + (1,) * 12,) * 12
    tariff = TariffRecord(
        name="Two prices", energy=Rates((one_price(0.1), one_price(0.2)), day, day)
    )
    site = replace(US, tariff_per_kwh=None, tariff=tariff)
    untimed = replace(WORKED_EXAMPLE, site=site, application="well", storage_m3=1e5)
    well = replace(untimed, duty_points=(replace(untimed.duty_points[0], run_times="any time"),))
    said = text(render(well).pdf)
    # Half of 10,916 kWh costs 0.10 USD less.
    assert re.search(r"Saves a year \$5(46|50) .{,10} no energy", said)
    assert "2,000 hours at $0.10 per kWh (1,000 today)" in said
    assert "The tariff “Two prices”." in said
    assert "cheap hours (every day, midnight to noon). Saves 0 kWh and $546" in printed(well)
    assert "at what times does it run today?" in pages(short(untimed))[0]
    edits = compare(frozen(WORKED_EXAMPLE), frozen(well), Display("us")).settings
    assert Edit("Tariff", "none", "Two prices") in edits


@pytest.fixture(scope="module")
def station():
    """Two pumps on one valve, where one would do.

    At 40 m³/h each makes 38.4 m at 51.2%: 8.175 kW. One alone makes 80 m³/h at 33.6 m and 76.8%:
    9.5375 kW. So for 2,000 hours they use 32,700 kWh, and one would save 13,625.
    """
    duty = DutyRecord("Low", 2000, 40, 38.4)
    struck = dict.fromkeys(("vfd_struck", "trim_struck", "pump_struck"), "No")
    pumps = [member(tag, duty, control="throttle", **struck) for tag in "AB"]
    return joined(pumps, {(pumps[0].site.name, "Main"): main()})


def test_a_groups_measure_counts_once_and_its_operators_get_a_table(station):
    pdf = render(*station).pdf
    summary, said, page = pages(pdf)[0], text(pdf), chapter(pdf, "1. Main, as a group")
    assert_well_set(short(*station))
    assert re.search(r"2 pumps use about 32,700 kWh .* 42% of the energy", summary)
    assert "Main, as a group: stop B, except at higher flows" in summary
    assert "32,700 kWh 19,100 kWh" in page and "The operator’s table" in page
    assert re.search(r"A and B 16\.[34] A at 100% 9\.54", said)
    assert "The operator’s table" in said
    assert "A and B at 100%, throttled" in said
    assert said.count("This pump’s share of the saving is 6,81") == 2


def test_a_line_up_that_is_struck_out_gets_no_operators_table(station):
    pumps = [replace(each, in_group=None, staging_struck="Fire code") for each in station]
    struck = joined(pumps, {(pumps[0].site.name, "Main"): main()})
    said = text(render(*struck).pdf)
    assert "Fire code" in said and "operator’s table" not in said
    assert "at 100%" not in said + printed(*struck)


def test_groups_of_which_too_little_is_known_get_no_appendix():
    pumps = [replace(WORKED_EXAMPLE, tag=f"{g}{n}", group=g) for g in "XY" for n in (1, 2)]
    assert "Appendix: groups of pumps" not in bookmarks(render(*joined(pumps, {})).pdf)


def test_the_terminal_lists_a_group_once(station):
    said = printed(*station)
    assert "of which 13,600 kWh is sure" in said
    assert said.count("Stop B, except at higher flows. Saves 13,625 kWh") == 2
    assert "run A and B at 100%, throttled." in said
    (group,) = json.loads(printed(*station, output_format="json"))["groups"]
    assert group["savings_kwh"] == approx(13_625, abs=1)
    rows = csv.DictReader(StringIO(printed(*station, output_format="csv")))
    assert sum(float(row["recommended_savings_kwh"]) for row in rows) == approx(13_625, abs=1)


def test_a_comparison_shows_a_groups_edits_answered_questions_and_candidates(station):
    higher = joined(station, {(station[0].site.name, "Main"): main(static=12)})
    before = frozen(*station)
    assert "in_group" not in before["inputs"][0]
    edits = compare(before, frozen(*higher), Display("si")).settings
    assert edits == [Edit("Group Main: Static head", "10 m", "12 m")]

    points = ((500, 140, 60), (990, 120, 80), (1300, 95, 70))
    offer = CandidatePump("X", 900, tuple(CurvePoint(q * GPM, h * FT, e) for q, h, e in points))
    answered = replace(GUESSED, guessed_hours=None, candidate_pumps=(offer,))
    (pump,) = compare(frozen(GUESSED), frozen(answered), Display("us")).pumps
    assert pump.firm_savings_kwh == (0, approx(49_244, abs=1))
    assert Edit("Hours", "a guess", "as given") in pump.edits
    assert Edit("Candidate pump X: Curve", "none", "3 points") in pump.edits


def test_a_snapshot_of_release_1_still_compares():
    old = json.loads((RELEASE / "snapshot.json").read_text())
    comparison = compare(old, frozen(WASTEFUL), Display("us"))
    assert comparison.totals["Sure savings (kWh)"].before is None
    assert comparison.totals["Energy a year (kWh)"].before == old["results"]["totals"]["annual_kwh"]
    assert Edit("The plan counts", "all savings", "ready savings only") in comparison.settings
    assert compare(old, old, Display("us")).pumps == []


def test_page_one_does_not_both_count_a_standby_and_leave_it_out():
    standby = replace(NO_HOURS, tag="P-S", role="standby")
    summary = " ".join(pages(short(WORN, NO_HOURS, standby))[0].split())
    assert "2 of 3 pumps use" in summary and "The totals leave out 1 pump." in summary
    assert "taken to use nothing: P-S" in summary
