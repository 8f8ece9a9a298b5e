"""Prints a ranked fleet, for `audit` and `rank`."""

import codecs
import json
import shutil
from argparse import ArgumentParser
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from django.core.management.base import CommandError, OutputWrapper

from pumps.engine.documents import pump_document, totals_document
from pumps.engine.fields import SI
from pumps.engine.fleet import RANKINGS, MixedCurrencies, Ranked, rank, totals
from pumps.engine.results import PumpAssessment
from pumps.engine.units import UNKNOWN, money
from pumps.files.writers import csv_chunks

# rich lays out about 1,000 rows a second, and nobody reads more than this in a terminal.
MOST_TABLE_ROWS = 2000


def add_ranking_options(parser: ArgumentParser) -> None:
    parser.add_argument("--by", choices=RANKINGS, default="kwh", help="what to rank by")
    parser.add_argument("--format", choices=("table", "csv", "json"), default="table")


def ranking_of(pumps: Iterable[PumpAssessment], by: str) -> list[Ranked]:
    try:
        return rank(pumps, by)
    except MixedCurrencies as mixed:
        raise CommandError(str(mixed)) from mixed


def print_ranking(ranking: Sequence[Ranked], output_format: str, out: OutputWrapper) -> None:
    {"table": _print_table, "csv": _print_csv, "json": _print_json}[output_format](ranking, out)


def _print_json(ranking: Sequence[Ranked], out: OutputWrapper) -> None:
    # A pump a line, so that a large fleet is never held as one text.
    out.write('{"pumps": [')
    for place, (number, pump) in enumerate(ranking, 1):
        line = json.dumps(pump_document(pump, number), allow_nan=False)
        out.write(line + ("," if place < len(ranking) else ""))
    total = totals_document(totals(pump for _, pump in ranking))
    out.write(f'], "totals": {json.dumps(total)}}}')


def _print_csv(ranking: Sequence[Ranked], out: OutputWrapper) -> None:
    figures = ["basis", "annual_kwh", "annual_range_kwh", "annual_cost", "savings_kwh"]
    figures += ["savings_range_kwh", "savings_cost", "payback_years", "npv"]
    motor = ["recommended_motor", "motor_ratio", "motor_verdict"]

    def rows() -> Iterator[list[Any]]:
        yield ["rank", "site", "tag", "currency", *figures, *motor, "findings"]
        for number, pump in ranking:
            site, check, size = pump.record.site, pump.motor_check, pump.recommended_motor
            yield [
                *(number, site.name, pump.record.tag, site.currency),
                *(getattr(pump, name) for name in figures),
                *(size and str(size), check and check.ratio, check and check.verdict),
                " ".join(finding.code for finding in pump.findings),
            ]

    for text in codecs.iterdecode(csv_chunks(rows()), "utf-8-sig"):
        out.write(text.replace("\r\n", "\n"), ending="")


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def _print_table(ranking: Sequence[Ranked], out: OutputWrapper) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    table.add_column("#", justify="right")
    for title in ("Site", "Tag"):
        table.add_column(title, overflow="fold")
    for title in ("kWh a year", "Cost a year", "Savings (kWh)"):
        table.add_column(title, justify="right", no_wrap=True)
    for title in ("Basis", "Motor check", "Findings"):
        table.add_column(title, overflow="fold")
    for number, pump in ranking[:MOST_TABLE_ROWS]:
        record = pump.record
        table.add_row(
            str(number or UNKNOWN),
            _printable(record.site.name),
            _printable(record.tag),
            SI.number(pump.annual_kwh, "energy"),
            money(pump.annual_cost, record.site.currency),
            SI.number(pump.savings_kwh, "energy"),
            pump.basis or UNKNOWN,
            pump.motor_check.verdict_text if pump.motor_check else UNKNOWN,
            pump.lacks or "; ".join(finding.title for finding in pump.findings),
        )
    width = shutil.get_terminal_size().columns if out.isatty() else 200
    console = Console(width=width, markup=False, emoji=False, highlight=False)
    with console.capture() as capture:
        console.print(table)
    out.write("\n".join(line.rstrip() for line in capture.get().splitlines()))
    if len(ranking) > MOST_TABLE_ROWS:
        out.write(f"… and {len(ranking) - MOST_TABLE_ROWS:,} more: use --format csv for all.")
    total = totals(pump for _, pump in ranking)
    costs = "".join(f", {money(cost, currency)}" for currency, cost in total.annual_cost.items())
    out.write(
        f"\n{total.ranked:,} of {total.pumps:,} pumps have a figure: "
        f"{SI.text(total.annual_kwh, 'energy')}{costs} a year. "
        f"Possible savings: {SI.text(total.savings_kwh, 'energy')} a year."
    )
