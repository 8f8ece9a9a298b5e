from typing import Any

from pumps.engine.assessment.results import PumpAssessment
from pumps.engine.explain.operating_point import OperatingPoint, operating_point
from pumps.engine.explain.plots import CurvePlot, parallel_plot
from pumps.engine.groups.operating_point import NoOperatingPoint
from pumps.engine.inputs.fields import DUTY, HYDRAULICS, PUMP
from pumps.engine.physics.curves import MakerCurve, SystemCurve
from pumps.engine.physics.fluid import fluid_weight, specific_gravity, water_weight
from pumps.web.calculators.forms.base import CalculatorForm, Values
from pumps.web.common.forms.rendering import Section
from pumps.web.pump.forms.curves import CurveField


class OperatingPointForm(CalculatorForm):
    examples = {
        "us": {
            **{"static": "60", "flow": "800", "head": "95", "pumps": "1"},
            "curve": "0, 115, 0\n400, 110, 56\n600, 105, 70\n800, 98, 75\n1000, 88, 70",
        },
        "si": {
            **{"static": "20", "flow": "180", "head": "29", "pumps": "1"},
            "curve": "0, 35, 0\n90, 33.7, 56\n135, 32.2, 70\n180, 30, 75\n225, 27, 70",
        },
    }
    sections = (
        Section("", ["curve"]),
        Section("The system", ["static", "flow", "head", "sg"]),
        Section("The pumps", ["pumps", "speed", "trim"]),
    )
    point: OperatingPoint | None = None
    plot: CurvePlot | None = None

    def add_fields(self) -> None:
        self.fields["curve"] = CurveField(self.display)
        self.add("static", PUMP["static_head_m"], required=True)
        self.add("flow", PUMP["system_flow_m3h"], required=True, help_text="Of all pumps together.")
        self.add("head", PUMP["system_head_m"], required=True, help_text="At that flow.")
        self.add("sg", PUMP["specific_gravity"], help_text="Water is 1.")
        self.add("pumps", HYDRAULICS["pumps"])
        self.add("speed", DUTY["speed_pct"], help_text="Of the curve's own.")
        self.add("trim", HYDRAULICS["trim_pct"])

    def clean(self) -> dict[str, Any]:
        value = self.cleaned_data
        if self.errors:
            return value
        if value["static"] > value["head"]:
            self.add_error("static", "Cannot be above the head with valves open.")
            return value
        fluid = self.fluid_record()
        curve = MakerCurve(value["curve"], water_weight(fluid))
        system = SystemCurve(value["static"], value["flow"], value["head"])
        pumps, speed, trim = (
            value["pumps"] or 1,
            (value["speed"] or 100) / 100,
            (value["trim"] or 100) / 100,
        )
        try:
            self.point = operating_point(
                curve,
                system,
                weight=fluid_weight(fluid),
                display=self.display,
                pumps=pumps,
                speed=speed,
                trim=trim,
            )
        except NoOperatingPoint as reason:
            self.add_error(None, str(reason))
        self.plot = parallel_plot(curve, system, pumps, speed * trim, self.point)
        return value

    def result(self) -> OperatingPoint:
        assert self.point is not None
        return self.point

    def known_of(self, pump: PumpAssessment) -> Values:
        record, duty = pump.record, pump.main_duty
        return {
            "curve": record.curve,
            "static": record.static_head_m,
            "flow": record.system_flow_m3h or duty.flow_m3h,
            "head": record.system_head_m or duty.head_m,
            "sg": specific_gravity(record),
        }

    def for_pump(self) -> tuple[Values, Values]:
        point = self.result()
        return {}, {
            "flow_m3h": point.flow_m3h,
            "head_m": point.head_m,
            "pump_efficiency_pct": point.pump_efficiency_pct,
            "speed_pct": self.cleaned_data["speed"],
        }
