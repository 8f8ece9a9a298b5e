"""Finds the problems in a log's headers. Each is a Message with the question that solves it."""

import re
from collections.abc import Sequence

from pumps.files.errors import quoted
from pumps.files.formats.unit_names import (
    DIMENSIONS,
    SYSTEM_UNITS,
    US_UNITS,
    fitting_unit,
    unit_label,
)
from pumps.files.headers.mapping import Column, target, unknown_unit
from pumps.files.headers.matching import CHOSEN
from pumps.files.logs.matching import LOG, log_wording
from pumps.files.logs.phases import column_phases
from pumps.files.logs.vocabulary import (
    ENERGY_WORDS,
    INTERVAL_WORDS,
    NOT_ACTIVE_POWER,
    PLACING,
    POWER_WORDS,
    REGISTER_OF,
    USE_WORDS,
)
from pumps.files.messages import Hint, Message, as_message, hint
from pumps.files.options import LogOptions
from pumps.files.questions import Question, answers
from pumps.text import listed

# A field's key and a unit's; the key is empty for leaving the column out.
Target = tuple[str, str]
LEAVE_OUT: Target = ("", "")

_USUAL_RPM = (740, 880, 980, 1180, 1480, 1780, 2950, 3560)
_LIKELIEST_WATTS = 2000
_LIKELIEST_M3S = 0.2
_VAGUE_WORDS = {"load", "demand", "discharge", "suction", "input", "measured", "vfd", "on"}
_GAUGES = {"head_m", "pressure_rise_kpa", "suction_kpa", "discharge_kpa"}
_FOREIGN_UNIT = re.compile(r"(?i).+/ ?\d+ ?min.*|m?va?r?h?|kva.*|°.*|mm/s|ma")
_OFFERED_UNITS = 4


def column_question(
    code: str, column: Column, text: str, targets: Sequence[Target], totals: Sequence[str] = ()
) -> Message:
    """A problem with one column. `text` follows its name. The first target is suggested.

    `totals` are what the log comes to under the first targets.
    """
    return _offering(code, column, f"column {quoted(column.name)} {text}", targets, totals)


def leave_out(problem: Message, column: Column) -> Message:
    """Offers to leave the column out, if the problem has no other solution."""
    if problem.hints:
        return problem
    return _offering(problem.code, column, f"{problem}, or leave it out", [LEAVE_OUT])


def _offering(
    code: str, column: Column, text: str, targets: Sequence[Target], totals: Sequence[str] = ()
) -> Message:
    labels = {target(*each): _label(*each) for each in targets}
    outcomes = {key: f"{labels[key]}: {total}" for key, total in zip(labels, totals, strict=False)}
    question = Question(
        code=code,
        text=_capitalised(text),
        answers=answers("--map", labels | outcomes, f"{column.reference}="),
        suggested=next(iter(labels)),
        column=column.name,
        index=column.index,
        detail=". ".join(outcomes.values()),
    )
    options = Hint(*(each.options[0] for each in question.answers[:_OFFERED_UNITS]))
    problem = ". ".join([text, *outcomes.values()])
    return Message(code, problem, options, column=column.name, index=column.index).asking(question)


def _label(key: str, unit: str) -> str:
    if (field := LOG.fields.get(key)) is None:
        return "Leave it out"
    return f"{field.label}, in {DIMENSIONS[field.dimension][unit].label}" if unit else field.label


def _capitalised(text: str) -> str:
    return text[0].upper() + text[1:]


def no_full_speed(names: Sequence[str], unit: str, usual_high: float) -> Message:
    """The problem of speed columns in "Hz" or "rpm", which `with_one_full_speed` asks about."""
    subject = f"column {quoted(names[0])} is"
    if len(names) > 1:
        subject = f"columns {listed([quoted(name) for name in names], 3)} are"
    text = f"{subject} in {unit}; give the pump's full speed in {unit}"
    return Message("no_full_speed", text, column=names[0], unit=unit, usual_high=usual_high)


def with_one_full_speed(problems: dict[int, Message], convention: str | None) -> dict[int, Message]:
    """Asks once for the full speed, since a log has only one, in the first speed column's unit."""
    speeds = {at: each.parts for at, each in problems.items() if each.code == "no_full_speed"}
    if not speeds:
        return problems
    unit = next(iter(speeds.values()))["unit"]
    alike = {at: speed for at, speed in speeds.items() if speed["unit"] == unit}
    highest = max(speed["usual_high"] for speed in alike.values())
    usual = _USUAL_RPM if unit == "rpm" else (60,) if convention == "us" else (50, 60)
    problem = no_full_speed([speed["column"] for speed in alike.values()], unit, highest)
    question = Question(
        code=problem.code,
        text=_capitalised(problem),
        subject=f"Full speed ({unit})",
        answers=(),
        suggested=str(next((each for each in usual if highest <= 1.02 * each), round(highest))),
        takes_text=True,
        flag="--full-speed",
    )
    asked = Message(problem.code, problem, question.hint).asking(question)
    return problems | dict.fromkeys(alike, asked)


def missing_signal(columns: Sequence[Column]) -> Message:
    """The problem of a log with no usable reading. It suggests no column: any may be wrong."""
    unread = [column for column in columns if column.field is None and column.label]
    unknown = listed([quoted(column.name) for column in unread if not column.remark], 40)
    reasons = [f"; {quoted(c.name)} {as_message(c.remark).plain}" for c in unread if c.remark]
    text = "no column is known to hold kW, kWh, amps, flow, speed, run hours or on/off"
    if not unknown:
        return Message("no_signal", text, *reasons[:3])
    return Message("no_signal", f"{text}; if one of {unknown} does, say which", hint("--map"))


def header_problems(
    columns: Sequence[Column], options: LogOptions | None = None
) -> dict[int, Message]:
    """The problems that keep columns from being read, by column index.

    Without `options`, the motor's phases are left to be asked when the log is read.
    """
    readings = [column for column in columns if column.field and column.key not in PLACING]
    stated = {each.unit for each in readings if each.field and each.field.dimension == "flow"}
    stated |= {each.unit for each in readings if each.field and each.field.attribute in _GAUGES}
    system = "us" if stated & US_UNITS else "si" if stated - {""} else None
    if options:
        system = options.units or system or options.convention
    problems = {}
    for column in readings:
        if problem := _other_quantity(column) or _no_unit(column, readings, system):
            problems[column.index] = problem
    phase_of = column_phases(columns)
    rivals: dict[tuple[str, str, bool], list[Column]] = {}
    for column in readings:
        assert column.field is not None
        reading = column.pump, column.field.attribute, column.index in phase_of
        rivals.setdefault(reading, []).append(column)
    for (pump, attribute, is_phase), same in rivals.items():
        if is_phase and attribute in ("measured_kw", "energy_kwh"):
            if (pump, attribute, False) in rivals:
                _pass_over(same, rivals[pump, attribute, False][0], problems)
            elif len(same) > 3:
                problems |= _same_readings(same[2:])
            elif len(same) < 3 and options and options.phases is None:
                problems.setdefault(same[0].index, _some_phases(same))
        elif attribute == "speed_pct" and len({column.unit for column in same}) == len(same):
            best = min(same, key=lambda each: ("pct", "hz", "rpm", "").index(each.unit))
            _pass_over([column for column in same if column is not best], best, problems)
        elif not is_phase and attribute != "measured_amps":
            problems |= _same_readings(same)
    return problems


def _pass_over(columns: Sequence[Column], read: Column, problems: dict[int, Message]) -> None:
    for column in columns:
        problems.pop(column.index, None)
        column.drop(f"is not needed, as {quoted(read.name)} is read")


def _same_readings(same: Sequence[Column]) -> dict[int, Message]:
    text = f"holds the same reading of one pump as {quoted(same[0].name)}; leave one out"
    return {c.index: column_question("same_reading", c, text, [LEAVE_OUT]) for c in same[1:]}


def _some_phases(columns: Sequence[Column]) -> Message:
    names = listed([quoted(column.name) for column in columns])
    count = "one phase is" if len(columns) == 1 else "two phases are"
    text = f"only {count} logged ({names}); say how many the motor has"
    labels = {"3": "Three, loaded alike", "1": "One, so this is all that it draws"}
    question = Question(
        code="some_phases",
        text=_capitalised(text),
        answers=answers("--phases", labels),
        suggested="3",
    )
    return Message(question.code, text, hint("--phases", *labels)).asking(question)


def _size(column: Column) -> float:
    """Roughly its highest value, before the file's decimal mark is known."""
    digits = (re.match(r"\d+([.,]\d+)?", text) for text in column.samples)
    return max((float(each[0].replace(",", ".")) for each in digits if each), default=0)


def _no_unit(column: Column, readings: Sequence[Column], system: str | None) -> Message | None:
    field = column.field
    if field is None or not column.lacks_unit:
        return None
    units, label = list(DIMENSIONS[field.dimension]), field.label.lower()
    if column.strange_unit:
        text = f"is the {label}, but {unknown_unit(column)}"
        return column_question("strange_unit", column, text, [LEAVE_OUT])
    usual = SYSTEM_UNITS[field.dimension]
    likely = [usual[system or "us"], *usual.values()]
    # Columns of one kind with no unit are likely to share one.
    highest = max(_size(each) for each in readings if each.field is field and each.lacks_unit)
    if field.dimension == "electric_power":
        likely = ["w", "kw"] if highest > _LIKELIEST_WATTS else ["kw", "w"]
    elif field.dimension == "flow" and 0 < highest < _LIKELIEST_M3S:
        likely = ["m3s", *likely]
    targets = [(field.key, unit) for unit in dict.fromkeys([*likely, *units])]
    text = f"is the {label}, but it states no unit"
    return column_question("no_unit", column, text, [*targets, LEAVE_OUT])


def is_power_or_energy(header: str) -> bool:
    """True of a header at odds with itself, such as "Power (kWh)" or "Energy (kW)"."""
    parsed = log_wording(header)
    typed = {word.casefold() for word in parsed.typed}
    if parsed.unit == "kwh":
        return bool(typed & POWER_WORDS and not typed & (ENERGY_WORDS | USE_WORDS | INTERVAL_WORDS))
    return parsed.unit == "kw" and bool(typed & ENERGY_WORDS and not typed & POWER_WORDS)


def _other_quantity(column: Column) -> Message | None:
    """Objects if the user maps a column to a quantity that its header contradicts."""
    field = column.field
    if field is None or column.rank != CHOSEN:
        return None
    parsed, stated = log_wording(column.label), LOG.match_text(column.label)
    if stated and stated.field.key in PLACING:
        stated = None
    is_run_time = field.dimension == "run_time" and parsed.unit == "day"
    if is_power_or_energy(column.label) and field.key in ("measured", "interval_energy"):
        return None
    if parsed.unit and fitting_unit(parsed.unit, field.dimension) is None and not is_run_time:
        reason = f"is in {unit_label(parsed.unit)}"
    elif _FOREIGN_UNIT.fullmatch(parsed.strange):
        reason = f"is in {quoted(parsed.strange)}"
    elif set(parsed.words) & NOT_ACTIVE_POWER:
        reason = "is reactive or apparent power"
    elif stated and stated.field.attribute != field.attribute:
        is_vague = not parsed.unit and (set(parsed.words) <= _VAGUE_WORDS or len(column.label) < 2)
        is_total = not parsed.unit and field.key.endswith(REGISTER_OF.get(stated.field.key, " "))
        is_gauge = {stated.field.attribute, field.attribute} <= _GAUGES
        is_power = {stated.field.key, field.key} == {"measured", "shaft"}
        if is_vague or is_total or is_gauge or (is_power and "shaft" not in parsed.words):
            return None
        reason = f"is the {stated.field.label.lower()}"
    else:
        return None
    targets = [(stated.field.key, stated.unit)] if stated else []
    text = f"{reason}, so it cannot be read as the {field.label.lower()}"
    return column_question("other_quantity", column, text, [*targets, LEAVE_OUT])
