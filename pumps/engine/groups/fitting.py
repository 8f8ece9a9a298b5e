"""Gives each pump of a group a curve: its maker's or the generic one, fitted to its readings."""

import math
from statistics import fmean, linear_regression
from typing import NamedTuple

from pumps.engine.assessment.chain import Chain, needed_motor_kw
from pumps.engine.assessment.duty_results import Basis, DutyResult, Method
from pumps.engine.assessment.installation import drive_train
from pumps.engine.assessment.notes import Notes
from pumps.engine.groups.parallel_pump import ParallelPump
from pumps.engine.inputs.fields import SI
from pumps.engine.inputs.pump_kinds import kind_of_pump
from pumps.engine.inputs.service import floor_is_of_main, least_flow_m3h
from pumps.engine.measures.matching import MOST_SCALED_EFFICIENCY_PCT
from pumps.engine.physics.curves import GenericCurve, PumpCurve, slowed_efficiency_pct
from pumps.engine.physics.fluid import hydraulic_kw

# Duty points closer together than this share of flow say nothing of a curve's slope.
_LEAST_SPREAD = 0.15
# A fitted best-efficiency flow further than these shares from the main duty is not believed.
_BELIEVED_BEST_FLOWS = (0.7, 1.6)


class Fitted(NamedTuple):
    pump: ParallelPump
    is_generic: bool
    # Its efficiency is only assumed.
    is_estimated: bool
    # Its maker's curve is used as it is.
    is_as_made: bool


def _at_full_speed(duty: DutyResult) -> tuple[float, float]:
    speed = duty.speed_pct / 100
    return (duty.flow_m3h or 0) / speed, (duty.head_m or 0) / speed**2


def _generic_curve(duties: list[DutyResult]) -> GenericCurve:
    """A generic curve with its best point at the main duty, unless the heads show another."""
    best_flow, _ = _at_full_speed(
        max(duties, key=lambda duty: (duty.annual_kwh or 0, duty.flow_m3h or 0))
    )
    flows, heads = zip(*map(_at_full_speed, duties), strict=True)
    if max(flows) - min(flows) > _LEAST_SPREAD * max(flows):
        slope, shut_off = linear_regression([flow * flow for flow in flows], heads)
        fitted = math.sqrt(shut_off / (-4 * slope)) if slope < 0 < shut_off else 0
        low, high = _BELIEVED_BEST_FLOWS
        best_flow = fitted if low <= fitted / best_flow <= high else best_flow
    return GenericCurve(max(best_flow, max(flows) / 1.5))


def _scales(curve: PumpCurve, duties: list[DutyResult]) -> tuple[float, float]:
    """The means of head and of efficiency over the curve's, weighted by hours."""
    heads, efficiencies, weights = [], [], []
    for duty in duties:
        flow, head = _at_full_speed(duty)
        efficiency = curve.efficiency(flow) if curve.covers(flow) else None
        if efficiency and curve.head(flow) > 0:
            speed, typed = duty.speed_pct / 100, duty.pump_efficiency_pct or 0
            is_generic = isinstance(curve, GenericCurve)
            expected = efficiency if is_generic else slowed_efficiency_pct(efficiency, speed)
            # The inverse of slowed_efficiency_pct, as the generic curve has no efficiency to slow.
            found = max(100 - (100 - typed) * min(speed, 1) ** 0.1, typed) if is_generic else typed
            heads.append(head / curve.head(flow))
            efficiencies.append(found / expected)
            weights.append((duty.hours or 0) + 1)
    return (fmean(heads, weights), fmean(efficiencies, weights)) if weights else (1.0, 1.0)


def fit_pump(chain: Chain) -> Fitted | None:
    """The pump's curve, scaled to its readings.

    None if it has no curve and no point to draw one.
    """
    installation, pump = chain.installation, chain.pump
    kind, maker = kind_of_pump(pump), installation.curve
    duties = [
        each for each in chain.results if each.flow_m3h and each.head_m and each.pump_efficiency_pct
    ]
    curve: PumpCurve
    if maker is not None and maker.best_flow:
        curve = maker
    elif duties and kind.has_typical_curve:
        curve = _generic_curve(duties)
    else:
        return None
    is_generic = curve is not maker
    head_scale, efficiency_scale = _scales(curve, duties)
    if is_generic:
        best_read = max(duty.pump_efficiency_pct or 0 for duty in duties)
        efficiency_scale = min(efficiency_scale, max(best_read, MOST_SCALED_EFFICIENCY_PCT))
    best_flow, train = curve.best_flow or 0, chain.train
    if train.motor_efficiency is None or (pump.has_vfd and train.vfd_kw is None):
        hydraulic = hydraulic_kw(installation.weight, best_flow, head_scale * curve.head(best_flow))
        brake_kw = 100 * hydraulic / (efficiency_scale * (curve.efficiency(best_flow) or 100))
        train = drive_train(installation, brake_kw, Notes(SI))
    if train.motor_efficiency is None or head_scale * curve.head(best_flow) <= 0:
        return None
    # More than the pump is built to give can only be meant for the whole main.
    floor_m3h = least_flow_m3h(pump) or 0
    is_own_floor = not floor_is_of_main(pump) and floor_m3h <= best_flow
    return Fitted(
        pump=ParallelPump(
            tag=pump.tag,
            curve=curve,
            train=train,
            weight=installation.weight,
            least_speed=kind.least_speed if pump.has_vfd else 1.0,
            head_scale=head_scale,
            efficiency_scale=efficiency_scale,
            most_shaft_kw=max(train.rated_kw or math.inf, needed_motor_kw(chain.results) or 0),
            floor_m3h=floor_m3h if is_own_floor else 0.0,
        ),
        is_generic=is_generic,
        is_estimated=is_generic and any(duty.basis == Basis.ESTIMATED for duty in duties),
        is_as_made=not is_generic and all(duty.method == Method.CURVE for duty in duties),
    )
