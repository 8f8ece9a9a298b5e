"""The measure of a new variable-frequency drive."""

from functools import partial

from pumps.engine.assessment.chain import Chain
from pumps.engine.assessment.notes import Notes
from pumps.engine.economics.money import Price
from pumps.engine.inputs.records import PumpRecord
from pumps.engine.measures.case import Apply, Case, Change, NotOffered, motor_size_kw, price_of
from pumps.engine.measures.matching import match_to_need, note_slowest, slowed


def add_vfd(chain: Chain, case: Case, notes: Notes) -> Change:
    pump = chain.pump
    if pump.has_vfd:
        raise NotOffered("The pump already has a VFD.")
    is_single_phase = case.motor.phases == 1
    if is_single_phase and not pump.service.has_variable_speed_pumps:
        raise NotOffered("A single-phase motor cannot run on an ordinary VFD.")
    driven = case._replace(train=case.train._replace(vfd_kw=motor_size_kw(chain, case)))
    match = match_to_need(chain, notes, partial(slowed, chain, driven))
    note_slowest(chain, match, notes)
    # The cost book has drives for three-phase motors only.
    is_unpriced = is_single_phase and pump.vfd_quote is None
    return Change(
        case=match.case,
        title="Fit a variable-speed pool pump" if is_single_phase else "Add a speed drive (VFD)",
        price=Price(None, None) if is_unpriced else price_of("vfd", chain, case),
        questions=match.questions,
    )


def offers(pump: PumpRecord) -> dict[str, Apply]:
    return {"vfd": add_vfd}
