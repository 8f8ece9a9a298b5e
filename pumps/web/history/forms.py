"""The form that restores a deleted pump."""

from django import forms

from pumps.engine.inputs.fields import PUMP
from pumps.web.common.forms import text_field


class RestoreForm(forms.Form):
    tag = text_field(PUMP["tag"])
