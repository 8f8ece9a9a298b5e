"""Green Button XML (ESPI). Entries' links tie readings to their unit and their meter."""

import calendar
import datetime as dt
from collections import Counter, defaultdict

import numpy as np

from pumps.engine.inputs.units import M3_PER_GALLON, M_PER_FT
from pumps.engine.tracking.readings import (
    DAY,
    HOUR,
    Flags,
    Kind,
    Periods,
    Registers,
    from_seconds,
    to_seconds,
)
from pumps.engine.tracking.traces import Array
from pumps.files.errors import FileError, quoted
from pumps.files.formats.times import time_zone
from pumps.files.meters.cells import LARGEST
from pumps.files.meters.clock import on_the_wall
from pumps.files.meters.collector import Collector
from pumps.files.meters.context import Context
from pumps.files.meters.feed import Entry, read_entries
from pumps.files.meters.owners import Owner
from pumps.files.meters.times import note_utc

# The standard's codes.
_ELECTRICITY, _GAS, _WATER = "0", "1", "2"
_WATT_HOURS, _WATTS = "72", "38"
_M3 = {"42": 1.0, "119": M_PER_FT**3, "128": M3_PER_GALLON, "134": 0.001}
_FORWARD, _NET, _REVERSE = "1", "4", "19"
_CUMULATIVE = ("1", "2", "3", "9")
_ESTIMATED = (8, 9, 12)
_CURRENCIES = {"840": "USD", "124": "CAD", "978": "EUR", "826": "GBP", "36": "AUD"}
_COST_UNITS = 100_000
_NO_RULE = 0xFFFFFFFF
_LATEST = to_seconds(dt.date(2200, 1, 1))


def read_green_button(utf8: bytes, into: Collector, context: Context) -> None:
    entries = read_entries(utf8)
    if not any(entry.readings for entry in entries):
        text = "this XML holds no Green Button readings; save a spreadsheet as xlsx or CSV"
        raise FileError.of("no_readings", text)
    feed = _Feed(entries)
    for point, series in feed.series().items():
        usable = [each for each in series if _kind(feed.entries[point], each[0], context)]
        for reading_type, readings in _without_doubles(usable):
            _collect(feed, point, reading_type, readings, into, context)


class _Feed:
    """An entry belongs to the one that links to it, or failing that to the last before it."""

    def __init__(self, entries: list[Entry]) -> None:
        # The last stands in for an entry that the feed lacks.
        self.entries = [*entries, Entry()]
        self._by_link: dict[tuple[str, str], int] = {}
        self._of: dict[str, list[int]] = defaultdict(list)
        for at, entry in enumerate(entries):
            self._of[entry.resource].append(at)
            for link in filter(None, (entry.address, *entry.links.get("related", ()))):
                self._by_link.setdefault((entry.resource, link), at)
        self._titles = Counter(entries[at].title for at in self._of["UsagePoint"])

    def _linked(self, resource: str, links: list[str], at: int, *, follows: bool = False) -> int:
        for link in links:
            if (found := self._by_link.get((resource, link))) is not None:
                return found
        if not (others := self._of[resource]):
            return -1
        after = int(np.searchsorted(others, at)) if len(others) > 1 else 0
        return others[min(after, len(others) - 1) if follows else max(after - 1, 0)]

    def parent(self, resource: str, at: int) -> int:
        entry = self.entries[at]
        above = entry.address.rpartition("/")[0]
        links = [entry.address, *entry.links.get("up", ()), above, above.rpartition("/")[0]]
        return self._linked(resource, links, at)

    def related(self, resource: str, at: int) -> dict[str, str]:
        links = self.entries[at].links.get("related", [])
        return self.entries[self._linked(resource, links, at, follows=True)].fields

    def name(self, point: int) -> str:
        entry = self.entries[point]
        number = entry.address.rpartition("/")[2]
        if entry.title and self._titles[entry.title] > 1:
            return f"{entry.title} ({number or point})"
        return entry.title or number

    def series(self) -> dict[int, list[tuple[dict[str, str], Array]]]:
        """By usage point: each reading type's fields, and its readings."""
        blocks: dict[int, list[Array]] = defaultdict(list)
        for at in self._of["IntervalBlock"]:
            readings = np.array(self.entries[at].readings).reshape(-1, 5)
            blocks[self.parent("MeterReading", at)].append(readings)
        found = defaultdict(list)
        for at, parts in blocks.items():
            if len(readings := np.concatenate(parts)):
                fields = self.related("ReadingType", at)
                found[self.parent("UsagePoint", at)].append((fields, readings))
        return found


def _kind(point: Entry, fields: dict[str, str], context: Context) -> Kind | None:
    service, unit = point.fields.get("kind", _ELECTRICITY), fields.get("uom", "")
    direction = fields.get("flowDirection", _FORWARD)
    if service == _WATER and unit in _M3:
        return Kind.VOLUME
    if service == _ELECTRICITY and unit in (_WATT_HOURS, _WATTS):
        if direction in ("0", _FORWARD, _NET, _REVERSE):
            return Kind.EXPORT if direction == _REVERSE else Kind.ELECTRICITY
        context.leave_out(f"energy in flow direction {quoted(direction)}")
    elif service == _GAS:
        context.leave_out("gas")
    else:
        context.leave_out(f"readings in unit {quoted(unit)}" if unit else "readings with no unit")
    return None


def _without_doubles(
    series: list[tuple[dict[str, str], Array]],
) -> list[tuple[dict[str, str], Array]]:
    """Drops series that repeat another, as net energy does beside delivered energy."""
    for name, second_best in (("flowDirection", _NET), ("uom", _WATTS)):
        others = [each for each in series if each[0].get(name) != second_best]
        if any(fields.get("flowDirection") != _REVERSE for fields, _ in others):
            series = others
    return series


def _collect(
    feed: _Feed,
    point: int,
    fields: dict[str, str],
    readings: Array,
    into: Collector,
    context: Context,
) -> None:
    kind = _kind(feed.entries[point], fields, context)
    assert kind is not None
    utc, seconds, values, costs, qualities = readings.T
    seconds = np.where(np.isnan(seconds), _whole(fields, "intervalLength", 400 * DAY), seconds)
    scale = _M3.get(fields["uom"], 0.001) * 10.0 ** _whole(fields, "powerOfTenMultiplier", 12)
    is_register = fields.get("accumulationBehaviour") in _CUMULATIVE and _climbs(utc, values)
    is_sound = (utc > DAY) & (utc + seconds < _LATEST) & (seconds >= (0 if is_register else 1))
    is_sound &= ~(np.abs(values * scale) >= LARGEST) & ~(np.abs(costs) >= LARGEST * _COST_UNITS)
    if not is_sound.all():
        place = f"reading {np.argmin(is_sound) + 1} of {quoted(feed.name(point))}"
        raise FileError.of("bad_period", f"{place} lacks a possible start, duration or value")
    clock = feed.related("LocalTimeParameters", point)
    start, is_repeat = _local(utc, clock, context)
    is_short = seconds <= HOUR
    end = start + seconds
    if not is_short.all():
        end = np.where(is_short, end, _local(utc + seconds, clock, context)[0])
    owner, is_estimated = Owner(name=feed.name(point)), np.isin(qualities, _ESTIMATED)
    if is_register:
        registers = Registers.from_columns(end, values, factor=scale, is_estimated=is_estimated)
        into.add_registers(owner, kind, registers)
        return
    periods = Periods.from_columns(
        start,
        np.where(end > start, end, start + seconds),
        values * scale * (seconds / HOUR if fields["uom"] == _WATTS else 1),
        cost=costs / _COST_UNITS if kind == Kind.ELECTRICITY else np.nan,
        is_estimated=is_estimated,
        is_repeat=is_repeat & is_short,
    )
    currency = _CURRENCIES.get(fields.get("currency", ""), "")
    into.add_periods(owner, kind, periods, currency=currency)


def _climbs(utc: Array, values: Array) -> bool:
    """True if the values really are cumulative: utilities give plain intervals that label too."""
    steps = np.diff(values[np.argsort(utc)])
    return bool((steps > 0).any() and (steps < 0).sum() <= (steps > 0).sum() / 10)


def _whole(fields: dict[str, str], name: str, largest: int) -> int:
    text = fields.get(name, "0")
    if not (text.removeprefix("-").isdecimal() and len(text) < 12 and abs(int(text)) <= largest):
        raise FileError.of("not_a_number", f"the feed's {name}, {quoted(text)}, is not possible")
    return int(text)


def _local(utc: Array, clock: dict[str, str], context: Context) -> tuple[Array, Flags]:
    if context.options.time_zone:
        return on_the_wall(utc, time_zone(context.options.time_zone))
    if "tzOffset" not in clock:
        note_utc(context)
    standard = utc + _whole(clock, "tzOffset", DAY)
    shift = _whole(clock, "dstOffset", 2 * HOUR)
    is_summer, is_repeat = np.zeros((2, len(utc)), dtype=bool)
    for year in range(from_seconds(standard.min()).year, from_seconds(standard.max()).year + 1):
        begins, ends = (_change(clock.get(key, ""), year) for key in ("dstStartRule", "dstEndRule"))
        if begins is None or ends is None:
            break
        ends -= shift
        first, last = (to_seconds(dt.date(each, 1, 1)) for each in (year, year + 1))
        inside = (standard >= min(begins, ends)) & (standard < max(begins, ends))
        is_summer |= inside if begins < ends else ~inside & (standard >= first) & (standard < last)
        is_repeat |= (standard >= ends) & (standard < ends + shift)
    return standard + shift * is_summer, is_repeat


def _change(text: str, year: int) -> float | None:
    """Decodes a daylight saving rule, which is a bit field, to the time that the clocks change.

    >>> from_seconds(_change("360E2000", 2024)), from_seconds(_change("B40E2000", 2024))
    (datetime.datetime(2024, 3, 10, 2, 0), datetime.datetime(2024, 11, 3, 2, 0))
    """
    try:
        if (rule := int(text, 16)) == _NO_RULE:
            return None
        month, operator, day = rule >> 28, rule >> 25 & 7, rule >> 20 & 31
        weekday, hour, second = rule >> 17 & 7, rule >> 12 & 31, rule & 0xFFF
        if operator == 7:
            day = calendar.monthrange(year, month)[1] - 6
        elif operator > 1:
            day = 1 + 7 * (operator - 2)
        date = dt.date(year, month, day)
    except (ValueError, OverflowError):
        return None
    ahead = (weekday - date.isoweekday()) % 7 if operator else 0
    return to_seconds(date) + ahead * DAY + hour * HOUR + second
