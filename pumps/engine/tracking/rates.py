"""Counted kWh, volumes and run hours, as the power and flow that a duty profile is built from."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from pumps.engine.tracking.profile import (
    GAP_STEPS,
    HELD_HOURS,
    RUNNING,
    RUNNING_SHARE,
    Readings,
    running_at,
)
from pumps.engine.tracking.traces import Array

ENERGY, VOLUME, RUN_HOURS = "energy_kwh", "volume_m3", "run_hours"
RATE_OF = {ENERGY: "measured_kw", VOLUME: "flow_m3h"}
# A step of fewer counts of the register's last digit than this is too coarse to give a rate.
_FEWEST_COUNTS = 10
_LONGEST_MEAN_SECONDS = 3600


class Amounts(NamedTuple):
    """`amounts[i]` is counted from `edges[i]` to `edges[i + 1]`, and is NaN where it is unknown."""

    edges: Array
    amounts: Array
    resolution: float = 0.0

    def between(self, edges: Array) -> Array:
        """What is counted between other times, with each step's amount spread evenly over it."""

        def spread(amounts: Array) -> Array:
            totals = np.append(0, np.cumsum(amounts))
            return np.diff(np.interp(edges, self.edges, totals, left=np.nan, right=np.nan))

        is_unknown = spread(np.isnan(self.amounts) * 1.0) > 1e-9
        return np.where(is_unknown, np.nan, spread(np.nan_to_num(self.amounts)))


def interval_amounts(seconds: Array, amounts: Array) -> Amounts:
    """Amounts from one for each interval. The last, and one before a gap, last the usual time."""
    steps = np.diff(seconds)
    usual = float(np.median(steps))
    # Each row counts one interval, so a missing row is unknown time, however short.
    breaks = np.flatnonzero(steps > 1.5 * usual) + 1
    edges = np.insert(seconds, breaks, seconds[breaks - 1] + usual)
    return Amounts(np.append(edges, seconds[-1] + usual), np.insert(amounts, breaks, np.nan))


def added(parts: Sequence[Amounts], factor: float = 1) -> Amounts:
    """The sum of several registers, such as one for each phase, times `factor`."""
    first = parts[0]
    total = sum((part.between(first.edges) for part in parts[1:]), first.amounts)
    return Amounts(first.edges, total * factor, first.resolution * factor)


def needs_run_hours(seconds: Array, readings: Readings, counted: Mapping[str, Amounts]) -> bool:
    """False where the other readings tell better than the run hours how long the pump ran.

    They do unless they are hours apart, as on an operator's daily round.
    """
    window = float(np.median(np.diff(_windows(_leading(counted)))))
    is_fine = _FEWEST_COUNTS * counted[RUN_HOURS].resolution * 3600 <= window * 1.001
    times = np.unique(seconds)
    if running_at(times, seconds, readings) is None:
        return is_fine or len(counted) == 1
    return is_fine and float(np.median(np.diff(times))) > _LONGEST_MEAN_SECONDS


def _leading(counted: Mapping[str, Amounts]) -> Amounts:
    return next(counted[name] for name in (ENERGY, VOLUME, RUN_HOURS) if name in counted)


def _while_running(seconds: Array, values: Array) -> Array:
    """Replaces a 0 that was read at a standstill by the readings before and after it."""
    known = np.flatnonzero(np.nan_to_num(values) != 0)
    known = known[np.argsort(seconds[known])]
    return np.interp(seconds, seconds[known], values[known]) if len(known) else values


def with_rates(
    seconds: Array, readings: Readings, counted: Mapping[str, Amounts]
) -> tuple[Array, Readings, float]:
    """The rows and readings with kW and flow from what is counted, and the seconds in each mean.

    A rate is the amount over the time that the pump ran while it was counted. That time comes
    from the run hours, else from the other readings where they tell it, else it is the whole step.
    """
    leading = _leading(counted)
    edges = _windows(leading)
    seconds = np.append(seconds, np.setdiff1d(leading.edges, seconds))
    padding = len(seconds) - min(map(len, readings.values()), default=0)
    result = {name: np.append(each, np.full(padding, np.nan)) for name, each in readings.items()}
    times, row_time = np.unique(seconds, return_inverse=True)
    hours = np.append(np.diff(times), 0) / 3600
    window = np.searchsorted(edges, times, side="right") - 1
    is_inside = (window >= 0) & (window < len(edges) - 1)
    window = window.clip(0, len(edges) - 2)

    def by_row(values: Array) -> Array:
        return np.where(is_inside, values, np.nan)[row_time]

    running = running_at(times, seconds, result)
    share = None
    if RUN_HOURS in counted:
        share = np.minimum(counted[RUN_HOURS].between(edges) / (np.diff(edges) / 3600), 1)
        running = None
    weight = np.ones(len(times)) if running is None else running * 1.0
    ran = np.bincount(window, weight * hours * is_inside, len(edges) - 1)
    weight = np.where(ran[window] > 0, weight, 1)
    ran = np.where(ran > 0, ran, np.diff(edges) / 3600)
    if share is not None:
        ran = ran * np.where(share > 0, share, 1)
        has_run = by_row(share[window]) > 0
        for name, values in result.items():
            result[name] = np.where(has_run, _while_running(seconds, values), np.nan)
        result[RUNNING] = by_row(np.sign(share)[window])
        result[RUNNING_SHARE] = by_row(np.where(share > 0, share, 1)[window])
    for name in counted.keys() & RATE_OF.keys():
        result[RATE_OF[name]] = by_row((counted[name].between(edges) / ran)[window] * weight)
    if ENERGY in counted or running is None:
        result[HELD_HOURS] = by_row(hours)
    return seconds, result, float(np.median(np.diff(edges)))


def _windows(counted: Amounts) -> Array:
    """The edges of the times over which a rate is taken: single steps, unless they are coarse."""
    usual = float(np.median(np.diff(counted.edges)))
    is_unknown = np.isnan(counted.amounts) | (np.diff(counted.edges) > GAP_STEPS * usual)
    kept = np.append(is_unknown, True) | np.append(True, is_unknown)
    steps, edges = 1, counted.edges
    while counted.resolution and _is_coarse(counted.between(edges), counted.resolution):
        steps *= 2
        if steps * usual > 1.1 * _LONGEST_MEAN_SECONDS or 2 * steps > len(counted.amounts):
            break
        edges = counted.edges[kept | (np.arange(len(kept)) % steps == 0)]
    return edges


def _is_coarse(amounts: Array, resolution: float) -> bool:
    """Whether a register counts in steps too large, or too rare, for a rate in each row."""
    rises = np.nan_to_num(amounts) > resolution / 2
    if not rises.any():
        return False
    is_alone = rises & ~np.append(rises[1:], False) & ~np.append(False, rises[:-1])
    has_few_counts = np.percentile(amounts[rises], 90) < _FEWEST_COUNTS * resolution
    return bool(has_few_counts or is_alone.sum() > rises.sum() / 2)
