"""Decides what each column of a table is read as, from its header and the user's choices."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from pumps.engine.inputs.specs import Number
from pumps.files.errors import FileError, Notices, quoted
from pumps.files.formats.numbers import split_number
from pumps.files.formats.sheet import cell_text, folded
from pumps.files.formats.unit_names import (
    DIMENSIONS,
    SYSTEM_UNITS,
    fitting_unit,
    unit_key,
    unit_label,
)
from pumps.files.headers.columns import DESCRIPTIVE, PROBLEM_COLUMN, RESULT_COLUMNS, Field
from pumps.files.headers.layout import Table, is_named, mapped_name, references
from pumps.files.headers.matching import CHOSEN, PLAIN, WEAK, Kind, Match, names_no_unit
from pumps.files.headers.wording import wording
from pumps.files.messages import Message, as_message, hint
from pumps.files.options import IGNORE, TableOptions
from pumps.text import listed

_SHAFT_WORDS = {"brake", "shaft", "absorbed", "p2", "hydraulic"}


@dataclass(slots=True)
class Column:
    """One column, and what it is read as. With no `field` it is not read; `remark` may say why.

    `unit_index` is that of a column which gives this one's unit row by row. `meanings` takes a
    folded value to the text that the user wants it read as. `reference` names the column in an
    option. One that is `passed_over` is left out without a notice.
    """

    index: int
    label: str
    samples: list[str]
    reference: str
    field: Field | None = None
    unit: str = ""
    rank: int = PLAIN
    strange_unit: str = ""
    currency: str = ""
    pump: str = ""
    unit_index: int | None = None
    remark: str = ""
    passed_over: bool = False
    meanings: Mapping[str, str] | None = None

    @property
    def key(self) -> str:
        return self.field.key if self.field else ""

    @property
    def name(self) -> str:
        return self.label or f"#{self.index + 1}"

    @property
    def has_our_name(self) -> bool:
        return self.field is not None and self.label == self.field.column_name(self.unit)

    @property
    def is_needed(self) -> bool:
        """True if a bad cell refuses its row. Otherwise such a cell is read as unknown."""
        is_strict = self.has_our_name and "_" in self.label and self.key != "installed_on"
        return is_strict or self.key not in DESCRIPTIVE

    @property
    def lacks_unit(self) -> bool:
        """True if neither the header nor any cell says what the numbers are in."""
        if self.field is None or self.unit or self.unit_index is not None:
            return False
        if self.strange_unit:
            return bool(self.samples)
        return self.field.needs_unit and self.has_bare_numbers

    @property
    def has_bare_numbers(self) -> bool:
        """True if it holds numbers, and none has a unit in its own cell."""
        numbers = [parts for text in self.samples if (parts := split_number(text))]
        return bool(numbers) and not any(unit for _, unit in numbers)

    def take(self, match: Match) -> None:
        self.field, self.unit, self.rank, self.strange_unit, self.currency, self.pump = match

    def drop(self, remark: str) -> None:
        self.field, self.remark = None, remark

    def pass_over(self) -> None:
        self.field, self.passed_over = None, True


def keyed(columns: Sequence[Column], *keys: str) -> list[Column]:
    """The columns that are read as these fields, in the order of the keys."""
    return [column for key in keys for column in columns if column.key == key]


def first_keyed(columns: Iterable[Column], key: str) -> Column | None:
    return next((column for column in columns if column.key == key), None)


def match_columns(table: Table, kind: Kind, options: TableOptions) -> list[Column]:
    columns = []
    faults: list[str] = [
        no_such_column(name, table.labels)
        for name in options.mapping
        if not any(is_named(table, index, name) for index in range(len(table.headers)))
    ]
    for index, reference in enumerate(references(table.headers)):
        header = table.headers[index]
        column = Column(index, table.labels[index], table.column_samples(index), reference)
        if found := kind.match(header) if header else None:
            column.take(found)
        if (key := mapped_name(header, index, options.mapping)) is not None:
            try:
                _choose(column, options.mapping[key], kind)
            except FileError as error:
                faults += error.messages
        elif found is None:
            is_result = folded(column.label) in (*RESULT_COLUMNS, PROBLEM_COLUMN)
            column.passed_over = is_result or not (column.label or column.samples)
        columns.append(column)
    if faults:
        raise FileError(*faults)
    _link_unit_columns(columns)
    for column in columns:
        stated = column.unit or column.strange_unit or column.unit_index is not None
        if column.field and column.field.needs_unit and options.units and not stated:
            column.unit = SYSTEM_UNITS[column.field.dimension][options.units]
    return columns


def no_such_column(name: str, labels: Iterable[str]) -> Message:
    headers = listed([quoted(label) for label in labels if label], 40)
    missing = f"there is no column {quoted(name)}; it has {headers}"
    return Message("no_such_column", missing, column=name)


def is_shaft_power(header: str) -> bool:
    parsed = wording(header)
    is_power = "power" in parsed.words or parsed.unit in DIMENSIONS["power"]
    is_pump_input = {"pump", "input"} <= set(parsed.words) and not {"motor", "electric"} & set(
        parsed.words
    )
    return is_power and (is_pump_input or bool(_SHAFT_WORDS & set(parsed.words)))


def _measures_something_else(column: Column, field: Field) -> str:
    """What the header says that the column holds, if the field cannot be that."""
    parsed = wording(column.label)
    if not isinstance(field.spec, Number):
        return ""
    if field.attribute == "measured_kw" and _SHAFT_WORDS & set(parsed.words):
        return "power at the shaft or in the water, which leaves out the motor's losses"
    if field.part == "duty" and {"reactive", "apparent"} & set(parsed.words):
        return "reactive or apparent power"
    # A period is no quantity: "Annual flow" may well be a flow, and "Daily" may be hours.
    is_period = parsed.unit in DIMENSIONS["hours"] and field.dimension != "energy"
    if not parsed.unit or parsed.currency or is_period or names_no_unit(field, parsed.unit):
        return ""
    if field.dimension and fitting_unit(parsed.unit, field.dimension) is None:
        return f"figures in {unit_label(parsed.unit)}"
    return ""


def _choose(column: Column, target: str, kind: Kind) -> None:
    if folded(target) in ("", IGNORE):
        column.pass_over()
        return
    chosen = kind.named(target) or kind.match_text(target)
    if chosen is None:
        names = listed(
            [field.key + "_UNIT" * field.needs_unit for field in kind.fields.values()], 12
        )
        raise FileError.of(
            "no_such_field",
            f"{quoted(target)} is not one of our columns, which are {names}",
            target=target,
        )
    parsed, field = wording(column.label), chosen.field
    if (twin := kind.in_unit(field, parsed.unit)) is not field:
        field, chosen = twin, chosen._replace(unit="")
    if kind.refuses_other_quantities and (other := _measures_something_else(column, field)):
        raise FileError.of(
            "other_quantity",
            f"column {quoted(column.name)} holds {other}, so it cannot be the {field.spoken}",
            column=column.name,
            index=column.index,
        )
    stated = fitting_unit(parsed.unit, field.dimension) or ""
    if stated and chosen.unit and stated != chosen.unit:
        units = DIMENSIONS[field.dimension]
        column.remark = (
            f"is read in {units[chosen.unit].label} as you chose, "
            f"though its header says {units[stated].label}"
        )
    unit = chosen.unit or stated
    strange = parsed.strange if field.needs_unit and not unit else ""
    column.take(Match(field, unit, CHOSEN, strange, parsed.currency, column.pump))


def _link_unit_columns(columns: Sequence[Column]) -> None:
    """A column of units, such as "Flow unit" or "UoM", belongs to the number that it names."""
    for column in columns:
        words = set(wording(column.label).words)
        naming = words - {"unit", "units", "uom"}
        keys = {unit_key(text) for text in column.samples} - {None}
        if column.rank == CHOSEN or column.passed_over or naming == words or not keys:
            continue
        before = columns[max(column.index - 1, 0) : column.index]
        named = [each for each in columns if naming and naming <= set(wording(each.label).words)]
        for owner in (*named, *before):
            if owner is not column and owner.field and isinstance(owner.field.spec, Number):
                owner.unit_index = column.index
                column.pass_over()
                break


def settle_rivals(columns: Sequence[Column]) -> None:
    """Keeps the likeliest of several columns for one field. Tied numbers stay, and must agree."""
    rivals: dict[str, list[Column]] = {}
    for column in columns:
        if column.field:
            rivals.setdefault(column.key, []).append(column)
    for same in rivals.values():
        best = max(same, key=lambda each: (each.rank == CHOSEN, bool(each.samples), each.rank))
        is_number = best.field and isinstance(best.field.spec, Number)
        for column in same:
            if column is not best and not (is_number and column.rank == best.rank != WEAK):
                what = column.field.spoken if column.field else ""
                column.drop(f"is not read: the {what} is taken from {quoted(best.name)}")
                column.passed_over = not column.samples


def check_units(columns: Sequence[Column]) -> None:
    """Refuses a curves or groups table with a column that has no unit.

    `--map` is for the fleet's own columns, so only `--units` can help here.
    """
    problems = []
    for column in columns:
        if column.lacks_unit:
            problem = unit_problem(column)
            hints = [] if column.strange_unit else [hint("--units", "us", "si")]
            problems.append(Message(problem.code, problem.plain, *hints, **problem.parts))
    if problems:
        raise FileError(*problems)


def unknown_unit(column: Column) -> str:
    """Says that a column's unit is not known. It suggests none, which might be copied unchecked."""
    assert column.field is not None
    known = ", ".join(unit.label for unit in DIMENSIONS[column.field.dimension].values())
    return (
        f"{quoted(column.strange_unit)} is not a unit that is known for it; convert its values "
        f"and header to one that is ({known}), or leave it out"
    )


def unit_problem(column: Column, likeliest: str = "") -> Message:
    field, name = column.field, column.reference
    assert field is not None
    start = f"column {quoted(column.name)} is the {field.spoken}, but "
    if column.strange_unit:
        leave_out = hint("--map", f"{name}={IGNORE}")
        return Message("unknown_unit", start, unknown_unit(column), leave_out, column=column.name)
    usual = [likeliest] if likeliest else dict.fromkeys(SYSTEM_UNITS[field.dimension].values())
    return Message(
        "no_unit",
        start,
        "it states no unit; put the unit in the header, or choose it",
        hint("--map", *(f"{name}={field.key}_{unit}" for unit in usual)),
        column=column.name,
    )


def report_unread(columns: Sequence[Column], notices: Notices) -> None:
    unread = [column for column in columns if not (column.field or column.passed_over)]
    if unknown := [column.name for column in unread if not column.remark]:
        names = listed([quoted(name) for name in unknown], 60)
        not_read = f"Columns that are not known, and not read: {names}"
        notices.add(Message("unknown_columns", not_read, columns=unknown))
    for column in columns:
        if column.remark and not column.passed_over:
            remark = as_message(column.remark)
            notices.add(remark.between(f"Column {quoted(column.name)} ", column=column.name))


def is_another_header(row: Sequence[object], kind: Kind) -> bool:
    """True for the header of a second table, whose rows must not be read under the first's."""
    texts = [cell_text(cell) for cell in row if isinstance(cell, str) and cell.strip()]
    if len(texts) < sum(cell != "" for cell in row) or any(map(split_number, texts)):
        return False
    named = [text for text in texts if unit_key(text) or kind.match_text(text)]
    return len(named) >= 2 and 2 * len(named) > len(texts)


def target(key: str, unit: str) -> str:
    """The name that a mapping uses for this field and unit.

    >>> target("flow", "gpm"), target("tag", ""), target("", "")
    ('flow_gpm', 'tag', 'ignore')
    """
    return f"{key}_{unit}" if key and unit else key or IGNORE


def mapping_for(
    wanted: Sequence[str], match: Callable[[Mapping[str, str]], Sequence[Column]]
) -> dict[str, str]:
    """Names only the columns that need it, so the rest keep what the reader knows about them.

    One choice can move another column, as when a tag column is left out and the names take its
    place, so it goes round until none moves.
    """
    mapping: dict[str, str] = {}
    while moved := {
        place: want
        for column, want in zip(match(mapping), wanted, strict=True)
        if target(column.key, column.unit) != want
        and (place := f"#{column.index + 1}") not in mapping
    }:
        mapping |= moved
    return mapping
