"""A counter of the day gives the same kWh as a log and as a meter file."""

import pytest

from tests.files.logs.reading import log, profile
from tests.files.meters.reading import read, totals


@pytest.mark.parametrize(
    "shown",
    [
        lambda hour: 10 * (hour % 24),
        lambda hour: 10 * ((hour - 1) % 24 + 1),
        lambda hour: 10 * ((hour - 6) % 24),
        lambda hour: 10 * ((hour - 6.5) % 24),
    ],
    ids=["0 at midnight", "full at midnight", "0 at 6:00", "0 between readings"],
)
def test_three_days_at_10_kw(shown):
    text = log("Energy today (kWh)", *map(shown, range(73)))
    assert profile(text).logged_kwh == pytest.approx(720)
    assert totals(read(text)) == {"": 720}


def test_days_that_a_gap_hides_are_left_out():
    lines = log("Energy today (kWh)", *(10 * (hour % 24) for hour in range(121))).splitlines()
    # From noon of the second day to 13:00 of the fourth: 49 of the 120 hours.
    text = "\n".join([*lines[:38], *lines[86:], ""])
    assert profile(text).logged_kwh == pytest.approx(710)
    assert totals(read(text)) == {"": 710}
