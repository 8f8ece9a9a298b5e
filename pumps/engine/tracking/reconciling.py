"""A meter's latest year, to set beside an audit's."""

from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from pumps.engine.tracking.months import Month  # It loads numpy.

# With less, a season would pass for the year.
LEAST_DAYS_OF_YEAR = 330
# One year differs from the next by about this much, however well the pumps were measured.
LEAST_RANGE = 0.05
_YEAR_DAYS = 365


class MeteredYear(NamedTuple):
    """`amount` is for 365 days, from the `days` read in the months `first` to `last`."""

    amount: float
    days: float
    first: date
    last: date
    is_estimated: bool

    @property
    def is_whole(self) -> bool:
        """Whether a whole year is read. Only then may it replace an audit's hours."""
        return self.days >= LEAST_DAYS_OF_YEAR


def metered_year(by_month: Sequence["Month"]) -> MeteredYear | None:
    """The latest year of any kind of meter. `by_month` is in order of time.

    Twelve bills that start mid-month touch thirteen months, so the first makes up the last.
    """
    read = [month for month in by_month if month.amount is not None and month.days]
    if not read:
        return None
    last = read[-1]
    year_before = last.month.replace(year=last.month.year - 1)
    shares = {month: 1.0 for month in read if month.month > year_before}
    for month in read:
        if month.month == year_before and not last.is_complete:
            lacking = _YEAR_DAYS - sum(each.days for each in shares)
            shares[month] = min(max(min(lacking, 31 - last.days), 0) / month.days, 1)
    days = sum(month.days * share for month, share in shares.items())
    amount = sum((month.amount or 0) * share for month, share in shares.items())
    return MeteredYear(
        amount=amount * _YEAR_DAYS / days,
        days=days,
        first=min(month.month for month in shares),
        last=last.month,
        is_estimated=any(month.is_estimated for month in shares),
    )
