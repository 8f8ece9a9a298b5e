"""A seeded, fictional fleet: 1 to 5 duty points a pump, a tenth with curves, on every basis."""

import random
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path

from pumps.engine.inputs.records import CurvePoint, DutyRecord, MotorRecord, PumpRecord, SiteRecord
from pumps.engine.physics.sizing import LADDERS, ladder_size
from pumps.files.export.rows import ExportedPump, FleetLayout, Value
from pumps.files.formats.csv_output import csv_chunks

SITES = tuple(
    SiteRecord(f"Fictional works {number + 1:02}", tariff_per_kwh=0.08 + number / 500)
    for number in range(50)
)
# About 190,000 rows.
MOST_PUMPS_A_SHEET = 60_000
_SERVICES = ("Chilled water", "Booster", "Raw water", "Cooling tower", "Transfer", "Lift station")
# Flow, head and efficiency, as shares of those at best efficiency.
_CURVE = ((0, 1.3, 0), (0.4, 1.25, 0.66), (0.7, 1.15, 0.91), (1, 1, 1), (1.3, 0.76, 0.9))
# What is known of a pump, and how often.
_KNOWN = {"kw": 30, "amps": 10, "efficiency": 35, "duty": 15, "nameplate": 10}


def fictional_pump(number: int) -> PumpRecord:
    draw = random.Random(number)
    flow, head = round(10 * 80 ** draw.random(), 1), round(draw.uniform(10, 70), 1)
    best = round(draw.uniform(0.75, 1) * min(50 + flow / 3, 85), 1)
    size = ladder_size(_brake_kw(flow, head, best) * draw.uniform(1.1, 1.9), "us")
    rated_kw = (size or LADDERS["us"][-1]).kw
    motor = MotorRecord(
        rated_kw=rated_kw,
        efficiency_pct=draw.choice([None, round(draw.uniform(87, 95), 1)]),
        rpm=draw.choice([1770, 1780, 3550]),
        volts=460,
        amps=round(rated_kw * 1.6, 1),
    )
    known = draw.choices(list(_KNOWN), list(_KNOWN.values()))[0]
    count = draw.randint(1, 5)
    duty_points = []
    for place in range(count):
        share = 1 - 0.12 * place
        duty = DutyRecord(f"Duty {place + 1}", round(draw.uniform(500, 8000) / count))
        if known != "nameplate":
            duty = replace(
                duty, flow_m3h=round(flow * share, 1), head_m=round(head * (4 - share**2) / 3, 1)
            )
        duty_points.append(_with_reading(duty, known, best * share * (2 - share), motor))
    curve = tuple(
        CurvePoint(round(flow * q, 2), round(head * h, 2), round(best * e, 1)) for q, h, e in _CURVE
    )
    return PumpRecord(
        f"P-{number + 1:06}",
        site=SITES[number % len(SITES)],
        name=f"{draw.choice(_SERVICES)} {draw.randint(1, 9)}",
        drive=draw.choices(["direct", "v_belt"], [85, 15])[0],
        vfd=known != "amps" and draw.random() < 0.15,
        static_head_m=round(head * draw.uniform(0.1, 0.8), 1) if draw.random() < 0.4 else None,
        motor=motor,
        duty_points=tuple(duty_points),
        curve=curve if number % 10 == 0 else (),
    )


def _brake_kw(flow_m3h: float, head_m: float, efficiency_pct: float) -> float:
    return flow_m3h * head_m * 9.81 / 36 / efficiency_pct


def _with_reading(
    duty: DutyRecord, known: str, efficiency_pct: float, motor: MotorRecord
) -> DutyRecord:
    brake_kw = _brake_kw(duty.flow_m3h or 0, duty.head_m or 0, efficiency_pct)
    if known == "kw":
        return replace(duty, measured_kw=round(brake_kw / 0.88, 2))
    if known == "amps":
        share = (0.15 + 0.85 * (brake_kw / (motor.rated_kw or 1)) ** 2) ** 0.5
        return replace(duty, measured_amps=round((motor.amps or 0) * share, 2), measured_volts=465)
    if known == "efficiency":
        return replace(duty, pump_efficiency_pct=round(efficiency_pct, 1))
    return duty


def fictional_fleet(pumps: int) -> Iterator[PumpRecord]:
    return map(fictional_pump, range(pumps))


def write_fleet(folder: Path, pumps: int, site: SiteRecord | None = None) -> list[Path]:
    """As fleet sheets with their curves, each within the reader's limits. `site` gets them all."""
    layout, paths = FleetLayout("si", with_curves=True), []
    for first in range(0, pumps, MOST_PUMPS_A_SHEET):
        numbers = range(first, min(first + MOST_PUMPS_A_SHEET, pumps))
        paths.append(folder / f"{numbers.start}-{numbers.stop}.csv")
        if not paths[-1].exists():
            records = map(fictional_pump, numbers)
            exported = (ExportedPump(replace(r, site=site or r.site), {}) for r in records)
            rows: Iterator[Sequence[Value]] = chain(
                [layout.header], chain.from_iterable(map(layout.rows, exported))
            )
            with paths[-1].open("wb") as file:
                file.writelines(csv_chunks(rows))
    return paths
