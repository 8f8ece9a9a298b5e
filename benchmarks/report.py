"""Times a full report with a sheet for each pump: python -m benchmarks.report [PUMPS] [OUT.pdf]"""

import random
import sys
import time
from pathlib import Path

from pumps.engine.assess import assess
from pumps.engine.fleet import rank
from pumps.engine.records import CurvePoint, DutyRecord, MotorRecord, PumpRecord, SiteRecord
from pumps.engine.sizing import ladder_size
from pumps.reports.audit import render_audit

SITE = SiteRecord("Fictional works", "us", "USD", 0.12, 8, co2e_kg_per_kwh=0.37)
# Flow, head and efficiency, as shares of those at best efficiency.
CURVE = ((0, 1.3, 0), (0.4, 1.25, 0.66), (0.7, 1.15, 0.91), (1, 1, 1), (1.3, 0.76, 0.9))


def fictional_pump(number: int) -> PumpRecord:
    """Heavier than most real ones: two duty points, several measures, and every other a curve."""
    draw = random.Random(number)
    flow, head, efficiency = draw.uniform(40, 600), draw.uniform(15, 70), draw.uniform(55, 80)
    brake_kw = flow * head * 9.81 / 36 / efficiency
    size = ladder_size(brake_kw * 1.15, "us")
    curve = tuple(CurvePoint(flow * q, head * h, efficiency * e) for q, h, e in CURVE)
    return PumpRecord(
        f"P-{number + 1:03}",
        SITE,
        name="Transfer pump",
        drive=draw.choice(["direct", "v_belt"]),
        static_head_m=head * draw.uniform(0.1, 0.7),
        motor=MotorRecord(rated_kw=size.kw if size else None, efficiency_pct=91, rpm=1770),
        duty_points=(
            DutyRecord("Day", 3000, flow, head, measured_kw=brake_kw / 0.88),
            DutyRecord("Night", 2500, flow * 0.6, head * 1.19, None, efficiency * 0.84),
        ),
        curve=curve if number % 2 else (),
    )


def main() -> None:
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    records = [fictional_pump(number) for number in range(count)]
    clock, processor = time.perf_counter(), time.process_time()
    report = render_audit(rank(map(assess, records)))
    clock, processor = time.perf_counter() - clock, time.process_time() - processor
    size = len(report.pdf) / 1e6
    print(f"{count} pumps with sheets: {clock:.1f} s ({processor:.1f} s of CPU), {size:.1f} MB")
    if len(sys.argv) > 2:
        Path(sys.argv[2]).write_bytes(report.pdf)


if __name__ == "__main__":
    main()
