"""What is typical of a pump's service, or guessed for a fleet, stands in for what is not known."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from pumps.engine.inputs.applications import SERVICES, Typical
from pumps.engine.inputs.pump_kinds import kind_of_pump
from pumps.engine.inputs.records import DutyRecord, PumpRecord, SiteRecord
from pumps.engine.inputs.service import available_hours, hardly_runs, moves_a_volume
from pumps.engine.inputs.units import HOURS_PER_YEAR

_ENTRY = re.compile(r"([a-z_]+)((?:\s+\d+(?:\.\d+)?){3,4})", re.ASCII)
# A pump that stops for the night runs for at most this share of the hours that it could.
_DAYTIME_SHARE = 2 / 3


def typical_problem(values: Typical) -> str | None:
    if not 1 <= values.low_hours <= values.hours <= values.high_hours <= HOURS_PER_YEAR:
        return "the hours must rise from low to high, between 1 and 8,760"
    return None if 0 <= values.varies_pct <= 100 else "a chance is from 0 to 100%"


@lru_cache(maxsize=1024)
def parse_typical(text: str) -> dict[str, Typical]:
    """Each application's low, typical and high hours, and its chance. Raises ValueError.

    >>> parse_typical("sump 10 100 500; booster 3000 4000 8000 50")["sump"].hours
    100.0
    """
    found = {}
    for entry in filter(None, map(str.strip, text.lower().split(";"))):
        if not (parts := _ENTRY.fullmatch(entry)):
            raise ValueError(f"“{entry[:40]}” is not like “well 800 2500 5500”")
        shipped = SERVICES[parts[1]].typical if parts[1] in SERVICES else None
        if shipped is None:
            raise ValueError(f"“{parts[1][:30]}” is no application that has typical hours")
        figures = [*map(float, parts[2].split()), shipped.varies_pct]
        found[parts[1]] = Typical(*figures[: len(shipped)])
        if problem := typical_problem(found[parts[1]]):
            raise ValueError(f"for {parts[1]}, {problem}")
    return found


def typical_text(values: Mapping[str, Typical]) -> str:
    return "; ".join(" ".join([key, *(f"{each:g}" for each in values[key])]) for key in values)


def takes_guessed_hours(pump: PumpRecord) -> bool:
    """Whether to guess its hours: not for a fire or standby pump, or a metered one."""
    return not hardly_runs(pump) and pump.status != "retired" and pump.metered_kwh is None


def with_guessed_hours(pump: PumpRecord, hours: float) -> PumpRecord:
    """Gives the hours to each duty point that has none, and records that they are a guess.

    >>> with_guessed_hours(PumpRecord("P-1"), 4000).hours_are_guessed
    True
    """
    duties = pump.duty_points or (DutyRecord(),)
    if not takes_guessed_hours(pump) or all(duty.hours is not None for duty in duties):
        return pump
    duties = tuple(
        replace(duty, hours=float(hours)) if duty.hours is None else duty for duty in duties
    )
    return replace(pump, duty_points=duties, guessed_hours=sum(each.hours or 0 for each in duties))


def without_idle_guess(pump: PumpRecord) -> PumpRecord:
    """Takes the guess back from a pump that has since turned out to be a standby or a fire pump.

    >>> guessed = with_guessed_hours(PumpRecord("P-1"), 4000)
    >>> without_idle_guess(replace(guessed, role="standby")).duty_points[0].hours
    """
    if not (hardly_runs(pump) and pump.hours_are_guessed):
        return pump
    duties = tuple(replace(duty, hours=None) for duty in pump.duty_points)
    return replace(pump, duty_points=duties, guessed_hours=None)


class HoursGuess(NamedTuple):
    low: float
    middle: float
    high: float


def typical_at(site: SiteRecord, application: str) -> Typical | None:
    """The site's own values, else the admins', else those that ship."""
    own = parse_typical(site.typical_values).get(application)
    shipped = SERVICES[application].typical if application in SERVICES else None
    return own or (site.typical_book or {}).get(application) or shipped


def typical_of(pump: PumpRecord) -> Typical | None:
    """A slurry pump whose service is not known is taken as one for sludge."""
    is_slurry = not pump.application and pump.pump_type == "slurry"
    return typical_at(pump.site, "sludge" if is_slurry else pump.application)


def chance_flow_varies(pump: PumpRecord) -> float:
    if pump.control in ("on_off", "bypass") or moves_a_volume(pump):
        return 0.0
    if pump.flow_varies or pump.flow_profile:
        return float(pump.flow_varies != "no")
    return typical.varies_pct / 100 if (typical := typical_of(pump)) else 0.0


def share_of_hours(pump: PumpRecord) -> float:
    """An assist pump that is in no group is taken to be one of two."""
    return pump.share_of_hours or (0.5 if pump.role == "assist" else 1.0)


def typical_hours(pump: PumpRecord) -> HoursGuess | None:
    """The guess at its year, or None if it has all its hours or is to be given none.

    >>> typical_hours(PumpRecord("P", application="heating"))
    HoursGuess(low=3500.0, middle=6000.0, high=8700.0)
    >>> round(typical_hours(PumpRecord("P", application="heating", usage="more")).middle)
    7225
    """
    has_hours = pump.duty_points and all(duty.hours is not None for duty in pump.duty_points)
    if has_hours or not (pump.is_electric and takes_guessed_hours(pump)):
        return None
    if (typical := typical_of(pump)) is None:
        return None
    (low, middle, high, _), most = typical, available_hours(pump)
    if pump.usage == "more":
        low, middle = middle, math.sqrt(middle * high)
    elif pump.usage == "less":
        low, middle, high = _DAYTIME_SHARE * low, math.sqrt(low * middle), middle
        most *= 1 if moves_a_volume(pump) else _DAYTIME_SHARE
    share = share_of_hours(pump)
    # Pumps that mostly take turns run together at times, and the first may do all the work.
    shares = share, share, min(1.5 * share, 1.0)
    ends = zip((low, middle, high), shares, strict=True)
    return HoursGuess(*(float(min(hours, most)) * part for hours, part in ends))


def _with_typical_hours(pump: PumpRecord, guess: HoursGuess) -> PumpRecord:
    """Duty points with no hours share what the others leave of the guess."""
    duties = pump.duty_points or (DutyRecord(),)
    known = sum(duty.hours or 0 for duty in duties)
    each = max(guess.middle - known, 0) / sum(duty.hours is None for duty in duties)
    duties = tuple(replace(duty, hours=each) if duty.hours is None else duty for duty in duties)
    return replace(pump, duty_points=duties, guessed_hours=max(guess.middle, known))


def within_the_bills(pump: PumpRecord) -> PumpRecord:
    """Shortens guessed hours that would use more than the meters show."""
    limit = pump.bill_limit
    if limit is None or limit >= 1 or not pump.hours_are_guessed or pump.metered_kwh is not None:
        return pump
    duties = tuple(
        replace(duty, hours=duty.hours and duty.hours * limit) for duty in pump.duty_points
    )
    return replace(pump, duty_points=duties, guessed_hours=(pump.guessed_hours or 0) * limit)


def _is_design_point(duty: DutyRecord) -> bool:
    """It holds no more than a schedule does, so it tells nothing of how the pump really runs."""
    on_schedules = DutyRecord(
        hours=duty.hours,
        flow_m3h=duty.flow_m3h,
        head_m=duty.head_m,
        pressure_rise_kpa=duty.pressure_rise_kpa,
        pump_efficiency_pct=duty.pump_efficiency_pct,
        npsh_required_m=duty.npsh_required_m,
        run_times=duty.run_times,
    )
    return duty == on_schedules and duty.flow_m3h != 0


def with_typical_profile(pump: PumpRecord) -> PumpRecord:
    """Gives its service's profile to a pump whose flow varies and has only design figures.

    Behind a VFD that is taken for granted wherever the service's flow often varies.
    """
    if pump.flow_profile or len(pump.duty_points) != 1 or not pump.duty_points[0].hours:
        return pump
    chance, duty = chance_flow_varies(pump), pump.duty_points[0]
    if not (pump.flow_varies == "yes" or pump.has_vfd) or not chance:
        return pump
    is_read = pump.metered_kwh is not None or pump.figures_from or not _is_design_point(duty)
    is_solved = pump.curve or any(each.is_solved for each in pump.on_main)
    if is_read or is_solved or not kind_of_pump(pump).has_typical_curve:
        return pump
    has_head = duty.head_m or duty.pressure_rise_kpa or pump.design_head_m
    has_point = has_head and (duty.flow_m3h or pump.design_flow_m3h)
    if not (has_point or (pump.motor and pump.motor.rated_kw)):
        return pump
    return replace(pump, flow_profile=pump.service.profile)


def as_guessed(pump: PumpRecord) -> PumpRecord:
    """The record to assess: with typical hours and a typical profile, where it lacks its own."""
    if hours := typical_hours(pump):
        pump = _with_typical_hours(pump, hours)
    return with_typical_profile(within_the_bills(pump))
