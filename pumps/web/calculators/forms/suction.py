from pumps.engine.assessment.results import PumpAssessment
from pumps.engine.explain.npsh import Npsh, most_npsh_required_m, npsh
from pumps.engine.inputs.fields import DUTY, HYDRAULICS, PUMP
from pumps.web.calculators.forms.base import CalculatorForm, Values
from pumps.web.common.forms.rendering import Section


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
