"""Fictional groups on parabolic curves, which can be worked by hand."""

from pumps.engine.assess import assess
from pumps.engine.inputs.groups import joined
from pumps.engine.inputs.records import CurvePoint, GroupDuty, GroupRecord, PumpRecord
from tests.engine.measures.installations import SI, iec


def parabola(flow=100.0, head=30.0, efficiency=80.0):
    """H = head × (4 − r²) ÷ 3 and η = efficiency × (2r − r²), up to r = 1.6."""
    shares = [step / 10 for step in range(17)]
    return tuple(
        CurvePoint(flow * r, head * (4 - r * r) / 3, efficiency * r * (2 - r)) for r in shares
    )


def member(tag, *duties, **more):
    more = {"curve": parabola(), "motor": iec(None, 100), "vfd_efficiency_pct": 100, **more}
    return PumpRecord(tag, site=SI, group="Main", duty_points=duties, **more)


def main(*flows, static=10, through=(200, 30), **more):
    duties = tuple(GroupDuty(f"d{number}", 2000, flow) for number, flow in enumerate(flows, 1))
    point = dict(zip(("system_flow_m3h", "system_head_m"), through or (), strict=False))
    return GroupRecord("Main", static_head_m=static, duty_points=duties, **point, **more)


def assessed(record, *pumps):
    return [assess(pump) for pump in joined(pumps, {(pumps[0].site.name, "Main"): record})]


def group_of(record, *pumps):
    return assessed(record, *pumps)[0].group
