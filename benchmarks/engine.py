"""Work that needs no database, timed in this process."""

import statistics
from collections.abc import Iterator
from functools import partial
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.figures import Figure, duration, median_s, once_s
from benchmarks.fleet import fictional_fleet
from benchmarks.groups import write_stations
from pumps.engine.assess import assess
from pumps.engine.assessment.chain import run_chain
from pumps.engine.assessment.notes import Notes
from pumps.engine.economics import planner
from pumps.engine.groups.operator_table import operator_table
from pumps.engine.inputs.records import (
    DutyRecord,
    MotorRecord,
    PumpRecord,
)
from pumps.engine.inputs.units import Display
from pumps.library import read_file

_MEASURED = PumpRecord(
    "P-1",
    motor=MotorRecord(rated_kw=37, efficiency_pct=93, rpm=1780),
    duty_points=(DutyRecord(hours=4000, flow_m3h=200, head_m=35, measured_kw=30),),
)
_PUMPS = 2000


def engine_figures() -> Iterator[Figure]:
    display, fleet = Display("us"), list(fictional_fleet(_PUMPS))

    def chains() -> None:
        for _ in range(_PUMPS):
            run_chain(_MEASURED, Notes(display))

    def assessments() -> None:
        for pump in fleet:
            assess(pump)

    chain_s, whole_s = median_s(chains) / _PUMPS, median_s(assessments) / _PUMPS
    yield Figure("Power chain, one measured duty point", duration(chain_s), "47 µs")
    yield Figure("Whole assessment, mean per pump", duration(whole_s), "1 ms")

    options = [
        planner.Option(pump.tag, option.cost, option.npv)
        for pump in fleet
        for option in assess(pump).options
        if option.cost is not None and option.npv is not None
    ]
    slowest = max(
        median_s(partial(planner.choose, options, budget), 3) for budget in (5e4, 5e5, 5e6)
    )
    yield Figure("Budget plan, 2,000 pumps, slowest of three budgets", duration(slowest))
    yield from _group_figures()


def _first_times_s(size: int, duty_type: str, price: float) -> tuple[float, float]:
    """To assess a group, and then to make its table. A new price keeps both out of the caches."""
    with TemporaryDirectory() as name:
        write_stations(folder := Path(name), duty_type, size)
        parts = {part: folder / f"{part}.csv" for part in ("curves", "groups")}
        [pump, *_] = read_file(folder / "pumps.csv", **parts, tariff=price).pumps
    assert pump.in_group is not None
    return once_s(partial(assess, pump)), once_s(partial(operator_table, pump.in_group))


def _group_figures() -> Iterator[Figure]:
    for size, duty_type in product((8, 12), ("volume", "flow")):
        runs = [_first_times_s(size, duty_type, price) for price in (0.1, 0.11, 0.12)]
        assess_s, table_s = map(statistics.median, zip(*runs, strict=True))
        group = f"{size} unlike pumps with 10 {duty_type} duties"
        yield Figure(f"Assessing {group}", duration(assess_s), "500 ms" if size == 8 else "")
        yield Figure(f"The operator's table of {group}", duration(table_s))
