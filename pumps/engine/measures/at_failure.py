"""Whether a pump or a motor that does not pay now would pay once the old one has failed."""

from pumps.engine.assessment.measure_results import AtFailure, Measure
from pumps.engine.economics.money import appraise
from pumps.engine.inputs.measure_kinds import KINDS
from pumps.engine.inputs.records import SiteRecord


def _at_failure(site: SiteRecord, measure: Measure, overhaul: Measure | None) -> AtFailure | None:
    """Appraises only the price above a repair's, and the saving that a repair would not give."""
    share = KINDS[measure.kind].pricing.repair_share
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
    overhaul = next((each for each in measures if each.kind == "overhaul"), None)
    return [
        each._replace(at_failure=found) if (found := _at_failure(site, each, overhaul)) else each
        for each in measures
    ]
