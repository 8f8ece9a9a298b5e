"""A well's losses between its bowl and its head. A new pump does not recover them."""

from typing import NamedTuple

from pumps.engine.assessment.chain import Chain
from pumps.engine.assessment.system import largest_flow
from pumps.engine.physics.curves import PumpCurve

# Both are our own figures.
COLUMN_SHARE_OF_LEVEL = 0.045
LINE_SHAFT_SHARE = 0.03


class WellLosses(NamedTuple):
    """The column takes `friction` × Q² of the head, and the line shaft a share of the power."""

    friction: float = 0.0
    shaft_share: float = 0.0

    def bowl_head_m(self, flow_m3h: float, head_m: float) -> float:
        return head_m + self.friction * flow_m3h**2


def well_losses(chain: Chain) -> WellLosses:
    """The losses to allow for: only where today's efficiency is from readings that hold them."""
    pump, index = chain.pump, largest_flow(chain)
    if index is None or not chain.results[index].is_tested:
        return WellLosses()
    level_m, flow = chain.duties[index].pumping_level_m, chain.results[index].flow_m3h or 1
    has_shaft = pump.pump_type == "vertical_turbine" and (level_m or pump.service.is_well)
    return WellLosses(
        friction=COLUMN_SHARE_OF_LEVEL * (level_m or 0) / flow**2,
        shaft_share=LINE_SHAFT_SHARE if has_shaft else 0.0,
    )


class InstalledCurve(PumpCurve):
    """A bowl's curve, as it is read at the top of its well."""

    def __init__(self, bowl: PumpCurve, losses: WellLosses) -> None:
        self.bowl, self.losses = bowl, losses
        self.least_flow, self.most_flow = bowl.least_flow, bowl.most_flow
        self.best_flow = bowl.best_flow

    def head(self, flow_m3h: float) -> float:
        return self.bowl.head(flow_m3h) - self.losses.friction * flow_m3h**2

    def efficiency(self, flow_m3h: float) -> float | None:
        efficiency, made_m = self.bowl.efficiency(flow_m3h), self.bowl.head(flow_m3h)
        if efficiency is None or made_m <= 0:
            return None
        return efficiency * max(self.head(flow_m3h), 0) / made_m * (1 - self.losses.shaft_share)


def installed(bowl: PumpCurve, losses: WellLosses) -> PumpCurve:
    return InstalledCurve(bowl, losses) if any(losses) else bowl
