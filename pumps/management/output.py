"""Prints a ranked fleet, for `audit` and `rank`."""

import codecs
import json
import shutil
import zlib
from argparse import ArgumentParser
from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from typing import Any

from django.core.management.base import OutputWrapper

from pumps.engine.assessment.results import PumpAssessment
from pumps.engine.explain import documents
from pumps.engine.explain.documents import pump_document
from pumps.engine.fleet import RANKINGS, Totals, rank_as
from pumps.engine.inputs.fields import SI
from pumps.files.export.writers import csv_chunks
from pumps.management.advice import FleetAdvice, printable
from pumps.text import UNKNOWN, counted, money

# rich lays out about 1,000 rows a second, and nobody reads more than this in a terminal.
MOST_TABLE_ROWS = 2000
_CSV_FIGURES = (
    *("basis", "annual_kwh", "annual_range_kwh", "annual_cost", "savings_kwh"),
    *("savings_range_kwh", "savings_cost", "payback_years", "npv"),
)
_CSV_FIRM = ("firm_savings_kwh", "firm_savings_range_kwh", "firm_savings_cost")
# Of one purchase: the recommended one, or the pump's share of its group's.
_CSV_RECOMMENDED = ("title", "savings_kwh", "savings_cost", "cost", "payback_years", "npv")
_Rows = Sequence[tuple[int | None, Any]]


def add_ranking_options(parser: ArgumentParser) -> None:
    parser.add_argument("--by", choices=RANKINGS, default="kwh", help="what to rank by")
    parser.add_argument("--format", choices=("table", "csv", "json"), default="table")
    add_questions_option(parser)


def add_questions_option(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--with-questions", action="store_true", help="also recommend savings that are not firm"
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
            return row(pump) + _csv_recommended(pump, with_questions)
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
    document = pump_document(pump)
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


def _print_csv(ranking: _Rows, total: Totals, out: OutputWrapper) -> None:
    motor = ["recommended_motor", "motor_ratio", "motor_verdict"]
    header = ["rank", "site", "tag", "currency", *_CSV_FIGURES, *motor, "findings"]
    header += [*_CSV_FIRM, "questions", "hours_are_guessed", "struck", "group"]
    header += [f"recommended_{name}" for name in _CSV_RECOMMENDED]
    rows: Iterable[list[Any]] = chain([header], ([number, *row] for number, row in ranking))
    for text in codecs.iterdecode(csv_chunks(rows), "utf-8-sig"):
        out.write(text.replace("\r\n", "\n"), ending="")


def _table_row(pump: PumpAssessment) -> list[str]:
    record = pump.record
    return [
        printable(record.site.name),
        printable(record.tag),
        SI.number(pump.annual_kwh, "energy"),
        money(pump.annual_cost, record.site.currency),
        SI.number(pump.firm_savings_kwh, "energy"),
        SI.number(pump.savings_kwh, "energy"),
        pump.basis_text.lower() or UNKNOWN,
        pump.motor_check.verdict_text if pump.motor_check else UNKNOWN,
        pump.lacks or "; ".join(finding.title for finding in pump.findings),
    ]


def _print_table(ranking: _Rows, total: Totals, out: OutputWrapper) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    table.add_column("#", justify="right")
    for title in ("Site", "Tag"):
        table.add_column(title, overflow="fold")
    for title in ("kWh a year", "Cost a year", "Firm savings\n(kWh)", "Possible\n(kWh)"):
        table.add_column(title, justify="right", no_wrap=True)
    for title in ("Basis", "Motor check", "Findings"):
        table.add_column(title, overflow="fold")
    for number, row in ranking[:MOST_TABLE_ROWS]:
        table.add_row(str(number or UNKNOWN), *row)
    console = Console(width=_width(out), markup=False, emoji=False, highlight=False)
    with console.capture() as capture:
        console.print(table)
    out.write("\n".join(line.rstrip() for line in capture.get().splitlines()))
    if len(ranking) > MOST_TABLE_ROWS:
        out.write(f"… and {len(ranking) - MOST_TABLE_ROWS:,} more: use --format csv for all.")
    if not total.ranked:
        out.write(f"\nNone of the {total.pumps:,} pumps has an annual figure yet.")
        return
    costs = "".join(f", {money(cost, currency)}" for currency, cost in total.annual_cost.items())
    out.write(
        f"\n{total.ranked:,} of {total.pumps:,} pumps have a figure: "
        f"{SI.text(total.annual_kwh, 'energy')}{costs} a year. "
        f"Firm savings: {SI.text(total.firm_savings_kwh, 'energy')} a year."
    )
    out.write(
        f"Possible savings: {SI.text(total.savings_kwh, 'energy')} a year, of which "
        f"{SI.text(total.unconfirmed_savings_kwh, 'energy')} rests on questions."
    )
    if total.with_guessed_hours:
        out.write(f"Hours are a guess for {counted(total.with_guessed_hours, 'pump')}.")


_FORMATS: dict[str, tuple[Callable[[PumpAssessment], Any], Callable[..., None]]] = {
    "table": (_table_row, _print_table),
    "csv": (_csv_row, _print_csv),
    "json": (_json_row, _print_json),
}
