"""The measure of a smaller impeller."""

from functools import partial

from pumps.engine.assessment.chain import Chain
from pumps.engine.assessment.notes import Notes
from pumps.engine.inputs.records import PumpRecord
from pumps.engine.measures.case import Apply, Case, Change, NotOffered, moved_to
from pumps.engine.measures.matching import Fit, match_to_need
from pumps.engine.measures.pricing import price_of
from pumps.engine.physics.curves import trimmed_diameter, trimmed_efficiency_share

LEAST_TRIM = 0.75
# A smaller cut than this share of the diameter is not worth opening the pump for.
LEAST_CUT = 0.01


def trim_ratio(found: list[Fit | None]) -> float:
    """New over present diameter by the affinity laws, set by the most demanding duty point."""
    return max([LEAST_TRIM, *(fit.speed_ratio for fit in found if fit)])


def _trimmed(case: Case, found: list[Fit | None]) -> Case:
    ratio, duty_points = trim_ratio(found), []
    for duty, fit in zip(case.duty_points, found, strict=True):
        if fit is not None and fit.curve is not None:
            size = ratio * duty.speed_pct / 100
            efficiency = fit.efficiency_pct(size, slowed=False)
            duty = moved_to(
                duty._replace(hours=fit.hours),
                flow_m3h=fit.flow_m3h,
                head_m=max(fit.head_scale * fit.curve.head_at(fit.flow_m3h, size), fit.head_m),
                speed_pct=duty.speed_pct,
                efficiency_pct=efficiency * trimmed_efficiency_share(ratio),
            )
        duty_points.append(duty)
    return case._replace(duty_points=tuple(duty_points))


def _has_known_reserve(pump: PumpRecord) -> bool:
    """A trim gives up capacity for good, so it lowers a flow only where a limit was given."""
    if pump.service.takes_inflow:
        return pump.minimum_flow_m3h is not None
    return pump.minimum_flow_m3h is not None or pump.available_hours is not None


def trim_impeller(chain: Chain, case: Case, notes: Notes) -> Change:
    pump = chain.installation.pump
    if pump.has_vfd:
        raise NotOffered("The pump has a VFD, which can slow it instead.")
    match = match_to_need(
        chain, notes, partial(_trimmed, case), may_choose_flow=_has_known_reserve(pump)
    )
    ratio = trim_ratio(match.fits)
    if ratio > 1 - LEAST_CUT:
        raise NotOffered("One duty point needs the whole impeller.")
    diameter_pct = 100 * trimmed_diameter(ratio)
    notes.assume(
        "A trim is cut less than the affinity laws give, and costs some efficiency. Both are our "
        "own rules. A cut cannot be undone, so have the maker confirm the diameter."
    )
    return Change(
        case=match.case._replace(diameter_pct=diameter_pct),
        title=f"Trim the impeller to {diameter_pct:.1f}% of its diameter",
        price=price_of("trim", chain, case),
        questions=match.questions,
    )


def offers(pump: PumpRecord) -> dict[str, Apply]:
    return {"trim": trim_impeller}
