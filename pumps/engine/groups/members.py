"""Each pump's record as it runs in its group, so that its own assessment uses the group's head."""

from dataclasses import replace

from pumps.engine.groups.capacity import Capacity
from pumps.engine.groups.station import Station
from pumps.engine.groups.today import Duty, Run, Today, needed_head_m
from pumps.engine.inputs.records import DutyRecord, OnMain, PumpRecord

# A power chain takes no efficiency of 1% or less from a curve.
_TRICKLE_EFFICIENCY_PCT = 1.01


def _load_is_solved(run: Run) -> bool:
    return run.is_solved and run.record.measured_kw is None and run.record.measured_amps is None


def _solved_record(station: Station, run: Run) -> DutyRecord:
    """A duty point with its solved flow, unless it has a power reading.

    Together they would pass for a measured efficiency.
    """
    record = replace(run.record, hours=run.hours)
    if not _load_is_solved(run):
        return record
    fitted, efficiency = station.fitted[run.tag], record.pump_efficiency_pct
    if efficiency is None and run.flow_m3h and not (fitted.is_as_made or fitted.is_estimated):
        efficiency = fitted.pump.efficiency_pct(run.flow_m3h, run.speed)
    is_known = record.speed_pct is not None or run.index is None or run.speed != 1
    return replace(
        record,
        flow_m3h=run.flow_m3h,
        head_m=run.head_m if run.flow_m3h else None,
        speed_pct=100 * run.speed if is_known else None,
        pump_efficiency_pct=efficiency,
    )


def _on_main(station: Station, today: Today, duty: Duty, run: Run) -> OnMain:
    needed_m, header_m = needed_head_m(station, today, duty), duty.head_m
    shut_off_brake_kw = None
    if run.is_solved:
        pump, flow = station.fitted[run.tag].pump, run.flow_m3h or 0
        if not flow or pump.efficiency_pct(flow, run.speed) <= _TRICKLE_EFFICIENCY_PCT:
            shut_off_brake_kw = pump.at_speed(flow, run.speed).brake_kw
    return OnMain(
        excess_head_m=header_m - needed_m if header_m and needed_m else 0.0,
        is_inferred=today.system_is_inferred and not station.control,
        is_assumed=duty.is_assumed and (run.is_solved or len(duty.runs) > 1),
        shut_off_brake_kw=shut_off_brake_kw,
        is_solved=_load_is_solved(run),
    )


def as_run(
    station: Station, today: Today, capacity: Capacity | None, pump: PumpRecord
) -> PumpRecord:
    """The pump's record with its typed duty points, followed by those that the group assumes."""
    if pump.tag not in station.chains:
        return pump
    chain, group = station.chains[pump.tag], station.group.record
    runs = [(duty, run) for duty in today.duties for run in duty.runs if run.tag == pump.tag]
    duties = list(chain.duties) if pump.duty_points else []
    if today.has_total_flows:
        duties = [replace(duty, hours=0.0) for duty in duties]
    on_main = [OnMain(is_assumed=bool(today.unclear)) for _ in duties]
    for duty, run in runs:
        if run.index is None or run.index >= len(duties):
            duties.append(_solved_record(station, run))
            on_main.append(_on_main(station, today, duty, run))
        else:
            duties[run.index] = _solved_record(station, run)
            on_main[run.index] = _on_main(station, today, duty, run)
    if today.has_total_flows or any(run.is_solved for _, run in runs):
        idle = (DutyRecord(hours=0.0),)
        pump = replace(pump, duty_points=tuple(duties) or idle, flow_profile="")
    if group.duty_type and not pump.duty_type:
        pump = replace(pump, duty_type=group.duty_type)
    # A pump that runs by itself must meet the whole of the group's peak.
    peak = max(filter(None, (group.peak_flow_m3h, pump.peak_flow_m3h)), default=None)
    if len(station.pumps) == 1:
        pump = replace(pump, peak_flow_m3h=peak)
        system = station.typed_system
        point = (
            {"system_flow_m3h": system.flow_m3h, "system_head_m": system.head_m} if system else {}
        )
        pump = replace(pump, static_head_m=station.static_head_m, **point)  # type: ignore[arg-type]
        return replace(pump, on_main=tuple(each._replace(excess_head_m=None) for each in on_main))
    # Where the pumps are not known to share a duty, each is judged against its own system.
    is_alone = (
        today.system is None
        and not today.unclear
        and all(len(duty.runs) == 1 for duty in today.duties)
    )
    if is_alone:
        return replace(pump, peak_flow_m3h=peak)
    share = capacity.shares.get(pump.tag) if capacity else None
    return replace(pump, on_main=tuple(on_main), share_of_peak=share)
