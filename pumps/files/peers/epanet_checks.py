"""Which run of an EPANET model stands for the year, and which pumps' energy can be believed."""

import math
from collections.abc import Iterable

from pumps.engine.inputs.units import HOURS_PER_YEAR, WATER_WEIGHT
from pumps.engine.physics.fluid import hydraulic_kw
from pumps.files.errors import FileError
from pumps.files.messages import hint
from pumps.files.peers.epanet_run import ModelPump, ModelRun, Reading, Runs, TimeStep
from pumps.files.questions import MOST_DIFFERENCE, Question, answers, differ

LEAST_FLOW_M3H = 0.01
_MOST_DIFFERENCE_OF_A_PUMP = 0.05


def is_running(reading: Reading) -> bool:
    return reading.flow_m3h > LEAST_FLOW_M3H and reading.kw > 0


def time_share(run: ModelRun, steps: Iterable[TimeStep]) -> float:
    return sum(step.seconds or 1 for step in steps) / (run.seconds or 1)


def unbalanced_share(run: ModelRun) -> float:
    return time_share(run, (step for step in run.steps if step.is_unbalanced))


def low_pressure_share(run: ModelRun) -> float:
    return time_share(run, (step for step in run.steps if step.lacks_pressure))


def _running(run: ModelRun) -> list[tuple[float, Reading]]:
    return [(step.seconds, each) for step in run.steps for each in step.pumps if is_running(each)]


def _pumps_kwh(run: ModelRun) -> list[float]:
    """Each pump's kWh in a year."""
    scale = HOURS_PER_YEAR / (run.seconds or 1)
    return [
        scale * sum(s.seconds * s.pumps[at].kw for s in run.steps if is_running(s.pumps[at]))
        for at in range(len(run.pumps))
    ]


def _annual_kwh(run: ModelRun) -> float:
    return sum(_pumps_kwh(run))


def _agree(runs: Runs) -> bool:
    pairs = list(zip(_pumps_kwh(runs.once), _pumps_kwh(runs.repeated), strict=True))
    total = sum(map(max, pairs))
    mean = total / len(pairs)
    return sum(abs(a - b) for a, b in pairs) <= MOST_DIFFERENCE * total and all(
        abs(a - b) <= _MOST_DIFFERENCE_OF_A_PUMP * max(a, b, mean) for a, b in pairs
    )


def tanks_drift(runs: Runs) -> bool:
    pumped_m3 = sum(seconds * each.flow_m3h for seconds, each in _running(runs.repeated)) / 3600
    return runs.drift_m3 > MOST_DIFFERENCE * pumped_m3


def _doubt(runs: Runs) -> str:
    """Why the repeated run may not be how the network works. Empty if nothing speaks against it."""
    once, repeated = runs.once, runs.repeated
    if low_pressure_share(repeated) > low_pressure_share(once) + MOST_DIFFERENCE:
        return "the pressure fails"
    if unbalanced_share(repeated) > unbalanced_share(once) + MOST_DIFFERENCE:
        return "the network does not balance"
    if _annual_kwh(repeated) < MOST_DIFFERENCE * _annual_kwh(once):
        return "the pumps stop"
    return "the tanks do not settle" if tanks_drift(runs) else ""


def chosen_run(runs: Runs, choice: str | None) -> ModelRun:
    """The repeated run, which no tank's first level decides. Asks if there is a doubt about it.

    Where the model's own run gives much the same, it is kept, so as to match EPANET's report.
    """
    if choice:
        return runs.once if choice == "once" else runs.repeated
    if _agree(runs):
        return runs.once
    if not (doubt := _doubt(runs)):
        return runs.repeated
    once, repeated = _annual_kwh(runs.once), _annual_kwh(runs.repeated)
    if not differ(once, repeated):
        return runs.once
    labels = {
        "once": f"The model's own run: {once:,.0f} kWh a year",
        "repeated": f"The repeated run: {repeated:,.0f} kWh a year",
    }
    question = Question(
        code="model_run",
        text=f"When the model's run is repeated, {doubt}. Which stands for the year?",
        answers=answers("--model-run", labels),
        suggested="once",
        detail=". ".join(labels.values()),
        is_blocking=True,
    )
    raise FileError.of(
        question.code,
        f"when the model's run is repeated, {doubt}; say whether the year is its own run "
        f"({once:,.0f} kWh) or the repeated one ({repeated:,.0f} kWh)",
        hint("--model-run", *labels),
    ).with_questions([question])


def _is_sound(reading: Reading, pump: ModelPump, specific_gravity: float) -> bool:
    """EPANET bills a pump that water falls through as if it lifted it, and may miss a set power."""
    water_kw = hydraulic_kw(WATER_WEIGHT["si"], reading.flow_m3h, reading.head_m)
    expected = [reading.kw * reading.efficiency / specific_gravity]
    if pump.water_kw:
        expected.append(pump.water_kw * reading.speed**3)
    return all(math.isclose(water_kw, each, rel_tol=MOST_DIFFERENCE) for each in expected)


def unsound_pumps(run: ModelRun) -> set[int]:
    """The indexes of those whose energy does not follow from their flow and head."""
    unsound = set()
    for index, pump in enumerate(run.pumps):
        energy, doubtful = 0.0, 0.0
        for step in run.steps:
            if is_running(reading := step.pumps[index]):
                energy += (used := reading.kw * (step.seconds or 1))
                doubtful += 0 if _is_sound(reading, pump, run.specific_gravity) else used
        if doubtful > MOST_DIFFERENCE * energy:
            unsound.add(index)
    return unsound
