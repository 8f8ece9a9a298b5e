"""Asks what a log's gaps mean: a logger may write only while the pump runs, or on a change."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pumps.engine.tracking.profile import (
    GAP_STEPS,
    HELD_HOURS,
    LoggedRows,
    Profile,
    Readings,
    TooFewReadings,
    build_profile,
    is_regular,
    shortest_silence,
)
from pumps.engine.tracking.traces import Array
from pumps.files.logs.vocabulary import SIGNALS
from pumps.files.messages import Message, hint
from pumps.files.options import GAPS, LogOptions
from pumps.files.questions import Question, answers, differ
from pumps.text import counted

# One gap in a steady beat is an outage. It takes this many long ones, or short ones, for a habit.
_FEWEST_GAPS, _FEWEST_SILENCES = 2, 10
_FEWEST_IRREGULAR_STEPS = 10
# A logger that writes on a change may still repeat a row now and then.
_MOST_REPEATS = 0.02
_NEARLY_ALL = 0.9

Log = tuple[Array, Readings]


class _Evidence(NamedTuple):
    """What one pump's rows allow its gaps to mean."""

    silences: int
    may_be_off: bool
    may_be_held: bool
    # Its steps are uneven, or it writes a row for each stop.
    writes_changes: bool


def _has_a_habit(log: Log) -> bool:
    """True if the log has too many gaps for them to be outages."""
    seconds, readings = log
    signal = next((name for name in SIGNALS if name in readings), None)
    if signal is None or HELD_HOURS in readings:  # A register counts through its gaps.
        return False
    steps = np.diff(np.unique(seconds[~np.isnan(readings[signal])]))
    if len(steps) < _FEWEST_GAPS:
        return False
    gaps = (steps > GAP_STEPS * np.median(steps)).sum()
    if not is_regular(steps):
        return bool(gaps and len(steps) >= _FEWEST_IRREGULAR_STEPS)
    return bool(gaps >= _FEWEST_GAPS or (steps > shortest_silence(steps)).sum() >= _FEWEST_SILENCES)


def _evidence(rows: LoggedRows) -> _Evidence:
    steps, is_off = np.diff(rows.seconds), ~rows.running
    is_silent, is_beat = steps > shortest_silence(steps), steps <= 1.5 * np.median(steps)
    logs_standstill = (is_beat & is_off[:-1] & is_off[1:]).sum() > 1
    stops_first = is_silent.any() and is_off[:-1][is_silent].mean() >= _NEARLY_ALL
    changes = [np.diff(np.nan_to_num(values)) != 0 for values in rows.readings.values()]
    repeats = (is_beat & ~np.any(changes, axis=0)).sum()
    return _Evidence(
        silences=int(is_silent.sum()),
        may_be_off=bool(stops_first or not logs_standstill),
        may_be_held=not is_regular(steps) or bool(repeats <= _MOST_REPEATS * is_beat.sum()),
        writes_changes=bool(stops_first) or not is_regular(steps),
    )


def _profiles(logs: Sequence[Log], options: LogOptions, gaps: str) -> list[Profile]:
    profiles = []
    for log in logs:
        try:
            profiles.append(build_profile(*log, gaps=gaps, season_hours=options.season_hours))
        except TooFewReadings:
            continue
    return profiles


def _figures(profile: Profile) -> tuple[float, float]:
    """The year's running hours, and its sum of the reading that tells the load."""
    loads = (
        each.hours * (getattr(each, profile.signal, 1) or 0)
        for each in profile.duty_points
        if each.hours
    )
    return profile.annual_hours, sum(loads)


def _differ(ones: Sequence[Profile], others: Sequence[Profile]) -> bool:
    pairs = zip(map(_figures, ones), map(_figures, others), strict=True)
    return any(any(map(differ, one, other)) for one, other in pairs)


def _totals(profiles: Sequence[Profile]) -> str:
    hours = f"{sum(each.annual_hours for each in profiles):,.0f} hours"
    kwh = [each.annual_kwh for each in profiles if each.annual_kwh is not None]
    return f"{sum(kwh):,.0f} kWh in {hours} a year" if kwh else f"{hours} a year"


def gap_problem(logs: Sequence[Log], options: LogOptions) -> Message | None:
    """Asks what the gaps mean. None if the options or the rows tell, or no figure depends on it."""
    if options.gaps or options.max_gap_minutes or not any(map(_has_a_habit, logs)):
        return None
    missing = _profiles(logs, options, "missing")
    found = [_evidence(each.rows) for each in missing if each.rows]
    if not found:
        return None
    # One logger writes all the pumps: if it logs one at a standstill, it would log each.
    allowed = {
        "off": all(each.may_be_off for each in found),
        "held": any(each.may_be_held for each in found),
    }
    order = ("held", "off") if any(each.writes_changes for each in found) else ("off", "held")
    others = {name: _profiles(logs, options, name) for name in order if allowed[name]}
    if not any(_differ(missing, each) for each in others.values()):
        return None
    silences = max(each.silences for each in found)
    meanings = {"missing": missing, **others}
    if silences > _FEWEST_GAPS:  # So many are likelier a habit than outages.
        meanings["missing"] = meanings.pop("missing")
    totals = {name: _totals(profiles) for name, profiles in meanings.items()}
    text = f"log has {counted(silences, 'gap')}; say what happened in that time"
    labels = {name: f"{GAPS[name]}: {total}" for name, total in totals.items()}
    question = Question(
        code="gaps",
        text=f"The {text}",
        answers=answers("--gaps", labels),
        suggested=next(iter(labels)),
        detail=". ".join(labels.values()),
    )
    outcomes = "; ".join(f"{GAPS[name].lower()} ({total})" for name, total in totals.items())
    return Message("gaps", f"the {text}: {outcomes}", hint("--gaps", *totals)).asking(question)
