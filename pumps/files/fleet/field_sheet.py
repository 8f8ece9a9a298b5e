"""Reads a partly filled field sheet, so that it changes only the pumps that were tested."""

from collections.abc import Sequence
from dataclasses import replace

from pumps.engine.inputs.surveys import DUTY_READINGS
from pumps.files.errors import FileError, Notices, RowProblem
from pumps.files.formats.sheet import cell_text
from pumps.files.headers.layout import Table
from pumps.files.headers.mapping import Column
from pumps.files.messages import Message, hint
from pumps.files.options import ReadOptions

# A field sheet is known by its first headers, which last through saving it as CSV.
FIRST_HEADERS = ("site", "tag", "duty", "survey_date")
_DATE = FIRST_HEADERS.index("survey_date")
_PUMP = slice(FIRST_HEADERS.index("duty"))


def tested_rows(
    table: Table, columns: Sequence[Column], options: ReadOptions, notices: Notices
) -> Table:
    """Drops a field sheet's rows that have no reading. Any other table is returned unchanged."""
    if tuple(table.labels[: len(FIRST_HEADERS)]) != FIRST_HEADERS:
        return table
    readings = [c.index for c in columns if c.field and c.field.attribute in DUTY_READINGS]
    untested, undated, last_dated = set(), [], None
    for number, row in table.rows():
        cells = [cell_text(row[index]) for index in range(len(table.headers))]
        if not any(cells[index] for index in readings):
            untested.add(number)
            if any(cells[len(FIRST_HEADERS) :]):
                notices.add(
                    "A survey needs a reading of power, flow or pressure. Rows with only hours or "
                    "a nameplate are not read; enter those on the pump's page",
                    number,
                )
            else:
                notices.add("Rows with no reading leave their pumps as they are", number)
        elif cells[_DATE] or cells[_PUMP] == last_dated:
            last_dated = cells[_PUMP]
        elif not options.survey_date:
            needed = Message("no_date", "readings need the day of the test", hint("--survey-date"))
            undated.append(RowProblem(number, table.labels[_DATE], needed, cells[1]).described)
    if undated:
        raise FileError(*undated)
    tested = replace(table, left_out=table.left_out | untested)
    if not tested.is_longer_than(0):
        raise FileError.of("no_readings", "This field sheet has no readings yet.")
    return tested
