"""The measure of slowing a variable-frequency drive that is already there."""

from functools import partial

from pumps.engine.assessment.chain import Chain
from pumps.engine.assessment.notes import Notes
from pumps.engine.inputs.records import PumpRecord
from pumps.engine.inputs.service import can_close_its_bypass
from pumps.engine.measures.case import Apply, Case, Change, NotOffered, price_of
from pumps.engine.measures.matching import match_to_need, note_slowest, slowed

# A smaller step in speed is within the error of the gauges that it rests on.
LEAST_SLOWING = 0.01


def _title(pump: PumpRecord) -> str:
    if pump.control == "throttle":
        return "Open the valve and slow the VFD"
    if can_close_its_bypass(pump):
        return "Close the bypass and slow the VFD"
    if pump.service.is_closed_loop or pump.service.holds_pressure:
        return "Reset the pressure: lower the VFD’s set point"
    return "Slow the VFD"


def slow_the_drive(chain: Chain, case: Case, notes: Notes) -> Change:
    match = match_to_need(chain, notes, partial(slowed, chain, case))
    if all(fit.speed_ratio > 1 - LEAST_SLOWING for fit in match.fits if fit):
        raise NotOffered("The VFD already runs the pump at about the speed that is needed.")
    note_slowest(chain, match, notes)
    return Change(
        case=match.case,
        title=_title(chain.pump),
        price=price_of("speed", chain, case),
        questions=match.questions,
    )


def offers(pump: PumpRecord) -> dict[str, Apply]:
    return {"speed": slow_the_drive} if pump.has_vfd else {}
