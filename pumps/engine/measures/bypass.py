"""The measure of closing a bypass, or of changing a loop's three-way valves for two-way ones."""

from pumps.engine.assessment.chain import Chain
from pumps.engine.assessment.notes import Notes
from pumps.engine.economics.money import Price
from pumps.engine.inputs.pump_kinds import kind_of_pump
from pumps.engine.inputs.records import PumpRecord
from pumps.engine.inputs.service import has_three_way_valves, least_flow_m3h
from pumps.engine.measures.case import Apply, Case, Change, NotOffered, moved_to, price_of
from pumps.engine.measures.matching import NEEDS_THE_PROCESS_FLOW, fits
from pumps.engine.measures.safety import is_lower
from pumps.engine.physics.curves import LEAST_SHARE_OF_BEST_FLOW

# A bypass often guards the pump. With no minimum flow given, this share of its best flow stays.
_CAUTIOUS_SHARE_OF_BEST_FLOW = 0.5
TWO_WAY_VALVES = "Change the three-way valves for two-way ones"


def close_bypass(chain: Chain, case: Case, notes: Notes) -> Change:
    """At its fixed speed, the pump rides back on its curve to the required flow."""
    pump, duty_points = chain.pump, []
    if not kind_of_pump(pump).is_rotodynamic:
        raise NotOffered("A positive displacement pump would burst its pipe with no bypass.")
    is_cautious = least_flow_m3h(pump) is None
    least_share = _CAUTIOUS_SHARE_OF_BEST_FLOW if is_cautious else LEAST_SHARE_OF_BEST_FLOW
    for duty, fit in zip(case.duty_points, fits(chain), strict=True):
        if fit is not None and fit.curve is not None:
            speed = duty.speed_pct / 100
            least = max(least_share * (fit.curve.best_flow or 0), fit.curve.least_flow) * speed
            flow = max(fit.flow_m3h, least)
            if is_lower(flow, duty.flow_m3h):
                duty = moved_to(
                    duty,
                    flow_m3h=flow,
                    head_m=fit.head_scale * fit.curve.head_at(flow, speed),
                    speed_pct=duty.speed_pct,
                    efficiency_pct=fit._replace(flow_m3h=flow).efficiency_pct(speed, slowed=False),
                )
        duty_points.append(duty)
    if tuple(duty_points) == case.duty_points:
        if any(duty.required_flow_m3h is not None for duty in chain.duties):
            raise NotOffered("The process, or the pump's least flow, needs all that it gives.")
        raise NotOffered(NEEDS_THE_PROCESS_FLOW, needs_input=True)
    notes.assume(
        f"With its bypass closed the pump keeps at least {least_share:.0%} of its best-efficiency "
        "flow, and makes more head. Check that the pipework is rated for that."
    )
    is_loop = has_three_way_valves(pump)
    is_unquoted = is_loop and pump.bypass_quote is None
    return Change(
        case=case._replace(duty_points=tuple(duty_points), is_matched=True),
        title=TWO_WAY_VALVES if is_loop else "Close the bypass, as far as the required flow",
        price=Price(None, None) if is_unquoted else price_of("bypass", chain, case),
    )


def offers(pump: PumpRecord) -> dict[str, Apply]:
    """Offers to close the bypass. With a VFD a lower speed does that, so nothing is offered."""
    return {"bypass": close_bypass} if pump.control == "bypass" and not pump.has_vfd else {}
