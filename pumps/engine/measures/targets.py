"""The flow, head and hours that each duty point may drop to, and what that rests on."""

from collections.abc import Sequence
from typing import NamedTuple

from pumps.engine.assessment.chain import Chain
from pumps.engine.assessment.questions import Doubt, Question
from pumps.engine.assessment.system import Need
from pumps.engine.inputs.service import (
    available_hours,
    duty_type_of,
    may_feed_sprinklers,
    moves_a_volume,
)
from pumps.engine.measures.safety import LEAST_CHANGE, lowest_flow_m3h
from pumps.engine.physics.numerics import root

VALVE_QUESTION = Question(
    Doubt.VALVE,
    "The duty points suggest throttling. If the lift changes instead, or other pumps share the "
    "main, there is nothing to save.",
)
VALVE_LOSS_QUESTION = Question(
    Doubt.VALVE_LOSS,
    "A valve throttles it. A VFD, a trim or a pump of the right size would save what that takes.",
)
VOLUME_QUESTION = Question(
    Doubt.VOLUME,
    "This lowers the flow and keeps the hours. A pump that must move a volume would run longer, "
    "and might save nothing.",
)
SPRINKLERS_QUESTION = Question(
    Doubt.VOLUME,
    "This waters more slowly, at a lower pressure. That suits furrows or a reservoir, but "
    "sprinklers and drip lines need their flow and pressure.",
)


class Target(NamedTuple):
    """`head_m` is None where nothing tells what the system needs."""

    flow_m3h: float
    head_m: float | None
    hours: float | None


def is_free(need: Need | None) -> bool:
    """Whether the flow of a volume duty is ours to choose, as none is said to be required."""
    if need is None or need.system is None or need.is_shared:
        return False
    return need.typed_head_m is None and need.flow_m3h == need.present_flow_m3h


def targets(chain: Chain, needs: Sequence[Need | None], share: float = 1.0) -> list[Target | None]:
    """The flow, head and hours that each duty point may drop to. `share` scales free flows.

    A volume duty runs longer at less flow: hours = present hours × present flow ÷ new flow. Where
    that would pass the available hours, the flows are raised until it does not.
    """
    pump = chain.pump
    runs_longer, floor_m3h = moves_a_volume(pump), lowest_flow_m3h(pump)

    def raised_by(step: float) -> list[Target | None]:
        found: list[Target | None] = []
        for need, result in zip(needs, chain.results, strict=True):
            if need is None:
                found.append(None)
                continue
            present = need.present_flow_m3h
            flow = present * share if is_free(need) else need.flow_m3h
            flow = max(flow, need.least_flow_m3h, min(floor_m3h, present))
            flow = min(flow + step * (present - flow), present)
            hours = result.hours and result.hours * (present / flow if runs_longer else 1)
            found.append(Target(flow_m3h=flow, head_m=need.head_at(flow), hours=hours))
        return found

    def hours_over(found: list[Target | None]) -> float:
        pairs = zip(found, chain.results, strict=True)
        hours = sum((target or result).hours or 0 for target, result in pairs)
        return hours - available_hours(pump)

    wanted = raised_by(0.0)
    if not runs_longer or hours_over(wanted) <= 0:
        return wanted
    step = root(lambda step: hours_over(raised_by(step)), 0.0, 1.0)
    return raised_by(1.0 if step is None else step)


def questions_about(chain: Chain, need: Need, flow_m3h: float, head_m: float) -> list[Question]:
    """What must be confirmed before one duty point drops to this flow and head."""
    pump, questions = chain.pump, []
    has_less_head = head_m < need.present_head_m * (1 - LEAST_CHANGE)
    if need.is_inferred and has_less_head and need.excess_head_share > LEAST_CHANGE:
        questions.append(VALVE_QUESTION)
    if flow_m3h < need.present_flow_m3h * (1 - LEAST_CHANGE) and pump.control != "bypass":
        if duty_type_of(pump) is None:
            questions.append(VOLUME_QUESTION)
        elif may_feed_sprinklers(pump) and is_free(need):
            questions.append(SPRINKLERS_QUESTION)
    return questions
