"""Green Button XML (ESPI). Entries' links tie readings to their unit and their meter."""

import calendar
import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from pumps.engine.inputs.units import M3_PER_GALLON, M_PER_FT
from pumps.engine.tracking.counting import count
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
from pumps.files.formats.times import on_the_wall, time_zone
from pumps.files.meters.amounts import form_of
from pumps.files.meters.cells import LARGEST
from pumps.files.meters.collector import WHOLE, Collector
from pumps.files.meters.columns import Column, Form
from pumps.files.meters.context import Context
from pumps.files.meters.dials import counter_periods
from pumps.files.meters.feed import READING, Entry, read_entries
from pumps.files.meters.owners import Owner
from pumps.files.meters.times import note_utc
from pumps.files.meters.units import M3_PER_IMPERIAL_GALLON

# The standard's codes.
_ELECTRICITY, _GAS, _WATER = "0", "1", "2"
_WATT_HOURS, _WATTS = "72", "38"
_M3 = {"119": M_PER_FT**3, "128": M3_PER_GALLON, "130": M3_PER_IMPERIAL_GALLON}
_M3 |= dict.fromkeys(("42", "166", "167"), 1.0) | dict.fromkeys(("134", "156", "157"), 0.001)
_FORWARD, _NET, _REVERSE = "1", "4", "19"
# Commodities: none given, and electricity metered at either side of a transformer.
_ELECTRIC = ("0", "1", "2")
_CUMULATIVE = ("1", "2", "3", "9")
# Data qualifiers: none, average, normal and sum. The rest are maxima, minima and thresholds.
_OF_USE, _AVERAGE, _MAXIMUM = ("0", "2", "12", "26"), "2", "8"
_ESTIMATED, _WEATHER_NORMALISED = (8, 9, 12), "15"
# Phases that are part of a supply: A, B, C, each against neutral or the next, and split phases.
_ONE_PHASE = (128, 129, 132, 64, 65, 66, 32, 33, 40, 512, 528, 256, 272)
_SPLITS = (*READING[5:], "phase")
_CURRENCIES = {"840": "USD", "124": "CAD", "978": "EUR", "826": "GBP", "36": "AUD"}
_COST_UNITS = 100_000
_MOST_BANDS = 200
_NO_RULE = 0xFFFFFFFF
_LATEST = to_seconds(dt.date(2200, 1, 1))


def read_green_button(utf8: bytes, into: Collector, context: Context) -> None:
    entries = read_entries(utf8)
    if not any(entry.readings for entry in entries):
        text = "this XML holds no Green Button readings; save a spreadsheet as xlsx or CSV"
        raise FileError.of("no_readings", text)
    feed = _Feed(entries)
    for point, series in feed.series().items():
        peaks = _peaks(series)
        usable = [each for each in series if _kind(feed.entries[point], *each, context)]
        for fields, readings in _without_doubles(usable):
            for parts, own in _by_band(fields, readings):
                _collect(feed, point, fields, own, parts, peaks, into, context)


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
            readings = np.array(self.entries[at].readings).reshape(-1, len(READING))
            blocks[self.parent("MeterReading", at)].append(readings)
        found = defaultdict(list)
        for at, parts in blocks.items():
            if len(readings := np.concatenate(parts)):
                fields = self.related("ReadingType", at)
                found[self.parent("UsagePoint", at)].append((fields, readings))
        return found


def _kind(point: Entry, fields: dict[str, str], readings: Array, context: Context) -> Kind | None:
    service, unit = point.fields.get("kind", _ELECTRICITY), fields.get("uom", "")
    direction, qualifier = fields.get("flowDirection", _FORWARD), fields.get("dataQualifier", "0")
    is_long = not (_seconds(fields, readings) <= HOUR).all()
    if qualifier not in _OF_USE or (unit == _WATTS and is_long and qualifier != _AVERAGE):
        context.leave_out("demand" if unit == _WATTS else "highest or lowest values")
        return None
    if fields.get("defaultQuality") == _WEATHER_NORMALISED:
        context.leave_out("use that is adjusted for the weather")
        return None
    if service == _ELECTRICITY and fields.get("commodity", "0") not in _ELECTRIC:
        context.leave_out("gas or another supply")
        return None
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


def _seconds(fields: dict[str, str], readings: Array) -> Array:
    stated = readings[:, 1]
    return np.where(np.isnan(stated), _whole(fields, "intervalLength", 400 * DAY), stated)


def _scale(fields: dict[str, str]) -> float:
    """To kWh, kW or m³."""
    return _M3.get(fields["uom"], 0.001) * 10.0 ** _whole(fields, "powerOfTenMultiplier", 12)


def _peaks(series: list[tuple[dict[str, str], Array]]) -> dict[tuple[float, float], float]:
    """The highest demand that is stated for each start and duration, in kW."""
    peaks: dict[tuple[float, float], float] = {}
    for fields, readings in series:
        is_maximum = (fields.get("uom"), fields.get("dataQualifier")) == (_WATTS, _MAXIMUM)
        if is_maximum and fields.get("flowDirection") != _REVERSE:
            for start, seconds, value in readings[:, :3].tolist():
                if (kw := value * _scale(fields)) < LARGEST:
                    peaks[start, seconds] = max(peaks.get((start, seconds), 0), kw)
    return peaks


def _by_band(fields: dict[str, str], readings: Array) -> Iterator[tuple[dict[str, int], Array]]:
    """Splits a series by time of use, tier, critical peak and phase. The whole has no parts."""
    stated = [_whole(fields, name, 2**16) for name in _SPLITS]
    codes = np.where(np.isnan(readings[:, 5:]), stated[:-1], readings[:, 5:]).clip(0, 2**16)
    phase = stated[-1] if stated[-1] in _ONE_PHASE else 0
    bands, which = np.unique(codes, axis=0, return_inverse=True)
    if len(bands) > _MOST_BANDS:
        raise FileError.of("too_large", f"a meter has over {_MOST_BANDS} time-of-use bands")
    for at, band in enumerate(bands.astype(int).tolist()):
        parts = {name: code for name, code in zip(_SPLITS, [*band, phase], strict=True) if code}
        yield parts, readings[which.ravel() == at]


def _collect(
    feed: _Feed,
    point: int,
    fields: dict[str, str],
    readings: Array,
    parts: dict[str, int],
    peaks: dict[tuple[float, float], float],
    into: Collector,
    context: Context,
) -> None:
    kind = _kind(feed.entries[point], fields, readings, context)
    owner = Owner(name=feed.name(point))
    assert kind is not None
    utc, _, values, costs, qualities = readings[:, :5].T
    seconds, scale = _seconds(fields, readings), _scale(fields)
    is_sound = (utc > DAY) & (utc + seconds < _LATEST) & (seconds >= 0)
    is_sound &= ~(np.abs(values * scale) >= LARGEST) & ~(np.abs(costs) >= LARGEST * _COST_UNITS)
    form = Form.USED
    if is_sound.all() and fields.get("accumulationBehaviour") in _CUMULATIVE:
        # Some utilities give plain intervals this label too.
        column = Column(label=owner.name, kind=kind, form=Form.REGISTER)
        series = [Registers.from_columns(utc, values)]
        form = form_of(column, series, context, has_periods=bool(seconds.all()))
    if not (is_sound := is_sound & ((seconds > 0) | (form != Form.USED))).all():
        place = f"reading {np.argmin(is_sound) + 1} of {quoted(owner.name)}"
        raise FileError.of("bad_period", f"{place} lacks a possible start, duration or value")
    clock = feed.related("LocalTimeParameters", point)
    start, is_repeat = _local(utc, clock, context)
    is_short = seconds <= HOUR
    end = start + seconds
    if not is_short.all():
        end = np.where(is_short, end, _local(utc + seconds, clock, context)[0])
    qualities = np.where(np.isnan(qualities), _whole(fields, "defaultQuality", 2**16), qualities)
    is_estimated = np.isin(qualities, _ESTIMATED)
    if form == Form.USED:
        periods = Periods.from_columns(
            start,
            np.where(end > start, end, start + seconds),
            values * scale * (seconds / HOUR if fields["uom"] == _WATTS else 1),
            cost=costs / _COST_UNITS if kind == Kind.ELECTRICITY else np.nan,
            is_estimated=is_estimated,
            is_repeat=is_repeat & is_short,
        )
        if peaks and kind == Kind.ELECTRICITY:
            periods.peak_kw[:] = [peaks.get(key, np.nan) for key in zip(utc, seconds, strict=True)]
    else:
        registers = Registers.from_columns(end, values, factor=scale, is_estimated=is_estimated)
        if form == Form.REGISTER and not parts:
            into.add_registers(owner, kind, registers)
            return
        registers = registers.take(~np.isnan(values))
        periods = count(registers).periods if form == Form.REGISTER else counter_periods(registers)
    currency = _CURRENCIES.get(fields.get("currency", ""), "")
    into.add_periods(owner, kind, periods, str(parts), currency, split=" ".join(parts) or WHOLE)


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
