"""Settles what each column of a fleet sheet is read as, once its header has been matched."""

from collections.abc import Sequence

from pumps.engine.inputs.specs import Choice
from pumps.files.errors import FileError, quoted
from pumps.files.fleet.column_questions import remark_on_doubts
from pumps.files.fleet.groups import pass_over_group_columns
from pumps.files.fleet.value_checks import check_against_values, share_that_fits
from pumps.files.formats.numbers import split_number
from pumps.files.formats.sheet import cell_text, folded
from pumps.files.headers.choices import known_spelling, spellings
from pumps.files.headers.columns import DESIGN_FIGURES, FIELDS, READINGS
from pumps.files.headers.layout import Table, is_named, mapped_name
from pumps.files.headers.mapping import Column, keyed, match_columns, no_such_column, settle_rivals
from pumps.files.headers.matching import CHOSEN, FLEET, PLAIN, RATED, WEAK, Match
from pumps.files.headers.values import UNKNOWN, understood
from pumps.files.headers.wording import wording
from pumps.files.messages import Message
from pumps.files.options import ReadOptions, TableOptions

_SERVICE_WORDS = {
    *("service", "serves", "served", "function", "purpose", "system", "application", "use"),
}
_SAMPLED_ROWS = 200


def fleet_columns(table: Table, options: TableOptions) -> list[Column]:
    columns = match_columns(table, FLEET, options)
    given = options if isinstance(options, ReadOptions) else ReadOptions()
    for column in columns:
        if name := mapped_name(table.headers[column.index], column.index, given.values):
            column.meanings = {folded(theirs): ours for theirs, ours in given.values[name].items()}
    pass_over_group_columns(columns)
    check_against_values(columns)
    _settle_application(columns)
    _settle_tag(table, columns, may_guess=given.tag is None)
    _settle_site(table, columns)
    _settle_design_figures(columns)
    settle_rivals(columns)
    _drop_unaccompanied(columns)
    remark_on_doubts(columns)
    return columns


def check_meanings(table: Table, columns: Sequence[Column], options: ReadOptions) -> None:
    """Refuses a meaning that could have no effect, which the user would not notice."""
    faults: list[str] = []
    for name, meanings in options.values.items():
        named = [column for column in columns if is_named(table, column.index, name)]
        if not named:
            faults.append(no_such_column(name, table.labels))
        elif (field := named[0].field) is None:
            unread = f"column {quoted(name)} is not read, so choose what it holds first"
            faults.append(Message("column_not_read", unread, column=name))
        elif isinstance(field.spec, Choice):
            known = spellings(field.attribute, field.spec)
            labels = ", ".join(field.spec.options.values())
            faults += [
                Message("no_such_value", f"{quoted(ours)} is none of ours: {labels}", column=name)
                for ours in meanings.values()
                if folded(ours) != UNKNOWN and not understood(ours, field.attribute, known)
            ]
    if faults:
        raise FileError(*faults)


def tells_service(column: Column) -> bool:
    return bool(_SERVICE_WORDS & set(wording(column.label).words))


def _settle_application(columns: Sequence[Column]) -> None:
    """A column of what pumps serve gives their names too, unless another does."""
    names = [column for column in keyed(columns, "name") if column.samples]
    for column in keyed(columns, "application") if not names else ():
        if column.rank != CHOSEN and not column.meanings and _is_free_text(column):
            column.take(Match(FIELDS["name"], rank=WEAK))
    serving = [column for column in names if tells_service(column) and column.rank == WEAK]
    if serving and len(names) > 1 and not keyed(columns, "application"):
        telling = max(serving, key=lambda column: share_that_fits(column, FIELDS["application"]))
        telling.take(Match(FIELDS["application"], rank=WEAK))


def _is_free_text(column: Column) -> bool:
    known = spellings("application", FIELDS["application"].spec)  # type: ignore[arg-type]
    return bool(column.samples) and not any(known_spelling(text, known) for text in column.samples)


def _distinct(table: Table, *columns: Column) -> int:
    return len({tuple(cell_text(row[each.index]) for each in columns) for row in table.samples})


def coded_columns(columns: Sequence[Column]) -> list[Column]:
    """The columns whose values come from a fixed list, such as status."""
    return [
        column
        for column in columns
        if column.field and (isinstance(column.field.spec, Choice) or column.key == "fluid")
    ]


def dated_columns(columns: Sequence[Column]) -> list[Column]:
    return keyed(columns, "survey_date", "installed_on")


def possible_tags(table: Table, columns: Sequence[Column]) -> list[Column]:
    """Columns of text that tell every row from the others, the likeliest first."""
    order = ("tag", "name", "", "serial", "model", "location")

    def key_of(column: Column) -> str:
        # A "Pump type" of Inlet pump, Grit pump and so on holds names.
        is_names = column.key == "pump_type" and share_that_fits(column, FIELDS["pump_type"]) == 0
        return "name" if is_names else column.key

    return sorted(
        (
            column
            for column in columns
            if key_of(column) in order
            and column.rank != CHOSEN
            and not column.passed_over
            and len(set(column.samples)) == len(table.samples)
            and not any(map(split_number, column.samples))
            and (column.field or column.index == 0 or len(table.samples) > 2)
        ),
        key=lambda column: order.index(key_of(column)),
    )


def _settle_tag(table: Table, columns: list[Column], *, may_guess: bool) -> None:
    """Chooses the tag column. A wrong one would merge pumps, so a guess must tell rows apart."""
    tags = [column for column in keyed(columns, "tag") if column.samples]
    if not any(column.rank > WEAK for column in tags):
        tags += [each for each in keyed(columns, "name") if each.samples and each.rank == PLAIN]
        # A column that only numbers the rows would make a pump of each duty point.
        tags = [tag for tag in tags if not all(map(str.isdigit, tag.samples))] or tags
        if not may_guess:
            tags = []
    has_figures = any(column.field and column.field.dimension for column in columns)
    has_duties = keyed(columns, "duty", "survey_date")
    if not tags and may_guess and has_figures and not has_duties:
        tags = possible_tags(table, columns)[:1]
    if not tags:
        for column in keyed(columns, "tag"):
            if column.rank != CHOSEN and (column.samples or len(table.samples) < _SAMPLED_ROWS):
                column.drop("" if column.samples else "is empty")
        return
    tag = max(tags, key=lambda c: (c.rank if c.key == "tag" else WEAK, _distinct(table, c)))
    if tag.key != "tag" or tag.rank == WEAK:
        tag.take(Match(FIELDS["tag"], rank=WEAK))
        tag.remark = "is taken as the pumps' tags"
    for column in keyed(columns, "tag"):
        if column is not tag:
            column.drop(f"is not read: the tag is taken from {quoted(tag.name)}")
            column.passed_over = not column.samples


def _settle_site(table: Table, columns: list[Column]) -> None:
    """A location or a group is the site where tags repeat from one to the next."""
    if not (tags := keyed(columns, "tag")) or any(site.samples for site in keyed(columns, "site")):
        return
    for place in keyed(columns, "group", "location"):
        indexes = tags[0].index, place.index
        pairs = {tuple(cell_text(row[index]) for index in indexes) for row in table.samples}
        located = [pair[0] for pair in pairs if all(pair)]
        if place.rank != CHOSEN and len(located) > len(set(located)):
            place.take(Match(FIELDS["site"], rank=WEAK))
            place.remark = "is taken as the site, since tags repeat from one to the next"
            return


def _settle_design_figures(columns: list[Column]) -> None:
    """In a list of duties with no readings, the design figures are each duty's own."""
    keys = {column.key for column in columns if column.samples}
    if "duty" not in keys or keys & (READINGS - {"pump_efficiency_pct", "speed_pct"}):
        return
    for key, design_key in DESIGN_FIGURES.items():
        for column in keyed(columns, design_key):
            if column.rank == RATED:
                column.field = FIELDS[key]


def _drop_unaccompanied(columns: list[Column]) -> None:
    """Drops the columns that mean nothing without another, such as a drawdown with no level."""
    keys = {column.key for column in columns}
    for column in columns:
        if column.key == "pump_efficiency_pct" and column.rank == WEAK:
            if keys & {"flow", "design_flow"}:
                column.remark = "is taken as the pump's efficiency, not the motor's"
            else:
                column.drop("")
        elif column.key == "survey_date" and column.rank == WEAK and not keys & READINGS:
            column.drop("")
        elif column.key == "standing_level" and "drawdown" not in keys:
            column.drop("is not read: a well's head comes from its level while it pumps")
        elif column.key == "drawdown" and "standing_level" not in keys:
            column.drop("is not read: without the standing water level it gives no depth")
