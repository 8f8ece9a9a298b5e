"""What a group's pumps have in common: their main, their duty type, and a curve for each."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

from pumps.engine.assessment.chain import Chain, run_chain
from pumps.engine.assessment.notes import Notes
from pumps.engine.groups.fitting import Fitted, fit_pump
from pumps.engine.groups.parallel_pump import ParallelPump
from pumps.engine.inputs.applications import DutyType
from pumps.engine.inputs.fields import SI
from pumps.engine.inputs.records import PumpGroup, PumpRecord
from pumps.engine.inputs.service import duty_type_of, least_flow_m3h
from pumps.engine.inputs.typical import with_typical_profile, within_the_bills
from pumps.engine.physics.curves import SystemCurve

T = TypeVar("T")


def agreed(values: Iterable[T | None]) -> T | None:
    """The one value among those that are given, or None if they differ."""
    given = {value for value in values if value is not None}
    return given.pop() if len(given) == 1 else None


@dataclass
class Station:
    group: PumpGroup
    # By tag. The searches for new drives share these, and so what each has worked out.
    with_new_drive: dict[str, ParallelPump] = field(default_factory=dict)

    @cached_property
    def pumps(self) -> list[PumpRecord]:
        """The electric pumps that serve the main, in the order in which they start."""
        serving = [
            each
            for each in self.group.pumps
            if each.is_electric and not each.service.is_for_emergencies
        ]
        return sorted(serving, key=lambda pump: (pump.running_order, pump.tag))

    @cached_property
    def chains(self) -> dict[str, Chain]:
        """Each pump's power chain by itself, from what was typed for it."""
        return {
            pump.tag: run_chain(with_typical_profile(within_the_bills(pump)), Notes(SI))
            for pump in self.pumps
        }

    def struck_because(self, kind: str) -> str:
        """The first reason why any of its pumps rules this kind of measure out."""
        return next(filter(None, (pump.struck_because(kind) for pump in self.pumps)), "")

    def share_of_hours(self, pump: PumpRecord) -> float:
        """Lead and lag pumps take turns at a loop's hours, as do those of one wet well."""
        on_duty = [each for each in self.pumps if not each.is_standby]
        take_turns = pump.service.takes_inflow or any(each.role == "assist" for each in on_duty)
        return 1 / len(on_duty) if on_duty and take_turns else 1.0

    @cached_property
    def fitted(self) -> dict[str, Fitted]:
        """Each pump's fitted curve. A pump with nothing to draw a curve through is left out."""
        fits = {tag: fit_pump(chain) for tag, chain in self.chains.items()}
        return {tag: fit for tag, fit in fits.items() if fit}

    @cached_property
    def available(self) -> list[ParallelPump]:
        """The pumps that a line-up may use. A standby pump stays in reserve."""
        return [
            self.fitted[each.tag].pump
            for each in self.pumps
            if each.tag in self.fitted and not each.is_standby
        ]

    @property
    def duty_type(self) -> DutyType | None:
        typed = self.group.record.duty_type
        return DutyType(typed) if typed else agreed(map(duty_type_of, self.pumps))

    @property
    def static_head_m(self) -> float | None:
        typed = self.group.record.static_head_m
        statics = (pump.static_head_m and round(pump.static_head_m, 6) for pump in self.pumps)
        return agreed(statics) if typed is None else typed

    @property
    def typed_system(self) -> SystemCurve | None:
        """The main's curve, through the group's valves-open point or one its pumps share."""
        static_m = self.static_head_m
        for owners in ([self.group.record], self.pumps):
            point = agreed(
                (each.system_flow_m3h, each.system_head_m)
                for each in owners
                if each.system_flow_m3h and each.system_head_m
            )
            if point and static_m is not None and static_m <= point[1]:
                return SystemCurve(static_m, *point)
        return None

    @cached_property
    def control(self) -> str:
        """ "open" if no valve controls the flow, "throttle" or "bypass" if one does, else empty."""
        controls = {pump.control for pump in self.pumps if pump.control}
        if controls and controls <= {"on_off", "speed"}:
            return "open"
        return next((each for each in ("bypass", "throttle") if each in controls), "")

    @cached_property
    def moves_a_volume(self) -> bool:
        """Whether less flow means more hours. Behind a bypass only the spill shrinks."""
        return self.duty_type is DutyType.VOLUME and self.control != "bypass"

    @property
    def may_throttle(self) -> bool:
        """Whether a valve may set the flow.

        Wells and lift stations have none unless it is stated.
        """
        is_on_off = any(pump.service.duty is DutyType.VOLUME for pump in self.pumps)
        return self.control != "open" and bool(
            self.control or not (is_on_off and self.moves_a_volume)
        )

    @property
    def floor_m3h(self) -> float:
        """The least total flow while any pump runs, as far as it is known."""
        return max((least_flow_m3h(pump) or 0 for pump in self.pumps), default=0.0)

    @property
    def takes_inflow(self) -> bool:
        return any(pump.service.takes_inflow for pump in self.pumps)

    @property
    def is_never_slowed(self) -> bool:
        return any(pump.service.is_never_slowed for pump in self.pumps)
