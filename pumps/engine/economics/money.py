"""Money and carbon: budget estimates, and the worth of an investment."""

from functools import cache, lru_cache
from typing import NamedTuple

from pumps.engine.inputs.measure_kinds import KINDS
from pumps.engine.inputs.records import CostBook, PumpRecord, SiteRecord
from pumps.engine.physics.sizing import NEMA_HP
from pumps.engine.physics.tables import interpolate, rows

INSTALLATION_FACTOR = 1.75
# Published prices are on the low side. An estimate runs from 1 to 2.5 times them, and the cost
# book and plans use 1.6 times. Both are our own figures.
PLANNING_FACTOR = 1.6
HIGH_FACTOR = 2.5
# What `size` means in each kind's rows of a cost book.
COST_BOOK_SIZES = {
    key: kind.pricing.book_size for key, kind in KINDS.items() if kind.pricing.book_size
}


def co2e_kg(site: SiteRecord, kwh: float) -> float | None:
    return None if site.co2e_kg_per_kwh is None else kwh * site.co2e_kg_per_kwh


@lru_cache(maxsize=256)
def annuity_factor(discount_rate_pct: float, years: int, rise_pct: float = 0.0) -> float:
    """What 1 at the end of each year is worth today, if it rises by e: Σ (1 + e)^n (1 + r)^−n."""
    rate, rise = 1 + discount_rate_pct / 100, 1 + rise_pct / 100
    return sum(rise**year * rate**-year for year in range(1, years + 1))


def savings_factor(site: SiteRecord) -> float:
    """What a yearly saving of 1 at today's prices is worth over the study period."""
    return annuity_factor(site.discount_rate_pct, site.study_years, site.price_rise_pct or 0.0)


class Appraisal(NamedTuple):
    payback_years: float | None
    npv: float | None
    sir: float | None


def present_savings(site: SiteRecord, yearly_saving: float, upkeep: float = 0.0) -> float:
    """The savings' present value, less that of upkeep, which does not rise with electricity."""
    present = yearly_saving * savings_factor(site)
    return present - upkeep * annuity_factor(site.discount_rate_pct, site.study_years)


def payback_years(cost: float, yearly_saving: float | None, upkeep: float = 0.0) -> float | None:
    """cost ÷ (saving − added upkeep), for one measure or a whole plan. A loss has none.

    >>> round(payback_years(6000, 3706, 2000), 1)
    3.5
    """
    gain = (yearly_saving or 0) - upkeep
    return cost / gain if gain > 1e-9 else None


def appraise(
    site: SiteRecord,
    cost: float | None,
    yearly_saving: float | None,
    upkeep: float = 0.0,
    renewals: float = 0.0,
) -> Appraisal:
    """Payback, net present value, and savings-to-investment ratio. A loss has no payback.

    `upkeep` is what it adds each year, and `renewals` the present cost of buying it again.

    >>> [round(each, 2) for each in appraise(SiteRecord(), 10_000, 3_000)]
    [3.33, 15590.61, 2.56]
    """
    if cost is None or yearly_saving is None:
        return Appraisal(None, None, None)
    present, invested = present_savings(site, yearly_saving, upkeep), cost + renewals
    return Appraisal(
        payback_years=payback_years(cost, yearly_saving, upkeep),
        npv=present - invested,
        sir=present / invested if invested > 0 else None,
    )


@cache
def default_cost_book() -> CostBook:
    """At the low end: purchase prices × 1.75; a VFD at 160 USD per hp at 50 hp, by size^0.7."""
    low: CostBook = {
        kind: tuple(
            (float(row["size"]), float(row["purchase_usd_2023"]) * INSTALLATION_FACTOR)
            for row in rows("purchase_prices")
            if row["item"] == kind
        )
        for kind in ("pump", "motor")
    }
    low["vfd"] = tuple((hp, float(round(160 * 50 * (hp / 50) ** 0.7))) for hp in NEMA_HP)
    return {
        kind: tuple(
            (size, round(PLANNING_FACTOR * max(price, KINDS[kind].pricing.least_usd), 2))
            for size, price in prices
        )
        for kind, prices in low.items()
    }


def usd_rate(site: SiteRecord) -> float | None:
    return 1.0 if site.currency == "USD" else site.usd_rate


@lru_cache(maxsize=64)
def _columns(prices: tuple[tuple[float, float], ...]) -> tuple[list[float], list[float]]:
    return [size for size, _ in prices], [price for _, price in prices]


def budget_estimate(site: SiteRecord, kind: str, size: float | None) -> float | None:
    """The cost book's price in the site's currency; none above the book's largest size."""
    book = default_cost_book() if site.cost_book is None else site.cost_book
    rate, prices = usd_rate(site), book.get(kind)
    if not prices or rate is None or size is None or size > prices[-1][0] * (1 + 1e-9):
        return None
    return rate * interpolate(size, *_columns(prices))


class Price(NamedTuple):
    """`estimate` is the cost book's, before any rebate, also where a quote outranks it."""

    amount: float | None
    source: str | None
    # How far the price may be under and over the amount.
    under: float = 0.0
    over: float = 0.0
    estimate: float | None = None


def estimated(amount: float) -> Price:
    """
    >>> estimated(1600)[:4]
    (1600, 'estimate', 600.0, 900.0)
    """
    low = amount / PLANNING_FACTOR
    return Price(amount, "estimate", amount - low, low * HIGH_FACTOR - amount, amount)


def after_rebate(pump: PumpRecord, kind: str, full: Price) -> Price:
    """A rebate lowers the price and both its ends, at most to 0."""
    rebate = getattr(pump, f"{kind}_rebate")
    if not rebate or full.amount is None:
        return full
    low, amount, high = (
        max(full.amount + step - rebate, 0.0) for step in (-full.under, 0, full.over)
    )
    return full._replace(amount=amount, under=amount - low, over=high - amount)


def total_price(prices: list[Price]) -> Price:
    """The sum of some prices. Its source is the least certain among its parts."""
    amount, source, under, over = 0.0, "free", 0.0, 0.0
    for each in prices:
        if each.amount is None:
            return Price(None, None)
        amount, under, over = amount + each.amount, under + each.under, over + each.over
        if each.source == "estimate" or source == "free":
            source = each.source or source
    return Price(amount, source, under, over)


class Region(NamedTuple):
    kind: str
    name: str
    year: str
    co2e_kg_per_kwh: float


@cache
def emission_regions() -> dict[str, Region]:
    """Grid-average factors, keyed by "kind:code"."""
    return {
        f"{row['region_type']}:{row['region_code'] or row['region_name']}": Region(
            row["region_type"], row["region_name"], row["data_year"], float(row["co2e_kg_per_kwh"])
        )
        for row in rows("emission_factors")
    }
