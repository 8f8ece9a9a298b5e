"""A historian's export with one point's value in each row, as a table with a column for each."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from pumps.files.errors import Notices
from pumps.files.formats.limits import over
from pumps.files.formats.sheet import Row, Sheet, cell_text, folded
from pumps.files.formats.unit_names import unit_key
from pumps.files.headers.layout import Header, Heading, Table, chosen_sheets, own_name, sheet_table
from pumps.files.logs.pump_names import pump_key
from pumps.files.options import TableOptions

# Without spaces and punctuation.
_VALUES = {"value", "val", "reading", "wert", "messwert", "pointvalue", "tagvalue"}
_POINTS = {
    *("tag", "tagname", "point", "pointname", "name", "sensor", "sensorname", "signal", "channel"),
    *("parameter", "variable", "measurement", "metric", "entityid", "field", "description"),
}
_OWNERS = {"pump", "pumpid", "asset", "assetid", "device", "deviceid", "equipment"}
_UNITS = {"unit", "units", "uom", "engunits", "einheit"}
_SAMPLES = 200
_MOST_POINTS = 200


def side_by_side(sheets: Sequence[Sheet], options: TableOptions, notices: Notices) -> Table | None:
    """Pivots such an export. None unless it has columns of point names and of values."""
    mapped = set(map(pump_key, options.mapping))
    if mapped & _VALUES:  # The user has said what the values are.
        return None
    for sheet in chosen_sheets(sheets, options)[:1]:
        table = sheet_table(sheet, _recognise, {})
        keys = [pump_key(own_name(header)) for header in table.headers] if table else []
        if table and len(keys) > 2 and _POINTS & set(keys) and _VALUES & set(keys):
            notices.add("Each row holds one point's value, so each point is read as a column")
            return _spread(table, keys)
    return None


def _recognise(header: Header) -> Heading | None:
    key = pump_key(own_name(header))
    return Heading("point") if key in _POINTS else Heading("value") if key in _VALUES else None


def _spread(long: Table, keys: list[str]) -> Table:
    value = next(at for at, key in enumerate(keys) if key in _VALUES)
    naming = [at for kinds in (_OWNERS, _POINTS) for at, key in enumerate(keys) if key in kinds]
    unit = next((at for at, key in enumerate(keys) if key in _UNITS), None)
    other_columns = [at for at in range(len(keys)) if at not in (*naming, value, unit)]

    first_spellings: dict[tuple[str, str], Header] = {}

    def point(row: Row) -> Header:
        """Its column's header. Another letter case or spelling of the unit is no other point."""
        name = " ".join(word for at in naming for word in cell_text(row[at]).split())
        shown = "" if unit is None else cell_text(row[unit])
        header = (name, f"({shown})") if shown else (name,)
        return first_spellings.setdefault((folded(name), unit_key(shown) or shown), header)

    places: dict[tuple[str, ...], int] = {}
    firsts: dict[int, list[str]] = {}
    for _, row in long.rows():
        found = firsts.setdefault(
            places.setdefault(point(row), len(other_columns) + len(places)), []
        )
        if len(found) < _SAMPLES and (text := cell_text(row[value])):
            found.append(text)
        if len(places) > _MOST_POINTS:
            raise over("too_many_points", f"{_MOST_POINTS} points")

    def rows() -> Iterator[Row]:
        """Each keeps its number, so that a message can name it."""
        last = 0
        for number, row in long.rows():
            yield from ([] for _ in range(number - last - 1))
            wide: Row = [*(row[at] for at in other_columns), *[""] * len(places)]
            wide[places[point(row)]], last = row[value], number
            yield wide

    headers = (*((own_name(long.headers[at]),) for at in other_columns), *places)
    sheet = replace(long.sheet, rows=rows, merged=())
    return _Spread(sheet, headers, long.start, long.end, firsts=firsts)


@dataclass(frozen=True)
class _Spread(Table):
    """Points often follow one another, so most have no value in the first rows."""

    firsts: dict[int, list[str]] = field(default_factory=dict)

    def column_samples(self, index: int) -> list[str]:
        return self.firsts[index] if index in self.firsts else super().column_samples(index)
