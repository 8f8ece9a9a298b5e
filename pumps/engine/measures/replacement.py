"""A replacement pump as one real pump: one curve that serves every duty point, as installed."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from pumps.engine.assessment.capacity import OpenSystem, Point, duty_to_keep
from pumps.engine.assessment.chain import Chain
from pumps.engine.assessment.duty_results import DutyResult
from pumps.engine.assessment.measure_results import NewPump
from pumps.engine.assessment.system import largest_flow, needs
from pumps.engine.inputs.service import moves_a_volume
from pumps.engine.measures.case import Case, is_running, moved_to
from pumps.engine.measures.safety import floor_questions
from pumps.engine.measures.targets import questions_about, targets
from pumps.engine.physics.curves import GenericCurve, PumpCurve, slowed_efficiency_pct
from pumps.engine.physics.numerics import least

# The largest flow stays within these shares of the best-efficiency flow. Further out on its curve
# a pump cavitates, however little energy that would take.
_LARGEST_FLOW_SHARES = (0.7, 1.3)
# Both are our own figures.
COLUMN_SHARE_OF_LEVEL = 0.045
LINE_SHAFT_SHARE = 0.03


def delivers(duty: DutyResult) -> bool:
    return is_running(duty) and bool(duty.flow_m3h and duty.head_m)


def duties_to_serve(chain: Chain, case: Case) -> tuple[DutyResult, ...]:
    """The duty points that a new pump is sized for: the need, wherever no question hangs on it."""
    pump = chain.pump
    if case.is_matched or pump.has_vfd:
        return case.duty_points
    found_needs, duties = needs(chain), []
    for record, duty, need, target in zip(
        chain.duties, case.duty_points, found_needs, targets(chain, found_needs), strict=True
    ):
        if (
            need
            and target
            and target.head_m
            and delivers(duty)
            and not questions_about(chain, need, target.flow_m3h, target.head_m)
            and not floor_questions(pump, record, duty, target.flow_m3h, target.head_m)
        ):
            duty = moved_to(
                duty._replace(hours=target.hours),
                flow_m3h=target.flow_m3h,
                head_m=target.head_m,
                speed_pct=duty.speed_pct,
                efficiency_pct=duty.pump_efficiency_pct or 100,
            )
        duties.append(duty)
    return tuple(duties)


def points_to_reach(chain: Chain) -> tuple[Point, ...]:
    """What a new pump must reach besides: a stated peak, or today's capacity for a volume."""
    keep = duty_to_keep(chain)
    is_sized_for_it = keep and (keep.is_stated or moves_a_volume(chain.pump))
    return keep.points if keep and is_sized_for_it else ()


def running_open(curve: PumpCurve, duty: DutyResult, static_m: float) -> DutyResult | None:
    """The duty point where an unthrottled pump meets the system, with the hours for its volume.

    None if that is off its curve.
    """
    point = Point(duty.flow_m3h or 0, duty.head_m or 0)
    system = OpenSystem(point, min(static_m, point.head_m))
    is_through_it = curve.covers(point.flow_m3h) and math.isclose(
        curve.head(point.flow_m3h), point.head_m
    )
    flow = point.flow_m3h if is_through_it else system.flow_of(curve)
    efficiency = curve.efficiency(flow) if flow else None
    if not efficiency or efficiency <= 1e-6 or curve.head(flow) > system.head(flow) * 1.01:
        return None
    return moved_to(
        duty._replace(hours=duty.hours and duty.hours * point.flow_m3h / flow),
        flow_m3h=flow,
        head_m=curve.head(flow),
        speed_pct=100.0,
        efficiency_pct=efficiency,
    )


def running_on(curve: PumpCurve, duty: DutyResult, least_speed: float) -> DutyResult | None:
    """The duty point's flow on this curve, as slowly as it can be given. None if it cannot.

    `least_speed` is 1 with no VFD. Head beyond the need is throttled.
    """
    flow, head, speed = duty.flow_m3h or 0, duty.head_m or 0, least_speed
    if flow > curve.most_flow * (1 + 1e-6):
        return None
    if least_speed < 1:
        slowest = flow / curve.most_flow
        at_end = curve.head_at(flow, slowest) >= head
        speed = max(slowest if at_end else curve.speed_for(flow, head, 1.0) or 1.0, least_speed)
    if not curve.covers(flow / speed):
        return None
    made_m, efficiency = curve.head_at(flow, speed), curve.efficiency(flow / speed)
    if made_m < head * (1 - 1e-6) or not efficiency or efficiency <= 1e-6:
        return None
    return moved_to(duty, flow, made_m, 100 * speed, slowed_efficiency_pct(efficiency, speed))


def curve_of(pump: NewPump) -> GenericCurve:
    head_m = pump.head_m / GenericCurve(pump.best_flow_m3h).head(pump.flow_m3h)
    return GenericCurve(pump.best_flow_m3h, head_m, pump.best_efficiency_pct)


def best_typical_pump(
    served: Sequence[tuple[float, float, float]],
    to_reach: Sequence[tuple[float, float]],
    efficiency_pct: float,
    has_vfd: bool,
) -> NewPump:
    """The generic curve through the most demanding point that takes least energy in a year.

    Each of `served` is a flow, a head and a year's volume. It must reach the other points too.
    """
    beyond = [
        (flow, head, 0.0)
        for flow, head in to_reach
        if not any(flow <= each[0] * (1 + 1e-9) and head <= each[1] * (1 + 1e-9) for each in served)
    ]
    served = [*served, *beyond]
    points = [(flow, head) for flow, head, _ in served]

    def pump_at(best_flow: float) -> NewPump:
        shape = GenericCurve(best_flow)
        flow, head = max(points, key=lambda point: point[1] / shape.head(point[0]))
        return NewPump(
            flow_m3h=flow, head_m=head, best_flow_m3h=best_flow, best_efficiency_pct=efficiency_pct
        )

    def energy(best_flow: float) -> float:
        """Less a constant factor. This search is a hot spot of the assessment."""
        shape, total = GenericCurve(best_flow), 0.0
        scale = max([head / shape.head(flow) for flow, head in points])
        for flow, head, volume in served:
            if has_vfd:
                speed = max(shape.speed_through(flow, head / scale), flow / shape.most_flow)
                efficiency = efficiency_pct * shape.efficiency(flow / speed)
                made = shape.head_at(flow, speed) / slowed_efficiency_pct(efficiency, speed)
            else:
                made = shape.head(flow) / shape.efficiency(flow)
            total += volume * made
        return scale * total

    largest = max(flow for flow, _ in points)
    if len(set(points)) == 1:
        return pump_at(largest)
    low, high = _LARGEST_FLOW_SHARES
    return pump_at(least(energy, largest / high, largest / low))


class WellLosses(NamedTuple):
    """The column takes `friction` × Q² of the head, and the line shaft a share of the power."""

    friction: float = 0.0
    shaft_share: float = 0.0

    def bowl_head_m(self, flow_m3h: float, head_m: float) -> float:
        return head_m + self.friction * flow_m3h**2


def well_losses(chain: Chain) -> WellLosses:
    """The losses to allow for: only where today's efficiency is from readings that hold them."""
    pump, index = chain.pump, largest_flow(chain)
    if index is None or not chain.results[index].is_tested:
        return WellLosses()
    level_m, flow = chain.duties[index].pumping_level_m, chain.results[index].flow_m3h or 1
    has_shaft = pump.pump_type == "vertical_turbine" and (level_m or pump.service.is_well)
    return WellLosses(
        friction=COLUMN_SHARE_OF_LEVEL * (level_m or 0) / flow**2,
        shaft_share=LINE_SHAFT_SHARE if has_shaft else 0.0,
    )


class InstalledCurve(PumpCurve):
    """A bowl's curve, as it is read at the top of its well."""

    def __init__(self, bowl: PumpCurve, losses: WellLosses) -> None:
        self.bowl, self.losses = bowl, losses
        self.least_flow, self.most_flow = bowl.least_flow, bowl.most_flow
        self.best_flow = bowl.best_flow

    def head(self, flow_m3h: float) -> float:
        return self.bowl.head(flow_m3h) - self.losses.friction * flow_m3h**2

    def efficiency(self, flow_m3h: float) -> float | None:
        efficiency, made_m = self.bowl.efficiency(flow_m3h), self.bowl.head(flow_m3h)
        if efficiency is None or made_m <= 0:
            return None
        return efficiency * max(self.head(flow_m3h), 0) / made_m * (1 - self.losses.shaft_share)


def installed(bowl: PumpCurve, losses: WellLosses) -> PumpCurve:
    return InstalledCurve(bowl, losses) if any(losses) else bowl
