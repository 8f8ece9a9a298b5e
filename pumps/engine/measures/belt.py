"""The measure of a synchronous belt."""

from pumps.engine.assessment.chain import Chain
from pumps.engine.assessment.notes import Notes
from pumps.engine.inputs.records import PumpRecord
from pumps.engine.measures.case import Apply, Case, Change, NotOffered, price_of
from pumps.engine.physics.drivetrain import BELT_EFFICIENCY


def synchronous_belt(chain: Chain, case: Case, notes: Notes) -> Change:
    pump, best = chain.pump, BELT_EFFICIENCY["synchronous_belt"]
    if pump.drive not in ("v_belt", "notched_belt"):
        raise NotOffered("The pump has no V-belt or notched belt.")
    if case.train.belt_efficiency >= best:
        raise NotOffered("The present belt is as efficient as a synchronous one.")
    notes.assume(
        "A synchronous belt does not slip: its pulleys are chosen to keep the pump's speed."
    )
    return Change(
        case=case._replace(train=case.train._replace(belt_efficiency=best)),
        title="Fit a synchronous belt",
        price=price_of("belt", chain, case),
    )


def offers(pump: PumpRecord) -> dict[str, Apply]:
    return {"belt": synchronous_belt}
