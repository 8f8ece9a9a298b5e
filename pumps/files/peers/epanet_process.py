"""The process that runs a model: model.inp and powers.json in its folder, run.json as its answer.

It imports nothing of the project. A crash or a runaway model ends only this process.
"""

import contextlib
import json
import sys
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

# From the model's flow unit, in the order of EPANET's codes for them, to m³/h.
_M3H = (101.9406, 0.2271247, 157.7255, 189.4204, 51.39508, 3.6, 0.06, 1000 / 24, 1, 1 / 24, 3600)
_FIRST_METRIC_UNIT = 5
_FIRST_ERROR = 100
_UNBALANCED = 1
_MOST_READINGS = 2_000_000
_HOUR, _DAY = 3600, 86400
_LONGEST_PATTERN_S = 31 * _DAY
_LONGEST_RUN_S = 365 * _DAY
_LONGEST_DURATION_S = 3653 * _DAY
# No further cycle is begun past this much work: a link's time step is 1, and a reading 30.
_MOST_WORK = 20_000_000
_WORK_OF_A_READING = 30
_SLOWEST_CYCLE_S = 30
# A few cycles can repeat by chance, so a model with tanks is run for at least this much.
_LEAST_WORK = 500_000
# A tank repeats if it gains or loses less than this share of the water that it gives out.
_REPEATS_WITHIN = 0.01


class _Failed(Exception):
    pass


class _Step(NamedTuple):
    seconds: float
    pumps: np.ndarray
    levels_m: list[float]
    is_unbalanced: bool
    lacks_pressure: bool


class _Tally(NamedTuple):
    """Each tank's m³ at the end of a cycle, and the m³ that it has given out since the start."""

    steps: int
    stored: list[float]
    given: list[float]

    def repeats(self, earlier: "_Tally") -> bool:
        tanks = zip(self.stored, earlier.stored, self.given, earlier.given, strict=True)
        return all(
            abs(now - then) <= _REPEATS_WITHIN * (given - given_then) + 1e-5 * now
            for now, then, given, given_then in tanks
        )


class _Run:
    def __init__(self) -> None:
        from epanet_plus import EpanetAPI, EpanetConstants

        self.api, self.en = EpanetAPI(raise_exception_on_error=False), EpanetConstants
        self.api.open("model.inp", "model.rpt", "")
        self.check()
        unit = self.api.getflowunits()
        self.to_m3h, self.to_m = _M3H[unit], 1.0 if unit >= _FIRST_METRIC_UNIT else 0.3048
        self.links = range(1, self.api.getcount(self.en.EN_LINKCOUNT) + 1)
        self.pumps = [each for each in self.links if self.api.getlinktype(each) == self.en.EN_PUMP]
        self.pump_places = np.array(self.pumps, dtype=int) - 1
        nodes = range(1, self.api.getcount(self.en.EN_NODECOUNT) + 1)
        self.levels = [each for each in nodes if self.api.getnodetype(each) != self.en.EN_JUNCTION]
        self.tanks = [each for each in self.levels if self.api.getnodetype(each) == self.en.EN_TANK]
        self.duration = self.api.gettimeparam(self.en.EN_DURATION)
        if not 0 <= self.duration <= _LONGEST_DURATION_S:
            raise _Failed("its duration must be from 0 to 10 years")
        self.steps: list[_Step] = []
        # EPANET 2.3 turns a model's kW into hp twice, and a power that is set here only once.
        for tag, power in json.loads(Path("powers.json").read_text()):
            self.api.setlinkvalue(self.api.getlinkindex(tag), self.en.EN_PUMP_POWER, power)
        self.api.setreport("MESSAGES NO")

    def check(self) -> int:
        """The last call's warning, or 0. The wrapper keeps a code until it is cleared."""
        code: int = self.api.get_last_error_code()
        description = self.api.get_last_error_desc()
        self.api._reset_error()
        if code >= _FIRST_ERROR:
            self.api.close()
            report = Path("model.rpt").read_text("latin-1") if Path("model.rpt").exists() else ""
            causes = " ".join(report[report.find("Error") :].split()) if "Error" in report else ""
            raise _Failed(causes[:400] or description)
        return code

    def curve(self, index: int, y_scale: float) -> list[list[float]]:
        points = range(1, self.api.getcurvelen(index) + 1) if index else ()
        values = (self.api.getcurvevalue(index, point) for point in points)
        return [[x * self.to_m3h, y * y_scale] for x, y in values]

    def pump(self, link: int) -> dict[str, Any]:
        api, en = self.api, self.en
        return {
            "tag": api.getlinkid(link),
            "nodes": api.getlinknodes(link),
            "heads": self.curve(api.getheadcurveindex(link), self.to_m),
            "efficiencies": self.curve(int(api.getlinkvalue(link, en.EN_PUMP_ECURVE)), 1),
        }

    def pipes(self) -> list[list[float]]:
        """(node, node, length in m). A valve that holds a pressure ends a zone, so is left out."""
        api, en = self.api, self.en
        dividing = en.EN_PUMP, en.EN_PRV, en.EN_PSV, en.EN_PBV
        return [
            [*api.getlinknodes(link), api.getlinkvalue(link, en.EN_LENGTH) * self.to_m]
            for link in self.links
            if api.getlinktype(link) not in dividing
        ]

    def readings(self) -> np.ndarray:
        """For each pump: flow, head, kW, speed and efficiency."""
        en = self.en
        codes = en.EN_FLOW, en.EN_HEADLOSS, en.EN_ENERGY, en.EN_SETTING, en.EN_PUMP_EFFIC
        values = np.array([self.api.getlinkvalues_numpy(code) for code in codes], dtype=float)
        return values.T[self.pump_places] * [self.to_m3h, -self.to_m, 1, 1, 1]

    def stored_m3(self) -> list[float]:
        volumes = (self.api.getnodevalue(each, self.en.EN_TANKVOLUME) for each in self.tanks)
        return [volume * self.to_m**3 for volume in volumes]

    def timed_links(self) -> set[int]:
        """Those that a control or a rule switches at a time since the start of the run."""
        api, en = self.api, self.en
        controls = map(api.getcontrol, range(1, api.getcount(en.EN_CONTROLCOUNT) + 1))
        links = {link for kind, link, *_ in controls if kind == en.EN_TIMER}
        for rule in range(1, api.getcount(en.EN_RULECOUNT) + 1):
            premises, thens, elses = (range(1, count + 1) for count in api.getrule(rule)[:3])
            if any(api.getpremise(rule, each)[3] == en.EN_R_TIME for each in premises):
                links |= {api.getthenaction(rule, each)[0] for each in thens}
                links |= {api.getelseaction(rule, each)[0] for each in elses}
        return links

    def cycle_seconds(self, *, is_timed: bool) -> int:
        """The duration in whole days, or a longer pattern's. A timetable's length is its own."""
        api, en = self.api, self.en
        days: int = -(-self.duration // _DAY) * _DAY
        if is_timed:
            return days if days - self.duration <= _HOUR else self.duration
        step = api.gettimeparam(en.EN_PATTERNSTEP)
        patterns = range(1, api.getcount(en.EN_PATCOUNT) + 1)
        lengths = [api.getpatternlen(each) * step for each in patterns]
        return max([days, *(s for s in lengths if s % _DAY == 0 and s <= _LONGEST_PATTERN_S)])

    def step(self) -> float:
        api, en = self.api, self.en
        api.runH()
        is_unbalanced = self.check() == _UNBALANCED
        lacks_pressure = api.getstatistic(en.EN_DEFICIENTNODES) > 0
        readings = self.readings()
        levels = [api.getnodevalue(node, en.EN_HEAD) * self.to_m for node in self.levels]
        seconds: float = api.nextH()
        self.check()
        self.steps.append(_Step(seconds, readings, levels, is_unbalanced, lacks_pressure))
        return seconds

    def cycle(self, seconds: int, last: _Tally) -> _Tally:
        elapsed, stored, given = 0.0, last.stored, last.given
        while elapsed < seconds:
            elapsed += self.step()
            before, stored = stored, self.stored_m3()
            given = [g + max(b - s, 0) for g, b, s in zip(given, before, stored, strict=True)]
            if (len(self.steps) - last.steps) * len(self.pumps + self.levels) > _MOST_READINGS:
                raise _Failed("it has too many time steps; shorten its duration")
        return _Tally(len(self.steps), stored, given)

    def rewind(self, states: dict[int, tuple[float, float]]) -> None:
        """Sets the clock back, and the timed links as they began. All else goes on as it is."""
        api, en = self.api, self.en
        api.settimeparam(en.EN_HTIME, 0)
        for link, (status, setting) in states.items():
            is_pump = api.getlinktype(link) == en.EN_PUMP
            is_regulating = status > 0 and setting > 0 and api.getlinktype(link) > en.EN_PIPE
            if is_regulating and (is_pump or api.getlinktype(link) != en.EN_GPV):
                api.setlinkvalue(link, en.EN_SETTING, setting)
            else:
                api.setlinkvalue(link, en.EN_STATUS, min(status, 1))
        self.check()

    def repeat(self) -> dict[str, Any]:
        """Runs cycle after cycle, until the tanks end the later half of them as they began it."""
        api, en = self.api, self.en
        states = {
            link: (api.getlinkvalue(link, en.EN_STATUS), api.getlinkvalue(link, en.EN_SETTING))
            for link in self.timed_links()
        }
        seconds = self.cycle_seconds(is_timed=bool(states))
        api.settimeparam(en.EN_DURATION, seconds + _LONGEST_PATTERN_S)
        tallies = [_Tally(0, self.stored_m3(), [0.0] * len(self.tanks))]
        tallies.append(self.cycle(seconds, tallies[0]))
        work = len(self.links) + _WORK_OF_A_READING * (len(self.pumps + self.levels) + 3)
        # A later cycle may fail where the first did not. Those before it still tell something.
        with contextlib.suppress(_Failed):
            while self.tanks and len(tallies) * seconds <= _LONGEST_RUN_S:
                done = len(self.steps) * work
                repeats = tallies[-1].repeats(tallies[(len(tallies) - 1) // 2])
                # With one cycle alone, nothing would show how much the first levels matter.
                needs_second = len(tallies) == 2 and time.process_time() < _SLOWEST_CYCLE_S
                is_spent = done >= _MOST_WORK and not needs_second
                if is_spent or (repeats and done >= _LEAST_WORK):
                    break
                self.rewind(states)
                tallies.append(self.cycle(seconds, tallies[-1]))
        first, last = tallies[(len(tallies) - 1) // 2], tallies[-1]
        return {
            "first": self.steps[: tallies[1].steps],
            "later": self.steps[first.steps : last.steps],
            "drift_m3": sum(abs(a - b) for a, b in zip(first.stored, last.stored, strict=True)),
        }

    def answer(self) -> dict[str, Any]:
        api, en = self.api, self.en
        api.openH()
        self.check()
        api.initH(0)
        network = {
            "duration_s": self.duration,
            "is_metric": self.to_m == 1,
            "pumps": [self.pump(link) for link in self.pumps],
            "pipes": self.pipes(),
            "levels": [[node, api.getnodetype(node) == en.EN_TANK] for node in self.levels],
        }
        if self.duration and self.pumps:
            return network | self.repeat()
        self.step()
        return network | {"first": self.steps, "later": self.steps, "drift_m3": 0}


def main() -> None:
    memory_bytes, file_bytes = map(int, sys.argv[1:])
    # Windows has no such limits, and macOS refuses the last; a crash still ends only this process.
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_FSIZE, (file_bytes, file_bytes))
        resource.setrlimit(resource.RLIMIT_AS, (memory_bytes, memory_bytes))
    try:
        answer = _Run().answer()
    except _Failed as failure:
        answer = {"error": str(failure)}
    Path("run.json").write_text(json.dumps(answer, default=np.ndarray.tolist))


if __name__ == "__main__":
    main()
