"""The money figures of a measure, from its saving and the prices of its parts."""

from collections.abc import Sequence
from typing import Any

from pumps.engine.assessment.duty_results import DutyResult
from pumps.engine.assessment.measure_results import Measure
from pumps.engine.assessment.questions import Doubt, Question
from pumps.engine.economics import money
from pumps.engine.economics.money import Price
from pumps.engine.economics.worth import Worth
from pumps.engine.inputs.measure_kinds import figures_by_kind
from pumps.engine.inputs.records import PumpRecord, SiteRecord
from pumps.engine.inputs.service import demand_months
from pumps.engine.physics.sizing import MotorCheck

# The pump that a part is bought for, its kind of measure, and its price after any rebate.
Part = tuple[PumpRecord, str, Price]


def at_one_price(pump: PumpRecord, kwh: float, kw: float) -> Worth | None:
    """kWh × tariff, and peak kW × demand charge × the months for which that peak is billed."""
    site = pump.site
    if site.tariff_per_kwh is None:
        return None
    demand = kw * (site.demand_charge_per_kw or 0) * demand_months(pump)
    return Worth(energy=kwh * site.tariff_per_kwh, demand=demand)


def unbilled_questions(site: SiteRecord, *, moves_peak: bool) -> list[Question]:
    """Charges that cannot be billed go by demand, so they bear on work that moves a peak."""
    if not (moves_peak and (tariff := site.tariff) and tariff.in_question) or tariff.is_allowed_for:
        return []
    charges = "; ".join(each[0].lower() + each[1:] for each in tariff.in_question)
    return [Question(Doubt.CHARGES, f"The money saved leaves out {charges}.")]


def renewal_share(site: SiteRecord, kind: str) -> float:
    """The present cost of replacing it as it wears out, less what is left, over its price.

    What is left at the end of the study period falls in a straight line over its life.

    >>> renewal_share(SiteRecord(discount_rate_pct=0, measure_lives="belt 4"), "belt")
    1.5
    """
    if not (life := int(figures_by_kind(site.measure_lives).get(kind, 0))):
        return 0.0
    years, rate = site.study_years, 1 + site.discount_rate_pct / 100
    bought = sum(rate**-year for year in range(life, years, life))
    return bought - (-years % life) / life * rate**-years


def _renewals(part: Part) -> float:
    """The present cost of replacements, less what is left at the end. A rebate is given once."""
    pump, kind, price = part
    share, paid = renewal_share(pump.site, kind), price.amount or 0.0
    rebate = 0 if price.source == "free" or share <= 0 else getattr(pump, f"{kind}_rebate") or 0
    return share * (paid + rebate)


def _quote_ratio(pump: PumpRecord, kind: str, price: Price) -> float | None:
    """A quote over the cost book's estimate. A price of 0 says nothing of the market."""
    if price.source != "quote" or not price.amount or not price.estimate:
        return None
    return (price.amount + (getattr(pump, f"{kind}_rebate") or 0)) / price.estimate


def appraised(
    parts: Sequence[Part],
    worth: Worth | None,
    *,
    kwh: float,
    range_kwh: float,
    kw: float = 0.0,
    range_cost: float | None = None,
    duty_points: tuple[DutyResult, ...] = (),
    motor_check: MotorCheck | None = None,
    **other_fields: Any,
) -> Measure:
    """The measure that buys these parts, saves `kwh` and `kw`, and takes `worth` off the bill.

    With no `range_cost`, the money is as uncertain as the energy.
    """
    site = parts[0][0].site
    saving, price = worth and worth.total, money.total_price([price for _, _, price in parts])
    if range_cost is None and saving is not None and kwh > 0:
        range_cost = abs(saving) * range_kwh / kwh
    upkeep = sum([figures_by_kind(pump.upkeep_changes).get(kind, 0.0) for pump, kind, _ in parts])
    renewals = renewal = 0.0
    if site.measure_lives:
        renewals = sum(map(_renewals, parts))
        renewal = max(renewal_share(site, kind) for _, kind, _ in parts)
    present = 0.0 if saving is None else money.present_savings(site, saving, upkeep)
    payback_years, npv, sir = money.appraise(site, price.amount, saving, upkeep, renewals)
    return Measure(
        duty_points=duty_points,
        motor_check=motor_check,
        savings_kwh=kwh,
        savings_range_kwh=range_kwh,
        savings_kw=kw,
        savings_cost=saving,
        savings_range_cost=range_cost,
        savings_co2e_kg=money.co2e_kg(site, kwh),
        cost=price.amount,
        cost_source=price.source,
        payback_years=payback_years,
        npv=npv,
        sir=sir,
        break_even_price=present / (1 + renewal) if present > 0 else None,
        savings_energy_cost=worth and worth.energy,
        savings_demand_cost=worth and worth.demand,
        upkeep_cost=upkeep,
        cost_low=price.amount and price.amount - price.under,
        cost_high=None if price.amount is None else price.amount + price.over,
        quote_ratio=_quote_ratio(*parts[0]) if len(parts) == 1 else None,
        **other_fields,
    )
