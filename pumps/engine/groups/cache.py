"""Keeps what has been worked out for a group, since that takes up to seconds.

A result is stored under the inputs that it rests on, so it is never out of date.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Protocol, TypeVar

from pumps.engine.inputs.fields import PRICES
from pumps.engine.inputs.records import PumpGroup, PumpRecord

Result = TypeVar("Result")

_DESCRIPTIONS = ("name", "notes", "location", "maker", "serial", "installed_on")
_NO_DESCRIPTIONS: dict[str, Any] = dict.fromkeys(_DESCRIPTIONS, "")
_NO_PRICES: dict[str, Any] = dict.fromkeys(PRICES) | {"projects": ()}
_NO_SITE_PRICES: dict[str, Any] = dict.fromkeys(
    (
        *("name", "currency", "usd_rate", "tariff", "tariff_per_kwh", "demand_charge_per_kw"),
        *("cost_book", "discount_rate_pct", "study_years", "price_rise_pct", "co2e_kg_per_kwh"),
    )
)


class Store(Protocol):
    def get_or_set(self, key: str, work: Callable[[], Result]) -> Result: ...


# The application sets one that its processes share. Without one, nothing outlives a process.
store: Store | None = None


def stored(group: PumpGroup, name: str, work: Callable[[], Result]) -> Result:
    """The result of `work`, which must rest on nothing but the group and its `name`."""
    return work() if store is None else store.get_or_set(f"{group.digest} {name}", work)


def stored_hydraulics(group: PumpGroup, name: str, work: Callable[[], Result]) -> Result:
    """As `stored`, for flows, heads and powers. They outlast a change of price or a project."""
    pumps = (
        replace(pump, site=replace(pump.site, **_NO_SITE_PRICES), **_NO_DESCRIPTIONS, **_NO_PRICES)
        for pump in group.pumps
    )
    return stored(PumpGroup(group.record, tuple(pumps)), name, work)


def without_descriptions(group: PumpGroup) -> PumpGroup:
    """No figure rests on a pump's name or notes, so changing them need not solve its group."""
    return PumpGroup(group.record, tuple(replace(pump, **_NO_DESCRIPTIONS) for pump in group.pumps))


def described_as(pump: PumpRecord, bare: PumpRecord) -> PumpRecord:
    return replace(bare, **{name: getattr(pump, name) for name in _DESCRIPTIONS})
