"""What the assessment of a pump or of a group finds. None is unknown; nothing here is rounded."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from pumps.engine.assessment.duty_results import (
    METHODS,
    Basis,
    DutyResult,
    Method,
    MethodKind,
    load_is_assumed,
    main_duty,
)
from pumps.engine.assessment.group_results import GroupDutyResult
from pumps.engine.assessment.measure_results import Advice, Measure, Skipped, eligible, largest
from pumps.engine.assessment.questions import Question, one_of_each
from pumps.engine.assessment.ranges import metered_range_kwh
from pumps.engine.assessment.savings import Saving, after
from pumps.engine.inputs.next_steps import NextStep
from pumps.engine.inputs.records import (
    GroupRecord,
    ProjectRecord,
    PumpGroup,
    PumpRecord,
    SiteRecord,
)
from pumps.engine.physics.sizing import MotorCheck, MotorSize

SEVERITIES = {"critical": "Act now", "warning": "Look", "info": "Note"}


class Finding(NamedTuple):
    """`message` holds the numbers behind it; `action` says what to do next."""

    code: str
    severity: str
    title: str
    message: str
    action: str

    @property
    def severity_text(self) -> str:
        return SEVERITIES[self.severity]


def _money(work: Measure | None) -> float:
    return (work and work.savings_cost) or 0.0


def _beyond(options: list[Measure], counted: Sequence[Measure | None]) -> float:
    """What the best of the options that shift hours saves more than the counted work does."""
    already = sum(map(_money, counted))
    return max([0.0, *(_money(each) - already for each in options if each.shifted)])


@dataclass(frozen=True, slots=True)
class PumpAssessment:
    """`measures` stand alone; `options` are all compatible sets that save, those included.

    `best` is the option that saves most energy, and `firm_best` the same among the firm ones.
    `needed_motor_kw` is the rating that the peak torque needs.

    Where a measure of its group saves more than the group's pumps do on their own, `best` and
    `firm_best` are this pump's share of that. So a sum over pumps counts each kWh once.
    """

    record: PumpRecord
    duty_points: tuple[DutyResult, ...]
    basis: Basis | None
    annual_kwh: float | None
    annual_range_kwh: float | None
    annual_cost: float | None
    annual_co2e_kg: float | None
    annual_volume_m3: float | None
    peak_input_kw: float | None
    peak_shaft_kw: float | None
    recommended_motor: MotorSize | None
    motor_check: MotorCheck | None
    candidate_checks: tuple[MotorCheck | None, ...]
    measures: tuple[Measure, ...]
    options: tuple[Measure, ...]
    best: Measure | None
    skipped: tuple[Skipped, ...]
    findings: tuple[Finding, ...]
    assumptions: tuple[str, ...]
    next_reading: str
    needed_motor_kw: float | None = None
    # They apply to the energy that `best` leaves, and are in no option.
    leads: tuple[Measure, ...] = ()
    # How far the middle of its range lies above `annual_kwh`.
    range_offset_kwh: float = 0.0
    hours_are_guessed: bool = False
    hours_are_typical: bool = False
    is_spot_reading: bool = False
    capacity_m3h: float | None = None
    # What to offer as the answer to the question of its peak.
    suggested_peak_m3h: float | None = None
    # What keeps a measure from being judged at all, and can be answered in a step.
    blocking_question: Question | None = None
    advice: Advice = Advice()  # noqa: RUF009
    # Its group, and its own record with what the group solved and what is only typical.
    group: "GroupAssessment | None" = field(default=None, compare=False, repr=False)
    as_run: PumpRecord | None = None

    @property
    def _group_options(self) -> tuple[Measure, ...]:
        return self.group.options if self.group and self.annual_kwh else ()

    @property
    def projects(self) -> tuple[ProjectRecord, ...]:
        """Its own, and those for a measure of its group."""
        of_group = (each for each in (self.group.projects if self.group else ()) if each.group)
        return tuple(dict.fromkeys((*self.record.projects, *of_group)))

    def is_offered(self, option: Measure) -> bool:
        """Work that is approved or done is not offered again."""
        return not any(project.withholds(option.keys) for project in self.projects)

    @property
    def offered(self) -> tuple[Measure, ...]:
        return tuple(filter(self.is_offered, self.options)) if self.projects else self.options

    def share_of(self, option: Measure | None) -> Measure | None:
        """The measure itself, or this pump's part of one that is its group's."""
        if option is None or not option.group or self.group is None:
            return option
        return self.group.share_of(option, self)

    @property
    def first_step(self) -> NextStep:
        """An urgent finding comes before any work."""
        is_urgent = any(
            each.severity == "critical" or each.code == "motor_overloaded" for each in self.findings
        )
        return NextStep.CHECK if is_urgent and self.annual_kwh is not None else self.advice.step

    def eligible(self, with_questions: bool) -> list[Measure]:
        return eligible(self.options, with_questions)

    @property
    def firm_best(self) -> Measure | None:
        if self.group and (of_group := self.group.saves_most(with_questions=False)):
            return self.group.share_of(of_group, self)
        return self.own_firm_best

    @property
    def own_firm_best(self) -> Measure | None:
        return self._own_best(with_questions=False)

    @property
    def firm_savings_kwh(self) -> float | None:
        if self.annual_kwh is None:
            return None
        return best.savings_kwh if (best := self.firm_best) else 0.0

    @property
    def firm_savings_range_kwh(self) -> float | None:
        return best.savings_range_kwh if (best := self.firm_best) else None

    @property
    def firm_savings_cost(self) -> float | None:
        if self.annual_cost is None:
            return None
        return _money(self.firm_best) + self._more_by_cheap_hours(with_questions=False)

    def _more_by_cheap_hours(self, with_questions: bool) -> float:
        """The money that the cheap hours save beyond the work that saves most energy.

        Where both can be had, that work has them in it already. Elsewhere the greater counts.
        """
        if self.group is None:
            return _beyond(self.eligible(with_questions), [self._own_best(with_questions)])
        if not self.annual_kwh or not (group_kwh := self.group.annual_kwh):
            return 0.0
        options = eligible(self.group.options, with_questions)
        best = self.group.saves_most(with_questions)
        counted = [best] if best else [pump._own_best(with_questions) for pump in self.group.pumps]
        return _beyond(options, counted) * self.annual_kwh / group_kwh

    def _own_best(self, with_questions: bool) -> Measure | None:
        return largest(self.eligible(with_questions))

    @property
    def questions(self) -> tuple[Question, ...]:
        """Every question that its measures rest on or wait for, each once."""
        options = (*self.leads, *self.options, *self._group_options)
        resting = (each for option in options for each in option.confirm)
        return one_of_each([*resting, *filter(None, [self.blocking_question])])

    @property
    def _source_of_figures(self) -> str:
        if self.basis == Basis.MEASURED:
            if self.record.metered_kwh is not None:
                return "Metered"
            return "Logged" if self.record.figures_from == "log" else "Spot reading"
        if self.basis == Basis.CALCULATED:
            return "Modelled" if self.record.figures_from == "model" else "From flow and head"
        if self.basis and all(each.method == Method.NAMEPLATE for each in self.duty_points):
            return "From the nameplate"
        return "Estimated" if self.basis else ""

    @property
    def basis_text(self) -> str:
        text = self._source_of_figures
        if text and self.hours_are_guessed:
            return f"{text}, {'typical hours' if self.hours_are_typical else 'hours guessed'}"
        if self.is_spot_reading:
            return "Spot reading of a flow that varies"
        return f"{text}, bill shared" if text and self.record.energy_is_shared else text

    @property
    def summed_range_kwh(self) -> float | None:
        """What it adds to the range of a total. The shares of a bill add up to the bill."""
        if self.annual_kwh is not None and self.record.energy_is_shared:
            return metered_range_kwh(self.record.site, self.annual_kwh)
        return self.annual_range_kwh

    @property
    def savings_kwh(self) -> float | None:
        if self.annual_kwh is None:
            return None
        return self._with_leads(likely=False).kwh

    @property
    def savings_range_kwh(self) -> float | None:
        return self._with_leads(likely=False).range_kwh if self.best or self.leads else None

    @property
    def savings_cost(self) -> float | None:
        return None if self.annual_cost is None else self._with_leads(likely=False).cost

    @property
    def likely_savings_kwh(self) -> float | None:
        return None if self.annual_kwh is None else self._with_leads(likely=True).kwh

    @property
    def likely_savings_range_kwh(self) -> float | None:
        return self._with_leads(likely=True).range_kwh if self.best or self.leads else None

    @property
    def likely_savings_cost(self) -> float | None:
        return None if self.annual_cost is None else self._with_leads(likely=True).cost

    def _with_leads(self, *, likely: bool) -> Saving:
        worked_out = Saving.of(self.best)
        worked_out += Saving(cost=self._more_by_cheap_hours(with_questions=True))
        if not self.leads:
            return worked_out
        return worked_out + after(worked_out, self.leads, self.annual_kwh or 0, likely=likely)

    @property
    def guessed_kwh(self) -> float | None:
        """Its energy before the bills cut it, if that rests on guessed hours."""
        if not self.hours_are_guessed or self.record.metered_kwh is not None:
            return None
        return self.annual_kwh and self.annual_kwh / min(self.record.bill_limit or 1, 1)

    @property
    def annual_low_kwh(self) -> float | None:
        if self.annual_kwh is None:
            return None
        return max(self.annual_kwh + self.range_offset_kwh - (self.annual_range_kwh or 0), 0.0)

    @property
    def annual_high_kwh(self) -> float | None:
        if self.annual_kwh is None:
            return None
        return self.annual_kwh + self.range_offset_kwh + (self.annual_range_kwh or 0)

    @property
    def npv(self) -> float | None:
        """The NPV of the advised work, or of the nearest measure where nothing pays."""
        return subject.npv if (subject := self.share_of(self.advice.subject)) else None

    @property
    def payback_years(self) -> float | None:
        return subject.payback_years if (subject := self.advice.subject) else None

    @property
    def kwh_per_m3(self) -> float | None:
        if self.annual_kwh is None or not self.annual_volume_m3:
            return None
        return self.annual_kwh / self.annual_volume_m3

    @property
    def main_duty(self) -> DutyResult:
        return main_duty(self.duty_points)

    @property
    def weakest_method(self) -> str:
        """In words, how the duty point that sets the basis was found."""
        if self.record.energy_is_shared:
            return "a share of several pumps’ bill"
        if self.record.metered_kwh is not None:
            return "metered energy"
        return next((duty.method_text for duty in self.duty_points if duty.basis == self.basis), "")

    @property
    def power_beside_the_meter(self) -> MethodKind | None:
        """Where metered energy gave only the hours: the weakest way in which a power was found."""
        methods = [duty.method for duty in self.duty_points if duty.hours and duty.method]
        if self.record.metered_kwh is None or not methods or Method.METERED in methods:
            return None
        return max((METHODS[each] for each in methods), key=lambda way: [*Basis].index(way.basis))

    @property
    def source_of_power(self) -> str:
        power = self.power_beside_the_meter
        return power.text if power else self.weakest_method

    @property
    def lacks(self) -> str:
        """What keeps the pump out of the ranking, in a few words; empty if it is ranked."""
        if self.annual_kwh is not None:
            return ""
        if self.record.status == "retired":
            return "Retired"
        if not self.record.is_electric:
            return "Engine-driven"
        if self.advice.step is NextStep.RESERVE:
            return "In reserve"
        return "; ".join(each.title for each in self.findings if each.code.startswith("missing_"))

    def kwh_on_basis(self, basis: str) -> float:
        if self.annual_kwh is None:
            return 0.0
        if self.record.metered_kwh is not None:
            return self.annual_kwh if basis == Basis.MEASURED else 0.0
        return sum(duty.annual_kwh or 0 for duty in self.duty_points if duty.basis == basis)

    @property
    def efficiency_is_unknown(self) -> bool:
        return any(duty.efficiency_is_unknown for duty in self.duty_points if duty.hours != 0)

    @property
    def load_is_assumed(self) -> bool:
        return load_is_assumed(self.duty_points)

    @property
    def unjudged_speed_change(self) -> Skipped | None:
        """Why a VFD or a lower speed cannot be judged yet. It is often the largest saving."""
        kind = "speed" if self.record.has_vfd else "vfd"
        return next((each for each in self.skipped if each.kind == kind and each.needs_input), None)

    def has_finding(self, code: str) -> bool:
        return any(finding.code == code for finding in self.findings)


@dataclass(frozen=True, slots=True)
class GroupAssessment:
    """`pumps` are the members with their own measures only. `options` are the group's.

    The group's options exclude each other, and all of its pumps' own.
    """

    members: PumpGroup
    pumps: tuple[PumpAssessment, ...]
    duty_points: tuple[GroupDutyResult, ...]
    options: tuple[Measure, ...]
    skipped: tuple[Skipped, ...]
    findings: tuple[Finding, ...]
    assumptions: tuple[str, ...]
    # The most that all of its pumps can give today. None without its main and their curves.
    capacity_m3h: float | None = None
    advice: Advice = Advice()  # noqa: RUF009

    @property
    def projects(self) -> list[ProjectRecord]:
        """Those of all its pumps."""
        return [project for pump in self.members.pumps for project in pump.projects]

    @property
    def offered(self) -> tuple[Measure, ...]:
        """Work under way on any of its pumps outdates the readings that its measures rest on."""
        return () if any(each.holds_pump for each in self.projects) else self.options

    @property
    def record(self) -> GroupRecord:
        return self.members.record

    @property
    def site(self) -> SiteRecord:
        return self.members.pumps[0].site

    @property
    def lead(self) -> PumpAssessment:
        """The pump that stands for the group where a list has only pumps."""
        return min(self.pumps, key=lambda pump: (pump.record.running_order, pump.record.tag))

    @property
    def annual_kwh(self) -> float | None:
        known = [pump.annual_kwh for pump in self.pumps if pump.annual_kwh is not None]
        return sum(known) if known else None

    @property
    def annual_volume_m3(self) -> float | None:
        if not self.duty_points or any(duty.flow_m3h is None for duty in self.duty_points):
            return None
        return sum(duty.hours * (duty.flow_m3h or 0) for duty in self.duty_points)

    def _pumps_kwh(self, with_questions: bool) -> float:
        return sum(
            max((option.savings_kwh for option in pump.eligible(with_questions)), default=0)
            for pump in self.pumps
        )

    def saves_most(self, with_questions: bool) -> Measure | None:
        """The group's option that saves most energy, if that beats its pumps' own together."""
        best = largest(eligible(self.options, with_questions))
        own_kwh = self._pumps_kwh(with_questions)
        # One that saves only money counts where its pumps' own measures save nothing.
        return best if best and (best.savings_kwh > own_kwh or not own_kwh) else None

    def _savings_kwh(self, with_questions: bool) -> float | None:
        if self.annual_kwh is None:
            return None
        best = self.saves_most(with_questions)
        if with_questions and any(pump.leads for pump in self.pumps):
            shares = (self.with_its_share(pump) for pump in self.pumps)
            return sum(pump.savings_kwh or 0 for pump in shares)
        return best.savings_kwh if best else self._pumps_kwh(with_questions)

    def with_its_share(self, pump: PumpAssessment) -> PumpAssessment:
        """One of its pumps, whose `best` is its share of the group's where that saves more."""
        best = self.saves_most(with_questions=True)
        return replace(pump, group=self, best=self.share_of(best, pump) if best else pump.best)

    @property
    def savings_kwh(self) -> float | None:
        """By the group's best measure or by its pumps' own, whichever is more."""
        return self._savings_kwh(with_questions=True)

    @property
    def firm_savings_kwh(self) -> float | None:
        return self._savings_kwh(with_questions=False)

    def share_of(self, option: Measure, pump: PumpAssessment) -> Measure | None:
        """A pump's part of a group's measure, by its energy, so that the parts add up to it."""
        if not pump.annual_kwh or not self.annual_kwh:
            return None
        share = pump.annual_kwh / self.annual_kwh
        amounts = {name: getattr(option, name) for name in _SHARED_FIGURES}
        parts = {
            name: None if amount is None else amount * share for name, amount in amounts.items()
        }
        return option._replace(duty_points=pump.duty_points, **parts)  # type: ignore[arg-type]


_SHARED_FIGURES = (
    *("annual_kwh", "savings_kwh", "savings_range_kwh", "savings_kw", "savings_cost"),
    *("savings_range_cost", "savings_co2e_kg", "cost", "npv", "break_even_price"),
    *("savings_energy_cost", "savings_demand_cost", "upkeep_cost", "cost_low", "cost_high"),
)
