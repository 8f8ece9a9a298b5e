"""Readings as rows that can be imported again, and trends as rows for a spreadsheet."""

import codecs
import io
import zipfile
from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import Any

import numpy as np
from django.db.models import QuerySet, Sum

from pumps.engine.inputs.units import Display
from pumps.engine.tracking.merging import latest
from pumps.engine.tracking.readings import DAY, Periods
from pumps.files.formats.csv_output import csv_chunks
from pumps.files.meters.blocks import SLOTS_A_DAY
from pumps.models.meters import Meter
from pumps.services.meters.channels import channels_of
from pumps.services.meters.trends import Trend

_COLUMNS = {"electricity": "kwh", "volume": "volume_m3", "run_hours": "run_hours"}
Row = list[Any]
_PERIOD_HEADER = [
    "site",
    "meter",
    "start",
    "end",
    *_COLUMNS.values(),
    "cost",
    "peak_kw",
    "estimated",
]
# A longer export would be too large to import again.
MOST_SHEET_ROWS = 400_000


def _when(moment: datetime) -> str:
    return moment.isoformat(" ").removesuffix(" 00:00:00")


def _in_column(meter: Meter, value: float) -> list[float | None]:
    return [value if kind == meter.kind else None for kind in _COLUMNS]


def _each(meters: QuerySet[Meter]) -> Iterator[tuple[Meter, Periods]]:
    for meter in meters.select_related("site").order_by("site__name", "name", "kind"):
        yield meter, latest(channels_of([meter.pk])[meter.pk].periods)


def _period_rows(meter: Meter, periods: Periods) -> Iterator[Row]:
    for each in periods:
        yield [
            *(meter.site.name, meter.name, each.start.isoformat(" "), each.end.isoformat(" ")),
            *_in_column(meter, each.amount),
            *(each.cost, each.peak_kw, "yes" if each.is_estimated else None),
        ]


def period_rows(meters: QuerySet[Meter]) -> Iterator[Row]:
    """Bills and intervals. The times of day say that `end` is not included."""
    yield _PERIOD_HEADER
    for meter, periods in _each(meters):
        yield from _period_rows(meter, periods)


def is_too_long_for_a_sheet(meters: QuerySet[Meter]) -> bool:
    return (meters.aggregate(all=Sum("detail__interval_count"))["all"] or 0) > MOST_SHEET_ROWS


def _whole_days(periods: Periods, slots: int) -> np.ndarray:
    """A row of indexes for each day that has just these intervals, alike but for their amounts."""
    length = DAY / slots
    is_plain = (periods.seconds == length) & np.isnan(periods.cost) & np.isnan(periods.peak_kw)
    firsts = np.flatnonzero(is_plain & (periods.start % DAY == 0))
    rows = firsts[firsts + slots <= len(periods), None] + np.arange(slots)
    is_whole = is_plain[rows] & ~periods.is_repeat[rows]
    is_whole &= periods.start[rows] == periods.start[rows[:, :1]] + length * np.arange(slots)
    is_whole &= periods.is_estimated[rows] == periods.is_estimated[rows[:, :1]]
    whole: np.ndarray = rows[is_whole.all(axis=1)]
    return whole


def periods_zip(meters: QuerySet[Meter]) -> bytes:
    """As `period_rows`, but each whole day of intervals is one row, which is far smaller."""
    sheets: dict[str, list[bytes]] = {}

    def add(name: str, header: Row, rows: Iterable[Row]) -> None:
        if name not in sheets:
            sheets[name] = [*csv_chunks([header])]
        sheets[name].append(b"".join(csv_chunks(rows)).removeprefix(codecs.BOM_UTF8))

    for meter, periods in _each(meters):
        is_left = np.ones(len(periods), dtype=bool)
        for slots in sorted(set(SLOTS_A_DAY.values())):
            if len(days := _whole_days(periods, slots)):
                is_left[days] = False
                minutes = DAY // 60 // slots
                times = [f"{at // 60:02}:{at % 60:02}" for at in range(0, DAY // 60, minutes)]
                header = ["site", "meter", "date", "unit", "estimated", *times]
                add(f"days of {minutes} minutes", header, _day_rows(meter, periods, days))
        if is_left.any():
            add("other periods", _PERIOD_HEADER, _period_rows(meter, periods.take(is_left)))
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, parts in sheets.items():
            archive.writestr(f"{name}.csv", b"".join(parts))
    return packed.getvalue()


def _day_rows(meter: Meter, periods: Periods, days: np.ndarray) -> Iterator[Row]:
    for first, amounts in zip(periods.take(days[:, 0]), periods.amount[days].tolist(), strict=True):
        estimated = "yes" if first.is_estimated else None
        yield [meter.site.name, meter.name, _when(first.start), meter.unit, estimated, *amounts]


def register_rows(meters: QuerySet[Meter]) -> Iterator[Row]:
    columns = [f"{name}_reading" for name in _COLUMNS.values()]
    yield ["site", "meter", "date", *columns, "multiplier", "estimated", "new_meter", "rolled_over"]
    for meter in meters.select_related("site").order_by("site__name", "name", "kind"):
        for each in channels_of([meter.pk], intervals=False)[meter.pk].registers:
            flags = each.is_estimated, each.is_new_meter, each.has_rolled_over
            yield [
                *(meter.site.name, meter.name, _when(each.at)),
                *_in_column(meter, each.value),
                each.factor,
                *("yes" if flag else None for flag in flags),
            ]


def trend_rows(trend: Trend | None, display: Display) -> Iterator[Row]:
    currencies = sorted(trend.cost) if trend else []
    volume, ratio = display.unit("volume"), display.unit("specific_energy")
    unit = "m³" if display.system == "si" else "kgal"
    yield [
        *("Month", "kWh", "kWh a year before", *(f"Cost ({each})" for each in currencies)),
        *(f"Volume ({unit})", f"kWh/{unit}", "Run hours", "Incomplete", "Estimated"),
    ]
    for month in trend.months if trend else ():
        yield [
            *(f"{month.month:%Y-%m}", month.kwh, month.year_before and month.year_before.kwh),
            *map(month.cost.get, currencies),
            month.volume_m3 and volume.from_si(month.volume_m3),
            month.kwh_per_m3 and ratio.from_si(month.kwh_per_m3),
            month.hours,
            *("yes" if flag else None for flag in (month.partial, month.is_estimated)),
        ]
