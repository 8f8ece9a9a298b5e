"""The measure of a smaller impeller."""

import math
from functools import partial

from pumps.engine.assessment.capacity import duty_to_keep
from pumps.engine.assessment.chain import Chain
from pumps.engine.assessment.notes import Notes
from pumps.engine.inputs.records import PumpRecord
from pumps.engine.inputs.units import Display
from pumps.engine.measures.case import Apply, Case, Change, NotOffered, moved_to, price_of
from pumps.engine.measures.matching import Fit, match_to_need
from pumps.engine.physics.curves import trimmed_diameter, trimmed_efficiency_share
from pumps.text import plain

LEAST_TRIM = 0.75
# A smaller cut than this share of the diameter is not worth opening the pump for.
LEAST_CUT = 0.01


def _ratio_for_the_peak(chain: Chain) -> float:
    """The smallest impeller that meets a stated peak, on any shape that its curve may have."""
    keep = duty_to_keep(chain)
    if keep is None or not keep.is_stated:
        return 0.0
    return max(
        shape.speed_for(*point, 1.0) or (0.0 if shape.reaches(*point) else 1.0)
        for shape in keep.bounds
        for point in keep.points
    )


def _trimmed(case: Case, least_ratio: float, found: list[Fit | None]) -> Case:
    """The pump with one trim, set by the peak or by the most demanding duty point."""
    ratio, duty_points = max([least_ratio, *(fit.speed_ratio for fit in found if fit)]), []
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
    return case._replace(duty_points=tuple(duty_points), affinity_ratio=ratio)


def _has_known_reserve(pump: PumpRecord) -> bool:
    """Whether a limit is given for the flow. A trim gives up capacity for good, so it needs one."""
    return any((pump.peak_flow_m3h, pump.minimum_flow_m3h, pump.available_hours))


def _title(pump: PumpRecord, diameter_pct: float, display: Display) -> str:
    share = f"{diameter_pct:.1f}% of its diameter"
    if pump.impeller_diameter_mm is None:
        return f"Trim the impeller to {share}"
    size = display.value(pump.impeller_diameter_mm * diameter_pct / 100, "diameter")
    # Up, to a whole mm or a hundredth of an inch: metal cannot be put back.
    steps = 1 if display.system == "si" else 100
    size = math.ceil(size * steps - 1e-6) / steps
    return f"Trim the impeller to {plain(size)} {display.label('diameter')} ({share})"


def trim_impeller(chain: Chain, case: Case, notes: Notes) -> Change:
    pump = chain.pump
    if pump.has_vfd:
        raise NotOffered("The pump has a VFD, which can slow it instead.")
    least_ratio = max(LEAST_TRIM, _ratio_for_the_peak(chain))
    match = match_to_need(
        chain, notes, partial(_trimmed, case, least_ratio), may_choose_flow=_has_known_reserve(pump)
    )
    ratio = match.case.affinity_ratio
    if ratio > 1 - LEAST_CUT:
        needs_it = "Its peak flow" if ratio == least_ratio else "One duty point"
        raise NotOffered(f"{needs_it} needs the whole impeller.")
    diameter_pct = 100 * trimmed_diameter(ratio)
    notes.assume(
        "A trim is cut less than the affinity laws give, and costs some efficiency. Both are our "
        "own rules. A cut cannot be undone, so have the maker confirm the diameter."
    )
    return Change(
        case=match.case._replace(diameter_pct=diameter_pct),
        title=_title(pump, diameter_pct, notes.display),
        price=price_of("trim", chain, case),
        questions=match.questions,
    )


def offers(pump: PumpRecord) -> dict[str, Apply]:
    return {"trim": trim_impeller}
