"""Reads groups' figures from a file or sheet of their own, or from a fleet sheet's columns."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from pumps.files.errors import FileError, Notices, RowProblem
from pumps.files.fleet.drafts import FleetDraft, GroupDraft, Values
from pumps.files.fleet.pump_rows import column_labels
from pumps.files.fleet.row_values import agree
from pumps.files.formats.sheet import Sheet, cell_text, folded
from pumps.files.headers.groups import GROUPS, GROUPS_IN_FLEET, PREFIX
from pumps.files.headers.layout import Table, find_table
from pumps.files.headers.mapping import (
    Column,
    check_units,
    match_columns,
    report_unread,
    settle_rivals,
)
from pumps.files.headers.matching import CHOSEN, FLEET, PLAIN
from pumps.files.headers.rows import ReadRow, read_rows
from pumps.files.messages import Message
from pumps.files.options import TableOptions

GROUPS_SHEET = "Groups"
_HEADER_ROWS = 5

# The site, if it is given, and the name of the group that a row is about.
Whose = Callable[[ReadRow], tuple[str | None, str]]


def is_groups_sheet(sheet: Sheet) -> bool:
    """True for a sheet that is named as the groups' sheet, unless it lists pumps."""
    if folded(sheet.name) not in (folded(GROUPS_SHEET), "pump groups"):
        return False
    matches = (
        FLEET.match_text(cell_text(cell)) for row in sheet.top[:_HEADER_ROWS] for cell in row
    )
    return not any(each and each.field.key == "tag" and each.rank >= PLAIN for each in matches)


def read_groups(
    draft: FleetDraft, sheets: Sequence[Sheet], source: str, options: TableOptions
) -> None:
    """Adds groups to the draft. One bad row refuses the file, since it would change the advice."""
    notices = Notices()
    table = find_table(sheets, GROUPS.recognise, options, notices)
    columns = match_columns(table, GROUPS, options)
    settle_rivals(columns)
    keys = {column.key for column in columns}
    if "group" not in keys or not keys - {"", "site", "group"}:
        needed = "it needs a “group” column, and one such as “static_head_m” or “flow_m3h”"
        raise FileError.of("no_groups", needed)
    check_units(columns)
    report_unread(columns, notices)
    last: tuple[str | None, str] = None, ""

    def whose(row: ReadRow) -> tuple[str | None, str]:
        """A group's further rows may leave its site and its name blank."""
        nonlocal last
        cells = {column.key: reading.value for column, reading in row.readings}
        site, name = cells.get("site"), cells.get("group")
        if name not in (None, last[1]) or site not in (None, last[0]):
            last = site, name or ""
        return last

    rows = read_rows(table, columns, GROUPS, options, notices, verbatim=draft.is_export)
    draft.groups = _gather(rows, columns, whose, source)
    draft.notices.include(notices, source)


def pass_over_group_columns(columns: Iterable[Column]) -> None:
    for column in columns:
        if column.rank != CHOSEN and _is_of_groups(column):
            column.pass_over()


def _is_of_groups(column: Column) -> bool:
    return column.label.startswith(PREFIX) and column.label in GROUPS_IN_FLEET.names


def read_group_columns(
    draft: FleetDraft, table: Table, fleet_columns: Sequence[Column], options: TableOptions
) -> None:
    """Reads a fleet sheet's group columns, each row's for the group of that row's pump."""
    columns = [replace(each) for each in fleet_columns if not each.field and _is_of_groups(each)]
    if not columns:
        return
    for column in columns:
        column.field, column.unit = GROUPS_IN_FLEET.names[column.label]
    place_of = {
        row: (pump.site, (pump.implied | pump.values).get("group", ""))
        for pump in draft.pumps
        for row in pump.rows
    }
    rows = read_rows(table, columns, GROUPS_IN_FLEET, options, draft.notices)
    ours = (row for row in rows if row.number in place_of)
    draft.groups = _gather(ours, columns, lambda row: place_of[row.number], "")
    # Their blank cells may be meant to clear what is stored.
    undescribed = {place for place in place_of.values() if place[1]}
    undescribed -= {(group.site, group.name) for group in draft.groups}
    labels = column_labels(columns)
    draft.groups += [GroupDraft(site, name, 0, "", labels) for site, name in sorted(undescribed)]


def _gather(
    rows: Iterable[ReadRow], columns: Sequence[Column], whose: Whose, source: str
) -> list[GroupDraft]:
    groups: dict[tuple[str | None, str], GroupDraft] = {}
    problems: list[RowProblem] = []
    labels = column_labels(columns)
    for row in rows:
        site, name = whose(row)
        if name:
            new = GroupDraft(site, name, row.number, source, labels)
            _add_row(groups.setdefault((site, name), new), row)
        elif not row.problems:
            unnamed = Message("no_group", "every row about a group needs the group's name")
            row.problems.append(RowProblem(row.number, "group", unnamed))
        problems += [problem._replace(tag=name) for problem in row.problems]
    if problems:
        raise FileError(*(problem.described for problem in problems))
    return list(groups.values())


def _add_row(group: GroupDraft, row: ReadRow) -> None:
    duty: Values = {}
    parts = {"group": group.values, "group_duty": duty}
    for column, (attribute, value, *_) in row.readings:
        assert column.field is not None
        values = parts.get(column.field.part, {})
        if not agree(values.setdefault(attribute, value), value, 1e-3):
            message = Message(
                "rows_disagree",
                f"disagrees with an earlier cell of this group (which starts at row {group.row}): "
                "a group has only one",
            )
            row.problems.append(RowProblem(row.number, column.name, message))
    if duty:
        group.duties.append((row.number, duty))
