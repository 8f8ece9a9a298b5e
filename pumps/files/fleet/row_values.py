"""Sorts a row's values into site, pump, motor and duty, and combines those of one figure."""

import math
from typing import NamedTuple

from pumps.engine.inputs.records import FLUIDS
from pumps.engine.inputs.units import WATER_WEIGHT
from pumps.engine.inputs.validation import fluid_key
from pumps.engine.physics.fluid import hydraulic_kw
from pumps.files.errors import BadCell, Notices, RowProblem, quoted
from pumps.files.fleet.drafts import FleetDraft, Values
from pumps.files.fleet.fluids import glycol_in, gravity_and_viscosity, is_known_fluid
from pumps.files.fleet.quantities import read_quantity
from pumps.files.fleet.value_checks import read_supply
from pumps.files.formats.unit_names import DAYS_PER_YEAR, DIMENSIONS, MASS_UNITS
from pumps.files.headers.choices import is_water
from pumps.files.headers.columns import FIELDS
from pumps.files.headers.mapping import Column
from pumps.files.headers.rows import ReadRow
from pumps.files.headers.values import NOT_UNDERSTOOD, UNDER_ONE_PERCENT
from pumps.files.messages import Message
from pumps.text import plain

_PARTS = tuple({field.part for field in FIELDS.values()})
# Two columns for one figure are each rounded in their own way. A 5 hp motor is also sold as 4 kW.
_ROUNDING = 0.03
_ROUNDING_OF_MOTOR_SIZES = 0.08
# Small pipes' nominal sizes in mm, with the inches that they are also sold by. From 100 mm up,
# each inch is 25 mm, which is within the rounding.
_INCHES_BY_NOMINAL_MM = {10: 0.375, 15: 0.5, 20: 0.75, 40: 1.5, 80: 3, 90: 3.5}


class SortedRow(NamedTuple):
    """A row's values, by record. `units` and the currency `signs` are clues to its site."""

    parts: dict[str, Values]
    units: list[tuple[str, str]]
    signs: list[str]
    unread: set[tuple[str, str]]


def agree(one: object, other: object, tolerance: float) -> bool:
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=tolerance)
    return one == other


def _is_same_figure(attribute: str, one: object, other: object) -> bool:
    if attribute.endswith("_diameter_mm") and isinstance(one, float) and isinstance(other, float):
        inches = _INCHES_BY_NOMINAL_MM.get(round(max(one, other)), 0)
        if math.isclose(min(one, other), 25.4 * inches):
            return True
    return agree(one, other, _ROUNDING_OF_MOTOR_SIZES if attribute == "rated_kw" else _ROUNDING)


# The fields whose unit tells a site's convention, the most telling first.
TELL_THE_CONVENTION = ("flow_m3h", "design_flow_m3h", "rated_kw", "head_m", "design_head_m")


def sort_row(row: ReadRow, draft: FleetDraft) -> SortedRow:
    cells, period = SortedRow({part: {} for part in _PARTS}, [], [], set()), ""
    by_mass = []
    for column, (attribute, value, unit, currency, _) in row.readings:
        assert column.field is not None
        values = cells.parts[column.field.part]
        if value is NOT_UNDERSTOOD:
            cells.unread.add((column.field.part, attribute))
        elif attribute in values:
            if not _is_same_figure(attribute, values[attribute], value):
                _report_disagreement(column, attribute, row, draft)
        else:
            values[attribute] = value
            if unit in MASS_UNITS:
                by_mass.append((values, attribute))
            if attribute == "rated_kw":
                values["size_unit"] = "hp" if unit == "hp" else "kW"
            if attribute in TELL_THE_CONVENTION:
                cells.units.append((attribute, unit))
            elif attribute == "hours":
                period = unit
            if currency:
                cells.signs.append(currency)
    _join_helping_columns(cells, period, row, draft)
    for values, attribute in by_mass:
        if (density := _tonnes_per_m3(cells.parts["pump"])) is None:
            draft.notices.add("With no density, a mass flow or cP is taken as water's", row.number)
        values[attribute] /= density or 1
    if percent := cells.parts["duty"].pop(UNDER_ONE_PERCENT, None):
        _store_as_power(percent, cells, row, draft)
    return cells


def _store_as_power(percent: float, cells: SortedRow, row: ReadRow, draft: FleetDraft) -> None:
    """No record takes an overall efficiency of 1% or less, so it is stored as a power."""
    duty, fate = cells.parts["duty"], "is not read"
    if duty.get("flow_m3h") and duty.get("head_m") and "measured_kw" not in duty:
        weight = WATER_WEIGHT["si"] * (_tonnes_per_m3(cells.parts["pump"]) or 1)
        duty["measured_kw"] = 100 * hydraulic_kw(weight, duty["flow_m3h"], duty["head_m"]) / percent
        fate = "is stored as the power that it gives"
    draft.notices.add(f"An overall efficiency of 1% or less {fate}", row.number)


def _tonnes_per_m3(pump: Values) -> float | None:
    if density := pump.get("density_kg_m3"):
        return float(density / 1000)
    if gravity := pump.get("specific_gravity"):
        return float(gravity)
    name = pump.get("fluid", "")
    if glycol := glycol_in(name):
        return gravity_and_viscosity(glycol)[0]
    return FLUIDS.get(fluid_key(name))


def _report_disagreement(column: Column, attribute: str, row: ReadRow, draft: FleetDraft) -> None:
    assert column.field is not None
    other = quoted(draft.columns.get((column.field.part, attribute), column.field.label))
    if column.is_needed:
        message = Message(
            "columns_disagree", f"disagrees with column {other}; read only one of them"
        )
        row.problems.append(RowProblem(row.number, column.name, message))
    else:
        taken = f"Column {quoted(column.name)} disagrees with column {other}, which is taken"
        draft.notices.add(taken, row.number)


def _join_helping_columns(cells: SortedRow, period: str, row: ReadRow, draft: FleetDraft) -> None:
    """Folds the columns that no record has, such as days a year, into the fields that they give."""
    parts = cells.parts
    pump, duty = parts["pump"], parts["duty"]
    place = "duty", "hours"
    try:
        if parts["schedule"] or period not in ("", "year"):
            _apply_schedule(duty, parts["schedule"], period, draft.notices)
        place = "pump", "quantity"
        if "quantity" in pump:
            pump["quantity"] = read_quantity(pump["quantity"])
    except BadCell as error:
        row.problems.append(RowProblem(row.number, draft.columns[place], error.message))
    if text := parts["motor"].pop("supply", None):
        if not (supply := read_supply(text)):
            unknown = "A supply that is not written as 460/3/60 is read as unknown"
            draft.notices.add(unknown, row.number)
        parts["motor"] = supply | parts["motor"]
    levels = duty.pop("standing_level_m", None), duty.pop("drawdown_m", None)
    if None not in levels and sum(levels):
        duty.setdefault("pumping_level_m", sum(levels))
    if "fluid" in pump or "glycol_pct" in pump:
        _settle_fluid(cells, row, draft)


def _settle_fluid(cells: SortedRow, row: ReadRow, draft: FleetDraft) -> None:
    pump = cells.parts["pump"]
    name = pump.get("fluid", "")
    if (strength := pump.pop("glycol_pct", None)) and not glycol_in(name):
        kind = name if name and not is_water(name) else "glycol"
        name = pump["fluid"] = f"{plain(strength)}% {kind}"
    if not name or is_known_fluid(name) or {"specific_gravity", "density_kg_m3"} & pump.keys():
        return
    # Under our own header, validation asks for its gravity.
    if (label := draft.columns.get(("pump", "fluid"))) != "fluid":
        del pump["fluid"]
        cells.unread.add(("pump", "fluid"))
        if label and not any(each.column == label for each in draft.questions):
            draft.notices.add("A fluid with no specific gravity is taken as water", row.number)


def _apply_schedule(duty: Values, schedule: Values, period: str, notices: Notices) -> None:
    """Corrects hours a day or a week, first read as all year, by the row's own schedule."""
    if "hours" not in duty or period == "year":
        return
    weeks = schedule.get("weeks", DAYS_PER_YEAR / 7)
    if period == "day" and schedule:
        duty["hours"] *= schedule.get("days", schedule.get("weekdays", 7) * weeks) / DAYS_PER_YEAR
    elif period == "week" and "weeks" in schedule:
        duty["hours"] *= weeks * 7 / DAYS_PER_YEAR
    elif period:
        unit = DIMENSIONS["hours"][period]
        notices.add(f"Hours a {period} are taken to hold all year: × {plain(unit.factor, 4)}")
    elif 0 < duty["hours"] <= 168:
        raise BadCell.of(
            "hours_period", "could be a day's, a week's or a year's; say which in the header"
        )
