"""A fictional station of three unlike fixed-speed pumps, and two weeks of its main's flow."""

from datetime import datetime, timedelta

from pumps.engine.inputs.records import CurvePoint, GroupDuty, GroupRecord, MotorRecord, PumpRecord
from pumps.engine.inputs.units import KW_PER_HP

GPM, FT = 0.2271247, 0.3048
# The motor's hp, and then gpm, ft and % on the maker's curve.
_PUMPS = {
    "HL-1": (60, [(0, 200, 0), (400, 193, 52), (800, 172, 77),
                  (1000, 155, 80), (1200, 132, 78), (1500, 88, 64)]),
    "HL-2": (100, [(0, 210, 0), (600, 204, 50), (1200, 186, 77),
                  (1600, 166, 83), (2000, 138, 81), (2400, 100, 70)]),
    "HL-3": (30, [(0, 190, 0), (200, 184, 45), (400, 168, 66),
                  (550, 148, 70), (700, 120, 66), (850, 84, 54)]),
}  # fmt: skip
# Hours a day at each flow in gpm.
DAY = {600: 6, 1500: 8, 2300: 7, 3300: 3}


def pumps(**more):
    return [
        PumpRecord(
            tag,
            group="Main",
            motor=MotorRecord(rated_kw=hp * KW_PER_HP, efficiency_pct=94, rpm=1780),
            curve=tuple(CurvePoint(flow * GPM, head * FT, pct) for flow, head, pct in points),
            **{"application": "booster", **more},
        )
        for tag, (hp, points) in _PUMPS.items()
    ]


def main(*, with_flows=True, **more):
    duties = tuple(GroupDuty(f"{gpm} gpm", 365 * hours, gpm * GPM) for gpm, hours in DAY.items())
    return GroupRecord(
        "Main",
        static_head_m=100 * FT,
        system_flow_m3h=3300 * GPM,
        system_head_m=140 * FT,
        duty_points=duties if with_flows else (),
        **more,
    )


def flow_log(days=14, header="Time,Station flow (gpm)"):
    flows = [gpm for gpm, hours in DAY.items() for _ in range(hours)] * days
    start = datetime(2026, 10, 5)
    return "\n".join([header, *(f"{start + timedelta(hours=n)},{q}" for n, q in enumerate(flows))])
