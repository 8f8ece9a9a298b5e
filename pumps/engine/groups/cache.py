"""Keeps what has been worked out for a group, since that takes up to seconds."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Protocol, TypeVar

from pumps.engine.inputs.records import PumpGroup, PumpRecord

Result = TypeVar("Result")

# No figure rests on these. They are blanked before the work, so none can come to.
_DESCRIPTIONS = ("name", "notes", "location", "maker", "serial", "installed_on")
_BLANK: dict[str, Any] = dict.fromkeys(_DESCRIPTIONS, "")


class Store(Protocol):
    def get_or_set(self, key: str, work: Callable[[], Result]) -> Result: ...


# The application sets one that its processes share. Without one, nothing outlives a process.
store: Store | None = None


def stored(group: PumpGroup, what: str, work: Callable[[PumpGroup], Result]) -> Result:
    """The result of `work` for the group without its pumps' descriptions. `what` names it."""
    bare = PumpGroup(group.record, tuple(replace(pump, **_BLANK) for pump in group.pumps))
    if store is None:
        return work(bare)
    return store.get_or_set(f"{bare.digest} {what}", lambda: work(bare))


def described_as(pump: PumpRecord, bare: PumpRecord) -> PumpRecord:
    return replace(bare, **{name: getattr(pump, name) for name in _DESCRIPTIONS})
