"""A utility's tariff: what it charges for energy and demand, and when."""

from dataclasses import asdict, dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import Any, NamedTuple

from pumps.engine.inputs.units import MONTHS_PER_YEAR

HOURS_PER_DAY = 24
MONTHS = range(MONTHS_PER_YEAR)
MONTH_NAMES = (
    *("January", "February", "March", "April", "May", "June", "July"),
    *("August", "September", "October", "November", "December"),
)
MONTH_DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
DEMAND_MINUTES = 15

# A period's number for each month and hour, both counted from 0.
Schedule = tuple[tuple[int, ...], ...]
ALWAYS: Schedule = ((0,) * HOURS_PER_DAY,) * MONTHS_PER_YEAR


class Tier(NamedTuple):
    """`up_to` is cumulative. The last tier has none."""

    price: float
    up_to: float | None = None


class Period(NamedTuple):
    """The limits of energy's tiers may be for each day of the month, and for each kW billed.

    With `in_kva`, kVA take the place of kW. A demand price that `is_daily` is paid for each day.
    """

    tiers: tuple[Tier, ...]
    limits_per_day: bool = False
    limits_per_kw: bool = False
    in_kva: bool = False
    is_daily: bool = False


def one_price(price: float) -> Period:
    return Period(tiers=(Tier(price),))


class Rates(NamedTuple):
    """Prices that go by the month, the day of the week and the hour."""

    periods: tuple[Period, ...]
    weekdays: Schedule = ALWAYS
    weekends: Schedule = ALWAYS

    def day(self, month: int, is_weekend: bool) -> tuple[int, ...]:
        return (self.weekends if is_weekend else self.weekdays)[month]

    def in_force(self, month: int) -> set[int]:
        """The periods that this month has."""
        return {*self.weekdays[month], *self.weekends[month]}


NO_CHARGE = Rates(periods=(one_price(0.0),))


class Per(StrEnum):
    DAY = "day"
    MONTH = "month"
    YEAR = "year"


class Amount(NamedTuple):
    money: float = 0.0
    per: Per = Per.MONTH


class Ratchet(NamedTuple):
    """At least `pct` of the highest peak of the last `months_back` months is billed.

    Only peaks in `months`, counted from 0, are looked back at.
    """

    pct: float = 0.0
    months_back: int = MONTHS_PER_YEAR - 1
    months: tuple[int, ...] = tuple(MONTHS)


class MonthUse(NamedTuple):
    """All that a month's bill needs to know of a load. `month` counts from 0.

    `kwh` goes by the tariff's energy periods, and `period_kw` by its demand periods. `days` are
    those that readings cover, out of the month's `whole_days`.
    """

    year: int
    month: int
    days: float
    whole_days: int
    kwh: tuple[float, ...]
    period_kw: tuple[float, ...]

    @property
    def peak_kw(self) -> float:
        return max(self.period_kw)

    @property
    def is_whole(self) -> bool:
        return self.days == self.whole_days

    @property
    def name(self) -> str:
        return f"{MONTH_NAMES[self.month]} {self.year}"


@dataclass(frozen=True, kw_only=True)
class TariffRecord:
    """Dates are ISO text, or empty. Demand is priced for each kW in a month.

    `flat_demand` has a period for each month, and is billed on the month's billing kW.
    A supply price, delivery price or power factor of None is still to be asked for.
    `in_question` has those of `not_billed` that could change a saving, until `is_allowed_for`.
    `load` is the last twelve months of the meter that it serves, where that is known.
    """

    name: str = ""
    currency: str = "USD"
    starts_on: str = ""
    ends_on: str = ""
    energy: Rates = NO_CHARGE
    demand: Rates = NO_CHARGE
    flat_demand: tuple[Period, ...] = NO_CHARGE.periods * MONTHS_PER_YEAR
    ratchet: Ratchet = field(default_factory=Ratchet)
    fixed: Amount = field(default_factory=Amount)
    minimum: Amount = field(default_factory=Amount)
    demand_minutes: int = DEMAND_MINUTES
    fuel_per_kwh: tuple[float, ...] = (0.0,) * MONTHS_PER_YEAR
    supply_per_kwh: float | None = 0.0
    delivery_per_kwh: float | None = 0.0
    power_factor_pct: float | None = 100.0
    holidays: str = ""
    not_billed: tuple[str, ...] = ()
    in_question: tuple[str, ...] = ()
    is_allowed_for: bool = False
    load: tuple[MonthUse, ...] = ()

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        """A cached hash: the tariff is a key of caches for every pump, and is slow to hash."""
        return hash((self.energy, self.demand, self.flat_demand, self.load))

    @cached_property
    def has_tiers(self) -> bool:
        periods = (*self.energy.periods, *self.demand.periods, *self.flat_demand)
        return any(len(period.tiers) > 1 for period in periods)

    @cached_property
    def has_demand_charge(self) -> bool:
        periods = (*self.demand.periods, *self.flat_demand)
        return any(tier.price for period in periods for tier in period.tiers)

    @cached_property
    def goes_by_hour(self) -> bool:
        """Whether it matters when in the week a load runs."""
        return any(
            len({rates.periods[each] for each in rates.in_force(month)}) > 1
            for rates in (self.energy, self.demand)
            for month in MONTHS
        )

    @property
    def has_kva(self) -> bool:
        periods = (*self.energy.periods, *self.demand.periods, *self.flat_demand)
        return any(period.in_kva for period in periods)

    @cached_property
    def added_per_kwh(self) -> tuple[float, ...]:
        """What each month adds to the price of every kWh."""
        others = (self.supply_per_kwh or 0) + (self.delivery_per_kwh or 0)
        return tuple(fuel + others for fuel in self.fuel_per_kwh)

    def units_per_kw(self, period: Period) -> float:
        """The kVA in a kW where the period goes by them, and else 1."""
        return 100 / (self.power_factor_pct or 100) if period.in_kva else 1.0

    def per_kw(self, period: Period, days: float) -> Period:
        """A demand period's prices and limits in kW, for a month of so many days."""
        if not (period.in_kva or period.is_daily):
            return period
        units, times = self.units_per_kw(period), days if period.is_daily else 1
        tiers = (Tier(price * units * times, top and top / units) for price, top in period.tiers)
        return Period(tiers=tuple(tiers))

    @property
    def is_linear(self) -> bool:
        """Whether a kWh or a kW has the same price however much else is on the meter."""
        return not (self.has_tiers or self.ratchet.pct or self.minimum.money)


def as_plain(value: Any) -> Any:
    """A record, or any part of one, as JSON data."""
    if isinstance(value, TariffRecord):
        return as_plain(asdict(value))
    if isinstance(value, tuple) and hasattr(value, "_asdict"):
        return as_plain(value._asdict())
    if isinstance(value, dict):
        return {name: as_plain(each) for name, each in value.items()}
    return [as_plain(each) for each in value] if isinstance(value, tuple) else value


def _tuples(values: dict[str, Any]) -> dict[str, Any]:
    return {name: tuple(each) if isinstance(each, list) else each for name, each in values.items()}


def _periods(plain: list[dict[str, Any]]) -> tuple[Period, ...]:
    return tuple(
        Period(**{**each, "tiers": tuple(Tier(**tier) for tier in each["tiers"])}) for each in plain
    )


def _rates(plain: dict[str, Any]) -> Rates:
    return Rates(
        periods=_periods(plain["periods"]),
        weekdays=tuple(map(tuple, plain["weekdays"])),
        weekends=tuple(map(tuple, plain["weekends"])),
    )


def from_plain(plain: dict[str, Any]) -> TariffRecord:
    """Undoes as_plain()."""
    parts = {
        "energy": _rates(plain["energy"]),
        "demand": _rates(plain["demand"]),
        "flat_demand": _periods(plain["flat_demand"]),
        "ratchet": Ratchet(**_tuples(plain["ratchet"])),
        "load": tuple(MonthUse(**_tuples(each)) for each in plain.get("load", ())),
        **{
            name: Amount(money=plain[name]["money"], per=Per(plain[name]["per"]))
            for name in ("fixed", "minimum")
        },
    }
    return TariffRecord(**{**_tuples(plain), **parts})
