"""A meter's readings, one at a time and as columns. Loads numpy.

Times are those on the wall beside the meter, with no zone, since bills, months and tariffs all go
by that clock. In columns they are seconds since 1970 on that clock.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from datetime import date, datetime, timedelta
from enum import StrEnum
from typing import Any, Generic, NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from pumps.engine.economics.load import Load
from pumps.engine.tracking.traces import Array

HOUR = 3600
DAY = 24 * HOUR
DAYS_PER_MONTH = 365.25 / 12
Flags = NDArray[np.bool_]

_EPOCH = datetime(1970, 1, 1)


class Kind(StrEnum):
    """What a meter measures: kWh bought, kWh sent out, m³, or hours."""

    ELECTRICITY = "electricity"
    EXPORT = "export"
    VOLUME = "volume"
    RUN_HOURS = "run_hours"


def to_seconds(moment: date) -> float:
    """A date stands for its first moment.

    >>> to_seconds(date(1970, 1, 2)), from_seconds(90)
    (86400.0, datetime.datetime(1970, 1, 1, 0, 1, 30))
    """
    if isinstance(moment, datetime):
        return (moment.replace(tzinfo=None) - _EPOCH).total_seconds()
    return float((moment - _EPOCH.date()).days * DAY)


def from_seconds(seconds: float) -> datetime:
    return _EPOCH + timedelta(seconds=float(seconds))


class Period(NamedTuple):
    """A bill or an interval: `amount` was used from `start` up to, but not including, `end`.

    `peak_kw` is a demand that the bill states. `is_repeat` marks the second pass through the hour
    in which the clocks go back. Start, end and `is_repeat` together identify a period.
    """

    start: datetime
    end: datetime
    amount: float
    cost: float | None = None
    peak_kw: float | None = None
    is_estimated: bool = False
    is_repeat: bool = False


class RegisterReading(NamedTuple):
    """`value` is what the dial shows, and `factor` turns a step of it into kWh, m³ or hours.

    `is_new_meter` marks a replacement's first reading. The old meter's last may have the same time,
    so `at` and `is_new_meter` together identify a reading. `row` is its place in a file, or 0.
    `has_rolled_over` is a person's word that the dial has passed zero since the reading before.
    """

    at: datetime
    value: float
    factor: float = 1.0
    is_estimated: bool = False
    is_new_meter: bool = False
    row: int = 0
    has_rolled_over: bool = False


@dataclass(frozen=True, eq=False)
class _Columns:
    def columns(self) -> dict[str, NDArray[Any]]:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def __len__(self) -> int:
        return len(getattr(self, fields(self)[0].name))

    def take(self, which: NDArray[Any] | slice) -> Self:
        """The readings that a mask, some indexes or a slice pick."""
        return type(self)(**{name: column[which] for name, column in self.columns().items()})

    def followed_by(self, *others: Self) -> Self:
        parts = [each.columns() for each in (self, *others)]
        return type(self)(**{name: np.concatenate([p[name] for p in parts]) for name in parts[0]})


def known(value: float) -> float | None:
    """None for NaN."""
    return None if value != value else float(value)


Row = TypeVar("Row", Period, RegisterReading)


class _Rows(_Columns, Generic[Row]):
    """Many of one `row_type`, with a column for each field. Times are seconds; NaN is unknown."""

    row_type: type[Row]

    @classmethod
    def from_columns(cls, *required: Any, **optional: Any) -> Self:
        """Takes what a row does, but each as a sequence or as one value for all."""
        columns, kinds = cls.row_type(*required, **optional), cls.row_type.__annotations__.values()
        arrays = (
            np.asarray(values, kind if kind in (bool, int) else float)
            for values, kind in zip(columns, kinds, strict=True)
        )
        return cls(*(np.broadcast_to(each, len(required[0])).copy() for each in arrays))

    @classmethod
    def of(cls, readings: Iterable[Row] = ()) -> Self:
        rows: list[Any] = list(readings)
        columns = (
            [to_seconds(row[at]) if kind is datetime else row[at] for row in rows]
            for at, kind in enumerate(cls.row_type.__annotations__.values())
        )
        return cls.from_columns(*columns)

    def __iter__(self) -> Iterator[Row]:
        kinds = self.row_type.__annotations__
        readers: dict[Any, Any] = {datetime: from_seconds, float | None: known}
        columns = (
            map(readers.get(kinds[name]) or kinds[name], column.tolist())
            for name, column in self.columns().items()
        )
        return map(self.row_type, *columns)


@dataclass(frozen=True, eq=False)
class Periods(_Rows[Period]):
    row_type = Period

    start: Array
    end: Array
    amount: Array
    cost: Array
    peak_kw: Array
    is_estimated: Flags
    is_repeat: Flags

    @property
    def seconds(self) -> Array:
        return self.end - self.start

    @property
    def total(self) -> float:
        return float(self.amount.sum())

    @property
    def intervals(self) -> Load:
        """Those of at most an hour. The mean over anything longer tells no peak and no time."""
        short = self.take((self.seconds > 0) & (self.seconds <= HOUR))
        return Load(start=short.start, end=short.end, kwh=short.amount, is_repeat=short.is_repeat)


@dataclass(frozen=True, eq=False)
class Registers(_Rows[RegisterReading]):
    row_type = RegisterReading

    at: Array
    value: Array
    factor: Array
    is_estimated: Flags
    is_new_meter: Flags
    row: NDArray[np.int64]
    has_rolled_over: Flags


@dataclass(frozen=True, eq=False)
class Stream(_Columns):
    """The intervals of one of several channels that add up to a meter, as NEM12 gives them.

    They are sent and corrected by the whole `day`. A later version has a greater `updated`.
    """

    start: Array
    end: Array
    amount: Array
    is_estimated: Flags
    is_repeat: Flags
    day: Array
    updated: Array

    @property
    def periods(self) -> Periods:
        flags = {"is_estimated": self.is_estimated, "is_repeat": self.is_repeat}
        return Periods.from_columns(self.start, self.end, self.amount, **flags)


@dataclass(frozen=True, eq=False, kw_only=True)
class Channel:
    """All that was read of one kind, as it was read. `merging.usage` says what was used.

    `streams` are what its intervals are the sum of, by name. `extras` are a file's credits, fees
    and single invoices, which may belong to a bill that is not in that file.
    """

    periods: Periods = field(default_factory=Periods.of)
    registers: Registers = field(default_factory=Registers.of)
    streams: Mapping[str, Stream] = field(default_factory=dict)
    extras: Periods = field(default_factory=Periods.of)


@dataclass(frozen=True, eq=False, kw_only=True)
class MeterReadings:
    """What a file holds under one name. `site`, `pump` and `currency` are empty unless it says.

    `currency` is a code, or a sign such as "$" that several share.
    """

    name: str
    channels: Mapping[Kind, Channel]
    site: str = ""
    pump: str = ""
    currency: str = ""
