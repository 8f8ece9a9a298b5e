"""The dates and times of a block's rows."""

import datetime as dt
import re
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from pumps.engine.tracking.readings import DAY, Flags
from pumps.engine.tracking.traces import Array
from pumps.files.errors import FileError, quoted
from pumps.files.formats import dates
from pumps.files.formats.sheet import Cell, cell_text, is_filled
from pumps.files.formats.times import Timestamps, on_the_wall, read_clock, time_zone
from pumps.files.messages import Message, hint
from pumps.files.meters.blocks import Block
from pumps.files.meters.columns import Column, Role
from pumps.files.meters.context import Context

_RANGE = re.compile(
    r"\s+(?:to|through|bis|au|[-–—])\s+|[–—]|(?<=[/.]\d{4})-|(?<=[/:]\d\d)-(?=\d\d?/)"
)
_CLOCK_RANGE = re.compile(r"(\d\d?:\d\d)\s*(?:-|–|to)\s*(\d\d?:\d\d)")
SUMMARY = re.compile(r"(?i).*\b((sub)?totals?|sum(me)?|average|avg|mean|gesamt|max|min|ytd)\b.*")
# A row's date and its time of day, which may be blank.
Moments = list[tuple[Cell, Cell]]


@dataclass(frozen=True, kw_only=True)
class Times:
    """Seconds on the meter's clock for each row, NaN where it has none.

    Without `end`, `start` is a lone time, and `side` is "start" or "end" if its header says which.
    """

    start: Array
    end: Array | None
    column: Column
    side: str = ""
    is_month: bool = False
    # Where the header of the end dates says so.
    includes_end: bool | None = None

    @cached_property
    def usually_includes_end(self) -> bool | None:
        """What the whole file's bills show, for a meter whose own do not. None if they do not."""
        assert self.end is not None
        ends = self.end[self.end > self.start]
        meet, precede = (int(np.isin(ends + gap, self.start).sum()) for gap in (0, DAY))
        return precede > meet if meet != precede else None

    @property
    def is_dated(self) -> Flags:
        return ~np.isnan(self.start)


def read_times(block: Block, context: Context) -> Times | None:
    """Reads each row's time. If it cannot, adds a problem to the context and returns None."""
    column, starts, ends, side = _moments(block)
    if column is None:
        text = "no column is known to hold the dates; say which does"
        context.problems.append(Message("no_dates", text, hint("--map")))
        return None
    is_month = ends is None and _as_months(block, column, starts, context)
    stamps = Timestamps()
    places = np.full((2, len(starts)), -1)
    for row, moments in enumerate(zip(*filter(None, (starts, ends)), strict=True)):
        for which, moment in enumerate(moments):
            if not stamps.add(*moment):
                places[0, row] = -1
                _undated(block, row, column, moment, context)
                break
            places[which, row] = len(stamps) - 1
    if (places[0] < 0).all():
        text = f"column {quoted(column.label)} holds no dates"
        context.problems.append(Message("no_dates", text, column=column.label))
        return None
    if (seconds := _seconds(stamps, column, bool(block.slots), context)) is None:
        return None
    start, end = np.where(places[0] >= 0, seconds[places], np.nan)
    return Times(
        start=start,
        end=end if ends else None,
        column=column,
        side=side,
        is_month=is_month,
        includes_end=_includes_end(block),
    )


def _includes_end(block: Block) -> bool | None:
    words = column.words if (column := block.best(Role.END)) else set()
    if words & {"exclusive", "excluded"}:
        return False
    return True if words & {"inclusive", "included"} else None


def _moments(block: Block) -> tuple[Column | None, Moments, Moments | None, str]:
    start, end, date, month = map(block.best, (Role.START, Role.END, Role.DATE, Role.MONTH))
    from_time, to_time, time = map(block.best, (Role.START_TIME, Role.END_TIME, Role.TIME))
    # Each may hold a whole stamp or only a time of day, whatever it is called.
    from_time, start = _clock_and_day(block, from_time, start)
    to_time, end = _clock_and_day(block, to_time, end)
    time, date = _clock_and_day(block, time, date)
    if month and (date is None or date.rank == 0):
        date = month

    def pairs(day: Column | None, clock: Column | None) -> Moments:
        clocks = block.cells(clock)
        if clock and "hour" in clock.words:
            clocks = [f"{t}:00" if (t := cell_text(c)).isdigit() else c for c in clocks]
        return list(zip(block.cells(day), clocks, strict=True))

    first = start or (date if from_time or end is None or (date and date.rank) else None)
    if first and (end if start else to_time and from_time):
        return first, pairs(first, from_time), pairs(end or first, to_time), ""
    if start and to_time:
        return start, pairs(start, from_time), pairs(start, to_time), ""
    if start:
        return start, pairs(start, from_time or time), None, "start"
    if end:
        return end, pairs(end, to_time or time), None, "end"
    lone = pairs(date, from_time or to_time or time)
    if date and (ranges := _ranges(lone)):
        return date, *ranges, ""
    return date, lone, None, "start" if from_time else "end" if to_time else ""


def _clock_and_day(
    block: Block, clock: Column | None, day: Column | None
) -> tuple[Column | None, Column | None]:
    def is_clock(column: Column) -> bool:
        text = block.samples(column, 1)[0]
        is_hour = "hour" in column.words and text.isdigit() and len(text) < 3
        is_fraction = re.fullmatch(r"0|0?\.\d+|\d\d?\.\d\d", text)
        return bool(is_hour or is_fraction or read_clock(text) or _CLOCK_RANGE.fullmatch(text))

    if clock and not is_clock(clock):
        return None, day or clock
    return (day, None) if day and not clock and is_clock(day) else (clock, day)


def _ranges(lone: Moments) -> tuple[Moments, Moments] | None:
    """Splits cells that hold both ends of a period into starts and ends. None if they do not."""
    day, clock = next((each for each in lone if is_filled(each[0])), ("", ""))
    if _CLOCK_RANGE.fullmatch(cell_text(clock)):
        found = [(each, _CLOCK_RANGE.fullmatch(cell_text(times))) for each, times in lone]
        return (
            [(each, both[1] if both else "?") for each, both in found],
            [(each, both[2] if both else "?") for each, both in found],
        )
    halves = _RANGE.split(cell_text(day))
    if len(halves) != 2 or not all(map(Timestamps().add, halves)):
        return None
    split = [_RANGE.split(cell_text(each), 1) for each, _ in lone]
    return [(each[0], "") for each in split], [("".join(each[1:]), "") for each in split]


def _as_months(block: Block, column: Column, moments: Moments, context: Context) -> bool:
    """Puts each month's first day in its place, if the column holds months."""
    texts = block.texts(column)
    years = block.texts(block.best(Role.YEAR))
    if column.role == Role.MONTH and any(years):
        texts = [
            f"{text} {year}" if len(text) < 10 else text
            for text, year in zip(texts, years, strict=True)
        ]
    elif column.role == Role.MONTH and texts[0].isalpha() and not dates.read_month(texts[0]):
        for row, text in enumerate(texts):
            if dates.read_month(f"{text} 2000"):
                moments[row] = f"1 {text}", "0:00"
        return True
    months = {text: dates.read_month(text) for text in set(texts[:1000])}
    found = [month for month in months.values() if month]
    # "Jan 25, Jan 26, Jan 27" are days.
    are_days = column.role != Role.MONTH and len({m.year for m in found}) > len(found) / 2 + 1
    if 2 * len(found) < len(months) or are_days:
        return column.role == Role.MONTH
    for row, text in enumerate(texts):
        if month := months[text] if text in months else dates.read_month(text):
            moments[row] = month.isoformat(), ""
    return True


def _undated(
    block: Block, row: int, column: Column, moment: tuple[Cell, Cell], context: Context
) -> None:
    """A total or a remark is passed over. A reading with no date is a problem."""
    cells, number = block.rows[row], block.numbers[row]
    amounts = [*(each.index for each in block.every(Role.AMOUNT)), *block.slots]
    if not any(re.search(r"\d", cell_text(cells[index])) for index in amounts):
        return
    text = " ".join(map(cell_text, moment)).strip()
    is_last = row == len(block.rows) - 1
    if any(SUMMARY.fullmatch(cell_text(cell)) for cell in cells) or (not text and is_last):
        context.note("total_rows", "A total is not read as a reading", number)
    else:
        cause = f"{quoted(text)} is not a date" if text else "a date is missing"
        context.bad_row(number, "" if not text else column.label, Message("not_a_date", cause))


def _seconds(stamps: Timestamps, column: Column, are_days: bool, context: Context) -> Array | None:
    options = context.options
    order = options.date_order
    if order is None and (not stamps.has_times_of_day or len(stamps.date_texts) == 1):
        order = _order_of_days(stamps.date_texts, are_days, context)
    if (written := _as_written(stamps, order, context)) is None:
        return None
    offsets = stamps.stated_offsets()
    if column.words & {"utc", "gmt"}:
        offsets = np.nan_to_num(offsets)
    if np.isnan(offsets).any() or not stamps.has_times_of_day:
        return written
    if options.time_zone:
        return on_the_wall(written - offsets, time_zone(options.time_zone))[0]
    if not offsets.any():
        note_utc(context)
    return written


def _as_written(stamps: Timestamps, order: str | None, context: Context) -> Array | None:
    try:
        return stamps.as_written(order, context.notices, context.options.year)
    except FileError as error:
        if error.messages[0].code != "date_order":
            context.problems += error.messages
            return None
        [question] = error.questions
    context.doubt(replace(question, suggested=""), dates.UNKNOWN_ORDER, moves_dates=True)
    return _as_written(stamps, question.suggested, context)


def note_utc(context: Context) -> None:
    text = "The times are in UTC, and so are the months and hours; give the meter's time zone"
    context.notices.add(Message("utc", text, hint("--time-zone")))


def _order_of_days(texts: list[str], are_days: bool, context: Context) -> str | None:
    """Decides if day or month is first in dates with no times, by which is evenly spaced.

    `are_days` is true where each row holds a day of intervals, so that two in a row are enough.
    """
    read = {order: [dates.read_date(text, order) for text in texts] for order in ("dmy", "mdy")}
    whole = {order: [d for d in days if d] for order, days in read.items() if all(days)}
    if len(whole) < 2 or whole["dmy"] == whole["mdy"] or all("." in text for text in texts):
        return None
    even = [order for order, days in whole.items() if _is_even(days, are_days)]
    if len(even) == 1:
        why = f"Dates are read with the {dates.ORDERS[even[0]]}, as only then are they evenly apart"
        context.notices.add(Message("date_order_taken", why, hint("--date-order")))
        return even[0]
    pairs = zip(texts, whole["dmy"], whole["mdy"], strict=True)
    example = next(text for text, one, other in pairs if one != other)
    context.doubt(dates.order_question(list(whole), example), dates.UNKNOWN_ORDER, moves_dates=True)
    return "dmy"


def _is_even(days: list[dt.date], are_days: bool) -> bool:
    """True if the dates are evenly spaced, apart from the day between one bill and the next."""
    steps = [(b - a).days for a, b in pairwise(sorted(set(days)))]
    long = [step for step in steps if step > 1]
    if not long:
        return len(steps) > (not are_days)
    return (
        not are_days
        and len(long) > 1
        and len(long) >= len(steps) / 2
        and max(long) < 1.5 * min(long)
    )
