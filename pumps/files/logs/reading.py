"""Logger, building-trend and SCADA exports, as each pump's readings against time."""

import re
from array import array
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pumps.engine.tracking.profile import Readings
from pumps.engine.tracking.traces import Array, ClockChanges
from pumps.files.errors import FileError, quoted
from pumps.files.formats.decoding import reading_file
from pumps.files.formats.limits import MOST_LOG_ROWS, over
from pumps.files.formats.sheet import Cell, Row, cell_text, folded
from pumps.files.formats.times import LogTimes, Timestamps
from pumps.files.headers.layout import ShortRow
from pumps.files.headers.mapping import Column, report_unread
from pumps.files.headers.matching import CHOSEN
from pumps.files.headers.values import decimal_mark
from pumps.files.logs.columns import LogSource
from pumps.files.logs.combining import combined
from pumps.files.logs.gaps import gap_problem
from pumps.files.logs.mains import MainLog, main_columns, main_log
from pumps.files.logs.phases import column_phases
from pumps.files.logs.pump_names import is_signal, wanted_names
from pumps.files.logs.questions import header_problems, leave_out, with_one_full_speed
from pumps.files.logs.registers import Series, settle_counting
from pumps.files.logs.values import LogColumn
from pumps.files.logs.vocabulary import SIGNALS
from pumps.files.messages import Message, hint
from pumps.files.options import LogOptions
from pumps.text import counted, listed

_MOST_PUMPS = 200
_BATCH_ROWS = 500
_MOST_READINGS = 25_000_000
_MOST_UNTIMED_SHARE = 0.1
_UTC = re.compile(r"(?i)(?<![a-z])(utc|gmt)(?![a-z]| ?[-+−]\d)")

# What stands in the way of reading a column, by the column's index.
Problems = dict[int, Message]


class PumpLog(NamedTuple):
    """One pump's readings against time. `pump` is the file's name for it, and may be empty."""

    pump: str
    seconds: Array
    readings: Readings
    clock_changes: ClockChanges = ()


class LogContents(NamedTuple):
    pumps: list[PumpLog]
    main: MainLog | None


class _Rows(NamedTuple):
    """`of_tag` picks out each pump's rows, where a column names the pump; else it is empty."""

    stamps: Timestamps
    of_tag: dict[str, NDArray[np.bool_]]


def read_log(source: LogSource, options: LogOptions) -> LogContents:
    """Reads each pump's log, and adds to `source.notices`. A FileError has every problem found."""
    with reading_file(source.file.name, source.notices):
        return _read(source, options)


def _read(source: LogSource, options: LogOptions) -> LogContents:
    if options.pump is not None and not source.keyed("tag") and source.readings:
        _keep_only(options.pump, source.readings)
    problems = header_problems(source.columns, options)
    if missing := source.missing:
        raise FileError(*problems.values(), *missing)
    readable = [column for column in source.readings if column.index not in problems]
    shared = main_columns(source)
    most_rows = min(MOST_LOG_ROWS, _MOST_READINGS // max(len(readable + shared), 1))
    if source.table.is_longer_than(most_rows):
        raise FileError(*over("too_long", f"{most_rows:,} rows").messages, *problems.values())
    mark = decimal_mark(source.table, readable + shared, options, source.notices)
    columns, of_main = ([LogColumn(each, mark) for each in own] for own in (readable, shared))
    try:
        rows = _read_rows(source, columns + of_main, options.pump)
    except FileError as error:
        raise FileError(*error.messages, *problems.values()) from None
    series = _series(columns, source, options, problems)
    problems = with_one_full_speed(problems, options.convention)
    of_times: list[Message] = []
    try:
        seconds, changes = _times(rows.stamps, source, options)
    except FileError as error:
        # The rows' order stands in for their times, so that the values are still checked.
        seconds, of_times = np.arange(len(rows.stamps), dtype=float), error.messages
    for each in series:
        if problem := settle_counting(each, seconds, list(rows.of_tag.values())):
            problems[each.column.index] = problem
    blocked = _blocked_pumps(source.readings, problems)
    if of_times or blocked == {column.pump for column in source.readings if is_signal(column)}:
        raise FileError(*of_times, *dict.fromkeys(problems.values()))
    _report(source, problems, blocked)
    logs = _pump_logs(
        [each for each in series if each.column.field], seconds, rows, source, options
    )
    if problem := gap_problem([(log.seconds, log.readings) for log in logs], options):
        raise FileError(problem, *dict.fromkeys(problems.values()))
    main = main_log(of_main, seconds) if len(logs) > 1 else None
    return LogContents([log._replace(clock_changes=changes) for log in logs], main)


def _times(stamps: Timestamps, source: LogSource, options: LogOptions) -> LogTimes:
    labels = " ".join(column.label for column in source.columns if column.key in ("time", "date"))
    return stamps.on_one_clock(options, source.notices, is_utc=bool(_UTC.search(labels)))


def _keep_only(wanted: str, readings: list[Column]) -> None:
    names = list(dict.fromkeys(column.pump for column in readings))
    selected = _found(wanted, names)
    for column in readings:
        if column.pump not in selected:
            column.pass_over()


def _found(wanted: str, names: list[str]) -> list[str]:
    if found := wanted_names(names, wanted):
        return found
    named = listed([quoted(name) for name in names if name], 40)
    raise FileError.of(
        "no_such_pump",
        f"it has no pump {quoted(wanted)}; " + (f"it has {named}" if named else "it names none"),
        hint("--pump"),
    )


def _read_rows(source: LogSource, columns: list[LogColumn], wanted: str | None) -> _Rows:
    stamps, tag_column = Timestamps(), source.keyed("tag")
    if tag_column is None:
        _fill(columns, _timed_rows(source, stamps))
        return _Rows(stamps, {})
    tags: dict[str, int] = {}
    # Case and spacing make no second pump: each cell stands for the first spelling of its name.
    spelled: dict[Cell, str] = {}
    firsts: dict[str, str] = {}
    is_wanted: list[bool] = []
    tag_of = array("i")
    blank: Row = [""] * len(source.table.headers)

    def wanted_rows() -> Iterator[tuple[int, Row]]:
        for number, row in _timed_rows(source, stamps):
            if (tag := spelled.get(cell := row[tag_column.index])) is None:
                name = " ".join(cell_text(cell).split())
                tag = spelled[cell] = firsts.setdefault(folded(name), name)
            if (index := tags.setdefault(tag, len(tags))) == len(is_wanted):
                is_wanted.append(wanted is None or bool(wanted_names([tag], wanted)))
            tag_of.append(index)
            yield number, row if is_wanted[index] else blank

    _fill(columns, wanted_rows())
    selected = list(tags) if wanted is None else _found(wanted, list(tags))
    if len(selected) > _MOST_PUMPS:
        raise over("too_many_pumps", f"{_MOST_PUMPS} pumps")
    indexes = np.array(tag_of)
    return _Rows(stamps, {tag: indexes == tags[tag] for tag in selected})


def _fill(columns: list[LogColumn], rows: Iterator[tuple[int, Row]]) -> None:
    while batch := list(islice(rows, _BATCH_ROWS)):
        numbers, cells = zip(*batch, strict=True)
        for column in columns:
            column.extend(numbers, cells)


def _series(
    columns: list[LogColumn], source: LogSource, options: LogOptions, problems: Problems
) -> list[Series]:
    """Converts each column to numbers. One that fails is added to `problems` instead."""
    series, phases = [], column_phases(source.columns)
    while columns:  # Each is let go once it is read, since a long log's take much memory.
        each = columns.pop(0)
        if options.full_speed is None and each.is_supply_frequency:
            each.column.drop("is not read, as it is the supply's frequency and not a speed")
            continue
        try:
            values = each.readings(options.full_speed, source.notices)
        except FileError as error:
            problems[each.column.index] = error.messages[0]
            continue
        is_phase = each.column.index in phases
        series.append(Series(each.column, values, is_phase, each.unit_factor))
    return series


def _blocked_pumps(readings: list[Column], problems: Problems) -> set[str]:
    """The pumps with a problem in their best reading, or in a column that the user chose."""
    blocked = set()
    for pump in {column.pump for column in readings if is_signal(column)}:
        own = [column for column in readings if column.pump == pump and column.field]
        ranks = {c.index: SIGNALS.index(c.field.attribute) for c in own if c.field and is_signal(c)}
        leading = [c for c in own if ranks.get(c.index) == min(ranks.values())]
        needed = [c for c in own if c.index in problems and (c in leading or c.rank == CHOSEN)]
        if needed:
            blocked.add(pump)
        for column in needed if len(ranks) > len(leading) else ():
            problems[column.index] = leave_out(problems[column.index], column)
    return blocked


def _report(source: LogSource, problems: Problems, blocked: set[str]) -> None:
    """Leaves out each column with a problem, and each pump that needs one."""
    with_signal = {column.pump for column in source.readings if is_signal(column)}
    for column in source.readings:
        if problem := problems.get(column.index):
            opening = f"{quoted(column.pump)} is left" if column.pump in blocked else "Left"
            source.notices.add(problem.between(f"{opening} out: "))
        if problem or column.pump in blocked or column.pump not in with_signal:
            column.pass_over()
    report_unread(source.columns, source.notices)


def _pump_logs(
    series: list[Series], seconds: Array, rows: _Rows, source: LogSource, options: LogOptions
) -> list[PumpLog]:
    by_pump: dict[str, list[Series]] = {}
    for each in series:
        by_pump.setdefault(each.column.pump, []).append(each)
    logs = []
    for pump, own in by_pump.items():
        if not rows.of_tag:
            logs.append(PumpLog(pump, *combined(seconds, own, options.phases, source.notices)))
        for tag, its in rows.of_tag.items():
            picked = [each._replace(values=each.values[its]) for each in own]
            found = combined(seconds[its], picked, options.phases, source.notices)
            logs.append(PumpLog(f"{tag} {pump}".strip() if len(by_pump) > 1 else tag, *found))
    return logs


def _timed_rows(source: LogSource, stamps: Timestamps) -> Iterator[tuple[int, Row]]:
    """The rows whose time has been added to `stamps`."""
    table, date, time = source.table, source.keyed("date"), source.keyed("time")
    stamp = date or time
    assert stamp is not None
    clock = time if date else None
    width, timed, untimed, last_date = len(table.headers), 0, [], ""
    for number, row in _without_cut_end(source):
        if len(row) > width and table.sheet.separator and any(map(cell_text, row[width:])):
            raise FileError.of(
                "surplus_cells",
                f"row {number} has {len(row)} cells and the header has {width}; put values that "
                f"hold the separator ({table.sheet.separator!r}) in quote marks",
            )
        if clock is None:
            is_timed = stamps.add(row[stamp.index])
        else:  # The date may stand only on each day's first row.
            day = row[stamp.index] or last_date
            is_timed = row[clock.index] != "" and stamps.add(day, row[clock.index])
            last_date = day if is_timed else last_date  # type: ignore[assignment]
        if is_timed:
            timed += 1
            yield number, row
        elif not table.is_repeated_header(row):
            untimed.append(number)
            if len(untimed) == 1:
                example = cell_text(row[stamp.index])
            elif len(untimed) > 1000 + timed:
                break
    if not timed or len(untimed) > 5 + _MOST_UNTIMED_SHARE * timed:
        raise FileError.of(
            "no_times",
            f"row {untimed[0]}, column {quoted(stamp.name)}: {quoted(example)} is not a date and "
            "time, such as 2026-03-15 14:30"
            if untimed
            else "it has no readings",
        )
    if untimed:
        source.notices.add(
            f"Passed over {counted(len(untimed), 'row')} with no date and time: {listed(untimed)}"
        )


def _without_cut_end(source: LogSource) -> Iterator[tuple[int, Row]]:
    """A log that was copied while it was being written may stop in the middle of a number."""
    rows = source.table.rows()
    before, last = None, next(rows)
    for following in rows:
        yield last
        before, last = last[1], following
    is_short = isinstance(last[1], ShortRow) and before and not isinstance(before, ShortRow)
    if is_short and source.table.sheet.ends_mid_line:
        source.notices.add("The last row is cut off, and is passed over", last[0])
    else:
        yield last
