"""Sheets whose readings run across: a day of intervals in each row, or a month in each column."""

import datetime as dt
from dataclasses import replace

import numpy as np

from pumps.engine.tracking.readings import DAY, HOUR, Periods, from_seconds, to_seconds
from pumps.engine.tracking.traces import Array
from pumps.files.formats.dates import missing_year
from pumps.files.formats.numbers import DecimalMark
from pumps.files.formats.sheet import cell_text
from pumps.files.messages import Message
from pumps.files.meters import cells, owners, units
from pumps.files.meters.blocks import SLOTS_A_DAY, Block
from pumps.files.meters.collector import Collector
from pumps.files.meters.columns import Column, Form, Role
from pumps.files.meters.context import Context
from pumps.files.meters.mapping import TARGETS
from pumps.files.meters.questions import find_label, numeric
from pumps.files.meters.spans import plus_months
from pumps.files.meters.times import SUMMARY, read_times

_SUNDAY = 6
_TOTAL_TOLERANCE = 0.01


def _amounts(block: Block, indexes: list[int], context: Context) -> Column:
    """What all the columns hold. Mapping the first of them settles it for the rest."""
    first = block.columns[indexes[0]]
    for name in (f"#{first.index + 1}", first.label):
        if target := context.options.mapping.get(name):
            chosen = TARGETS[target.casefold()]
            return replace(chosen, label=first.label, index=first.index, is_chosen=True)
    named = (units.stated_unit(c.label).unit for c in (first, *block.every(Role.AMOUNT)))
    unit = next((u for u in named if u and units.DIMENSION_OF[u] != "time"), "")
    has_units = block.best(Role.UNIT) is not None
    return replace(first, role=Role.AMOUNT, unit="" if has_units else unit, form=Form.USED)


def _values(
    block: Block, indexes: list[int], rows: np.ndarray, mark: DecimalMark, context: Context
) -> Array:
    picked = rows.tolist()
    columns = [cells.numbers(block, block.columns[i], picked, mark, context) for i in indexes]
    return np.stack(columns, axis=1)


def read_day_rows(block: Block, mark: DecimalMark, into: Collector, context: Context) -> None:
    """The columns are a day's intervals in order, whether headed by their starts or their ends."""
    if (times := read_times(block, context)) is None:
        return
    days = times.start // DAY * DAY
    length = DAY / SLOTS_A_DAY[len(block.slots)]
    amounts, remarks = _amounts(block, block.slots, context), owners.remarks(block)
    groups = owners.groups(block, days, context)
    find_label(block, groups, days, context)
    for group in groups:
        column = amounts.role and owners.measured(
            amounts, group, block.above, context, are_intervals=True
        )
        if not column or column.kind is None:
            continue
        values = _values(block, block.slots, group.rows, mark, context)
        if column.form != Form.RATE:
            _check_totals(block, group.rows, values, mark, context)
        values *= units.factor(column.unit) * (length / HOUR if column.form == Form.RATE else 1)
        values[remarks.is_missing[group.rows]] = np.nan
        starts, is_repeat = _slot_times(days[group.rows], values, length)
        periods = Periods.from_columns(
            starts.ravel(),
            starts.ravel() + length,
            values.ravel(),
            is_estimated=np.repeat(remarks.is_estimated[group.rows], len(block.slots)),
            is_repeat=is_repeat.ravel(),
        )
        into.add_periods(group.owner, column.kind, periods, group.band)


def _slot_times(days: Array, values: Array, length: float) -> tuple[Array, np.ndarray]:
    """A day on which the clocks change has an hour's values more or fewer, from 01:00.

    Spare columns that hold nothing but zeros are blanked.
    """
    hour, slots = round(HOUR / length), round(DAY / length)
    position = np.tile(np.arange(values.shape[1]), (len(days), 1))
    is_repeat = np.zeros(values.shape, dtype=bool)
    for row, day in enumerate(days.tolist()):
        date = from_seconds(day)
        is_blank = np.isnan(values[row])
        if np.nansum(values[row, slots:]):
            position[row, 2 * hour :] -= hour
            is_repeat[row, 2 * hour : 3 * hour] = True
            continue
        values[row, slots:] = np.nan
        is_short = is_blank[slots - hour :].all() and not is_blank[: slots - hour].any()
        if is_short and date.weekday() == _SUNDAY and date.month == 3:
            position[row, hour:] += hour
    return days[:, None] + position * length, is_repeat


def _check_totals(
    block: Block, rows: np.ndarray, values: Array, mark: DecimalMark, context: Context
) -> None:
    total = next((each for each in block.every(Role.AMOUNT) if "total" in each.words), None)
    if total is None:
        return
    stated = cells.numbers(block, total, rows.tolist(), mark, context)
    differs = np.abs(np.nansum(values, axis=1) - stated) > _TOTAL_TOLERANCE * np.abs(stated) + 0.5
    text = "A day's intervals do not add up to its total; the intervals are read"
    for row in rows[differs].tolist():
        context.note("total_differs", text, block.numbers[row])


def read_month_columns(block: Block, mark: DecimalMark, into: Collector, context: Context) -> None:
    indexes = list(block.months)
    if not any(map(block.best, (Role.METER, Role.SITE, Role.PUMP, Role.SERIAL))):
        _first_words_as_meter(block)
    if (years := _first_years(block, context)) is None:
        return
    for row, texts in enumerate(block.rows):
        if any(SUMMARY.fullmatch(cell_text(cell)) for cell in texts[: indexes[0]]):
            years[row] = np.nan
            context.note("total_rows", "A total is not read as a reading", block.numbers[row])
    amounts = _amounts(block, indexes, context)
    groups = owners.groups(block, years, context)
    find_label(block, groups, years, context)
    for group in groups:
        column = amounts.role and owners.measured(amounts, group, block.above, context)
        if not column or column.kind is None:
            continue
        if column.form == Form.RATE:
            context.leave_out(f"readings in {units.unit_label(column.unit)}")
            continue
        values = _values(block, indexes, group.rows, mark, context) * units.factor(column.unit)
        starts = np.concatenate([_starts(block, int(years[row])) for row in group.rows])
        periods = Periods.from_columns(starts, plus_months(starts, 1), values.ravel())
        into.add_periods(group.owner, column.kind, periods, group.band)


def _first_words_as_meter(block: Block) -> None:
    others = block.unread
    if worded := [column for column in others if column not in numeric(block, others)]:
        block.columns[worded[0].index] = replace(worded[0], role=Role.METER)


def _first_years(block: Block, context: Context) -> Array | None:
    """The year of each row's first month. None, with a problem, if it is not given."""
    if stated := next(iter(block.months.values()))[0]:
        return np.full(len(block.rows), float(stated))
    if (column := block.best(Role.YEAR)) and not context.options.year:
        years = np.full(len(block.rows), np.nan)
        for row, text in enumerate(block.texts(column)):
            if text.isdecimal() and len(text) == 4 and 1971 < int(text) < 2199:
                years[row] = int(text)
            elif not SUMMARY.fullmatch(text):
                cause = Message("not_a_year", "it needs a year, such as 2025")
                context.bad_row(block.numbers[row], column.label, cause)
        return years
    if context.options.year:
        return np.full(len(block.rows), float(context.options.year))
    text = "the months have no year; give that of the first"
    context.problems.append(missing_year(text, dt.date.today().year - 1))
    return None


def _starts(block: Block, first_year: int) -> Array:
    """The months follow one another, forward or back, so only the first one's year is needed."""
    first, second = (month for _, month in list(block.months.values())[:2])
    step = 1 if (second - first) % 12 == 1 else -1
    start = np.full(len(block.months), to_seconds(dt.date(first_year, first, 1)))
    return plus_months(start, step * np.arange(len(start)))
