"""The options that tell a reader what the file does not state."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import Any, NamedTuple, Self

from pumps.engine.inputs.specs import Number
from pumps.engine.inputs.units import HOURS_PER_LEAP_YEAR
from pumps.files.errors import FileError, quoted
from pumps.files.messages import Option

LOG_SETTINGS = {
    "max_gap_minutes": Number(
        "Longest step (minutes)", "", 0.01, 1e6, "A longer one is a gap. Blank is five usual steps."
    ),
    "season_hours": Number(
        "Season", "hours", 1, HOURS_PER_LEAP_YEAR, "What the log stands for. Blank is all year."
    ),
    "full_speed": Number("Full speed", "", 1, 30_000, "If speed is logged in rpm or Hz."),
    "year": Number(
        "Year", "", 1971, 2199, "Of the first reading, if the dates have none.", whole=True
    ),
}
# What a time with no rows in a log can mean.
GAPS = {
    "missing": "Readings are missing",
    "off": "The pump was off",
    "held": "The last reading held",
}
MODEL_RUNS = ("once", "repeated")
_NUMBERS = LOG_SETTINGS | {"phases": Number("Phases", "", 1, 3, whole=True)}
_SHAPES = {
    "--map": (re.compile(r"(.+)=(.*)", re.DOTALL), "Their header=our_column"),
    "--value": (re.compile(r"(.+?):(.+)=(.*)", re.DOTALL), "Column:their value=our value"),
    "--where": (re.compile(r"(.+?)=(.*)", re.DOTALL), "Column=value"),
    "--application": (re.compile(r"(?:(.+)=)?(.+)", re.DOTALL), "[Their word=]our application"),
    "--roles": (re.compile(r"(.+)=(.+)", re.DOTALL), "Their row's tag=duty/standby"),
    "--same": (re.compile(r"(.+?)=(.*)", re.DOTALL), "Their name=stored name"),
    "--conflicts": (re.compile(r"(?:(.+)=)?(file|stored)", re.DOTALL), "[Tag=]file|stored"),
}
# Repeatable options of the form "name=value". A bare value is for everything not named.
BY_NAME = ("application", "roles", "same", "conflicts")
UNTAGGED = ("same", "new")
# What a column is mapped to, to leave it out.
IGNORE = "ignore"


def option_parts(flag: str, text: str) -> list[str]:
    pattern, example = _SHAPES[flag]
    if (found := pattern.fullmatch(text)) is None:
        raise ValueError(f"must be '{example}', not “{text}”")
    return [part.strip() for part in found.groups("")]


class NamedFile(NamedTuple):
    data: bytes
    name: str

    @property
    def stem(self) -> str:
        """The name without its folder and endings, such as .csv.gz."""
        name = self.name.encode(errors="replace").decode().removesuffix(".gz")
        return PurePath(name.replace("\\", "/")).stem


@dataclass(frozen=True, slots=True, kw_only=True)
class TableOptions:
    """`mapping` takes a header, or "#3" for the third column, to a column name or "ignore".

    `units` is "us" or "si", for columns that state none. `decimal` is "point" or "comma".
    """

    mapping: Mapping[str, str] = field(default_factory=dict)
    units: str | None = None
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None

    def adding(self, options: Iterable[Option]) -> Self:
        """With more of the command line's options. Raises ValueError for one that is misshapen.

        >>> ReadOptions().adding([Option("--value", "State:AB=retired")]).values
        {'State': {'AB': 'retired'}}
        """
        result = self
        for option in options:
            result = replace(result, **result._changes(option))
        return result

    def _changes(self, option: Option) -> dict[str, Any]:
        if option.flag == "--map":
            header, column = option_parts(*option)
            # Of several names for one column the last counts, so this one goes last.
            others = {key: each for key, each in self.mapping.items() if key != header}
            return {"mapping": others | {header: column}}
        if spec := _NUMBERS.get(option.name):
            return {option.name: _number(option.value, spec)}
        return {option.name: option.value or True}


def _number(text: str, spec: Number) -> float:
    try:
        value = float(text)
    except ValueError:
        raise FileError.of(
            "bad_option", f"{spec.label} must be a number, not {quoted(text)}"
        ) from None
    if problem := spec.problem(value):
        raise FileError.of("bad_option", f"{spec.label} {problem}")
    return int(value) if spec.whole else value


@dataclass(frozen=True, slots=True, kw_only=True)
class ReadOptions(TableOptions):
    """The options for a fleet.

    `site`, `hours`, `tariff` and `currency` are defaults for what the file lacks.
    """

    site: str | None = None
    hours: float | None = None
    tariff: float | None = None
    currency: str | None = None
    curves: NamedFile | None = None
    skip_invalid: bool = False
    # By header: what each of their values is to be read as.
    values: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    # By header: the values of the rows that are to be read.
    where: Mapping[str, Sequence[str]] = field(default_factory=dict)
    # Of the one pump that a sheet with no tags is about.
    tag: str | None = None
    # By a word that is not understood, and under "" for the pumps that tell nothing.
    application: Mapping[str, str] = field(default_factory=dict)
    # By the tag of a row of several pumps, such as "duty/standby".
    roles: Mapping[str, str] = field(default_factory=dict)
    # In each other row of several pumps that leaves its roles open.
    last_is_standby: bool = False
    # Of readings that have none, as 2026-05-31.
    survey_date: str | None = None
    date_order: str | None = None
    groups: NamedFile | None = None
    # Which run of an EPANET model stands for the year: one of MODEL_RUNS.
    model_run: str | None = None
    # `hours` are only for pumps whose service gives them no typical ones.
    keeps_typical_hours: bool = False
    skip_repeats: bool = False
    # The rest are for a file whose pumps are stored already.
    clear_blanks: bool = False
    # By a site's name or a tag in the file: the stored one that it is, or "" if it is new.
    same: Mapping[str, str] = field(default_factory=dict)
    # One of UNTAGGED: whether rows with no tags are the pumps that were numbered before.
    untagged: str | None = None
    # "file" or "stored", by a conflict's key or its pump, and under "" for all the others.
    conflicts: Mapping[str, str] = field(default_factory=dict)

    def _changes(self, option: Option) -> dict[str, Any]:
        if option.flag == "--value":
            header, theirs, ours = option_parts(*option)
            meanings = {**self.values.get(header, {}), theirs: ours}
            return {"values": {**self.values, header: meanings}}
        if option.flag == "--where":
            header, value = option_parts(*option)
            return {"where": {**self.where, header: [*self.where.get(header, ()), value]}}
        if option.name in BY_NAME:
            name, value = option_parts(*option)
            return {option.name: {**getattr(self, option.name), name: value}}
        # A dataclass with slots cannot use a bare super().
        return TableOptions._changes(self, option)


@dataclass(frozen=True, slots=True, kw_only=True)
class LogOptions(TableOptions):
    """`pumps` takes a column's index to its pump's name, in place of the names in the headers.

    A reading that it leaves out is not read.
    `date_order` is "dmy", "mdy" or "ymd". `full_speed` is in the speed column's rpm or Hz.
    """

    pumps: Mapping[int, str] | None = None
    date_order: str | None = None
    time_zone: str | None = None
    full_speed: float | None = None
    max_gap_minutes: float | None = None
    # One of GAPS.
    gaps: str | None = None
    season_hours: float | None = None
    # Of the first reading, for dates that have none.
    year: int | None = None
    # Only this pump's columns are read.
    pump: str | None = None
    # 1 or 3, where power is logged for only some phases.
    phases: int | None = None
    # The site's units, "us" or "si". They only guide what is suggested.
    convention: str | None = None
