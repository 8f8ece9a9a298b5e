"""Moves running hours to the cheap times of the week, as far as the storage allows.

Volumes are in hours of pumping. The week repeats, so the tank ends it as full as it began.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate, groupby
from statistics import fmean
from typing import NamedTuple

from pumps.engine.assessment.measure_results import ShiftedHours
from pumps.engine.economics.margins import Exposure, Margins, Week, Window, exposure_to, week_of
from pumps.engine.economics.worth import Draw, Pricer
from pumps.engine.inputs.run_times import (
    HOURS_PER_WEEK,
    WEEKDAYS,
    hours_text,
    logged_text,
    months_text,
)
from pumps.engine.inputs.tariffs import HOURS_PER_DAY, MONTHS

# The rest is kept for days on which more water is drawn than on the mean one.
PLANNED_SHARE_OF_STORAGE = 2 / 3
_WEEKS_PER_MONTH = 365 / 12 / 7
_TINY = 1e-9

# Each duty's hours a year, and when it runs them.
Runs = tuple[tuple[float, Window], ...]


class Shift(NamedTuple):
    """`gain` is what it saves a year. `run_times` is the plan, as a log would give it.

    `cheap_hours` names the hours to which it moves, in words.
    """

    plan: Exposure
    moved: tuple[ShiftedHours, ...]
    gain: float
    run_times: str
    cheap_hours: str


def _supply(
    block: int, offered: float, needs: list[float], levels: list[float], room: float
) -> float:
    """Meets what needs it can from one block, and gives the hours that this takes.

    `levels` are what each block leaves in store. Water goes forwards while the store has room, and
    backwards by standing in for water that was stored for later.
    """
    left = offered
    for step in (1, -1):
        at, most = block, left
        passed: list[int] = []
        while most > _TINY and len(passed) < len(needs):
            if (given := min(most, needs[at])) > 0:
                needs[at], left, most = needs[at] - given, left - given, most - given
                for each in passed:
                    levels[each] += step * given
            crossed = at if step == 1 else (at - 1) % len(needs)
            most = min(most, room - levels[crossed] if step == 1 else levels[crossed])
            passed.append(crossed)
            at = (at + step) % len(needs)
    return offered - left


def cheapest_week(prices: Week, drawn: Week, storage: float, most: float = 1.0) -> Week:
    """The share of each hour to run for, at most `most`, to meet what is drawn at least cost.

    It is a flow of least cost in which only pumping has a price, so taking all that can be taken
    from each run of like hours, the cheapest first, gives the optimum.

    >>> cheapest_week((1, 1, 5, 5), (0.5,) * 4, storage=0.5)
    (0.75, 0.75, 0.25, 0.25)
    """
    blocks = [(*key, len(list(run))) for key, run in groupby(zip(prices, drawn, strict=True))]
    needs = [draw * hours for _, draw, hours in blocks]
    levels, shares = [0.0] * len(blocks), [0.0] * len(blocks)
    for block in sorted(range(len(blocks)), key=lambda block: blocks[block][0]):
        if max(needs) <= _TINY:
            break
        hours = blocks[block][2]
        shares[block] = _supply(block, most * hours, needs, levels, storage) / hours
    return tuple(s for s, (*_, hours) in zip(shares, blocks, strict=True) for _ in range(hours))


def swing(pumped: Sequence[float], drawn: Sequence[float]) -> float:
    """The storage that it takes: from the week's lowest level to its highest."""
    levels = [0.0, *accumulate(each - draw for each, draw in zip(pumped, drawn, strict=True))]
    return max(levels) - min(levels)


def _blend(first: Sequence[float], second: Sequence[float], share: float) -> Week:
    return tuple(one + share * (other - one) for one, other in zip(first, second, strict=True))


@lru_cache(maxsize=256)
def safe_week(prices: Week, today: Week, storage: float, most: float) -> Week:
    """When the water is drawn is unknown, so the plan must hold in both of two cases.

    It may be drawn just as it is pumped today, or evenly, if the storage allows that today.
    """
    plan = cheapest_week(prices, today, storage, most)
    even = (sum(today) / len(today),) * len(today)
    needed, now = swing(plan, even), swing(today, even)
    if needed <= storage + _TINY or now > storage / PLANNED_SHARE_OF_STORAGE:
        return plan
    # The swing is convex, so this much of the way to the plan stays within the storage.
    return _blend(today, plan, (storage - now) / (needed - now)) if now < storage else today


def _in_season(window: Window, month: int) -> float:
    return window.times.season[month] if window.times.season else 1.0


def _week_today(runs: Runs, seasons: Sequence[float], most: float) -> Week | None:
    """Today's running share of each hour. None if the month has too few hours for it."""
    week = [0.0] * HOURS_PER_WEEK
    for (yearly_hours, window), season in zip(runs, seasons, strict=True):
        hours = yearly_hours * season * HOURS_PER_WEEK / window.whole.total_hours
        room = sum(window.times.week)
        inside = min(hours / room, 1) if room < HOURS_PER_WEEK else hours / room
        outside = max(hours - room, 0) / (HOURS_PER_WEEK - room) if room < HOURS_PER_WEEK else 0
        for at, share in enumerate(window.times.week):
            week[at] += share * inside + (1 - share) * outside
    mean, busiest = sum(week) / HOURS_PER_WEEK, max(week)
    if mean > most + _TINY:
        return None
    if busiest <= most + _TINY:
        return tuple(week)
    return _blend((mean,) * HOURS_PER_WEEK, week, (most - mean) / (busiest - mean))


@lru_cache(maxsize=256)
def _hour_prices(margins: Margins, month: int, demand_weight: float) -> Week:
    """A demand charge is spread over its period's hours, which steers the plan out of them."""
    energy, demand = (
        week_of(each, month) for each in (margins.tariff.energy, margins.tariff.demand)
    )
    per_hour = {
        period: demand_weight
        * margins.per_kw[month, period]
        / _WEEKS_PER_MONTH
        / demand.count(period)
        for period in set(demand)
    }
    return tuple(margins.per_kwh[e] + per_hour[d] for e, d in zip(energy, demand, strict=True))


def _moved(before: Exposure, after: Exposure) -> tuple[ShiftedHours, ...]:
    hours: dict[float, list[float]] = defaultdict(lambda: [0.0, 0.0])
    added = fmean(before.margins.tariff.added_per_kwh)
    for side, exposure in enumerate((before, after)):
        for (_, period), amount in exposure.hours.items():
            hours[exposure.margins.per_kwh[period] + added][side] += amount
    return tuple(
        ShiftedHours(price_per_kwh=price, hours_before=old, hours_after=new)
        for price, (old, new) in sorted(hours.items(), reverse=True)
    )


def _as_run_times(weeks: Sequence[Week]) -> str:
    year = [round(sum(shares), 6) for shares in zip(*weeks, strict=True)]
    split = WEEKDAYS * HOURS_PER_DAY
    days = [
        fmean(part[hour::HOURS_PER_DAY])
        for part in (year[:split], year[split:])
        for hour in range(HOURS_PER_DAY)
    ]
    months = [round(sum(week), 6) for week in weeks]
    return logged_text(days, months if len(set(months)) > 1 else None)


@lru_cache(maxsize=256)
def _hours_gained(prices: Week, today: Week, plan: Week) -> str:
    """The hours up to the highest price at which it runs more. Empty if the week stays as it is."""
    gains: dict[float, float] = defaultdict(float)
    for price, old, new in zip(prices, today, plan, strict=True):
        gains[price] += new - old
    if not (gaining := [price for price, gain in gains.items() if gain > 1e-6]):
        return ""
    dearest = max(gaining)
    is_cheap = [price <= dearest for price in prices]
    return hours_text(is_cheap[:HOURS_PER_DAY], is_cheap[-HOURS_PER_DAY:])


def _in_words(prices: Sequence[Week], today: Sequence[Week], plan: Sequence[Week]) -> str:
    months = defaultdict(list)
    for month, text in enumerate(map(_hours_gained, prices, today, plan)):
        if text:
            months[text].append(month)
    return ". ".join(
        text if len(its) == len(MONTHS) else f"{months_text(its)}: {text}"
        for text, its in months.items()
    )


@lru_cache(maxsize=64)
def _plans(
    margins: Margins,
    runs: Runs,
    storage: float,
    most: float,
    demand_weights: tuple[float, ...],
) -> tuple[Exposure, list[tuple[Exposure, str, str]]] | None:
    """Today's hours, and a plan for each weight. Most of a pump's options leave these the same."""
    seasons = [tuple(_in_season(window, month) for _, window in runs) for month in MONTHS]
    found = {season: _week_today(runs, season, most) for season in set(seasons)}
    today = [week for season in seasons if (week := found[season]) is not None]
    if len(today) < len(seasons):
        return None
    year_share, plans = max(window.year_share for _, window in runs), []
    for weight in demand_weights:
        prices = [_hour_prices(margins, month, weight) for month in MONTHS]
        weeks = [safe_week(prices[month], today[month], storage, most) for month in MONTHS]
        plan = exposure_to(margins, weeks, year_share)
        plans.append((plan, _as_run_times(weeks), _in_words(prices, today, weeks)))
    return exposure_to(margins, today, year_share), plans


def plan_shift(
    pricer: Pricer, draws: Sequence[Draw], storage_hours: float, available_share: float = 1.0
) -> Shift | None:
    """The cheapest safe hours, or None. `storage_hours` of pumping fill the usable storage."""
    margins, pairs = pricer.margins, zip(draws, pricer.windows, strict=True)
    found = _plans(
        margins,
        tuple((draw.hours, window) for draw, window in pairs if draw.kwh),
        storage_hours * PLANNED_SHARE_OF_STORAGE,
        available_share,
        (0.0, pricer.share_on_peak) if margins.tariff.has_demand_charge else (0.0,),
    )
    if found is None:
        return None
    today, plans = found
    savings = [pricer.saving(draws, plan).total for plan, *_ in plans]
    plan, run_times, cheap_hours = plans[savings.index(max(savings))]
    return Shift(
        plan=plan,
        moved=_moved(today, plan),
        gain=max(savings) - pricer.saving(draws).total,
        run_times=run_times,
        cheap_hours=cheap_hours,
    )
