from typing import Any

from django import forms

from pumps.engine.assessment.results import PumpAssessment
from pumps.engine.explain.dynamic_head import DynamicHead, total_dynamic_head
from pumps.engine.inputs.fields import HYDRAULICS, PUMP
from pumps.engine.physics.fluid import fluid_weight, specific_gravity
from pumps.engine.physics.pipes import FITTINGS, FRICTION_METHODS, MATERIALS, PipeRun
from pumps.web.calculators.forms.base import CalculatorForm, Values
from pumps.web.common.forms.rendering import Section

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
        system = {"system_flow_m3h": flow, "system_head_m": head.total_m}
        return {"static_head_m": head.static_m, **system}, {
            "flow_m3h": flow,
            "head_m": head.total_m,
        }
