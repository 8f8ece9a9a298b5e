"""A log of a group's pumps as duty points that run together. Loads numpy."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pumps.engine.assessment.head import duty_head_m
from pumps.engine.assessment.installation import installation_of
from pumps.engine.assessment.notes import Notes
from pumps.engine.groups.held_out import held_out_pct
from pumps.engine.inputs.fields import SI
from pumps.engine.inputs.records import DutyRecord, PumpGroup, PumpRecord
from pumps.engine.inputs.validation import MOST_DUTY_POINTS
from pumps.engine.physics.numerics import root
from pumps.engine.tracking.logged_duties import with_profile
from pumps.engine.tracking.profile import (
    RUNNING,
    LoggedRows,
    Profile,
    Readings,
    duty_point,
    equal_bands,
    known_hours,
)
from pumps.engine.tracking.readings import DAY
from pumps.engine.tracking.traces import Array

# With fewer days, each half would be only a day or two.
LEAST_DAYS = 6
_MOST_BANDS = 4
_NARROWEST_BAND = 0.1
# A pump's own times must cover this share of the others', or they were not logged together.
_LEAST_OVERLAP = 0.8
_FITTING_ROUNDS = 60
# Below the gap that counts as wear, so that a split of the flow never makes a pump look worn.
MOST_FLOW_GAP = 0.08
_PRESSURES = ("head_m", "pressure_rise_kpa", "suction_kpa", "discharge_kpa")


class StationLog(NamedTuple):
    """`profiles` are by tag. `held_out_pct` is 0 where the saving could not be tried."""

    profiles: dict[str, Profile]
    held_out_pct: float
    remarks: tuple[str, ...] = ()


def _on_one_clock(profiles: Mapping[str, Profile]) -> dict[str, LoggedRows] | None:
    """Each pump's rows as of the times of the one logged most often, where all have a reading."""
    logged = {tag: profile.rows for tag, profile in profiles.items() if profile.rows}
    clock = max(logged.values(), key=lambda rows: len(rows.seconds))
    if all(
        np.array_equal(rows.seconds, clock.seconds) and np.array_equal(rows.hours, clock.hours)
        for rows in logged.values()
    ):
        return logged
    latest, is_known = {}, np.ones(len(clock.seconds), bool)
    for tag, rows in logged.items():
        latest[tag] = np.searchsorted(rows.seconds, clock.seconds, side="right") - 1
        age = clock.seconds - rows.seconds[latest[tag]]
        is_known &= (latest[tag] >= 0) & (age < 3600 * rows.hours[latest[tag]])
    hours = clock.hours[is_known]
    if hours.sum() < _LEAST_OVERLAP * max(profile.logged_hours for profile in profiles.values()):
        return None
    return {
        tag: LoggedRows(
            seconds=clock.seconds[is_known],
            hours=hours,
            readings={
                name: values[latest[tag][is_known]] for name, values in rows.readings.items()
            },
            running=rows.running[latest[tag][is_known]],
        )
        for tag, rows in logged.items()
    }


def _as_of(clock: LoggedRows, seconds: Array, readings: Readings) -> Readings:
    """The main's readings at the clock's times. One from before a row is not held into it."""
    found = {}
    for name, values in readings.items():
        known = np.flatnonzero(~np.isnan(values))
        known = known[np.argsort(seconds[known], kind="stable")]
        if len(known):
            after = known[np.searchsorted(seconds[known], clock.seconds).clip(max=len(known) - 1)]
            wait = seconds[after] - clock.seconds
            found[name] = np.where((wait >= 0) & (wait < 3600 * clock.hours), values[after], np.nan)
    return found


def _scales_to_known_hours(
    logged_hours: Mapping[int, float], known: Mapping[int, float]
) -> dict[int, float]:
    """For each line-up, what turns its logged hours into a year's that keep each pump's own.

    A line-up has a bit for each pump that runs, and `known` is by that bit. This is iterative
    proportional fitting. Where no hours of these line-ups fit, each pump keeps its own all the
    same, and they are then not known to run together.

    >>> scales = _scales_to_known_hours({0b01: 3, 0b11: 1}, {0b01: 6000, 0b10: 2000})
    >>> round(3 * scales[0b01]), round(scales[0b11])
    (4000, 2000)
    """
    scales = dict.fromkeys(logged_hours, 1.0)
    for _ in range(_FITTING_ROUNDS):
        for bit, hours in known.items():
            own = [code for code in scales if code & bit]
            total = sum(scales[code] * logged_hours[code] for code in own)
            scales |= {code: scales[code] * hours / total for code in own}
    totals = {bit: sum(scales[c] * logged_hours[c] for c in scales if c & bit) for bit in known}
    fits = all(
        math.isclose(total, known[bit], rel_tol=0.02) for bit, total in totals.items() if total
    )
    return scales if fits else dict.fromkeys(logged_hours, 1.0)


def _shared_duties(
    group: PumpGroup,
    profiles: Mapping[str, Profile],
    pumps: Mapping[str, LoggedRows],
    main: Readings,
    chosen: NDArray[np.bool_],
) -> StationLog:
    """A duty for each line-up and band of load in the chosen rows, labelled for its pumps."""
    records, remarks = {pump.tag: pump for pump in group.pumps}, []
    tags, hours = list(pumps), next(iter(pumps.values())).hours
    line_up = sum(pumps[tag].running.astype(int) << place for place, tag in enumerate(tags))
    load = sum(
        np.nan_to_num(pumps[tag].readings[profiles[tag].signal]) * pumps[tag].running
        for tag in tags
    )
    if "flow_m3h" in main and not np.isnan(main["flow_m3h"]).any():
        # A fixed-speed pump's power hardly changes with its flow, so the flow tells more.
        load = main["flow_m3h"]
    codes = [int(code) for code in np.unique(np.where(chosen, line_up, 0)) if code]
    scales = dict.fromkeys(codes, profiles[tags[0]].season_hours / hours[chosen].sum())
    most_bands = max(min(_MOST_BANDS, MOST_DUTY_POINTS // max(len(codes), 1)), 1)
    if not all(profile.tells_hours for profile in profiles.values()):
        known = {1 << place: known_hours(records[tag]) for place, tag in enumerate(tags)}
        scales = _scales_to_known_hours(
            {code: float(hours[chosen & (line_up == code)].sum()) for code in codes},
            {bit: each for bit, each in known.items() if each},
        )
        if any(code & bit and each is None for code in codes for bit, each in known.items()):
            most_bands = 1
    duties: dict[str, list[DutyRecord]] = {tag: [] for tag in tags}
    for code in codes:
        running = [tag for place, tag in enumerate(tags) if code >> place & 1]
        scale = scales[code]
        its_rows = np.flatnonzero(chosen & (line_up == code))
        bands = equal_bands(np.asarray(load), its_rows, most_bands, _NARROWEST_BAND, outliers_pct=1)
        for number, rows in enumerate(bands, 1):
            label = " + ".join(running)[:190] + (f" ({number})" if len(bands) > 1 else "")
            own = {
                tag: duty_point(pumps[tag].readings, rows, hours, scale, label) for tag in running
            }
            shared = share_main(records, own, duty_point(main, rows, hours, scale, label))
            remarks += [shared.remark] * bool(shared.remark)
            for tag, duty in shared.duties.items():
                duties[tag].append(duty)
    return StationLog(
        profiles={tag: replace(profiles[tag], duty_points=tuple(duties[tag])) for tag in tags},
        held_out_pct=0.0,
        remarks=tuple(remarks),
    )


def _as_logged(group: PumpGroup, profiles: Mapping[str, Profile]) -> PumpGroup:
    pumps = (
        with_profile(pump, profiles[pump.tag]) if pump.tag in profiles else pump
        for pump in group.pumps
    )
    return PumpGroup(record=replace(group.record, held_out_pct=None), pumps=tuple(pumps))


def station_log(
    group: PumpGroup,
    profiles: Mapping[str, Profile],
    main: tuple[Array, Readings] | None = None,
) -> StationLog | None:
    """The group's log. None unless all pumps but standbys were logged over the same time.

    `main` holds the times and the readings of the main that they share.
    """
    own = {pump.tag: profiles[pump.tag] for pump in group.pumps if pump.tag in profiles}
    is_whole = all(pump.tag in own or pump.is_standby for pump in group.pumps)
    # On and off alone tell no load, and a run-hour meter does not tell when a pump ran.
    tells_load = all(each.signal != RUNNING and each.rows for each in own.values())
    is_one_length = len({each.tells_hours for each in own.values()}) == 1
    if len(own) < 2 or not (is_whole and tells_load and is_one_length):
        return None
    if (pumps := _on_one_clock(own)) is None:
        return None
    clock = next(iter(pumps.values()))
    duties_of = partial(_shared_duties, group, own, pumps, _as_of(clock, *main) if main else {})
    days = (clock.seconds // DAY).astype(int)
    confirmed_pct = None
    if len(np.unique(days)) >= LEAST_DAYS:
        is_odd = np.searchsorted(np.unique(days), days) % 2 == 1
        halves = (_as_logged(group, duties_of(half).profiles) for half in (~is_odd, is_odd))
        confirmed_pct = held_out_pct(*halves)
    return duties_of(np.ones(len(days), bool))._replace(held_out_pct=confirmed_pct or 0.0)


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
