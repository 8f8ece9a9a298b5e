"""Ranges, by first-order propagation of the inputs' accuracies.

Power is taken as a product of powers of its inputs, so an input's effect is its exponent × the
energy × its accuracy. An input that the cases before and after share enters once, with the
difference of its two effects. One instrument serves all of a pump's duty points, so its effects
add before they are squared.
"""

import math
from dataclasses import replace
from functools import cache

from pumps.engine.assessment.duty_results import Basis, DutyResult, Method
from pumps.engine.inputs.records import SiteRecord
from pumps.engine.inputs.typical import HoursGuess

_HYDRAULIC = {"flow": 1, "head": 1}
_EXPONENTS: dict[str | None, dict[str, int]] = {
    Method.KW: {"kw": 1},
    Method.POWER_FACTOR: {"amps": 1},
    Method.AMPS: {"amps": 1},
    Method.TYPED: {**_HYDRAULIC, "typed_efficiency": -1},
    Method.CURVE: {**_HYDRAULIC, "typed_efficiency": -1},
    Method.ATTAINABLE: {**_HYDRAULIC, "assumed_efficiency": -1},
    Method.NAMEPLATE: {"assumed_load": 1},
    Method.METERED: {"kw": 1, "hours": -1},
    Method.OVERALL: {**_HYDRAULIC, "typed_efficiency": -1},
    Method.PROFILE: {**_HYDRAULIC, "assumed_load": 1},
    None: {},
}
_GUESSED_HOURS_PCT = 50
# Our own allowance for taking one moment as the year, where the flow varies.
SPOT_READING_PCT = 30
# The inputs that only the case after a measure has, and the accuracy that each takes.
_ACCURACY_OF = {"new_efficiency": "typed_efficiency", "required_head": "head"}


@cache
def _field(source: str) -> str:
    return f"accuracy_{_ACCURACY_OF.get(source, source)}_pct"


@cache
def _exponents(method: str | None, new_pump: bool, new_head: bool) -> list[tuple[str, int, int]]:
    """(input, exponent before, exponent after)."""
    before = _EXPONENTS[method]
    after = {**_HYDRAULIC, "new_efficiency": -1} if new_pump else dict(before)
    if new_head:
        after["head"] = after.get("head", 0) - 1
        after["required_head"] = 1
    return [(name, before.get(name, 0), after.get(name, 0)) for name in {**before, **after}]


def allowing_for_guess(site: SiteRecord, hours_are_guessed: bool) -> SiteRecord:
    """The site's accuracies. Its figure for hours does not cover a guess for a whole fleet."""
    if not hours_are_guessed:
        return site
    return replace(site, accuracy_hours_pct=max(site.accuracy_hours_pct, _GUESSED_HOURS_PCT))


def _spread(site: SiteRecord, effects: dict[str, float]) -> float:
    errors = [effect * getattr(site, _field(name)) for name, effect in effects.items() if effect]
    return math.hypot(*errors) / 100


def annual_range_kwh(site: SiteRecord, results: tuple[DutyResult, ...]) -> float:
    effects = {"hours": 0.0}
    for result in results:
        kwh = result.annual_kwh or 0
        effects["hours"] += kwh
        for name, exponent in _EXPONENTS[result.method].items():
            effects[name] = effects.get(name, 0) + exponent * kwh
    return _spread(site, effects)


def ends_with_typical_hours(
    site: SiteRecord, results: tuple[DutyResult, ...], kwh: float, hours: HoursGuess
) -> tuple[float, float]:
    """The low and the high. Such hours are out by a factor, so logarithms are what is added."""
    power = annual_range_kwh(replace(site, accuracy_hours_pct=0), results) / kwh
    under = math.hypot(math.log(hours.middle / hours.low), math.log(1 - min(power, 0.9)))
    over = math.hypot(math.log(hours.high / hours.middle), math.log(1 + power))
    return kwh / math.exp(under), kwh * math.exp(over)


def with_spot_allowance(range_kwh: float, kwh: float) -> float:
    return math.hypot(range_kwh, kwh * SPOT_READING_PCT / 100)


def metered_range_kwh(site: SiteRecord, kwh: float, *, is_shared: bool = False) -> float:
    """The ± on metered energy. A share of several pumps' bill rests on a guess of their hours."""
    return _spread(allowing_for_guess(site, is_shared), {"kw": kwh, "hours": kwh * is_shared})


def efficiency_range_pct(site: SiteRecord, result: DutyResult) -> float | None:
    """± points on a pump efficiency that comes from readings."""
    if result.basis != Basis.MEASURED or not (result.pump_efficiency_pct and result.head_m):
        return None
    sources = (*_HYDRAULIC, *_EXPONENTS[result.method])
    return _spread(site, dict.fromkeys(sources, result.pump_efficiency_pct))


def savings_range_kwh(
    site: SiteRecord,
    before: tuple[DutyResult, ...],
    after: tuple[DutyResult, ...],
    new_pump: bool,
    new_motor: bool,
    new_head: bool = True,
) -> float:
    """The ± on a saving. The flags say which uncertain inputs the measures bring."""
    effects = {"hours": 0.0}
    old_loss = new_loss = 0.0
    for old, new in zip(before, after, strict=True):
        if not (old.hours and old.input_kw and new.input_kw):
            continue
        new_hours = new.hours or 0
        old_kwh, new_kwh = old.hours * old.input_kw, new_hours * new.input_kw
        effects["hours"] += old_kwh - new_kwh
        repumped = new_pump and new.pump_efficiency_pct != old.pump_efficiency_pct
        has_new_head = new_head and new.head_m != old.head_m
        for name, was, now in _exponents(old.method, repumped, has_new_head):
            effects[name] = effects.get(name, 0) + was * old_kwh - now * new_kwh
        if new_motor:
            old_loss += old.hours * ((old.motor_input_kw or 0) - (old.shaft_kw or 0))
            new_loss += new_hours * ((new.motor_input_kw or 0) - (new.shaft_kw or 0))
    # Two motors' losses are each off their nameplate's in their own way.
    effects["motor_loss"] = math.hypot(old_loss, new_loss)
    return _spread(site, effects)
