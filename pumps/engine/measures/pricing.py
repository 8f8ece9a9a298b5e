"""Prices a measure by its row in the table of kinds."""

import math

from pumps.engine.assessment.chain import Chain
from pumps.engine.economics.money import (
    PLANNING_FACTOR,
    Price,
    after_rebate,
    budget_estimate,
    estimated,
    usd_rate,
)
from pumps.engine.inputs.measure_kinds import KINDS, PUMP_SIZE
from pumps.engine.inputs.pump_kinds import kind_of_pump
from pumps.engine.inputs.units import KW_PER_HP, M3H_PER_GPM, M_PER_FT
from pumps.engine.measures.case import Case, motor_size_kw

# The cost book's cheapest pump costs about nine times as much as a small circulator.
SMALLEST_PRICED_PUMP_HP = 3


def _pump_estimate(chain: Chain, case: Case, size_hp: float) -> float | None:
    pump = chain.pump
    size = max(
        (duty.flow_m3h or 0) / M3H_PER_GPM * math.sqrt((duty.head_m or 0) / M_PER_FT)
        for duty in case.duty_points
    )
    if new := case.new_pump:
        size = max(size, new.flow_m3h / M3H_PER_GPM * math.sqrt(new.head_m / M_PER_FT))
    if size_hp < SMALLEST_PRICED_PUMP_HP - 1e-6:
        return None
    estimate = budget_estimate(pump.site, "pump", size or None)
    if estimate is None or not kind_of_pump(pump).has_borehole_motor:
        return estimate
    motor = budget_estimate(pump.site, "motor", size_hp)
    return None if motor is None else estimate + motor


def _estimate(kind: str, chain: Chain, case: Case) -> float | None:
    pricing, size_hp = KINDS[kind].pricing, motor_size_kw(chain, case) / KW_PER_HP
    if pricing.book_size == PUMP_SIZE:
        return _pump_estimate(chain, case, size_hp)
    estimate = budget_estimate(chain.pump.site, kind, size_hp)
    if estimate is None and pricing.share_of_pump is not None:
        whole = _pump_estimate(chain, case, size_hp)
        least = PLANNING_FACTOR * pricing.least_usd * (usd_rate(chain.pump.site) or 0)
        return None if whole is None else max(pricing.share_of_pump * whole, least)
    return estimate


def candidate_price(kind: str, chain: Chain, case: Case, quote: float | None) -> Price:
    """A quote if there is one, 0 included; else the estimate for the pump and motor in `case`."""
    pump = chain.pump
    pricing = KINDS[kind].pricing
    estimate = None if pricing.is_free else _estimate(kind, chain, case)
    if quote is not None:
        return after_rebate(pump, kind, Price(quote, "quote", estimate=estimate))
    if pricing.is_free:
        return Price(0.0, "free")
    return Price(None, None) if estimate is None else after_rebate(pump, kind, estimated(estimate))


def price_of(kind: str, chain: Chain, case: Case) -> Price:
    """A measure's price, with the pump's own quote for this kind of measure if it has one."""
    return candidate_price(kind, chain, case, chain.pump.quote_for(kind))
