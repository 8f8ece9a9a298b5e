"""One pump's record in, its whole assessment out."""

from dataclasses import replace
from functools import lru_cache, partial

from pumps.engine.advice import advise, advise_group
from pumps.engine.assessment import chain as chains
from pumps.engine.assessment import findings
from pumps.engine.assessment.capacity import (
    duty_to_keep,
    greatest_load_is_unknown,
    suggested_peak_m3h,
)
from pumps.engine.assessment.chain import Chain
from pumps.engine.assessment.duty_results import Basis, weakest
from pumps.engine.assessment.energy import annual_energy
from pumps.engine.assessment.measure_results import Skipped, largest
from pumps.engine.assessment.notes import Notes
from pumps.engine.assessment.questions import Doubt, Question
from pumps.engine.assessment.ranges import SPOT_READING_PCT
from pumps.engine.assessment.results import GroupAssessment, PumpAssessment
from pumps.engine.assessment.system import valve_loss_is_unknown
from pumps.engine.economics import money
from pumps.engine.economics.appraisal import at_one_price
from pumps.engine.economics.worth import Pricer, pricer_for
from pumps.engine.groups.assess import assess_group
from pumps.engine.groups.cache import described_as, stored, without_descriptions
from pumps.engine.inputs.pump_kinds import kind_of_pump
from pumps.engine.inputs.records import MotorRecord, PumpGroup, PumpRecord
from pumps.engine.inputs.service import moves_a_volume, peak_share, runs_flat_out, weight_is_unknown
from pumps.engine.inputs.typical import (
    HoursGuess,
    as_guessed,
    share_of_hours,
    takes_guessed_hours,
    typical_hours,
)
from pumps.engine.inputs.units import Display
from pumps.engine.measures.leads import find_leads
from pumps.engine.measures.motor import power_ratio, speed_ratio
from pumps.engine.measures.search import Found, find_measures
from pumps.engine.measures.targets import VALVE_LOSS_QUESTION
from pumps.engine.physics.sizing import MotorCheck, MotorSize, check_motor, ladder_size
from pumps.text import plain, rough

_SERVICE_QUESTION = Question(Doubt.SERVICE, "That tells its usual hours, and where to look.")
_LIFT_QUESTION = Question(Doubt.LIFT, "The less of its head is lift, the more a VFD would save.")


def assess(pump: PumpRecord, units: str | None = None) -> PumpAssessment:
    """Assesses a valid record. `units` words the notes (default: the site's), and alters no figure.

    >>> from pumps.engine.inputs.records import DutyRecord
    >>> duty = DutyRecord(hours=6000, flow_m3h=180, head_m=30, pump_efficiency_pct=75)
    >>> round(assess(PumpRecord("P-1", duty_points=(duty,))).duty_points[0].brake_kw, 1)
    19.6
    """
    if pump.in_group is None:
        return _assess_alone(pump, units)
    group = _assess_group(_with_member(pump.in_group, pump), units or pump.site.convention)
    own = next(each for each in group.pumps if each.record.tag == pump.tag)
    return replace(group.with_its_share(own), record=pump)


def _with_member(group: PumpGroup, pump: PumpRecord) -> PumpGroup:
    """The pump's group, with this record in place of the one that it was joined with."""
    if pump in group.pumps:
        return group
    others = [replace(each, site=pump.site) for each in group.pumps if each.tag != pump.tag]
    pumps = sorted([*others, replace(pump, in_group=None)], key=lambda each: each.tag)
    return PumpGroup(record=group.record, pumps=tuple(pumps))


@lru_cache(maxsize=1024)
def _assess_group(group: PumpGroup, units: str) -> GroupAssessment:
    bare = without_descriptions(group)

    def solve() -> GroupAssessment:
        return advise_group(assess_group(bare, partial(_assess_alone, units=units), Display(units)))

    solved = stored(bare, f"assessment in {units}", solve)
    pumps = (
        replace(each, record=pump, as_run=each.as_run and described_as(pump, each.as_run))
        for each, pump in zip(solved.pumps, group.pumps, strict=True)
    )
    return replace(solved, members=group, pumps=tuple(pumps))


def _assess_alone(given: PumpRecord, units: str | None) -> PumpAssessment:
    site, notes = given.site, Notes(Display(units or given.site.convention))
    pump, hours = as_guessed(given), typical_hours(given)
    chain = chains.run_chain(pump, notes)
    results = chain.results
    findings.check_needs(chain, notes)
    trusted = not notes.found("inconsistent_readings")

    has_own_motor = pump.is_electric and not kind_of_pump(pump).is_wire_to_water
    shaft_kw = chains.known_peak_shaft_kw(results) if trusted else None
    needed_kw = chains.needed_motor_kw(results) if trusted and has_own_motor else None
    recommended = _recommended_motor(chain, needed_kw, notes)
    check = check_motor(pump.motor, needed_kw)
    if check is not None and chain.installation.motor.service_factor is None:
        notes.assume(f"Service factor is not given: taken as {plain(check.service_factor)}.")
    findings.check_pump(chain, check, notes)
    _note_assumptions(chain, hours, notes)

    kwh, range_kwh, offset_kwh = energy = annual_energy(chain, hours)
    peak_kw = chains.peak_input_kw(results)
    pricer = cost = None
    if kwh is not None:
        pricer = pricer_for(pump, chain.duties, results, kwh)
        cost = pricer.running_cost() if pricer else at_one_price(pump, kwh, peak_kw or 0)
    for assumption in pricer.assumptions() if pricer and kwh else ():
        notes.assume(assumption)
    found = _measures(chain, kwh, trusted, notes, pricer)
    is_in_hand = any(project.holds_pump for project in pump.projects)
    has_leads = kwh and trusted and not pump.service.is_for_emergencies and not is_in_hand
    leads = find_leads(chain, energy, found, pricer) if has_leads else ()
    result = PumpAssessment(
        record=given,
        as_run=None if pump is given else pump,
        duty_points=results,
        basis=_basis(chain),
        annual_kwh=kwh,
        annual_range_kwh=range_kwh,
        range_offset_kwh=offset_kwh,
        annual_cost=cost and cost.total,
        annual_co2e_kg=None if kwh is None else money.co2e_kg(site, kwh),
        annual_volume_m3=chains.annual_volume_m3(results),
        peak_input_kw=peak_kw,
        peak_shaft_kw=shaft_kw,
        recommended_motor=recommended,
        motor_check=check,
        candidate_checks=tuple(
            _check_candidate(chain, each, needed_kw) for each in pump.candidates
        ),
        measures=found.measures,
        options=found.options,
        best=largest(found.options),
        leads=tuple(each for each in leads if not _is_spent(pump, each.keys[0])),
        skipped=found.skipped,
        findings=notes.findings(),
        assumptions=notes.assumptions(),
        next_reading=findings.next_reading(chain),
        needed_motor_kw=needed_kw,
        hours_are_guessed=chain.hours_are_guessed,
        hours_are_typical=hours is not None,
        is_spot_reading=chain.is_spot_reading,
        capacity_m3h=keep.capacity_m3h if trusted and (keep := duty_to_keep(chain)) else None,
        suggested_peak_m3h=suggested_peak_m3h(chain),
        blocking_question=_blocking_question(chain, found),
    )
    # Nobody else has it yet, and a copy would add 2% to the time.
    object.__setattr__(result, "advice", advise(result))
    return result


def _is_spent(pump: PumpRecord, kind: str) -> bool:
    """Whether finished work has taken what a lead would find. A mended pump is not worn."""
    kinds = ("pump", "overhaul") if kind == "test" else (kind,)
    return any(project.withholds(kinds) for project in pump.projects)


def _blocking_question(chain: Chain, found: Found) -> Question | None:
    """What keeps a lower speed or a trim from being judged, if one answer can settle that."""
    pump = chain.pump
    is_unjudged = any(
        each.needs_input and each.kind in ("vfd", "speed", "trim") for each in found.skipped
    )
    if is_unjudged and valve_loss_is_unknown(chain):
        return VALVE_LOSS_QUESTION
    lacks_hours = pump.metered_kwh is None and any(each.hours is None for each in chain.results)
    if not pump.application and takes_guessed_hours(pump) and (is_unjudged or lacks_hours):
        return _SERVICE_QUESTION if pump.is_electric else None
    has_flows = all(each.flow_m3h and each.head_m for each in chain.results if each.hours != 0)
    is_tested = any(each.is_tested for each in chain.results)
    lacks_lift = pump.static_head_m is None and moves_a_volume(pump) and has_flows and is_tested
    return _LIFT_QUESTION if is_unjudged and lacks_lift else None


def _recommended_motor(chain: Chain, needed_kw: float | None, notes: Notes) -> MotorSize | None:
    if needed_kw is None:
        return None
    if chain.speed_is_unknown:
        notes.assume(
            "The VFD's speed is not given, so no motor size is recommended. The motor is checked "
            "at full speed, and has less to spare if it runs slower."
        )
        return None
    pump, keep = chain.pump, duty_to_keep(chain)
    site, rated_kw = pump.site, chain.installation.motor.rated_kw
    if pump.service.is_for_emergencies or weight_is_unknown(pump):
        what = "A fire" if pump.service.is_for_emergencies else "The fluid's unknown weight"
        notes.assume(f"{what} sets the motor's load, so no size is recommended.")
        return None
    # With nothing said of its job, it is a plain calculation for the duty that is given.
    has_job = pump.application or pump.control or (keep and keep.is_known)
    if has_job:
        needed_kw = max(needed_kw, findings.load_at_capacity_kw(chain))
    recommended = ladder_size(needed_kw * site.design_margin, site.convention)
    is_known = keep.is_known if keep else runs_flat_out(pump)
    is_unsure = (has_job and not is_known) or greatest_load_is_unknown(chain)
    if is_unsure and recommended and recommended.kw < (rated_kw or 0) * 0.98:
        notes.assume("Its greatest load is not known, so no smaller motor is recommended.")
        return None
    if recommended is None:
        findings.check_ladder(needed_kw * site.design_margin, notes)
    return recommended


def _note_assumptions(chain: Chain, hours: HoursGuess | None, notes: Notes) -> None:
    pump = chain.pump
    if not pump.fluid and pump.specific_gravity is None and pump.density_kg_m3 is None:
        notes.assume("Fluid is not given: taken as water.")
    if hours is not None:
        low, middle, high = (rough(each, 3) for each in hours)
        whose = "its share of those" if share_of_hours(pump) < 1 else "those"
        notes.assume(
            f"Hours are not given: guessed as {middle} ({low} to {high}), {whose} typical of its "
            "service."
        )
    elif chain.hours_are_guessed:
        notes.assume("Hours are a guess: they were filled in for many pumps at once.")
    if chain.hours_are_guessed and (pump.bill_limit or 1) < 1:
        notes.assume(f"The guess is cut to {pump.bill_limit:.0%} of that, to fit the bills.")
    if chain.is_spot_reading:
        notes.assume(
            "One spot reading stands for the year, though the flow of such a pump varies. Its "
            f"ranges allow {SPOT_READING_PCT}% more for that, which is our own figure."
        )
    if pump.energy_is_shared:
        notes.assume(
            "Its energy is a share of a bill for several pumps. How their hours divide is a guess."
        )
    tariff = pump.site.tariff
    has_demand_charge = tariff.has_demand_charge if tariff else pump.site.demand_charge_per_kw
    if has_demand_charge and pump.peak_share_pct is None and not peak_share(pump):
        notes.assume("A standby or fire pump is taken to add nothing to the site's peak demand.")


def _basis(chain: Chain) -> Basis | None:
    """The weakest basis among the duty points that run, or among all if none does."""
    if chain.pump.metered_kwh is not None:
        return Basis.MEASURED
    running = [result for result in chain.results if result.hours != 0] or chain.results
    bases = {result.basis for result in running}
    return None if None in bases else weakest(bases)


def _check_candidate(chain: Chain, motor: MotorRecord, shaft_kw: float | None) -> MotorCheck | None:
    ratio = speed_ratio(motor, chain.installation.motor, chain.pump.has_vfd)
    return check_motor(motor, shaft_kw and shaft_kw * power_ratio(chain.pump, ratio))


def _measures(
    chain: Chain, kwh: float | None, trusted: bool, notes: Notes, pricer: Pricer | None
) -> Found:
    pump = chain.pump
    if pump.status == "retired":
        reason, needs_input = "The pump is retired.", False
    elif not pump.is_electric:
        reason, needs_input = "The pump is engine-driven, and outside the electric totals.", False
    elif pump.service.is_for_emergencies:
        reason, needs_input = "A fire pump is there for safety, and runs only for its tests.", False
    elif not trusted:
        reason, needs_input = "The readings contradict each other.", True
    elif kwh is None:
        reason, needs_input = "The pump's annual energy is not known yet.", True
    elif kwh == 0:
        reason, needs_input = "The pump does not run.", False
    elif chains.annual_kwh(chain.results) is None or (chain.hours_are_guessed and pump.metered_kwh):
        reason, needs_input = "They need the pump's hours or its power.", True
    elif chain.train.motor_efficiency is None:
        reason, needs_input = "They need the motor's efficiency.", True
    else:
        return find_measures(chain, kwh, notes, pricer)
    return Found((), (), (Skipped("all", "All fixes", reason, needs_input),))
