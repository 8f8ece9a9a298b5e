"""A figure for each kind of measure, held in one field as text such as "vfd 12; belt 5"."""

import re
from functools import lru_cache

from pumps.engine.inputs.measure_kinds import KINDS

_ENTRY = re.compile(r"([a-z]+)\s*[:=\s]\s*([+-]?\d+(?:\.\d+)?)", re.ASCII)


@lru_cache(maxsize=1024)
def figures_by_kind(text: str) -> dict[str, float]:
    """Parses text such as "vfd 12; belt 5". Raises ValueError, which says what is wrong.

    >>> figures_by_kind("VFD 200; overhaul: -50")
    {'vfd': 200.0, 'overhaul': -50.0}
    """
    figures: dict[str, float] = {}
    for entry in filter(None, map(str.strip, re.split(r";|,(?=\s*[a-z])", text.lower()))):
        if not (found := _ENTRY.fullmatch(entry.replace("−", "-"))):
            raise ValueError(f"“{entry[:30]}” is not a kind and a plain number, such as “vfd 12”")
        if found[1] not in KINDS:
            raise ValueError(f"“{found[1][:30]}” is not one of {', '.join(KINDS)}")
        if found[1] in figures:
            raise ValueError(f"“{found[1]}” is given twice")
        figures[found[1]] = float(found[2])
    return figures
