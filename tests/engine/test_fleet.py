from dataclasses import replace

import pytest
from pytest import approx

from pumps.engine.assess import assess
from pumps.engine.fleet import MixedCurrencies, rank, totals
from pumps.engine.inputs.records import PumpRecord
from tests.examples import THROTTLED, US, WASTEFUL, WORKED_EXAMPLE

FLEET = [
    assess(pump)
    for pump in (
        PumpRecord("Unknown", site=US),
        WORKED_EXAMPLE,
        replace(WASTEFUL, tag="Retired", status="retired"),
        replace(THROTTLED, vfd_quote=100),
        WASTEFUL,
    )
]


def order(by):
    return [(number, pump.record.tag) for number, pump in rank(FLEET, by)]


def test_the_unranked_come_last():
    assert order("kwh") == [
        (1, "P-2"),
        (2, "P-3"),
        (3, "P-1"),
        (None, "Retired"),
        (None, "Unknown"),
    ]


def test_the_shortest_payback_comes_first():
    assert order("payback")[:3] == [(1, "P-3"), (2, "P-2"), (None, "P-1")]


def test_a_ranking_by_money_across_currencies_is_refused():
    with pytest.raises(MixedCurrencies, match="EUR and USD"):
        rank(FLEET, "npv")


def test_totals_leave_out_the_retired_and_never_add_currencies():
    # P-3: 9.81 × 126 × 33 / 3600 / 0.70 / 0.92 × 6000 = 105,564 kWh.
    total = totals(FLEET)
    assert (total.pumps, total.ranked, total.retired) == (4, 3, 1)
    assert total.annual_kwh == approx(10_916 + 244_047 + 105_564, abs=2)
    assert total.annual_cost == approx({"USD": 25_496.4, "EUR": 21_112.8}, abs=0.1)
