"""Handles a pump's figure, such as its speed, that differs between its rows in a test report."""

from collections.abc import Callable, Mapping

from pumps.files.errors import Notices, quoted
from pumps.files.fleet.drafts import PumpDraft

# An induction motor's slip moves its speed by less than this between no load and full load.
_MOST_SLIP = 0.05

ByRow = Mapping[int, float]


def _static_head(pump: PumpDraft, by_row: ByRow) -> str:
    for row, duty in pump.duties:
        duty.setdefault("duty_static_head_m", by_row[row])
    return ""


def _volts(pump: PumpDraft, by_row: ByRow) -> str:
    del pump.motor["volts"]
    for row, duty in pump.duties:
        duty.setdefault("measured_volts", by_row[row])
    return "they are read as measured volts"


def _amps(pump: PumpDraft, by_row: ByRow) -> str:
    del pump.motor["amps"]
    return "it is no nameplate's, and is read as unknown"


def _motor_efficiency(pump: PumpDraft, by_row: ByRow) -> str:
    pump.motor["efficiency_pct"] = max(by_row.values())
    return "the highest is taken as the motor's at full load"


def _speeds(pump: PumpDraft, by_row: ByRow) -> tuple[float, str]:
    fastest, slowest = max(by_row.values()), min(by_row.values())
    if slowest > (1 - _MOST_SLIP) * fastest:
        return slowest, "the lowest is taken as the speed at full load"
    pump.values.setdefault("vfd", True)
    for row, duty in pump.duties:
        duty.setdefault("speed_pct", 100 * by_row[row] / fastest)
    return fastest, "the highest is taken as full speed, behind a VFD"


def _pump_speed(pump: PumpDraft, by_row: ByRow) -> str:
    pump.values["pump_speed_rpm"], remark = _speeds(pump, by_row)
    return remark


def _motor_speed(pump: PumpDraft, by_row: ByRow) -> str:
    pump.motor["rpm"], remark = _speeds(pump, by_row)
    return remark


# By part and attribute. Each puts the figures where they belong, and says how, if that is news.
VARYING: dict[tuple[str, str], Callable[[PumpDraft, ByRow], str]] = {
    ("pump", "static_head_m"): _static_head,
    ("pump", "pump_speed_rpm"): _pump_speed,
    ("motor", "rpm"): _motor_speed,
    ("motor", "volts"): _volts,
    ("motor", "amps"): _amps,
    ("motor", "efficiency_pct"): _motor_efficiency,
}


def spread(
    pump: PumpDraft, place: tuple[str, str], differing: ByRow, column: str, notices: Notices
) -> None:
    """Resolves one such figure. `differing` has, by row, the values unlike the first row's."""
    first = (pump.motor if place[0] == "motor" else pump.values)[place[1]]
    by_row = {row: differing.get(row, first) for row in pump.rows}
    if remark := VARYING[place](pump, by_row):
        notices.add(f"Column {quoted(column)} varies within a pump: {remark}", min(differing))
