"""Questions about columns: one that could be two things, and one that states no unit."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import median

from pumps.engine.inputs.units import WATER_WEIGHT
from pumps.engine.physics.sizing import IEC_KW
from pumps.files.errors import quoted, shorten
from pumps.files.fleet.value_checks import figures, is_slow_speed
from pumps.files.formats.unit_names import DIMENSIONS, SYSTEM_UNITS, US_UNITS, fitting_unit
from pumps.files.headers.columns import FIELDS
from pumps.files.headers.mapping import Column, is_shaft_power, target
from pumps.files.headers.matching import CHOSEN, WEAK
from pumps.files.headers.wording import wording
from pumps.files.messages import Message
from pumps.files.options import IGNORE
from pumps.files.questions import Question, answers

_SAMPLES = 3
# Hydraulic power as a share of the motor's size. The usual flow units are further apart than this.
_USUAL_SHARE_OF_MOTOR = (0.27, 0.9)
# Between these, an efficiency could be a large pump's or a small motor's.
_LEAST_MOTOR_PCT, _MOST_PUMP_PCT = 84, 90
_ENERGY_WORDS = {"electric", "consumption", "usage", "use", "total"}


def samples_of(column: Column) -> str:
    return ", ".join(shorten(text, 24) for text in list(dict.fromkeys(column.samples))[:_SAMPLES])


def column_question(
    column: Column,
    labels: Mapping[str, str],
    *,
    default: str,
    suggested: str,
    code: str = "column",
    text: str = "What do these columns hold?",
) -> Question:
    """Asks what to map a column to. `labels` is by target, and `default` is how it is read now."""
    return Question(
        code=code,
        text=text,
        column=column.name,
        subject=column.name,
        detail=samples_of(column),
        answers=answers("--map", labels, f"{column.reference}=", default=default),
        suggested=suggested,
    )


def _could_be(column: Column, columns: Sequence[Column]) -> tuple[tuple[str, ...], str]:
    """The fields that an unread column could be, and the likeliest if its values tell."""
    parsed, sizes = wording(column.label), figures(column)
    words, keys = set(parsed.words) - {"pump"}, {each.key for each in columns}
    if words == {"power"} or (not words and parsed.unit == "kw"):
        return ("motor", "measured"), _likeliest_power(sizes, columns)
    if words == {"amps"}:
        return ("motor_amps", "measured_amps"), ""
    if words == {"pressure"}:
        is_gauge = keys & {"head", "design_head", "pumping_level", "standing_level"}
        return ("pressure_rise", "discharge"), "discharge" if is_gauge else "pressure_rise"
    if words == {"efficiency"}:
        return ("pump_efficiency_pct", "motor_efficiency_pct", "overall_efficiency_pct"), ""
    if parsed.unit in DIMENSIONS["energy"] and words <= _ENERGY_WORDS and not parsed.currency:
        return ("metered",), ""
    if is_slow_speed(column):
        return ("speed_pct",), "speed_pct" if max(sizes) > 66 else ""
    return (), ""


def _likeliest_power(sizes: list[float], columns: Sequence[Column]) -> str:
    """Guesses whether a bare kW column is the motor's size or a reading. Empty if it cannot.

    Nameplates have standard or round sizes. Beside a size in hp, kW may only repeat it.
    """
    if motor_kw := _in_si(columns, "motor"):
        middle = median(sizes)
        return (
            "" if math.isclose(motor_kw, middle, rel_tol=0.02) or _are_round(sizes) else "measured"
        )
    is_measured_already = any(column.key == "measured" for column in columns)
    return "motor" if is_measured_already or _are_round(sizes) else "measured"


def _are_round(sizes: list[float]) -> bool:
    return 4 * sum(size in IEC_KW or size % 0.5 == 0 for size in sizes) > 3 * len(sizes)


def field_question(column: Column, columns: Sequence[Column]) -> Question | None:
    """Asks what an unread column of numbers holds, if its header fits one of a few fields."""
    if column.field or column.passed_over or not figures(column):
        return None
    keys, likeliest = _could_be(column, columns)
    unit, taken = wording(column.label).unit, {each.key for each in columns if each.samples}
    keys = tuple(
        key
        for key in keys
        if key not in taken and not (unit and fitting_unit(unit, FIELDS[key].dimension) is None)
    )
    if not keys or wording(column.label).strange:
        return None
    labels = {key: FIELDS[key].label for key in keys} | {IGNORE: "Something else: leave it out"}
    suggested = likeliest if likeliest in keys else IGNORE
    return column_question(column, labels, default=IGNORE, suggested=suggested)


def reading_question(column: Column) -> Question | None:
    """About a column that is read, but whose header and values allow a very different reading."""
    parsed, sizes = wording(column.label), figures(column)
    if column.rank == CHOSEN or column.has_our_name or not any(sizes):
        return None
    is_annual = "annual" in parsed.words
    has_no_period = not (column.unit or is_annual) and column.has_bare_numbers
    if column.key == "hours" and has_no_period and max(sizes) <= 168:
        labels = {"own": "Hours a year", "hours_day": "Hours a day", "hours_week": "Hours a week"}
        likeliest = "hours_day" if max(sizes) <= 24 else "hours_week" if 168 in sizes else "own"
    elif column.key == "pump_efficiency_pct" and column.rank == WEAK:
        middle = median(size * 100 if size <= 1 else size for size in sizes)
        if middle < _LEAST_MOTOR_PCT:
            return None
        labels = {"own": "Pump efficiency", "motor_efficiency_pct": "Motor efficiency"}
        likeliest = "motor_efficiency_pct" if middle > _MOST_PUMP_PCT else "own"
    elif column.key == "metered" and not is_annual:
        labels = {"own": "A whole year’s energy", IGNORE: "Another period’s: leave it out"}
        likeliest = "own"
    else:
        return None
    question = column_question(column, labels, default="own", suggested=likeliest)
    return replace(question, is_for_one_file=True)


def remark_on_doubts(columns: Sequence[Column]) -> None:
    for column in columns:
        if question := field_question(column, columns):
            fields = " or the ".join(FIELDS[each.value].spoken for each in question.answers[:-1])
            doubt = f"is not read, as it could be the {fields}, or something else; say which"
            column.remark = Message("doubtful_column", doubt, question.hint)
        elif not (column.field or column.remark) and is_shaft_power(column.label):
            column.remark = "is not read: power at the shaft leaves out the motor's losses"


def _in_si(columns: Sequence[Column], key: str) -> float | None:
    """The middle value of the column that is read as this field, if its unit is known."""
    for column in columns:
        if column.field and column.key == key and column.unit and figures(column):
            return DIMENSIONS[column.field.dimension][column.unit].to_si(median(figures(column)))
    return None


def likeliest_unit(column: Column, columns: Sequence[Column]) -> str:
    """Guesses a unit from the sheet's other units, or from motor sizes. Empty if it cannot."""
    assert column.field is not None
    dimension = column.field.dimension
    usual = SYSTEM_UNITS.get(dimension, {})
    if column.strange_unit or len(set(usual.values())) < 2:
        return "" if column.strange_unit else usual.get("si", "")
    head_m = _in_si(columns, "head") or _in_si(columns, "design_head")
    motor_kw = _in_si(columns, "motor")
    if column.key in ("flow", "design_flow") and head_m and motor_kw and figures(column):
        least, most = _USUAL_SHARE_OF_MOTOR
        for unit in ("gpm", "m3h", "lps"):
            flow_m3h = DIMENSIONS["flow"][unit].to_si(median(figures(column)))
            if least < WATER_WEIGHT["si"] * flow_m3h * head_m / 3.6e6 / motor_kw < most:
                return unit
    telling = ("flow", "head", "pressure", "gauge")
    is_us = {
        each.unit in US_UNITS
        for each in columns
        if each.field and each.field.dimension in telling and each.unit
    }
    if is_us == {True}:
        return usual["us"]
    # Metric flows and pressures each have several usual units, and hp is used beside metres.
    return usual["si"] if is_us == {False} and dimension in ("head", "diameter") else ""


def is_unit_needed(column: Column) -> bool:
    return column.is_needed or column.rank == CHOSEN


def unit_question(column: Column, columns: Sequence[Column]) -> Question:
    field = column.field
    assert field is not None
    likeliest = likeliest_unit(column, columns)
    strange = f"; {quoted(column.strange_unit)} is not known" if column.strange_unit else ""
    read_as = "" if field.label.casefold() in column.name.casefold() else f"{field.label}: "
    is_needed = is_unit_needed(column)
    default = "" if is_needed else IGNORE
    labels = {
        target(field.key, key): each.label for key, each in DIMENSIONS[field.dimension].items()
    }
    question = column_question(
        column,
        labels | {IGNORE: "Leave it out"},
        default=default,
        suggested=target(field.key, likeliest) if likeliest else default,
        code="unit",
        text="Which units are these columns in?",
    )
    return replace(question, detail=read_as + question.detail + strange, is_blocking=is_needed)
