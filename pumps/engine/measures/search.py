"""Finds a pump's measures: alone, in every compatible set, and as someone has ticked them."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache
from importlib import import_module
from itertools import combinations
from typing import NamedTuple

from pumps.engine.assessment import chain as chains
from pumps.engine.assessment.chain import Chain
from pumps.engine.assessment.measure_results import AtFailure, Measure, Skipped
from pumps.engine.assessment.notes import Notes
from pumps.engine.assessment.questions import Doubt, one_of_each
from pumps.engine.assessment.results import PumpAssessment
from pumps.engine.economics.money import appraise
from pumps.engine.economics.worth import Pricer
from pumps.engine.inputs.fields import MEASURE_KINDS
from pumps.engine.inputs.measure_kinds import KINDS, Changes, exclude_each_other, kind_of
from pumps.engine.inputs.pump_kinds import kind_of_pump
from pumps.engine.inputs.records import PumpRecord, SiteRecord
from pumps.engine.measures.appraising import Changed, Today, appraise_changes, questions_about_today
from pumps.engine.measures.case import Apply, NotOffered, case_today
from pumps.engine.physics.sizing import Verdict

LEAST_SAVING_SHARE = 1e-6
_KIND_ORDER = {kind: place for place, kind in enumerate(MEASURE_KINDS)}


@cache
def _offers() -> list[Callable[[PumpRecord], dict[str, Apply]]]:
    """Each kind's module has `offers`, which gives the pump's measures of that kind by key."""
    kinds = sorted(KINDS.values(), key=lambda kind: kind.stage)
    modules = (f"pumps.engine.measures.{kind.key}" for kind in kinds if kind.has_module)
    return [import_module(each).offers for each in modules]


def offered(pump: PumpRecord) -> dict[str, Apply]:
    """The pump's measures by key, in the order in which they are applied."""
    found: dict[str, Apply] = {}
    for offers in _offers():
        found |= offers(pump)
    return found


def conflict(pump: PumpRecord, keys: Sequence[str]) -> list[str]:
    """Two of the keys that exclude each other; empty if all go together."""
    chosen = [key for key in offered(pump) if key in keys]
    pairs = combinations(chosen, 2)
    return next((list(pair) for pair in pairs if exclude_each_other(*map(kind_of, pair))), [])


class Found(NamedTuple):
    measures: tuple[Measure, ...]
    options: tuple[Measure, ...]
    skipped: tuple[Skipped, ...]


class _Set(NamedTuple):
    changed: Changed
    measure: Measure


def find_measures(
    chain: Chain, annual_kwh: float, notes: Notes, pricer: Pricer | None = None
) -> Found:
    pump = chain.pump
    today = Today(
        chain=chain,
        annual_kwh=annual_kwh,
        peak_kw=chains.peak_input_kw(chain.results) or 0,
        questions=tuple(questions_about_today(chain, notes)),
        pricer=pricer,
        case=case_today(chain),
        is_spot_reading=chain.is_spot_reading,
    )
    alone, skipped = [], []
    sets: list[_Set] = []
    for key, apply in offered(pump).items():
        checkpoint = notes.checkpoint()
        try:
            single = _alone(today, key, apply, notes)
        except NotOffered as error:
            # What a measure assumes is only worth noting if it is then offered.
            notes.roll_back(checkpoint)
            skipped.append(error.skipped(key))
        else:
            alone.append(single.measure)
            sets += [single, *_extended(today, sets, single, apply, notes)]
    alone = with_prospects_at_failure(pump.site, alone)
    alone.sort(key=lambda measure: _KIND_ORDER[kind_of(measure.keys[0]).key])
    skipped.sort(key=lambda each: _KIND_ORDER[each.kind])
    joint = (each.measure for each in sets if len(each.changed) > 1)
    return Found(measures=tuple(alone), options=(*alone, *joint), skipped=tuple(skipped))


def _alone(today: Today, key: str, apply: Apply, notes: Notes) -> _Set:
    """Appraises one measure. Raises NotOffered unless it suits the pump and saves on its own."""
    chain, kind = today.chain, kind_of(key)
    if struck := chain.pump.struck_because(kind.key):
        raise NotOffered(struck, is_struck=True)
    for change, reason in kind_of_pump(chain.pump).cannot_change.items():
        if change in kind.changes:
            raise NotOffered(reason)
    if Changes.SPEED in kind.changes and chain.pump.service.is_never_slowed:
        raise NotOffered("A filter is cleaned only by its full flow, so the pump is never slowed.")
    changed = ((key, apply(chain, today.case, notes)),)
    measure = appraise_changes(today, changed, notes)
    if not measure.shifted and measure.savings_kwh <= today.annual_kwh * LEAST_SAVING_SHARE:
        raise NotOffered(_no_saving(measure, notes))
    if _overloads_motor(today, measure):
        raise NotOffered("It would overload the present motor.")
    return _Set(changed, measure)


@lru_cache(maxsize=1024)
def _is_excluded(key: str, keys: tuple[str, ...]) -> bool:
    return any(exclude_each_other(kind_of(key), kind_of(other)) for other in keys)


def _extended(
    today: Today, sets: list[_Set], single: _Set, apply: Apply, notes: Notes
) -> Iterator[_Set]:
    """Each earlier set with this measure added, where that saves more than either does."""
    key = single.changed[0][0]
    for earlier in sets:
        if _is_excluded(key, earlier.measure.keys):
            continue
        try:
            change = apply(today.chain, earlier.changed[-1][1].case, notes)
            changed = (*earlier.changed, (key, change))
            measure = appraise_changes(today, changed, notes)
        except NotOffered:
            continue  # The earlier measures leave nothing for this one to do, or no room.
        parts = earlier.measure, single.measure
        saves_more = measure.savings_kwh > max(each.savings_kwh for each in parts)
        # A shift of hours saves only money.
        if (saves_more or measure.shifted) and not _overloads_motor(today, measure):
            # A saving that may be nothing does not become firm beside a large one.
            unsure = [each for part in parts for each in part.confirm if each.code == Doubt.RANGE]
            if unsure:
                measure = measure._replace(confirm=one_of_each([*measure.confirm, *unsure]))
            yield _Set(changed, measure)


def _overloads_motor(today: Today, measure: Measure) -> bool:
    """Whether the work overloads the motor, or adds load to one that is overloaded already."""
    check = measure.motor_check
    if check is None or check.verdict != Verdict.UNDERSIZED:
        return False
    return check.peak_shaft_kw > (chains.needed_motor_kw(today.chain.results) or 0) * (1 + 1e-9)


def _no_saving(measure: Measure, notes: Notes) -> str:
    if measure.savings_kwh > -0.5:
        return "It would save nothing."
    cause = "With the drive's own losses it" if Changes.DRIVE in measure.changes else "It"
    return f"{cause} would use {notes.show(-measure.savings_kwh, 'energy')} a year more."


def _at_failure(site: SiteRecord, measure: Measure, overhaul: Measure | None) -> AtFailure | None:
    """Appraises only the price above a repair's, and the saving that a repair would not give."""
    share = kind_of(measure.keys[0]).pricing.repair_share
    cost = measure.cost
    saving = measure.savings_cost
    if share is None or cost is None or saving is None or (measure.npv or 0) > 0:
        return None
    repair_cost = share * cost
    if measure.kind == "pump" and overhaul is not None:
        repair_cost = repair_cost if overhaul.cost is None else overhaul.cost
        saving -= overhaul.savings_cost or 0
    extra = max(cost - repair_cost, 0.0)
    payback_years, npv, _ = appraise(site, extra, saving, measure.upkeep_cost)
    return AtFailure(extra_cost=extra, payback_years=payback_years, npv=npv or 0.0)


def with_prospects_at_failure(site: SiteRecord, measures: list[Measure]) -> list[Measure]:
    """Adds `at_failure` to single measures that replace a pump or a motor and do not pay now."""
    overhaul = next((each for each in measures if each.keys == ("overhaul",)), None)
    return [
        each._replace(at_failure=found) if (found := _at_failure(site, each, overhaul)) else each
        for each in measures
    ]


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
