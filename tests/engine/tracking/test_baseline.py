"""Worked by hand. The comparison with statsmodels is in validation/."""

from datetime import date, datetime, timedelta

import pytest

from pumps.engine.tracking.baseline import fit_baseline
from pumps.engine.tracking.drift import find_drifts
from pumps.engine.tracking.observations import Observation, observations, split
from pumps.engine.tracking.readings import Period, Periods
from pumps.engine.tracking.savings import measure_savings

FIRST = date(2024, 1, 1)


def bills(factors, after=0, volume=lambda n: 10_000 + 2000 * (n // 2 % 6)):
    """Of 30 days, at 100 kWh a day and 0.5 kWh per m³, times each factor."""
    return [
        Observation(start(n), start(n + 1), 30, (3000 + 0.5 * volume(n)) * factor, volume(n))
        for n, factor in enumerate(factors, after)
    ]


def start(number):
    return FIRST + timedelta(days=30 * number)


BASELINE = fit_baseline(bills([1.02, 0.98] * 6))


def test_a_fit_finds_the_terms():
    fit = BASELINE.fit
    assert BASELINE.accepted
    assert (fit.kwh_per_day, fit.kwh_per_m3) == pytest.approx((100, 0.5))
    assert fit.scatter == pytest.approx(0.02 * 1.2**0.5, rel=0.002)


@pytest.mark.parametrize(
    ("periods", "reasons"),
    [
        ([], ["no_periods"]),
        (bills([1] * 11), ["too_few_periods"]),
        (bills([0] * 12), ["no_use"]),
        (bills([1.4, 0.6] * 6), ["scattered", "unexplained"]),
        (bills([1.1, 0.9] * 6, volume=lambda n: 9000), ["unexplained"]),
        (bills([1.01, 0.99] * 6, volume=lambda n: 9000), []),
    ],
)
def test_why_a_baseline_is_not_accepted(periods, reasons):
    baseline = fit_baseline(periods)
    assert [reason.code for reason in baseline.reasons] == reasons
    assert (measure_savings(baseline, bills([0.5] * 6, 12)).kwh is None) == bool(reasons)


@pytest.mark.parametrize(("fixed_kwh", "reasons"), [(50, []), (100, ["too_short"])])
def test_twelve_days_cannot_stand_for_a_load_that_may_have_seasons(fixed_kwh, reasons):
    # Pumping takes 775 kWh on the mean day, so the fixed parts are 6% and 11%.
    days = [FIRST + timedelta(n) for n in range(13)]
    periods = [
        Observation(days[n], days[n + 1], 1, fixed_kwh + 500 + 50 * n, 1000 + 100 * n)
        for n in range(12)
    ]
    assert [reason.code for reason in fit_baseline(periods).reasons] == reasons


@pytest.mark.parametrize(
    ("later", "verdict", "code"),
    [
        ([], "not_yet", "no_later_periods"),
        (bills([0.8] * 2, 12), "not_yet", "too_soon"),
        (bills([0.8] * 3, 12), "proven", "beyond_range"),
        (bills([0.995] * 6, 12), "not_yet", "within_range"),
        (bills([0.995] * 12, 12), "cannot_tell", "too_small"),
        (bills([1.2] * 6, 12), "not_yet", "uses_more"),
        (bills([0.8] * 6, 12, lambda n: 2000), "cannot_tell", "volumes_outside"),
    ],
)
def test_verdicts(later, verdict, code):
    savings = measure_savings(BASELINE, later)
    assert (savings.verdict, savings.reasons[0].code) == (verdict, code)


def test_a_step_of_a_tenth_alarms_in_its_second_month_and_ends_with_a_repair():
    factors = [1, 1, 1.1, 1.1]
    [drift] = find_drifts(BASELINE, bills(factors, 12))
    assert (drift.since, drift.alarm_on, drift.ended_on) == (start(14), start(15), None)
    assert drift.excess_kwh_per_month == pytest.approx(900 / 30 * 365.25 / 12)
    [ended] = find_drifts(BASELINE, bills([*factors, 1, 1, 1], 12))
    assert (ended.ended_on, ended.excess_kwh) == (start(16), pytest.approx(1800))


def test_one_wild_bill_raises_no_alarm():
    assert find_drifts(BASELINE, bills([1, 3, 1, 1, 1], 12)) == []


def periods(days, amounts, estimated=()):
    first, step = datetime(2024, 1, 1), timedelta(days=days)
    return Periods.of(
        Period(first + n * step, first + (n + 1) * step, amount, is_estimated=n in estimated)
        for n, amount in enumerate(amounts)
    )


def test_an_estimate_is_joined_to_the_bill_that_makes_up_for_it():
    found = observations(periods(30, [5, 1, 9, 7], estimated=(1, 3)), periods(1, [2] * 120))
    assert [each[2:] for each in found] == [(30, 5, 60), (60, 10, 120)]
    assert split(found, date(2024, 2, 15)) == (found[:1], [])


def test_hours_are_added_up_by_month_and_a_month_with_no_volume_is_left_out():
    found = observations(periods(1 / 24, [1] * 24 * 91), periods(1 / 24, [2] * 24 * 60))
    assert [each[2:] for each in found] == [(31, 744, 1488), (29, 696, 1392)]
