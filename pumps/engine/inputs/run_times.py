"""When a duty point runs, as text: a schedule that someone types, or the pattern of a log.

A schedule is "Mon-Fri 6-18; Sat 8-12", "10pm-6am" or "May-Sep". A log's pattern is "weekdays"
and "weekends" with a digit for each hour, 9 for the busiest, and perhaps "months" with twelve.
"""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from pumps.engine.inputs.tariffs import HOURS_PER_DAY, MONTH_NAMES, MONTHS

DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
WEEKDAYS = 5
HOURS_PER_WEEK = len(DAY_NAMES) * HOURS_PER_DAY
ANY_TIME = "any time"

_DAY_GROUPS = {"weekdays": range(WEEKDAYS), "weekends": range(WEEKDAYS, 7), "daily": range(7)}
_LOGGED = re.compile(r"weekdays (\d{24}); weekends (\d{24})(?:; months (\d{12}))?", re.ASCII)
_CLOCK = r"(\d{1,2})(?:[:.h]?([0-5]\d))?(?:h|hrs?|([ap])m?)?"
_HOURS = re.compile(f"{_CLOCK}-{_CLOCK}", re.ASCII)
_BUSIEST = 9
_NOON = 12
# More hours of a day than this are named by those that they leave out.
_MOST_HOURS_NAMED = 16
# Other ways to write the same, applied in order.
_SPELLINGS = {
    r"\b(?:12\s*)?(?:noon|midday)\b": "12pm",
    r"\b(?:12\s*)?midnight\b": "12am",
    r"(?<=\d)\s*([ap])\.?\s?m\b\.?": r"\1m",
    r"\bbetween\s+(\S+)\s+and\b": r"\1 to",
    r"\ball day\b": "0-24",
    r"\bevery ?day\b": "daily",
    r"\b(?:week|work(?:ing)?) ?days?\b|\bm\s*[-–]\s*f\b": "weekdays",
    r"\bweekend\b": "weekends",
    r"(?<=[a-z]day)s\b(?<!weekdays)|(?<=[a-z])\.": "",
    r"(?<=[a-z]):": " ",
    r"\b(?:from|and|on|hours|hrs|h|o.clock)\b|[,&]": " ",
    r"\s*(?:[-–—−]|\b(?:to|until|till|through|thru)\b)\s*": "-",
}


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


def _readings(hour: str, minutes: str | None, half: str | None, has_halves: bool) -> list[float]:
    """The times that it can mean. Where the other end says am or pm, this one may be either."""
    # A tariff's sheet ends its hours at "5:59 pm".
    whole, part = int(hour), 1 if minutes == "59" else int(minutes or 0) / 60
    if half and not 1 <= whole <= _NOON:
        return []
    if half or (has_halves and 1 <= whole <= _NOON):
        return [whole % _NOON + _NOON * (each == "p") + part for each in half or "ap"]
    return [whole + part] if whole + part <= HOURS_PER_DAY else []


def _clock_span(word: str) -> tuple[float, float] | None:
    """Its end is past 24 if it runs over midnight.

    >>> _clock_span("12-8pm"), _clock_span("9-5pm"), _clock_span("10pm-6am")
    ((12.0, 20.0), (9.0, 17.0), (22.0, 30.0))
    """
    if not (found := _HOURS.fullmatch(word)):
        return None
    starts, ends = (
        _readings(found[at], found[at + 1], found[at + 2], bool(found[3] or found[6]))
        for at in (1, 4)
    )
    spans = [
        (start, end if end > start else end + HOURS_PER_DAY)
        for start in starts
        for end in ends
        if start != end
    ]
    return min(spans, key=lambda span: span[1] - span[0], default=None)


def _words_of(text: str) -> list[str]:
    text = " ".join(text.lower().split())
    for pattern, spelling in _SPELLINGS.items():
        text = re.sub(pattern, spelling, text)
    return text.split()


def clock_problem(text: str) -> str | None:
    """Why its hours could be morning or evening, where nothing in it shows a 24-hour clock.

    >>> clock_problem("2-7"), clock_problem("7-10, 17-21"), clock_problem("02:00-07:00")
    ('“2-7” could be by day or by night: add am and pm, as in “2pm-7pm”', None, None)
    """
    spans = (_HOURS.fullmatch(word) for part in text.split(";") for word in _words_of(part))
    bare = [span for span in spans if span and not (span[3] or span[6])]
    if any(span[at].startswith("0") or int(span[at]) > _NOON for span in bare for at in (1, 4)):
        return None
    for span in bare:
        # “8-12” is a morning on either clock.
        if int(span[4]) != _NOON:
            start, end = int(span[1]), int(span[4])
            likely = f"{start}{'am' if 7 <= start < _NOON else 'pm'}-{end}"
            likely += "am" if 7 <= start < end else "pm"
            return f"“{span[0]}” could be by day or by night: add am and pm, as in “{likely}”"
    return None


def _add_hours(days: list[int], spans: list[tuple[float, float]], week: list[float]) -> None:
    for day in set(days or _DAY_GROUPS["daily"]):
        for start, end in spans or [(0, HOURS_PER_DAY)]:
            for hour in range(int(start), int(end) + 1):
                at = (day * HOURS_PER_DAY + hour) % HOURS_PER_WEEK
                week[at] = min(week[at] + min(end, hour + 1) - max(start, hour), 1.0)


def _add_part(part: str, week: list[float], months: set[int]) -> None:
    """In "Mon-Fri 6-18, Sat 8-12", each span of hours goes with its own days."""
    days: list[int] = []
    spans: list[tuple[float, float]] = []
    days_lead = False
    for word in _words_of(part):
        named_days, span = _DAY_GROUPS.get(word) or _span(word, DAY_NAMES), _clock_span(word)
        if days and spans and (named_days if days_lead else span):
            _add_hours(days, spans, week)
            days, spans = [], []
        if named_days:
            days_lead = not spans
            days += named_days
        elif span:
            spans.append(span)
        elif named_months := months_named(word):
            months.update(named_months)
        else:
            raise ValueError(f"“{word[:30]}” is not a day, a month or a span of hours")
    if days or spans:
        _add_hours(days, spans, week)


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


def months_text(months: Sequence[int]) -> str:
    """
    >>> months_text([0, 1, 5, 10, 11])
    'June, November to February'
    """
    if len(months) == len(MONTHS):
        return "All year"
    return ", ".join(
        " to ".join(dict.fromkeys((MONTH_NAMES[first], MONTH_NAMES[after - 1])))
        for first, after in _runs([month in months for month in MONTHS])
    )


def _runs(flags: Sequence[bool]) -> Iterator[tuple[int, int]]:
    """The first of each run of flags that are set, and the one after it, round the end."""
    count = len(flags)
    for first in (at for at in range(count) if flags[at] and not flags[at - 1]):
        yield first, next(at % count for at in range(first, first + count) if not flags[at % count])


def clock_text(hour: int) -> str:
    """
    >>> clock_text(0), clock_text(12), clock_text(22)
    ('midnight', 'noon', '10 pm')
    """
    if hour % _NOON == 0:
        return "noon" if hour == _NOON else "midnight"
    return f"{hour % _NOON} {'am' if hour < _NOON else 'pm'}"


def _day_text(hours: Sequence[bool]) -> str:
    if all(hours):
        return "all day"
    is_most = sum(hours) > _MOST_HOURS_NAMED
    runs = _runs([each != is_most for each in hours])
    spans = " and ".join(f"{clock_text(first)} to {clock_text(after)}" for first, after in runs)
    return f"except {spans}" if is_most else spans


def hours_text(weekday: Sequence[bool], weekend: Sequence[bool]) -> str:
    """
    >>> hours_text([not 6 <= hour < 22 for hour in range(24)], [True] * 24)
    'weekdays, 10 pm to 6 am; weekends, all day'
    """
    days = (
        {"every day": weekday} if weekday == weekend else {"weekdays": weekday, "weekends": weekend}
    )
    return "; ".join(f"{name}, {_day_text(hours)}" for name, hours in days.items() if any(hours))


def in_short(text: str) -> str:
    """The times in words. A log's pattern names the hours in which it runs most.

    >>> in_short(f"weekdays {'9' * 8}{'0' * 16}; weekends {'0' * 24}")
    'weekdays, midnight to 8 am'
    """
    if not (logged := _LOGGED.fullmatch(text.strip())):
        return text
    digits = [int(digit) for digit in logged[1] + logged[2]]
    is_busy = [2 * digit >= max(digits) for digit in digits]
    words = hours_text(is_busy[:HOURS_PER_DAY], is_busy[HOURS_PER_DAY:])
    if any(0 < 2 * digit < max(digits) for digit in digits):
        words = f"mostly {words}"
    if "0" in (logged[3] or ""):
        words += f"; {months_text([month for month in MONTHS if logged[3][month] != '0'])}"
    return words
