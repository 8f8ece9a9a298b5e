"""Opens a log: finds its time columns, and what each of the others holds."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from pumps.files.errors import Notices, quoted
from pumps.files.formats.decoding import reading_file
from pumps.files.formats.grid import open_sheets
from pumps.files.formats.numbers import split_number
from pumps.files.formats.sheet import Row, Sheet, cell_text, folded, is_filled
from pumps.files.formats.times import Timestamps, read_clock
from pumps.files.headers.layout import Table, find_table, with_units_below
from pumps.files.headers.mapping import Column, first_keyed, match_columns
from pumps.files.headers.matching import CHOSEN, Match
from pumps.files.logs.matching import LOG, log_wording
from pumps.files.logs.points import side_by_side
from pumps.files.logs.pump_names import assign_pumps, is_signal, settle_pumps, unify_names
from pumps.files.logs.questions import header_problems, missing_signal
from pumps.files.logs.values import is_on_off
from pumps.files.logs.vocabulary import NOT_ACTIVE_POWER, OTHER_FLOWS, PLACING
from pumps.files.messages import Message, hint
from pumps.files.options import LogOptions, NamedFile, TableOptions
from pumps.text import listed


@dataclass(frozen=True, slots=True)
class LogSource:
    file: NamedFile
    sheets: list[Sheet]
    table: Table
    columns: list[Column]
    notices: Notices
    # Those of the main that its pumps share. In `columns` they are not read.
    shared: Sequence[Column] = ()

    def keyed(self, key: str) -> Column | None:
        return first_keyed(self.columns, key)

    @property
    def readings(self) -> list[Column]:
        return _readings(self.columns)

    @property
    def missing(self) -> list[Message]:
        """The columns without which no row can be read."""
        problems = []
        if not (self.keyed("time") or self.keyed("date")):
            headers = listed([quoted(label) for label in self.table.labels if label], 40)
            text = f"no column is known to hold the time; choose one of {headers}"
            problems.append(Message("no_time", text, hint("--map")))
        if not any(map(is_signal, self.readings)):
            problems.append(missing_signal(self.columns))
        return problems

    @property
    def problems(self) -> list[str]:
        """What the headers leave open, or get wrong."""
        return [*header_problems(self.columns).values(), *self.missing]


def _readings(columns: list[Column]) -> list[Column]:
    return [column for column in columns if column.field and column.key not in PLACING]


def open_log(file: NamedFile, options: LogOptions) -> LogSource:
    notices = Notices()
    with reading_file(file.name, notices):
        sheets = open_sheets(file.data, options.encoding, notices)
        table = side_by_side(sheets, options, notices) or with_units_below(
            find_table(sheets, LOG.recognise, options, notices), _is_a_reading
        )
        source = LogSource(file, sheets, table, log_columns(table, options), notices)
    if options.pumps is None:
        return replace(source, shared=settle_pumps(source.readings, options.pump))
    assign_pumps(source.readings, options.pumps)
    return source


def log_columns(table: Table, options: TableOptions) -> list[Column]:
    """Matches a log's columns. Each has the pump's name that its header gives, if any."""
    columns = match_columns(table, LOG, options)
    _settle_time(table, columns)
    has_power = any(column.key in ("measured", "power_factor") for column in columns)
    for column in columns:
        if column.rank != CHOSEN and not column.passed_over:
            _settle_by_values(column)
            _explain(column, has_power=has_power)
    _pass_over_empty(table, _readings(columns))
    unify_names(_readings(columns))
    return columns


def _pass_over_empty(table: Table, readings: list[Column]) -> None:
    """Drops spare channels with no value, which would pass for pumps or for duplicates."""
    empty = [column for column in readings if not column.samples and column.rank != CHOSEN]
    for _, row in table.rows():
        empty = [column for column in empty if not is_filled(row[column.index])]
        if not empty:
            return
    for column in empty:
        column.drop("is empty")


def _settle_time(table: Table, columns: list[Column]) -> None:
    """Finds the date and time columns by their cells, since their headers often mislead."""

    def mostly(column: Column, is_clock: bool) -> bool:
        cells = [row[column.index] for row in table.samples[:20]]
        if not column.samples:
            return False
        if is_clock:
            return 2 * sum(map(bool, map(read_clock, column.samples[:20]))) > len(cells)
        if column.field is None and not re.search(r"\d[:/-]|\..*\.", column.samples[0]):
            return False  # A bare number is a time only if its header says so.
        return 2 * sum(map(Timestamps().add, cells)) > len(cells)

    named = [column for column in columns if column.key in ("time", "date")]
    if any(column.rank == CHOSEN and mostly(column, False) for column in named):
        named.sort(key=lambda column: column.rank != CHOSEN)
    unread = [column for column in columns if not (column.field or column.passed_over)]
    stamp = next((column for column in (*named, *unread) if mostly(column, False)), None)
    if stamp is None:
        return
    clock = next((column for column in (*named, *unread) if mostly(column, True)), None)
    if clock is None and not any(":" in text for text in stamp.samples):
        clock = next((c for c in named if c is not stamp and c.key == "time"), None)
    elif len({text.partition(":")[2] for text in stamp.samples}) > 1 and clock not in named:
        clock = None
    for column in named:
        if column is not stamp and column is not clock:
            column.drop(f"is not read: times are taken from {quoted(stamp.name)}")
            if mostly(column, False) and column.samples != stamp.samples:
                column.remark += "; if it times other columns, save those as a file of their own"
    stamp.take(Match(LOG.fields["date" if clock else "time"]))
    if clock:
        clock.take(Match(LOG.fields["time"]))


def _settle_by_values(column: Column) -> None:
    """Corrects a match by the values: "Status" may hold {ok}, and "Pump 2" ON and OFF."""
    if not column.samples:
        return
    on_off = 2 * sum(map(is_on_off, column.samples)) > len(column.samples)
    values = set(map(folded, column.samples))
    if column.key == "status" and not on_off:
        column.drop("is not read, as it does not hold on and off")
    elif column.key == "tag" and on_off and {"0", "on", "off"} & values:
        column.take(Match(LOG.fields["status"]))
    elif column.field is None and values <= {"on", "off"}:
        found = LOG.match_text(f"{column.label} status")
        if found and found.field.key == "status" and re.search(r"(?i)pump|p\W?\d", found.pump):
            column.take(found)
    elif column.field is None and _only_rises(column.samples):
        # A bare "Volume" or "Hours" could be a tank's or a clock's, but those do not only rise.
        words = set(log_wording(column.label).words) - {"pump"}
        if words in ({"volume"}, {"hours"}) and (found := LOG.match_text(f"Cum {column.label}")):
            column.take(found)


def _only_rises(texts: list[str]) -> bool:
    try:
        numbers = [float(text.replace(",", ".")) for text in texts]
    except ValueError:
        return False
    return numbers == sorted(numbers) and 0 < numbers[0] < numbers[-1]


def _explain(column: Column, *, has_power: bool) -> None:
    """Notes why a column that looks like a reading is not read."""
    parsed = log_wording(column.label)
    words = {*parsed.words, parsed.unit, parsed.strange.casefold()}
    is_bare_q = "q" in map(folded, parsed.typed) and not parsed.unit
    if is_bare_q and (has_power or column.field is None):
        column.drop("is not read, as Q with no unit can be reactive power as well as flow")
    elif column.field:
        return
    elif words & NOT_ACTIVE_POWER:
        column.drop("is not read, as only active power is billed as energy")
    elif words & OTHER_FLOWS - {"air", "gas"}:
        column.drop("is not read, as it is not what the pump delivers")
    elif set(parsed.words) - {"pump"} == {"pressure"}:
        targets = [f"{column.reference}={key}" for key in ("discharge", "pressure_rise")]
        remark = "is not read, as it could be the discharge gauge or the pressure rise; say which"
        column.drop(Message("doubtful", remark, hint("--map", *targets)))


def _is_a_reading(row: Row) -> bool:
    return any(map(Timestamps().add, row)) or bool(row and split_number(cell_text(row[0])))
