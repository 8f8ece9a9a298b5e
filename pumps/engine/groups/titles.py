"""Says what a group's best line-ups come to, as plainly as they allow."""

from pumps.engine.groups.safety import Changes, lowers_flow
from pumps.engine.groups.station import Station
from pumps.engine.groups.today import Today
from pumps.engine.inputs.service import has_three_way_valves

# With more duties than this to name, the operator's table says it better.
_MOST_NAMED = 2


def _stops(station: Station, today: Today, changes: Changes) -> str:
    """The title of stopping some pumps; blank if anything else changes too."""
    stopped = {}
    for duty, improved in changes:
        before, after = set(improved.today.tags), set(improved.best.tags)
        if not after < before or len(improved.spells) > 1:
            return ""
        *others, last = sorted(before - after)
        stopped[duty.label] = f"{', '.join(others)} and {last}" if others else last
    if len(changes) == len(today.duties) and len(set(stopped.values())) == 1:
        # Where the flow follows a demand, its peak may lie beyond the duties that are known.
        is_steady = station.control == "bypass" or all(p.control == "on_off" for p in station.pumps)
        return f"stop {stopped.popitem()[1]}" + ("" if is_steady else ", except at higher flows")
    if len(stopped) > _MOST_NAMED or not all(stopped):
        return ""
    return "; ".join(f"stop {tags} at the “{label}” flow" for label, tags in stopped.items())


def at_the_bypass(station: Station, changes: Changes) -> str:
    """The end of a title. Left open, a bypass would drive the other pumps out on their curves."""
    if station.control != "bypass" or not lowers_flow(changes):
        return ""
    if any(map(has_three_way_valves, station.pumps)):
        return "; change to two-way valves"
    return "; close the bypass as far as the need allows"


def staging_title(station: Station, today: Today, changes: Changes) -> str:
    if station.moves_a_volume:
        return "move the volume with the pumps that use least"
    return _stops(station, today, changes) or "run the best pumps for each flow"
