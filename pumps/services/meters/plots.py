"""Trends, baselines and savings as charts, for pages and the progress report alike."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import date
from statistics import fmean
from typing import NamedTuple

from reportlab.graphics.shapes import Drawing

from pumps.engine.inputs.units import Display
from pumps.engine.tracking.baseline import Fit
from pumps.engine.tracking.observations import Observation
from pumps.models.meters import Meter
from pumps.reports.charts.months import Bar, months_chart
from pumps.services.meters.proofs import MeterProof
from pumps.services.meters.trends import Month, Trend, months_after

_MOST_MONTHS = 36


class Plot(NamedTuple):
    title: str
    drawing: Drawing


def trend_plots(trend: Trend, display: Display, width: float) -> list[Plot]:
    """Charts of the two most telling figures that the months have."""

    def plot(
        title: str,
        quantity: str,
        kind: str,
        figure: Callable[[Month], float | None],
        unit: str = "",
    ) -> list[Plot]:
        def shown(month: Month | None) -> float | None:
            value = figure(month) if month else None
            return None if value is None else display.value(value, quantity)

        bars = [
            Bar(
                month=each.month,
                value=shown(each),
                compared=(
                    shown(each.year_before)
                    if each.year_before and kind not in each.year_before.partial
                    else None
                ),
                is_partial=kind in each.partial and figure(each) is not None,
                is_marked=bool(each.projects),
            )
            for each in trend.months
        ]
        if all(bar.value is None for bar in bars):
            return []
        label = unit or display.label(quantity)
        drawing = months_chart(bars, y_label=label, compared_with="A year before", width=width)
        return [Plot(title, drawing)]

    electricity, volume, hours = Meter.Kind.values
    plots = plot("Electricity", "energy", electricity, lambda month: month.kwh)
    plots += plot("Energy per volume", "specific_energy", "", lambda month: month.kwh_per_m3)
    plots += plot("Volume", "volume", volume, lambda month: month.volume_m3)
    plots += plot("Run hours", "hours", hours, lambda month: month.hours, "Hours")
    return plots[:2]


def _daily_by_month(fit: Fit, periods: Sequence[Observation]) -> dict[date, tuple[float, float]]:
    """Each month's kWh a day, as read and as predicted. A bill is spread evenly over its days."""
    parts = defaultdict(list)
    for period in periods:
        month = months_after(period.start, 0)
        while month < period.end:
            after = months_after(month, 1)
            days = (min(period.end, after) - max(period.start, month)).days
            parts[month].append((days, period.kwh / period.days, fit.predict(period) / period.days))
            month = after
    return {
        month: (fmean(read, days), fmean(predicted, days))
        for month, rows in parts.items()
        for days, read, predicted in [zip(*rows, strict=True)]
    }


def baseline_bars(fit: Fit, periods: Sequence[Observation], marked: Sequence[date]) -> list[Bar]:
    daily, marks = _daily_by_month(fit, periods), {months_after(day, 0) for day in marked}
    latest = (months_after(max(daily), step) for step in range(1 - _MOST_MONTHS, 1))
    return [
        Bar(month, *daily.get(month, (None, None)))._replace(is_marked=month in marks)
        for month in latest
        if month >= min(daily)
    ]


def baseline_plot(
    fit: Fit, periods: Sequence[Observation], marked: Sequence[date], width: float
) -> Plot:
    bars, key = baseline_bars(fit, periods, marked), "Expected for the water pumped"
    drawing = months_chart(bars, y_label="kWh used a day", compared_with=key, width=width)
    return Plot("Used against expected", drawing)


def proof_plot(proof: MeterProof, width: float) -> Plot | None:
    """The whole meter, before and after. None if it has no months to compare."""
    if proof.baseline.fit is None or not proof.savings.periods:
        return None
    marked = [each.done_on for each in proof.projects if each.done_on]
    return baseline_plot(proof.baseline.fit, proof.periods, marked, width)
