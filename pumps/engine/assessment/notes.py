"""Collects a pump's findings and assumptions while it is assessed."""

from collections.abc import Iterable
from typing import NamedTuple

from pumps.engine.assessment.results import SEVERITIES, Finding
from pumps.engine.inputs.units import Display


class FindingKind(NamedTuple):
    severity: str
    title: str
    action: str


FINDINGS = {
    "inconsistent_readings": FindingKind(
        severity="critical",
        title="Readings cannot all be true",
        action="Check these values and their units, and measure again. No savings are claimed "
        "until then.",
    ),
    "motor_overloaded": FindingKind(
        severity="critical",
        title="Motor overloaded",
        action="Confirm with a kW reading. If it holds, reduce the load or fit the recommended "
        "size.",
    ),
    "low_npsh": FindingKind(
        severity="critical",
        title="May cavitate: low inlet pressure damages it",
        action="Listen for a rattle like gravel. Raise the suction level, cut suction losses or "
        "lower the flow.",
    ),
    "shut_out": FindingKind(
        severity="critical",
        title="Runs but delivers nothing",
        action="Stop it or speed it up: with no flow it heats the water and wears quickly.",
    ),
    "flow_not_met": FindingKind(
        severity="warning",
        title="Flow cannot be met",
        action="Check the flow, the system curve and the pumps' curves, or add capacity or a VFD.",
    ),
    "below_least_flow": FindingKind(
        severity="warning",
        title="Flow too low for the pump",
        action="Run fewer pumps at this flow, or match their speeds.",
    ),
    "worse_than_twin": FindingKind(
        severity="warning",
        title="Uses more than its twin",
        action="Run the twin first, and inspect this pump for wear or a blockage.",
    ),
    "in_service_factor": FindingKind(
        severity="warning",
        title="Motor above its rating",
        action="The service factor is a reserve: steady use of it shortens the motor's life.",
    ),
    "motor_oversized": FindingKind(
        severity="warning",
        title="Motor oversized",
        action="Fit a smaller motor when this one fails, once you know the pump's peak flow.",
    ),
    "odd_motor_speed": FindingKind(
        severity="warning",
        title="Odd motor speed",
        action="Check the speed and the frequency on the nameplate.",
    ),
    "off_best_efficiency": FindingKind(
        severity="warning",
        title="Runs far from its best flow",
        action="Expect wear on seals and bearings. Change the speed, the impeller or the pump.",
    ),
    "throttled": FindingKind(
        severity="warning",
        title="More pressure than needed",
        action="Slow the pump or trim its impeller, and open the valve.",
    ),
    "idle": FindingKind(
        severity="warning",
        title="Runs for nothing",
        action="Switch it off while nothing is needed, with a timer or an interlock.",
    ),
    "bypassed": FindingKind(
        severity="warning",
        title="Spills through a bypass",
        action="Slow the pump. A centrifugal pump's bypass can also be closed, as far as its "
        "least flow allows.",
    ),
    "full_speed": FindingKind(
        severity="warning",
        title="VFD always at full speed",
        action="Check that the drive is in automatic, that its sensor works, and that its set "
        "point is no higher than is needed.",
    ),
    "jockey_runs": FindingKind(
        severity="warning",
        title="Fire system runs too much",
        action="Look for a leak or a faulty pressure switch. Leave the pump in service.",
    ),
    "short_of_peak": FindingKind(
        severity="warning",
        title="Cannot meet its peak",
        action="Check the peak flow. If it is right, the pump is worn or too small.",
    ),
    "below_curve": FindingKind(
        severity="warning",
        title="Probably worn",
        action="Inspect the impeller and wear rings, after checking the instruments.",
    ),
    "low_efficiency": FindingKind(
        severity="warning",
        title="Inefficient",
        action="It is worn, or the wrong pump for its duty. The maker's curve tells which.",
    ),
    "meter_gap": FindingKind(
        severity="warning",
        title="Meter and readings disagree",
        action="Check the hours, and whether the meter feeds anything but this pump.",
    ),
    "outside_curve": FindingKind(
        severity="warning",
        title="Flow is beyond its curve",
        action="Add curve points that cover this flow, or check the flow and the speed.",
    ),
    "doubtful_efficiency": FindingKind(
        severity="warning",
        title="Doubtful efficiency",
        action="Check the figure, or the readings behind it. It is the pump's own, at this duty "
        "point.",
    ),
    "missing_hours": FindingKind(
        severity="warning",
        title="No running hours",
        action="Enter the hours a year of each duty point.",
    ),
    "missing_power": FindingKind(
        severity="warning",
        title="Size not known",
        action="Enter flow and head, a kW reading or the motor's size.",
    ),
    "missing_motor_efficiency": FindingKind(
        severity="warning",
        title="No motor efficiency",
        action="Enter the full-load efficiency from the motor's nameplate.",
    ),
    "beyond_ladder": FindingKind(
        severity="info", title="Beyond standard motor sizes", action="Ask a motor maker to size it."
    ),
    "unused_reading": FindingKind(
        severity="info", title="Reading not used", action="Add what it lacks, and it will be used."
    ),
    "low_speed": FindingKind(
        severity="info",
        title="Very low speed",
        action="Check the motor's cooling and the pump's least allowed speed.",
    ),
}
_ASSUMED_OVERLOAD = FindingKind(
    severity="warning",
    title="Motor may be overloaded",
    action="Check the flow, the head and the motor's size against the nameplates. Then take a kW "
    "reading before you change anything.",
)
_ORDER = {severity: place for place, severity in enumerate(SEVERITIES)}


def finding_kind(code: str, *, is_assumed: bool = False) -> FindingKind:
    """An overload that only an assumed efficiency shows is to be checked, and not acted on."""
    return _ASSUMED_OVERLOAD if is_assumed and code == "motor_overloaded" else FINDINGS[code]


class Notes:
    """Collects an assessment's findings and assumptions, each once, in one system of units."""

    __slots__ = ("_assumed_codes", "_assumptions", "_findings", "display", "show")

    def __init__(self, display: Display) -> None:
        self.display, self.show = display, display.text
        self._assumptions: dict[str, None] = {}
        self._findings: dict[str, dict[str, None]] = {}
        self._assumed_codes: tuple[str, ...] = ()

    def assume(self, text: str) -> None:
        self._assumptions[text] = None

    def find(self, code: str, message: str, *, is_assumed: bool = False) -> None:
        self._findings.setdefault(code, {})[message] = None
        if is_assumed:
            self._assumed_codes += (code,)

    def checkpoint(self) -> tuple[int, int]:
        return len(self._assumptions), len(self._findings)

    def roll_back(self, checkpoint: tuple[int, int]) -> None:
        assumptions, findings = checkpoint
        while len(self._assumptions) > assumptions:
            self._assumptions.popitem()
        while len(self._findings) > findings:
            self._findings.popitem()

    def found(self, code: str) -> bool:
        return code in self._findings

    def assumptions(self) -> tuple[str, ...]:
        return tuple(self._assumptions)

    def findings(self, earlier: Iterable[Finding] = ()) -> tuple[Finding, ...]:
        """One finding for each code, the most severe first."""
        found = list(earlier)
        for code, messages in self._findings.items():
            kind = finding_kind(code, is_assumed=code in self._assumed_codes)._asdict()
            found.append(Finding(code=code, message=" ".join(messages), **kind))
        return tuple(sorted(found, key=lambda finding: _ORDER[finding.severity]))


def duty_name(label: str, index: int) -> str:
    return label or f"Duty point {index + 1}"


def at_duty(label: str, index: int, count: int) -> str:
    """Names the duty point at the start of a message, where there is more than one."""
    return "" if count == 1 else f"{duty_name(label, index)}: "
