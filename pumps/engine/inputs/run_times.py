"""When a duty point runs, as text: a schedule that someone types, or the pattern of a log.

A schedule is "Mon-Fri 6-18; Sat 8-12", "22:00-06:00" or "May-Sep". A log's pattern is "weekdays"
and "weekends" with a digit for each hour, 9 for the busiest, and perhaps "months" with twelve.
"""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from pumps.engine.inputs.tariffs import HOURS_PER_DAY, MONTH_NAMES, MONTHS

DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
WEEKDAYS = 5
HOURS_PER_WEEK = len(DAY_NAMES) * HOURS_PER_DAY
ANY_TIME = "any time"

_DAY_GROUPS = {"weekdays": range(WEEKDAYS), "weekends": range(WEEKDAYS, 7), "daily": range(7)}
_LOGGED = re.compile(r"weekdays (\d{24}); weekends (\d{24})(?:; months (\d{12}))?", re.ASCII)
_CLOCK = r"(\d{1,2})(?::([0-5]\d))?"
_HOURS = re.compile(f"{_CLOCK}-{_CLOCK}", re.ASCII)
_BUSIEST = 9


class RunTimes(NamedTuple):
    """How much it runs, from 0 to 1, in each hour of the week from Monday, and in each month.

    `season` is None where no months are named.
    """

    week: tuple[float, ...] = (1.0,) * HOURS_PER_WEEK
    season: tuple[float, ...] | None = None
    is_logged: bool = False


def _span(word: str, names: Sequence[str]) -> list[int] | None:
    """The places from one name to another, round the end if need be."""
    ends = [
        next((at for at, name in enumerate(names) if name.lower().startswith(end)), None)
        for end in word.split("-")
        if len(end) >= 3
    ]
    if len(ends) != word.count("-") + 1 or len(ends) > 2 or ends[0] is None or ends[-1] is None:
        return None
    count = (ends[-1] - ends[0]) % len(names) + 1
    return [(ends[0] + step) % len(names) for step in range(count)]


def months_named(word: str) -> list[int] | None:
    """
    >>> months_named("nov-feb"), months_named("july"), months_named("noon")
    ([10, 11, 0, 1], [6], None)
    """
    return _span(word, MONTH_NAMES)


def _clock_span(word: str) -> tuple[float, float] | None:
    """Its end is past 24 if it runs over midnight."""
    if not (found := _HOURS.fullmatch(word)):
        return None
    start, end = (int(found[at]) + int(found[at + 1] or 0) / 60 for at in (1, 3))
    if max(start, end) > HOURS_PER_DAY or start == end:
        return None
    return start, end if end > start else end + HOURS_PER_DAY


def words_of(text: str) -> list[str]:
    return re.sub(r"\s*(?:[-–]|\bto\b)\s*", "-", text.lower()).replace(",", " ").split()


def _add_part(part: str, week: list[float], months: set[int]) -> None:
    days: list[int] = []
    spans = []
    for word in words_of(part):
        if named_days := _DAY_GROUPS.get(word) or _span(word, DAY_NAMES):
            days += named_days
        elif named_months := months_named(word):
            months.update(named_months)
        elif span := _clock_span(word):
            spans.append(span)
        else:
            raise ValueError(f"“{word[:30]}” is not a day, a month or a span of hours")
    if not days and not spans:
        return
    for day in set(days or _DAY_GROUPS["daily"]):
        for start, end in spans or [(0, HOURS_PER_DAY)]:
            for hour in range(int(start), int(end) + 1):
                at = (day * HOURS_PER_DAY + hour) % HOURS_PER_WEEK
                week[at] = min(week[at] + min(end, hour + 1) - max(start, hour), 1.0)


def _shares(digits: str) -> tuple[float, ...]:
    return tuple(int(digit) / _BUSIEST for digit in digits)


@lru_cache(maxsize=4096)
def parse_run_times(text: str) -> RunTimes:
    """Parses text such as "Mon-Fri 6-18"; blank means evenly. Raises ValueError.

    >>> sum(parse_run_times("Mon-Fri 6-18; Sat 22:30-2").week)
    63.5
    """
    if text.strip().lower() in ("", ANY_TIME):
        return RunTimes()
    if logged := _LOGGED.fullmatch(text.strip()):
        if not all(int(digits) for digits in (logged[1] + logged[2], logged[3] or "1")):
            raise ValueError("its digits are all 0")
        return RunTimes(
            week=_shares(logged[1] * WEEKDAYS + logged[2] * 2),
            season=_shares(logged[3]) if logged[3] else None,
            is_logged=True,
        )
    week, months = [0.0] * HOURS_PER_WEEK, set[int]()
    for part in text.split(";"):
        _add_part(part, week, months)
    return RunTimes(
        week=tuple(week) if any(week) else RunTimes().week,
        season=tuple(float(month in months) for month in MONTHS) if months else None,
    )


def _digits(shares: Sequence[float]) -> str:
    """Each hour as a digit.

    One in which the pump ever runs gets at least 1, as it can set a peak.
    """
    most = max(shares)
    return "".join(str(max(round(_BUSIEST * each / most), int(each > 0))) for each in shares)


def logged_text(days: Sequence[float], months: Sequence[float] | None = None) -> str:
    """`days` has the share of each hour for which it ran: a weekday's, and then a weekend day's."""
    digits = _digits(days)
    text = f"weekdays {digits[:HOURS_PER_DAY]}; weekends {digits[HOURS_PER_DAY:]}"
    return text if months is None else f"{text}; months {_digits(months)}"


def in_short(text: str) -> str:
    """The times in a few words, for a table or a sentence."""
    return "by an hourly pattern" if _LOGGED.fullmatch(text.strip()) else text
