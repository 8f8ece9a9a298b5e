"""Checks each matched header against its column's values, and matches vague headers by them."""

import re
from collections.abc import Callable, Sequence
from statistics import median

from pumps.engine.inputs.fields import MOTOR
from pumps.engine.inputs.specs import Choice, DayOrYear, Number
from pumps.engine.inputs.units import HOURS_PER_LEAP_YEAR
from pumps.files.errors import BadCell
from pumps.files.fleet.quantities import read_quantity
from pumps.files.formats.numbers import DecimalMark, means_unknown, split_number
from pumps.files.formats.sheet import folded
from pumps.files.headers.choices import spellings
from pumps.files.headers.columns import FIELDS, Field
from pumps.files.headers.days import is_day, is_placeholder
from pumps.files.headers.mapping import Column
from pumps.files.headers.matching import CHOSEN, WEAK, Match
from pumps.files.headers.services import mentions
from pumps.files.headers.values import ALL_THE_TIME, understood
from pumps.files.headers.wording import wording

_STARTS_AS_NUMBER = re.compile(r"#|Err:|\W{0,3}\w{0,3} ?\W?\d")
# In dollars, euros or their cents, no kWh costs this much; a bill does.
_DEAREST_KWH = 100
# A bare "Price" may be anything's, so it must look like a kWh's.
_DEAREST_BARE_PRICE = 2
_FASTEST_PCT = 150
_POWER_WORDS = {"power", "electric", "motor", "drive", "source", "type", "supply", "volts"}
# The words of headers that say too little, with the field that their values may show them to be.
_TOLD_BY_VALUES = {
    "energy_source": _POWER_WORDS,
    "supply": _POWER_WORDS,
    "role": {"duty", "mode", "measured", "function"},
}
_PART = re.compile(r"(\d{1,5}) ?(?:v(?:ac|olts?)?|ph?(?:ase)?|hz|[øφ~])?", re.IGNORECASE)


def given(column: Column) -> list[str]:
    return [text for text in column.samples if not means_unknown(text)]


def figures(column: Column) -> list[float]:
    """The column's first numbers, read roughly, since the decimal mark is not yet known."""
    found = []
    for digits, _ in filter(None, map(split_number, column.samples)):
        for mark in ".,":
            try:
                found.append(DecimalMark(mark).value(digits))
                break
            except BadCell:
                continue
    return found


def share_that_fits(column: Column, field: Field) -> float:
    """The fraction of the column's values that are valid for this field."""
    texts, spec = given(column), field.spec
    if field.key == "application":
        fits = [bool(mentions(text)) for text in texts]
    elif isinstance(spec, Choice):
        known = spellings(field.attribute, spec)
        fits = [understood(text, field.attribute, known) is not None for text in texts]
    elif isinstance(spec, DayOrYear):
        # A count of days is a date only under a header that leaves no doubt.
        fits = [(is_day(t) and not re.match(r"\d{5}\b", t)) or is_placeholder(t) for t in texts]
    elif field.key == "supply":
        fits = [len(read_supply(text)) > 1 for text in texts]
    else:
        fits = [_is_quantity(text) for text in texts]
    return sum(fits) / len(fits) if fits else 0


def _is_quantity(text: str) -> bool:
    try:
        read_quantity(text)
    except BadCell:
        return False
    return True


def _holds_words(column: Column, field: Field) -> str | None:
    has_unit = column.unit or column.strange_unit
    if not isinstance(field.spec, Number) or has_unit or not (texts := given(column)):
        return None
    if any(_STARTS_AS_NUMBER.match(text) or ALL_THE_TIME.fullmatch(text) for text in texts):
        return None
    return f"is not read as the {field.spoken}, since it holds no numbers"


def _counts_a_lifetime(column: Column, field: Field) -> str | None:
    states_period = column.unit or "annual" in wording(column.label).words
    if field.key != "hours" or states_period or folded(column.label) == "hours":
        return None
    hours = figures(column)
    if hours and 2 * sum(each > HOURS_PER_LEAP_YEAR for each in hours) >= len(hours):
        return "is not read: it has more hours than a year has, so it counts a pump's whole life"
    return None


def _is_a_bill(column: Column, field: Field) -> str | None:
    is_a_rate = column.unit or "tariff" in wording(column.label).words
    dearest = _DEAREST_BARE_PRICE if column.rank == WEAK else _DEAREST_KWH
    if field.key != "tariff_per_kwh" or is_a_rate or median(figures(column) or [0]) <= dearest:
        return None
    return "is not read as the tariff, since its amounts are too large for one kWh"


def is_slow_speed(column: Column) -> bool:
    """A bare "Speed" of 80 is percent or hertz, and no pump's rpm."""
    parsed = wording(column.label)
    is_bare = set(parsed.words) - {"pump", "measured"} == {"speed"} and not parsed.unit
    return (
        is_bare and column.has_bare_numbers and 0 < max(figures(column), default=0) <= _FASTEST_PCT
    )


def _is_no_rpm(column: Column, field: Field) -> str | None:
    return "" if field.key == "pump_speed_rpm" and is_slow_speed(column) else None


def _is_something_else(column: Column, field: Field) -> str | None:
    """Rejects a weakly matched header, such as "Date", whose values are of another kind."""
    if field.key == "quantity" and given(column) and share_that_fits(column, field) < 0.5:
        return "is not read, since its values are not numbers of pumps"
    is_recognisable = isinstance(field.spec, Choice | DayOrYear) or field.key == "supply"
    if column.rank != WEAK or not is_recognisable or field.key == "pump_type":
        return None
    return "" if share_that_fits(column, field) == 0 else None


# Each returns None to accept a column. To drop it, it returns the remark, which may be empty.
_DOUBTS: tuple[Callable[[Column, Field], str | None], ...] = (
    _holds_words,
    _counts_a_lifetime,
    _is_a_bill,
    _is_no_rpm,
    _is_something_else,
)


def check_against_values(columns: Sequence[Column]) -> None:
    for column in columns:
        is_usage = column.key == "usage" and column.rank != CHOSEN and given(column)
        if is_usage and not share_that_fits(column, FIELDS["usage"]):
            column.take(Match(FIELDS["hours"]))
        if column.rank == CHOSEN or column.passed_over or column.has_our_name or not column.samples:
            continue
        if _take_by_values(column) or (field := column.field) is None or column.meanings:
            continue
        remarks = (doubt(column, field) for doubt in _DOUBTS)
        if (remark := next((each for each in remarks if each is not None), None)) is not None:
            column.drop(remark)
        elif field.key == "metered" and "annual" not in wording(column.label).words:
            column.remark = "is taken as a whole year's energy"


def _take_by_values(column: Column) -> bool:
    """Matches a vague header by its values, as a "Power" that holds Electric and Diesel."""
    parsed = wording(column.label)
    words = set(parsed.words) - {"pump"}
    for key, allowed in _TOLD_BY_VALUES.items():
        is_possible = words and words <= allowed and parsed.unit in ("", "v")
        if is_possible and column.key != key and share_that_fits(column, FIELDS[key]) > 0.5:
            column.take(Match(FIELDS[key], rank=WEAK))
            return True
    return False


def read_supply(text: str) -> dict[str, float]:
    """Volts, phases and frequency, in any order. Of two voltages, neither is taken.

    >>> read_supply("460/3/60") == read_supply("3Ph 460V-60Hz"), read_supply("208-230/1")
    (True, {'phases': 1})
    """
    if re.search(r"\w", _PART.sub("", text)) or re.search(r"\d[.,]\d", text):
        return {}
    found: dict[str, list[int]] = {}
    for number in map(int, _PART.findall(text)):
        name = "phases" if number < 10 else "frequency_hz" if number < 100 else "volts"
        if MOTOR[name].problem(number):  # type: ignore[arg-type]
            return {}
        found.setdefault(name, []).append(number)
    single = {name: numbers[0] for name, numbers in found.items() if len(numbers) == 1}
    return {name: float(each) if name == "volts" else each for name, each in single.items()}
