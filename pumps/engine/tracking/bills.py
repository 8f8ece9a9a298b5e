"""Bills a meter's intervals under a tariff. Loads numpy."""

from calendar import monthrange
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from pumps.engine.economics.billing import Bills, MonthBill, bill_months
from pumps.engine.economics.load import HOUR, month_uses
from pumps.engine.inputs.tariffs import HOURS_PER_DAY, MonthUse, TariffRecord
from pumps.engine.inputs.units import MONTHS_PER_YEAR
from pumps.engine.tracking.readings import Periods, to_seconds
from pumps.text import plain

# A month with less than this share read is too thin to stand for that month of any year.
LEAST_SHARE_READ = 0.9


class MonthTotal(NamedTuple):
    """A month's energy and peak, over the `days` of it that are read."""

    first_day: date
    kwh: float
    days: float
    peak_kw: float


class NoIntervals(ValueError):
    def __init__(self) -> None:
        super().__init__(
            "A bill needs readings of electricity at least once an hour, and there are none."
        )


def _remarks(tariff: TariffRecord, used: Periods, uses: list[MonthUse]) -> list[str]:
    remarks, load = [], used.intervals
    if (left_out := used.total - float(load.kwh.sum())) >= 1:
        remarks.append(f"{left_out:,.0f} kWh is in readings over an hour long, and is left out.")
    minutes = float((load.end - load.start).max()) / 60
    if tariff.has_demand_charge and minutes > tariff.demand_minutes:
        remarks.append(
            f"The readings are up to {plain(minutes)} minutes long and demand is billed on "
            f"{tariff.demand_minutes}, so the real peaks may be higher."
        )
    if not all(use.is_whole for use in uses):
        remarks.append(
            "A month that is read in part bears that part of the fixed and minimum charges, and "
            "the whole charge on the peaks that were read."
        )
    if tariff.ratchet.pct:
        remarks.append(
            "For the ratchet, the year before the readings is taken to be like the first."
        )
    return remarks


def bill_intervals(tariff: TariffRecord, used: Periods) -> Bills:
    """By calendar month, on the clock beside the meter. Raises NoIntervals."""
    if not (uses := month_uses(tariff, used.intervals)):
        raise NoIntervals
    return Bills(months=bill_months(tariff, uses), remarks=tuple(_remarks(tariff, used, uses)))


def _use_of(tariff: TariffRecord, total: MonthTotal, read: MonthUse | None) -> MonthUse:
    """Intervals give the hours of the month's energy where they can. Otherwise it is even."""
    first, kwh = total.first_day, total.kwh
    if read and sum(read.kwh) > 0 and read.days >= LEAST_SHARE_READ * total.days:
        use = read if read.days > total.days - 1 else read._replace(days=total.days)
    else:
        days = monthrange(first.year, first.month)[1]
        start = to_seconds(first) + HOUR * np.arange(HOURS_PER_DAY * days)
        (even,) = month_uses(tariff, Periods.from_columns(start, start + HOUR, 1.0).intervals)
        peaks = tuple(total.peak_kw if kw else 0.0 for kw in even.period_kw)
        use = even._replace(days=min(total.days, days), period_kw=peaks)
    return use._replace(kwh=tuple(each * kwh / sum(use.kwh) for each in use.kwh))


def bill_totals(
    tariff: TariffRecord, totals: Sequence[MonthTotal], used: Periods
) -> tuple[MonthBill, ...]:
    """Bills months that are read in any way. `used` has such intervals as there are."""
    read = {(use.year, use.month + 1): use for use in month_uses(tariff, used.intervals)}
    uses = [
        _use_of(tariff, each, read.get((each.first_day.year, each.first_day.month)))
        for each in totals
    ]
    return bill_months(tariff, uses)


def last_year(tariff: TariffRecord, used: Periods) -> tuple[MonthUse, ...]:
    """The latest twelve months in a row that are well read, with their gaps filled; else none."""
    uses = month_uses(tariff, used.intervals)
    read = [use for use in uses if use.days >= LEAST_SHARE_READ * use.whole_days]
    for last in reversed(range(MONTHS_PER_YEAR - 1, len(read))):
        year = read[last - MONTHS_PER_YEAR + 1 : last + 1]
        span = (year[-1].year - year[0].year) * MONTHS_PER_YEAR + year[-1].month - year[0].month
        if span == MONTHS_PER_YEAR - 1:
            return tuple(
                use._replace(
                    days=use.whole_days,
                    kwh=tuple(kwh * use.whole_days / use.days for kwh in use.kwh),
                )
                for use in year
            )
    return ()
