"""Which of a group's pumps could take a VFD, and what each would be with one."""

from collections.abc import Collection, Iterator

from pumps.engine.groups.parallel_pump import ParallelPump
from pumps.engine.groups.station import Station
from pumps.engine.inputs.measure_kinds import Changes
from pumps.engine.inputs.pump_kinds import kind_of_pump
from pumps.engine.inputs.records import PumpRecord
from pumps.engine.measures.case import Case, case_today, motor_size_kw


def takes_a_vfd(pump: PumpRecord) -> bool:
    is_barred = pump.struck_because("vfd") or Changes.DRIVE in kind_of_pump(pump).cannot_change
    return not (
        pump.has_vfd or pump.is_standby or is_barred or (pump.motor and pump.motor.phases == 1)
    )


def drive_choices(station: Station) -> Iterator[tuple[str, ...]]:
    """The sets of pumps to try a VFD on: one pump of each kind, and then all of them."""
    fixed = [
        station.fitted[pump.tag].pump
        for pump in station.pumps
        if takes_a_vfd(pump) and pump.tag in station.fitted
    ]
    yield from ((pump.tag,) for pump in {pump.likeness: pump for pump in reversed(fixed)}.values())
    if len(fixed) > 1:
        yield tuple(pump.tag for pump in fixed)


def sized_case(station: Station, tag: str) -> Case:
    """The pump as its VFD is sized: with no motor size, for the end of its curve."""
    case, pump = case_today(station.chains[tag]), station.fitted[tag].pump
    duty = case.duty_points[0]._replace(
        brake_kw=pump.at_speed(pump.flows[-1], 1).brake_kw, speed_pct=100.0
    )
    return case._replace(duty_points=(duty,))


def _with_new_drive(station: Station, pump: ParallelPump) -> ParallelPump:
    if pump.tag not in station.with_new_drive:
        chain = station.chains[pump.tag]
        size_kw = motor_size_kw(chain, sized_case(station, pump.tag))
        least_speed = kind_of_pump(chain.pump).least_speed
        station.with_new_drive[pump.tag] = pump.with_vfd(size_kw, least_speed)
    return station.with_new_drive[pump.tag]


def with_drives_on(station: Station, tags: Collection[str]) -> list[ParallelPump]:
    """The pumps that a line-up may use, once these have a VFD."""
    return [_with_new_drive(station, p) if p.tag in tags else p for p in station.available]
