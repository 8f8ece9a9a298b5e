"""Trends, baselines and savings as charts, for pages and the progress report alike."""

from collections.abc import Callable, Sequence
from datetime import date
from itertools import groupby
from typing import NamedTuple

from reportlab.graphics.shapes import Drawing

from pumps.engine.inputs.units import Display
from pumps.engine.tracking.baseline import Fit
from pumps.engine.tracking.observations import Observation
from pumps.models.meters import Meter
from pumps.reports.charts.months import Bar, months_chart
from pumps.reports.charts.savings import savings_chart
from pumps.services.meters.proofs import MeterProof
from pumps.services.meters.trends import Month, Trend, months_after

_MOST_MONTHS = 36


class Plot(NamedTuple):
    title: str
    drawing: Drawing


def trend_plots(trend: Trend, display: Display, width: float) -> list[Plot]:
    """One chart for each figure that any month has."""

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
    for name in sorted(trend.cost):
        plots += plot("Cost", "money", electricity, _cost_in(name), name)
    plots += plot("Volume", "volume", volume, lambda month: month.volume_m3)
    plots += plot("Energy per volume", "specific_energy", "", lambda month: month.kwh_per_m3)
    return plots + plot("Run hours", "hours", hours, lambda month: month.hours, "Hours")


def _cost_in(currency: str) -> Callable[[Month], float | None]:
    return lambda month: month.cost.get(currency)


def _middle_month(period: Observation) -> date:
    return months_after(period.start + (period.end - period.start) / 2, 0)


def baseline_plot(
    fit: Fit, periods: Sequence[Observation], marked: Sequence[date], width: float
) -> Plot:
    """Charts use per day against the baseline. A bill counts in the month of its midpoint."""
    by_month = {month: [*parts] for month, parts in groupby(periods, key=_middle_month)}
    marks, bars = {months_after(day, 0) for day in marked}, []
    month = max(min(by_month), months_after(max(by_month), 1 - _MOST_MONTHS))
    while month <= max(by_month):
        parts = by_month.get(month, [])
        days = sum(each.days for each in parts)
        bars.append(
            Bar(
                month=month,
                value=sum(each.kwh for each in parts) / days if days else None,
                compared=sum(map(fit.predict, parts)) / days if days else None,
                is_marked=month in marks,
            )
        )
        month = months_after(month, 1)
    key = "Adjusted baseline"
    drawing = months_chart(bars, y_label="kWh a day", compared_with=key, width=width)
    return Plot("Use against the baseline", drawing)


def proof_plots(proof: MeterProof, width: float) -> list[Plot]:
    """The charts of the whole meter's saving. Empty if there is no saving to show."""
    saved, fit = proof.savings.periods, proof.baseline.fit
    if not saved or fit is None:
        return []
    periods = [*proof.baseline_periods, *(each.period for each in saved)]
    marked = [each.done_on for each in (proof.project, *proof.others) if each.done_on]
    points = [(saved[0].period.start, 0.0, 0.0)]
    points += [(each.period.end, each.savings_kwh, each.range_kwh) for each in saved]
    return [
        baseline_plot(fit, periods, marked, width),
        Plot("Cumulative saving, with its range", savings_chart(points, width=width)),
    ]
