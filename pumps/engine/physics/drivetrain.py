"""From the pump's shaft to the meter and back: belt, motor and variable-frequency drive."""

import math
from functools import cache, lru_cache
from itertools import pairwise
from typing import NamedTuple

from pumps.engine.inputs.units import KW_PER_HP
from pumps.engine.physics.tables import interpolate, nearest, rows

BELT_EFFICIENCY = {"direct": 1.0, "v_belt": 0.95, "notched_belt": 0.97, "synchronous_belt": 0.98}
FIXED_LOSS_SHARE = 0.4


def motor_input_kw(shaft_kw: float, rated_kw: float | None, efficiency: float) -> float:
    """input = shaft + full-load loss × (f + (1 − f) L²), and never less than shaft ÷ efficiency.

    Powers are in kW, L is shaft ÷ rated, and f is FIXED_LOSS_SHARE: iron and friction losses stay,
    while copper losses follow the load squared. The split is our own, checked against DOE MEASUR
    (docs/methods.md). With no size, the efficiency (a fraction) applies as it is.

    >>> round(motor_input_kw(7.5, 10, 0.9), 4), round(motor_input_kw(2.5, 10, 0.9), 4)
    (8.3333, 2.9861)
    """
    flat = shaft_kw / efficiency
    if rated_kw is None:
        return flat
    share = FIXED_LOSS_SHARE + (1 - FIXED_LOSS_SHARE) * (shaft_kw / rated_kw) ** 2
    return max(flat, shaft_kw + rated_kw * (1 / efficiency - 1) * share)


def motor_shaft_kw(input_kw: float, rated_kw: float | None, efficiency: float) -> float | None:
    """The inverse of motor_input_kw, a quadratic; None below the motor's no-load loss."""
    flat = input_kw * efficiency
    if rated_kw is None:
        return flat
    loss = rated_kw * (1 / efficiency - 1)
    spare = input_kw - FIXED_LOSS_SHARE * loss
    if spare < -1e-12 * input_kw:
        return None
    square = (1 - FIXED_LOSS_SHARE) * loss / rated_kw**2
    return min(flat, 2 * max(spare, 0) / (1 + math.sqrt(1 + 4 * square * max(spare, 0))))


@cache
def _vfd_table() -> dict[float, tuple[list[float], list[float]]]:
    table: dict[float, tuple[list[float], list[float]]] = {}
    for row in rows("vfd_efficiency"):
        loads, efficiencies = table.setdefault(float(row["drive_rating_hp"]), ([], []))
        loads.append(float(row["load_pct"]) / 100)
        efficiencies.append(float(row["efficiency_pct"]) / 100)
    return table


@lru_cache(maxsize=1024)
def _vfd_row(size_kw: float) -> tuple[list[float], list[float]]:
    return _vfd_table()[nearest(size_kw / KW_PER_HP, list(_vfd_table()))]


def vfd_efficiency(size_kw: float, load: float) -> float:
    """A fraction, from the table's nearest size, in straight lines between its loads.

    `load` is a share of full load. The table is `VFD_efficiency` of `fluids` 1.3.1, for drives of
    3 to 400 hp, and is level beyond its ends.

    >>> vfd_efficiency(50 * 0.7457, 0.75)
    0.96
    """
    return interpolate(load, *_vfd_row(size_kw))


def _vfd_load(size_kw: float, supply_share: float) -> float:
    """The load at which load / efficiency equals `supply_share`."""
    points = list(zip(*_vfd_row(size_kw), strict=True))
    if supply_share <= points[0][0] / points[0][1]:
        return supply_share * points[0][1]
    for (low, at_low), (high, at_high) in pairwise(points):
        if supply_share <= high / at_high:
            slope = (at_high - at_low) / (high - low)
            return supply_share * (at_low - slope * low) / (1 - supply_share * slope)
    return supply_share * points[-1][1]


class DriveTrain(NamedTuple):
    """Efficiencies are fractions; the motor's is at full load. `vfd_kw` is None without a drive.

    A drive is at full load when it feeds a fully loaded motor of its size.
    """

    belt_efficiency: float
    rated_kw: float | None
    motor_efficiency: float | None
    vfd_kw: float | None
    # As typed. None is a typical drive's at each load.
    fixed_vfd_efficiency: float | None = None

    def up(self, shaft_kw: float) -> tuple[float | None, float | None]:
        """From shaft power: the power into the motor, and that at the meter."""
        rated_kw, efficiency, vfd_kw = self.rated_kw, self.motor_efficiency, self.vfd_kw
        if efficiency is None:
            return None, None
        motor_kw = motor_input_kw(shaft_kw, rated_kw, efficiency)
        if vfd_kw is None:
            return motor_kw, motor_kw
        load = motor_kw * efficiency / vfd_kw
        return motor_kw, motor_kw / (self.fixed_vfd_efficiency or vfd_efficiency(vfd_kw, load))

    def down(self, input_kw: float) -> tuple[float | None, float | None]:
        """From the power at the meter: that into the motor, and that at its shaft."""
        rated_kw, efficiency, vfd_kw = self.rated_kw, self.motor_efficiency, self.vfd_kw
        if efficiency is None:
            return None, None
        motor_kw = input_kw
        if vfd_kw is not None and self.fixed_vfd_efficiency is not None:
            motor_kw = input_kw * self.fixed_vfd_efficiency
        elif vfd_kw is not None:
            full_kw = vfd_kw / efficiency
            motor_kw = full_kw * _vfd_load(vfd_kw, input_kw / full_kw)
        return motor_kw, motor_shaft_kw(motor_kw, rated_kw, efficiency)
