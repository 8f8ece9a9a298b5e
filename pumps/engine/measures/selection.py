"""The joint result of the measures that someone has ticked."""

from collections.abc import Sequence
from typing import NamedTuple

from pumps.engine.assessment.measure_results import Measure
from pumps.engine.assessment.results import PumpAssessment
from pumps.engine.measures.search import conflict


class Selection(NamedTuple):
    keys: tuple[str, ...]
    measure: Measure | None
    note: str = ""


def select(pump: PumpAssessment, ticked: Sequence[str] | None) -> Selection:
    """The set of the ticked measures. With None for `ticked`, the firm set that saves most."""
    if ticked is None:
        best = pump.own_firm_best
        return Selection(best.keys if best else (), best)
    titles = {measure.keys[0]: measure.title for measure in pump.measures}
    keys = tuple(key for key in titles if key in ticked)
    if clashing := conflict(pump.record, keys):
        names = " and ".join(f"“{titles[key]}”" for key in clashing)
        return Selection(keys, None, f"{names} exclude each other. Tick one of them.")
    subsets = (option for option in pump.options if set(option.keys) <= set(keys))
    measure = max(subsets, key=lambda option: (len(option.keys), option.savings_kwh), default=None)
    idle = [key for key in keys if measure is not None and key not in measure.keys]
    if not idle:
        return Selection(keys, measure)
    names = " and ".join(f"“{titles[key]}”" for key in idle)
    return Selection(keys, measure, f"Beside the others, {names} adds nothing and is left out.")
