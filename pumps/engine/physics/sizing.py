"""Motor size: the recommended one, and the check of a given one."""

from bisect import bisect_left
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from pumps.engine.inputs.records import MotorRecord
from pumps.engine.inputs.units import KW_PER_HP
from pumps.text import plain


class Verdict(StrEnum):
    AMPLE = "ample"
    ADEQUATE = "adequate"
    UNDERSIZED = "undersized"


VERDICTS: dict[str, str] = {
    Verdict.AMPLE.value: "Ample",
    Verdict.ADEQUATE.value: "Adequate (tight)",
    Verdict.UNDERSIZED.value: "Undersized",
}


@dataclass(frozen=True, slots=True)
class MotorSize:
    size: float
    unit: str

    @property
    def kw(self) -> float:
        return self.size * KW_PER_HP if self.unit == "hp" else self.size

    def __str__(self) -> str:
        return f"{plain(self.size)} {self.unit}"


class MotorCheck(NamedTuple):
    """ratio = rated power × service factor / peak shaft power.

    Behind a VFD, `peak_shaft_kw` is the power that the peak torque would give at full speed.
    """

    rated_kw: float
    service_factor: float
    peak_shaft_kw: float
    ratio: float
    verdict: Verdict

    @property
    def verdict_text(self) -> str:
        return VERDICTS[self.verdict]

    @property
    def load_pct(self) -> float:
        return 100 * self.peak_shaft_kw / self.rated_kw


# fmt: off
NEMA_HP = (1, 1.5, 2, 3, 5, 7.5, 10, 15, 20, 25, 30, 40, 50, 60, 75, 100, 125, 150, 200, 250, 300,
           350, 400, 450, 500)
IEC_KW = (0.75, 1.1, 1.5, 2.2, 3, 4, 5.5, 7.5, 11, 15, 18.5, 22, 30, 37, 45, 55, 75, 90, 110, 132,
          160, 200, 250, 315, 355, 400, 450, 500, 560, 630, 710, 800, 900, 1000)
# fmt: on
LADDERS = {
    "us": tuple(MotorSize(size, "hp") for size in NEMA_HP),
    "si": tuple(MotorSize(size, "kW") for size in IEC_KW),
}
_LADDER_KW = {name: [step.kw for step in ladder] for name, ladder in LADDERS.items()}

# A size that was rounded from the other unit is still that size.
_SAME_SIZE = 0.02
AMPLE_RATIO = 1.15
OVERSIZED_LOAD = 0.40
# Keeps a value that is exactly on a step or threshold from slipping past it in floating point.
SLACK = 1e-9


def ladder_size(shaft_kw: float, convention: str) -> MotorSize | None:
    """The smallest standard motor of at least this output in kW; None past the ladder's top.

    The ladders are the usual NEMA sizes from 1 to 500 hp, and IEC ones from 0.75 to 1,000 kW.

    >>> str(ladder_size(5.03, "si"))
    '5.5 kW'
    """
    index = bisect_left(_LADDER_KW[convention], shaft_kw * (1 - SLACK))
    return LADDERS[convention][index] if index < len(LADDERS[convention]) else None


def standard_size(rated_kw: float, unit: str) -> MotorSize | None:
    """The standard motor of this size, in the given unit's ladder first; None if none is sold.

    >>> str(standard_size(22.4, "hp")), standard_size(4.5, "kW")
    ('30 hp', None)
    """
    for convention in ("us", "si") if unit == "hp" else ("si", "us"):
        step = ladder_size(rated_kw * (1 - _SAME_SIZE), convention)
        if step is not None and step.kw <= rated_kw * (1 + _SAME_SIZE):
            return step
    return None


def rating_for_torque_kw(shaft_kw: float, speed_pct: float) -> float:
    """rating = shaft power ÷ speed, with speed as a share of full speed, up to 1. In kW.

    Below full speed a motor on a VFD gives at most its rated torque, and power is torque × speed.

    >>> rating_for_torque_kw(15, 60), rating_for_torque_kw(15, 110)
    (25.0, 15)
    """
    return shaft_kw / (speed_pct / 100) if speed_pct < 100 else shaft_kw


def service_factor(motor: MotorRecord) -> float:
    return motor.service_factor or (1.15 if motor.size_unit == "hp" else 1.0)


def check_motor(motor: MotorRecord | None, peak_shaft_kw: float | None) -> MotorCheck | None:
    """ratio = nameplate × service factor ÷ peak shaft power, both in kW.

    Ample from AMPLE_RATIO, adequate from 1. The service factor is as NEMA MG 1 defines it; the
    thresholds are our own.
    """
    if motor is None or motor.rated_kw is None or not peak_shaft_kw:
        return None
    factor = service_factor(motor)
    ratio = motor.rated_kw * factor / peak_shaft_kw
    if ratio >= AMPLE_RATIO - SLACK:
        verdict = Verdict.AMPLE
    else:
        verdict = Verdict.ADEQUATE if ratio >= 1 - SLACK else Verdict.UNDERSIZED
    return MotorCheck(motor.rated_kw, factor, peak_shaft_kw, ratio, verdict)


def is_oversized(check: MotorCheck) -> bool:
    return check.peak_shaft_kw < check.rated_kw * (OVERSIZED_LOAD - SLACK)
