"""Gives the flow and the pressures of a station's main to the pumps that run into it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from pumps.engine.assessment.head import duty_head_m
from pumps.engine.assessment.installation import installation_of
from pumps.engine.assessment.notes import Notes
from pumps.engine.inputs.fields import SI
from pumps.engine.inputs.records import DutyRecord, PumpRecord
from pumps.engine.physics.numerics import root

# Below the gap that counts as wear, so that a split of the flow never makes a pump look worn.
MOST_FLOW_GAP = 0.08
_PRESSURES = ("head_m", "pressure_rise_kpa", "suction_kpa", "discharge_kpa")


class Shared(NamedTuple):
    """`duties` are by tag. `remark` says why the main's readings are not used in them."""

    duties: dict[str, DutyRecord]
    remark: str = ""


def _with_pressures(duty: DutyRecord, main: DutyRecord) -> DutyRecord:
    """A duty point with the main's pressures, where it has no gauges of its own."""
    if duty.head_m is not None or duty.pressure_rise_kpa is not None:
        return duty
    blank = (name for name in _PRESSURES if getattr(duty, name) is None)
    return replace(duty, **{name: getattr(main, name) for name in blank})


def _flow_on_its_curve(pump: PumpRecord, duty: DutyRecord) -> float | None:
    notes = Notes(SI)
    installation = installation_of(pump, notes)
    curve, head_m = installation.curve, duty_head_m(installation, duty, "", notes)
    if curve is None or head_m is None or (pump.has_vfd and duty.speed_pct is None):
        return None
    speed = (duty.speed_pct or 100) / 100
    flow = root(lambda q: speed**2 * curve.head(q) - head_m, curve.least_flow, curve.most_flow)
    return flow and flow * speed


def share_main(
    pumps: Mapping[str, PumpRecord], duties: Mapping[str, DutyRecord], main: DutyRecord
) -> Shared:
    """Shares the main's flow among one line-up's pumps, as their curves do at the main's head."""
    at_main = {tag: _with_pressures(duty, main) for tag, duty in duties.items()}
    # A throttling valve may lie between a pump and the main's gauge. Only the curves can tell.
    own = {tag: (duties if pumps[tag].control == "throttle" else at_main)[tag] for tag in duties}
    unknown = [tag for tag, duty in own.items() if duty.flow_m3h is None]
    left = (main.flow_m3h or 0) - sum(duty.flow_m3h or 0 for duty in own.values())
    if not unknown or left <= 0:
        return Shared(own)
    if len(unknown) == 1:
        return Shared(own | {unknown[0]: replace(own[unknown[0]], flow_m3h=left)})
    flows = {tag: _flow_on_its_curve(pumps[tag], at_main[tag]) or 0 for tag in unknown}
    if not all(flows.values()):
        return Shared(
            own,
            f"{main.label}: the main's flow is not shared out. That takes both of its pressures, "
            "a maker's curve that reaches this head for each pump, and the speed of each VFD.",
        )
    share = left / sum(flows.values())
    if abs(share - 1) > MOST_FLOW_GAP:
        return Shared(
            dict(duties),
            f"{main.label}: the main's meter shows {share:.0%} of the flow that the curves give "
            "at its head, so neither is used. A pump may be worn or throttled, or an instrument "
            "may be wrong. Test each pump alone.",
        )
    split = {tag: replace(at_main[tag], flow_m3h=flow * share) for tag, flow in flows.items()}
    return Shared(own | split)
