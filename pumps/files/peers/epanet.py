"""An EPANET model's run, as a fleet sheet for the usual reader."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from pumps.engine.inputs.groups import MOST_GROUP_PUMPS
from pumps.engine.inputs.units import HOURS_PER_YEAR, WATER_WEIGHT
from pumps.engine.inputs.validation import MOST_DUTY_POINTS
from pumps.engine.physics.fluid import hydraulic_kw
from pumps.engine.physics.tables import interpolate
from pumps.files.errors import FileError, Notices
from pumps.files.formats.decoding import as_utf8
from pumps.files.formats.sheet import Cell, Sheet, sheet_of
from pumps.files.options import ReadOptions
from pumps.files.peers.epanet_checks import (
    chosen_run,
    is_running,
    low_pressure_share,
    tanks_drift,
    unbalanced_share,
    unsound_pumps,
)
from pumps.files.peers.epanet_network import Network
from pumps.files.peers.epanet_run import ModelPump, ModelRun, TimeStep, run_model
from pumps.files.peers.epanet_text import Model, hydraulics_only
from pumps.files.questions import MOST_DIFFERENCE
from pumps.text import listed, plain

Line = dict[str, Cell | None]

# EPANET's efficiency is from wire to water. This parts it between motor and pump.
MOTOR_EFFICIENCY_PCT = 95.0
_MOST_PUMP_EFFICIENCY_PCT = 90.0
_MOST_FLOW_BANDS = 3
_NARROWEST_BAND = 0.1
_CURVE_STEPS = 10


def _running(step: TimeStep, station: Sequence[int]) -> tuple[int, ...]:
    return tuple(index for index in station if is_running(step.pumps[index]))


def _bands(steps: list[TimeStep], running: Sequence[int], most: int) -> list[list[TimeStep]]:
    """The steps in equal bands of their total flow, the highest first."""
    flows = [sum(step.pumps[index].flow_m3h for index in running) for step in steps]
    low, high = min(flows), max(flows)
    count = min(most, int((high - low) / (_NARROWEST_BAND * high)) + 1)
    bands = defaultdict(list)
    for step, flow in zip(steps, flows, strict=True):
        bands[min(int((high - flow) / (high - low or 1) * count), count - 1)].append(step)
    return [bands[band] for band in sorted(bands)]


def _duty(steps: list[TimeStep], index: int, weight: float) -> Line:
    """Averages time steps into one duty point that keeps their volume and energy."""
    pairs = [(step.seconds or 1.0, step.pumps[index]) for step in steps]
    seconds, volume = (
        sum(each for each, _ in pairs),
        sum(each * pump.flow_m3h for each, pump in pairs),
    )
    flow = volume / seconds
    head = sum(each * pump.flow_m3h * abs(pump.head_m) for each, pump in pairs) / volume
    kw = sum(each * pump.kw for each, pump in pairs) / seconds
    speed = sum(each * pump.speed for each, pump in pairs) / seconds
    return {
        "flow_m3h": flow,
        "head_m": max(head, 0.01),
        "overall_efficiency_pct": min(max(100 * hydraulic_kw(weight, flow, head) / kw, 1.01), 100),
        "speed_pct": round(100 * speed, 2),
    }


def _duties(
    run: ModelRun, station: Sequence[int], weight: float, unsound: set[int]
) -> dict[int, list[Line]]:
    """The duty points, by pump. Pumps that run together get one label, and so the same hours."""
    by_line_up, run_seconds = defaultdict(list), run.seconds
    for step in run.steps:
        if running := _running(step, station):
            by_line_up[running].append(step)
    most_bands = max(min(_MOST_FLOW_BANDS, MOST_DUTY_POINTS // max(len(by_line_up), 1)), 1)
    duties = defaultdict(list)
    for running, steps in sorted(by_line_up.items(), key=lambda pair: (len(pair[0]), pair[0])):
        name = (
            " + ".join(run.pumps[index].tag for index in running)[:180]
            if len(station) > 1
            else "Running"
        )
        bands = _bands(steps, running, most_bands)
        for number, band in enumerate(bands, 1):
            label = name if len(bands) == 1 else f"{name} ({number})"
            seconds = sum(step.seconds for step in band)
            hours = HOURS_PER_YEAR * seconds / run_seconds if run_seconds else None
            for index in running:
                figures = {} if index in unsound else _duty(band, index, weight)
                duties[index].append({"duty": label, "hours": hours, **figures})
    return duties


def _head_points(heads: list[list[float]]) -> list[list[float]]:
    """EPANET draws H = a − b Qᶜ through one point, or through three that begin at no flow."""
    if len(heads) == 1:
        ((flow, head),) = heads
        heads = [[0, head * 4 / 3], [flow, head], [2 * flow, 0]]
    if len(heads) == 2:
        return [heads[0], [(one + other) / 2 for one, other in zip(*heads, strict=True)], heads[1]]
    if len(heads) != 3 or heads[0][0] != 0:
        return heads
    (_, shut_off), (flow, head), (last_flow, last_head) = heads
    power = math.log((shut_off - last_head) / (shut_off - head)) / math.log(last_flow / flow)
    end = 0.95 * flow * (shut_off / (shut_off - head)) ** (1 / power)
    flows = [end * step / _CURVE_STEPS for step in range(_CURVE_STEPS + 1)]
    return [[each, shut_off - (shut_off - head) * (each / flow) ** power] for each in flows]


def _curve(pump: ModelPump, motor_pct: float) -> Iterator[Line]:
    flows, efficiencies = (
        [flow for flow, _ in pump.efficiencies],
        [each for _, each in pump.efficiencies],
    )
    for flow, head in _head_points(pump.heads):
        efficiency = None
        if len(flows) > 1:
            efficiency = 100 * interpolate(flow, flows, efficiencies) / motor_pct
            efficiency = min(efficiency, 100) if flow and efficiency > 1.01 else 0.0
        yield {
            "curve_flow_m3h": flow,
            "curve_head_m": head,
            "curve_pump_efficiency_pct": efficiency,
        }


def _pump_lines(pump: ModelPump, duties: list[Line], own: Line) -> Iterator[Line]:
    overall = [each for _, each in pump.efficiencies]
    overall += [
        each for duty in duties if isinstance(each := duty.get("overall_efficiency_pct"), float)
    ]
    motor_pct = max(
        MOTOR_EFFICIENCY_PCT, min(100 * max(overall, default=0) / _MOST_PUMP_EFFICIENCY_PCT, 100)
    )
    has_vfd = any(duty.get("speed_pct", 100) != 100 for duty in duties)
    if not has_vfd:
        duties = [duty | {"speed_pct": None} for duty in duties]
    own = own | {
        "motor_efficiency_pct": motor_pct,
        "vfd": "yes" if has_vfd else "no",
        "vfd_efficiency_pct": 100.0 if has_vfd else None,
        "control": "speed" if has_vfd else "on_off",
    }
    idle: list[Line] = [{"duty": "Never runs", "hours": 0.0}]
    for place, (duty, point) in enumerate(zip_longest(duties or idle, _curve(pump, motor_pct))):
        yield {"tag": pump.tag, **({} if place else own), **(duty or {}), **(point or {})}


def _lines(run: ModelRun, notices: Notices) -> Iterator[Line]:
    network, convention = Network(run), "si" if run.is_metric else "us"
    weight = WATER_WEIGHT[convention] * run.specific_gravity
    if unsound := unsound_pumps(run):
        notices.add(
            f"Only the hours of {listed([run.pumps[index].tag for index in sorted(unsound)])} are "
            "read: the model's energy does not follow from the flow and head, as when water "
            "falls through a pump"
        )
    for station in network.stations():
        tags = [run.pumps[index].tag for index in station]
        is_group = 1 < len(station) <= MOST_GROUP_PUMPS
        if len(station) > MOST_GROUP_PUMPS:
            notices.add(
                f"{listed(tags)} are in parallel, but a group has at most {MOST_GROUP_PUMPS} pumps"
            )
        lift = network.lift(run.pumps[station[0]])
        own: Line = {
            "convention": convention,
            "figures_from": "model",
            "group": f"Station of {tags[0]}" if is_group else None,
            "specific_gravity": run.specific_gravity,
            "static_head_m": lift.static_m if is_group or len(station) == 1 else None,
            "duty_type": "volume" if lift.fills_a_tank else "flow",
            "drive": "direct",
        }
        for part in [station] if is_group else [[index] for index in station]:
            duties = _duties(run, part, weight, unsound)
            for index in part:
                yield from _pump_lines(run.pumps[index], duties[index], own)


def _report(run: ModelRun, left_out: int, notices: Notices) -> None:
    if run.seconds:
        notices.add(
            f"The figures are modelled: a run of {plain(run.seconds / 3600, 4)} hours stands for "
            "the whole year"
        )
    else:
        notices.add(
            "The figures are modelled, and the model is of one moment, so it gives no hours"
        )
    if left_out:
        notices.add("The model's options that name a file are left out")
    if constant := [pump.tag for pump in run.pumps if not pump.efficiencies]:
        notices.add(
            f"The model gives {listed(constant)} one efficiency at every flow, which may be only "
            "a default"
        )
    for fault, share in (
        ("The network does not balance", unbalanced_share(run)),
        ("Some demand lacks pressure", low_pressure_share(run)),
    ):
        if share:
            notices.add(f"{fault} for {plain(100 * share, 2)}% of the time: check the model")


def _with_own_tags(run: ModelRun, model: Model, encoding: str | None, notices: Notices) -> ModelRun:
    """Only the pumps' IDs are decoded, since nothing else in the model is shown."""
    written = model.as_written("\n".join(pump.tag for pump in run.pumps))
    tags = as_utf8(written, encoding, notices).decode().split("\n")
    if len(tags) != len(run.pumps):
        raise FileError.of("damaged", f"the file is not {encoding} text")
    return run._replace(
        pumps=[pump._replace(tag=tag) for pump, tag in zip(run.pumps, tags, strict=True)]
    )


def epanet_sheet(data: bytes, site: str, options: ReadOptions, notices: Notices) -> Sheet:
    """A row for each duty point and curve point, under a header of our own column names."""
    model = hydraulics_only(data)
    runs = run_model(model)
    if not runs.once.pumps:
        raise FileError.of("no_pumps", "this EPANET model has no pumps")
    if (share := unbalanced_share(runs.once)) > MOST_DIFFERENCE and not model.may_be_unbalanced:
        raise FileError.of(
            "model_halted",
            f"the network does not balance for {share:.0%} of the run, so its energy means "
            "nothing; mend it in EPANET first",
        )
    run = _with_own_tags(chosen_run(runs, options.model_run), model, options.encoding, notices)
    _report(run, model.left_out, notices)
    if tanks_drift(runs):
        notices.add("The tanks do not end the run as they began it: check the model")
    return sheet_of("Model", [{"site": site, **line} for line in _lines(run, notices)])
