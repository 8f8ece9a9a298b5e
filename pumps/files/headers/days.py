"""The dates of a fleet sheet: when a pump was installed, and when it was tested."""

import datetime as dt
import re
from collections.abc import Iterable

from pumps.files.errors import BadCell, quoted
from pumps.files.formats.dates import UNKNOWN_ORDER, is_ambiguous, read_date
from pumps.files.messages import hint

_TIME_OF_DAY = re.compile(r"[T\s,]+\d{1,2}:\d\d.*")
_YEAR = re.compile(r"(19|20)\d\d")
# A spreadsheet's own count of days, from 1954 to 2063, shows where a cell has lost its format.
_SERIAL = re.compile(r"[2-5]\d{4}([.,]\d+)?")
_SERIAL_ZERO = dt.date(1899, 12, 30)
# Registers write a day of 1899 or 1900 where they know none.
_EARLIEST_YEAR = 1901
_PLACEHOLDER = re.compile(r"\b(0000|0001|1899|1900|9999)\b|^0$")


def day_part(text: str) -> str:
    return _TIME_OF_DAY.sub("", text)


def has_time_of_day(text: str) -> bool:
    return _TIME_OF_DAY.search(f" {text[:60]}") is not None and "00:00:00" not in text


def _in_order(text: str, order: str) -> dt.date | None:
    if _SERIAL.fullmatch(text):
        return _SERIAL_ZERO + dt.timedelta(days=int(text[:5]))
    return read_date(day_part(text), order, earliest_year=_EARLIEST_YEAR)


def is_day(text: str) -> bool:
    return bool(_YEAR.fullmatch(text) or _in_order(text, "dmy") or _in_order(text, "mdy"))


def is_placeholder(text: str) -> bool:
    return _PLACEHOLDER.search(day_part(text)) is not None


def order_of(texts: Iterable[str]) -> str | None:
    """Whether day or month comes first in a column's dates; None if they leave it open.

    >>> order_of(["03/02/2026", "25/02/2026"]), order_of(["03/02/2026"]), order_of(["3.2.2026"])
    ('dmy', None, 'dmy')
    """
    days = [day for text in texts if is_day(day := day_part(text)) and not _YEAR.fullmatch(day)]
    days = [day for day in days if is_ambiguous(day)]
    fitting = [order for order in ("dmy", "mdy") if all(_in_order(day, order) for day in days)]
    if len(fitting) == 1:
        return fitting[0]
    is_same = all(_in_order(day, "dmy") == _in_order(day, "mdy") for day in days)
    return "dmy" if is_same or all("." in day for day in days) else None


def read_day(text: str, order: str | None) -> str:
    """Returns the date as 2019-05-31, or as 2019 if only a year is given."""
    if _YEAR.fullmatch(text):
        return text
    days = {
        day for each in ([order] if order else ["dmy", "mdy"]) if (day := _in_order(text, each))
    }
    if len(days) > 1:
        either = hint("--date-order", "dmy", "mdy")
        raise BadCell.of("date_order", f"{UNKNOWN_ORDER}; choose", either)
    if not days:
        raise BadCell.of("not_a_date", f"{quoted(text)} is not a date with its year", value=text)
    return days.pop().isoformat()
