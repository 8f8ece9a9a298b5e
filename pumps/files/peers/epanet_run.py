"""Runs an EPANET model in a process of its own, with limits on its time and memory."""

import json
import os
import subprocess
import sys
import tempfile
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

from pumps.files.errors import FileError
from pumps.files.formats.limits import MB

MODEL_SECONDS = 120
MODEL_MEMORY_BYTES = 1500 * MB
_MOST_WRITTEN_BYTES = 300 * MB


class Reading(NamedTuple):
    flow_m3h: float
    head_m: float
    kw: float
    speed: float


class TimeStep(NamedTuple):
    """`pumps` and `levels_m` are in the order of the run's own."""

    seconds: float
    pumps: list[Reading]
    levels_m: list[float]


class ModelPump(NamedTuple):
    """Nodes are numbered. Curves are (m³/h, m) and (m³/h, percent from wire to water)."""

    tag: str
    inlet: int
    outlet: int
    heads: list[list[float]]
    efficiencies: list[list[float]]


class Level(NamedTuple):
    """A tank or a reservoir."""

    node: int
    is_tank: bool


class ModelRun(NamedTuple):
    duration_s: float
    is_metric: bool
    specific_gravity: float
    pumps: list[ModelPump]
    pipes: list[tuple[int, int, float]]
    levels: list[Level]
    steps: list[TimeStep]
    unbalanced: int
    negative_pressures: int


def _answer(text: bytes) -> dict[str, Any]:
    script = Path(__file__).with_name("epanet_process.py")
    command = [sys.executable, "-P", str(script), str(MODEL_MEMORY_BYTES), str(_MOST_WRITTEN_BYTES)]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.inp").write_bytes(text)
        try:
            done = subprocess.run(
                command,
                cwd=folder,
                # Each thread of numpy's would reserve memory that counts towards the limit.
                env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=MODEL_SECONDS,
                check=False,
            )
        except subprocess.TimeoutExpired:
            raise FileError.of(
                "too_slow", f"the model takes over {MODEL_SECONDS} s to run; shorten its duration"
            ) from None
        if done.returncode:
            raise FileError.of(
                "model_failed",
                "EPANET stopped on this model, which may be damaged or need too much memory",
            )
        answer: dict[str, Any] = json.loads(Path(folder, "run.json").read_text())
        return answer


def _clock(seconds: float) -> str:
    return f"{seconds // 3600:.0f}:{seconds % 3600 // 60:02.0f} h"


# An import's pages read the file again at each step.
@lru_cache(maxsize=1)
def run_model(text: bytes) -> ModelRun:
    """Runs the model. Raises FileError if the run does not reach its end."""
    if find_spec("epanet_plus") is None:
        raise FileError.of(
            "missing_package",
            "this is an EPANET model, and running one needs the Python package epanet-plus, which "
            "has no ready build for this computer; install it with a C compiler, or import the "
            "model on another computer and export the fleet from there",
        )
    answer = _answer(text)
    if "error" in answer:
        raise FileError.of("model_failed", f"EPANET cannot run the model: {answer['error']}")
    if answer["reached_s"] < answer["duration_s"]:
        raise FileError.of(
            "model_halted",
            f"the run halts after {_clock(answer['reached_s'])} of "
            f"{_clock(answer['duration_s'])}, as "
            "the network does not balance, so its energy means nothing; mend it in EPANET first",
        )
    return ModelRun(
        duration_s=answer["duration_s"],
        is_metric=answer["is_metric"],
        specific_gravity=answer["specific_gravity"],
        pumps=[
            ModelPump(
                tag=each["tag"],
                inlet=each["nodes"][0],
                outlet=each["nodes"][1],
                heads=each["heads"],
                efficiencies=each["efficiencies"],
            )
            for each in answer["pumps"]
        ],
        pipes=[(one, other, length) for one, other, length in answer["pipes"]],
        levels=[Level(*each) for each in answer["levels"]],
        steps=[
            TimeStep(seconds=seconds, pumps=[Reading(*each) for each in pumps], levels_m=levels)
            for seconds, pumps, levels in answer["steps"]
        ],
        unbalanced=answer["unbalanced"],
        negative_pressures=answer["negative_pressures"],
    )
