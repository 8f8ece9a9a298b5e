"""A tariff's marginal prices, and what they come to over the hours at which a pump runs.

All of it is worked out once for a tariff and a schedule, however many pumps share them.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from pumps.engine.inputs.holidays import weekday_holidays
from pumps.engine.inputs.run_times import HOURS_PER_WEEK, WEEKDAYS, RunTimes
from pumps.engine.inputs.tariffs import MONTH_DAYS, MONTHS, Period, Rates, TariffRecord

# (month, period). Demand that is billed at any hour has the period FLAT.
Slot = tuple[int, int]
FLAT = -1
# A figure for each hour from Monday, such as the share of it for which a pump runs.
Week = tuple[float, ...]


def week_of(rates: Rates, month: int) -> tuple[int, ...]:
    """The period of each hour, from Monday."""
    return rates.weekdays[month] * WEEKDAYS + rates.weekends[month] * 2


@dataclass(frozen=True, eq=False)
class Margins:
    """The price of one more kWh in each energy period, and of one more kW in each slot.

    `per_kwh` is before what the tariff adds to every kWh of a month.
    """

    tariff: TariffRecord
    per_kwh: tuple[float, ...]
    per_kw: dict[Slot, float]


def _least_price(period: Period, reached: float) -> float:
    """The cheapest tier that the meter's last kWh or kW can lie in, given what the pump takes."""
    return min(price for price, up_to in period.tiers if up_to is None or up_to > reached)


def _monthly(period: Period) -> Period:
    """Limits that go by the meter's demand are unknown, so none counts as passed."""
    days = max(MONTH_DAYS) if period.limits_per_day else 1
    return Period(
        tiers=tuple(
            tier._replace(up_to=None if period.limits_per_kw else tier.up_to and tier.up_to * days)
            for tier in period.tiers
        )
    )


@lru_cache(maxsize=256)
def _limits(tariff: TariffRecord) -> tuple[set[float], set[float]]:
    energy, demand = (
        {tier.up_to or 0 for period in periods for tier in period.tiers}
        for periods in (
            map(_monthly, tariff.energy.periods),
            (tariff.per_kw(each, 1) for each in (*tariff.demand.periods, *tariff.flat_demand)),
        )
    )
    return energy, demand


@lru_cache(maxsize=256)
def _margins(tariff: TariffRecord, kwh: float, kw: float) -> Margins:
    per_kw = {}
    for month in MONTHS:
        periods = {at: tariff.demand.periods[at] for at in tariff.demand.in_force(month)}
        for at, period in {FLAT: tariff.flat_demand[month], **periods}.items():
            per_kw[month, at] = _least_price(tariff.per_kw(period, MONTH_DAYS[month]), kw)
    return Margins(
        tariff=tariff,
        per_kwh=tuple(_least_price(_monthly(period), kwh) for period in tariff.energy.periods),
        per_kw=per_kw,
    )


def margins_of(tariff: TariffRecord, monthly_kwh: float = 0.0, peak_kw: float = 0.0) -> Margins:
    """The marginal prices for a pump of this load. Of the tiers left open, the cheapest counts."""
    if not tariff.has_tiers:
        return _margins(tariff, 0, 0)
    passed = (
        max(limit for limit in limits if limit <= amount)
        for limits, amount in zip(_limits(tariff), (monthly_kwh, peak_kw), strict=True)
    )
    return _margins(tariff, *passed)


@dataclass(frozen=True, eq=False)
class Exposure:
    """Some hours of a year, by energy slot. `billed` has each demand slot that they touch.

    Its values are 1, or for a season whose months are not named, its share of the year.
    """

    margins: Margins
    hours: dict[Slot, float]
    billed: dict[Slot, float]

    @cached_property
    def total_hours(self) -> float:
        return sum(self.hours.values())

    @cached_property
    def per_kwh(self) -> float:
        prices, added = self.margins.per_kwh, self.margins.tariff.added_per_kwh
        cost = sum(hours * (prices[at] + added[month]) for (month, at), hours in self.hours.items())
        return cost / self.total_hours

    @cached_property
    def per_kw(self) -> float:
        """The cost of one kW for a year."""
        return sum(share * self.margins.per_kw[slot] for slot, share in self.billed.items())


@lru_cache(maxsize=256)
def _by_period(week: Week, periods: tuple[int, ...]) -> dict[int, float]:
    hours: dict[int, float] = defaultdict(float)
    for share, period in zip(week, periods, strict=True):
        if share > 1e-9:
            hours[period] += share
    return hours


def exposure_to(margins: Margins, weeks: Sequence[Week], year_share: float) -> Exposure:
    """The hours that a weekly schedule spends at each price. `weeks` has one for each month."""
    hours: dict[Slot, float] = {}
    billed, tariff = {}, margins.tariff
    holidays = weekday_holidays(tariff.holidays)
    for month, week in enumerate(weeks):
        # Five holidays count as one week in which every day is priced as a weekend's.
        weeks_off = min(holidays[month] / WEEKDAYS, MONTH_DAYS[month] / 7)
        priced = [(week_of(tariff.energy, month), MONTH_DAYS[month] / 7 - weeks_off)]
        if weeks_off:
            priced.append((tariff.energy.weekends[month] * 7, weeks_off))
        for periods, count in priced:
            for period, weekly in _by_period(week, periods).items():
                hours[month, period] = hours.get((month, period), 0) + weekly * year_share * count
        for period in _by_period(week, week_of(tariff.demand, month)):
            billed[month, period] = billed[month, FLAT] = year_share
    return Exposure(margins=margins, hours=hours, billed=billed)


@dataclass(frozen=True, eq=False)
class Window:
    """A schedule's hours, and the rest of its season, which takes what does not fit in them."""

    margins: Margins
    times: RunTimes
    year_share: float

    def _exposure(self, week: Sequence[float]) -> Exposure:
        season = self.times.season or (1.0,) * len(MONTHS)
        weeks = [tuple(share * month for share in week) for month in season]
        return exposure_to(self.margins, weeks, self.year_share)

    @cached_property
    def inside(self) -> Exposure:
        return self._exposure(self.times.week)

    @cached_property
    def outside(self) -> Exposure:
        rest = [1 - share for share in self.times.week]
        return self._exposure(rest) if sum(rest) > 1e-6 else self.inside

    @cached_property
    def whole(self) -> Exposure:
        return self._exposure((1.0,) * HOURS_PER_WEEK)
