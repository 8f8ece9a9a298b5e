"""Pivots a table that has one attribute in each row into one that has one pump in each."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import zip_longest

from pumps.engine.inputs.specs import Number
from pumps.files.errors import FileError, Notices, quoted
from pumps.files.formats.limits import MOST_COLUMNS
from pumps.files.formats.numbers import split_number
from pumps.files.formats.sheet import TOP_ROWS, Cell, Row, Sheet, cell_text, folded, is_filled
from pumps.files.headers.layout import Table
from pumps.files.headers.matching import FLEET, WEAK
from pumps.files.headers.rows import check_length

_VALUE_HEADER = re.compile(r"(\w{0,9}[ _]?)?(value|val|wert|valor|valeur)|reading|result", re.I)
_UNIT_HEADER = re.compile(r"units?( of measure(ment)?)?|uom|(measure|value)[ _]?unit(id)?|einheit")
_LEAST_SIDE_HEADERS = 3


def reshaped(table: Table, notices: Notices) -> Table:
    """Returns the pivoted table, or the same table if it needs no pivot."""
    return _from_listed_attributes(table, notices) or _from_side_headers(table, notices) or table


def _figures_named(texts: list[str]) -> int:
    """Counts how many of our numeric fields these texts name."""
    words = [text for text in dict.fromkeys(texts) if len(text) < 60 and not split_number(text)]
    matches = filter(None, map(FLEET.match_text, words))
    return len({match.field.key for match in matches if isinstance(match.field.spec, Number)})


def _with_unit(name: str, unit: str) -> str:
    """Some registers call an attribute by its unit, as in HP."""
    unit = unit.strip("[]() -–")
    return f"{name} ({unit})" if unit and folded(unit) != folded(name) else name


def _from_listed_attributes(table: Table, notices: Notices) -> Table | None:
    """Pivots an asset register, whose rows hold a pump, an attribute and a value."""
    labels = table.labels
    values = [index for index, label in enumerate(labels) if _VALUE_HEADER.fullmatch(label)]
    if not values:
        return None
    units = [index for index, label in enumerate(labels) if _UNIT_HEADER.fullmatch(folded(label))]
    others = [index for index in range(len(labels)) if index not in (*values, *units)]
    named = {index: _figures_named(table.column_samples(index)) for index in others}
    if not any(named.values()):
        return None
    check_length(table)
    naming = max(others, key=named.__getitem__)
    others.remove(naming)
    placing = _placing_columns(table, others)
    pumps: dict[tuple[str, ...], list[tuple[int, Row, dict[str, Cell]]]] = {}
    for number, row in table.rows():
        # A register has a value column for numbers and another for words.
        value = next((row[index] for index in values if is_filled(row[index])), "")
        name = _with_unit(cell_text(row[naming]), cell_text(row[units[-1]]) if units else "")
        lines = pumps.setdefault(tuple(cell_text(row[index]) for index in placing), [])
        if not lines or lines[-1][2].get(name, value) != value:
            lines.append((number, [row[index] for index in others], {}))
        if name and is_filled(value):
            lines[-1][2][name] = value
    by_number = {at: (own, figures) for lines in pumps.values() for at, own, figures in lines}
    names = list(dict.fromkeys(name for _, figures in by_number.values() for name in figures))
    if len(names) + len(others) > MOST_COLUMNS:
        raise FileError.of("too_many_columns", f"it has over {MOST_COLUMNS:,} kinds of attribute")

    def rows() -> Iterator[Row]:
        # Each pump keeps the number of its first row.
        for number in range(1, max(by_number) + 1):
            own, figures = by_number.get(number, ([], {}))
            yield [*own, *(figures.get(name, "") for name in names)] if number in by_number else []

    notices.add(
        f"Each row holds one attribute, named in {quoted(labels[naming])}: they are read as columns"
    )
    headers = (*(table.headers[index] for index in others), *((name,) for name in names))
    return Table(_with_rows(table.sheet, rows), headers, table.start, table.end, table.score)


def _placing_columns(table: Table, others: list[int]) -> list[int]:
    """The columns that identify the pump that an attribute belongs to."""
    matches = {index: FLEET.match(table.headers[index]) for index in others if table.headers[index]}
    keys = {index: match for index, match in matches.items() if match}
    placing = [i for i, match in keys.items() if match.field.key in ("site", "duty", "survey_date")]
    tags = [index for index, match in keys.items() if match.field.key == "tag"]
    tags = [index for index in tags if keys[index].rank > WEAK] or tags or others
    repeating = [i for i in tags if len(set(cells := table.column_samples(i))) < len(cells)]
    return placing + (repeating or tags)


def _from_side_headers(table: Table, notices: Notices) -> Table | None:
    """Transposes a data sheet, which has headers down the side and a column for each pump."""
    rows = [row for row in table.sheet.top if sum(map(is_filled, row)) > 1]
    if len(table.sheet.top) == TOP_ROWS or not rows:
        return None
    columns: list[Row] = [list(cells) for cells in zip_longest(*rows, fillvalue="")]
    columns = [cells for cells in columns if any(map(is_filled, cells))]
    names, *pumps = columns
    units = [""] * len(names)
    for cells in pumps:
        if _UNIT_HEADER.fullmatch(folded(cell_text(cells[0]))):
            units = ["", *map(cell_text, cells[1:])]
            pumps.remove(cells)
            break
    labels = [_with_unit(cell_text(name), unit) for name, unit in zip(names, units, strict=True)]
    named = _figures_named(labels)
    if named < _LEAST_SIDE_HEADERS or _figures_named(table.labels) or not pumps:
        return None
    if not FLEET.match_text(labels[0]) and not any(_is_tag(label) for label in labels):
        labels[0] = "Pump"  # The corner cell is blank, or says "Parameter".
    notices.add("The headers run down the side, so each column is read as a row, from row 2")
    sheet = _with_rows(table.sheet, lambda: iter([list(labels), *map(list, pumps)]))
    return Table(sheet, tuple((label,) if label else () for label in labels), 0, 1, named)


def _is_tag(label: str) -> bool:
    match = FLEET.match_text(label)
    return match is not None and match.field.key == "tag"


def _with_rows(sheet: Sheet, rows: Callable[[], Iterator[Row]]) -> Sheet:
    return replace(sheet, rows=rows, merged=(), ends_mid_line=False, most_rows=None)
