"""Rounding and prose: figures, counts and lists as people read them."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache

UNKNOWN = "–"
# No two are alike, and the PDFs' font has them all. Any other currency is written as its code.
CURRENCY_SIGNS = {
    "USD": "$",
    "EUR": "€",
    "GBP": "£",
    "INR": "₹",
    "ILS": "₪",
    "KRW": "₩",
    "JPY": "JP¥",
    "CNY": "CN¥",
    "AUD": "A$",
    "BRL": "R$",
    "CAD": "CA$",
    "HKD": "HK$",
    "MXN": "MX$",
    "NZD": "NZ$",
}


@lru_cache(maxsize=1024)
def figure(value: float, digits: int = 3) -> str:
    """At least `digits` significant digits, and never rounded left of the point.

    >>> figure(5.0505), figure(10916.4), figure(0.12345), figure(99.97)
    ('5.05', '10,916', '0.123', '100')
    """
    if abs(value) < 1e-9:
        return "0"
    decimals = digits - 1 - math.floor(math.log10(abs(float(f"{value:.{digits}g}"))))
    return f"{value:,.{max(decimals, 0)}f}"


@lru_cache(maxsize=1024)
def plain(value: float, digits: int = 6) -> str:
    """A number as someone would type it.

    >>> plain(7.5), plain(1800.0), plain(199.99999999)
    ('7.5', '1,800', '200')
    """
    text = figure(value, digits)
    return text.rstrip("0").rstrip(".") if "." in text else text


def rough(value: float, digits: int = 2) -> str:
    """A range or a headline, with no more digits than it deserves.

    >>> rough(1354.7), rough(254321, 3)
    ('1,400', '254,000')
    """
    return plain(float(f"{value:.{digits}g}"), digits)


def currency_sign(currency: str) -> str:
    """For a heading or a label.

    >>> currency_sign("EUR"), currency_sign("CHF")
    ('€', 'CHF')
    """
    return CURRENCY_SIGNS.get(currency, currency)


def with_unit(number: str, label: str) -> str:
    """A number or a range, with its unit or its currency.

    >>> with_unit("8 to 20", "kWh"), with_unit("8,000 to 20,000", "USD")
    ('8 to 20 kWh', '$8,000 to $20,000')
    >>> with_unit("-0.12", "CAD"), with_unit("±40", "EUR"), with_unit("800", "SEK")
    ('-CA$0.12', '±€40', '800 SEK')
    """
    if sign := CURRENCY_SIGNS.get(label):
        return re.sub(r"\d[\d,.]*", lambda digits: sign + digits[0], number)
    return number + label if label in ("", "%") else f"{number} {label}"


def money(amount: float | None, currency: str) -> str:
    """
    >>> money(1309.96, "USD")
    '$1,310'
    """
    return UNKNOWN if amount is None else with_unit(f"{amount:z,.0f}", currency)


def unit_price(price: float, currency: str, digits: int = 6) -> str:
    """The price of a kWh or a kW, with all its decimals and at least its cents.

    >>> unit_price(0.1, "USD"), unit_price(0.0825, "GBP"), unit_price(25, "JPY")
    ('$0.10', '£0.0825', 'JP¥25')
    """
    number = plain(price, digits)
    return with_unit(number + "0" * (number[-2:-1] == "."), currency)


def about(value: float, unit: str) -> str:
    """A headline total or saving, to three digits.

    >>> about(9_764.2, "USD")
    '$9,760'
    """
    return with_unit(rough(round(value), 3), unit)


def amounts(by_currency: Mapping[str, float]) -> str:
    """Currencies are never added.

    >>> amounts({"USD": 1200.2, "EUR": 800, "GBP": 0})
    '$1,200 plus €800'
    """
    some = {name: amount for name, amount in by_currency.items() if round(amount)} or by_currency
    return " plus ".join(about(amount, name) for name, amount in some.items())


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


def saved(cost: float | None, kwh: float, spread: float | None, currency: str) -> str:
    """A year's saving, with the digits that its range allows: in money, or else in kWh.

    >>> saved(9_792, 81_600, 11_000, "USD"), saved(None, 81_600, 11_000, "USD")
    ('$9,800', '82,000 kWh')
    """
    if cost is None:
        return with_unit(to_range(kwh, spread), "kWh")
    return with_unit(in_proportion(cost, kwh, spread), currency)


def span(low: float, high: float, unit: str = "") -> str:
    """An estimate by its ends, to two digits.

    >>> span(8140, 20470), span(995, 1004), span(8140, 20470, "USD")
    ('8,100 to 20,000', '1,000', '$8,100 to $20,000')
    """
    return with_unit(" to ".join(dict.fromkeys(rough(round(end)) for end in (low, high))), unit)


def searchable(text: str) -> str:
    """Without case, accents, spaces or punctuation.

    >>> searchable("Köln CHWP-1")
    'kolnchwp1'
    """
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text.casefold())))


def price_note(is_estimate: bool, low: float | None, high: float | None, currency: str = "") -> str:
    """What stands beside a price. Work that was stored with no range is only called an estimate.

    >>> price_note(True, 5372.5, 13431), price_note(True, None, None), price_note(False, 9, 9)
    ('estimate: 5,400 to 13,000', 'estimate', 'quote')
    """
    if not is_estimate:
        return "quote"
    return "estimate" if low is None or high is None else f"estimate: {span(low, high, currency)}"


def years(value: float | None) -> str:
    """A payback, with no more digits than it deserves.

    >>> years(0), years(0.02), years(2.349), years(16.4), years(165.2)
    ('0', '< 0.1', '2.3', '16', '170')
    """
    if value is None:
        return UNKNOWN
    if 0 < value < 0.05:
        return "< 0.1"
    return f"{value:.1f}" if 0 < value < 9.95 else rough(value)


def payback(value: float | None) -> str:
    """A payback in a sentence. Tables give `years` of it.

    >>> payback(2.349), payback(0.98), payback(0.23), payback(0.02), payback(None)
    ('2.3 years', 'a year', '3 months', 'under a month', '–')
    """
    if value is None:
        return UNKNOWN
    if value * 12 < 1:
        return "under a month"
    if (months := round(value * 12)) < 12:
        return counted(months, "month")
    return "a year" if value < 1.05 else f"{years(value)} years"


def price(cost: float | None, low: float | None, high: float | None, currency: str = "") -> str:
    """A quote is exact, and an estimate a range.

    >>> price(8420, 5372, 13431, "USD"), price(8420, 8420, 8420, "USD")
    ('$5,400 to $13,000', '$8,420')
    """
    if low is None or high is None or low == high:
        return money(cost, currency)
    return span(low, high, currency)


def payback_span(
    middle: float | None, cost: float | None, low: float | None, high: float | None
) -> str:
    """From the lowest price to the highest, given the payback at `cost`.

    >>> payback_span(1.4, 100, 63, 156), payback_span(1.4, 100, None, None)
    ('1 to 2 years', '1.4 years')
    """
    if middle is None or not (cost and high) or low is None or low == high:
        return payback(middle)
    soonest, latest = middle * low / cost, middle * high / cost
    if latest < 1:
        return "under a year"
    first, last = rough(round(soonest)), rough(round(latest))
    if last == "1":
        return "about a year"
    return f"{first} to {last} years" if first not in ("0", last) else f"up to {last} years"


def counted(count: int, noun: str) -> str:
    """
    >>> counted(1, "pump"), counted(1200, "pump")
    ('1 pump', '1,200 pumps')
    """
    return f"{count:,} {noun}{'s' * (count != 1)}"


def listed(items: Sequence[object], most: int | None = 6) -> str:
    """
    >>> listed([1, 2, 3]), listed([1, 2, 3, 4], most=2)
    ('1, 2 and 3', '1, 2 and 2 more')
    """
    words = [str(item) for item in items[:most]]
    if left_out := len(items) - len(words):
        words.append(f"{left_out:,} more")
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
