"""The measure of restoring a worn pump to its maker's curve."""

from pumps.engine.assessment.chain import Chain
from pumps.engine.assessment.duty_results import DutyResult
from pumps.engine.assessment.notes import Notes
from pumps.engine.assessment.questions import Doubt, Question
from pumps.engine.inputs.applications import DutyType
from pumps.engine.inputs.records import PumpRecord
from pumps.engine.inputs.service import duty_type_of
from pumps.engine.measures.case import Apply, Case, Change, NotOffered, moved_to, price_of
from pumps.engine.measures.replacement import delivers
from pumps.engine.physics.curves import MakerCurve, slowed_efficiency_pct

# An overhaul does not make a pump new. Our own figure.
POINTS_UNDER_CURVE = 2.0
# Less lost head than this share does not decide whether an overhaul pays.
_NOTABLE_HEAD_LOSS = 0.02

_VOLUME = Question(
    Doubt.VOLUME,
    "Restored, the pump makes more head. That saves energy if it then stops sooner, but not if a "
    "valve holds the flow.",
)


def _restored(curve: MakerCurve, today: DutyResult) -> tuple[float, float]:
    """By what factors an overhaul raises the duty point's efficiency and its head."""
    flow, speed = today.flow_m3h or 0, today.speed_pct / 100
    efficiency = curve.efficiency(flow / speed)
    if not efficiency or not today.pump_efficiency_pct or not today.head_m:
        raise NotOffered("It needs the curve's efficiency at each duty point.", needs_input=True)
    restored = slowed_efficiency_pct(efficiency, speed) - POINTS_UNDER_CURVE
    return max(restored / today.pump_efficiency_pct, 1), max(
        curve.head_at(flow, speed) / today.head_m, 1
    )


def overhaul(chain: Chain, case: Case, notes: Notes) -> Change:
    pump, curve = chain.pump, chain.installation.curve
    if curve is None:
        raise NotOffered("It needs the maker's curve, which shows wear.", needs_input=True)
    if not notes.found("below_curve"):
        raise NotOffered("The pump is not below its curve.")
    is_fixed_speed = not pump.has_vfd and case.train.vfd_kw is None
    duty_type, duty_points, questions = duty_type_of(pump), [], []
    for today, duty in zip(chain.results, case.duty_points, strict=True):
        if delivers(duty):
            efficiency_gain, head_gain = _restored(curve, today)
            if is_fixed_speed and duty_type is None and head_gain > 1 + _NOTABLE_HEAD_LOSS:
                questions.append(_VOLUME)
            # At a fixed speed and flow, the head that comes back is throttled away.
            is_throttled = is_fixed_speed and duty_type is DutyType.FLOW
            duty = moved_to(
                duty,
                flow_m3h=duty.flow_m3h or 0,
                head_m=(duty.head_m or 0) * (head_gain if is_throttled else 1),
                speed_pct=duty.speed_pct,
                efficiency_pct=min((duty.pump_efficiency_pct or 0) * efficiency_gain, 100),
            )
        duty_points.append(duty)
    notes.assume(
        f"An overhaul is taken to bring the pump to {POINTS_UNDER_CURVE:.0f} points under its "
        "curve's efficiency. That is our own figure."
    )
    return Change(
        case=case._replace(duty_points=tuple(duty_points)),
        title="Overhaul the pump: restore its impeller and wear rings",
        price=price_of("overhaul", chain, case._replace(duty_points=chain.results)),
        questions=tuple(questions),
    )


def offers(pump: PumpRecord) -> dict[str, Apply]:
    return {"overhaul": overhaul}
