from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

from pumps.engine.assessment.notes import Notes
from pumps.engine.assessment.results import GroupAssessment, PumpAssessment
from pumps.engine.explain.parallel_point import (
    ParallelPoint,
    SetPump,
    parallel_point,
    unlike_pumps_plot,
)
from pumps.engine.explain.plots import CurvePlot
from pumps.engine.groups.operating_point import NoOperatingPoint
from pumps.engine.groups.parallel_pump import ParallelPump
from pumps.engine.groups.station import Station
from pumps.engine.groups.today import run_today
from pumps.engine.inputs.fields import DUTY, PUMP, SI
from pumps.engine.inputs.groups import MOST_GROUP_PUMPS
from pumps.engine.inputs.records import CurvePoint
from pumps.engine.inputs.units import Display
from pumps.engine.physics.curves import MakerCurve, SystemCurve
from pumps.engine.physics.fluid import fluid_weight, specific_gravity, water_weight
from pumps.web.calculators.forms.base import CalculatorForm, Values
from pumps.web.common.forms.fields import text_field
from pumps.web.common.forms.rendering import Section
from pumps.web.pump.forms.curves import CurveField

_NUMBERS = range(1, MOST_GROUP_PUMPS + 1)
_OWN_SECTIONS = 4
# Enough to follow a curve, and few enough for twelve to fit in an address.
_CURVE_STEPS = 8


def _names(*numbers: int) -> list[str]:
    return [f"{name}{number}" for number in numbers for name in ("name", "speed", "curve")]


def _curve_of(pump: ParallelPump, display: Display) -> str:
    """As it is fitted to the pump's readings. An efficiency near 0 would be read as a fraction."""
    low, high = pump.flows[0], pump.flows[-1]
    flows = (low + (high - low) * step / _CURVE_STEPS for step in range(_CURVE_STEPS + 1))
    points = (CurvePoint(flow, pump.head(flow), pump.efficiency_pct(flow, 1)) for flow in flows)
    return "\n".join(
        f"{display.value(point.flow_m3h, 'flow'):.6g}, {display.value(point.head_m, 'head'):.5g}, "
        f"{point.pump_efficiency_pct if (point.pump_efficiency_pct or 0) > 2 else 0:.3g}"
        for point in points
    )


class ParallelForm(CalculatorForm):
    examples = {
        "us": {
            **{"static": "60", "flow": "1200", "head": "95", "speed1": "100", "speed2": "95"},
            "curve1": "0, 115, 0\n400, 110, 56\n600, 105, 70\n800, 98, 75\n1000, 88, 70",
            "curve2": "0, 120, 0\n200, 116, 52\n350, 108, 70\n500, 95, 73\n650, 76, 64",
        },
        "si": {
            **{"static": "20", "flow": "270", "head": "29", "speed1": "100", "speed2": "95"},
            "curve1": "0, 35, 0\n90, 33.7, 56\n135, 32.2, 70\n180, 30, 75\n225, 27, 70",
            "curve2": "0, 37, 0\n45, 35.5, 52\n80, 33, 70\n115, 29, 73\n150, 23, 64",
        },
    }
    sections = (
        Section("The system", ["static", "flow", "head", "sg"]),
        *(Section(f"Pump {n}", _names(n), folded=n > 2) for n in _NUMBERS[:_OWN_SECTIONS]),
        Section("More pumps", _names(*_NUMBERS[_OWN_SECTIONS:]), folded=True),
    )
    point: ParallelPoint | None = None
    plot: CurvePlot | None = None

    def add_fields(self) -> None:
        self.add("static", PUMP["static_head_m"], required=True, help_text="")
        self.add("flow", PUMP["system_flow_m3h"], required=True, help_text="Of all pumps together.")
        self.add("head", PUMP["system_head_m"], required=True, help_text="At that flow.")
        self.add("sg", PUMP["specific_gravity"], help_text="Water is 1.")
        speed = replace(DUTY["speed_pct"], or_zero=True)  # type: ignore[arg-type]
        for number in _NUMBERS:
            name, curve = text_field(PUMP["tag"]), CurveField(self.display, required=False)
            name.label, name.required, name.help_text = f"Name of pump {number}", False, ""
            curve.label, curve.initial = f"Curve of pump {number}", ""
            curve.help_text = curve.help_text if number == 1 else ""
            curve.widget.attrs["rows"] = 5
            self.fields[f"name{number}"], self.fields[f"curve{number}"] = name, curve
            label = f"Speed of pump {number} (%)"
            self.add(f"speed{number}", speed, label=label, help_text="0 stops it.")

    def _running(self) -> list[SetPump]:
        value, weight = self.cleaned_data, water_weight(self.fluid_record())
        return [
            SetPump(
                name=value[f"name{number}"] or f"Pump {number}",
                curve=MakerCurve(value[f"curve{number}"], weight),
                speed=(value[f"speed{number}"] or 100) / 100,
            )
            for number in _NUMBERS
            if value[f"curve{number}"] and value[f"speed{number}"] != 0
        ]

    def clean(self) -> dict[str, Any]:
        value = self.cleaned_data
        if self.errors:
            return value
        if value["static"] > value["head"]:
            self.add_error("static", "Cannot be above the head with valves open.")
        elif not (pumps := self._running()):
            self.add_error(None, "No pump runs. Give one a curve, and a speed above 0.")
        else:
            system = SystemCurve(value["static"], value["flow"], value["head"])
            weight = fluid_weight(self.fluid_record())
            try:
                self.point = parallel_point(pumps, system, weight=weight, display=self.display)
            except NoOperatingPoint as reason:
                self.add_error(None, str(reason))
            self.plot = unlike_pumps_plot(pumps, system, self.point)
        return value

    def result(self) -> ParallelPoint:
        assert self.point is not None
        return self.point

    def typed(self, values: Values) -> Values:
        """Text stays as it is, and an empty curve gets no header."""
        texts = {
            name: value or ""
            for name, value in values.items()
            if name != "units" and _is_text(value)
        }
        return texts | super().typed({name: values[name] for name in values.keys() - texts})

    def known_of(self, pump: PumpAssessment) -> Values:
        if pump.group:
            return self._known_of_group(pump.group)
        return {"name1": pump.record.tag, "curve1": pump.record.curve}

    def _known_of_group(self, group: GroupAssessment) -> Values:
        station = Station(group.members)
        pumps = [pump for pump in station.pumps if pump.tag in station.fitted]
        values: Values = {"sg": specific_gravity(pumps[0])} if pumps else {}
        if system := run_today(station, Notes(SI)).system:
            values |= {"static": system.static_m, "flow": system.flow_m3h, "head": system.head_m}
        for number, pump in zip(_NUMBERS, pumps, strict=False):
            values[f"name{number}"] = pump.tag
            values[f"speed{number}"] = 0 if pump.is_standby else 100
            values[f"curve{number}"] = _curve_of(station.fitted[pump.tag].pump, self.display)
        return values

    @classmethod
    def query_for(cls, group: GroupAssessment, display: Display) -> str:
        """Opens the calculator with the group's pumps and main. Empty if no pump has a curve."""
        form = cls(display=display)
        values = form.typed(form._known_of_group(group))
        return urlencode({**values, "units": display.system}) if "curve1" in values else ""


def _is_text(value: object) -> bool:
    return isinstance(value, str) or value == ()
