"""The one reader of fleets, for the pages, the commands and the API."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from pumps.engine.inputs import fields
from pumps.engine.inputs.groups import joined
from pumps.engine.inputs.records import GroupRecord, PumpRecord
from pumps.engine.inputs.specs import Number
from pumps.engine.inputs.validation import MOST_DUTY_POINTS
from pumps.files.errors import FileError, Notices, RowProblem, quoted
from pumps.files.fleet.applications import add_applications, ask_applications
from pumps.files.fleet.column_questions import is_unit_needed, likeliest_unit
from pumps.files.fleet.columns import check_meanings, fleet_columns
from pumps.files.fleet.curves import attach_curves
from pumps.files.fleet.drafts import FleetDraft, all_problems
from pumps.files.fleet.field_sheet import tested_rows
from pumps.files.fleet.group_records import (
    built_groups,
    drop_unlikely_groups,
    imply_groups,
    refuse_large_groups,
)
from pumps.files.fleet.groups import is_groups_sheet, read_group_columns, read_groups
from pumps.files.fleet.pivots import reshaped
from pumps.files.fleet.pump_rows import column_labels, gather
from pumps.files.fleet.quantities import split_rows
from pumps.files.fleet.questions import questions_about, questions_of_problems, value_messages
from pumps.files.fleet.records import Builder
from pumps.files.fleet.roles import add_roles
from pumps.files.fleet.row_filters import asset_type_column, chosen_rows, only_pumps, says_only_pump
from pumps.files.fleet.surveys import dated_pump
from pumps.files.formats.decoding import reading_file, with_encoding_advice
from pumps.files.formats.grid import JsonFile, open_sheets
from pumps.files.formats.limits import check_file_size
from pumps.files.formats.sheet import Sheet, cell_text, folded
from pumps.files.headers.columns import FIELDS
from pumps.files.headers.days import has_time_of_day
from pumps.files.headers.layout import Table, find_table, is_named
from pumps.files.headers.mapping import Column, keyed, report_unread, unit_problem
from pumps.files.headers.matching import FLEET
from pumps.files.headers.rows import check_length, is_own_export, read_rows
from pumps.files.headers.values import UNKNOWN
from pumps.files.messages import Message, as_message, hint
from pumps.files.options import NamedFile, ReadOptions, TableOptions
from pumps.files.peers.epanet_text import is_epanet_model
from pumps.files.questions import Question
from pumps.text import counted, listed

CURVES_SHEET = "Curves"
GUIDE_SHEET = "Guide"
_MOST_TEST_POINTS = 20
_NO_FLEET = ("is_a_log", "no_known_columns")


@dataclass(frozen=True, slots=True)
class FleetTable:
    """An opened file and its table, which can be read again with other answers."""

    file: NamedFile
    sheets: list[Sheet]
    table: Table
    notices: Notices


@dataclass(frozen=True, slots=True)
class FleetSource:
    """A file with its rows chosen and its columns matched, before any row is read."""

    file: NamedFile
    sheets: list[Sheet]
    table: Table
    columns: list[Column]
    notices: Notices
    questions: list[Question] = field(default_factory=list)

    @property
    def problems(self) -> list[str]:
        """What the user has to settle about the columns before the rows can be read."""
        units = [self.unit_message(c) for c in self.columns if c.lacks_unit and is_unit_needed(c)]
        return [*filter(None, [self._why_no_pumps()]), *units]

    def unit_message(self, column: Column) -> Message:
        return unit_problem(column, likeliest_unit(column, self.columns))

    @property
    def is_a_log(self) -> bool:
        if tags := keyed(self.columns, "tag"):
            return self._lists_its_pumps_at_each_time(tags[0])
        times = (sum(map(has_time_of_day, set(each.samples))) for each in self.columns)
        return any(count > _MOST_TEST_POINTS for count in times)

    def _lists_its_pumps_at_each_time(self, tag: Column) -> bool:
        """True if each pump has a row at each of many times, as in a log.

        An inventory's times of last edit do not fit that. A history of tests can, so a column of
        survey dates needs far more times.
        """
        if keyed(self.columns, "hours"):
            return False
        for column in self.columns:
            if any(map(has_time_of_day, column.samples)) and column is not tag:
                self.table.count_together([tag.index, column.index])
                times = len(self.table.counts(column.index))
                most_rows = max(self.table.counts(tag.index).values(), default=0)
                fewest = MOST_DUTY_POINTS if column.key == "survey_date" else _MOST_TEST_POINTS
                if times > fewest and math.isclose(times, most_rows, rel_tol=0.1):
                    return True
        return False

    def _why_no_pumps(self) -> Message | None:
        """Explains why a table with no tag column cannot be a fleet. None if it can be one."""
        if keyed(self.columns, "tag"):
            return None
        if self.is_a_log:
            return Message("is_a_log", "it has times and no tags, as a log has; import it as a log")
        if any(each.field and isinstance(each.field.spec, Number) for each in self.columns):
            return None
        headers = listed([quoted(column.label) for column in self.columns if column.label], 40)
        return Message(
            "no_known_columns",
            "no column is known to hold the pumps' tags or figures; say what they hold",
            hint("--map"),
            f". The header (row {self.table.end}) has {headers}",
        )


@dataclass(frozen=True, slots=True)
class Fleet:
    """A file's valid pumps. `skipped` has the problems of the rows that `skip_invalid` left out.

    Each pump is joined with its group. `groups` has what the file says of those, by site and name.
    """

    pumps: list[PumpRecord]
    notices: list[str]
    skipped: list[RowProblem]
    questions: list[Question] = field(default_factory=list)
    groups: dict[tuple[str, str], GroupRecord] = field(default_factory=dict)


def read_fleet(data: bytes, name: str, options: ReadOptions | None = None) -> Fleet:
    """The valid records of a sheet, a MEASUR export or an EPANET model, with no database.

    >>> read_fleet(b"Mark,TDH (m)\\nP-1,30\\n", "works.csv").pumps[0].duty_points[0].head_m
    30.0
    """
    options = options or ReadOptions()
    draft = read_draft(open_fleet(NamedFile(data, name), options), options)
    builder = Builder(draft, options)
    dated = [(pump, each) for pump in draft.pumps if (each := dated_pump(builder, pump))]
    if any(each.past for _, each in dated):
        draft.notices.add("Where a pump has readings of several dates, the latest are assessed")
    refuse_large_groups(draft, [(pump, each.record) for pump, each in dated if each.record.group])
    records = [each.record for pump, each in dated if not pump.problems]
    ask_applications(draft, [(pump, each.record) for pump, each in dated])
    problems = all_problems(draft)
    refuse_problems(name, problems, options, usable=len(records), questions=draft.questions)
    groups = built_groups(
        draft, [(p, each.record) for p, each in dated if not p.problems], {}, options
    )
    return Fleet(
        pumps=joined(records, groups),
        notices=draft.notices.messages() + skipped_notices(problems),
        skipped=problems,
        questions=draft.questions,
        groups=groups,
    )


def refuse_problems(
    name: str,
    problems: Sequence[RowProblem],
    options: ReadOptions,
    *,
    usable: int,
    questions: Sequence[Question] = (),
) -> None:
    if problems and not (options.skip_invalid and usable):
        raise (
            FileError(*(problem.described for problem in problems))
            .with_questions(questions)
            .about(name)
        )
    if not usable:
        raise FileError.of("no_pumps", "it has no pumps").about(name)


def skipped_notices(problems: Sequence[RowProblem]) -> list[str]:
    if not problems:
        return []
    summary = f"{counted(len(problems), 'problem')}: each pump that has one is skipped whole."
    return [*(problem.described.between("Skipped ") for problem in problems), summary]


def open_fleet(file: NamedFile, options: ReadOptions) -> FleetSource:
    return interpret(find_fleet_table(file, options), options)


def find_fleet_table(file: NamedFile, options: ReadOptions) -> FleetTable:
    notices = Notices()
    with reading_file(file.name, notices):
        _check_defaults(options)
        sheets = _sheets_of(file, options, notices)
        others = [
            sheet
            for sheet in sheets
            if not (_is_curves(sheet) or is_groups_sheet(sheet) or sheet.name == GUIDE_SHEET)
        ]
        searched = sheets if options.sheet else others or sheets
        table = find_table(searched, FLEET.recognise, options, notices)
        check_length(table)
        return FleetTable(file, sheets, reshaped(table, notices), notices)


def _sheets_of(file: NamedFile, options: ReadOptions, notices: Notices) -> list[Sheet]:
    """Other programs' files become a sheet. Their readers are slow to import, and seldom needed."""
    check_file_size(len(file.data))
    site = _default_site(file, options)
    if is_epanet_model(file.data):
        from pumps.files.peers.epanet import epanet_sheet

        return [replace(epanet_sheet(file.data, site, options, notices), is_ours=True)]
    try:
        return open_sheets(file.data, options.encoding, notices)
    except JsonFile as json_file:
        from pumps.files.peers.measur import measur_sheet

        return [measur_sheet(json_file.utf8, site, options.units, notices)]


def interpret(found: FleetTable, options: ReadOptions) -> FleetSource:
    """Chooses the table's rows and matches its columns, and collects the questions about both."""
    table, notices = found.table, found.notices.copy()
    questions: list[Question] = []
    with reading_file(found.file.name, notices):
        columns = fleet_columns(table, options)
        if options.where:
            table = chosen_rows(table, columns, options.where, notices)
        table = tested_rows(table, columns, options, notices)
        kinds = asset_type_column(table, columns)
        if kinds and not any(is_named(table, kinds.index, name) for name in options.where):
            table, questions = only_pumps(table, columns, kinds, notices)
        if table is not found.table:
            columns = fleet_columns(table, options)
        for column in columns:
            if says_only_pump(column):
                column.pass_over()
        check_meanings(table, columns, options)
    questions = [*notices.questions, *questions, *questions_about(table, columns, options)]
    return FleetSource(found.file, found.sheets, table, columns, notices, questions)


def read_draft(source: FleetSource, options: ReadOptions) -> FleetDraft:
    """Reads the rows into a draft. Raises one FileError with every fault that it finds."""
    file, notices = source.file, source.notices
    faults = source.problems
    blocking = {each.column for each in source.questions if each.is_blocking}
    for message in value_messages(source.questions, source.columns):
        (faults.append if message.parts["column"] in blocking else notices.add)(message)
    columns = [_without_unit(each, source) if each.lacks_unit else each for each in source.columns]
    draft = FleetDraft(file.name, column_labels(columns), notices, _default_site(file, options))
    draft.questions += source.questions
    report_unread(columns, notices)
    try:
        if not any(as_message(fault).code in _NO_FLEET for fault in faults):
            _read_pumps(source, columns, draft, options)
    except FileError as error:
        faults += error.messages
    faults = [
        *with_encoding_advice(FileError(*faults), notices).about(file.name).messages,
        *_side_file_faults(draft, options),
    ]
    if faults:
        rows = FileError(*(each.described for each in all_problems(draft))).about(file.name)
        raise FileError(*faults, *rows.messages).with_questions(draft.questions)
    return draft


def _without_unit(column: Column, source: FleetSource) -> Column:
    """Marks a column with no unit as unread, so that the others can still be checked."""
    remark = source.unit_message(column)
    left_out = Message(remark.code, "is not read, as its unit is not known", *remark.hints)
    return replace(column, field=None, remark=left_out, passed_over=is_unit_needed(column))


def _read_pumps(
    source: FleetSource, columns: list[Column], draft: FleetDraft, options: ReadOptions
) -> None:
    table, draft.is_export = source.table, is_own_export(source.table)
    rows = read_rows(table, columns, FLEET, options, draft.notices)
    gather(rows, columns, draft, options)
    if not draft.is_export:
        lists_marks = any(not column.has_our_name for column in keyed(columns, "tag"))
        split_rows(draft, lists_marks=lists_marks)
        add_roles(draft, table, options)
        add_applications(draft, table, columns, options.application)
        imply_groups(draft, columns)
        drop_unlikely_groups(draft)
    draft.questions += questions_of_problems(all_problems(draft))
    if options.groups is None:
        read_group_columns(draft, table, columns, options)
    for sheet in source.sheets:
        is_wanted = _is_curves(sheet) and options.curves is None
        is_wanted |= is_groups_sheet(sheet) and options.groups is None
        if is_wanted and sheet is not table.sheet and _has_rows(sheet):
            _read_side_sheet(draft, sheet, options)


def _has_rows(sheet: Sheet) -> bool:
    return sum(any(map(cell_text, row)) for row in sheet.top) > 1


def _side_file_faults(draft: FleetDraft, options: ReadOptions) -> Iterator[Message]:
    """Reads the curves file and the groups file into the draft, and yields their faults."""
    for file, is_its_sheet, read, decimal in (
        # Curves come from a maker, so the fleet's decimal mark says nothing of theirs.
        (options.curves if draft.pumps else None, _is_curves, attach_curves, None),
        (options.groups, is_groups_sheet, read_groups, options.decimal),
    ):
        if file is None:
            continue
        try:
            sheets = open_sheets(file.data, options.encoding, draft.notices)
            sheets = list(filter(is_its_sheet, sheets)) or sheets
            read(draft, sheets, file.name, TableOptions(units=options.units, decimal=decimal))
        except FileError as error:
            yield from error.about(file.name).messages


def _read_side_sheet(draft: FleetDraft, sheet: Sheet, options: ReadOptions) -> None:
    """Reads a Curves or Groups sheet. Only a fault in real groups' rows refuses the workbook."""
    name = f"sheet {quoted(sheet.name)}"
    read = attach_curves if _is_curves(sheet) else read_groups
    try:
        read(draft, [sheet], name, replace(options, mapping={}, sheet=None))
    except FileError as error:
        if read is read_groups and error.messages[0].code != "no_groups":
            raise error.about(name) from None
        draft.notices.add(error.messages[0].between(f"The {name} is not read: "))


def _is_curves(sheet: Sheet) -> bool:
    return folded(sheet.name) in (folded(CURVES_SHEET), "pump curves")


def _default_site(file: NamedFile, options: ReadOptions) -> str:
    return cell_text(options.site or "") or cell_text(file.stem)[:200].strip() or "Imported"


def _check_defaults(options: ReadOptions) -> None:
    checks = (
        ("site", fields.SITE["name"], options.site),
        ("hours", fields.DUTY["hours"], options.hours),
        ("tariff", fields.SITE["tariff_per_kwh"], options.tariff),
        ("tag", fields.PUMP["tag"], options.tag),
    )
    for name, spec, value in checks:
        if value is not None and (problem := spec.problem(value)):  # type: ignore[arg-type]
            raise FileError.of(
                "bad_option", f"the default {name}", hint(f"--{name}"), f" {problem}"
            )
    if options.currency is not None and not re.fullmatch("[A-Z]{3}", options.currency):
        code = " must be three capital letters, such as EUR"
        raise FileError.of("bad_option", "the currency", hint("--currency"), code)
    for name in set(options.application.values()) - {*fields.APPLICATIONS, UNKNOWN}:
        known = f" is not {quoted(name)}, but one of {', '.join(fields.APPLICATIONS)} or {UNKNOWN}"
        raise FileError.of("bad_option", "an application", hint("--application"), known)
    day = options.survey_date
    if day is not None and (day.isdigit() or FIELDS["survey_date"].spec.problem(day)):  # type: ignore[arg-type]
        wrong = " must be a day such as 2026-05-31"
        raise FileError.of("bad_option", "the date of the readings", hint("--survey-date"), wrong)
