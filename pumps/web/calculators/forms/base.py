from typing import Any

from django import forms
from django.http import QueryDict

from pumps.engine.assessment.results import PumpAssessment
from pumps.engine.inputs.records import PumpRecord, SiteRecord
from pumps.engine.inputs.specs import Spec
from pumps.engine.inputs.units import Display
from pumps.web.common.forms import (
    QuantityField,
    SectionedForm,
    add_units_field,
    quantity,
)
from pumps.web.pump.forms.curves import CurveField, curve_text

Values = dict[str, Any]


class CalculatorForm(SectionedForm, forms.Form):
    """The units also set the convention, so that results match US or SI hand calculations."""

    # What the page opens with, as typed, in US and in SI units.
    examples: dict[str, Values]

    def __init__(self, data: Any = None, *, display: Display) -> None:
        super().__init__(data)
        self.display = add_units_field(self, display)
        self.add_fields()

    def add_fields(self) -> None:
        raise NotImplementedError

    def add(self, name: str, spec: Spec, **options: Any) -> None:
        self.fields[name] = quantity(spec, self.display, **options)

    def result(self) -> Any:
        raise NotImplementedError

    def known_of(self, pump: PumpAssessment) -> Values:
        """The fields that a pump can fill in, in the engine's units."""
        return {}

    def for_pump(self) -> tuple[Values, Values]:
        """What the result fills in on a pump, and on one of its duty points."""
        return {}, {}

    def typed(self, values: Values) -> Values:
        """Values in the engine's units, as they would be typed here."""
        typed = {}
        for name, value in values.items():
            field = self.fields[name]
            if isinstance(field, CurveField):
                typed[name] = curve_text(value, self.display)
            elif isinstance(field, QuantityField):
                typed[name] = "" if value is None else f"{field.unit.from_si(value):.6g}"
        return typed

    def converted(self, system: str) -> QueryDict:
        """The same inputs in the other units. What is not a valid figure is carried as it is."""
        query = QueryDict(mutable=True)
        query.update({name: self.data[name] for name in self.fields if name in self.data})
        query["units"] = system
        self.is_valid()
        other = type(self)(query, display=Display(system))
        for name, text in other.typed(self.cleaned_data).items():
            query[name] = text
        return query

    def fluid_record(self) -> PumpRecord:
        site = SiteRecord(convention=self.display.system)
        return PumpRecord("", site=site, specific_gravity=self.cleaned_data.get("sg"))
