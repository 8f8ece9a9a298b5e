"""Surveys over time, and a finished project's measured savings against its forecast."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from pumps.engine.assess import assess
from pumps.engine.assessment.chain import annual_volume_m3
from pumps.engine.assessment.duty_results import Basis, weakest
from pumps.engine.assessment.measure_results import Measure
from pumps.engine.assessment.results import GroupAssessment, PumpAssessment
from pumps.engine.inputs.records import PumpRecord
from pumps.engine.inputs.run_times import parse_run_times
from pumps.engine.inputs.surveys import FROM_LOG
from pumps.engine.measures.shift import has_cheap_hours


class Performance(NamedTuple):
    """One survey of a pump in a few figures."""

    basis: str
    annual_kwh: float | None
    kwh_per_m3: float | None
    pump_efficiency_pct: float | None

    @property
    def volume_m3(self) -> float | None:
        return self.annual_kwh / self.kwh_per_m3 if self.annual_kwh and self.kwh_per_m3 else None


def performance(pump: PumpAssessment) -> Performance:
    """A pump's survey in a few figures.

    Its efficiency is weighted by energy, and leaves out assumed or contradictory ones, which say
    nothing about wear.
    """
    if not pump.basis or pump.basis == Basis.ESTIMATED or pump.has_finding("inconsistent_readings"):
        return Performance(pump.basis or "", pump.annual_kwh, None, None)
    running = [duty for duty in pump.duty_points if duty.hours and duty.brake_kw]
    efficiency = None
    if running and all(duty.pump_efficiency_pct is not None for duty in running):
        weights = [(duty.hours or 0) * (duty.brake_kw or 0) for duty in running]
        parts = zip(weights, running, strict=True)
        efficiency = sum(kwh * (duty.pump_efficiency_pct or 0) for kwh, duty in parts) / sum(
            weights
        )
    return Performance(pump.basis, pump.annual_kwh, pump.kwh_per_m3, efficiency)


def group_performance(group: GroupAssessment) -> Performance:
    """A group's survey in a few figures. Its basis is the weakest among the pumps that run."""
    running = [performance(pump) for pump in group.pumps if pump.annual_kwh]
    bases = {each.basis for each in running}
    kwh, volume_m3 = group.annual_kwh, group.annual_volume_m3
    is_sound = all(each.kwh_per_m3 is not None for each in running)
    return Performance(
        basis=weakest(bases) or "",
        annual_kwh=kwh,
        kwh_per_m3=kwh / volume_m3 if kwh and volume_m3 and is_sound else None,
        pump_efficiency_pct=None,
    )


def forecast_volume_m3(measure: Measure) -> float | None:
    return annual_volume_m3(measure.duty_points)


class Proof(NamedTuple):
    """`missing` says what is needed where there is no measured saving yet."""

    savings_kwh: float | None = None
    savings_cost: float | None = None
    missing: str = ""


NO_LOG = Proof(missing="Import a log of a week or more, to show the hours at which it now runs.")


def prove(
    *,
    baseline_kwh: float,
    forecast_kwh: float,
    forecast_cost: float | None,
    volume_m3: float | None,
    survey: Performance,
    baseline_volume_m3: float | None = None,
) -> Proof:
    """saving = baseline kWh − measured kWh/m³ × the volume that the forecast was made for.

    So a wet or a dry year does not pass for a saving. Money is at the forecast's price per kWh.
    Where the forecast counts on pumping less than `baseline_volume_m3`, only as much of that as
    the survey shows is credited.
    """
    if not volume_m3:
        return Proof(missing="Its flow was unknown before the work, so only a meter can prove it.")
    if survey.basis != Basis.MEASURED or survey.kwh_per_m3 is None:
        return Proof(
            missing="The new survey needs measured power, flow and hours that do not clash."
        )
    if baseline_volume_m3 and survey.volume_m3:
        volume_m3 = max(volume_m3, min(survey.volume_m3, baseline_volume_m3))
    saved_kwh = baseline_kwh - survey.kwh_per_m3 * volume_m3
    return Proof(saved_kwh, forecast_cost and forecast_cost * saved_kwh / forecast_kwh)


def prove_hours(
    *,
    baseline_kwh: float,
    forecast_cost: float,
    planned: str,
    pumps: Sequence[PumpRecord],
    is_surveyed: bool,
) -> Proof:
    """saving = forecast − (price per kWh as logged − price at the `planned` times) × baseline kWh.

    For work that only moves a pump, or a group's `pumps`, to the cheap hours. Both prices are under
    today's tariff. `is_surveyed` is true if the pumps have readings dated after the work.
    """
    if pumps and not has_cheap_hours(pumps[0].site):
        return Proof(0.0, 0.0)
    times = {duty.run_times for pump in pumps for duty in pump.duty_points if duty.hours}
    # Marking the work done stores the plan in the form of a log.
    is_new = times != {planned} or (is_surveyed and all(p.figures_from == FROM_LOG for p in pumps))
    if not (planned and times and is_new and all(parse_run_times(t).is_logged for t in times)):
        return NO_LOG
    logged = [assess(replace(pump, in_group=None)) for pump in pumps]
    on_plan = [assess(_running_at(pump, planned)) for pump in pumps]
    if not (kwh := sum(each.annual_kwh or 0 for each in logged)):
        return NO_LOG
    cost, planned_cost = (sum(each.annual_cost or 0 for each in side) for side in (logged, on_plan))
    return Proof(0.0, forecast_cost - (cost - planned_cost) / kwh * baseline_kwh)


def _running_at(pump: PumpRecord, times: str) -> PumpRecord:
    duties = tuple(replace(duty, run_times=times) for duty in pump.duty_points)
    return replace(pump, duty_points=duties, in_group=None)


def to_date(yearly: float, days: int) -> float:
    """
    >>> to_date(36_525, 100)
    10000.0
    """
    return yearly * max(days, 0) / 365.25
