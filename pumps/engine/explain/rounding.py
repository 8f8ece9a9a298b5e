"""Figures with no more digits than their range supports."""

import math

from pumps.engine.inputs.units import rough


def to_range(value: float, spread: float | None) -> str:
    """Rounded where its range is, which is shown to two digits. With no range, to three digits.

    >>> to_range(66_182, 15_000), to_range(10_916.4, 1_354), to_range(110_437, 240)
    ('66,000', '10,900', '110,440')
    >>> to_range(340, 15_000), to_range(254_321, None), to_range(37.4, 4), to_range(0, 10)
    ('300', '254,000', '37', '0')
    """
    whole = round(value)
    if not whole or not spread:
        return rough(whole, 3)
    last_place = math.floor(math.log10(float(f"{abs(spread):.2g}"))) - 1
    first_place = math.floor(math.log10(abs(whole)))
    return f"{round(whole, -min(last_place, first_place)):,}"


def in_proportion(value: float, whole: float | None, spread: float | None) -> str:
    """For money, which is as uncertain as the energy that it pays for.

    >>> in_proportion(7_941.8, 66_182, 15_000)
    '7,900'
    """
    return to_range(value, value * spread / whole if whole and spread else None)


def price_note(is_estimate: bool, low: float | None, high: float | None) -> str:
    """What stands beside a price. Work that was stored with no range is only called an estimate.

    >>> price_note(True, 5372.5, 13431), price_note(True, None, None), price_note(False, 9, 9)
    ('estimate: 5,400 to 13,000', 'estimate', 'quote')
    """
    if not is_estimate:
        return "quote"
    return "estimate" if low is None or high is None else f"estimate: {rough(low)} to {rough(high)}"


def years(value: float) -> str:
    """
    >>> years(0), years(0.02), years(2.349), years(16.4), years(165.2)
    ('0', '< 0.1', '2.3', '16', '170')
    """
    if 0 < value < 0.05:
        return "< 0.1"
    return f"{value:.1f}" if 0 < value < 9.95 else rough(value)
