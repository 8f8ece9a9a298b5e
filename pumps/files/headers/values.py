"""Reads the cells of one column into the engine's values."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from pumps.engine.inputs.run_times import clock_problem
from pumps.engine.inputs.specs import Choice, DayOrYear, Number
from pumps.engine.inputs.units import Unit
from pumps.files.errors import BadCell, Notices, quoted, shorten
from pumps.files.formats.csv_output import FORMULA_START
from pumps.files.formats.numbers import (
    MARKS,
    DecimalMark,
    decide_mark,
    duration_hours,
    means_unknown,
    split_number,
)
from pumps.files.formats.sheet import Cell, Row, cell_text, folded
from pumps.files.formats.unit_names import (
    CURRENCY_SIGNS,
    DIMENSIONS,
    US_UNITS,
    fitting_unit,
    split_currency,
    unit_key,
)
from pumps.files.headers.choices import (
    FIXED_SPEED_WORDS,
    VFD_WORDS,
    currency_code,
    known_spelling,
    spellings,
    squashed,
)
from pumps.files.headers.columns import Field
from pumps.files.headers.days import is_placeholder, read_day
from pumps.files.headers.layout import Table
from pumps.files.headers.mapping import Column
from pumps.files.headers.matching import Kind
from pumps.files.headers.roles import roles_of_a_set
from pumps.files.messages import hint
from pumps.files.options import TableOptions
from pumps.text import plain

_SPREADSHEET_ERROR = re.compile(r"#(DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!)|Err:5\d\d")
_ABOUT = re.compile(r"\s*([~≈]|(ca|approx)\.?|about)\s*(?=\d)", re.IGNORECASE)
_AS_IT_IS = Unit("")
ALL_THE_TIME = re.compile(r"24 ?[/x] ?7( ?[/x] ?365)?|continuous(ly)?", re.IGNORECASE)
# What a value can be given as its meaning, to have it read as a blank.
UNKNOWN = "unknown"
# Stands for a value that is there but not understood, and so leaves a stored one as it is.
NOT_UNDERSTOOD = object()
# Stands for an overall efficiency that truly is so low, as near shut-off. No record takes one.
UNDER_ONE_PERCENT = "under_one_percent"
_FAR_ABOVE = 1.5


class Reading(NamedTuple):
    """A value in the engine's unit; None is unknown. `remark` is worth a notice."""

    attribute: str
    value: Any
    unit: str = ""
    currency: str = ""
    remark: str = ""


def unescaped(text: str) -> str:
    return text[1:] if text.startswith("'") and FORMULA_START.match(text) else text


def _formula_error(text: str) -> str:
    """Describes a cell whose formula gave no value. Empty for any other cell."""
    if text == "#UNCALCULATED":
        return (
            "holds a formula that has never been calculated; open the workbook in a spreadsheet, "
            "recalculate it and save it again"
        )
    return f"holds the spreadsheet error {text}" if _SPREADSHEET_ERROR.fullmatch(text) else ""


def _in_unit(field: Field, unit: str) -> Number | None:
    """The field's limits in the column's unit, if that is known."""
    assert isinstance(field.spec, Number)
    if (known := DIMENSIONS[field.dimension].get(unit)) is None:
        return None if field.needs_unit else field.spec
    return replace(field.spec, high=known.from_si(field.spec.high))


def decimal_mark(
    table: Table, columns: Sequence[Column], options: TableOptions, notices: Notices
) -> DecimalMark:
    if options.decimal:
        return DecimalMark(MARKS[options.decimal])
    numeric = [
        (column.index, _in_unit(column.field, column.unit), column.unit in US_UNITS)
        for column in columns
        if column.field and isinstance(column.field.spec, Number)
    ]

    def marked_cells() -> Iterator[tuple[str, Number | None, bool]]:
        for _, row in table.rows():
            for index, limits, is_us_unit in numeric:
                cell = row[index]
                if isinstance(cell, str) and ("." in cell or "," in cell):
                    yield cell, limits, is_us_unit

    return decide_mark(marked_cells(), table.sheet.separator, notices)


class CellReader:
    """`verbatim` is for our own exports, where a name of "-" or "n/a" is just that.

    `escaped` is for text files, where an apostrophe keeps text from running as a formula.
    """

    def __init__(
        self,
        column: Column,
        kind: Kind,
        mark: DecimalMark,
        *,
        verbatim: bool,
        escaped: bool,
        date_order: str | None = None,
    ) -> None:
        assert column.field is not None
        self.column, self.field, self.kind = column, column.field, kind
        self.mark, self.verbatim, self.escaped = mark, verbatim, escaped
        spec = self.field.spec
        self.spellings = spellings(self.field.attribute, spec) if isinstance(spec, Choice) else {}
        self.date_order = date_order
        self.unknown = Reading(self.field.attribute, None)
        self._highest = math.inf

    def compare_with(self, cells: Iterable[Cell]) -> None:
        """Learns the highest of a column of percents, which tells a true 0.6% from 60%."""
        numbers = []
        for cell in cells:
            with suppress(BadCell):
                numbers.append(self.number(cell)[0] or 0)
        if max(numbers, default=0) > 1:
            self._highest = max(numbers)

    def cell(self, row: Row) -> Cell:
        """The row's cell, with the unit that another column gives it."""
        cell, unit_index = row[self.column.index], self.column.unit_index
        if unit_index is None or not (unit := cell_text(row[unit_index])):
            return cell
        if isinstance(cell, str):
            return f"{cell} {unit}" if cell.strip()[-1:].isdigit() else cell
        return (cell, unit) if isinstance(cell, float | int) else cell

    def read(self, cell: Cell) -> Reading:
        meant = self.column.meanings and self.column.meanings.get(folded(cell_text(cell)))
        if isinstance(meant, str):
            cell = meant
            if folded(meant) in ("", UNKNOWN):
                return self.unknown
            if self.field.key == "fluid" and re.fullmatch(r"\d+(\.\d+)?", meant):
                return Reading("specific_gravity", float(meant))
        try:
            return self._read(cell)
        except BadCell as error:
            if self.column.is_needed:
                raise
            remark = f"values that cannot be the {self.field.spoken} are read as unknown"
            if error.message.code == "date_order":
                remark = error.message.between("it is not read, since ")
            return Reading(self.field.attribute, NOT_UNDERSTOOD, remark=remark)

    def _read(self, cell: Cell) -> Reading:
        spec = self.field.spec
        if isinstance(spec, Number):
            if isinstance(cell, str) and (about := _ABOUT.match(cell)):
                reading = self._checked(*self.number(cell[about.end() :]))
                return reading._replace(remark="approximate figures are read as they stand")
            return self._checked(*self.number(cell))
        text = cell_text(cell)
        if not self.verbatim and (error := _formula_error(text)):
            if self.field.key in ("name", "notes"):
                return self.unknown._replace(remark="a formula that gives no text is read as blank")
            raise BadCell.of("formula_error", error)
        if isinstance(spec, Choice):
            return self._choice(text, spec)
        if not self.verbatim and means_unknown(text) and not self._is_name_like(text):
            return self.unknown
        if isinstance(spec, DayOrYear):
            return self._day(text)
        if self.verbatim and isinstance(cell, str):
            text = cell  # With any control characters, or the pump would come back as another.
        if self.escaped:
            text = unescaped(text)
        if self.field.attribute == "currency":
            text = currency_code(text)
        elif self.field.attribute != "notes" and not (self.verbatim or text.isprintable()):
            text = " ".join(text.split())
        if len(text) > spec.longest and not self.column.is_needed:
            remark = f"text is cut to {spec.longest:,} characters"
            return Reading(self.field.attribute, shorten(text, spec.longest), remark=remark)
        if problem := spec.problem(text):
            raise BadCell.of("bad_text", problem)
        if self.field.key == "run_times" and not self.verbatim and (doubt := clock_problem(text)):
            raise BadCell.of("bad_text", doubt)
        return Reading(self.field.attribute, text if text.strip() else None)

    def _day(self, text: str) -> Reading:
        if is_placeholder(text):
            return self.unknown
        day = read_day(text, self.date_order)
        if self.field.key == "survey_date" and day.isdigit():
            raise BadCell.of("not_a_date", f"{quoted(text)} is a year, and readings need their day")
        return Reading(self.field.attribute, day)

    def _is_name_like(self, text: str) -> bool:
        return self.field.key in ("tag", "site") and text.isalpha()

    def number(self, cell: Cell) -> tuple[float | None, str]:
        """The number as it is written, and the text after it."""
        if isinstance(cell, tuple):
            return cell
        if isinstance(cell, float | int) and not isinstance(cell, bool):
            return float(cell), ""
        is_time = self.field.dimension in ("hours", "run_time")
        if is_time and (hours := duration_hours(cell)) is not None:
            return hours, "h"
        if not isinstance(cell, str):
            raise BadCell.of(
                "not_a_number", f"holds a date or a yes/no ({cell_text(cell)}), not a number"
            )
        if cell.isascii() and len(cell) < 20:
            whole, _, decimals = cell.partition(self.mark.mark)
            if (whole + decimals).isdigit() and (self.mark.certain or len(decimals) != 3):
                return float(f"{whole}.{decimals}"), ""
        text = cell_text(cell).removeprefix("'")
        if means_unknown(text):
            return None, ""
        if error := _formula_error(text):
            raise BadCell.of("formula_error", error)
        if self.field.dimension == "hours" and ALL_THE_TIME.fullmatch(text):
            return 24, "h/day"
        if (parts := split_number(text)) is None:
            raise BadCell.of("not_a_number", f"{quoted(text)} is not a number", value=text)
        if self.field.dimension == "volts" and re.fullmatch(r"[\d-]{3,}/\d{3,}", parts[0]):
            return None, parts[0]
        return self.mark.value(parts[0]), parts[1]

    def unit(self, suffix: str) -> tuple[Field, str, str]:
        """The field, unit and currency of a number that has this text after it."""
        field, column = self.field, self.column
        suffix, currency = split_currency(suffix) if suffix else ("", "")
        if currency and field.dimension != "tariff" and not _is_money(field):
            raise BadCell.of("other_quantity", f"holds money ({currency}), not the {field.spoken}")
        signs = [set(CURRENCY_SIGNS[each]) for each in (currency, column.currency) if each]
        if len(signs) == 2 and signs[0].isdisjoint(signs[1]):
            other = f"is in {currency}, but its header says {column.currency}"
            raise BadCell.of("other_currency", other)
        if not suffix.strip():
            if not column.unit and (field.needs_unit or column.strange_unit):
                raise BadCell.of(
                    "no_unit",
                    "has no unit, in the cell or in the header",
                    hint("--units", "us", "si"),
                )
            return field, column.unit, currency or column.currency
        key = unit_key(suffix) or ""
        field = self.kind.in_unit(field, key)
        if (unit := fitting_unit(key, field.dimension)) is not None:
            return field, unit or column.unit, currency or column.currency
        raise BadCell.of(
            "unknown_unit", f"{quoted(suffix.strip())} is not a unit of {field.spoken}"
        )

    def _checked(self, number: float | None, suffix: str) -> Reading:
        if number is None:
            remark = "two voltages, as in 230/460, are read as unknown" if suffix else ""
            return self.unknown._replace(remark=remark)
        field, key, currency = self.unit(suffix)
        spec, remark = field.spec, ""
        assert isinstance(spec, Number)
        if number == 0 and spec.problem(0) and field.dimension != "hours":
            return Reading(field.attribute, None, remark="0 is read as unknown")
        unit = DIMENSIONS[field.dimension].get(key, _AS_IT_IS)
        value = unit.to_si(number)
        if 0 < value <= 1 and 100 * value > _FAR_ABOVE * self._highest:
            return Reading(UNDER_ONE_PERCENT, value)
        if (
            field.dimension == "percent"
            and not suffix
            and 0 < value <= _most_fraction(field, value)
        ):
            value, remark = round(value * 100, 10), "fractions are read as percent, 0.75 as 75%"
        elif field.key == "power_factor" and key == "pct" and not suffix and number <= 1:
            value = number
        elif field.key == "power_factor" and not key and 5 < value <= 100:
            value, remark = value / 100, "figures above 1 are read as percent, 85 as 0.85"
        if math.isclose(value, spec.high, rel_tol=1e-9):
            value = spec.high
        elif math.isclose(value, spec.low, rel_tol=1e-9):
            value = spec.low
        if problem := spec.problem(value, unit if unit.label and unit.factor != 1 else None):
            raise BadCell.of("impossible", f"{spec.label.lower()} {problem}", value=number)
        return Reading(field.attribute, int(value) if spec.whole else value, key, currency, remark)

    def _choice(self, text: str, spec: Choice) -> Reading:
        if reading := understood(text, self.field.attribute, self.spellings):
            return reading
        if self.field.part == "site" or (self.column.is_needed and self.field.part != "pump"):
            options = ", ".join(map(str, spec.options))
            raise BadCell.of(
                "unknown_value", f"must be one of {options}, not {quoted(text)}", value=text
            )
        # The column's question names each such value.
        return Reading(self.field.attribute, NOT_UNDERSTOOD)


def understood(text: str, attribute: str, known: Mapping[str, object]) -> Reading | None:
    """Reads a cell of a column of choices by the `known` spellings. None if it is not one."""
    if spelling := known_spelling(text, known):
        return Reading(attribute, known[spelling])
    spelling = squashed(text)
    if means_unknown(text) or (spelling == "0" and attribute in ("phases", "frequency_hz")):
        return Reading(attribute, None)
    if attribute == "drive" and spelling in VFD_WORDS | FIXED_SPEED_WORDS:
        return Reading("vfd", spelling in VFD_WORDS)
    if attribute == "role":  # Those of a row of several pumps: "Duty/assist/standby".
        roles = [
            known.get(squashed(each)) for each in re.split(r"[/,+&]|(?<!stand)-", text.lower())
        ]
        of_set = tuple(roles) if all(roles) else roles_of_a_set(text)
        return Reading("roles", of_set) if of_set else None
    return None


def _is_money(field: Field) -> bool:
    return isinstance(field.spec, Number) and field.spec.quantity == "money"


def _most_fraction(field: Field, value: float) -> float:
    """The largest number that, in a percent column, can only be a fraction."""
    spec = field.spec
    assert isinstance(spec, Number)
    if spec.low > 1:
        return spec.high / 100
    if field.key == "discount_rate_pct":
        return 0.25
    if value < 1:
        raise BadCell.of(
            "fraction_or_percent",
            f"could be {plain(value * 100)}% or {plain(value)}%; type it with a % sign",
        )
    return 0
