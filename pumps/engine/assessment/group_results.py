"""What the assessment of a group of pumps finds."""

from dataclasses import dataclass
from typing import NamedTuple

from pumps.engine.assessment.results import Advice, Finding, Measure, PumpAssessment, Skipped
from pumps.engine.inputs.records import GroupRecord, ProjectRecord, PumpGroup, SiteRecord


class Running(NamedTuple):
    tag: str
    speed_pct: float
    flow_m3h: float
    brake_kw: float
    input_kw: float


class LineUp(NamedTuple):
    """The pumps that run together, and the head in their header before any valve."""

    head_m: float
    pumps: tuple[Running, ...]

    @property
    def flow_m3h(self) -> float:
        return sum(pump.flow_m3h for pump in self.pumps)

    @property
    def brake_kw(self) -> float:
        return sum(pump.brake_kw for pump in self.pumps)

    @property
    def input_kw(self) -> float:
        return sum(pump.input_kw for pump in self.pumps)

    @property
    def tags(self) -> tuple[str, ...]:
        return tuple(sorted(pump.tag for pump in self.pumps))


class Spell(NamedTuple):
    """A line-up, and how long it runs as a share of a duty's hours."""

    share: float
    line_up: LineUp


class GroupDutyResult(NamedTuple):
    """Today's figures at one duty, and the best way to meet it.

    For a volume duty, flows and powers are means over the hours, and `best_spells` has the
    line-ups that `best` is the mean of.
    """

    label: str
    hours: float
    flow_m3h: float | None
    head_m: float | None
    brake_kw: float | None
    input_kw: float | None
    tags: tuple[str, ...]
    best: LineUp | None = None
    best_spells: tuple[Spell, ...] = ()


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
        eligible = [each for each in self.options if with_questions or each.is_firm]
        best, own_kwh = (
            max(eligible, key=lambda each: each.size, default=None),
            self._pumps_kwh(with_questions),
        )
        # One that saves only money counts where its pumps' own measures save nothing.
        return best if best and (best.savings_kwh > own_kwh or not own_kwh) else None

    def _savings_kwh(self, with_questions: bool) -> float | None:
        if self.annual_kwh is None:
            return None
        best = self.saves_most(with_questions)
        return best.savings_kwh if best else self._pumps_kwh(with_questions)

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
