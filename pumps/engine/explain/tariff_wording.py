"""A tariff in words, and as a week's grid for each of its seasons."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from pumps.engine.inputs.tariffs import MONTH_NAMES, MONTHS, Period, Rates, TariffRecord
from pumps.text import plain

SHADES = 4


class Block(NamedTuple):
    """Hours in a row in one period, which counts from 1. `shade` rises with its price."""

    start: int
    end: int
    period: int
    price: float
    shade: int

    @property
    def hours(self) -> int:
        return self.end - self.start


class Season(NamedTuple):
    months: str
    days: dict[str, list[Block]]


def months_text(months: Sequence[int]) -> str:
    """
    >>> months_text([0, 1, 5, 10, 11])
    'June, November to February'
    """
    if len(months) == len(MONTHS):
        return "All year"
    spans = []
    for first in (month for month in months if (month - 1) % 12 not in months):
        last = next(each for each in range(first, first + 12) if (each + 1) % 12 not in months)
        spans.append(" to ".join(dict.fromkeys((MONTH_NAMES[first], MONTH_NAMES[last % 12]))))
    return ", ".join(spans)


def _blocks(rates: Rates, day: Sequence[int]) -> Iterator[Block]:
    prices = [period.tiers[0].price for period in rates.periods]
    ladder, start = sorted(set(prices)), 0
    for period, hours in groupby(day):
        end, step = start + len(list(hours)), ladder.index(prices[period])
        shade = round((SHADES - 1) * step / max(len(ladder) - 1, 1))
        yield Block(start=start, end=end, period=period + 1, price=prices[period], shade=shade)
        start = end


def seasons_of(rates: Rates) -> list[Season]:
    months = defaultdict(list)
    for month in MONTHS:
        months[rates.weekdays[month], rates.weekends[month]].append(month)
    return [
        Season(
            months=months_text(its),
            days={
                "Mon–Fri": list(_blocks(rates, weekday)),
                "Sat–Sun": list(_blocks(rates, weekend)),
            },
        )
        for (weekday, weekend), its in months.items()
    ]


def _tiers_text(period: Period, unit: str) -> str:
    limit_unit = unit + " per kW" * period.limits_per_kw + " a day" * period.limits_per_day
    *lower, last = period.tiers
    steps = [f"{plain(price)} up to {plain(up_to or 0)} {limit_unit}" for price, up_to in lower]
    return ", then ".join([*steps, f"{plain(last.price)} per {unit}"])


def _periods(label: str, rates: Rates, unit: str, after: str = "") -> Iterator[tuple[str, str]]:
    for number, period in enumerate(rates.periods, 1):
        if unit == "kWh" or any(tier.price for tier in period.tiers):
            named = f"{label}, period {number}" if len(rates.periods) > 1 else label
            yield named, _tiers_text(period, unit) + after


def charges_of(tariff: TariffRecord) -> Iterator[tuple[str, str]]:
    """Each charge's name and its terms."""
    yield from _periods("Energy", tariff.energy, "kWh")
    yield from _periods("Demand", tariff.demand, "kW", " a month")
    for period in dict.fromkeys(tariff.flat_demand):
        if any(tier.price for tier in period.tiers):
            months = months_text([each for each in MONTHS if tariff.flat_demand[each] == period])
            yield "Demand at any hour", f"{months}: {_tiers_text(period, 'kW')} a month"
    if (ratchet := tariff.ratchet).pct:
        terms = (
            f"At least {plain(ratchet.pct)}% of the peak of the last {ratchet.months_back} months"
        )
        is_some = len(ratchet.months) < len(MONTHS)
        yield "Ratchet", terms + f", in {months_text(ratchet.months)}" * is_some
    for label, amount in (("Fixed charge", tariff.fixed), ("Minimum bill", tariff.minimum)):
        if amount.money:
            yield label, f"{plain(amount.money, 7)} a {amount.per}"


def terms_by_name(tariff: TariffRecord) -> dict[str, str]:
    """Its charges and their hours, for telling what an edit has changed."""
    terms: dict[str, str] = {}
    for name, text in charges_of(tariff):
        terms[name] = f"{terms[name]}; {text}" if name in terms else text
    for kind, rates in (("Energy", tariff.energy), ("Demand", tariff.demand)):
        for season in seasons_of(rates) if len(rates.periods) > 1 else ():
            for days, blocks in season.days.items():
                hours = (f"{each.start}–{each.end} h period {each.period}" for each in blocks)
                terms[f"{kind}, {season.months}, {days}"] = ", ".join(hours)
    return terms


def in_brief(tariff: TariffRecord) -> str:
    """
    >>> in_brief(TariffRecord())
    '0 USD per kWh'
    """
    prices = [tier.price for period in tariff.energy.periods for tier in period.tiers]
    span = " to ".join(dict.fromkeys(plain(each, 4) for each in (min(prices), max(prices))))
    return f"{span} {tariff.currency} per kWh" + ", with demand charges" * tariff.has_demand_charge
