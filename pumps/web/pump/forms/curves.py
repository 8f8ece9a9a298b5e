"""A maker's curve: pasted, typed or uploaded."""

from collections.abc import Sequence
from typing import Any

from django import forms

from pumps.engine.inputs.fields import CURVE
from pumps.engine.inputs.records import CurvePoint
from pumps.engine.inputs.specs import Number
from pumps.engine.inputs.units import Display
from pumps.files.errors import FileError
from pumps.files.fleet.curves import read_curve
from pumps.web.common.forms import OptimisticLockForm, add_units_field

_HEADERS = {
    "flow_m3h": ("flow_gpm", "flow_m3h"),
    "head_m": ("head_ft", "head_m"),
    "pump_efficiency_pct": ("pump_efficiency_pct", "pump_efficiency_pct"),
    "brake_kw": ("brake_hp", "brake_kw"),
    "npshr_m": ("npshr_ft", "npshr_m"),
}
_MOST_UPLOAD_BYTES = 5_000_000


def curve_text(curve: Sequence[CurvePoint], display: Display) -> str:
    names = [name for name in _HEADERS if any(getattr(point, name) is not None for point in curve)]

    def cell(point: CurvePoint, name: str) -> str:
        spec, value = CURVE[name], getattr(point, name)
        assert isinstance(spec, Number)
        return "" if value is None else f"{display.value(value, spec.quantity):.8g}"

    rows = [[_HEADERS[name][display.system == "si"] for name in names]]
    rows += [[cell(point, name) for name in names] for point in curve]
    return "\n".join(", ".join(row) for row in rows)


class CurveField(forms.CharField):
    """Cleans to the curve's points. Left as it was shown, `stored` comes back exactly."""

    def __init__(self, display: Display, stored: Sequence[CurvePoint] = (), **options: Any) -> None:
        flow, head = display.label("flow"), display.label("head")
        super().__init__(
            label="Maker's curve",
            widget=forms.Textarea({"rows": 8, "spellcheck": "false"}),
            help_text=f"A point a line: flow ({flow}), head ({head}), efficiency (%) and, if "
            f"known, NPSH required ({head}). Rows pasted with their headers may have other units, "
            "or power in place of efficiency.",
            initial=curve_text(stored, display),
            max_length=100_000,
            **options,
        )
        self.display, self.stored = display, tuple(stored)

    def has_changed(self, initial: Any, data: Any) -> bool:
        return bool((data or "").strip().splitlines() != initial.splitlines())

    def clean(self, value: Any) -> tuple[CurvePoint, ...]:
        text = super().clean(value).replace("\r\n", "\n")
        if text == self.initial.strip():
            return self.stored
        return _read(text.encode(), "The curve", self.display) if text else ()


def _read(data: bytes, name: str, display: Display) -> tuple[CurvePoint, ...]:
    try:
        return read_curve(data, name, units=display.system)
    except FileError as error:
        raise forms.ValidationError(error.messages) from error


class CurveForm(OptimisticLockForm, forms.Form):
    def __init__(
        self, *args: Any, display: Display, stored: Sequence[CurvePoint], **kwargs: Any
    ) -> None:
        self.stored = tuple(stored)
        super().__init__(*args, **kwargs)
        self.display = add_units_field(self, display)
        self.fields["curve"] = CurveField(self.display, stored, required=False)
        self.fields["file"] = forms.FileField(
            label="Or a file",
            required=False,
            help_text="CSV or Excel. It replaces the points above.",
        )

    def stored_state(self) -> object:
        return self.stored

    def stored_text(self, name: str) -> str:
        return super().stored_text(name).replace("\n", " / ")

    def clean_file(self) -> tuple[CurvePoint, ...] | None:
        upload = self.cleaned_data["file"]
        if upload is not None and upload.size > _MOST_UPLOAD_BYTES:
            raise forms.ValidationError("A curve's file can be at most 5 MB.")
        return None if upload is None else _read(upload.read(), upload.name, self.display)

    @property
    def points(self) -> tuple[CurvePoint, ...]:
        points: tuple[CurvePoint, ...] = self.cleaned_data["file"] or self.cleaned_data["curve"]
        return points
