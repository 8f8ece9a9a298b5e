"""The power chain of a whole pump: all of its duty points, and their totals."""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import NamedTuple, TypeVar

from pumps.engine.assessment.duty_chain import finish_duty, run_up, start_duty
from pumps.engine.assessment.duty_results import Basis, DutyResult, Method
from pumps.engine.assessment.flow_profiles import nameplate_profile, typical_duties
from pumps.engine.assessment.head import duty_head_m
from pumps.engine.assessment.installation import Installation, drive_train, installation_of
from pumps.engine.assessment.metered import fit_to_meter
from pumps.engine.assessment.notes import Notes, at_duty
from pumps.engine.inputs.fields import SI
from pumps.engine.inputs.pump_kinds import kind_of_pump
from pumps.engine.inputs.records import DutyRecord, PumpRecord
from pumps.engine.inputs.service import flow_may_vary
from pumps.engine.inputs.surveys import FROM_LOG, FROM_SHORT_LOG
from pumps.engine.physics.drivetrain import DriveTrain
from pumps.engine.physics.sizing import rating_for_torque_kw

T = TypeVar("T")

_ROUGH_MOTOR_EFFICIENCY = 0.9
_NO_DUTY_POINTS = (DutyRecord(),)


class Chain(NamedTuple):
    """A pump's power chain, from the fluid to the meter, as it runs today.

    `duties` and `results` match one to one.
    """

    pump: PumpRecord
    installation: Installation
    train: DriveTrain
    duties: tuple[DutyRecord, ...]
    results: tuple[DutyResult, ...]
    # Behind a VFD, a running duty point's speed is neither given nor found from the curve.
    speed_is_unknown: bool = False
    hours_are_guessed: bool = False
    follows_typical_profile: bool = False

    @property
    def is_spot_reading(self) -> bool:
        """Whether the power of a moment, or of a few days, stands for a year of varying flow."""
        pump = self.pump
        spans_the_year = pump.metered_kwh is not None or pump.figures_from == FROM_LOG
        if spans_the_year or not flow_may_vary(pump) or pump.flow_varies == "no":
            return False
        if pump.figures_from == FROM_SHORT_LOG:
            return True
        running = [each for each in self.results if each.hours != 0 and each.input_kw != 0]
        return len(running) == 1 and running[0].basis == Basis.MEASURED


def is_idle(duty: DutyRecord, result: DutyResult) -> bool:
    """It runs and draws power, while it delivers nothing or nothing is needed."""
    is_useless = result.flow_m3h == 0 or duty.required_flow_m3h == 0
    return is_useless and bool(result.hours and result.input_kw)


def cached_per_chain(work: Callable[[Chain], T]) -> Callable[[Chain], T]:
    """Caches the result for the latest chain, since each of a pump's measures asks for it again."""
    latest: tuple[Chain, T] | None = None

    @wraps(work)
    def cached(chain: Chain) -> T:
        nonlocal latest
        # Read once, since another thread may be assessing another pump.
        known = latest
        if known is None or known[0] is not chain:
            known = latest = chain, work(chain)
        return known[1]

    return cached


def run_chain(pump: PumpRecord, notes: Notes) -> Chain:
    installation = installation_of(pump, notes)
    duties = pump.duty_points or _NO_DUTY_POINTS
    if pump.design_flow_m3h or pump.design_head_m:
        duties = tuple(with_design_point(pump, duty, notes) for duty in duties)
    if pump.has_vfd and installation.curve:
        duties = tuple(_with_speed_from_curve(installation, duty, notes) for duty in duties)
    speed_is_unknown = pump.has_vfd and any(
        duty.speed_pct is None and duty.hours != 0 and duty.measured_kw != 0 for duty in duties
    )
    places = _places(duties)
    starts = [
        start_duty(installation, duty, place, notes)
        for duty, place in zip(duties, places, strict=True)
    ]
    for index, on_main in enumerate(pump.on_main):
        if on_main.shut_off_brake_kw is not None and starts[index].basis != Basis.MEASURED:
            shaft_kw = on_main.shut_off_brake_kw / installation.belt_efficiency
            starts[index] = starts[index]._replace(
                method=Method.CURVE, shaft_kw=shaft_kw, pump_efficiency_pct=0.0
            )
    about_kw = max(
        start.shaft_kw or _ROUGH_MOTOR_EFFICIENCY * (start.input_kw or 0) for start in starts
    )
    train = drive_train(installation, about_kw or _mean_metered_kw(pump), notes)
    results = tuple(
        finish_duty(train, start, place, notes) for start, place in zip(starts, places, strict=True)
    )
    follows_profile = False
    if pump.flow_profile and _is_one_assumed_load(pump, results):
        results, follows_profile = nameplate_profile(pump, train, results[0], notes), True
        duties = tuple(DutyRecord(label=each.label, hours=each.hours) for each in results)
    elif pump.flow_profile and (typical := typical_duties(installation, results, notes)):
        duties, follows_profile = typical, True
        results = tuple(_typical_result(installation, train, duty) for duty in duties)
    places = _places(duties) if follows_profile else places
    hours_are_guessed = pump.hours_are_guessed
    if pump.metered_kwh is not None and pump.is_electric:
        results, hours_are_found = fit_to_meter(pump, train, results, places, notes)
        hours_are_guessed = hours_are_guessed and not hours_are_found
    return Chain(
        pump=pump,
        installation=installation,
        train=train,
        duties=duties,
        results=results,
        speed_is_unknown=speed_is_unknown,
        hours_are_guessed=hours_are_guessed,
        follows_typical_profile=follows_profile,
    )


def _is_one_assumed_load(pump: PumpRecord, results: tuple[DutyResult, ...]) -> bool:
    is_steady = pump.control in ("on_off", "bypass") or not kind_of_pump(pump).has_typical_curve
    is_assumed = len(results) == 1 and results[0].method == Method.NAMEPLATE
    return is_assumed and bool(results[0].hours) and not is_steady


def _places(duties: tuple[DutyRecord, ...]) -> list[str]:
    return [at_duty(duty.label, index, len(duties)) for index, duty in enumerate(duties)]


def _mean_metered_kw(pump: PumpRecord) -> float | None:
    hours = sum(duty.hours or 0 for duty in pump.duty_points)
    return pump.metered_kwh / hours if pump.metered_kwh and hours else None


def _typical_result(installation: Installation, train: DriveTrain, duty: DutyRecord) -> DutyResult:
    start = start_duty(installation, replace(duty, pump_efficiency_pct=None), "", Notes(SI))
    brake_kw = (start.hydraulic_kw or 0) / (duty.pump_efficiency_pct or 100) * 100
    start = start._replace(method=Method.PROFILE, pump_efficiency_pct=duty.pump_efficiency_pct)
    return run_up(train, start, brake_kw)


def _with_speed_from_curve(
    installation: Installation, duty: DutyRecord, notes: Notes
) -> DutyRecord:
    """A blank speed is the one at which the maker's curve gives this flow and head."""
    curve = installation.curve
    if duty.speed_pct is not None or not duty.flow_m3h or curve is None:
        return duty
    head_m = duty_head_m(installation._replace(curve=None), duty, "", Notes(SI))
    if head_m is None:
        return duty
    is_at_full_speed = curve.covers(duty.flow_m3h) and head_m >= curve.head(duty.flow_m3h)
    speed = 1.0 if is_at_full_speed else curve.speed_for(duty.flow_m3h, head_m, 1.0)
    if not speed:
        return duty
    notes.assume("Speed is not given: it is found from the curve, so head says nothing of wear.")
    return replace(duty, speed_pct=100 * speed)


def annual_kwh(results: tuple[DutyResult, ...]) -> float | None:
    """Σ input × hours; unknown if any running duty point's is."""
    total = 0.0
    for result in results:
        if result.hours == 0:
            continue
        if result.hours is None or result.input_kw is None:
            return None
        total += result.hours * result.input_kw
    return total


def annual_volume_m3(results: tuple[DutyResult, ...]) -> float | None:
    running = [result for result in results if result.hours != 0 and result.input_kw != 0]
    if any(result.hours is None or result.flow_m3h is None for result in running):
        return None
    return sum((result.hours or 0) * (result.flow_m3h or 0) for result in running)


def peak_input_kw(results: tuple[DutyResult, ...]) -> float | None:
    """The greatest input power among the duty points that run."""
    peak = 0.0
    for result in results:
        if result.hours != 0:
            if result.input_kw is None:
                return None
            peak = max(peak, result.input_kw)
    return peak


def known_peak_shaft_kw(results: tuple[DutyResult, ...]) -> float | None:
    """The greatest shaft power, leaving out loads that are only assumed from the nameplate."""
    known = [each.shaft_kw for each in results if each.shaft_kw and each.method != Method.NAMEPLATE]
    return max(known, default=None)


def needed_motor_kw(results: tuple[DutyResult, ...]) -> float | None:
    """The rating that gives the peak torque. Leaves out loads that are only assumed."""
    ratings = [
        rating_for_torque_kw(result.shaft_kw, result.speed_pct)
        for result in results
        if result.shaft_kw and result.method != Method.NAMEPLATE
    ]
    return max(ratings, default=None)


def all_loads_known(results: tuple[DutyResult, ...]) -> bool:
    return all(each.shaft_kw is not None and each.method != Method.NAMEPLATE for each in results)


def _has_power_reading(pump: PumpRecord, duty: DutyRecord) -> bool:
    is_metered = pump.metered_kwh is not None and duty.hours and not pump.hours_are_guessed
    return duty.measured_kw is not None or duty.measured_amps is not None or bool(is_metered)


def _has_head_reading(duty: DutyRecord) -> bool:
    other_side = duty.suction_kpa is not None or duty.pumping_level_m is not None
    has_gauges = duty.discharge_kpa is not None and other_side
    return has_gauges or duty.head_m is not None or duty.pressure_rise_kpa is not None


def with_design_point(pump: PumpRecord, duty: DutyRecord, notes: Notes) -> DutyRecord:
    """Fills a blank flow and head from the design point.

    Not beside a power reading: together they would pass for a test of the pump's efficiency.
    """
    lacks_flow = duty.flow_m3h is None and pump.design_flow_m3h is not None
    # At a flow that was read, the maker's curve tells the head better.
    lacks_head = (
        pump.design_head_m is not None
        and not _has_head_reading(duty)
        and (duty.flow_m3h is None or not pump.curve)
    )
    if not (lacks_flow or lacks_head):
        return duty
    if _has_power_reading(pump, duty):
        notes.assume("Design figures are no readings, so with its power they give no efficiency.")
        return duty
    notes.assume("Where flow or head is not read, the pump is taken to run at its design point.")
    speed = (duty.speed_pct or 100) / 100
    head_share = speed**2 if kind_of_pump(pump).is_rotodynamic else 1.0
    return replace(
        duty,
        flow_m3h=(pump.design_flow_m3h or 0) * speed if lacks_flow else duty.flow_m3h,
        head_m=(pump.design_head_m or 0) * head_share if lacks_head else duty.head_m,
    )
