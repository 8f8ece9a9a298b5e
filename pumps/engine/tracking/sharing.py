"""Shares a site's metered energy and hours among its pumps, counting nothing twice.

Meters nest: a pump's lies inside its group's, and that inside the site's. Each has to explain only
what the meters inside it, and the pumps with known hours, leave.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import NamedTuple

from pumps.engine.assess import assess
from pumps.engine.inputs.records import DutyRecord, PumpRecord
from pumps.engine.inputs.typical import takes_guessed_hours, with_guessed_hours
from pumps.engine.inputs.units import HOURS_PER_LEAP_YEAR

# Pumps whose powers differ by more than this factor are unlikely to share a duty evenly.
ALIKE_WITHIN = 1.25
_TRIAL_HOURS = 1000
# Where known pumps seem to use all of a bill, their own ranges leave this much of it open.
_LEAST_ROOM = 0.02
# No guess's range reaches this multiple of it.
_NO_LIMIT = 5


class Place(NamedTuple):
    """A pump, a group, or with neither the whole site."""

    pump_id: int | None = None
    group: str = ""

    @property
    def depth(self) -> int:
        return 2 if self.pump_id else 1 if self.group else 0

    def holds(self, pump_id: int, group: str) -> bool:
        return self.pump_id == pump_id if self.pump_id else self.group in ("", group)


class Obstacle(StrEnum):
    NO_PUMPS = "no_pumps"
    NOTHING_GUESSED = "nothing_guessed"
    NOTHING_LEFT = "nothing_left"
    TOO_MUCH = "too_much"


@dataclass(frozen=True, slots=True, kw_only=True)
class Share:
    """A pump as it would be stored, and the hours that this comes to, if its power is known."""

    pump_id: int
    record: PumpRecord
    hours: float | None


@dataclass(frozen=True, slots=True, kw_only=True)
class Sharing:
    """With `is_even_split`, the pumps are alike or alone, so that the split is no new guess."""

    shares: list[Share] = field(default_factory=list)
    obstacle: Obstacle | None = None
    is_even_split: bool = True


def total_hours(pump: PumpRecord) -> float | None:
    hours = [duty.hours for duty in pump.duty_points]
    return None if not hours or None in hours else sum(each or 0 for each in hours)


def has_open_hours(pump: PumpRecord) -> bool:
    """Whether the hours are guessed or blank, for a pump that is expected to run."""
    is_open = pump.hours_are_guessed or total_hours(pump) is None
    return is_open and takes_guessed_hours(replace(pump, metered_kwh=None))


def _for_each_hour(pump: PumpRecord, figure: str) -> float | None:
    """A yearly figure over the hours that the pump runs, by the audit alone."""
    alone = replace(pump, metered_kwh=None, in_group=None, bill_limit=None)
    trial = with_guessed_hours(alone, _TRIAL_HOURS)
    amount, hours = getattr(assess(trial), figure), total_hours(trial)
    return amount / hours if amount and hours else None


def mean_kw(pump: PumpRecord) -> float | None:
    return _for_each_hour(pump, "annual_kwh")


def mean_flow_m3h(pump: PumpRecord) -> float | None:
    """With it, a water meter tells the hours."""
    return _for_each_hour(pump, "annual_volume_m3")


def with_hours(pump: PumpRecord, hours: float) -> PumpRecord:
    """The pump with these hours. Its duty points keep their proportions, or else share alike.

    >>> pump = PumpRecord("P-1", duty_points=(DutyRecord(hours=3000), DutyRecord(hours=1000)))
    >>> [duty.hours for duty in with_hours(pump, 2000).duty_points]
    [1500.0, 500.0]
    """
    duties, total = pump.duty_points or (DutyRecord(),), total_hours(pump)
    parts = [(duty.hours or 0) / total if total else 1 / len(duties) for duty in duties]
    scaled = tuple(
        replace(duty, hours=round(hours * part, 1))
        for duty, part in zip(duties, parts, strict=True)
    )
    return replace(pump, duty_points=scaled, guessed_hours=None)


def _are_alike(powers: Sequence[float | None]) -> bool:
    known = [kw for kw in powers if kw]
    if len(known) < len(powers):
        return len(powers) == 1
    return max(known) <= ALIKE_WITHIN * min(known)


def share_hours(left: float, pumps: dict[int, PumpRecord]) -> Sharing:
    """Shares an hour meter's count, which for several pumps is the sum of their hours."""
    if not pumps:
        return Sharing(obstacle=Obstacle.NOTHING_GUESSED)
    if left < 0:
        return Sharing(obstacle=Obstacle.NOTHING_LEFT)
    hours = left / len(pumps)
    if hours > HOURS_PER_LEAP_YEAR:
        return Sharing(obstacle=Obstacle.TOO_MUCH)
    return Sharing(
        shares=[
            Share(pump_id=pump_id, record=with_hours(pump, hours), hours=hours)
            for pump_id, pump in pumps.items()
        ],
        is_even_split=len(pumps) == 1 or _are_alike([*map(mean_kw, pumps.values())]),
    )


def _mean_of(values: Iterable[float | None]) -> float:
    known = [value for value in values if value]
    return sum(known) / len(known) if known else 1.0


def share_energy(left_kwh: float, pumps: dict[int, PumpRecord]) -> Sharing:
    """Shares kWh by power × hours. Where either is unknown, the others' mean stands in."""
    if not pumps:
        return Sharing(obstacle=Obstacle.NOTHING_GUESSED)
    if left_kwh < 0:
        return Sharing(obstacle=Obstacle.NOTHING_LEFT)
    powers = {pump_id: mean_kw(pump) for pump_id, pump in pumps.items()}
    hours = {pump_id: total_hours(pump) for pump_id, pump in pumps.items()}
    usual_kw, usual_hours = _mean_of(powers.values()), _mean_of(hours.values())
    weights = {
        key: (powers[key] or usual_kw) * (usual_hours if given is None else given)
        for key, given in hours.items()
    }
    whole = sum(weights.values())
    if not whole:
        return Sharing(obstacle=Obstacle.TOO_MUCH)
    shares = []
    for pump_id, pump in pumps.items():
        kwh, kw = round(left_kwh * weights[pump_id] / whole, 1), powers[pump_id]
        record = replace(pump, metered_kwh=kwh, shared_kwh=kwh if len(pumps) > 1 else None)
        shares.append(Share(pump_id=pump_id, record=record, hours=kwh / kw if kw else None))
    if any((share.hours or 0) > HOURS_PER_LEAP_YEAR for share in shares):
        return Sharing(obstacle=Obstacle.TOO_MUCH)
    return Sharing(shares=shares, is_even_split=_are_alike([*powers.values()]))


class Load(NamedTuple):
    """A pump's year. `guessed_kwh` is before any limit, and None unless its hours are a guess."""

    pump_id: int
    group: str
    kwh: float
    guessed_kwh: float | None


def _rounded_down(ratio: float) -> float:
    """To two digits, so that a small change to one pump leaves the others' limits as they are."""
    step = 10.0 ** (math.floor(math.log10(ratio)) - 1)
    return float(f"{math.floor(ratio / step + 1e-9) * step:.2g}")


def bill_limits(metered: Mapping[Place, float], loads: Sequence[Load]) -> dict[int, float]:
    """For each guessed pump, the multiple of its guess that its meters leave room for.

    >>> loads = [Load(1, "", 40, None), Load(2, "", 80, 80), Load(3, "", 40, 40)]
    >>> bill_limits({Place(): 100}, loads)
    {2: 0.5, 3: 0.5}
    """
    limits: dict[int, float] = {}
    for place in sorted(metered, key=lambda each: -each.depth):
        inside = [each for each in loads if place.holds(each.pump_id, each.group)]
        guesses = {
            each.pump_id: each.guessed_kwh * min(limits.get(each.pump_id, 1), 1)
            for each in inside
            if each.guessed_kwh
        }
        if not guesses or metered[place] <= 0:
            continue
        known_kwh = sum(each.kwh for each in inside if each.guessed_kwh is None)
        room_kwh = max(metered[place] - known_kwh, _LEAST_ROOM * metered[place])
        ratio = room_kwh / sum(guesses.values())
        for pump_id in guesses:
            inner = limits.get(pump_id, math.inf)
            limits[pump_id] = min(inner, min(inner, 1) * ratio)
    return {key: _rounded_down(each) for key, each in limits.items() if each < _NO_LIMIT}
