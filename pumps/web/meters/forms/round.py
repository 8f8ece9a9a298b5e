"""A round of register readings, all of one day."""

from collections.abc import Sequence
from datetime import datetime, time
from typing import Any, NamedTuple

from django import forms
from django.utils import timezone

from pumps.engine.inputs.units import Display
from pumps.engine.tracking.counting import doubt_about
from pumps.engine.tracking.readings import Channel, Kind, RegisterReading, Registers
from pumps.models.meters import Meter
from pumps.services.meters.channels import channels_of
from pumps.text import plain
from pumps.web.common.forms.fields import PastDateField, quantity
from pumps.web.meters.forms.meter import REGISTER


class Dial(NamedTuple):
    """`accept` is the tick that saves a reading in spite of its `doubt`."""

    meter: Meter
    field: forms.BoundField
    last: RegisterReading | None
    doubt: str
    accept: forms.BoundField


class RoundForm(forms.Form):
    read_on = PastDateField(initial=timezone.localdate)

    def __init__(self, *args: Any, meters: Sequence[Meter], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.meters = meters
        self._held = channels_of((meter.pk for meter in meters), intervals=False)
        self.doubts: dict[int, str] = {}
        self.readings: list[tuple[Meter, Channel]] = []
        for meter in meters:
            field = quantity(REGISTER, Display("si"), label=meter.name)
            field.widget.attrs["aria-describedby"] = f"last_{meter.pk}"
            self.fields[f"value_{meter.pk}"] = field
            self.fields[f"accept_{meter.pk}"] = forms.BooleanField(required=False)

    def clean(self) -> dict[str, Any]:
        if (day := self.cleaned_data.get("read_on")) is None:
            return self.cleaned_data
        is_open = False
        for meter in self.meters:
            if (value := self.cleaned_data.get(f"value_{meter.pk}")) is None:
                continue
            reading = RegisterReading(datetime.combine(day, time()), value, meter.multiplier)
            if doubt := self._doubt(meter, reading):
                self.doubts[meter.pk] = doubt
                is_open |= not self.cleaned_data[f"accept_{meter.pk}"]
            self.readings.append((meter, Channel(registers=Registers.of([reading]))))
        if is_open:
            self.add_error(None, "Nothing is saved yet. Check the readings with a warning.")
        elif not self.readings and not self.errors:
            self.add_error(None, "Type at least one reading.")
        return self.cleaned_data

    def _doubt(self, meter: Meter, reading: RegisterReading) -> str:
        held = self._held[meter.pk].registers
        if doubt := doubt_about(reading, held, Kind(meter.kind)):
            return doubt.message
        for each in held.take(slice(-40, None)):
            if each.at == reading.at and not each.is_new_meter and each.value != reading.value:
                return f"It replaces that day’s reading of {plain(each.value, 12)}."
        return ""

    def dials(self) -> list[Dial]:
        return [
            Dial(
                meter=meter,
                field=self[f"value_{meter.pk}"],
                last=next(iter(self._held[meter.pk].registers.take(slice(-1, None))), None),
                doubt=self.doubts.get(meter.pk, ""),
                accept=self[f"accept_{meter.pk}"],
            )
            for meter in self.meters
        ]
