"""Compares a file's pumps with stored ones, to recognise a pump under another name."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from pumps.engine.inputs.fields import PUMP
from pumps.engine.inputs.records import PumpRecord
from pumps.files.fleet.drafts import Memory, PumpDraft

# By part and field. Of the duty points, only the first counts.
Figures = dict[tuple[str, str], Any]

# The share of their figures that two pumps have in common, to be taken for one.
ALIKE = 0.6
# Rows are compared with each stored pump up to this many pairs. Past it, they must be equal.
_MOST_PAIRS = 250_000
_SERIAL = "pump", "serial"
# Too many pumps share these for them to tell any apart.
_COMMON = {"tag", "status", "vfd", "role", "application", "energy_source", "size_unit", "fluid"}


def figures_in(memory: Memory) -> Figures:
    duty = next((values for place, values in memory.items() if place.startswith("duty ")), {})
    parts = {"pump": memory.get("pump", {}), "motor": memory.get("motor", {}), "duty": duty}
    return {
        (part, name): float(f"{value:.8g}") if isinstance(value, float) else value
        for part, values in parts.items()
        for name, value in values.items()
        if value not in (None, "") and name not in _COMMON
    }


def figures_of(pump: PumpRecord | PumpDraft) -> Figures:
    if isinstance(pump, PumpDraft):
        own, motor, duties = pump.values, pump.motor, [values for _, values in pump.duties[:1]]
    else:
        own = {name: getattr(pump, name) for name in PUMP}
        motor = asdict(pump.motor) if pump.motor else {}
        duties = [asdict(duty) for duty in pump.duty_points[:1]]
    return figures_in({"pump": own, "motor": motor, "duty 1": next(iter(duties), {})})


def _share(own: Figures, versions: Sequence[Figures], fewest: int = 1) -> float | None:
    known = {key: [each[key] for each in versions if key in each] for key in own}
    if known.get(_SERIAL):
        return float(own[_SERIAL] in known[_SERIAL])
    agree = [own[key] in values for key, values in known.items() if values]
    return sum(agree) / len(agree) if len(agree) >= max(fewest, 1) else None


def likeness(pump: PumpDraft, versions: Sequence[Figures]) -> float | None:
    """The share of its figures that agree with any version of a stored pump's. None if it has none.

    Serial numbers decide it by themselves.
    """
    return _share(figures_of(pump), versions)


def paired(
    pumps: Sequence[PumpDraft], stored: Mapping[int, Sequence[Figures]]
) -> list[tuple[PumpDraft, int]]:
    """Pairs pumps with the ids of those that they are most like. Twins are paired in order."""
    figures, scored = list(map(figures_of, pumps)), []
    equal = defaultdict(list)
    for pk, versions in reversed(list(stored.items())):
        equal[frozenset(versions[-1].items())].append(pk)
    for index, own in enumerate(figures):
        if own and (twins := equal[frozenset(own.items())]):
            scored.append((-2.0, index, twins.pop()))
        elif len(pumps) * len(stored) <= _MOST_PAIRS:
            shares = ((pk, _share(own, each, min(len(own), 2))) for pk, each in stored.items())
            scored += [(-share, index, pk) for pk, share in shares if share and share >= ALIKE]
    pairs: dict[int, int] = {}
    taken = set()
    for _, index, pk in sorted(scored):
        if index not in pairs and pk not in taken:
            pairs[index] = pk
            taken.add(pk)
    return [(pumps[index], pk) for index, pk in sorted(pairs.items())]
