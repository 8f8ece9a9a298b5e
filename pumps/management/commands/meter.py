import json
from argparse import ArgumentParser, ArgumentTypeError
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django.core.management.base import CommandError

from pumps.engine.explain.bill_working import BillsOut, bills_lines
from pumps.engine.inputs.prices import tariff_price_problem
from pumps.engine.inputs.short_tariff import ASKED_OF_A_RECORD, SHORT_TARIFF, unanswered
from pumps.engine.inputs.tariffs import TariffRecord
from pumps.engine.tracking.bills import Bills, NoIntervals, bill_intervals
from pumps.engine.tracking.merging import usage
from pumps.engine.tracking.readings import Kind, MeterReadings
from pumps.engine.tracking.summary import summarise, summary_document
from pumps.files.errors import FileError
from pumps.files.kinds import FileKind, check_kind
from pumps.files.meters.reading import read_meters
from pumps.files.tariffs.downloads import read_urdb
from pumps.management import files
from pumps.management.base import Command as BaseCommand
from pumps.management.meter_text import VOLUME_UNITS, summary_text
from pumps.text import counted, figure


def _tariff(options: dict[str, Any]) -> TariffRecord:
    check_kind(file := files.read_file(options["tariff_file"]), FileKind.TARIFF)
    try:
        tariff = read_urdb(file.data, options["tariff_name"])
    except FileError as error:
        if error.messages[0].code == "not_one_tariff":
            raise CommandError(f"{file.name}: {error}\nAdd --tariff-name WORDS.") from None
        raise error.about(file.name) from None
    given = {name: options[name] for name in ASKED_OF_A_RECORD if options[name] is not None}
    tariff = replace(tariff, holidays=options["holidays"], **given)
    problems = [f"{why}: add {files.flag_of(name)}" for name, why in unanswered(tariff).items()]
    problems += filter(None, [tariff_price_problem(tariff)])
    if problems:
        raise CommandError("\n".join(f"{file.name}: {problem}." for problem in problems))
    return tariff


def _holidays(text: str) -> str:
    if problem := SHORT_TARIFF["holidays"].problem(text):  # type: ignore[arg-type]
        raise ArgumentTypeError(problem)
    return text


def _names(meters: Sequence[MeterReadings], unnamed: str) -> list[str]:
    """With its site, where another site has a meter of that name."""
    counts = Counter(meter.name for meter in meters)
    return [
        f"{meter.site}: {meter.name}" if counts[meter.name] > 1 else meter.name or unnamed
        for meter in meters
    ]


class Command(BaseCommand):
    help = "Shows bills, register readings or intervals by month. Touches no database."

    def add_arguments(self, parser: ArgumentParser) -> None:
        files.add_meter_options(parser)
        parser.add_argument(
            "--baseline-until",
            metavar="DATE",
            type=files.day,
            help="the first day after the baseline, with which later periods are compared",
        )
        parser.add_argument("--tariff-file", metavar="URDB.json", help="to bill intervals under")
        parser.add_argument(
            "--tariff-name", metavar="WORDS", default="", help="picks one of the file's tariffs"
        )
        for name, spec in ASKED_OF_A_RECORD.items():
            parser.add_argument(files.flag_of(name), type=files.number_within(spec), help=spec.help)
        parser.add_argument(
            "--holidays", metavar="DAYS", type=_holidays, default="", help="billed as weekends"
        )
        parser.add_argument("--json", action="store_true")

    def handle(self, **options: Any) -> None:
        file = files.read_main_file(options, FileKind.READINGS)
        tariff = _tariff(options) if options["tariff_file"] else None
        found = read_meters(file, files.meter_options(options))
        for notice in found.notices:
            self.notice(notice)
        names = _names(found.meters, file.stem)
        summaries = [summarise(meter, options["baseline_until"]) for meter in found.meters]
        bills = self._bills(found.meters, names, tariff) if tariff else [None] * len(names)
        results = list(zip(summaries, names, bills, strict=True))
        kwh = sum(summary.total(Kind.ELECTRICITY) or 0.0 for summary in summaries)
        if options["json"]:
            documents = [
                summary_document(summary, name) | {"bill": bill and BillsOut.of(bill)}
                for summary, name, bill in results
            ]
            document = {"meters": documents, "totals": {"kwh": kwh}}
            self.stdout.write(json.dumps(document, allow_nan=False))
            return
        parts = []
        for summary, name, bill in results:
            parts.append(summary_text(summary, name, VOLUME_UNITS[options["units"] or "si"]))
            if bill:
                parts.append("\n".join(bills_lines(bill)))
        if len(names) > 1:
            parts.append(f"{counted(len(names), 'meter')}: {figure(kwh)} kWh bought")
        self.stdout.write("\n\n".join(parts))

    def _bills(
        self, meters: Sequence[MeterReadings], names: list[str], tariff: TariffRecord
    ) -> list[Bills | None]:
        """None for a meter that cannot be billed. It is an error if none can."""
        bills: list[Bills | None] = [None] * len(meters)
        reasons = []
        for at, meter in enumerate(meters):
            if bought := meter.channels.get(Kind.ELECTRICITY):
                try:
                    bills[at] = bill_intervals(tariff, usage(bought))
                except NoIntervals as reason:
                    reasons.append(f"{names[at]}: {reason}")
        if not any(bills):
            raise CommandError("\n".join(reasons) or "The file has no electricity to bill.")
        for text in reasons:
            self.notice(text)
        return bills
