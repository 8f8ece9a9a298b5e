"""What the commands that read or write a user's file share."""

import math
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError

from pumps.engine.inputs.fields import CONVENTIONS, DUTY, SITE
from pumps.engine.inputs.specs import Spec
from pumps.files.formats.dates import ORDERS
from pumps.files.formats.limits import MOST_FILE_BYTES
from pumps.files.formats.numbers import MARKS
from pumps.files.kinds import FileKind, check_kind
from pumps.files.messages import Option
from pumps.files.meters.records import ANSWERS, MeterOptions
from pumps.files.options import (
    BY_NAME,
    LOG_SETTINGS,
    MODEL_RUNS,
    UNTAGGED,
    NamedFile,
    ReadOptions,
    option_parts,
)


def number_within(spec: Spec) -> Callable[[str], float]:
    def number(text: str) -> float:
        value = math.nan
        with suppress(ValueError):
            value = float(text)
        if problem := spec.problem(value):  # type: ignore[arg-type]
            raise ArgumentTypeError(problem)
        return value

    return number


def _shaped(flag: str) -> Callable[[str], Option]:
    def option(text: str) -> Option:
        try:
            option_parts(flag, text)
        except ValueError as error:
            raise ArgumentTypeError(error) from None
        return Option(flag, text)

    return option


def _add_repeatable(parser: ArgumentParser, *options: tuple[str, str, str]) -> None:
    for flag, shape, meaning in options:
        parser.add_argument(
            flag, type=_shaped(flag), action="append", default=[], metavar=shape, help=meaning
        )


def flag_of(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise ArgumentTypeError(f"must be a day such as 2026-05-31, not “{text}”") from None


def add_table_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--map",
        type=lambda text: tuple(option_parts(*_shaped("--map")(text))),
        action="append",
        default=[],
        metavar="HEADER=COLUMN",
        help="read their header (or #3, the third) as our column, or as 'ignore'; repeatable",
    )
    parser.add_argument("--units", choices=CONVENTIONS, help="for columns that state none")
    parser.add_argument("--sheet", metavar="NAME", help="the workbook's sheet to read")
    parser.add_argument("--decimal", choices=MARKS, help="where the numbers do not tell")
    parser.add_argument("--encoding", metavar="NAME", help="of a text file, such as cp1250")
    parser.add_argument("--date-order", choices=ORDERS, help="where the dates do not tell")


def table_options(options: dict[str, Any]) -> dict[str, Any]:
    names = ("units", "sheet", "decimal", "encoding", "date_order")
    return {"mapping": dict(options["map"])} | {name: options[name] for name in names}


def add_read_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="CSV, xlsx, xls, ods, a MEASUR export or an EPANET model"
    )
    add_table_options(parser)
    parser.add_argument("--site", metavar="NAME", help="for rows with none")
    parser.add_argument("--hours", type=number_within(DUTY["hours"]), help="a year, for blanks")
    parser.add_argument(
        "--tariff", type=number_within(SITE["tariff_per_kwh"]), help="per kWh, for blanks"
    )
    parser.add_argument("--currency", metavar="CODE", type=str.upper, help="of new sites with none")
    parser.add_argument("--curves", metavar="FILE", help="makers' curves, by tag")
    parser.add_argument("--groups", metavar="FILE", help="the mains that groups of pumps share")
    parser.add_argument("--skip-repeats", action="store_true", help="count a repeated row once")
    parser.add_argument("--skip-invalid", action="store_true", help="leave out pumps with bad rows")
    _add_repeatable(
        parser,
        ("--value", "COLUMN:THEIRS=OURS", "read one of their values as ours; repeatable"),
        ("--where", "COLUMN=VALUE", "read only these rows; repeatable"),
        ("--application", "[WORD=]NAME", "of pumps that do not tell theirs; repeatable"),
        ("--roles", "TAG=ROLES", "of a row of several pumps, as duty/standby; repeatable"),
    )
    parser.add_argument("--tag", metavar="NAME", help="of the one pump in a file with no tags")
    parser.add_argument(
        "--last-is-standby", action="store_true", help="in each row of several pumps with no roles"
    )
    parser.add_argument("--survey-date", metavar="DATE", type=day, help="of undated readings")
    parser.add_argument("--model-run", choices=MODEL_RUNS, help="which stands for a model's year")


def add_merge_options(parser: ArgumentParser) -> None:
    """For a file whose pumps may be stored already."""
    parser.add_argument("--clear-blanks", action="store_true", help="a blank cell erases its value")
    _add_repeatable(
        parser,
        ("--conflicts", "[TAG=]file|stored", "where the file differs from a typed value"),
        ("--same", "THEIRS=STORED", "a site or a tag under a new name; with no STORED, it is new"),
    )
    parser.add_argument("--untagged", choices=UNTAGGED, help="whether rows with no tags are stored")


def read_options(options: dict[str, Any]) -> ReadOptions:
    names = ("site", "hours", "tariff", "currency", "tag", "model_run")
    switches = ("skip_invalid", "skip_repeats", "last_is_standby")
    return ReadOptions(
        **table_options(options),
        **{name: options[name] for name in (*names, *switches)},
        clear_blanks=options.get("clear_blanks", False),
        untagged=options.get("untagged"),
        survey_date=options["survey_date"] and str(options["survey_date"]),
        curves=read_file(options["curves"]) if options["curves"] else None,
        groups=read_file(options["groups"]) if options["groups"] else None,
    ).adding(each for name in ("value", "where", *BY_NAME) for each in options.get(name, ()))


def read_file(name: str) -> NamedFile:
    """Reads one byte past the limit at most, which is enough for the reader to refuse it."""
    path = Path(name)
    try:
        with path.open("rb") as file:
            data = file.read(MOST_FILE_BYTES + 1)
    except OSError as error:
        raise CommandError(f"{name} cannot be read: {error.strerror}.") from error
    return NamedFile(data, path.name.encode(errors="surrogateescape").decode(errors="replace"))


def read_main_file(options: dict[str, Any], *wanted: FileKind) -> NamedFile:
    """Refuses a file that is for another command, unless the user has said what it holds."""
    file = read_file(options["file"])
    if not (options["map"] or options["sheet"]):
        check_kind(file, *wanted)
    return file


def add_meter_options(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a spreadsheet, Green Button XML or NEM12")
    add_table_options(parser)
    parser.add_argument("--time-zone", metavar="NAME", help="the meter's, such as Europe/Berlin")
    year = LOG_SETTINGS["year"]
    parser.add_argument("--year", metavar="N", type=number_within(year), help=year.help)
    for name, (choices, meaning) in ANSWERS.items():
        parser.add_argument(f"--{name}", choices=choices, help=meaning)
    parser.add_argument("--skip-invalid", action="store_true", help="leave out bad rows")
    parser.add_argument("--meter", metavar="NAME", help="for a file that names none")


def meter_options(options: dict[str, Any]) -> MeterOptions:
    names = ("time_zone", "meter", "skip_invalid", *ANSWERS)
    return MeterOptions(
        **table_options(options),
        **{name: options[name] for name in names},
        year=options["year"] and int(options["year"]),
    )
