"""Findings drawn from a finished chain. Those about clashing readings come from the chain."""

from pumps.engine.assessment.capacity import duty_to_keep, rating_to_keep_kw
from pumps.engine.assessment.chain import Chain, all_loads_known, is_idle, known_peak_shaft_kw
from pumps.engine.assessment.duty_chain import MOST_PUMP_EFFICIENCY_PCT, NO_PUMP_IS_ABOVE
from pumps.engine.assessment.duty_results import (
    Basis,
    DutyResult,
    Method,
    load_is_assumed,
    main_duty,
)
from pumps.engine.assessment.notes import Notes, at_duty
from pumps.engine.assessment.system import Need, needs, static_head_m, valve_loss_m
from pumps.engine.inputs.pump_kinds import kind_of_pump
from pumps.engine.inputs.records import DutyRecord, PumpRecord
from pumps.engine.inputs.service import hardly_runs, moves_a_volume
from pumps.engine.physics.curves import PREFERRED_REGION, MakerCurve, slowed_efficiency_pct
from pumps.engine.physics.npsh import npsh_needed_m
from pumps.engine.physics.sizing import OVERSIZED_LOAD, SLACK, MotorCheck, Verdict, is_oversized
from pumps.text import plain

THROTTLED_SHARE = 0.10
# Gaps that the instruments' own errors would seldom make.
WORN_HEAD_SHARE = 0.07
WORN_EFFICIENCY_SHARE = 0.10
FAR_BELOW_ATTAINABLE_SHARE = 0.15
SHORT_OF_PEAK_SHARE = 0.10
_GAUGE_SLACK = 0.02
BYPASSED_SHARE = 0.10
FULL_SPEED_PCT = 98
# A fire pump runs for its tests, and its jockey pump for small leaks. Our own figure.
MOST_JOCKEY_HOURS = 500


def check_motor_load(
    check: MotorCheck, whole: bool, assumed: bool, notes: Notes, is_slowed: bool = False
) -> None:
    """`whole` if every duty point's load is known; `assumed` if it rests on an estimate."""
    if check.verdict == Verdict.UNDERSIZED:
        code = "motor_overloaded"
    elif check.peak_shaft_kw > check.rated_kw * (1 + SLACK):
        code = "in_service_factor"
    elif whole and is_oversized(check):
        code = "motor_oversized"
    else:
        return
    load = "Peak torque, as power at full speed," if is_slowed else "Peak shaft power"
    notes.find(
        code,
        f"{load} is {notes.show(check.peak_shaft_kw, 'power')}: {check.load_pct:,.0f}% "
        f"of the motor's {notes.show(check.rated_kw, 'power')}, with a service factor of "
        f"{plain(check.service_factor)}."
        + (" This rests on an assumed pump efficiency." if assumed else ""),
        is_assumed=assumed,
    )


def check_ladder(needed_kw: float, notes: Notes) -> None:
    needed = notes.show(needed_kw, "power")
    notes.find("beyond_ladder", f"The pump needs {needed}, more than the largest standard motor.")


def check_pump(chain: Chain, check: MotorCheck | None, notes: Notes) -> None:
    installation, results = chain.installation, chain.results
    pump, motor = installation.pump, installation.motor
    if check is not None:
        assumed = load_is_assumed(results)
        is_whole = all_loads_known(results) and not chain.speed_is_unknown
        is_whole = is_whole and load_at_capacity_kw(chain) < OVERSIZED_LOAD * check.rated_kw
        is_slowed = check.peak_shaft_kw != known_peak_shaft_kw(results)
        # A fire pump's motor is sized for a fire, not for its weekly test.
        check_motor_load(
            check, is_whole and not pump.service.is_for_emergencies, assumed, notes, is_slowed
        )
    has_induction_motor = pump.is_electric and not kind_of_pump(pump).is_wire_to_water
    if has_induction_motor and motor.rpm is not None and installation.poles is None:
        supply = f"{motor.frequency_hz} Hz" if motor.frequency_hz else "50 or 60 Hz"
        notes.find(
            "odd_motor_speed",
            f"{plain(motor.rpm)} rpm is not within 10% below a synchronous speed at {supply}.",
        )
    rows = zip(chain.duties, results, needs(chain), strict=True)
    for index, (duty, result, need) in enumerate(rows):
        place = at_duty(duty.label, index, len(results))
        if pump.is_electric and pump.metered_kwh is None:
            _check_inputs(pump, result, place, notes)
        check_efficiency(result, place, notes)
        if need is not None:
            _check_throttling(pump, need, place, notes)
            _check_bypass(pump, need, place, notes)
        is_shut_out = index < len(pump.on_main) and pump.on_main[index].shut_off_brake_kw
        if is_idle(duty, result) and not (is_shut_out or pump.service.is_for_emergencies):
            used = notes.show(result.annual_kwh, "energy")
            notes.find("idle", f"{place}It uses {used} a year while no flow is needed.")
        if installation.curve and not (pump.has_vfd and duty.speed_pct is None):
            _check_against_curve(installation.curve, result, place, notes)
        if duty.npsh_available_m is not None:
            _check_npsh(installation.curve, duty, place, notes)
    _check_hours_and_speed(chain, notes)
    _check_peak(chain, notes)
    is_explained = notes.found("below_curve") or notes.found("inconsistent_readings")
    if not is_explained and pump.figures_from != "model":
        _check_against_attainable(results, notes)


def load_at_capacity_kw(chain: Chain) -> float:
    """The motor rating that the duty to keep needs, or else the readings scaled to full speed."""
    pump = chain.pump
    if duty_to_keep(chain) is not None:
        return rating_to_keep_kw(chain, has_vfd=pump.has_vfd) / chain.train.belt_efficiency
    power = 3 if kind_of_pump(pump).is_rotodynamic else 1
    return max(
        (each.shaft_kw or 0) / min(each.speed_pct / 100, 1) ** power for each in chain.results
    )


def check_needs(chain: Chain, notes: Notes) -> None:
    for index, (duty, result) in enumerate(zip(chain.duties, chain.results, strict=True)):
        if duty.required_head_m is not None or duty.after_valve_kpa is not None:
            _check_need(chain, duty, result, at_duty(duty.label, index, len(chain.duties)), notes)


def _check_need(
    chain: Chain, duty: DutyRecord, result: DutyResult, place: str, notes: Notes
) -> None:
    """Notes impossible readings: a need below the static head, or a valve that adds pressure."""
    static_m = static_head_m(chain.pump, duty, duty)
    loss_m = valve_loss_m(chain, duty)
    needed = {"The required head": duty.required_head_m}
    if loss_m is not None and result.head_m is not None:
        needed["The head after the valve"] = result.head_m - loss_m
        if loss_m < -_GAUGE_SLACK * result.head_m:
            notes.find(
                "inconsistent_readings",
                f"{place}The pressure after the valve is above the discharge gauge's.",
            )
    elif duty.after_valve_kpa is not None:
        notes.find(
            "unused_reading", f"{place}The valve's loss needs the discharge gauge and a head."
        )
    for name, head_m in needed.items():
        if head_m is not None and head_m < (static_m or 0) * (1 - _GAUGE_SLACK):
            notes.find(
                "inconsistent_readings",
                f"{place}{name} ({notes.show(head_m, 'head')}) is below the static head "
                f"({notes.show(static_m or 0, 'head')}), so nothing would flow.",
            )


def _check_bypass(pump: PumpRecord, need: Need, place: str, notes: Notes) -> None:
    share = 1 - need.flow_m3h / need.present_flow_m3h
    if pump.control == "bypass" and share > BYPASSED_SHARE + SLACK:
        flow = notes.show(need.present_flow_m3h, "flow")
        notes.find("bypassed", f"{place}{share:.0%} of its {flow} never reaches the process.")


def _check_hours_and_speed(chain: Chain, notes: Notes) -> None:
    pump = chain.pump
    running = [
        duty
        for duty, result in zip(chain.duties, chain.results, strict=True)
        if result.hours and result.input_kw != 0
    ]
    hours = sum(result.hours or 0 for result in chain.results if result.input_kw != 0)
    if pump.service.is_for_emergencies:
        if hours > MOST_JOCKEY_HOURS:
            message = f"It runs {hours:,.0f} hours a year. A sound system needs far fewer."
            notes.find("jockey_runs", message)
    elif (
        pump.has_vfd
        and running
        and all((each.speed_pct or 0) >= FULL_SPEED_PCT for each in running)
    ):
        where = "As it was read" if chain.is_spot_reading else "At every duty point"
        notes.find("full_speed", f"{where} it runs at full speed, so its drive only adds losses.")


def _check_peak(chain: Chain, notes: Notes) -> None:
    peak_m3h = chain.pump.peak_flow_m3h
    keep = duty_to_keep(chain) if peak_m3h else None
    if keep and peak_m3h and keep.capacity_m3h < peak_m3h * (1 - SHORT_OF_PEAK_SHARE):
        capacity, peak = (notes.show(each, "flow") for each in (keep.capacity_m3h, peak_m3h))
        notes.find("short_of_peak", f"It can give about {capacity}, and its peak is {peak}.")


def _check_inputs(pump: PumpRecord, result: DutyResult, place: str, notes: Notes) -> None:
    if result.hours is None and not hardly_runs(pump):
        notes.find("missing_hours", f"{place}Without hours there is no annual energy.")
    if result.method is None and result.hours != 0:
        notes.find("missing_power", f"{place}Nothing that is given tells the power.")


def check_efficiency(result: DutyResult, place: str, notes: Notes) -> None:
    efficiency = result.pump_efficiency_pct or 0
    if result.basis == Basis.CALCULATED and efficiency > MOST_PUMP_EFFICIENCY_PCT:
        notes.find(
            "doubtful_efficiency",
            f"{place}Pump efficiency is {plain(efficiency, 3)}%, {NO_PUMP_IS_ABOVE}.",
        )


def _check_throttling(pump: PumpRecord, need: Need, place: str, notes: Notes) -> None:
    # Where a volume is moved, a change of level explains the duty points better than a valve.
    if need.excess_head_share <= THROTTLED_SHARE or (need.is_inferred and moves_a_volume(pump)):
        return
    made, needed = (
        notes.show(each, "head")
        for each in (need.present_head_m, need.head_at(need.present_flow_m3h))
    )
    opening = "If a valve controls the flow, the" if need.is_inferred else "The"
    notes.find(
        "throttled",
        f"{place}{opening} pump makes {made} where the system needs {needed}: "
        f"{need.excess_head_share:.0%} is lost.",
    )


def _check_against_attainable(results: tuple[DutyResult, ...], notes: Notes) -> None:
    """Judges the duty point that uses most energy, since any pump is poor at a small part flow."""
    main = main_duty(results)
    gap, attainable = main.efficiency_gap_pct, main.attainable_efficiency_pct
    if main.is_tested and gap and attainable and gap > FAR_BELOW_ATTAINABLE_SHARE * attainable:
        place = at_duty(main.label, results.index(main), len(results))
        notes.find(
            "low_efficiency",
            f"{place}The pump is {main.pump_efficiency_pct:.1f}% efficient, where a typical good "
            f"one attains {attainable:.1f}%.",
        )


def _check_against_curve(curve: MakerCurve, result: DutyResult, place: str, notes: Notes) -> None:
    flow, speed = result.flow_m3h, result.speed_pct / 100
    if not flow:
        return
    if curve.best_flow:
        share = flow / speed / curve.best_flow
        if not PREFERRED_REGION[0] - SLACK <= share <= PREFERRED_REGION[1] + SLACK:
            notes.find(
                "off_best_efficiency",
                f"{place}{notes.show(flow, 'flow')} is {share:.0%} of the best-efficiency flow "
                f"({notes.show(curve.best_flow * speed, 'flow')}); "
                f"{PREFERRED_REGION[0]:.0%} to {PREFERRED_REGION[1]:.0%} is preferred.",
            )
    if not curve.covers(flow / speed):
        notes.find(
            "outside_curve",
            f"{place}The curve runs from {notes.show(curve.least_flow * speed, 'flow')} to "
            f"{notes.show(curve.most_flow * speed, 'flow')}, and is not extended to "
            f"{notes.show(flow, 'flow')}.",
        )
        return
    head_m = curve.head_at(flow, speed)
    if result.head_m is not None and result.head_m < head_m * (1 - WORN_HEAD_SHARE):
        notes.find(
            "below_curve",
            f"{place}Head is {notes.show(result.head_m, 'head')}; "
            f"the curve gives {notes.show(head_m, 'head')}.",
        )
    efficiency = curve.efficiency(flow / speed)
    if efficiency and result.basis == Basis.MEASURED and result.pump_efficiency_pct:
        efficiency = slowed_efficiency_pct(efficiency, speed)
        gap = result.pump_efficiency_pct / efficiency - 1
        if abs(gap) > WORN_EFFICIENCY_SHARE:
            notes.find(
                "below_curve" if gap < 0 else "doubtful_efficiency",
                f"{place}Measured efficiency is {result.pump_efficiency_pct:.1f}%; "
                f"the curve gives {efficiency:.1f}%.",
            )


def npsh_required_m(curve: MakerCurve | None, duty: DutyRecord) -> float | None:
    """The NPSH that the pump requires: as typed, else from the maker's curve."""
    if duty.npsh_required_m is None and curve and duty.flow_m3h:
        return curve.npsh_required(duty.flow_m3h, (duty.speed_pct or 100) / 100)
    return duty.npsh_required_m


def _check_npsh(curve: MakerCurve | None, duty: DutyRecord, place: str, notes: Notes) -> None:
    required_m = npsh_required_m(curve, duty)
    if required_m is None:
        notes.find("unused_reading", f"{place}NPSH available needs the NPSH that is required.")
    elif (duty.npsh_available_m or 0) < npsh_needed_m(required_m) - SLACK:
        notes.find(
            "low_npsh",
            f"{place}{notes.show(duty.npsh_available_m, 'head')} of NPSH is available. The pump "
            f"requires {notes.show(required_m, 'head')}, or "
            f"{notes.show(npsh_needed_m(required_m), 'head')} with its margin.",
        )


def next_reading(chain: Chain) -> str:
    """The reading that would do most to settle the pump's figures; empty if none is needed."""
    methods = {result.method for result in chain.results if result.hours != 0}
    if not chain.pump.is_electric:
        return ""
    if Method.PROFILE in methods:
        return "A log of flow or power over a season, in place of the typical profile"
    if None in methods or Method.NAMEPLATE in methods:
        return "Power (kW) at the supply; then flow and both gauges"
    if Method.ATTAINABLE in methods:
        return "Power (kW), flow and head, taken together"
    if methods & {Method.TYPED, Method.CURVE, Method.OVERALL}:
        return "Power (kW) at the supply, to confirm the pump efficiency"
    if any(result.hydraulic_kw is None and result.hours != 0 for result in chain.results):
        return "Flow and both gauges, which give the pump efficiency"
    return "Power (kW) at the supply, in place of amps" if Method.AMPS in methods else ""
