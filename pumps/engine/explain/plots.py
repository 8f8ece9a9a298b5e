"""The lines and points of a curve chart, in the engine's units, ready to be drawn."""

from collections.abc import Iterator
from typing import NamedTuple

from pumps.engine.assessment.chain import Chain
from pumps.engine.assessment.installation import corrected_curve
from pumps.engine.assessment.measure_results import Measure
from pumps.engine.assessment.notes import Notes, duty_name
from pumps.engine.assessment.results import PumpAssessment
from pumps.engine.assessment.system import largest_flow, needs, system_curve
from pumps.engine.explain.operating_point import OperatingPoint
from pumps.engine.fleet import chain_of, fluid_shares
from pumps.engine.inputs.fields import SI
from pumps.engine.inputs.measure_kinds import Changes
from pumps.engine.measures.case import NotOffered
from pumps.engine.measures.matching import fit_through, pump_curve
from pumps.engine.measures.replacement import curve_of, delivers
from pumps.engine.physics.curves import PREFERRED_REGION, MakerCurve, PumpCurve, SystemCurve

Points = list[tuple[float, float]]
MOST_SLOWED_CURVES = 4
PUMP_GIVES, PIPES_NEED = "What the pump gives", "What the pipes need"
# A smaller loss is within the error of the gauges.
LEAST_DRAWN_SHARE = 0.02


class Line(NamedTuple):
    """`role` is "pump", "changed" (slowed, trimmed or in parallel), "system" or "lost"."""

    role: str
    label: str
    points: Points


class Mark(NamedTuple):
    """`role` is "duty", "after" or "best"."""

    role: str
    label: str
    flow_m3h: float
    head_m: float


class CurvePlot(NamedTuple):
    """Lines and marks are (flow, head); `efficiency` is (flow, percent); `preferred` is flows."""

    lines: list[Line]
    marks: list[Mark]
    efficiency: Points
    preferred: tuple[float, float] | None


def _system_line(system: SystemCurve, most_flow: float, most_head: float) -> Line:
    points = [(flow, system.head(flow)) for flow in (most_flow * step / 40 for step in range(41))]
    return Line("system", PIPES_NEED, [point for point in points if point[1] <= 1.15 * most_head])


def _maker_plot(curve: MakerCurve) -> CurvePlot:
    points = curve.sample()
    readings = ((flow, curve.efficiency(flow)) for flow, _ in points)
    efficiency = [(flow, percent) for flow, percent in readings if percent is not None]
    lines = [Line("pump", PUMP_GIVES, points)]
    if not curve.best_flow:
        return CurvePlot(lines, [], efficiency, None)
    best = Mark("best", "Best efficiency", curve.best_flow, curve.best.head_m)
    low, high = PREFERRED_REGION
    return CurvePlot(lines, [best], efficiency, (low * curve.best_flow, high * curve.best_flow))


def _scaled(curve: PumpCurve, speed: float, head_scale: float) -> Points:
    return [(flow, head * head_scale) for flow, head in curve.sample(speed)]


def with_system(plot: CurvePlot, system: SystemCurve | None) -> CurvePlot:
    if system is not None:
        points = [point for line in plot.lines for point in line.points]
        points += [(mark.flow_m3h, mark.head_m) for mark in plot.marks]
        flows, heads = zip(*points, (system.flow_m3h, system.head_m), strict=True)
        plot.lines.append(_system_line(system, max(flows), max(heads)))
    return plot


def _new_curve(chain: Chain, measure: Measure) -> PumpCurve | None:
    if candidate := chain.pump.candidate_in(measure.keys):
        return corrected_curve(chain.pump, candidate.curve, chain.installation.rpm, Notes(SI))
    return measure.new_pump and curve_of(measure.new_pump)


def _changed_lines(chain: Chain, measure: Measure) -> Iterator[Line]:
    pairs = [
        pair for pair in zip(chain.results, measure.duty_points, strict=True) if delivers(pair[1])
    ]
    if Changes.PUMP in measure.changes:
        if new := _new_curve(chain, measure):
            for speed in sorted(
                {100, *(round(after.speed_pct) for _, after in pairs)} - {0}, reverse=True
            ):
                label = "New pump" if speed == 100 else f"New pump at {speed}%"
                yield Line("changed", label, new.sample(speed / 100))
        return
    curve = pump_curve(chain)
    for today, after in pairs if curve else ():
        try:
            fit = fit_through(curve, today, after.flow_m3h or 0, after.head_m or 0)
        except NotOffered:
            continue  # A faster motor has moved the point just off the curve.
        assert curve is not None
        label = f"{fit.speed:.0%} speed" if measure.changes_speed else "Trimmed"
        yield Line("changed", label, _scaled(curve, fit.speed, fit.head_scale))


def _add_after(plot: CurvePlot, chain: Chain, measure: Measure) -> None:
    lines = {line.label: line for line in _changed_lines(chain, measure)}
    plot.lines.extend(list(lines.values())[: MOST_SLOWED_CURVES + 1])
    for after in filter(delivers, measure.duty_points):
        plot.marks.append(Mark("after", "After", after.flow_m3h or 0, after.head_m or 0))


def _typical_lines(chain: Chain) -> list[Line]:
    """The usual shape of a curve, through the duty point of largest flow."""
    curve, index = pump_curve(chain), largest_flow(chain)
    if curve is None or index is None:
        return []
    duty = chain.results[index]
    try:
        fit = fit_through(curve, duty, duty.flow_m3h or 0, duty.head_m or 0)
    except NotOffered:
        return []
    points = _scaled(curve, duty.speed_pct / 100, fit.head_scale)
    return [Line("pump", "What such a pump gives", points)]


def _lost_lines(chain: Chain) -> Iterator[Line]:
    """From each duty point down to the head that is needed, or back to the flow."""
    for need, shares in zip(needs(chain), fluid_shares(chain), strict=True):
        if need is None:
            continue
        flow, head = need.present_flow_m3h, need.present_head_m
        if (share := shares.get("valve", 0)) >= LEAST_DRAWN_SHARE:
            yield Line("lost", "Lost in the valve", [(flow, head), (flow, head * (1 - share))])
        elif shares.get("bypass", 0) >= LEAST_DRAWN_SHARE and need.flow_m3h < flow:
            yield Line("lost", "Lost in the bypass", [(flow, head), (need.flow_m3h, head)])


def pump_plot(
    pump: PumpAssessment, measure: Measure | None = None, *, with_efficiency: bool = False
) -> CurvePlot | None:
    """What the pump gives against what is needed; with `measure`, its curve and duty after that.

    None where neither the maker's curve nor any need is known.
    """
    chain = chain_of(pump)
    curve, system = chain.installation.curve, system_curve(chain)
    if any(each.excess_head_m is not None for each in chain.pump.on_main):
        system = None  # The main's curve is against the group's flow, and is on the group's chart.
    plot = _maker_plot(curve) if curve else CurvePlot([], [], [], None)
    if not with_efficiency:
        plot = CurvePlot(plot.lines, [], [], None)
    for index, duty in enumerate(chain.results):
        if duty.flow_m3h is not None and duty.head_m is not None:
            name = duty_name(duty.label, index) if len(chain.results) > 1 else "Today"
            plot.marks.append(Mark("duty", name, duty.flow_m3h, duty.head_m))
    if curve:
        speeds = sorted({round(duty.speed_pct) for duty in chain.results} - {100}, reverse=True)
        for speed in speeds[:MOST_SLOWED_CURVES]:
            plot.lines.append(Line("changed", f"{speed}% speed", curve.sample(speed / 100)))
    plot.lines.extend(_lost_lines(chain))
    if measure is not None and measure.moves_curve:
        _add_after(plot, chain, measure)
    if not plot.lines and system is None:
        return None
    if curve is None:
        plot.lines[:0] = _typical_lines(chain)
    with_system(plot, system)
    if system and any("fluid" in shares for shares in fluid_shares(chain)):
        # The curve was put through a duty point that may itself be throttled.
        plot.lines[-1] = plot.lines[-1]._replace(label="The most the pipes need")
    return plot


def parallel_plot(
    curve: MakerCurve, system: SystemCurve, pumps: int, ratio: float, point: OperatingPoint | None
) -> CurvePlot:
    """`ratio` is speed × trim."""
    plot = _maker_plot(curve)
    if pumps > 1 or ratio != 1:
        label = f"{pumps} pumps as set" if pumps > 1 else "As set"
        points = [(flow * pumps, head) for flow, head in curve.sample(ratio)]
        plot.lines.append(Line("changed", label, points))
    if point is not None:
        plot.marks.append(Mark("duty", "Operating point", point.total_flow_m3h, point.head_m))
    return with_system(plot, system)
