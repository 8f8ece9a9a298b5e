"""What a meter would use as things were: kWh = a × days + b × volume."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np

from pumps.engine.tracking.observations import Observation
from pumps.engine.tracking.traces import Array

LEAST_PERIODS = 12
# Twelve bills can fall a few days short of a year.
YEAR_DAYS = 355
# Heating and cooling change with the seasons, so a shorter baseline may hold little but pumping.
MOST_FIXED_SHARE = 0.10
MOST_CV_RMSE = 0.20
LEAST_R2 = 0.5
# A steady load has little to explain, so a fit this close needs no R².
CLOSE_CV_RMSE = 0.05
VOLUME_MARGIN = 0.10
_LEAST_SCALE = 0.1
_MOST_CORRELATION = 0.8
_TERMS = 2


class Reason(NamedTuple):
    """Why a baseline is not accepted. Programs go by `code`."""

    code: str
    message: str


@dataclass(frozen=True, slots=True, kw_only=True)
class Fit:
    """All plain numbers, so that it can be stored as JSON. `cv_rmse` is a fraction.

    `scatter` is s, the error as a share of a period's kWh. `covariance` is that of a and b.
    `correlation` is ρ, between one period's error and the next.
    """

    kwh_per_day: float
    kwh_per_m3: float
    r2: float
    cv_rmse: float
    scatter: float
    covariance: Sequence[Sequence[float]]
    correlation: float
    periods: int
    mean_kwh: float
    lowest_m3_per_day: float
    highest_m3_per_day: float

    @property
    def is_close(self) -> bool:
        return self.cv_rmse <= CLOSE_CV_RMSE

    def predict(self, period: Observation) -> float:
        return self.kwh_per_day * period.days + self.kwh_per_m3 * period.volume_m3

    def scale(self, period: Observation) -> float:
        """c: errors grow with the kWh, but do not vanish in an idle month."""
        return max(self.predict(period), _LEAST_SCALE * self.mean_kwh)

    def is_outside(self, period: Observation) -> bool:
        """True if it pumped much more or less a day than any period that the fit has seen."""
        low = (1 - VOLUME_MARGIN) * self.lowest_m3_per_day
        high = (1 + VOLUME_MARGIN) * self.highest_m3_per_day
        return not low <= period.volume_m3 / period.days <= high


@dataclass(frozen=True, slots=True, kw_only=True)
class Baseline:
    """`reasons` say why it is not accepted. `fit` is None where there was too little to fit."""

    fit: Fit | None = None
    reasons: tuple[Reason, ...] = ()
    start: date | None = None
    end: date | None = None

    @property
    def accepted(self) -> bool:
        return self.fit is not None and not self.reasons


def fit_baseline(periods: Sequence[Observation]) -> Baseline:
    """Fits a baseline to the periods before a change, in order of time."""
    if not periods:
        text = "No period before that date has readings of both electricity and volume."
        return Baseline(reasons=(Reason("no_periods", text),))
    reasons = []
    if len(periods) < LEAST_PERIODS:
        needs = f"A baseline needs {LEAST_PERIODS} periods with electricity and volume"
        reasons.append(Reason("too_few_periods", f"{needs}, and this has {len(periods)}."))
    fit = None
    if sum(each.kwh for each in periods) <= 0 or not any(each.volume_m3 for each in periods):
        reasons.append(Reason("no_use", "The baseline's electricity or volume is zero."))
    elif len(periods) > _TERMS:
        fit = _fit(periods)
        reasons += _faults(fit)
        if not reasons and _lacks_seasons(fit, periods):
            text = "A baseline needs a whole year, unless nearly all of its use follows the water."
            reasons.append(Reason("too_short", text))
    return Baseline(fit=fit, reasons=tuple(reasons), start=periods[0].start, end=periods[-1].end)


def _lacks_seasons(fit: Fit, periods: Sequence[Observation]) -> bool:
    days, kwh = sum(each.days for each in periods), sum(each.kwh for each in periods)
    return days < YEAR_DAYS and abs(fit.kwh_per_day) * days > MOST_FIXED_SHARE * kwh


def _fit(periods: Sequence[Observation]) -> Fit:
    x = np.array([(each.days, each.volume_m3) for each in periods])
    kwh = np.array([each.kwh for each in periods])
    mean, freedom = float(kwh.mean()), len(kwh) - _TERMS
    # Days and m³ differ by orders of size, which would hide a volume that never varies.
    sizes = np.abs(x).max(axis=0)
    fitted = kwh
    for _ in range(2):
        scales = np.maximum(fitted, _LEAST_SCALE * mean)
        inverse = np.linalg.pinv(x / sizes / scales[:, None], rcond=1e-9) / sizes[:, None]
        terms = inverse @ (kwh / scales)
        fitted = x @ terms
    errors = kwh - fitted
    relative = errors / scales
    variance = float(relative @ relative) / freedom
    spread = float(((kwh - mean) ** 2).sum())
    daily = x[:, 1] / x[:, 0]
    return Fit(
        kwh_per_day=float(terms[0]),
        kwh_per_m3=float(terms[1]),
        r2=1 - float(errors @ errors) / spread if spread else 0.0,
        cv_rmse=float(np.sqrt(errors @ errors / freedom)) / mean,
        scatter=variance**0.5,
        covariance=(variance * inverse @ inverse.T).tolist(),
        correlation=min(max(_lag_correlation(relative) + 2 / len(kwh), 0.0), _MOST_CORRELATION),
        periods=len(kwh),
        mean_kwh=mean,
        lowest_m3_per_day=float(daily.min()),
        highest_m3_per_day=float(daily.max()),
    )


def _lag_correlation(errors: Array) -> float:
    about_mean = errors - errors.mean()
    spread = float(about_mean @ about_mean)
    return float(about_mean[1:] @ about_mean[:-1]) / spread if spread > 1e-20 else 0.0


def _faults(fit: Fit) -> list[Reason]:
    faults = []
    if fit.cv_rmse > MOST_CV_RMSE:
        text = f"The bills stray by {fit.cv_rmse:.1%} from what the water pumped explains"
        faults.append(Reason("scattered", f"{text}, and {MOST_CV_RMSE:.0%} is the most allowed."))
    if not fit.is_close and fit.r2 < LEAST_R2:
        faults.append(Reason("unexplained", "The bills do not follow the water pumped."))
    elif not fit.is_close and fit.kwh_per_m3 < 0:
        text = "Electricity falls as the volume rises, so something other than pumping drives it."
        faults.append(Reason("falls_with_volume", text))
    return faults
