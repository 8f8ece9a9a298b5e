"""The measure of pumping at the cheap hours. It saves money, and no energy."""

from collections.abc import Iterator, Sequence

from pumps.engine.assessment import chain as chains
from pumps.engine.assessment.chain import Chain
from pumps.engine.assessment.notes import Notes
from pumps.engine.assessment.questions import Doubt, Question
from pumps.engine.economics.shifting import PLANNED_SHARE_OF_STORAGE, Shift, plan_shift
from pumps.engine.economics.worth import Draw, Pricer, draws_of, pricer_for
from pumps.engine.inputs.records import PumpRecord, SiteRecord
from pumps.engine.inputs.service import (
    available_hours,
    may_feed_sprinklers,
    months_in_use,
    moves_a_volume,
    pumps_sewage,
)
from pumps.engine.inputs.units import HOURS_PER_YEAR, MONTHS_PER_YEAR
from pumps.engine.measures.case import Apply, Case, Change, NotOffered, price_of, run_case
from pumps.engine.measures.targets import SPRINKLERS_QUESTION

# It must take this share off the running cost to be worth changing the controls for.
LEAST_GAIN = 0.002
TIMES_QUESTION = Question(
    Doubt.TIMES,
    "It is taken to run evenly. If it runs at the cheap hours already, this is nothing.",
)


def has_cheap_hours(site: SiteRecord) -> bool:
    return site.tariff is not None and site.tariff.goes_by_hour


def when(shift: Shift) -> str:
    return "at the cheap hours" + f" ({shift.cheap_hours})" * bool(shift.cheap_hours)


def questions_about(pricer: Pricer, pumps: Sequence[PumpRecord]) -> Iterator[Question]:
    if "" in pricer.running_times:
        yield TIMES_QUESTION
    if any(may_feed_sprinklers(pump) for pump in pumps):
        yield SPRINKLERS_QUESTION


def _available_share(pump: PumpRecord) -> float:
    season_hours = HOURS_PER_YEAR * months_in_use(pump) / MONTHS_PER_YEAR
    return min(available_hours(pump) / season_hours, 1.0)


def shifted(
    pricer: Pricer,
    pumps: Sequence[PumpRecord],
    draws: Sequence[Draw],
    flows_m3h: Sequence[float | None],
    notes: Notes,
) -> Shift:
    """Moves a pump, or a group with one store, to cheap hours. Raises NotOffered."""
    stores = [pump.storage_m3 for pump in pumps if pump.storage_m3 is not None]
    flows = [flow for flow, draw in zip(flows_m3h, draws, strict=True) if draw.kwh]
    if any(map(pumps_sewage, pumps)):
        raise NotOffered("Sewage that is held back turns septic, and leaves no room for a storm.")
    if not stores:
        raise NotOffered("It needs the usable storage that it fills or empties.", needs_input=True)
    if not min(stores):
        raise NotOffered("It has no storage, so it must pump when the water is needed.")
    if None in flows or not any(flows):
        raise NotOffered("It needs the flow at each duty point.", needs_input=True)
    storage_hours = min(stores) / max(flow or 0 for flow in flows)
    shift = plan_shift(pricer, draws, storage_hours, min(map(_available_share, pumps)))
    if shift is None:
        raise NotOffered("It has no hours to spare.")
    if shift.gain <= LEAST_GAIN * abs(pricer.marginal_cost.total):
        raise NotOffered("Its storage and spare hours allow no cheaper times than today's.")
    notes.assume(
        f"Pumping at the cheap hours uses {PLANNED_SHARE_OF_STORAGE:.0%} of the usable storage of "
        f"{notes.show(min(stores), 'volume')}, and keeps the rest for days of higher demand. No "
        "other pump is taken to count on that storage."
    )
    if pricer.tariff.has_demand_charge:
        notes.assume(
            "A demand charge is saved only if it never runs in that period all month. Pumps that "
            "are all moved to the same hours can set a new peak, which is not counted."
        )
    return shift


def at_cheap_hours(chain: Chain, case: Case, notes: Notes) -> Change:
    pump = chain.pump
    if pump.group:
        raise NotOffered("Pumps on one main share their storage, so it is judged for their group.")
    pricer = pricer_for(pump, chain.duties, chain.results, chains.annual_kwh(chain.results) or 0)
    assert pricer is not None
    flows = [duty.flow_m3h for duty in case.duty_points]
    shift = shifted(pricer, [pump], draws_of(run_case(case)), flows, notes)
    return Change(
        case=case._replace(shift=shift),
        title=f"Pump {when(shift)}",
        price=price_of("shift", chain, case),
        questions=tuple(questions_about(pricer, [pump])),
    )


def offers(pump: PumpRecord) -> dict[str, Apply]:
    is_offered = has_cheap_hours(pump.site) and moves_a_volume(pump)
    return {"shift": at_cheap_hours} if is_offered else {}
