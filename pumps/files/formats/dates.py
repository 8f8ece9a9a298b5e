"""Dates as loggers write them. Whether the day or the month comes first is decided for the file."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import replace

from pumps.files.errors import FileError, Notices, quoted
from pumps.files.formats.unit_names import plain_letters
from pumps.files.messages import Message, hint
from pumps.files.questions import Question, answers

ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}

UNKNOWN_ORDER = "the dates do not tell whether the day or the month comes first"
# English, German, French and Spanish, by their first letters.
_MONTH_NAMES = (
    *("jan ene", "feb fev", "mar mrz", "apr avr abr", "may mai", "jun juin", "jul juil"),
    *("aug aou ago", "sep", "oct okt", "nov", "dec dez dic"),
)
_MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_WEEKDAY = re.compile(r"\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th|t)\b|[年月日]")
_LEAP_YEAR = 2000


def _parts(text: str) -> list[str]:
    bare = _WEEKDAY.sub(" ", plain_letters(text).casefold())
    parts = re.findall(r"\d+|[a-z]+", bare, re.ASCII)
    if len(parts) == 1 and len(parts[0]) == 8:
        return [parts[0][:4], parts[0][4:6], parts[0][6:]]
    return parts


def read_date(text: str, order: str, earliest_year: int = 1971) -> dt.date | None:
    """Parses a date. `order` is used only if no month name or leading year settles it.

    >>> read_date("03/02/26", "mdy"), read_date("01-Jan-23", "mdy"), read_date("13/13/26", "dmy")
    (datetime.date(2026, 3, 2), datetime.date(2023, 1, 1), None)
    """
    parts = _parts(text[:60])
    if len(parts) != 3 or max(map(len, parts)) > 10:
        return None
    if len(parts[0]) == 4 and parts[0].isdigit():
        order = "ymd"
    elif parts[0].isalpha():
        order = "mdy"
    elif parts[1].isalpha():
        order = "dmy"
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    if not (year.isdigit() and day.isdigit() and len(year) in (2, 4) and len(day) < 3):
        return None
    number = (
        int(month[:3]) if month.isdigit() else _MONTHS.get(month[:4], _MONTHS.get(month[:3], 0))
    )
    century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
    try:
        date = dt.date(century + int(year), number, int(day))
    except ValueError:
        return None
    return date if earliest_year <= date.year < 2200 else None


def read_month(text: str) -> dt.date | None:
    """The first day of a month that is written with its year and no day.

    >>> set(map(read_month, ["2025-03", "Mar-25", "3/2025", "202503"]))
    {datetime.date(2025, 3, 1)}
    """
    parts = _parts(text[:60])
    if len(parts) == 1 and re.fullmatch(r"(19|20)\d{4}", parts[0]):
        parts = [parts[0][:4], parts[0][4:]]
    if len(parts) != 2:
        return None
    month, year = parts[::-1] if len(parts[0]) == 4 and parts[0].isdigit() else parts
    return read_date(f"{month} 1 {year}", "mdy") if month.isalpha() or len(year) == 4 else None


def is_date(text: str) -> bool:
    return any(read_date(text, order) for order in ORDERS)


def lacks_year(text: str) -> bool:
    """
    >>> lacks_year("4/20"), lacks_year("20 Apr"), lacks_year("20.04."), lacks_year("20.04")
    (True, True, True, False)
    """
    is_number = re.fullmatch(r"\s*[-+]?\d+[.,]\d+\s*", text)
    return len(_parts(text[:60])) == 2 and not is_number and is_date(f"{text} {_LEAP_YEAR}")


def _read_yearless(texts: Sequence[str], order: str, year: int) -> list[dt.date | None]:
    """Parses dates with no year. The earliest is in `year`, and each is near the one before."""
    days = [read_date(f"{text} {_LEAP_YEAR}", order) for text in texts]
    turns, turn, last = [], 0, None
    for day in days:
        if day and last:
            turn += round((last - day).days / 366)
        turns.append(turn)
        last = day or last
    first_year = year - min(turns)
    return [
        day and read_date(f"{first_year + turn}-{day:%m-%d}", "ymd")
        for day, turn in zip(days, turns, strict=True)
    ]


def _is_leap_day(text: str, order: str) -> bool:
    return read_date(f"{text} {_LEAP_YEAR}", order) == dt.date(_LEAP_YEAR, 2, 29)


def likely_year(texts: Sequence[str], today: dt.date) -> int:
    """The latest in which dates with no year can start, so that none lies in the future."""
    for year in range(today.year, today.year - 8, -1):
        for order in ("mdy", "dmy"):
            days = _read_yearless(texts, order, year)
            if all(day and day <= today for day in days):
                return year
    return today.year


def is_ambiguous(text: str) -> bool:
    parts = _parts(text)
    return all(map(str.isdigit, parts)) and len(parts[0]) < 4


def order_question(orders: Sequence[str], example: str) -> Question:
    return Question(
        code="date_order",
        text="Does the day or the month come first in the dates?",
        answers=answers("--date-order", {order: ORDERS[order].capitalize() for order in orders}),
        detail=f"One is {quoted(example.strip())}.",
    )


def missing_year(problem: str, likely: int) -> Message:
    """The problem of dates that have no year, with the question that asks for it."""
    question = Question(
        code="no_year",
        text="The dates have no year. In which does the file begin?",
        subject="Year",
        answers=(),
        suggested=str(likely),
        is_blocking=True,
        takes_text=True,
        flag="--year",
    )
    return Message(question.code, problem, question.hint).asking(question)


def read_dates(
    texts: Sequence[str],
    order: str | None,
    readings: int,
    notices: Notices,
    year: int | None = None,
) -> list[dt.date]:
    """Parses a file's distinct dates, all in one order. `readings` is its number of rows.

    With `year` the dates have none, and are in the file's order.
    """
    if year is None:
        tried = {each: [read_date(text, each) for text in texts] for each in ORDERS}
    else:
        order = "mdy" if order == "ymd" else order
        tried = {each: _read_yearless(texts, each, year) for each in ("dmy", "mdy")}
    whole = {
        each: [date for date in dates if date]
        for each, dates in tried.items()
        if all(dates) and order in (None, each)
    }
    if not whole:
        nearest = order or min(tried, key=lambda each: tried[each].count(None))
        text = texts[tried[nearest].index(None)]
        if year and any(_is_leap_day(text, each) for each in tried if order in (None, each)):
            raise FileError.of(
                "wrong_year",
                f"there is no date {quoted(text)} in a log that starts in {year}; give its year",
                hint("--year"),
            )
        raise FileError.of(
            "mixed_dates",
            f"the date {quoted(text)} does not have the {ORDERS[nearest]}, as the others are "
            "taken to; write all dates one way, or choose their order",
            hint("--date-order"),
        )
    # Readings all through the day, on days that follow one another, are no coincidence.
    unbroken = [each for each, dates in whole.items() if _is_unbroken(dates)]
    is_dense = readings > 2 * len(texts) > 2 or len(texts) > 12
    if len(unbroken) != 1 and len(whole) > 1:
        whole.pop("ymd", None)
    if len({tuple(dates) for dates in whole.values()}) == 1:
        return next(iter(whole.values()))
    if len(unbroken) == 1 and is_dense:
        chosen, why = unbroken[0], "only then do the days follow one another"
    elif "ymd" in whole and len(whole) == 2:
        return next(dates for each, dates in whole.items() if each != "ymd")
    elif all("." in text for text in texts):
        chosen, why = "dmy", "dates with points are written so"
    elif len(texts) == 1:
        chosen, why = "dmy", "in a log of one day it changes no figure"
    else:
        # A log is likelier to last days than months.
        orders = sorted(whole, key=lambda each: max(whole[each]) - min(whole[each]))
        question = replace(order_question(orders, texts[0]), suggested=orders[0])
        text = f"{UNKNOWN_ORDER} ({quoted(texts[0])})"
        raise FileError(Message("date_order", text, hint("--date-order", *orders)).asking(question))
    if whole.keys() >= {"dmy", "mdy"} or chosen == "ymd":
        text = f"Dates are read with the {ORDERS[chosen]}, as {why}"
        notices.add(Message("date_order_taken", text, hint("--date-order")))
    return whole[chosen]


def _is_unbroken(dates: Sequence[dt.date]) -> bool:
    return (max(dates) - min(dates)).days < 1.5 * len(set(dates))
