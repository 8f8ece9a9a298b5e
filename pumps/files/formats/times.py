"""A log's time stamps, as seconds on one clock."""

import datetime as dt
import re
from array import array
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

import numpy as np
from numpy.typing import NDArray

from pumps.engine.tracking.readings import DAY, Flags
from pumps.engine.tracking.traces import Array, ClockChanges
from pumps.files.errors import FileError, Notices, quoted
from pumps.files.formats import dates
from pumps.files.formats.sheet import Cell, cell_text
from pumps.files.messages import Message, hint
from pumps.files.options import LogOptions
from pumps.text import listed

_EPOCH = dt.datetime(1970, 1, 1)
_EPOCH_AS_SERIAL = 25569  # Spreadsheets count days from the end of 1899.
_TIME = r"(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*(?:([ap])\.? ?m\b\.?)?"
_ZONE = (
    r"\s*\(?((?:utc|gmt)? ?[-+]\d\d?(?::?\d\d)?(?![-/.\d])|[a-z][a-z_/]*)?\)?(?:[ \[][a-z_/]+\]?)?"
)
_CLOCK = re.compile(_TIME + _ZONE, re.IGNORECASE | re.ASCII)
_TIME_INSIDE = re.compile(
    _TIME + r"(?: (?-i:[A-Z]{1,3}[SD]T|UTC|GMT)\b)?", re.IGNORECASE | re.ASCII
)
_WITHOUT_COLONS = re.compile(r"(.*\d[ T]|\d{8}|)(\d\d?)\.?(\d\d)(?:\.?(\d\d))?(Z?)", re.ASCII)
_OFFSET = re.compile(r"(?:UTC|GMT)? ?([-+])(\d\d?):?(\d\d)?")
# Only differences between a log's own names matter, so it is no harm that CST is also China's.
_ZONE_HOURS = {
    **{"Z": 0, "UTC": 0, "GMT": 0, "BST": 1, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2},
    **{"MEZ": 1, "MESZ": 2, "EET": 2, "EEST": 3, "AST": -4, "ADT": -3, "EST": -5, "EDT": -4},
    **{"CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "AKST": -9, "AKDT": -8},
    **{"HST": -10, "NST": -3.5, "NDT": -2.5, "AEST": 10, "AEDT": 11, "ACST": 9.5, "ACDT": 10.5},
    **{"AWST": 8, "NZST": 12, "NZDT": 13},
}


@lru_cache(maxsize=100_000)
def read_clock(text: str) -> tuple[float, str] | None:
    """Seconds since midnight, and the zone.

    >>> read_clock("12:15:00 AM CST"), read_clock("24:00"), read_clock("13:00+01:00")
    ((900.0, 'CST'), (86400.0, ''), (46800.0, '+01:00'))
    """
    found = _CLOCK.fullmatch(text.strip())
    if found is None:
        return None
    hour, minute, second = int(found[1]), int(found[2]), float((found[3] or "0").replace(",", "."))
    if found[4] and hour <= 12:
        hour = hour % 12 + 12 * (found[4].lower() == "p")
    seconds = 3600 * hour + 60 * minute + second
    return (seconds, (found[5] or "").upper()) if minute < 60 and seconds <= DAY else None


def _split(text: str) -> tuple[str, tuple[float, str] | None]:
    """The date's text, and the clock."""
    colon = text.find(":")
    if colon < 0:
        found = _WITHOUT_COLONS.fullmatch(text)
        if found and dates.is_date(found[1]):
            return found[1], read_clock(f"{found[2]}:{found[3]}:{found[4] or '00'}{found[5]}")
        return text, (0.0, "")
    start = max(colon - 2, 0)
    if clock := read_clock(text[start:]):
        return text[:start], clock
    if found := _TIME_INSIDE.search(text):
        return f"{text[: found.start()]} {text[found.end() :]}", read_clock(found[0])
    return text, None


class LogTimes(NamedTuple):
    """`seconds` since 1970 are on the first reading's clock, with no jumps for daylight saving."""

    seconds: Array
    clock_changes: ClockChanges = ()


class Timestamps:
    """Collects timestamps row by row. Dates are parsed at the end, when their order is known."""

    def __init__(self) -> None:
        self._texts: list[str] = []
        self._dates: dict[str, int] = {}
        # A date with no year may come round again, so it is known only until the next one.
        self._yearless: dict[str, int] = {}
        self._zones: dict[str, int] = {"": 0}
        self._date_of, self._zone_of, self._seconds = array("i"), array("i"), array("d")
        self._has_real_dates = False

    def __len__(self) -> int:
        return len(self._seconds)

    def add(self, stamp: Cell, time: Cell = "") -> bool:
        """Takes a date and time, or a date and the time beside it; False if it is neither."""
        date, clock = _split(stamp.strip()) if isinstance(stamp, str) else self._from_value(stamp)
        if time != "":
            clock = _time_of_day(time)
        if (index := self._dates.get(date, self._yearless.get(date))) is None:
            index = len(self._texts)
            if dates.is_date(date):
                self._dates[date] = index
            elif clock and (time != "" or date != stamp) and dates.lacks_year(date):
                self._yearless = {date: index}
            else:
                number = re.fullmatch(r"\d{5,13}([.,]\d+)?", date, re.ASCII)
                return bool(number) and self.add(float(date.replace(",", ".")), time)
            self._texts.append(date.strip())
        if clock is None:
            return False
        self._date_of.append(index)
        self._seconds.append(clock[0])
        self._zone_of.append(self._zones.setdefault(clock[1], len(self._zones)))
        return True

    def _from_value(self, value: Cell) -> tuple[str, tuple[float, str] | None]:
        zone = ""
        if isinstance(value, float | int):
            if 30_000 < value < 80_000:
                value = _EPOCH + dt.timedelta(seconds=round((value - _EPOCH_AS_SERIAL) * DAY))
            elif 5e8 < value < 5e9 or 5e11 < value < 5e12:  # Unix time, in s or ms.
                value = _EPOCH + dt.timedelta(seconds=value / 1000 if value > 5e9 else value)
                zone = "UTC"
        if not isinstance(value, dt.date):
            return "", None
        self._has_real_dates = True
        clock = _time_of_day(value) if isinstance(value, dt.datetime) else (0.0, "")
        return value.isoformat()[:10], clock and (clock[0], zone)

    def as_written(self, order: str | None, notices: Notices, year: int | None = None) -> Array:
        """Seconds since 1970 on the clock that each is written in, whatever its zone."""
        if self._has_real_dates and (typed := next(filter(dates.is_ambiguous, self._dates), None)):
            raise FileError(
                f"some times are dates and others text ({quoted(typed.strip())}), as when a "
                "spreadsheet has swapped days and months; use the logger's own file"
            )
        days = self._days(order, year, notices)
        midnights = np.array([(day - _EPOCH.date()).days * DAY for day in days], dtype=float)
        return midnights[np.array(self._date_of)] + np.array(self._seconds)

    @property
    def date_texts(self) -> list[str]:
        return list(self._dates)

    @property
    def has_times_of_day(self) -> bool:
        return any(self._seconds)

    def stated_offsets(self) -> Array:
        """Each timestamp's own UTC offset in seconds, or NaN if it names no known zone."""
        known = [
            _offset(name, []) if name in _ZONE_HOURS or _OFFSET.fullmatch(name) else np.nan
            for name in self._zones
        ]
        return np.array(known, dtype=float)[np.array(self._zone_of)]

    def on_one_clock(
        self, options: LogOptions, notices: Notices, *, is_utc: bool = False
    ) -> LogTimes:
        """Puts the times on one steady clock, in the options' time zone if there is one.

        With `is_utc`, times that state no zone are in UTC.
        """
        written, zone = (
            self.as_written(options.date_order, notices, options.year),
            options.time_zone,
        )
        used = np.array(self._zone_of)
        names = [name for name, index in self._zones.items() if (used == index).any()]
        if len(names) > 1:
            known = [_offset(name, names) if name in names else 0 for name in self._zones]
            offsets = np.array(known, dtype=float)[used]
        elif names[0] in _ZONE_HOURS or _OFFSET.fullmatch(names[0]) or is_utc:
            offsets = np.nan_to_num(self.stated_offsets())
        elif own := _named_zone(names[0]) or zone:
            offsets = _zone_offsets(written, own)
        else:
            return LogTimes(written)
        utc = written - offsets
        if zone:
            offsets = (on_the_wall(utc, time_zone(zone))[0] - utc).round()
        elif not offsets.any() and names != ["GMT"]:
            text = "The times are in UTC, and so are the hours of the day; give the site's zone"
            notices.add(Message("utc", text, hint("--time-zone")))
        order = np.argsort(utc, kind="stable")
        first = offsets[order[0]]
        changes = order[np.flatnonzero(np.diff(offsets[order])) + 1]
        shifts = zip(
            (utc[changes] + first).tolist(), (offsets[changes] - first).tolist(), strict=True
        )
        return LogTimes(utc + first, tuple(shifts))

    def _days(self, order: str | None, year: int | None, notices: Notices) -> list[dt.date]:
        texts, rows = self._texts, len(self._seconds)
        if not self._yearless:
            return dates.read_dates(texts, order, rows, notices)
        example = quoted(next(filter(dates.lacks_year, texts)))
        if self._dates:
            raise FileError.of(
                "mixed_dates", f"some dates have a year and others none ({example}); give all one"
            )
        if year:
            return dates.read_dates(texts, order, rows, notices, year)
        likely = dates.likely_year(texts, dt.date.today())
        no_year = f"the dates have no year ({example}); give that of the first reading"
        problems = [dates.missing_year(no_year, likely)]
        try:
            dates.read_dates(texts, order, rows, notices, likely)
        except FileError as error:
            problems += error.messages
        raise FileError(*problems)


def _time_of_day(time: Cell) -> tuple[float, str] | None:
    if isinstance(time, dt.datetime | dt.time):
        return round(
            3600 * time.hour + 60 * time.minute + time.second + time.microsecond / 1e6, 1
        ), ""
    if isinstance(time, dt.timedelta):
        return time.total_seconds(), ""
    if isinstance(time, float | int) and 0 <= time <= 1:
        return float(round(time * DAY)), ""
    text = cell_text(time)
    return _split(text)[1] if ":" in text else read_clock(text.replace(".", ":"))


def _offset(name: str, names: list[str]) -> float:
    if found := _OFFSET.fullmatch(name):
        return int(f"{found[1]}1") * (3600 * int(found[2]) + 60 * int(found[3] or 0))
    if name not in _ZONE_HOURS:
        zones = listed([quoted(each or "none") for each in names])
        raise FileError(
            f"the times are in zones that cannot be compared ({zones}); use one, or UTC"
        )
    return 3600 * _ZONE_HOURS[name]


def time_zone(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        problem = f"{quoted(name)} is not a time zone, such as Europe/Berlin"
        raise FileError.of("unknown_zone", problem, hint("--time-zone")) from None


def _named_zone(name: str) -> str | None:
    """The zone of a name such as AMERICA/CHICAGO."""
    if "/" not in name:
        return None
    return next((each for each in available_timezones() if each.upper() == name), None)


def on_the_wall(utc: Array, zone: dt.tzinfo) -> tuple[Array, Flags]:
    """The zone's time for each moment, and whether that is the second pass of a repeated hour."""
    # Every zone changes its clocks on a quarter hour of UTC.
    quarters, which = np.unique(utc // 900, return_inverse=True)
    moments = [dt.datetime.fromtimestamp(each * 900, zone) for each in quarters.tolist()]
    folds = np.array([each.fold for each in moments], dtype=bool)
    return utc + _utc_offsets(moments)[which], folds[which]


def _utc_offsets(moments: Iterable[dt.datetime]) -> Array:
    return np.array([(each.utcoffset() or dt.timedelta()).total_seconds() for each in moments])


def _zone_offsets(local: Array, name: str) -> Array:
    """Each local time's UTC offset. When clocks go back, a repeated time is the later one."""
    zone = time_zone(name)
    halves, which = np.unique(local // 1800, return_inverse=True)
    moments = [(_EPOCH + dt.timedelta(seconds=half * 1800)).replace(tzinfo=zone) for half in halves]
    earlier, later = (
        _utc_offsets(each.replace(fold=fold) for each in moments)[which] for fold in (0, 1)
    )
    doubled = np.flatnonzero(earlier > later)
    # Pumps one below another each pass through the hour, in rows of their own or in turns.
    breaks = (np.diff(doubled) > 1) | (np.abs(np.diff(local[doubled])) > DAY)
    for rows in np.split(doubled, np.flatnonzero(breaks) + 1):
        second = _second_pass(local, rows if local[0] <= local[-1] else rows[::-1])
        earlier[second] = later[second]
    return earlier


def _second_pass(local: Array, rows: NDArray[np.intp]) -> NDArray[np.intp]:
    """Of the rows in the hour that comes twice, those after the clock goes back."""
    steps = np.diff(local[rows])
    if (steps < 0).any():
        return rows[np.argmax(steps < 0) + 1 :]
    return rows[:0] if steps.any() else rows[(len(rows) + 1) // 2 :]
