"""The charts of a group: its combined curves on the main's, and its energy for each volume."""

from typing import NamedTuple

from pumps.engine.assessment.notes import Notes, duty_name
from pumps.engine.assessment.results import GroupAssessment
from pumps.engine.explain.plots import CurvePlot, Line, Mark, Points, with_system
from pumps.engine.groups.meeting import AtSpeeds, total_flow
from pumps.engine.groups.operator_table import OperatorTable
from pumps.engine.groups.station import Station
from pumps.engine.groups.today import run_today
from pumps.engine.inputs.fields import SI

_STEPS = 40


def combined_curve(pumps: AtSpeeds) -> Points:
    """(total flow, head), from shut-off down to where the first of them leaves its curve."""
    top = max(speed * speed * pump.heads[0] for pump, speed in pumps)
    end = max(speed * speed * pump.heads[-1] for pump, speed in pumps)
    # Closer together near shut-off, where a little head is a lot of flow.
    heads = [top - (top - end) * (step / _STEPS) ** 2 for step in range(_STEPS + 1)]
    return [(total_flow(pumps, head), head) for head in heads]


def group_plot(group: GroupAssessment) -> CurvePlot | None:
    """The first pump, the first two and so on, at full speed. None if no pump has a curve."""
    station = Station(group.members)
    pumps = [(pump, 1.0) for pump in station.available]
    if not pumps:
        return None
    lines = [Line("pump", pumps[0][0].tag, combined_curve(pumps[:1]))]
    lines += [
        Line("changed", f"{count} pumps", combined_curve(pumps[:count]))
        for count in range(2, len(pumps) + 1)
    ]
    marks = [
        Mark("duty", duty_name(duty.label, index), duty.flow_m3h, duty.head_m)
        for index, duty in enumerate(group.duty_points)
        if duty.flow_m3h and duty.head_m
    ]
    plot = CurvePlot(lines=lines, marks=marks, efficiency=[], preferred=None)
    return with_system(plot, run_today(station, Notes(SI)).system)


class EnergyPerVolume(NamedTuple):
    """(flow in m³/h, kWh for each m³)."""

    today: Points
    best: Points


def energy_per_volume(group: GroupAssessment, table: OperatorTable) -> EnergyPerVolume:
    today = [
        (duty.flow_m3h, duty.input_kw / duty.flow_m3h)
        for duty in group.duty_points
        if duty.flow_m3h and duty.input_kw
    ]
    best = [(each.flow_m3h, each.input_kw / each.flow_m3h) for each in table.best]
    return EnergyPerVolume(today=sorted(today), best=best)
