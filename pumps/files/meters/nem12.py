"""Australia's NEM12: a 200 record names a channel, and each 300 record holds a day of it."""

from dataclasses import dataclass, field

import numpy as np

from pumps.engine.tracking.readings import DAY, HOUR, Kind, Periods, to_seconds
from pumps.engine.tracking.traces import Array
from pumps.files.errors import BadCell, FileError, quoted
from pumps.files.formats.dates import read_date
from pumps.files.formats.sheet import Sheet, cell_text
from pumps.files.formats.times import time_zone
from pumps.files.messages import Message
from pumps.files.meters.cells import LARGEST
from pumps.files.meters.clock import on_the_wall
from pumps.files.meters.collector import Collector
from pumps.files.meters.context import MOST_READINGS, Context
from pumps.files.meters.owners import Owner
from pumps.files.meters.units import UNITS

# The market keeps Australian Eastern Standard Time all year.
_MARKET_OFFSET = 10 * HOUR
# By the first letter of a channel's suffix.
_KINDS = {"E": Kind.ELECTRICITY, "B": Kind.EXPORT}
_MINUTES = ("1", "5", "10", "15", "30", "60")
_ESTIMATED, _NULL = ("E", "S", "F"), "N"


@dataclass
class _Stream:
    nmi: str
    suffix: str
    unit: str
    length: int
    days: list[float] = field(default_factory=list)
    values: list[Array] = field(default_factory=list)
    qualities: list[np.ndarray] = field(default_factory=list)


def is_nem(sheet: Sheet) -> bool:
    """True for a NEM file, even without the 100 record that some retailers leave out."""
    rows = [[cell_text(cell).upper() for cell in row[:2]] for row in sheet.top[:20] if any(row)]
    if rows and rows[0] in (["100", "NEM12"], ["100", "NEM13"]):
        return True
    return [row[0] for row in rows[:2]] == ["200", "300"]


def read_nem12(sheet: Sheet, into: Collector, context: Context) -> None:
    streams: list[_Stream] = []
    stream, last, readings = None, "", 0
    for number, row in enumerate(sheet.rows(), 1):
        cells = [cell_text(cell) for cell in row]
        if not any(cells):
            continue
        last = cells[0]
        try:
            if last == "100" and cells[1:2] == ["NEM13"]:
                raise FileError.of(
                    "nem13", "this is NEM13; ask for NEM12, or give a sheet of bills"
                )
            if last == "200":
                stream = None
                streams.append(stream := _stream(cells))
            elif last == "300" and stream:
                _add_day(stream, cells)
                readings += DAY // stream.length
            elif last == "400" and stream and stream.days:
                _add_event(stream, cells)
            elif last not in ("100", "300", "400", "500", "900") or (last == "300" and not streams):
                raise BadCell.of("nem12", f"a record {quoted(last)} does not belong here")
        except BadCell as bad:
            context.bad_row(number, "", bad.message)
        if readings > MOST_READINGS:
            context.count(readings)
    if last != "900":
        text = "The file lacks its closing 900 record, so it may be cut off"
        context.notices.add(Message("cut_off", text))
    for each in streams:
        _collect(each, into, context)


def _stream(cells: list[str]) -> _Stream:
    if len(cells) < 9 or cells[8] not in _MINUTES or not cells[4]:
        raise BadCell.of("nem12", "a 200 record needs a suffix, a unit and an interval in minutes")
    return _Stream(nmi=cells[1], suffix=cells[4].upper(), unit=cells[7], length=60 * int(cells[8]))


def _add_day(stream: _Stream, cells: list[str]) -> None:
    count = DAY // stream.length
    quality = "".join(cells[count + 2 : count + 3])[:1].upper()
    if not quality.isalpha():
        raise BadCell.of("nem12", f"a 300 record needs {count} values and then their quality")
    if (day := read_date(cells[1], "ymd")) is None:
        raise BadCell.of("not_a_date", f"{quoted(cells[1])} is not a date")
    try:
        values = np.array([float(text or "nan") for text in cells[2 : count + 2]])
    except ValueError:
        raise BadCell.of("not_a_number", f"one of its {count} values is not a number") from None
    if (np.abs(values) >= LARGEST).any():
        raise BadCell.of("too_large", "one of its values is too large for a reading")
    stream.days.append(to_seconds(day))
    stream.values.append(values)
    stream.qualities.append(np.full(count, quality))


def _add_event(stream: _Stream, cells: list[str]) -> None:
    if len(cells) < 4 or not all(text.isdecimal() and len(text) < 5 for text in cells[1:3]):
        raise BadCell.of("nem12", "a 400 record needs its first and last interval, and a quality")
    stream.qualities[-1][max(int(cells[1]) - 1, 0) : int(cells[2])] = cells[3][:1].upper()


def _collect(stream: _Stream, into: Collector, context: Context) -> None:
    kind, unit = _KINDS.get(stream.suffix[0]), UNITS["energy"].get(stream.unit.casefold())
    if kind is None or unit is None:
        context.leave_out(f"channel {quoted(stream.suffix)} in {quoted(stream.unit)}")
        return
    if not stream.days:
        return
    starts = np.add.outer(stream.days, np.arange(0, DAY, stream.length)).ravel()
    is_repeat = np.zeros(len(starts), dtype=bool)
    if name := context.options.time_zone:
        starts, is_repeat = on_the_wall(starts - _MARKET_OFFSET, time_zone(name))
    quality = np.concatenate(stream.qualities)
    periods = Periods.from_columns(
        starts,
        starts + stream.length,
        np.where(quality == _NULL, np.nan, np.concatenate(stream.values) * unit.factor),
        is_estimated=np.isin(quality, _ESTIMATED),
        is_repeat=is_repeat,
    )
    into.add_periods(Owner(name=stream.nmi), kind, periods, band=stream.suffix)
