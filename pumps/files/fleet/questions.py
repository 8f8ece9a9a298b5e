"""Collects the questions about a fleet sheet's columns and values, to be asked all at once."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from pumps.engine.inputs.specs import Choice
from pumps.files.errors import RowProblem, quoted
from pumps.files.fleet.column_questions import (
    column_question,
    field_question,
    reading_question,
    samples_of,
    unit_question,
)
from pumps.files.fleet.columns import coded_columns, dated_columns, possible_tags
from pumps.files.fleet.fluids import is_known_fluid
from pumps.files.fleet.value_checks import figures
from pumps.files.formats.dates import order_question
from pumps.files.formats.numbers import mark_question, means_unknown
from pumps.files.formats.sheet import cell_text, folded
from pumps.files.headers.choices import likely_meanings, spellings
from pumps.files.headers.days import is_day, order_of
from pumps.files.headers.layout import Table
from pumps.files.headers.mapping import Column, first_keyed, keyed
from pumps.files.headers.matching import CHOSEN, FLEET, WEAK
from pumps.files.headers.values import UNKNOWN, understood
from pumps.files.headers.wording import wording
from pumps.files.messages import Message, Option, as_message, hint
from pumps.files.options import IGNORE, ReadOptions
from pumps.files.questions import Answer, Question, answers
from pumps.text import counted, listed

MOST_VALUES_ASKED = 40
FIRST_PUMP = "Pump 1"
# These decide whether and how a pump is ranked. Who chooses such a column must explain its codes.
_DECISIVE = ("status", "vfd", "energy_source")
_WHEN_UNKNOWN = {
    "status": "in service",
    "vfd": "no VFD",
    "energy_source": "electric",
    "fluid": "water",
}
_GLYCOLS = [
    f"{strength}% {kind} glycol"
    for kind in ("propylene", "ethylene")
    for strength in (20, 30, 40, 50)
]
_GRAVITIES = [f"{tenths / 10:g}" for tenths in range(6, 19) if tenths != 10]
_FLUIDS = (
    {"water": "Water", "seawater": "Seawater", "light_oil": "Light oil"}
    | {name: name for name in _GLYCOLS}
    | {gravity: f"Specific gravity {gravity}" for gravity in _GRAVITIES}
)


def questions_about(
    table: Table, columns: Sequence[Column], options: ReadOptions
) -> list[Question]:
    coded, dated = coded_columns(columns), dated_columns(columns)
    table.count_together([column.index for column in coded + dated])
    questions = [*_tag_questions(table, columns, options), *_place_questions(table, columns)]
    questions += _repeat_questions(table, columns)
    questions += filter(None, (field_question(column, columns) for column in columns))
    has_schedule = any(column.field and column.field.part == "schedule" for column in columns)
    doubtful = [column for column in columns if not (has_schedule and column.key == "hours")]
    questions += filter(None, (reading_question(column) for column in doubtful))
    questions += [unit_question(each, columns) for each in columns if each.lacks_unit]
    for column in coded:
        questions += _value_questions(table, column, columns)
    return questions + list(_date_questions(table, dated if options.date_order is None else []))


def _tag_questions(
    table: Table, columns: Sequence[Column], options: ReadOptions
) -> Iterator[Question]:
    """Asks which column holds the tags, if no header clearly says so."""
    tag = first_keyed(columns, "tag")
    others = [column for column in possible_tags(table, columns) if column is not tag]
    if options.tag or len(table.samples) < 2 or (tag and tag.rank != WEAK):
        return
    repeats = tag is not None and len(set(tag.samples)) < len(tag.samples)
    has_duties = keyed(columns, "duty", "survey_date", "site")
    header = FLEET.match_text(tag.label) if tag else None
    is_named = header is not None and header.field.key in ("tag", "name")
    if is_named and not (repeats and others and not has_duties):
        return
    one = Answer("one", "None: all rows are one pump's", (Option("--tag", FIRST_PUMP),))
    own = Answer("own", f"The column {quoted(tag.name)}" if tag else "None: each row is a pump")
    named = [
        Answer(
            f"#{each.index + 1}",
            f"The column {quoted(each.name)}",
            (Option("--map", f"{each.reference}=tag"),),
        )
        for each in others[:10]
    ]
    is_one = tag is None and has_duties and not keyed(columns, "site")
    yield Question(
        code="tag",
        text="Which column tells the pumps apart?",
        subject="Tags",
        detail=samples_of(tag) if tag else "No header says that it holds tags",
        answers=(own, *named, one),
        suggested=named[0].value if repeats and named else "one" if is_one else "own",
    )


def _place_questions(table: Table, columns: Sequence[Column]) -> Iterator[Question]:
    """Asks if a station or a location column names sites, where there is no site column."""
    for column in columns if not keyed(columns, "site") else ():
        places = len(set(column.samples))
        is_station = column.key == "group" and column.rank == WEAK
        is_shared = column.key == "location" and 1 < places <= len(column.samples) / 3
        if (
            column.rank == CHOSEN
            or column.has_our_name
            or not ((places and is_station) or is_shared)
        ):
            continue
        labels = {
            "group": "Groups that pump together",
            "site": "Separate sites",
            "location": "Locations within one site",
            IGNORE: "Leave it out",
        }
        text = "What kind of place do these columns name?"
        question = column_question(
            column, labels, default=column.key, suggested=column.key, code="place", text=text
        )
        names = counted(len(table.counts(column.index)), "name")
        yield replace(question, detail=f"{names}: {question.detail}")


def _repeat_questions(table: Table, columns: Sequence[Column]) -> Iterator[Question]:
    """Where tags repeat, asks if an unread column that tells them apart is site or duty."""
    tag = first_keyed(columns, "tag")
    if tag is None or keyed(columns, "site", "duty", "survey_date"):
        return
    rows = [row for row in table.samples if cell_text(row[tag.index])]
    for column in columns if len(set(tag.samples)) < len(rows) else ():
        is_unread = not (column.field or column.passed_over or figures(column))
        pairs = {(row[tag.index], row[column.index]) for row in rows}
        if is_unread and len(pairs) == len(rows) == len(column.samples):
            labels = {
                "site": "Sites, each with its own pumps",
                "duty": "Duties of the same pump",
                IGNORE: "Something else: leave it out",
            }
            likeliest = "site" if column.index < tag.index else "duty"
            text = "Tags repeat, and this column tells their rows apart. What does it hold?"
            yield column_question(column, labels, default=IGNORE, suggested=likeliest, text=text)
            return


def _unknown_values(table: Table, column: Column) -> Counter[str]:
    """Counts the rows of each value that is not understood, ignoring case."""
    field, meanings = column.field, column.meanings or {}
    assert field is not None
    known = spellings(field.attribute, field.spec) if isinstance(field.spec, Choice) else {}
    spelled: dict[str, str] = {}
    unknown: Counter[str] = Counter()
    for text, rows in table.counts(column.index).most_common():
        is_known = understood(text, field.attribute, known) if known else is_known_fluid(text)
        if not (is_known or means_unknown(text) or folded(text) in meanings):
            unknown[spelled.setdefault(folded(text), text)] += rows
    return unknown


def _kind_of_submersible(columns: Sequence[Column]) -> list[object]:
    """The word fits a borehole pump and a sewage pump, so the other headers must tell."""
    words = {word for each in columns for word in wording(each.label).words}
    if keyed(columns, "pumping_level") or words & {"well", "borehole", "bore"}:
        return ["borehole"]
    return ["submersible_sewage"] if words & {"lift", "sewage", "wastewater"} else []


def _suggestions(
    table: Table, column: Column, unknown: Counter[str], columns: Sequence[Column]
) -> dict[str, object]:
    field = column.field
    if field is None or not isinstance(field.spec, Choice):
        return {}
    asked = dict(unknown.most_common(MOST_VALUES_ASKED))
    likely = {text: likely_meanings(text, field.attribute, field.spec) for text in asked}
    for text in asked if field.key == "pump_type" else ():
        if folded(text).removesuffix(" pump") == "submersible":
            likely[text] = _kind_of_submersible(columns)
    if field.key == "status":
        # Most pumps are in service, so the commonest code says that, and the others something else.
        total = table.counts(column.index).total()
        for text, rows in asked.items():
            if 2 * rows > total and ("in_service" in likely[text] or not likely[text]):
                likely[text] = ["in_service"]
            elif 2 * rows < total and "retired" in likely[text]:
                likely[text] = ["retired"]
    return {text: found[0] for text, found in likely.items() if len(found) == 1}


def _written(value: object) -> str:
    return ("yes" if value else "no") if isinstance(value, bool) else str(value)


def _value_questions(table: Table, column: Column, columns: Sequence[Column]) -> Iterator[Question]:
    field = column.field
    assert field is not None
    if field.part == "site" or (column.is_needed and field.part != "pump"):
        return
    if field.key == "application":  # Its words are weighed with each pump's other cells.
        return
    if field.key == "fluid" and (keyed(columns, "specific_gravity", "density_kg_m3", "glycol_pct")):
        return
    unknown = _unknown_values(table, column)
    suggested = _suggestions(table, column, unknown, columns)
    is_blocking = column.rank == CHOSEN and field.key in _DECISIVE
    labels = _FLUIDS
    if isinstance(field.spec, Choice):
        labels = {_written(value): label for value, label in field.spec.options.items()}
    otherwise = (
        f"Not known: {_WHEN_UNKNOWN[field.key]}" if field.key in _WHEN_UNKNOWN else "Not known"
    )
    for text, rows in unknown.most_common(MOST_VALUES_ASKED):
        yield Question(
            code="value",
            text=f"What do these values of {quoted(column.name)} mean?",
            column=column.name,
            subject=text,
            detail=counted(rows, "row"),
            answers=answers(
                "--value",
                labels | {UNKNOWN: otherwise},
                f"{column.reference}:{text}=",
                default=None if is_blocking else UNKNOWN,
            ),
            suggested=_written(suggested.get(text, UNKNOWN)),
            is_blocking=is_blocking,
        )


def value_messages(questions: Sequence[Question], columns: Sequence[Column]) -> Iterator[Message]:
    """Words the questions about unknown values as one message for each column."""
    keys = {column.name: column.key for column in columns if column.field}
    about_values = (question for question in questions if question.code == "value")
    for name, group in groupby(about_values, lambda question: question.column):
        same = list(group)
        values = listed([f"{quoted(each.subject)} ({each.detail})" for each in same], 12)
        read_as = f", and are read as {_WHEN_UNKNOWN.get(keys[name], 'unknown')}"
        start = "column" if same[0].is_blocking else "Column"
        yield Message(
            "unknown_values",
            f"{start} {quoted(name)} has values that are not known",
            "" if same[0].is_blocking else read_as,
            f": {values}. Give each its meaning",
            hint("--value"),
            column=name,
            values=[each.subject for each in same],
        )


def questions_of_problems(problems: Sequence[RowProblem]) -> Iterator[Question]:
    """Asks for the decimal mark if a row's number could be read in two ways."""
    for problem in problems:
        if (message := as_message(problem.message)).code == "decimal_mark":
            digits = message.parts["value"]
            yield replace(
                mark_question(digits, "."),
                code="decimal",
                subject=digits,
                detail=f"Row {problem.row}, {problem.column}",
                is_blocking=True,
            )
            return


def _date_questions(table: Table, dated: Sequence[Column]) -> Iterator[Question]:
    for column in dated:
        if any(map(is_day, column.samples)) and order_of(table.counts(column.index)) is None:
            yield replace(
                order_question(("dmy", "mdy"), column.samples[0]),
                subject="Dates",
                detail=f"{column.name}: {samples_of(column)}",
                is_blocking=column.is_needed,
            )
            return
