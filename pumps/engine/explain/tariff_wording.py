"""A tariff in words, and as a week's grid for each of its seasons."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from pumps.engine.inputs.run_times import clock_text, hours_text, months_text
from pumps.engine.inputs.tariffs import HOURS_PER_DAY, MONTHS, Period, Rates, TariffRecord
from pumps.text import plain, unit_price

SHADES = 4
# The names of a month's periods, from the cheapest, by how many there are.
_BANDS = {
    1: ("",),
    2: ("off-peak", "peak"),
    3: ("off-peak", "shoulder", "peak"),
    4: ("super off-peak", "off-peak", "shoulder", "peak"),
}


class Block(NamedTuple):
    """Hours in a row in one period, which `name` names. `shade` rises with its price."""

    start: int
    end: int
    name: str
    price: float
    shade: int

    @property
    def hours(self) -> int:
        return self.end - self.start

    @property
    def times(self) -> str:
        is_all = self.hours == HOURS_PER_DAY
        return "all day" if is_all else f"{clock_text(self.start)} to {clock_text(self.end)}"


class Season(NamedTuple):
    months: str
    days: dict[str, list[Block]]


def _ladder(period: Period) -> tuple[tuple[float, float], ...]:
    return tuple((price, up_to or math.inf) for price, up_to in period.tiers)


def band_name(rates: Rates, month: int, period: int) -> str:
    """A period's name, by its price among those of the month. Empty where there is only one."""
    ladder = sorted({_ladder(rates.periods[each]) for each in rates.in_force(month)})
    step = ladder.index(_ladder(rates.periods[period]))
    if len(ladder) in _BANDS:
        return _BANDS[len(ladder)][step]
    return {0: "off-peak", len(ladder) - 1: "peak"}.get(step, f"shoulder {step}")


def _months_of(rates: Rates, period: int) -> list[int]:
    return [at for at in MONTHS if period in rates.in_force(at)]


def period_names(rates: Rates, period: int) -> list[str]:
    """Such as "peak, June to September". A period that is never in force has none."""
    months = defaultdict(list)
    for month in _months_of(rates, period):
        months[band_name(rates, month, period)].append(month)
    return [
        ", ".join(filter(None, (band, months_text(its) if len(its) < len(MONTHS) else "")))
        for band, its in months.items()
    ]


def period_hours(rates: Rates, period: int) -> str:
    """Its hours in words. Empty if they differ between its months."""
    texts = {
        hours_text(*([each == period for each in rates.day(month, end)] for end in (False, True)))
        for month in _months_of(rates, period)
    }
    return texts.pop() if len(texts) == 1 else ""


def _blocks(rates: Rates, month: int, is_weekend: bool) -> Iterator[Block]:
    prices = [period.tiers[0].price for period in rates.periods]
    ladder, start = sorted(set(prices)), 0
    for period, hours in groupby(rates.day(month, is_weekend)):
        end, step = start + len(list(hours)), ladder.index(prices[period])
        shade = round((SHADES - 1) * step / max(len(ladder) - 1, 1))
        yield Block(start, end, band_name(rates, month, period), prices[period], shade)
        start = end


def seasons_of(rates: Rates) -> list[Season]:
    months = defaultdict(list)
    for month in MONTHS:
        months[rates.weekdays[month], rates.weekends[month]].append(month)
    return [
        Season(
            months=months_text(its),
            days={
                "Mon–Fri": list(_blocks(rates, its[0], False)),
                "Sat–Sun": list(_blocks(rates, its[0], True)),
            },
        )
        for its in months.values()
    ]


def demand_unit(period: Period) -> str:
    return "kVA" if period.in_kva else "kW"


def price_unit(period: Period, is_energy: bool) -> str:
    return (
        "kWh" if is_energy else f"{demand_unit(period)} a {'day' if period.is_daily else 'month'}"
    )


def limit_text(period: Period, up_to: float, is_energy: bool) -> str:
    unit = "kWh" if is_energy else demand_unit(period)
    unit += f" per {demand_unit(period)}" * period.limits_per_kw + " a day" * period.limits_per_day
    return f"up to {plain(up_to)} {unit}"


def _tiers_text(period: Period, is_energy: bool) -> str:
    *lower, last = period.tiers
    steps = [f"{plain(price)} {limit_text(period, top or 0, is_energy)}" for price, top in lower]
    return ", then ".join([*steps, f"{plain(last.price)} per {price_unit(period, is_energy)}"])


def _periods(label: str, rates: Rates, is_energy: bool) -> Iterator[tuple[str, str]]:
    for number, period in enumerate(rates.periods):
        if is_energy or any(tier.price for tier in period.tiers):
            for name in period_names(rates, number):
                yield f"{label}, {name}" if name else label, _tiers_text(period, is_energy)


def _added(tariff: TariffRecord) -> Iterator[tuple[str, str]]:
    for label, price in (("Supply", tariff.supply_per_kwh), ("Delivery", tariff.delivery_per_kwh)):
        if price:
            yield label, f"{plain(price)} per kWh"
    if any(fuel := tariff.fuel_per_kwh):
        by_price = (
            f"{months_text([month for month in MONTHS if fuel[month] == price])}: {plain(price)}"
            for price in dict.fromkeys(fuel)
        )
        yield "Fuel adjustment", f"{'; '.join(by_price)} per kWh"


def charges_of(tariff: TariffRecord) -> Iterator[tuple[str, str]]:
    """Each charge's name and its terms."""
    yield from dict.fromkeys(_periods("Energy", tariff.energy, True))
    yield from _added(tariff)
    yield from dict.fromkeys(_periods("Demand", tariff.demand, False))
    for period in dict.fromkeys(tariff.flat_demand):
        if any(tier.price for tier in period.tiers):
            months = months_text([each for each in MONTHS if tariff.flat_demand[each] == period])
            yield "Demand at any hour", f"{months}: {_tiers_text(period, False)}"
    if tariff.has_kva and tariff.power_factor_pct:
        yield "Power factor", f"{plain(tariff.power_factor_pct)}%"
    if (ratchet := tariff.ratchet).pct:
        terms = (
            f"At least {plain(ratchet.pct)}% of the peak of the last {ratchet.months_back} months"
        )
        is_some = len(ratchet.months) < len(MONTHS)
        yield "Ratchet", terms + f", in {months_text(ratchet.months)}" * is_some
    for label, amount in (("Fixed charge", tariff.fixed), ("Minimum bill", tariff.minimum)):
        if amount.money:
            yield label, f"{plain(amount.money, 7)} a {amount.per}"
    if tariff.holidays:
        yield "Holidays, billed as weekends", tariff.holidays
    if tariff.is_allowed_for:
        yield "Charges that are not billed", "Allowed for, or not on the bills"


def terms_by_name(tariff: TariffRecord) -> dict[str, str]:
    """Its charges and their hours, for telling what an edit has changed."""
    terms: dict[str, str] = {}
    for name, text in charges_of(tariff):
        terms[name] = f"{terms[name]}; {text}" if name in terms else text
    for kind, rates in (("Energy", tariff.energy), ("Demand", tariff.demand)):
        for season in seasons_of(rates) if len(rates.periods) > 1 else ():
            for days, blocks in season.days.items():
                hours = (f"{each.times} {each.name}".strip() for each in blocks)
                terms[f"{kind}, {season.months}, {days}"] = ", ".join(hours)
    return terms


def in_brief(tariff: TariffRecord) -> str:
    """
    >>> in_brief(TariffRecord())
    '$0 per kWh'
    """
    prices = [
        tier.price + tariff.added_per_kwh[month]
        for month in MONTHS
        for period in tariff.energy.in_force(month)
        for tier in tariff.energy.periods[period].tiers
    ]
    ends = (unit_price(each, tariff.currency, 4) for each in (min(prices), max(prices)))
    span = " to ".join(dict.fromkeys(ends))
    return f"{span} per kWh" + ", with demand charges" * tariff.has_demand_charge
