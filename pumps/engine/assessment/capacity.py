"""A pump's capacity, and the duty that any work on it must keep.

Capacity is the greatest flow that a pump gives into its system, at full speed with the valves
open, within its motor's rating. The duty to keep is the stated peak, or else today's capacity.
"""

import math
from typing import NamedTuple

from pumps.engine.assessment.chain import Chain, cached_per_chain, needed_motor_kw
from pumps.engine.assessment.duty_results import DutyResult
from pumps.engine.assessment.system import Need, needs
from pumps.engine.inputs.pump_kinds import kind_of_pump
from pumps.engine.inputs.records import PumpRecord
from pumps.engine.inputs.service import (
    duty_type_of,
    flow_may_vary,
    moves_a_volume,
    weight_is_unknown,
)
from pumps.engine.inputs.surveys import FROM_LOG, FROM_SHORT_LOG
from pumps.engine.physics.curves import GenericCurve, Parabola, PumpCurve, ScaledCurve
from pumps.engine.physics.fluid import hydraulic_kw
from pumps.engine.physics.numerics import root
from pumps.engine.physics.sizing import service_factor

# Shut-off head over the head at full flow, for a flat and a steep curve. Our own figures.
_RISES_TO_SHUT_OFF = (1.15, 1.4)
# A motor's load at a flow that was not read is never put lower than these efficiencies give.
_MOST_SCALED_EFFICIENCY_PCT = 85.0
# Below this load a power reading is mostly the motor's and the drive's losses. Our own figure.
_LEAST_TELLING_LOAD_PCT = 15
_EFFICIENCY_WITH_NO_READING_PCT = 60.0
_FULL_SPEED_PCT = 99.8


class Point(NamedTuple):
    flow_m3h: float
    head_m: float


class OpenSystem(NamedTuple):
    """The head that a flow needs with the valves open, through one point.

    With no static head it is level below that point, and all friction above: the worse each way.
    """

    point: Point
    static_m: float | None

    def head(self, flow_m3h: float) -> float:
        (flow, head), static_m = self
        if static_m is None:
            return head * max(flow_m3h / flow, 1) ** 2
        return static_m + (head - static_m) * (flow_m3h / flow) ** 2

    def at(self, flow_m3h: float) -> Point:
        return Point(flow_m3h, self.head(flow_m3h))

    def moved_to(self, point: Point) -> "OpenSystem":
        """The system through another point. One at a greater flow tells an unknown static head."""
        (flow, head), static_m = self
        if static_m is None and point.flow_m3h > flow * (1 + 1e-6):
            friction = (point.head_m - head) / (point.flow_m3h**2 - flow**2)
            static_m = max(head - friction * flow**2, 0.0)
        return OpenSystem(point, static_m and min(static_m, point.head_m))

    def flow_of(self, curve: PumpCurve) -> float:
        """The flow at which a curve meets the system, or the curve's end.

        0 if it cannot lift so high.
        """

        def spare_head(flow: float) -> float:
            return curve.head(flow) - self.head(flow)

        if spare_head(curve.most_flow) >= 0:
            return curve.most_flow
        # A drooping curve may clear the system only beyond its least flow.
        starts = (min(self.point.flow_m3h, curve.most_flow), curve.most_flow / 2, curve.least_flow)
        start = next(
            (each for each in starts if curve.covers(each) and spare_head(each) >= 0), None
        )
        return 0.0 if start is None else root(spare_head, start, curve.most_flow) or start


class DutyToKeep(NamedTuple):
    """`points` are what the pump must give at full speed. `system` runs through the first.

    `is_known` is false where a valve may hide a greater capacity than the readings show.
    `curve` is today's pump at full speed, and None where the affinity laws do not hold.
    `bounds` are the shapes that its curve may have, for judging a smaller impeller.
    """

    points: tuple[Point, ...]
    capacity_m3h: float
    is_stated: bool
    is_known: bool
    system: OpenSystem
    curve: ScaledCurve | None
    bounds: tuple[PumpCurve, ...]

    @property
    def flow_m3h(self) -> float:
        return self.points[0].flow_m3h


def _at_full_speed(pump: PumpRecord, duty: DutyResult) -> Point:
    speed = min(duty.speed_pct / 100, 1)
    head_share = speed**2 if kind_of_pump(pump).is_rotodynamic else 1.0
    return Point((duty.flow_m3h or 0) / speed, (duty.head_m or 0) / head_share)


def _design_duty(chain: Chain) -> DutyResult | None:
    pump = chain.pump
    if not (pump.design_flow_m3h and pump.design_head_m):
        return None
    return chain.results[0]._replace(
        flow_m3h=pump.design_flow_m3h,
        head_m=pump.design_head_m,
        speed_pct=100.0,
        pump_efficiency_pct=None,
    )


def _static_head_is_given(chain: Chain) -> bool:
    """Whether it is entered. The service's usual one may judge a saving, but not a capacity."""
    given = (duty.duty_static_head_m for duty in chain.duties)
    return any(each is not None for each in (chain.pump.static_head_m, *given))


def _open_system(chain: Chain, duty: DutyResult, need: Need | None) -> OpenSystem:
    pump = chain.pump
    is_own = _static_head_is_given(chain)
    static_m = need.system.static_m if need and need.system and is_own else pump.static_head_m
    if pump.system_flow_m3h and pump.system_head_m and not (need and need.is_shared):
        point = Point(pump.system_flow_m3h, pump.system_head_m)
    else:
        flow, head = duty.flow_m3h or 0, duty.head_m or 0
        point = Point(flow, (need and need.head_at(flow)) or head)
    # A level system is what stands in for one that is not known.
    is_known = static_m is not None and static_m < point.head_m
    return OpenSystem(point, static_m if is_known else None)


def _todays_curve(chain: Chain, duty: DutyResult) -> ScaledCurve:
    pump, shape = chain.pump, chain.installation.curve
    flow, head = _at_full_speed(pump, duty)
    curve: PumpCurve = GenericCurve(max(flow, pump.system_flow_m3h or pump.design_flow_m3h or 0))
    if shape is not None and shape.covers(flow) and shape.head(flow) > 0 and shape.efficiency(flow):
        curve = shape
    efficiency = duty.pump_efficiency_pct or _EFFICIENCY_WITH_NO_READING_PCT
    most_pct = max(efficiency, _MOST_SCALED_EFFICIENCY_PCT)
    if duty.is_tested and (duty.motor_load_pct or 100) < _LEAST_TELLING_LOAD_PCT:
        most_pct = _EFFICIENCY_WITH_NO_READING_PCT
    return ScaledCurve(
        curve,
        head_scale=head / curve.head(flow),
        efficiency_scale=efficiency / (curve.efficiency(flow) or 1),
        most_efficiency_pct=most_pct,
    )


def rating_kw(chain: Chain, curve: PumpCurve, point: Point, *, has_vfd: bool) -> float:
    """The brake power, as at full speed, that gives this point. With no VFD a valve sets it."""
    flow, head = point
    speed = (curve.speed_for(flow, head, 1.0) or 1.0) if has_vfd else 1.0
    on_curve = min(max(flow / speed, curve.least_flow), curve.most_flow)
    made_m = max(speed * speed * curve.head(on_curve), head)
    efficiency = curve.efficiency(on_curve) or _EFFICIENCY_WITH_NO_READING_PCT
    return 100 * hydraulic_kw(chain.installation.weight, flow, made_m) / efficiency / speed


def flow_within(
    chain: Chain, curve: PumpCurve, system: OpenSystem, flow: float, most_kw: float, has_vfd: bool
) -> float:
    """This flow, or the lower one at which the brake power reaches `most_kw`."""

    def overload(each: float) -> float:
        return rating_kw(chain, curve, system.at(each), has_vfd=has_vfd) - most_kw

    return flow if flow <= 0 or overload(flow) <= 0 else root(overload, flow / 20, flow) or 0.0


def most_brake_kw_today(chain: Chain) -> float:
    """What the present motor may give: its service factor, or more if it already does."""
    motor, train = chain.installation.motor, chain.train
    if train.rated_kw is None:
        return math.inf
    most_kw = max(train.rated_kw * service_factor(motor), needed_motor_kw(chain.results) or 0)
    return most_kw * train.belt_efficiency


def _capacity(
    chain: Chain, duty: DutyResult, system: OpenSystem, curve: ScaledCurve | None
) -> Point:
    """The greatest flow that the curve, the valves-open point, the design or a reading shows."""
    pump, read = chain.pump, _at_full_speed(chain.pump, duty)
    flow = read.flow_m3h
    if curve is not None and read.head_m > system.head(flow) * (1 + 1e-9):
        flow = max(system.flow_of(curve), flow)
    if curve is not None and flow > (duty.flow_m3h or 0):
        flow = flow_within(chain, curve, system, flow, most_brake_kw_today(chain), pump.has_vfd)
    flow = max(flow, duty.flow_m3h or 0, system.point.flow_m3h)
    if pump.design_flow_m3h and pump.design_flow_m3h > flow:
        flow = pump.design_flow_m3h
        return Point(flow, min(system.head(flow), pump.design_head_m or read.head_m))
    return system.at(flow) if curve else Point(flow, read.head_m)


def _capacity_is_known(chain: Chain, duty: DutyResult) -> bool:
    """A reading shows capacity only at full speed, with valves that are open or never move."""
    pump = chain.pump
    if pump.system_flow_m3h or pump.design_flow_m3h:
        return True
    # Against a lift, a slowed pump runs far back on its curve. Only the maker's tells how far.
    has_curves = chain.installation.curve and _static_head_is_given(chain)
    if duty.speed_pct < _FULL_SPEED_PCT and kind_of_pump(pump).is_rotodynamic and not has_curves:
        return False
    if pump.control in ("on_off", "bypass"):
        return True
    if pump.control == "throttle" or duty_type_of(pump) is None:
        return False
    return moves_a_volume(pump) or bool(pump.application and not flow_may_vary(pump))


def _peak_point(
    chain: Chain, peak_m3h: float, duty: DutyResult, need: Need | None, system: OpenSystem
) -> Point:
    """The stated peak flow, with the head that it needs at the greatest lift of any duty point."""
    pump, head_m = chain.pump, system.head(peak_m3h)
    others = [each for each in needs(chain) if each]
    is_told = need and (need.typed_head_m is not None or _static_head_is_given(chain))
    if need and is_told and peak_m3h <= need.present_flow_m3h:
        head_m = need.head_at(peak_m3h) or head_m
    if system.static_m is not None:
        statics = (each.system.static_m for each in others if each.system and not each.is_shared)
        head_m += max(max(statics, default=0) - system.static_m, 0)
    elif pump.control == "on_off":
        head_m = max([head_m, *(each.present_head_m for each in others)])
    # Today's pump is said to meet it, and makes no more head there than where it was read.
    most_m = _at_full_speed(pump, duty).head_m
    is_beyond_what_is_known = peak_m3h > system.point.flow_m3h and not _capacity_is_known(
        chain, duty
    )
    head_m = min(head_m, most_m) if is_beyond_what_is_known else head_m
    typed = (each.typed_head_m or 0 for each in others if each.flow_m3h <= peak_m3h)
    return Point(peak_m3h, max([head_m, *typed]))


def _bounds(
    curve: ScaledCurve, known: list[Point], capacity: Point, flow: float
) -> list[PumpCurve]:
    """A flat and a steep curve through the known point nearest this flow, for lack of a maker's."""
    if not isinstance(curve.shape, GenericCurve):
        return [curve]
    nearest = min(known, key=lambda point: abs(point.flow_m3h - flow))
    return [Parabola.through(*nearest, capacity.flow_m3h, rise) for rise in _RISES_TO_SHUT_OFF]


@cached_per_chain
def duty_to_keep(chain: Chain) -> DutyToKeep | None:
    """What the pump must still give after any work. None where no flow and head are known."""
    pump = chain.pump
    read = [pair for pair in zip(chain.results, needs(chain), strict=True) if pair[1]]
    if not read and (design := _design_duty(chain)):
        read = [(design, None)]
    if not read:
        return None
    duty, need = max(read, key=lambda pair: _at_full_speed(pump, pair[0]))
    system = _open_system(chain, duty, need)
    curve = _todays_curve(chain, duty) if kind_of_pump(pump).is_rotodynamic else None
    capacity, is_known = _capacity(chain, duty, system, curve), _capacity_is_known(chain, duty)
    known = [_at_full_speed(pump, each) for each, _ in read]
    if capacity == (pump.system_flow_m3h, pump.system_head_m):
        known.append(capacity)

    is_stated = pump.peak_flow_m3h is not None
    if pump.share_of_peak is not None and pump.share_of_peak.points:
        points = [Point(*each) for each in pump.share_of_peak.points]
        is_stated = pump.share_of_peak.is_stated
        is_known = is_known or is_stated
    elif pump.peak_flow_m3h is not None:
        points = [_peak_point(chain, pump.peak_flow_m3h, duty, need, system)]
        capacity = capacity if is_known else max(capacity, points[0])
        is_known = True
    else:
        # With the valves open, each reading is its capacity at that lift.
        is_open = pump.control == "on_off" and not pump.has_vfd
        points = [capacity, *(each for each in known if is_open and each != capacity)]
    return DutyToKeep(
        points=tuple(points),
        capacity_m3h=capacity.flow_m3h,
        is_stated=is_stated,
        is_known=is_known,
        system=system.moved_to(points[0]),
        curve=curve,
        bounds=tuple(_bounds(curve, known, capacity, points[0].flow_m3h) if curve else ()),
    )


def rating_to_keep_kw(chain: Chain, curve: PumpCurve | None = None, *, has_vfd: bool) -> float:
    """The brake power, as at full speed, of the duty to keep: on today's curve, or on this one."""
    keep = duty_to_keep(chain)
    if keep is None:
        return 0.0
    points = keep.points
    if curve is None and keep.flow_m3h > keep.capacity_m3h and keep.is_stated:
        points = (keep.system.at(keep.capacity_m3h),)
    if (curve := curve or keep.curve) is not None:
        return max(rating_kw(chain, curve, each, has_vfd=has_vfd) for each in points)
    # A positive displacement pump's torque follows its head alone.
    return max(
        (each.brake_kw or 0) / min(each.speed_pct / 100, 1) * max(points[0].head_m / each.head_m, 1)
        for each in (*chain.results, chain.results[0]._replace(head_m=math.inf))
        if each.head_m
    )


def greatest_load_is_unknown(chain: Chain) -> bool:
    """True if the fluid's weight is unknown, or the pump draws most at its highest head."""
    pump = chain.pump
    return weight_is_unknown(pump) or kind_of_pump(pump).draws_most_at_high_head


def suggested_peak_m3h(chain: Chain) -> float | None:
    """The greatest flow that is needed. One moment's flow, where that varies, is no guide."""
    pump, keep = chain.pump, duty_to_keep(chain)
    if keep is None:
        return None
    if pump.service.takes_inflow:
        return keep.capacity_m3h
    flows = [need.flow_m3h for need in needs(chain) if need]
    spans_the_year = pump.figures_from == FROM_LOG or (
        len(flows) > 1 and pump.figures_from != FROM_SHORT_LOG
    )
    if flows and (spans_the_year or not flow_may_vary(pump)):
        return max(flows)
    return pump.design_flow_m3h or (keep.capacity_m3h if keep.is_known else None)
