"""The rows that an import leaves out, as a file to correct and import in its turn."""

from collections import defaultdict
from collections.abc import Iterator

from pumps.files.fleet.drafts import FleetDraft
from pumps.files.fleet.reading import FleetSource
from pumps.files.formats.csv_output import csv_chunks
from pumps.files.formats.sheet import Cell, cell_text, folded
from pumps.files.headers.columns import PROBLEM_COLUMN
from pumps.files.headers.mapping import Column
from pumps.files.headers.matching import FLEET
from pumps.files.headers.values import unescaped


def skipped_rows_csv(source: FleetSource, draft: FleetDraft) -> bytes:
    """All rows of each pump that has a problem, with their site, so that none is half imported."""
    problems_by_row: defaultdict[int, list[str]] = defaultdict(list)
    site_of = {problem.row: "" for problem in draft.problems if not problem.source}
    site_index = next((column.index for column in source.columns if column.key == "site"), None)
    for problem in draft.problems:
        problems_by_row[problem.row].append(problem.described.plain)
    for pump in draft.pumps:
        site_of |= dict.fromkeys(pump.rows, pump.site) if pump.problems else {}
        for problem in pump.problems:
            problems_by_row[pump.rows[0] if problem.source else problem.row].append(
                problem.described.plain
            )
    columns = [
        column
        for column in source.columns
        if column.key != "site" and column.label != PROBLEM_COLUMN
    ]

    # Pumps that were only numbered must keep their numbers, or they would replace the first ones.
    is_untagged = not any(column.key == "tag" for column in columns)
    tag_of = {row: pump.listed_as or pump.tag for pump in draft.pumps for row in pump.rows}

    def rows() -> Iterator[list[str]]:
        yield [PROBLEM_COLUMN, "site", *["tag"] * is_untagged, *map(_header, columns)]
        for number, row in source.table.rows():
            if number in site_of:
                cells = [_as_meant(row[column.index], column) for column in columns] + row[
                    len(source.columns) :
                ]
                problems = "; ".join(dict.fromkeys(problems_by_row[number]))
                own_site = "" if site_index is None else _text(row[site_index])
                site = site_of[number] or own_site or draft.default_site
                yield [problems, site, *[tag_of.get(number, "")] * is_untagged, *map(_text, cells)]

    # The file's own separator stays, as its decimal mark goes with it.
    return b"".join(csv_chunks(rows(), source.table.sheet.separator or ","))


def _as_meant(cell: Cell, column: Column) -> Cell:
    return (column.meanings or {}).get(folded(cell_text(cell)), cell)


def _text(cell: Cell) -> str:
    return unescaped(cell_text(cell))


def _header(column: Column) -> str:
    """The file's own header, unless a new import would read it differently from this one."""
    alone = FLEET.match_text(column.label)
    if column.field is None:
        return f"{column.label} - not read" if alone and alone.field.key != "tag" else column.label
    if alone and (alone.field, alone.unit) == (column.field, column.unit):
        return column.label
    return column.field.column_name(column.unit)
