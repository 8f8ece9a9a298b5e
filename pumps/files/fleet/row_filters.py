"""Selects the rows to read: those that `--where` asks for, or else all but other equipment."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from pumps.files.errors import FileError, Notices, quoted
from pumps.files.fleet.columns import coded_columns, dated_columns
from pumps.files.formats.sheet import cell_text, folded
from pumps.files.headers.layout import Table, is_named
from pumps.files.headers.mapping import Column, first_keyed, no_such_column
from pumps.files.headers.matching import CHOSEN
from pumps.files.headers.wording import wording
from pumps.files.messages import Hint, Message, Option
from pumps.files.questions import Answer, Question
from pumps.text import counted, listed

_TYPE_WORDS = {"type", "class", "category", "kind", "classification"}
_MOST_TYPES = 60
_PUMP = re.compile(r"(pump[es]?|pumpen|pmp|pompes?|pompa|bombas?|circulators?)\b|\bpu\b")
_PART_OF_A_PUMP = re.compile(r"heat pump|\bpumps? (motor|station|house|controller|panel|drive)")
# fmt: off
_OTHER_EQUIPMENT = {
    "motor", "mtr", "fan", "blower", "compressor", "valve", "chiller", "boiler", "tank", "ahu",
    "generator", "mixer", "agitator", "aerator", "conveyor", "transformer", "vfd", "vsd", "meter",
    "flowmeter", "sensor", "transmitter", "instrument", "panel", "exchanger", "tower", "filter",
    "gearbox", "pipe", "vessel", "screen", "switchgear", "crane", "ventilator", "heater", "handler",
}
# fmt: on


def is_pump(kind: str) -> bool | None:
    """Whether this type of equipment is a pump. None if the type is not known.

    >>> is_pump("PUMP_CENT"), is_pump("Pump motor"), is_pump("Fans"), is_pump("Split case")
    (True, False, False, None)
    """
    words = re.findall(r"[^\W_]+", folded(kind))
    if _PART_OF_A_PUMP.search(" ".join(words)):
        return False
    if _PUMP.search(" ".join(words)):
        return True
    # The last word is the thing itself: a "boiler feed" is no boiler.
    return False if words and words[-1].removesuffix("s") in _OTHER_EQUIPMENT else None


def _without(
    table: Table, index: int, columns: Sequence[Column], wanted: set[str]
) -> tuple[Table, int]:
    """Drops the rows whose value in this column is not wanted, and counts them."""
    left_out, last, tag = set(), ("", ""), first_keyed(columns, "tag")
    for number, row in table.rows():
        value, own = folded(cell_text(row[index])), cell_text(row[tag.index]) if tag else ""
        if not value and own and own == last[0]:  # A pump's further rows may leave it blank.
            value = last[1]
        last = own, value
        if value not in wanted:
            left_out.add(number)
    return replace(table, left_out=table.left_out | left_out), len(left_out)


def chosen_rows(
    table: Table, columns: Sequence[Column], where: Mapping[str, Sequence[str]], notices: Notices
) -> Table:
    """A row is read if, in each of the columns named, it has one of the values given."""
    places = {
        name: next((c.index for c in columns if is_named(table, c.index, name)), -1)
        for name in where
    }
    if missing := [name for name, index in places.items() if index < 0]:
        raise FileError(*(no_such_column(name, table.labels) for name in missing))
    for name, index in places.items():
        found = listed([quoted(text) for text, _ in table.counts(index).most_common()], 20)
        wanted = listed([quoted(value) for value in where[name]])
        table, count = _without(table, index, columns, set(map(folded, where[name])))
        if not table.samples:
            none = f"no row is left with {wanted} in column {quoted(name)}, which has {found}"
            raise FileError.of("no_rows_chosen", none, column=name)
        if count:
            notices.add(f"Left out by column {quoted(name)}, as you chose: {counted(count, 'row')}")
    return table


def asset_type_column(table: Table, columns: Sequence[Column]) -> Column | None:
    """Finds a "Type" or "Class" column that lists both pumps and other equipment."""
    free = [column for column in columns if column.rank != CHOSEN and not column.passed_over]
    of_types = [column for column in free if _TYPE_WORDS & set(wording(column.label).words)]
    if of_types:
        # The questions about the file will count the others, and one pass serves them all.
        counted_later = coded_columns(columns) + dated_columns(columns)
        table.count_together(list({column.index for column in of_types + counted_later}))
    for column in of_types:
        kinds = table.counts(column.index)
        if len(kinds) <= _MOST_TYPES and {True, False} <= set(map(is_pump, kinds)):
            return column
    return None


def says_only_pump(column: Column) -> bool:
    """True if a column of asset types holds only "pump", and so is not the pump's type."""
    is_free = column.rank != CHOSEN and column.key in ("", "pump_type") and not column.meanings
    kinds = {folded(text).removesuffix("s") for text in column.samples}
    return is_free and kinds == {"pump"}


def only_pumps(
    table: Table, columns: Sequence[Column], column: Column, notices: Notices
) -> tuple[Table, list[Question]]:
    """Drops the rows that are clearly not pumps, and returns a question for each type."""
    kinds: Counter[str] = table.counts(column.index)
    included = [kind for kind in kinds if is_pump(kind) is not False]
    others = [kind for kind in kinds if kind not in included]
    blanks = sum(1 for _ in table.rows()) - kinds.total()
    table, count = _without(table, column.index, columns, {"", *map(folded, included)})
    name = column.reference
    pumps = next(kind for kind in included if is_pump(kind))
    notices.add(
        Message(
            "other_equipment",
            f"Column {quoted(column.name)} has other equipment than pumps, which is left out: "
            f"{counted(count, 'row')} of {listed([quoted(kind) for kind in others], 10)}. You can "
            "choose the rows yourself",
            Hint(Option("--where", f"{name}={pumps}")),
            column=column.name,
        )
    )
    questions = [
        Question(
            code="rows",
            text=f"Which kinds of equipment in {quoted(column.name)} are pumps?",
            column=column.name,
            subject=kind or "Blank",
            detail=counted(rows, "row"),
            answers=(
                Answer("read", "Pumps: read them", (Option("--where", f"{name}={kind}"),)),
                Answer("skip", "Leave them out"),
            ),
            suggested="skip" if kind in others else "read",
        )
        for kind, rows in (*kinds.most_common(), ("", blanks))
        if rows
    ]
    return table, questions
