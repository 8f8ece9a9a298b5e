from typing import Any

from django import forms

from pumps.engine.explain.calculator import Calculation, calculate, usual_efficiency
from pumps.engine.inputs.fields import DUTY, MOTOR, PUMP, SITE
from pumps.engine.inputs.records import FLUIDS, DutyRecord, MotorRecord, PumpRecord, SiteRecord
from pumps.engine.inputs.specs import Number
from pumps.engine.inputs.units import UNITS
from pumps.web.calculators.forms.base import CalculatorForm
from pumps.web.common.forms import QuantityField, Section

PRESSURE_UNITS = {key: UNITS[key].label for key in ("psi", "bar", "kpa")}
_MODES = {"hydraulic": "Hydraulic only", "brake": "Brake power", "full": "Full chain"}
_FLUIDS = {
    **{key: f"{key.replace('_', ' ').capitalize()} (SG {sg:g})" for key, sg in FLUIDS.items()},
    "sg": "By specific gravity",
    "density": "By density",
}
_FULL_ONLY = ("motor_efficiency", "hours", "tariff")
_FROM_BRAKE = ("pump_efficiency", "margin", "candidate", "service_factor")
_UNUSED_IN = {"hydraulic": _FULL_ONLY + _FROM_BRAKE, "brake": _FULL_ONLY}
_EXAMPLE = {
    **{"mode": "full", "given": "head", "fluid": "water"},
    **{"pump_efficiency": "75", "motor_efficiency": "92", "hours": "2000", "tariff": "0.12"},
}


class PowerForm(CalculatorForm):
    examples = {
        "us": {**_EXAMPLE, "flow": "200", "head": "100", "candidate": "7.5"},
        "si": {**_EXAMPLE, "flow": "45", "head": "30", "candidate": "5.5"},
    }
    sections = (
        Section("", ["mode", "given", "flow", "head", "pressure_rise", "pressure_unit"]),
        Section("", ["fluid", "sg", "density", "pump_efficiency", "motor_efficiency"]),
        Section("", ["candidate", "service_factor", "margin", "hours", "tariff"]),
    )

    mode = forms.ChoiceField(label="Work out", choices=_MODES, widget=forms.RadioSelect)
    given = forms.ChoiceField(
        label="From",
        choices={"head": "Head", "pressure": "Pressure rise"},
        widget=forms.RadioSelect,
    )
    pressure_unit = forms.ChoiceField(label="Pressure unit", choices=PRESSURE_UNITS, required=False)
    fluid = forms.ChoiceField(choices=_FLUIDS)

    def add_fields(self) -> None:
        usual_unit = "psi" if self.display.system == "us" else "bar"
        self.data = {
            **{"mode": "full", "fluid": "water", "pressure_unit": usual_unit},
            "given": "pressure" if self.data.get("pressure_rise") else "head",
            **{name: value for name, value in self.data.items() if value not in (None, "")},
        }
        flow, rise = DUTY["flow_m3h"], DUTY["pressure_rise_kpa"]
        assert isinstance(flow, Number) and isinstance(rise, Number)
        self.add("flow", Number(flow.label, flow.quantity, flow.low, flow.high))
        self.add("head", DUTY["head_m"])
        key = self.data["pressure_unit"]
        unit = UNITS[key if key in PRESSURE_UNITS else usual_unit]
        self.fields["pressure_rise"] = QuantityField(rise, unit, label=rise.label, required=False)
        self.add("sg", PUMP["specific_gravity"])
        self.add("density", PUMP["density_kg_m3"], help_text="")
        self.add("pump_efficiency", DUTY["pump_efficiency_pct"])
        self.add("motor_efficiency", MOTOR["efficiency_pct"], help_text="Applied as it is.")
        self.add("margin", SITE["design_margin"], help_text="Blank is 1.0; 1.15 is cautious.")
        size = f"Candidate motor ({self.display.label('power')})"
        self.add("candidate", MOTOR["rated_kw"], label=size, help_text="A size to check.")
        self.add("service_factor", MOTOR["service_factor"])
        self.add("hours", DUTY["hours"])
        self.add("tariff", SITE["tariff_per_kwh"], help_text="")

    def clean(self) -> dict[str, Any]:
        cleaned = self.cleaned_data
        head = "head" if cleaned.get("given") == "head" else "pressure_rise"
        fluid = cleaned.get("fluid", "")
        self.unused = {"head", "pressure_rise", "sg", "density"} - {head, fluid}
        self.unused.update(_UNUSED_IN.get(cleaned.get("mode", ""), ()))
        for name in self.unused:
            self.errors.pop(name, None)
        for name in ("flow", head, fluid):
            if name in self.fields and name in cleaned and cleaned[name] is None:
                self.add_error(name, "This is needed.")
        return cleaned

    def record(self) -> PumpRecord:
        value = {
            name: each for name, each in self.cleaned_data.items() if name not in self.unused
        }.get
        motor = MotorRecord(
            rated_kw=value("candidate"),
            size_unit=self.display.label("power"),
            efficiency_pct=value("motor_efficiency"),
            service_factor=value("service_factor"),
        )
        duty = DutyRecord(
            hours=value("hours"),
            flow_m3h=value("flow"),
            head_m=value("head"),
            pressure_rise_kpa=value("pressure_rise"),
            pump_efficiency_pct=value("pump_efficiency"),
        )
        site = SiteRecord(
            convention=self.display.system,
            currency="",
            tariff_per_kwh=value("tariff"),
            design_margin=value("margin") or 1.0,
        )
        return PumpRecord(
            "",
            site=site,
            fluid=self.cleaned_data["fluid"] if value("fluid") in FLUIDS else "",
            specific_gravity=value("sg"),
            density_kg_m3=value("density"),
            motor=motor if motor.rated_kw or motor.efficiency_pct else None,
            duty_points=(duty,),
        )

    def result(self) -> Calculation:
        return calculate(self.record())

    @property
    def efficiency_hint(self) -> str:
        return usual_efficiency(self.cleaned_data["flow"])
