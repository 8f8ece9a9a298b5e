"""Scales with round ticks, and the gridded panel that two of them span."""

import math
from collections.abc import Iterable, Iterator
from datetime import date, datetime, timedelta
from typing import NamedTuple

from reportlab.graphics.shapes import Shape

from pumps.reports.charts.shapes import LINE_HEIGHT, Point, label, room_for, shortened, stroke
from pumps.reports.palette import MUTED
from pumps.text import plain

_EPOCH = datetime(1970, 1, 1)
_HOUR, _DAY = 3600, 86_400
_CLOCK_STEPS = (60, 300, 900, 1800, _HOUR, 3 * _HOUR, 6 * _HOUR, 12 * _HOUR)
_DAY_STEPS = (_DAY, 2 * _DAY, 4 * _DAY, 7 * _DAY, 14 * _DAY)
_MONTH_STEPS = (1, 2, 3, 6, 12, 24, 60, 120, 600, 6000, 60_000)
TICK_GAP = 7


class Scale(NamedTuple):
    low: float
    high: float
    ticks: list[tuple[float, str]]

    def share(self, value: float) -> float:
        return (value - self.low) / (self.high - self.low)

    @property
    def label_room(self) -> float:
        return max(room_for(text) for _, text in self.ticks)


def number_scale(values: Iterable[float], steps: int, from_zero: bool = True) -> Scale:
    """Covers the values in about `steps` steps of 1, 2, 2.5 or 5 times a power of ten."""
    known = [*values, 0.0] if from_zero else list(values) or [0.0]
    low, high = min(known), max(known)
    if high - low <= 1e-6 * max(abs(high), 1e-3):
        low, high = (low - abs(low) / 10, high + abs(high) / 10) if abs(low) > 1e-6 else (0, 1)
    least = (high - low) / steps
    power = 10.0 ** math.floor(math.log10(least))
    step = next(power * each for each in (1, 2, 2.5, 5, 10) if power * each >= least * (1 - 1e-9))
    first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
    ticks = [(count * step, plain(count * step, 9)) for count in range(first, last + 1)]
    return Scale(first * step, last * step, ticks)


def seconds(moment: date) -> float:
    """On the moment's own clock, which is what the ticks are to show."""
    if isinstance(moment, datetime):
        return (moment.replace(tzinfo=None) - _EPOCH).total_seconds()
    return (moment - _EPOCH.date()).total_seconds()


def _moment(value: float) -> datetime:
    return _EPOCH + timedelta(seconds=value)


def _written(value: float, pattern: str) -> tuple[float, str]:
    moment = _moment(value)
    return value, moment.strftime(pattern.replace("DAY", str(moment.day)))


def _time_ticks(low: float, high: float, steps: int, clock: bool) -> list[tuple[float, str]]:
    for step in _CLOCK_STEPS + _DAY_STEPS if clock else _DAY_STEPS:
        if (high - low) / step <= steps:
            counts = range(math.ceil(low / step), math.floor(high / step) + 1)
            day = "DAY %b" if clock else "DAY %b %Y"
            return [_written(n * step, "%H:%M" if n * step % _DAY else day) for n in counts]
    start, end = _moment(low), _moment(high)
    months = range(start.year * 12 + start.month - 1, end.year * 12 + end.month)
    step = next(each for each in _MONTH_STEPS if (high - low) / (each * 30.44 * _DAY) <= steps)
    firsts = (seconds(date(month // 12, month % 12 + 1, 1)) for month in months if not month % step)
    return [_written(first, "%b %Y" if step < 12 else "%Y") for first in firsts if first >= low]


def time_scale(values: list[float], steps: int, clock: bool) -> Scale:
    """`values` come from seconds(); `clock` if the time of day means anything."""
    low, high = min(values), max(values)
    alone = [_written(low, "DAY %b %Y %H:%M" if clock else "DAY %b %Y")]
    margin = (high - low) / 30 or _DAY
    ticks = _time_ticks(low, high, steps, clock) if high > low else alone
    return Scale(low - margin, high + margin, ticks or alone)


class Panel(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float
    x: Scale
    y: Scale

    def at(self, x: float, y: float) -> Point:
        return (
            self.left + self.x.share(x) * (self.right - self.left),
            self.bottom + self.y.share(y) * (self.top - self.bottom),
        )

    def grid(self, title: str) -> Iterator[Shape]:
        """The vertical axis. Its title stands above it, where it reads without turning the head."""
        yield label(0, self.top + LINE_HEIGHT, shortened(title, self.right), color=MUTED)
        for value, text in self.y.ticks:
            height = self.at(self.x.low, value)[1]
            yield stroke([(self.left, height), (self.right, height)])
            yield label(self.left - TICK_GAP, height, text, "end", MUTED)
        yield stroke([(self.left, self.bottom), (self.right, self.bottom)], MUTED)

    def horizontal_axis(self, title: str, width: float) -> Iterator[Shape]:
        """Takes two and a half lines below the panel. A label with no room is left out."""
        taken = -math.inf
        for value, text in self.x.ticks:
            across, half = self.at(value, self.y.low)[0], room_for(text) / 2
            yield stroke([(across, self.bottom), (across, self.bottom - 4)], MUTED)
            middle = min(max(across, half), width - half)
            if middle - half > taken:
                yield label(middle, self.bottom - 15, text, "middle", MUTED)
                taken = middle + half + 4
        centre = (self.left + self.right) / 2
        yield label(centre, self.bottom - 16 - LINE_HEIGHT, title, "middle", MUTED)
