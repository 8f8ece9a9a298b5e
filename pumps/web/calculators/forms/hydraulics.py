"""The calculators of total dynamic head, NPSH and operating points."""

from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

from django import forms

from pumps.engine.assessment.notes import Notes
from pumps.engine.assessment.results import GroupAssessment, PumpAssessment
from pumps.engine.explain.dynamic_head import DynamicHead, total_dynamic_head
from pumps.engine.explain.npsh import Npsh, most_npsh_required_m, npsh
from pumps.engine.explain.operating_point import operating_point
from pumps.engine.explain.parallel_point import (
    SetPump,
    parallel_point,
    unlike_pumps_plot,
)
from pumps.engine.explain.plots import CurvePlot, parallel_plot
from pumps.engine.groups.meeting import NoOperatingPoint
from pumps.engine.groups.parallel_pump import ParallelPump
from pumps.engine.groups.station import Station
from pumps.engine.groups.today import run_today
from pumps.engine.inputs.fields import DUTY, HYDRAULICS, PUMP, SI
from pumps.engine.inputs.groups import MOST_GROUP_PUMPS
from pumps.engine.inputs.records import CurvePoint
from pumps.engine.inputs.units import Display
from pumps.engine.physics.curves import MakerCurve, SystemCurve
from pumps.engine.physics.fluid import fluid_weight, specific_gravity, water_weight
from pumps.engine.physics.pipes import FITTINGS, FRICTION_METHODS, MATERIALS, PipeRun
from pumps.web.calculators.forms.base import CalculatorForm, Values
from pumps.web.common.forms import Section, text_field
from pumps.web.pump.forms.curves import CurveField

_RUNS = ("1", "2", "3", "4")
_RUN_FIELDS = ("length", "bore", "material", "c", *FITTINGS, "k")
_EXAMPLE = {"elbow_901": "4", "gate_valve1": "2", "check_valve1": "1"}
# Water from 0 to 100 °C is within these.
_WATER_CST, _WATER_SG = (0.25, 1.8), (0.95, 1.03)


class HeadForm(CalculatorForm):
    examples = {
        "us": {**_EXAMPLE, "flow": "200", "lift": "60", "length1": "800", "bore1": "4.026"},
        "si": {**_EXAMPLE, "flow": "45", "lift": "18", "length1": "250", "bore1": "102"},
    }
    sections = (
        Section("", ["flow", "lift", "pressure", "method", "sg", "viscosity"]),
        *(
            Section(f"Pipe run {run}", [f"{name}{run}" for name in _RUN_FIELDS], folded=True)
            for run in _RUNS
        ),
    )

    method = forms.ChoiceField(label="Friction by", choices=FRICTION_METHODS, required=False)

    def add_fields(self) -> None:
        self.add("flow", PUMP["system_flow_m3h"], label=self._label("Flow", "flow"), required=True)
        self.add("lift", HYDRAULICS["lift_m"], required=True)
        self.add("pressure", HYDRAULICS["pressure_difference_kpa"])
        self.add("sg", PUMP["specific_gravity"], help_text="Water is 1.")
        self.add("viscosity", PUMP["viscosity_cst"])
        materials = {key: name for key, (name, _, _) in MATERIALS.items()}
        for run in _RUNS:
            self.add(f"length{run}", HYDRAULICS["length_m"])
            self.add(f"bore{run}", HYDRAULICS["bore_mm"])
            self.fields[f"material{run}"] = forms.ChoiceField(
                label="Material", choices=materials, required=False, initial="steel"
            )
            self.add(f"c{run}", HYDRAULICS["hazen_williams_c"])
            for name, label in FITTINGS.items():
                self.add(f"{name}{run}", HYDRAULICS["fitting_count"], label=label)
            self.add(f"k{run}", HYDRAULICS["extra_k"])

    def _label(self, text: str, quantity: str) -> str:
        return f"{text} ({self.display.label(quantity)})"

    def clean(self) -> dict[str, Any]:
        cleaned = self.cleaned_data
        for run in _RUNS:
            figures = [f"{name}{run}" for name in _RUN_FIELDS if name != "material"]
            if any(cleaned.get(name) for name in figures):
                for name in figures[:2]:
                    if name in cleaned and cleaned[name] is None:
                        self.add_error(name, "This run needs its length and its bore.")
        viscosity, gravity = cleaned.get("viscosity") or 1, cleaned.get("sg") or 1
        is_water = (
            _WATER_CST[0] <= viscosity <= _WATER_CST[1] and _WATER_SG[0] <= gravity <= _WATER_SG[1]
        )
        if cleaned.get("method") == "hazen" and not is_water:
            self.add_error("method", "Hazen-Williams holds for water only. Use Darcy-Weisbach.")
        return cleaned

    def result(self) -> DynamicHead:
        value = self.cleaned_data
        runs = [
            PipeRun(
                length_m=value[f"length{run}"],
                bore_mm=value[f"bore{run}"],
                material=value[f"material{run}"] or "steel",
                hazen_williams_c=value[f"c{run}"],
                fittings={name: value[f"{name}{run}"] or 0 for name in FITTINGS},
                extra_k=value[f"k{run}"] or 0,
            )
            for run in _RUNS
            if value[f"bore{run}"]
        ]
        return total_dynamic_head(
            flow_m3h=value["flow"],
            lift_m=value["lift"],
            pressure_difference_kpa=value["pressure"] or 0,
            runs=runs,
            weight=fluid_weight(self.fluid_record()),
            display=self.display,
            viscosity_cst=value["viscosity"] or 1,
            method=value["method"] or "darcy",
        )

    def known_of(self, pump: PumpAssessment) -> Values:
        record = pump.record
        return {
            "flow": record.system_flow_m3h or pump.main_duty.flow_m3h,
            "lift": record.static_head_m,
            "sg": specific_gravity(record),
            "viscosity": record.viscosity_cst,
        }

    def for_pump(self) -> tuple[Values, Values]:
        head, flow = self.result(), self.cleaned_data["flow"]
        if head.total_m <= head.static_m:
            # A system with no friction would make all of the pump's other head look wasted.
            return {"static_head_m": head.static_m}, {}
        system = {"system_flow_m3h": flow, "system_head_m": head.total_m}
        return {"static_head_m": head.static_m, **system}, {
            "flow_m3h": flow,
            "head_m": head.total_m,
        }


class NpshForm(CalculatorForm):
    examples = {
        "us": {
            "temperature": "68",
            "altitude": "0",
            "level": "-8",
            "losses": "3",
            "required": "12",
        },
        "si": {
            "temperature": "20",
            "altitude": "0",
            "level": "-2.5",
            "losses": "1",
            "required": "4",
        },
    }
    sections = (
        Section("", ["temperature", "altitude", "level", "losses", "surface", "required"]),
        Section("A fluid other than water", ["vapour", "sg"], folded=True),
    )

    def add_fields(self) -> None:
        self.add("temperature", HYDRAULICS["temperature_c"], required=True)
        self.add("altitude", HYDRAULICS["altitude_m"], required=True)
        self.add("level", HYDRAULICS["level_m"], required=True)
        self.add("losses", HYDRAULICS["suction_loss_m"], required=True)
        self.add("surface", HYDRAULICS["surface_kpa"])
        self.add("required", DUTY["npsh_required_m"], help_text="From the maker's curve.")
        self.add("vapour", HYDRAULICS["vapour_kpa"])
        self.add("sg", PUMP["specific_gravity"])

    def result(self) -> Npsh:
        value = self.cleaned_data
        return npsh(
            temperature_c=value["temperature"],
            altitude_m=value["altitude"],
            surface_kpa=value["surface"] or 0,
            level_m=value["level"],
            suction_loss_m=value["losses"],
            required_m=value["required"],
            vapour_kpa=value["vapour"],
            specific_gravity=value["sg"],
            display=self.display,
        )

    def known_of(self, pump: PumpAssessment) -> Values:
        return {"required": most_npsh_required_m(pump.record), "sg": pump.record.specific_gravity}

    def for_pump(self) -> tuple[Values, Values]:
        result = self.result()
        required = {} if result.required_m is None else {"npsh_required_m": result.required_m}
        return {}, {"npsh_available_m": result.available_m, **required}


class SystemForm(CalculatorForm):
    """The base of the calculators that find where pumps meet a system's curve."""

    point: Any = None
    plot: CurvePlot | None = None

    def add_fields(self) -> None:
        self.add("static", PUMP["static_head_m"], required=True)
        self.add("flow", PUMP["system_flow_m3h"], required=True, help_text="Of all pumps together.")
        self.add("head", PUMP["system_head_m"], required=True, help_text="At that flow.")
        self.add("sg", PUMP["specific_gravity"], help_text="Water is 1.")

    def clean(self) -> dict[str, Any]:
        value = self.cleaned_data
        if not self.errors and value["static"] > value["head"]:
            self.add_error("static", "Cannot be above the head with valves open.")
        if not self.errors:
            self.solve(SystemCurve(value["static"], value["flow"], value["head"]))
        return value

    def solve(self, system: SystemCurve) -> None:
        """Sets `point`, or adds an error. `plot` is drawn either way."""
        raise NotImplementedError

    def result(self) -> Any:
        return self.point


class OperatingPointForm(SystemForm):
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

    def add_fields(self) -> None:
        self.fields["curve"] = CurveField(self.display)
        super().add_fields()
        self.add("pumps", HYDRAULICS["pumps"])
        self.add("speed", DUTY["speed_pct"], help_text="Of the curve's own.")
        self.add("trim", HYDRAULICS["trim_pct"])

    def solve(self, system: SystemCurve) -> None:
        value, fluid = self.cleaned_data, self.fluid_record()
        curve, pumps = MakerCurve(value["curve"], water_weight(fluid)), value["pumps"] or 1
        speed, trim = (value["speed"] or 100) / 100, (value["trim"] or 100) / 100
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
        except NoOperatingPoint as error:
            self.add_error(None, str(error))
        self.plot = parallel_plot(curve, system, pumps, speed * trim, self.point)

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


class ParallelForm(SystemForm):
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

    def add_fields(self) -> None:
        super().add_fields()
        self.fields["static"].help_text = ""
        speed = replace(DUTY["speed_pct"], or_zero=True)  # type: ignore[arg-type]
        for number in _NUMBERS:
            label = f"Name of pump {number}"
            name = text_field(PUMP["tag"], label=label, required=False, help_text="")
            curve = CurveField(self.display, required=False)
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

    def solve(self, system: SystemCurve) -> None:
        if not (pumps := self._running()):
            self.add_error(None, "No pump runs. Give one a curve, and a speed above 0.")
            return
        weight = fluid_weight(self.fluid_record())
        try:
            self.point = parallel_point(pumps, system, weight=weight, display=self.display)
        except NoOperatingPoint as error:
            self.add_error(None, str(error))
        self.plot = unlike_pumps_plot(pumps, system, self.point)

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
