"""Makes a tariff of a record of OpenEI's Utility Rate Database (URDB), by its API's names."""

import math
import re
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from pumps.engine.inputs.tariffs import (
    DEMAND_MINUTES,
    HOURS_PER_DAY,
    MONTHS,
    NO_CHARGE,
    Amount,
    Per,
    Period,
    Ratchet,
    Rates,
    Schedule,
    TariffRecord,
    Tier,
)
from pumps.engine.inputs.units import MONTHS_PER_YEAR
from pumps.files.errors import FileError, quoted, shorten

Record = dict[str, Any]

MOST_PERIODS = 100
MOST_TIERS = 50
MOST_MONTHS_BACK = 60
_LARGEST = 1e12
_EPOCH = datetime(1970, 1, 1)
_LONGEST_NAME = 200
# A record that names no service, and has no price above this in USD, cannot include supply.
_LEAST_WITH_SUPPLY = 0.025
# The flags of Period that each unit sets.
_TIER_UNITS = {
    "kwh": (),
    "kwh daily": ("limits_per_day",),
    "kwh/kw": ("limits_per_kw",),
    "kwh/kw daily": ("limits_per_kw", "limits_per_day"),
    "kwh/kva": ("limits_per_kw", "in_kva"),
    "kwh/kva daily": ("limits_per_kw", "in_kva", "limits_per_day"),
}
_DEMAND_UNITS = {
    "kw": (),
    "kva": ("in_kva",),
    "kw daily": ("is_daily",),
    "kva daily": ("in_kva", "is_daily"),
}
_PER = {"$/day": Per.DAY, "$/month": Per.MONTH, "$/year": Per.YEAR}
_NOT_BILLED = {
    "demandreactivepowercharge": "The charge for reactive power",
    "fixedchargeeaaddl": "The fixed charge for each further meter",
}
_IN_QUESTION = {
    "coincidentratestructure": "The charge for demand at the grid's own peak (coincident demand)",
    "demandratchetpercentage": "The ratchet given as a percentage for each month",
}
_REMARKS = {
    "energyattrs": "energy",
    "demandattrs": "demand",
    "fixedattrs": "fixed charges",
}


def _error(place: str, cause: str) -> FileError:
    return FileError.of("bad_tariff", f"{place}: {cause}.", place=place)


def _number(value: Any, place: str, low: float = -_LARGEST, high: float = _LARGEST) -> float:
    """A missing one is 0. Some copies of the database hold numbers as text."""
    try:
        number = math.nan if isinstance(value, bool) else float(0 if value in (None, "") else value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if math.isnan(number):
        raise _error(place, f"must be a number, not {quoted(value)}")
    if not low <= number <= high:
        raise _error(place, f"must be from {low:g} to {high:g}, not {number:g}")
    return number


def _list(value: Any, place: str, of: str, least: int, most: int) -> list[Any]:
    if not isinstance(value, list) or not least <= len(value) <= most:
        count = least if least == most else f"{least} to {most}"
        raise _error(place, f"must be a list of {count} {of}")
    return value


def _limit_unit(tiers: list[Record], place: str) -> tuple[str, ...]:
    """The last tier has no limit, so its unit says nothing."""
    units = {str(tier.get("unit") or "kWh") for tier in tiers[:-1]} or {"kWh"}
    if unknown := sorted(unit for unit in units if unit.lower() not in _TIER_UNITS):
        raise _error(place, f"tiers in {quoted(unknown[0])} cannot be billed from kWh and kW")
    if len(kinds := {_TIER_UNITS[unit.lower()] for unit in units}) > 1:
        raise _error(
            place, f"its tiers mix {' with '.join(sorted(units))}, so their order is unclear"
        )
    return kinds.pop()


def _period(value: Any, place: str, unit: str | None) -> Period:
    """`unit` is that of a demand charge, and None for energy."""
    given = _list(value, place, "tiers", 1, MOST_TIERS)
    if not all(isinstance(tier, dict) for tier in given):
        raise _error(place, "each tier must be an object with a rate")
    flags = _DEMAND_UNITS[unit] if unit else _limit_unit(given, place)
    tiers: list[Tier] = []
    for number, tier in enumerate(given, 1):
        at = f"{place}, tier {number}"
        if not unit and tier.get("rate", 0) in (None, "") and not tier.get("adj"):
            raise _error(at, "its rate is blank")
        price = sum(_number(tier.get(key), f"{at}, {key}") for key in ("rate", "adj"))
        up_to = (
            None if number == len(given) else _number(tier.get("max"), f"{at}, max", 0, math.inf)
        )
        if up_to is not None and up_to <= ((tiers[-1].up_to or 0) if tiers else 0):
            raise _error(at, "needs a max above that of the tier before it")
        tiers.append(Tier(price=round(price, 10), up_to=up_to and min(up_to, _LARGEST)))
    return Period(tiers=tuple(tiers), **dict.fromkeys(flags, True))


def _periods(record: Record, key: str, unit: str | None) -> tuple[Period, ...]:
    return tuple(
        _period(each, f"{key}, period {number}", unit)
        for number, each in enumerate(_list(record[key], key, "periods", 1, MOST_PERIODS))
    )


def _period_numbers(value: Any, place: str, count: int, periods: int) -> tuple[int, ...]:
    numbers = [_number(each, place) for each in _list(value, place, "periods", count, count)]
    if wrong := [each for each in numbers if each not in range(periods)]:
        raise _error(place, f"names period {wrong[0]:g}, and only 0 to {periods - 1} have prices")
    return tuple(map(int, numbers))


def _schedule(record: Record, key: str, periods: int) -> Schedule:
    if not record.get(key) and periods == 1:
        return NO_CHARGE.weekdays
    months = _list(record.get(key), key, "months", MONTHS_PER_YEAR, MONTHS_PER_YEAR)
    return tuple(
        _period_numbers(hours, f"{key}, month {month}", HOURS_PER_DAY, periods)
        for month, hours in enumerate(months, 1)
    )


def _rates(record: Record, kind: str, unit: str | None = None) -> Rates:
    periods = _periods(record, f"{kind}ratestructure", unit)
    return Rates(
        periods=periods,
        weekdays=_schedule(record, f"{kind}weekdayschedule", len(periods)),
        weekends=_schedule(record, f"{kind}weekendschedule", len(periods)),
    )


def _flat_demand(record: Record, unit: str) -> tuple[Period, ...]:
    periods, key = _periods(record, "flatdemandstructure", unit), "flatdemandmonths"
    months = record.get(key) or ([0] * MONTHS_PER_YEAR if len(periods) == 1 else None)
    numbers = _period_numbers(months, key, MONTHS_PER_YEAR, len(periods))
    return tuple(periods[number] for number in numbers)


def _demand_unit(record: Record, structure: str, unit_key: str, in_question: list[str]) -> str:
    """The unit of this demand charge. Empty if there is none, or it cannot be billed."""
    if not record.get(structure):
        return ""
    unit = str(record.get(unit_key) or record.get("demandunits") or "kW")
    if unit.lower() in _DEMAND_UNITS:
        return unit.lower()
    if _has_figure(record[structure]):
        in_question.append(f"The demand charge in {shorten(unit, 20)}")
    return ""


def _fuel(record: Record) -> tuple[float, ...]:
    key = "fueladjustmentsmonthly"
    months = record.get(key) or [0] * MONTHS_PER_YEAR
    prices = _list(months, key, "prices", MONTHS_PER_YEAR, MONTHS_PER_YEAR)
    return tuple(_number(price, key) for price in prices)


def _ratchet(record: Record) -> Ratchet:
    share = _number(record.get("lookbackpercent"), "lookbackpercent", 0, 1)
    back = int(_number(record.get("lookbackrange"), "lookbackrange", 0, MOST_MONTHS_BACK))
    flags = record.get("lookbackmonths") or [False] * MONTHS_PER_YEAR
    flags = _list(flags, "lookbackmonths", "flags", MONTHS_PER_YEAR, MONTHS_PER_YEAR)
    months = tuple(month for month in MONTHS if flags[month] in (True, "1", "true"))
    if not share or not (back or months):
        return Ratchet()
    return Ratchet(
        pct=round(100 * share, 8),
        months_back=back or Ratchet().months_back,
        months=months or tuple(MONTHS),
    )


def _amount(record: Record, key: str, unit_key: str, older: dict[str, Per]) -> Amount:
    if money := _number(record.get(key), key):
        unit = str(record.get(unit_key) or "$/month")
        if unit not in _PER:
            raise _error(unit_key, f"must be one of {', '.join(_PER)}, not {quoted(unit)}")
        return Amount(money=money, per=_PER[unit])
    given = (Amount(money=_number(record.get(old), old), per=per) for old, per in older.items())
    return next((amount for amount in given if amount.money), Amount())


def day_of(record: Record, key: str) -> str:
    """Seconds since 1970, or in some copies a date as text. Its first day stands for unknown."""
    if not (value := record.get(key)):
        return ""
    try:
        if isinstance(value, str) and not value.lstrip("-").isdigit():
            day = datetime.fromisoformat(value).date()
        else:
            day = (_EPOCH + timedelta(seconds=float(value))).date()
    except (TypeError, ValueError, OverflowError):
        raise _error(key, f"must be a date, not {quoted(value)}") from None
    return "" if day <= _EPOCH.date() else day.isoformat()


def _has_figure(value: Any) -> bool:
    if isinstance(value, dict):
        return _has_figure([value.get("rate"), value.get("adj")])
    if isinstance(value, list):
        return any(map(_has_figure, value))
    return value not in (None, 0, "", "0")


def _in_question(record: Record) -> list[str]:
    """What cannot be billed, and could change what a lower peak saves."""
    found = [text for key, text in _IN_QUESTION.items() if _has_figure(record.get(key))]
    if _has_figure(record.get("lookbackpercent")) and not _ratchet(record).pct:
        found.append("The ratchet, which names no months to look back at")
    return found


def _not_billed(record: Record) -> list[str]:
    found = [text for key, text in _NOT_BILLED.items() if _has_figure(record.get(key))]
    if _has_figure(record.get("annualmincharge")) and _has_figure(record.get("minmonthlycharge")):
        found.append("The yearly minimum, beside the monthly one")
    energy = record.get("energyratestructure") or []
    if any(tier.get("sell") for period in energy for tier in period):
        found.append("The credit for energy sent to the grid")
    if remarked := [subject for key, subject in _REMARKS.items() if record.get(key)]:
        found.append(f"Anything in the record's free-text notes on {' and '.join(remarked)}")
    return found


def _demand_minutes(record: Record, not_billed: list[str]) -> int:
    minutes = _number(record.get("demandwindow"), "demandwindow", 0)
    if minutes in (5, 10, 15, 20, 30, 60):
        return int(minutes)
    if minutes:
        not_billed.append(f"Demand over {minutes:g} minutes: {DEMAND_MINUTES} are used")
    return DEMAND_MINUTES


def name_of(record: Record) -> str:
    name = ": ".join(str(record[key]) for key in ("utility", "name") if record.get(key))
    return shorten(name, _LONGEST_NAME) or "Imported tariff"


def _service(record: Record) -> str:
    return str(record.get("servicetype") or "").strip().lower()


def _lacks_supply(record: Record, tariff: TariffRecord) -> bool:
    """Most records do not say what service they price, so their name and prices must tell."""
    if service := _service(record):
        return service == "delivery"
    dearest = max(tier.price for period in tariff.energy.periods for tier in period.tiers)
    is_named = re.search(r"\b(delivery|distribution)\b", str(record.get("name")), re.IGNORECASE)
    return bool(is_named) or dearest + max(tariff.fuel_per_kwh) < _LEAST_WITH_SUPPLY


def tariff_of(record: Record) -> TariffRecord:
    """Converts one record. What the user must still supply is None. Raises FileError."""
    has_energy = bool(record.get("energyratestructure"))
    if not has_energy and _service(record) != "delivery":
        raise FileError.of(
            "not_a_tariff",
            "It has no energyratestructure, so it gives no price for a kWh. "
            "Give a record from OpenEI's rate database, in full detail.",
        )
    energy = _rates(record, "energy") if has_energy else NO_CHARGE
    in_question, not_billed = _in_question(record), _not_billed(record)
    demand_unit = _demand_unit(record, "demandratestructure", "demandrateunit", in_question)
    flat_unit = _demand_unit(record, "flatdemandstructure", "flatdemandunit", in_question)
    older_minimums = {"minmonthlycharge": Per.MONTH, "annualmincharge": Per.YEAR}
    tariff = TariffRecord(
        name=name_of(record),
        starts_on=day_of(record, "startdate"),
        ends_on=day_of(record, "enddate"),
        energy=energy,
        demand=_rates(record, "demand", demand_unit) if demand_unit else NO_CHARGE,
        flat_demand=_flat_demand(record, flat_unit) if flat_unit else TariffRecord().flat_demand,
        ratchet=_ratchet(record),
        fixed=_amount(
            record, "fixedchargefirstmeter", "fixedchargeunits", {"fixedmonthlycharge": Per.MONTH}
        ),
        minimum=_amount(record, "mincharge", "minchargeunits", older_minimums),
        demand_minutes=_demand_minutes(record, not_billed),
        fuel_per_kwh=_fuel(record),
        not_billed=tuple(dict.fromkeys([*in_question, *not_billed])),
        in_question=tuple(dict.fromkeys(in_question)),
    )
    return replace(
        tariff,
        supply_per_kwh=None if _lacks_supply(record, tariff) else 0.0,
        delivery_per_kwh=None if _service(record) == "energy" else 0.0,
        power_factor_pct=None if tariff.has_kva else 100.0,
    )
