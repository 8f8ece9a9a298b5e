"""Photos of a pump's nameplates, several at once."""

from typing import Any

from django import forms

from pumps.models import Pump
from pumps.reports.pictures import MOST_PHOTO_BYTES, BadPicture, CleanPhoto, clean_photo
from pumps.services.pump.editing import MOST_PHOTOS

MOST_AT_ONCE = 6


class _SeveralFiles(forms.FileInput):
    allow_multiple_selected = True


class PhotosField(forms.FileField):
    """Cleans to a list of CleanPhoto."""

    def __init__(self, pump: Pump, **options: Any) -> None:
        super().__init__(
            label="Nameplate photos",
            help_text=f"Up to {MOST_AT_ONCE} at once. Where they were taken is not kept.",
            # With these types named, an iPhone sends a JPEG in place of its own format.
            widget=_SeveralFiles({"accept": "image/jpeg,image/png,image/webp,image/gif"}),
            **options,
        )
        self.pump = pump

    def has_changed(self, initial: Any, data: Any) -> bool:
        return bool(data)

    def clean(self, data: Any, initial: Any = None) -> list[CleanPhoto]:
        if not data:
            super().clean(None)
            return []
        if len(data) > MOST_AT_ONCE:
            raise forms.ValidationError(f"Choose at most {MOST_AT_ONCE} photos, not {len(data)}.")
        if self.pump.photos.count() + len(data) > MOST_PHOTOS:
            raise forms.ValidationError(f"A pump has at most {MOST_PHOTOS} photos. Delete some.")
        try:
            return [clean_photo(each.read(MOST_PHOTO_BYTES + 1), f"“{each.name}”") for each in data]
        except BadPicture as error:
            raise forms.ValidationError(str(error)) from error


class PhotosForm(forms.Form):
    def __init__(self, *args: Any, pump: Pump, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["photos"] = PhotosField(pump)
