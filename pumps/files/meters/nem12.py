"""Australia's NEM12: a 200 record names a channel, and each 300 record holds a day of it."""

import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from pumps.engine.tracking.readings import DAY, HOUR, Kind, Stream, to_seconds
from pumps.engine.tracking.traces import Array
from pumps.files.errors import BadCell, FileError, quoted
from pumps.files.formats.dates import read_date
from pumps.files.formats.sheet import Sheet, cell_text
from pumps.files.formats.times import on_the_wall, time_zone
from pumps.files.meters.cells import LARGEST
from pumps.files.meters.collector import Collector
from pumps.files.meters.context import MOST_READINGS, Context
from pumps.files.meters.owners import Owner
from pumps.files.meters.units import UNITS
from pumps.files.questions import Question, answers

# The market keeps Australian Eastern Standard Time all year.
_MARKET_OFFSET = 10 * HOUR
# By the first letter of a channel's suffix.
_KINDS = {"E": Kind.ELECTRICITY, "B": Kind.EXPORT}
_LONGEST_SUFFIX = 10
_MINUTES = ("1", "5", "10", "15", "30", "60")
# A final substitute (F) is billed and is never replaced by a reading, so it counts as one.
_ESTIMATED, _NULL = ("E", "S"), "N"
_ZONES = {
    "market": "Market time, as in Queensland",
    "Australia/Sydney": "New South Wales, Victoria, Tasmania or the ACT",
    "Australia/Adelaide": "South Australia",
    "Australia/Darwin": "Northern Territory",
}


class _Day(NamedTuple):
    """A 300 record. `updated` is its UpdateDateTime as a number, or 0."""

    day: float
    length: int
    values: Array
    qualities: np.ndarray
    updated: float

    @property
    def version(self) -> tuple[float, float]:
        return self.updated, -float(np.isin(self.qualities, _ESTIMATED).mean())


class _Channel(NamedTuple):
    """A 200 record. `others` are the suffixes of all that the connection has."""

    nmi: str
    suffix: str
    unit: str
    length: int
    others: list[str]


def is_nem(sheet: Sheet) -> bool:
    """True for a NEM file, even without the 100 record that some retailers leave out."""
    rows = [[cell_text(cell).upper() for cell in row[:2]] for row in sheet.top[:20] if any(row)]
    if rows and rows[0] in (["100", "NEM12"], ["100", "NEM13"]):
        return True
    return [row[0] for row in rows[:2]] == ["200", "300"]


def read_nem12(sheet: Sheet, into: Collector, context: Context) -> None:
    days: dict[tuple[str, str], list[_Day]] = {}
    listed: dict[str, set[str]] = defaultdict(set)
    channel, day, last, readings, has_channel = None, None, "", 0, False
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
                channel = day = None
                has_channel = True
                channel = _channel(cells)
                listed[channel.nmi].update(channel.others)
            elif last == "300" and channel:
                day = None
                if factor := _factor(channel, context):
                    day = _day(cells, channel.length, factor)
                    days.setdefault((channel.nmi, channel.suffix), []).append(day)
                    readings += len(day.values)
            elif last == "400" and day:
                _add_event(day, cells)
            elif last not in ("100", "300", "400", "500", "900") or (
                last == "300" and not has_channel
            ):
                raise BadCell.of("nem12", f"a record {quoted(last)} does not belong here")
        except BadCell as bad:
            context.bad_row(number, "", bad.message)
        if readings > MOST_READINGS:
            context.count(readings)
    if last != "900":
        context.note("cut_off", "The file lacks its closing 900 record, so it may be cut off")
    for nmi in {nmi: 0 for nmi, _ in days}:
        for suffix in sorted(each for each in listed[nmi] if each[0] == "E"):
            if not days.setdefault((nmi, suffix), []):
                context.note("no_channel", f"The file lacks channel {suffix} of {quoted(nmi)}")
    for (nmi, suffix), own in days.items():
        into.add_stream(Owner(name=nmi), _KINDS[suffix[0]], suffix, _stream(own, context))
    if days and not context.options.time_zone:
        _note_clock(context)


def _channel(cells: list[str]) -> _Channel:
    if len(cells) < 9 or cells[8] not in _MINUTES or not 0 < len(cells[4]) <= _LONGEST_SUFFIX:
        raise BadCell.of("nem12", "a 200 record needs a suffix, a unit and an interval in minutes")
    if cells[4][0].upper() == "E" and cells[7].casefold() not in UNITS["energy"]:
        raise BadCell.of("nem12", f"an E channel is in Wh, kWh or MWh, not {quoted(cells[7])}")
    others = re.findall(r"[A-Z][0-9A-Z]", cells[2].upper())
    return _Channel(cells[1], cells[4].upper(), cells[7], 60 * int(cells[8]), others)


def _factor(channel: _Channel, context: Context) -> float | None:
    """To kWh. None for a channel that is not read, such as a reactive one or a check meter's."""
    unit = UNITS["energy"].get(channel.unit.casefold())
    if unit is None or channel.suffix[0] not in _KINDS:
        context.leave_out(f"channel {quoted(channel.suffix)} in {quoted(channel.unit)}")
        return None
    return unit.factor


def _day(cells: list[str], length: int, factor: float) -> _Day:
    count = DAY // length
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
    stamp = "".join(cells[count + 5 : count + 6])
    updated = float(stamp.ljust(14, "0")) if re.fullmatch(r"[0-9]{8,14}", stamp) else 0.0
    return _Day(to_seconds(day), length, values * factor, np.full(count, quality), updated)


def _add_event(day: _Day, cells: list[str]) -> None:
    if len(cells) < 4 or not all(text.isdecimal() and len(text) < 5 for text in cells[1:3]):
        raise BadCell.of("nem12", "a 400 record needs its first and last interval, and a quality")
    day.qualities[max(int(cells[1]) - 1, 0) : int(cells[2])] = cells[3][:1].upper()


def _stream(records: list[_Day], context: Context) -> Stream:
    """The latest version of each day, without its null intervals."""
    by_day: dict[float, _Day] = {}
    for each in records:
        held = by_day.get(each.day)
        if held is None or (each.version >= held.version and (each.qualities != _NULL).any()):
            by_day[each.day] = each
    days = list(by_day.values())
    counts = np.array([len(each.values) for each in days], dtype=int)

    def joined(parts: list[np.ndarray], kind: type) -> np.ndarray:
        return np.concatenate([np.zeros(0, dtype=kind), *parts])

    starts = joined([each.day + np.arange(0, DAY, each.length) for each in days], float)
    is_repeat = np.zeros(len(starts), dtype=bool)
    if name := context.options.time_zone:
        starts, is_repeat = on_the_wall(starts - _MARKET_OFFSET, time_zone(name))
    qualities = joined([each.qualities for each in days], str)
    stream = Stream(
        start=starts,
        end=starts + np.repeat([each.length for each in days], counts),
        amount=joined([each.values for each in days], float),
        is_estimated=np.isin(qualities, _ESTIMATED),
        is_repeat=is_repeat,
        day=np.repeat([each.day for each in days], counts),
        updated=np.repeat([each.updated for each in days], counts),
    )
    return stream.take((qualities != _NULL) & ~np.isnan(stream.amount))


def _note_clock(context: Context) -> None:
    question = Question(
        code="clock",
        text="Where is the meter? A tariff's hours go by the clock there.",
        answers=answers("--time-zone", _ZONES, default="market"),
        suggested="market",
    )
    context.assume(question, "The times are market time, which is UTC+10 all year")
