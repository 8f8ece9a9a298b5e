"""What the system needs of a pump, against what the pump delivers."""

from itertools import zip_longest
from typing import NamedTuple

from pumps.engine.assessment.chain import Chain, cached_per_chain
from pumps.engine.assessment.duty_results import DutyResult
from pumps.engine.inputs.pump_kinds import kind_of_pump
from pumps.engine.inputs.records import DutyRecord, OnMain, PumpRecord
from pumps.engine.inputs.service import has_three_way_valves
from pumps.engine.physics.curves import SystemCurve
from pumps.engine.physics.fluid import pressure_head_m


@cached_per_chain
def largest_flow(chain: Chain) -> int | None:
    """The index of the duty point of largest flow, among those that have a head."""
    points = [
        (each.flow_m3h, each.head_m, index)
        for index, each in enumerate(chain.results)
        if each.flow_m3h and each.head_m
    ]
    return max(points)[-1] if points else None


def open_point(chain: Chain) -> tuple[float, float] | None:
    """Flow and head with the valves open: as typed, else the duty point of largest flow."""
    pump = chain.pump
    if pump.system_flow_m3h is not None and pump.system_head_m is not None:
        return pump.system_flow_m3h, pump.system_head_m
    if (index := largest_flow(chain)) is None:
        return None
    result, loss_m = chain.results[index], valve_loss_m(chain, chain.duties[index]) or 0
    return result.flow_m3h or 0, _less_valve(result.head_m or 0, loss_m)


def valve_loss_m(chain: Chain, duty: DutyRecord) -> float | None:
    """The head that the valve takes off, from the pressures before and after it."""
    if duty.after_valve_kpa is None or duty.discharge_kpa is None:
        return None
    return pressure_head_m(duty.discharge_kpa - duty.after_valve_kpa, chain.installation.weight)


def _less_valve(head_m: float, loss_m: float) -> float:
    """The head after the valve's loss. Readings that are out of limits are reported elsewhere."""
    return min(max(head_m - loss_m, head_m * 0.01), head_m)


def static_head_m(pump: PumpRecord, duty: DutyRecord, reference: DutyRecord) -> float | None:
    """The duty point's static head, or else the pump's, adjusted for a well's level."""
    if duty.duty_static_head_m is not None:
        return duty.duty_static_head_m
    if pump.static_head_m is None:
        # Water that goes back to where it came from is not lifted.
        return 0.0 if pump.service.usual_static_share == 0 else None
    if duty.pumping_level_m is None or reference.pumping_level_m is None:
        return pump.static_head_m
    return pump.static_head_m + max(duty.pumping_level_m - reference.pumping_level_m, 0)


def system_curve(chain: Chain) -> SystemCurve | None:
    """The system curve through the valves-open point, with the static head that holds there."""
    pump, index, point = chain.pump, largest_flow(chain), open_point(chain)
    static_m = pump.static_head_m
    if index is not None and (pump.system_flow_m3h is None or static_m is None):
        static_m = static_head_m(pump, chain.duties[index], chain.duties[index])
    if static_m is None or point is None or static_m > point[1]:
        return None
    return SystemCurve(static_m, *point)


class Need(NamedTuple):
    """What one duty point needs. Slowing or trimming cannot raise a flow or a head.

    `flow_m3h` is the required flow, or the present one. `typed_head_m` goes with that flow.
    `is_inferred` says that only the other duty points suggest its system curve.
    """

    present_flow_m3h: float
    present_head_m: float
    flow_m3h: float
    typed_head_m: float | None
    system: SystemCurve | None
    is_inferred: bool = False
    # The main is shared, so its head does not fall with this pump's flow alone.
    is_shared: bool = False
    # With the valves open the head falls only with the flow, so a required head sets a floor.
    least_flow_m3h: float = 0.0

    def head_at(self, flow_m3h: float) -> float | None:
        """The head needed at a flow up to the present one; None if nothing tells."""
        if self.typed_head_m is not None:
            head_m = self.typed_head_m
            if flow_m3h > self.flow_m3h:
                # On the parabola from the required point up to the present one.
                span = self.present_flow_m3h**2 - self.flow_m3h**2
                head_m += (self.present_head_m - head_m) * (flow_m3h**2 - self.flow_m3h**2) / span
        elif self.system is not None:
            head_m = self.system.required_head(flow_m3h)
        else:
            return None
        return min(head_m, self.present_head_m)

    @property
    def excess_head_share(self) -> float:
        """The share of today's head that is lost in a valve."""
        needed_m = self.head_at(self.present_flow_m3h)
        return 0.0 if needed_m is None else 1 - needed_m / self.present_head_m


def _need(
    pump: PumpRecord, duty: DutyRecord, result: DutyResult, system: SystemCurve | None
) -> Need:
    flow, head = result.flow_m3h or 0, result.head_m or 0
    required_flow = min(duty.required_flow_m3h or flow, flow)
    typed_head, least_flow = duty.required_head_m, 0.0
    if pump.control == "on_off" and required_flow == flow:
        if typed_head and system:
            least_flow = system.least_flow_for(typed_head)
        typed_head = None  # With the valves open, this flow takes all of the head.
    follows_set_point = has_three_way_valves(pump) and system is not None
    keeps_head = pump.control == "bypass" and pump.system_flow_m3h is None and not follows_set_point
    if keeps_head or (system is None and not kind_of_pump(pump).is_rotodynamic):
        # The process gets its flow at today's head, so nothing shows that it needs less.
        system = SystemCurve(head, flow, head)
    return Need(
        present_flow_m3h=flow,
        present_head_m=head,
        flow_m3h=required_flow,
        typed_head_m=typed_head,
        system=system,
        is_inferred=not pump.control and pump.system_flow_m3h is None and typed_head is None,
        least_flow_m3h=least_flow,
    )


def _need_behind_valve(
    pump: PumpRecord, duty: DutyRecord, result: DutyResult, loss_m: float, static_m: float | None
) -> Need:
    head = _less_valve(result.head_m or 0, loss_m)
    static_m = head if static_m is None else min(static_m, head)
    need = _need(pump, duty, result, None)
    return need._replace(
        system=SystemCurve(static_m, need.present_flow_m3h, head), is_inferred=False
    )


def _need_on_main(pump: PumpRecord, duty: DutyRecord, result: DutyResult, on_main: OnMain) -> Need:
    head = result.head_m or 0
    needed_m = max(head - (on_main.excess_head_m or 0), head * 0.01)
    need = _need(pump, duty, result, SystemCurve(needed_m, result.flow_m3h or 0, needed_m))
    return need._replace(
        is_inferred=on_main.is_inferred and need.typed_head_m is None, is_shared=True
    )


@cached_per_chain
def needs(chain: Chain) -> tuple[Need | None, ...]:
    """What each duty point needs; None for one that lacks flow or head."""
    pump, index = chain.pump, largest_flow(chain)
    if index is None:
        return (None,) * len(chain.results)
    shared, found = system_curve(chain), list[Need | None]()
    valves_are_open = pump.control == "on_off" or (
        pump.control == "speed" and pump.system_flow_m3h is None
    )
    for duty, result, on_main in zip_longest(
        chain.duties, chain.results, pump.on_main[: len(chain.duties)]
    ):
        if not (result.flow_m3h and result.head_m):
            found.append(None)
            continue
        if on_main is not None and on_main.excess_head_m is not None:
            found.append(_need_on_main(pump, duty, result, on_main))
            continue
        static_m, system = static_head_m(pump, duty, chain.duties[index]), None
        if (loss_m := valve_loss_m(chain, duty)) is not None:
            found.append(_need_behind_valve(pump, duty, result, loss_m, static_m))
            continue
        if static_m is not None and valves_are_open and static_m <= result.head_m:
            system = SystemCurve(static_m, result.flow_m3h, result.head_m)
        elif static_m is not None and shared is not None and not valves_are_open:
            friction_m = shared.head_m - shared.static_m
            system = SystemCurve(static_m, shared.flow_m3h, static_m + friction_m)
        found.append(_need(pump, duty, result, system))
    return tuple(found)


def valve_loss_is_unknown(chain: Chain) -> bool:
    """A valve is said to throttle it, and nothing tells by how much at its largest flow."""
    pump, index = chain.pump, largest_flow(chain)
    if pump.control != "throttle" or index is None or pump.system_flow_m3h is not None:
        return False
    duty, need = chain.duties[index], needs(chain)[index]
    is_told = duty.required_head_m is not None or valve_loss_m(chain, duty) is not None
    return not is_told and not (need and need.is_shared)
