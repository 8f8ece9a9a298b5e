"""The power chain at one duty point, and what it rests on. None is unknown."""

from collections.abc import Container, Iterable
from enum import StrEnum
from typing import NamedTuple

ASSUMED_LOAD = 0.75


class Basis(StrEnum):
    """What a figure rests on, from the strongest to the weakest."""

    MEASURED = "measured"
    CALCULATED = "calculated"
    ESTIMATED = "estimated"


class Method(StrEnum):
    """How a duty point's power was found."""

    KW = "kw"
    POWER_FACTOR = "power_factor"
    AMPS = "amps"
    TYPED = "typed"
    CURVE = "curve"
    ATTAINABLE = "attainable"
    NAMEPLATE = "nameplate"
    METERED = "metered"
    OVERALL = "overall"
    PROFILE = "profile"


class MethodKind(NamedTuple):
    basis: Basis
    text: str


BASES: dict[str, str] = {
    Basis.MEASURED.value: "Logged or spot reading",
    Basis.CALCULATED.value: "From flow and head",
    Basis.ESTIMATED.value: "From the nameplate, or assumed",
}
METHODS = {
    Method.KW: MethodKind(Basis.MEASURED, "measured kW"),
    Method.POWER_FACTOR: MethodKind(Basis.MEASURED, "amps, volts and power factor"),
    Method.AMPS: MethodKind(Basis.MEASURED, "amps against the nameplate's"),
    Method.METERED: MethodKind(Basis.MEASURED, "metered energy and hours"),
    Method.OVERALL: MethodKind(Basis.CALCULATED, "flow, head and an overall efficiency"),
    Method.PROFILE: MethodKind(Basis.ESTIMATED, "a typical flow profile"),
    Method.TYPED: MethodKind(Basis.CALCULATED, "flow, head and a typed efficiency"),
    Method.CURVE: MethodKind(Basis.CALCULATED, "flow, head and the maker's curve"),
    Method.ATTAINABLE: MethodKind(Basis.ESTIMATED, "flow, head and an assumed efficiency"),
    Method.NAMEPLATE: MethodKind(Basis.ESTIMATED, f"an assumed {ASSUMED_LOAD:.0%} motor load"),
}


class DutyResult(NamedTuple):
    """Each stage of the chain at one duty point. A tuple, since measures make many of them.

    Power flows input -> (VFD) -> motor_input -> (motor) -> shaft -> (belt) -> brake -> (pump)
    -> hydraulic.
    """

    label: str
    hours: float | None
    method: Method | None
    flow_m3h: float | None
    head_m: float | None
    speed_pct: float
    hydraulic_kw: float | None
    pump_efficiency_pct: float | None
    attainable_efficiency_pct: float | None
    brake_kw: float | None = None
    shaft_kw: float | None = None
    motor_input_kw: float | None = None
    input_kw: float | None = None
    motor_load_pct: float | None = None

    def with_powers(self, *brake_to_load: float | None) -> "DutyResult":
        """With new values of the last five fields. It is a hot spot, where _replace() is slow."""
        return DutyResult._make(self[:-5] + brake_to_load)

    @property
    def basis(self) -> Basis | None:
        return METHODS[self.method].basis if self.method else None

    @property
    def method_text(self) -> str:
        return METHODS[self.method].text if self.method else ""

    @property
    def annual_kwh(self) -> float | None:
        if self.hours == 0:
            return 0.0
        return None if self.hours is None or self.input_kw is None else self.hours * self.input_kw

    @property
    def belt_efficiency_pct(self) -> float | None:
        return _percent(self.brake_kw, self.shaft_kw)

    @property
    def motor_efficiency_pct(self) -> float | None:
        return _percent(self.shaft_kw, self.motor_input_kw)

    @property
    def vfd_efficiency_pct(self) -> float | None:
        return _percent(self.motor_input_kw, self.input_kw)

    @property
    def wire_to_water_pct(self) -> float | None:
        return _percent(self.hydraulic_kw, self.input_kw) if self.pump_efficiency_pct else None

    @property
    def efficiency_is_unknown(self) -> bool:
        """An efficiency that is only assumed counts as unknown."""
        return self.basis == Basis.ESTIMATED or self.pump_efficiency_pct is None

    @property
    def is_tested(self) -> bool:
        """Whether its efficiency comes from readings, and not from a schedule or a curve."""
        is_read = self.basis == Basis.MEASURED or self.method == Method.OVERALL
        return is_read and self.pump_efficiency_pct is not None

    @property
    def efficiency_gap_pct(self) -> float | None:
        """Points below the attainable efficiency; none where the efficiency is only assumed."""
        if self.basis == Basis.ESTIMATED or not self.pump_efficiency_pct:
            return None
        attainable = self.attainable_efficiency_pct
        return None if attainable is None else attainable - self.pump_efficiency_pct


def weakest(bases: Container[str | None]) -> Basis | None:
    return next((basis for basis in reversed(Basis) if basis in bases), None)


def main_duty(duties: Iterable[DutyResult]) -> DutyResult:
    """The duty point that uses most energy, or failing that most power."""
    return max(duties, key=lambda duty: (duty.annual_kwh or 0, duty.input_kw or 0))


def load_is_assumed(duties: Iterable[DutyResult]) -> bool:
    """Whether the load on the motor rests on an assumed pump efficiency."""
    return any(duty.method == Method.ATTAINABLE for duty in duties)


def _percent(part: float | None, whole: float | None) -> float | None:
    return None if part is None or not whole else 100 * part / whole
