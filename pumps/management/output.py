"""Prints a ranked fleet, for `audit` and `rank`."""

import codecs
import json
import shutil
import zlib
from argparse import ArgumentParser
from collections.abc import Callable, Iterable, Sequence
from itertools import chain, compress
from typing import Any

from django.core.management.base import OutputWrapper

from pumps.engine.assessment.measure_results import GRADES
from pumps.engine.assessment.results import PumpAssessment
from pumps.engine.explain import documents
from pumps.engine.fleet import RANKINGS, Totals, rank_as
from pumps.engine.inputs.fields import SI
from pumps.engine.inputs.next_steps import NEXT_STEPS, NextStep
from pumps.engine.prospects import grade
from pumps.files.formats.csv_output import csv_chunks
from pumps.management.advice import FleetAdvice, printable
from pumps.management.table import table_lines
from pumps.text import (
    UNKNOWN,
    about,
    counted,
    in_proportion,
    money,
    rough,
    span,
    to_range,
    with_unit,
)

# Nobody reads more than this in a terminal.
MOST_TABLE_ROWS = 2000
_CSV_FIGURES = (
    *("basis", "annual_kwh", "annual_range_kwh", "annual_cost", "savings_kwh"),
    *("savings_range_kwh", "savings_cost", "payback_years", "npv"),
)
_CSV_FIRM = ("firm_savings_kwh", "firm_savings_range_kwh", "firm_savings_cost")
# Of one purchase: the recommended one, or the pump's share of its group's.
_CSV_RECOMMENDED = ("title", "savings_kwh", "savings_cost", "cost", "payback_years", "npv")
_CSV_LIKELY = ("annual_low_kwh", "annual_high_kwh", "likely_savings_kwh", "likely_savings_cost")

# Each column's title, and whether it holds figures.
_TABLE_TITLES = {
    **dict.fromkeys(("Site", "Tag"), False),
    **dict.fromkeys(("kWh a year", "Range", "Cost a year", "Likely saving\n(kWh)"), True),
    **dict.fromkeys(("Grade", "Next step", "Findings"), False),
}
_Rows = Sequence[tuple[int | None, Any]]


def add_ranking_options(parser: ArgumentParser) -> None:
    parser.add_argument("--by", choices=RANKINGS, default="kwh", help="what to rank by")
    parser.add_argument("--format", choices=("table", "csv", "json"), default="table")
    add_questions_option(parser)


def add_questions_option(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--with-questions", action="store_true", help="also recommend fixes to check first"
    )


def add_full_option(parser: Any) -> None:
    """`parser` may be a group of options."""
    parser.add_argument(
        "--full", action="store_true", help="add every pump's sheet and working to the PDF"
    )


def print_ranking(
    pumps: Iterable[PumpAssessment],
    by: str,
    output_format: str,
    out: OutputWrapper,
    with_questions: bool = False,
) -> None:
    row, write = _FORMATS[output_format]
    total, advice = Totals(), FleetAdvice(with_questions=with_questions)
    groups: dict[tuple[str, str], str] = {}

    def keep(pump: PumpAssessment) -> Any:
        total.add(pump)
        if output_format == "json" and pump.group:
            key = pump.record.site.name, pump.record.group
            groups[key] = groups.get(key) or json.dumps(
                documents.GroupResult.of(pump.group), allow_nan=False
            )
        elif output_format == "table":
            advice.add(pump)
        elif output_format == "csv":
            return row(pump) + _csv_recommended(pump, with_questions) + _csv_likely(pump)
        return row(pump)

    ranking = rank_as(pumps, by, keep)
    write(ranking, total, out)
    if output_format == "json":
        out.write(f'"groups": [{", ".join(groups[key] for key in sorted(groups))}]}}')
    for line in advice.lines(min(_width(out), 120)):
        out.write(line)


def _width(out: OutputWrapper) -> int:
    return shutil.get_terminal_size().columns if out.isatty() else 200


def _json_row(pump: PumpAssessment) -> bytes:
    """A pump's JSON without its rank and opening brace, compressed until the fleet is sorted."""
    document = documents.pump_document(pump)
    del document["rank"]
    return zlib.compress(json.dumps(document, allow_nan=False)[1:].encode(), 1)


def _print_json(ranking: _Rows, total: Totals, out: OutputWrapper) -> None:
    """The groups follow, and close the document."""
    out.write('{"pumps": [')
    for place, (number, packed) in enumerate(ranking, 1):
        line = f'{{"rank": {json.dumps(number)}, {zlib.decompress(packed).decode()}'
        out.write(line + ("," if place < len(ranking) else ""))
    out.write(f'], "totals": {json.dumps(documents.Totals.of(total))},')


def _csv_row(pump: PumpAssessment) -> list[Any]:
    site, check, size = pump.record.site, pump.motor_check, pump.recommended_motor
    return [
        *(site.name, pump.record.tag, site.currency),
        *(getattr(pump, name) for name in _CSV_FIGURES),
        *(size and str(size), check and check.ratio, check and check.verdict),
        " ".join(finding.code for finding in pump.findings),
        *(getattr(pump, name) for name in _CSV_FIRM),
        " ".join(question.code for question in pump.questions),
        "yes" if pump.hours_are_guessed else "no",
        " ".join(dict.fromkeys(each.kind for each in pump.skipped if each.is_struck)),
        pump.record.group,
    ]


def _csv_recommended(pump: PumpAssessment, with_questions: bool) -> list[Any]:
    option = pump.share_of(pump.advice.planned(with_questions))
    return [getattr(option, name, None) for name in _CSV_RECOMMENDED]


def _csv_likely(pump: PumpAssessment) -> list[Any]:
    return [*(getattr(pump, name) for name in _CSV_LIKELY), grade(pump), pump.first_step.value]


def _print_csv(ranking: _Rows, total: Totals, out: OutputWrapper) -> None:
    motor = ["recommended_motor", "motor_ratio", "motor_verdict"]
    header = ["rank", "site", "tag", "currency", *_CSV_FIGURES, *motor, "findings"]
    header += [*_CSV_FIRM, "questions", "hours_are_guessed", "struck", "group"]
    header += [f"recommended_{name}" for name in _CSV_RECOMMENDED]
    header += [*_CSV_LIKELY, "grade", "next_step"]
    rows: Iterable[list[Any]] = chain([header], ([number, *row] for number, row in ranking))
    for text in codecs.iterdecode(csv_chunks(rows), "utf-8-sig"):
        out.write(text.replace("\r\n", "\n"), ending="")


def _next_step(pump: PumpAssessment) -> str:
    step, work = pump.first_step, pump.advice.main
    if step is NextStep.CHECK:
        return pump.findings[0].title
    if work and step in (NextStep.DO, NextStep.LEAD):
        return work.title
    asked = (each.ask for each in pump.questions if each.code == pump.advice.question)
    return next(asked, NEXT_STEPS[step]) if step is NextStep.ASK else NEXT_STEPS[step]


def _table_row(pump: PumpAssessment) -> list[str]:
    record, is_guess = pump.record, pump.hours_are_typical

    def kwh(value: float | None) -> str:
        return rough(round(value)) if value and is_guess else SI.number(value, "energy")

    ends = span(pump.annual_low_kwh or 0, pump.annual_high_kwh or 0) if pump.annual_kwh else ""
    cost = pump.annual_cost
    return [
        printable(record.site.name),
        printable(record.tag),
        kwh(pump.annual_kwh),
        ends,
        money(float(f"{cost:.2g}") if cost and is_guess else cost, record.site.currency),
        kwh(pump.likely_savings_kwh),
        GRADES.get(grade(pump), ""),
        printable(_next_step(pump)),
        "; ".join(each.title for each in pump.findings if not each.code.startswith("missing_")),
    ]


def _print_table(ranking: _Rows, total: Totals, out: OutputWrapper) -> None:
    if not ranking:
        out.write("There are no pumps yet. `import_fleet FILE` stores a list.")
        return
    has_sites = len({row[0] for _, row in ranking}) > 1
    shown = [has_sites or place > 0 for place in range(len(_TABLE_TITLES))]
    shown[-1] = any(row[-1] for _, row in ranking)
    columns = {"#": True} | dict(compress(_TABLE_TITLES.items(), shown))
    rows = [
        [str(number or UNKNOWN), *compress(row, shown)] for number, row in ranking[:MOST_TABLE_ROWS]
    ]
    out.write("\n".join(table_lines([*columns], rows, [*columns.values()], _width(out))))
    if len(ranking) > MOST_TABLE_ROWS:
        out.write(f"… and {len(ranking) - MOST_TABLE_ROWS:,} more: use --format csv for all.")
    out.write("")
    if not total.ranked:
        out.write(f"No annual figure yet, for {counted(total.pumps, 'pump')}.")
        return
    kwh, spread = total.annual_kwh, total.annual_range_kwh
    costs = "".join(
        f", {with_unit(in_proportion(cost, kwh, spread), currency)}"
        for currency, cost in total.annual_cost.items()
    )
    out.write(
        f"{total.ranked:,} of {total.pumps:,} pumps have a figure: {to_range(kwh, spread)} kWh "
        f"({span(total.annual_low_kwh, total.annual_high_kwh)}){costs} a year."
    )
    likely, sure = total.likely_savings_kwh, total.firm_savings_kwh
    if sure:
        out.write(
            f"Likely savings: {about(likely, 'kWh')} a year, of which {about(sure, 'kWh')} is sure."
        )
    elif likely:
        out.write(f"Likely savings: {rough(round(likely))} kWh a year, of which none is sure yet.")
    if total.with_guessed_hours:
        out.write(f"Hours are a guess for {counted(total.with_guessed_hours, 'pump')}.")


_FORMATS: dict[str, tuple[Callable[[PumpAssessment], Any], Callable[..., None]]] = {
    "table": (_table_row, _print_table),
    "csv": (_csv_row, _print_csv),
    "json": (_json_row, _print_json),
}
