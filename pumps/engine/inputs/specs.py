"""The kinds of input: a number, a choice or a text, and how each checks a value."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from enum import Enum, auto
from typing import Any, ClassVar

from pumps.engine.inputs.holidays import parse_holidays
from pumps.engine.inputs.measure_kinds import figures_by_kind
from pumps.engine.inputs.run_times import parse_run_times
from pumps.engine.inputs.typical import parse_typical
from pumps.engine.inputs.units import Display, Unit
from pumps.text import plain, with_unit

_SI = Display("si")


class Lifetime(Enum):
    """How long a value holds, which decides what a new survey or a log keeps of it."""

    # A reading. A new survey starts without it.
    ONE_SURVEY = auto()
    # It describes the pump, or one of its duties, and holds from survey to survey.
    BETWEEN_SURVEYS = auto()
    # It describes the pipework, so new duty points take it from the old ones too.
    WITH_THE_PIPEWORK = auto()


@dataclass(frozen=True, slots=True)
class BaseSpec:
    lifetime: Lifetime = field(default=Lifetime.BETWEEN_SURVEYS, kw_only=True)


@dataclass(frozen=True, slots=True)
class Number(BaseSpec):
    """A number from `low` to `high` in the engine's unit, or exactly 0 where `or_zero`."""

    label: str
    quantity: str
    low: float
    high: float
    help: str = ""
    or_zero: bool = False
    whole: bool = False

    def problem(self, value: float, unit: Unit | None = None) -> str | None:
        """Why the value is impossible, with its figures in `unit`; None if it is possible."""
        if not math.isfinite(value):
            return "must be a number"
        if self.whole and value != int(value):
            return f"must be a whole number, not {plain(value)}"
        if self.low <= value <= self.high or (self.or_zero and value == 0):
            return None
        if self.quantity == "percent" and 0 < value <= 1:
            return f"{plain(value)} looks like a fraction: type {plain(value * 100)} for percent"
        unit = unit or _SI.unit(self.quantity)
        typed = unit.from_si(value)
        shown = plain(typed) if 1e-6 < abs(typed) < 1e15 else f"{typed:g}"
        if value > self.high:
            rule = f"must be at most {with_unit(plain(unit.from_si(self.high)), unit.label)}"
        elif value < 0 and (self.or_zero or self.low == 0):
            rule = "cannot be negative"
        elif value <= 0 < self.low:
            rule = "must be above 0"
        else:
            rule = f"must be at least {with_unit(plain(unit.from_si(self.low), 3), unit.label)}"
        return f"{rule}, not {shown}"


@dataclass(frozen=True, slots=True)
class Choice(BaseSpec):
    label: str
    options: dict[Any, str] = field(default_factory=dict)
    help: str = ""

    def problem(self, value: object, unit: Unit | None = None) -> str | None:
        if value in self.options:
            return None
        return f"must be one of {', '.join(map(str, self.options))}, not “{value}”"


@dataclass(frozen=True, slots=True)
class Text(BaseSpec):
    label: str
    longest: int
    help: str = ""

    def problem(self, value: str, unit: Unit | None = None) -> str | None:
        if "\x00" in value:
            return "cannot hold a null character"
        if not value.isascii() and any("\ud800" <= character <= "\udfff" for character in value):
            return "holds half of a character"
        if len(value) > self.longest:
            return f"must be at most {self.longest:,} characters long, not {len(value):,}"
        return None


@dataclass(frozen=True, slots=True)
class DayOrYear(Text):
    """Text such as 2019-05-31, or 2019 where only the year is known."""

    def problem(self, value: str, unit: Unit | None = None) -> str | None:
        day = f"{value}-01-01" if len(value) == len("2019") else value
        try:
            if date.fromisoformat(day).isoformat() == day and day >= "1850":
                return None
        except ValueError:
            pass
        return "must be a date such as 2019-05-31, or a year"


class _Parsed(Text):
    """Text that `parse` must read. `complaint` comes before its ValueError's words."""

    parse: ClassVar[Callable[[str], object]]
    complaint = "cannot be read"

    def problem(self, value: str, unit: Unit | None = None) -> str | None:
        if problem := super().problem(value):
            return problem
        try:
            type(self).parse(value)
        except ValueError as error:
            return f"{self.complaint}: {error}"
        return None


class TimesOfWeek(_Parsed):
    parse = parse_run_times
    complaint = "must be like “Mon-Fri 6-18” or “10pm-6am”"


class Holidays(_Parsed):
    parse = parse_holidays
    complaint = "must be like “Jan 1, last Mon of May, 2026-04-03”"


class TypicalValues(_Parsed):
    parse = parse_typical


@dataclass(frozen=True)
class ByKind(_Parsed):
    """A figure for each kind of measure, within the limits of `each`."""

    parse = figures_by_kind
    each: Number = field(kw_only=True)

    def problem(self, value: str, unit: Unit | None = None) -> str | None:
        if problem := super().problem(value):
            return problem
        problems = ((kind, self.each.problem(n)) for kind, n in figures_by_kind(value).items())
        return next((f"for {kind}, it {problem}" for kind, problem in problems if problem), None)


Spec = Number | Choice | Text
