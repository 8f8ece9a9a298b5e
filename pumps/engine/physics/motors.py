"""Induction motors: poles, tabled full-load efficiency, and load from current."""

import math
from functools import cache, lru_cache
from typing import NamedTuple

from pumps.engine.inputs.fields import MOTOR_CLASSES
from pumps.engine.inputs.records import MotorRecord
from pumps.engine.inputs.units import KW_PER_HP
from pumps.engine.physics.tables import nearest, rows
from pumps.text import plain

_IEC_CLASS = {
    "standard": "IE1",
    "energy_efficient": "IE2",
    "premium": "IE3",
    "super_premium": "IE4",
}
_NEMA_CLASS = {iec: nema for nema, iec in _IEC_CLASS.items()}
_SPECIAL_MOTORS = {"borehole_motor": "borehole motor", "single_phase": "single-phase motor"}
_TABLE_REACH = 1.25


def poles_at(rpm: float, frequency_hz: int) -> int | None:
    """The poles whose synchronous speed (120 f / poles) is at most 10% above `rpm`.

    >>> poles_at(1770, 60), poles_at(3560, 50)
    (4, None)
    """
    poles = 2 * int(60 * frequency_hz / rpm + 1e-9)
    return poles if poles and rpm >= 0.9 * 120 * frequency_hz / poles - 1e-9 else None


def supply(motor: MotorRecord) -> tuple[int, int | None]:
    """Frequency and poles. A blank frequency is the one that the speed fits, else by the unit."""
    usual = motor.frequency_hz or (60 if motor.size_unit == "hp" else 50)
    if motor.rpm is None:
        return usual, None
    poles = poles_at(motor.rpm, usual)
    other = 110 - usual
    if poles is None and motor.frequency_hz is None and (fit := poles_at(motor.rpm, other)):
        return other, fit
    return usual, poles


class TableEntry(NamedTuple):
    """`efficiency_pct` is None in a gap; `covers` is False past the table's sizes."""

    efficiency_pct: float | None
    description: str
    covers: bool
    grade: str = ""


@cache
def _table(frequency_hz: int) -> tuple[dict[tuple[str, float, int, str], float], list[float]]:
    name, size = ("nema", "power_hp") if frequency_hz == 60 else ("iec", "power_kw")
    cells = {}
    for row in rows(f"{name}_efficiency"):
        key = row["efficiency_class"], float(row[size]), int(row["poles"]), row.get("enclosure", "")
        cells[key] = float(row["efficiency_pct"])
    return cells, sorted({key[1] for key in cells})


@lru_cache(maxsize=4096)
def tabled_efficiency(
    efficiency_class: str, rated_kw: float, frequency_hz: int, poles: int, enclosure: str
) -> TableEntry:
    """Full-load efficiency at the nearest size: NEMA's table at 60 Hz, IEC's at 50 Hz.

    >>> tabled_efficiency("premium", 25 * 0.7457, 60, 4, "enclosed")[:2]
    (93.6, 'NEMA Premium, 25 hp, 4 poles, enclosed, 60 Hz')
    """
    cells, sizes = _table(frequency_hz)
    if frequency_hz == 60:
        name = _NEMA_CLASS.get(efficiency_class, efficiency_class)
        wanted, unit = rated_kw / KW_PER_HP, "hp"
    else:
        name = _IEC_CLASS.get(efficiency_class, efficiency_class)
        wanted, unit, enclosure = rated_kw, "kW", ""
    size = nearest(wanted, sizes)
    efficiency = cells.get((name, size, poles, enclosure)) or cells.get((name, size, poles, "any"))
    parts = MOTOR_CLASSES[name], f"{plain(size)} {unit}", f"{poles} poles", enclosure
    description = ", ".join(part for part in (*parts, f"{frequency_hz} Hz") if part)
    covers = sizes[0] / _TABLE_REACH <= wanted <= sizes[-1] * _TABLE_REACH
    return TableEntry(efficiency, description, covers, grade=MOTOR_CLASSES[name])


@lru_cache(maxsize=1024)
def special_motor_efficiency(table: str, rated_kw: float, poles: int) -> TableEntry:
    """Full-load efficiency from "borehole_motor" or "single_phase", at the nearest size and poles.

    docs/methods.md has the tables' sources.

    >>> special_motor_efficiency("borehole_motor", 40 * 0.7457, 2)[:2]
    (78.5, 'a borehole motor of 40 hp, 2 poles')
    """
    entries = rows(f"{table}_efficiency")
    poles = int(
        nearest(poles, [each for each in (2, 4, 6) if f"eff_{each}_pole_pct" in entries[0]])
    )
    cells = {float(row["hp"]): row[f"eff_{poles}_pole_pct"] for row in entries}
    sizes, wanted = [size for size, cell in cells.items() if cell], rated_kw / KW_PER_HP
    size = nearest(wanted, sizes)
    return TableEntry(
        efficiency_pct=float(cells[size]),
        description=f"a {_SPECIAL_MOTORS[table]} of {plain(size)} hp, {poles} poles",
        covers=sizes[0] * (1 - 1e-6) <= wanted <= sizes[-1] * (1 + 1e-6),
    )


def no_load_current(rated_kw: float, poles: int) -> float:
    """As a share of full-load amps: i₀ = 0.330 − 0.0294 ln(hp / 50) + 0.104 ln(poles / 4).

    For three-phase induction motors. It is our own fit, checked against DOE MEASUR.

    >>> no_load_current(50 * 0.7457, 4)
    0.33
    """
    return 0.330 - 0.0294 * math.log(rated_kw / KW_PER_HP / 50) + 0.104 * math.log(poles / 4)


def load_from_current(current: float, voltage: float, no_load: float) -> float | None:
    """Solves I/FLA = √((i₀v)² + (1 − i₀²)(L/v)²) for the load L; None below no-load current.

    Current and voltage are shares of the nameplate's. Weak below half load; invalid behind a VFD.
    It takes the magnetising and the working current to be at right angles.

    >>> round(load_from_current(1.0, 1.0, 0.33), 9)
    1.0
    """
    working = current**2 - (no_load * voltage) ** 2
    return None if working < 0 else voltage * math.sqrt(working / (1 - no_load**2))


def electric_kw(volts: float, amps: float, power_factor: float, phases: int) -> float:
    """kW = √3 V I pf / 1000 on three phases, V I pf / 1000 on one.

    Volts are line to line. It is the definition of power factor, for a balanced supply.

    >>> round(electric_kw(400, 36.2, 0.85, 3), 3)
    21.318
    """
    return (math.sqrt(3) if phases == 3 else 1) * volts * amps * power_factor / 1000
