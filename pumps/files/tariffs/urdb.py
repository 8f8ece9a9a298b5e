"""Reads a record of OpenEI's Utility Rate Database (URDB), as its API gives it in JSON."""

import json
import math
from datetime import UTC, datetime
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

MOST_BYTES = 2_000_000
MOST_PERIODS = 100
MOST_TIERS = 50
MOST_MONTHS_BACK = 60
_LARGEST = 1e12
_LONGEST_NAME = 200
# Whether a tier's limit is for each day, and for each kW.
_TIER_UNITS = {
    "kwh": (False, False),
    "kwh daily": (True, False),
    "kwh/kw": (False, True),
    "kwh/kw daily": (True, True),
}
_PER = {"$/day": Per.DAY, "$/month": Per.MONTH, "$/year": Per.YEAR}
_NOT_BILLED = {
    "demandreactivepowercharge": "The charge for reactive power",
    "coincidentratestructure": "The charge for demand at the grid's own peak (coincident demand)",
    "fueladjustmentsmonthly": "The monthly fuel adjustments",
    "demandratchetpercentage": "The ratchet given as a percentage for each month",
    "fixedchargeeaaddl": "The fixed charge for each further meter",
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


def _limit_unit(tiers: list[Record], place: str) -> tuple[bool, bool]:
    """The last tier has no limit, so its unit says nothing."""
    units = {str(tier.get("unit") or "kWh") for tier in tiers[:-1]} or {"kWh"}
    if unknown := sorted(unit for unit in units if unit.lower() not in _TIER_UNITS):
        raise _error(place, f"tiers in {quoted(unknown[0])} cannot be billed from kWh and kW")
    if len(kinds := {_TIER_UNITS[unit.lower()] for unit in units}) > 1:
        raise _error(
            place, f"its tiers mix {' with '.join(sorted(units))}, so their order is unclear"
        )
    return kinds.pop()


def _period(value: Any, place: str, is_energy: bool) -> Period:
    given = _list(value, place, "tiers", 1, MOST_TIERS)
    if not all(isinstance(tier, dict) for tier in given):
        raise _error(place, "each tier must be an object with a rate")
    per_day, per_kw = _limit_unit(given, place) if is_energy else (False, False)
    tiers: list[Tier] = []
    for number, tier in enumerate(given, 1):
        at = f"{place}, tier {number}"
        price = sum(_number(tier.get(key), f"{at}, {key}") for key in ("rate", "adj"))
        up_to = (
            None if number == len(given) else _number(tier.get("max"), f"{at}, max", 0, math.inf)
        )
        if up_to is not None and up_to <= ((tiers[-1].up_to or 0) if tiers else 0):
            raise _error(at, "needs a max above that of the tier before it")
        tiers.append(Tier(price=round(price, 10), up_to=up_to and min(up_to, _LARGEST)))
    return Period(tiers=tuple(tiers), limits_per_day=per_day, limits_per_kw=per_kw)


def _periods(record: Record, key: str) -> tuple[Period, ...]:
    return tuple(
        _period(each, f"{key}, period {number}", key == "energyratestructure")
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


def _rates(record: Record, kind: str) -> Rates:
    periods = _periods(record, f"{kind}ratestructure")
    return Rates(
        periods=periods,
        weekdays=_schedule(record, f"{kind}weekdayschedule", len(periods)),
        weekends=_schedule(record, f"{kind}weekendschedule", len(periods)),
    )


def _flat_demand(record: Record) -> tuple[Period, ...]:
    periods, key = _periods(record, "flatdemandstructure"), "flatdemandmonths"
    months = record.get(key) or ([0] * MONTHS_PER_YEAR if len(periods) == 1 else None)
    numbers = _period_numbers(months, key, MONTHS_PER_YEAR, len(periods))
    return tuple(periods[number] for number in numbers)


def _is_in_kw(record: Record, structure: str, unit_key: str, not_billed: list[str]) -> bool:
    """Whether the record has this demand charge, in a unit that can be billed."""
    if not record.get(structure):
        return False
    unit = str(record.get(unit_key) or record.get("demandunits") or "kW")
    if unit.lower() != "kw":
        not_billed.append(f"The demand charge in {shorten(unit, 20)}")
    return unit.lower() == "kw"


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


def _day(record: Record, key: str) -> str:
    """Seconds since 1970, or in some copies a date as text."""
    if not (value := record.get(key)):
        return ""
    try:
        if isinstance(value, str) and not value.isdigit():
            return datetime.fromisoformat(value).date().isoformat()
        return datetime.fromtimestamp(float(value), UTC).date().isoformat()
    except (TypeError, ValueError, OverflowError, OSError):
        raise _error(key, f"must be a date, not {quoted(value)}") from None


def _has_figure(value: Any) -> bool:
    return any(map(_has_figure, value)) if isinstance(value, list) else value not in (None, 0, "")


def _not_billed(record: Record) -> list[str]:
    found = [text for key, text in _NOT_BILLED.items() if _has_figure(record.get(key))]
    if _has_figure(record.get("annualmincharge")) and _has_figure(record.get("minmonthlycharge")):
        found.append("The yearly minimum, beside the monthly one")
    if record.get("lookbackpercent") and not _ratchet(record).pct:
        found.append("The ratchet, which names no months to look back at")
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


def _only_record(document: Any) -> Record:
    """The API wraps its records in "items"."""
    found = document.get("items", document) if isinstance(document, dict) else document
    if isinstance(found, list) and len(found) != 1:
        raise FileError.of("not_one_tariff", f"It holds {len(found):,} tariffs. Give just one.")
    record = found[0] if isinstance(found, list) else found
    if not isinstance(record, dict):
        raise FileError.of("not_a_tariff", "It is not a tariff from OpenEI's rate database.")
    return {key.lower(): value for key, value in record.items()}


def tariff_of(document: Any) -> TariffRecord:
    """Builds a tariff from a record's parsed JSON. Raises FileError."""
    record = _only_record(document)
    if not record.get("energyratestructure"):
        raise FileError.of(
            "not_a_tariff",
            "It has no energyratestructure, so it gives no price for a kWh. "
            "Give a record from OpenEI's rate database, in full detail.",
        )
    energy = _rates(record, "energy")
    not_billed = _not_billed(record)
    has_demand = _is_in_kw(record, "demandratestructure", "demandrateunit", not_billed)
    has_flat = _is_in_kw(record, "flatdemandstructure", "flatdemandunit", not_billed)
    name = ": ".join(str(record[key]) for key in ("utility", "name") if record.get(key))
    older_minimums = {"minmonthlycharge": Per.MONTH, "annualmincharge": Per.YEAR}
    return TariffRecord(
        name=shorten(name, _LONGEST_NAME) or "Imported tariff",
        starts_on=_day(record, "startdate"),
        ends_on=_day(record, "enddate"),
        energy=energy,
        demand=_rates(record, "demand") if has_demand else NO_CHARGE,
        flat_demand=_flat_demand(record) if has_flat else TariffRecord().flat_demand,
        ratchet=_ratchet(record),
        fixed=_amount(
            record, "fixedchargefirstmeter", "fixedchargeunits", {"fixedmonthlycharge": Per.MONTH}
        ),
        minimum=_amount(record, "mincharge", "minchargeunits", older_minimums),
        demand_minutes=_demand_minutes(record, not_billed),
        not_billed=tuple(dict.fromkeys(not_billed)),
    )


def read_urdb(data: bytes) -> TariffRecord:
    """Builds a tariff from the bytes of a JSON file. Raises FileError."""
    if len(data) > MOST_BYTES:
        raise FileError.of("too_large", f"A tariff's file has at most {MOST_BYTES // 10**6} MB.")
    try:
        document = json.loads(data)
    except json.JSONDecodeError as error:
        raise _error(f"line {error.lineno}", f"this is not JSON ({error.msg})") from None
    except (ValueError, RecursionError):
        raise FileError.of("not_a_tariff", "It is not a JSON file.") from None
    return tariff_of(document)
