"""The electricity that a pump buys in a year, and how far that may be out."""

from typing import NamedTuple

from pumps.engine.assessment.chain import Chain, annual_kwh
from pumps.engine.assessment.ranges import (
    allowing_for_guess,
    annual_range_kwh,
    ends_with_typical_hours,
    metered_range_kwh,
    with_spot_allowance,
)
from pumps.engine.inputs.typical import HoursGuess


class Energy(NamedTuple):
    """The range is ± about `kwh` + `offset_kwh`, since a guess reaches further up than down."""

    kwh: float | None = None
    range_kwh: float | None = None
    offset_kwh: float = 0.0


def annual_energy(chain: Chain, typical: HoursGuess | None) -> Energy:
    pump = chain.pump
    if pump.status == "retired" or not pump.is_electric:
        return Energy()
    if pump.metered_kwh is not None:
        range_kwh = metered_range_kwh(pump.site, pump.metered_kwh, is_shared=pump.energy_is_shared)
        return Energy(pump.metered_kwh, range_kwh)
    if (kwh := annual_kwh(chain.results)) is None:
        return Energy()
    if typical and kwh:
        low, high = ends_with_typical_hours(pump.site, chain.results, kwh, typical)
        range_kwh, offset_kwh = (high - low) / 2, (high + low) / 2 - kwh
    else:
        site = allowing_for_guess(pump.site, chain.hours_are_guessed)
        range_kwh, offset_kwh = annual_range_kwh(site, chain.results), 0.0
        range_kwh = with_spot_allowance(range_kwh, kwh) if chain.is_spot_reading else range_kwh
    if chain.hours_are_guessed and pump.bill_limit is not None:
        cut = max(kwh + offset_kwh + range_kwh - kwh * max(pump.bill_limit, 1), 0) / 2
        range_kwh, offset_kwh = range_kwh - cut, offset_kwh - cut
    return Energy(kwh, range_kwh, offset_kwh)
