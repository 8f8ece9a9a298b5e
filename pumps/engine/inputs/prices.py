"""Tells a price of a kWh that was typed in cents from one in whole money."""

from pumps.engine.inputs.tariffs import TariffRecord
from pumps.text import plain, unit_price

# The dearest grids, on remote islands, charge about half of this. Our own figure.
_DEAREST_USD = 2
# Roughly how much of a currency a US dollar buys, rounded up. Cents are wrong by a factor of 100,
# so rough will do. Currencies that fall fast are left out.
_PER_USD = {
    code: rate
    for rate, codes in {
        1: "USD EUR GBP CHF CAD AUD JOD",
        2: "NZD SGD BGN",
        5: "AED SAR QAR ILS MYR PLN RON PEN BRL",
        10: "CNY HKD DKK NOK SEK MAD",
        25: "MXN ZAR CZK",
        60: "TWD THB PHP",
        150: "INR JPY ISK KES RSD BDT",
        400: "HUF PKR LKR",
        1500: "CLP KRW",
        5000: "COP TZS UGX",
        25_000: "IDR VND",
    }.items()
    for code in codes.split()
}


def price_problem(
    per_kwh: float | None, currency: str, usd_rate: float | None = None
) -> str | None:
    """Why no utility charges this for a kWh. None if one may, or if the currency is unknown.

    >>> price_problem(25, "USD"), price_problem(25, "JPY")
    ('$25 a kWh is more than any utility charges: if that is in cents, type 0.25', None)
    """
    rate = _PER_USD.get(currency, usd_rate)
    if per_kwh is None or rate is None or per_kwh <= _DEAREST_USD * rate:
        return None
    problem = f"{unit_price(per_kwh, currency)} a kWh is more than any utility charges"
    if per_kwh / 100 > _DEAREST_USD * rate:
        return problem
    return f"{problem}: if that is in cents, type {plain(per_kwh / 100)}"


def tariff_price_problem(tariff: TariffRecord) -> str | None:
    """Lower tiers do not count: one of a few kWh may carry a minimum charge, at any price."""
    rates = tariff.energy
    dearest = max(
        rates.periods[period].tiers[-1].price + added
        for month, added in enumerate(tariff.added_per_kwh)
        for period in rates.in_force(month)
    )
    return price_problem(dearest, tariff.currency)
