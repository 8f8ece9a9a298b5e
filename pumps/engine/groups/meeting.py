"""Where pumps in parallel meet their main, at given speeds or for a given flow."""

from collections.abc import Callable, Sequence

from pumps.engine.assessment.group_results import LineUp
from pumps.engine.groups.parallel_pump import ParallelPump
from pumps.engine.physics.curves import MakerCurve, SystemCurve
from pumps.engine.physics.numerics import root

AtSpeeds = Sequence[tuple[ParallelPump, float]]
_HALVINGS = 30


def first_true(is_true: Callable[[float], bool], low: float, high: float) -> float:
    """Bisects for the least value at which a test holds. It must hold at `high`."""
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (low, middle) if is_true(middle) else (middle, high)
    return high


def total_flow(pumps: AtSpeeds, head_m: float) -> float:
    total = 0.0
    for pump, speed in pumps:
        total += pump.flow_at(head_m, speed)
    return total


def _shut_off_head(pumps: AtSpeeds) -> float:
    return max(speed * speed * pump.heads[0] for pump, speed in pumps)


def _lowest_head(pumps: AtSpeeds) -> float:
    """The head below which one of the pumps runs past the end of its curve."""
    return max(speed * speed * pump.heads[-1] for pump, speed in pumps)


def at_head(pumps: AtSpeeds, head_m: float) -> LineUp:
    return LineUp(
        head_m, tuple(pump.at_speed(pump.flow_at(head_m, speed), speed) for pump, speed in pumps)
    )


def on_system(pumps: AtSpeeds, system: SystemCurve, other_flow_m3h: float = 0.0) -> LineUp:
    """Solves H = static + k (Σ q(H))², with the valves open.

    A pump with s² h(0) ≤ H is shut out. `other_flow_m3h` comes from pumps whose flow is known.
    """
    lowest = system.head(other_flow_m3h)
    head_m = first_true(
        lambda head: system.head(other_flow_m3h + total_flow(pumps, head)) <= head,
        lowest,
        max(_shut_off_head(pumps), lowest),
    )
    return at_head(pumps, head_m)


def throttled_to(pumps: AtSpeeds, flow_m3h: float) -> LineUp:
    """The pumps at the head at which they give this flow together."""
    return at_head(
        pumps,
        first_true(lambda head: total_flow(pumps, head) <= flow_m3h, 0, _shut_off_head(pumps)),
    )


def at_one_speed(pumps: Sequence[ParallelPump], flow_m3h: float, head_m: float) -> LineUp | None:
    """The pumps with all VFDs at one speed. None if at full speed they fall short.

    Where even the least speed gives too much, or a pump would run off its curve, a valve raises
    the head.
    """
    least_speed = max((pump.least_speed for pump in pumps if pump.has_vfd), default=1.0)

    def at(speed: float) -> AtSpeeds:
        return [(pump, speed if pump.has_vfd else 1.0) for pump in pumps]

    def is_enough(speed: float) -> bool:
        header_m = max(head_m, _lowest_head(at(speed)))
        return total_flow(at(speed), header_m) >= flow_m3h * (1 - 1e-9)

    if not is_enough(1.0):
        return None
    speed = least_speed if is_enough(least_speed) else first_true(is_enough, least_speed, 1.0)
    line_up = throttled_to(at(speed), flow_m3h)
    header_m = max(head_m, _lowest_head(at(speed)))
    return line_up if line_up.head_m >= header_m else at_head(at(speed), header_m)


def at_full_speed(pumps: Sequence[ParallelPump], system: SystemCurve) -> LineUp:
    """As on_system(), but a valve keeps each pump from running past the end of its curve."""
    at_speeds = [(pump, 1.0) for pump in pumps]
    return at_head(at_speeds, max(on_system(at_speeds, system).head_m, _lowest_head(at_speeds)))


class NoOperatingPoint(ValueError):
    pass


def flow_on_curve(curve: MakerCurve, system: SystemCurve, pumps: int, ratio: float) -> float:
    """Solves r² H(u) = static + k (n r u)² for u, the flow on the full-size curve in m³/h.

    n is the number of like pumps and r is speed × trim, by the affinity laws. It holds only
    between the curve's points.
    """

    def surplus(flow: float) -> float:
        return ratio**2 * curve.head(flow) - system.head(flow * ratio * pumps)

    if surplus(curve.most_flow) > 0:
        raise NoOperatingPoint(
            "The pump would run past the last point of its curve, which is not extended."
        )
    # A curve that droops at low flow meets the system twice; the larger flow is the stable one.
    above = [point.flow_m3h for point in curve.points if surplus(point.flow_m3h) >= 0]
    on_curve = root(surplus, above[-1], curve.most_flow) if above else None
    if not on_curve:
        raise NoOperatingPoint("On no part of its curve does the pump reach the system's head.")

    return on_curve
