"""One column of a log, as numbers. What cannot be a reading is missing, and is counted."""

import math
import re
from array import array
from collections.abc import Sequence
from dataclasses import replace
from operator import itemgetter

import numpy as np

from pumps.engine.inputs.specs import Choice, Number
from pumps.engine.inputs.units import Unit
from pumps.engine.tracking.traces import Array
from pumps.files.errors import BadCell, FileError, Notices, quoted
from pumps.files.formats.numbers import MARKS, DecimalMark, mark_question, split_number
from pumps.files.formats.sheet import Cell, Row, cell_text
from pumps.files.formats.unit_names import DIMENSIONS
from pumps.files.headers import choices
from pumps.files.headers.mapping import Column
from pumps.files.headers.matching import CHOSEN
from pumps.files.headers.values import CellReader
from pumps.files.headers.wording import wording
from pumps.files.logs.matching import LOG
from pumps.files.logs.questions import column_question, no_full_speed
from pumps.files.logs.vocabulary import COUNTED
from pumps.files.messages import Message, hint
from pumps.text import counted, plain

_STATUS = LOG.fields["status"]
assert isinstance(_STATUS.spec, Choice)
_ON_OFF = choices.spellings("running", _STATUS.spec)
# Building systems put the point's state after its value: "12.5 {ok}".
_GOOD_FLAG = re.compile(r"\s*\{ ?ok ?\}.*", re.IGNORECASE)
_MOST_REMEMBERED = 50_000
_NOISE_SHARE = 0.02
_SPIKE_TIMES = 10
_MOST_HERTZ = 66
_MOST_DRIVE_HERTZ = 400
_FEWEST_RPM = 200
_SPEEDS = (("speed", "hz"), ("speed", "pct"), ("speed", "rpm"))
_OF_A_DRIVE = {"vfd", "drive", "output", "speed", "pump", "motor"}


def is_on_off(text: str) -> bool:
    return choices.squashed(_GOOD_FLAG.sub("", text)) in _ON_OFF


def _with_question(fault: Message) -> Message:
    if fault.code != "decimal_mark":
        return fault
    likeliest = fault.hints[0].options[0].value
    question = mark_question(fault.parts["value"], MARKS[likeliest])
    return fault.asking(replace(question, suggested=likeliest))


class LogColumn:
    """Collects one column's values, a batch of rows at a time."""

    def __init__(self, column: Column, mark: DecimalMark) -> None:
        self.column = column
        self.reader = CellReader(column, LOG, mark, verbatim=False, escaped=False)
        self.values = array("d")
        self.units: set[str] = set()
        self._seen: dict[Cell, float] = {"": math.nan}
        self._texts, self._first_text = 0, (0, "")
        self._fault: Message | None = None
        self._is_counted = column.key in COUNTED
        self._bare_unit: Unit | None = None

    def extend(self, numbers: Sequence[int], rows: Sequence[Row]) -> None:
        """Adds the cell of each row. A whole batch at a time is several times as fast."""
        if self.column.unit_index is None:
            cells = list(map(itemgetter(self.column.index), rows))
        else:
            cells = list(map(self.reader.cell, rows))
        if (plain_values := self._plain(cells)) is not None:
            self.values.frombytes(plain_values.tobytes())
            return
        values = list(map(self._seen.get, cells))
        for at in [at for at, value in enumerate(values) if value is None]:
            values[at] = self._read(numbers[at], cells[at])
        self.values.extend(values)  # type: ignore[arg-type]

    def _plain(self, cells: list[Cell]) -> Array | None:
        """The values, if all are bare numbers in a unit that an earlier bare one has shown."""
        mark = self.reader.mark
        if self._bare_unit is None or not mark.certain:
            return None
        try:
            text = "\n".join(cells)  # type: ignore[arg-type]
            if text.encode().translate(None, b"0123456789-\n" + mark.mark.encode()):
                return None
            numbers = np.array(
                cells if mark.mark == "." else text.replace(",", ".").split("\n"), float
            )
        except (TypeError, ValueError):
            return None
        unit = self._bare_unit
        return (numbers - unit.offset) * unit.factor if len(numbers) == len(cells) else None

    def _read(self, number: int, cell: Cell) -> float:
        if (value := self._seen.get(cell)) is not None:
            return value
        try:
            value = self._value(cell)
        except BadCell as error:
            place = f"row {number}, column {quoted(self.column.name)}: "
            self._fault, value = (
                self._fault or _with_question(error.message.between(place)),
                math.nan,
            )
        if math.isnan(value):
            self._texts += 1
            if self._texts == 1:
                self._first_text = number, cell_text(cell)
        elif len(self._seen) < _MOST_REMEMBERED:
            self._seen[cell] = value
        return value

    def _value(self, cell: Cell) -> float:
        if isinstance(cell, str) and "{" in cell:
            cell = _GOOD_FLAG.sub("", cell)
        if self.reader.field is _STATUS:
            running = _ON_OFF.get(choices.squashed(cell_text(cell)))
            return math.nan if running is None else float(bool(running))
        try:
            number, suffix = self.reader.number(cell)
        except BadCell:
            # A number that is written the wrong way is a fault of the file, not a missing reading.
            if isinstance(cell, str) and (split_number(cell_text(cell)) or ("", "text"))[1] == "":
                raise
            return math.nan
        try:
            field, key, _ = self.reader.unit(suffix)
        except BadCell:
            if suffix or number is None:
                return math.nan
            raise
        if number is None:
            return math.nan
        if field is not self.reader.field:
            raise BadCell.of(
                "other_quantity",
                f"is in {suffix}, so it is the {field.label.lower()}",
                hint("--map", f"{self.column.reference}={field.column_name(key)}"),
            )
        self.units.add(key)
        unit = DIMENSIONS[field.dimension][key] if key and not self._is_counted else Unit("")
        if not suffix:
            self._bare_unit = unit
        return unit.to_si(number)

    def readings(self, full_speed: float | None, notices: Notices) -> Array:
        """The values in the engine's unit.

        A register stays in the file's, in which it rolls over.
        """
        if self._fault:
            raise FileError(self._fault)
        values, field, name = np.array(self.values), self.reader.field, quoted(self.column.name)
        if self._texts:
            row, text = self._first_text
            notices.add(
                f"Column {name}: text is read as a missing reading, in "
                f"{counted(self._texts, 'row')} (first {quoted(text)}, row {row})"
            )
        values[np.isinf(values)] = np.nan
        if not isinstance(field.spec, Number) or np.isnan(values).all():
            return values
        sizes = np.abs(values[np.nan_to_num(values) != 0])
        usual_high = float(np.percentile(sizes, 99, method="lower")) if len(sizes) else 0.0
        scale = self._scale(usual_high, full_speed, notices)
        values, usual_high = values * scale, usual_high * scale
        lowest = min(field.spec.low, 0)
        if lowest == 0:  # A sensor at rest reads a little to either side of zero.
            values[(values < 0) & (values >= -_NOISE_SHARE * np.nanmax(values))] = 0
        impossible = (values < lowest) | (values > field.spec.high)
        if lowest == 0 and len(sizes) > 100:
            impossible |= values > _SPIKE_TIMES * usual_high
        if impossible.sum() > len(sizes) / 2:
            example = field.spec.problem(float(values[impossible][0]))
            raise FileError.of(
                "impossible_readings",
                f"column {name}: most readings are impossible ({field.spec.label.lower()} "
                f"{example}); check its unit, and that the sensor was not fitted backwards",
            )
        if impossible.any():
            notices.add(
                f"Column {name}: impossible readings and spikes are read as missing, in "
                f"{counted(int(impossible.sum()), 'row')}"
            )
        return np.where(impossible, np.nan, values)

    @property
    def unit_factor(self) -> float:
        """The factor from a register's unit in the file to the engine's."""
        key = min(self.units, default="")
        return DIMENSIONS[self.reader.field.dimension][key].to_si(1) if key else 1

    @property
    def is_supply_frequency(self) -> bool:
        """True of hertz that stay at the grid's, where the header does not say whose they are."""
        words = set(wording(self.column.label).words)
        if self.units != {"hz"} or self.column.rank == CHOSEN or words & _OF_A_DRIVE:
            return False
        hertz = np.array(self.values)
        hertz = hertz[~np.isnan(hertz)]
        return any((np.abs(hertz - grid) < 0.6).mean() > 0.99 for grid in (50, 60))

    def _scale(self, usual_high: float, full_speed: float | None, notices: Notices) -> float:
        field, name = self.reader.field, quoted(self.column.name)
        if len(self.units) > 1 and (field.key in COUNTED or self.units & {"rpm", "hz"}):
            raise FileError.of("mixed_units", f"column {name} is in several units; use one")
        if self.units & {"rpm", "hz"}:
            is_hertz = "hz" in self.units
            if full_speed is None or is_hertz != (full_speed <= _MOST_DRIVE_HERTZ):
                unit = "Hz" if is_hertz else "rpm"
                raise FileError(no_full_speed([self.column.name], unit, usual_high))
            return 100 / full_speed
        if field.key in ("speed", "pump_efficiency_pct") and 0 < usual_high <= 1.5:
            notices.add(f"Column {name}: fractions are read as percent, 0.75 as 75%")
            return 100
        if field.key == "speed" and "" in self.units:
            if 0 < usual_high <= _MOST_HERTZ:
                text = "states no unit, and could be in Hz or in percent of full speed"
                raise FileError(column_question("no_unit", self.column, text, _SPEEDS[:2]))
            if usual_high > _FEWEST_RPM:
                text = "states no unit, and is too high for a percent of full speed"
                raise FileError(column_question("no_unit", self.column, text, _SPEEDS[2:]))
            notices.add(
                f"Column {name} states no unit, and is read as percent of full speed "
                f"(it reaches {plain(usual_high, 3)}); if it is in Hz or rpm, choose that"
            )
        if field.key == "power_factor" and usual_high > 5:
            notices.add(f"Column {name}: figures above 1 are read as percent, 85 as 0.85")
            return 0.01
        return 1
