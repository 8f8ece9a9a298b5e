"""How forms are laid out: the usual fields first, the rest folded away until they are needed."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from django import forms
from django.forms.renderers import TemplatesSetting


class Renderer(TemplatesSetting):
    form_template_name = "pumps/common/form.html"
    field_template_name = "pumps/common/field.html"


class Section(NamedTuple):
    title: str
    names: Sequence[str]
    folded: bool = False
    help: str = ""


class Sectioned(forms.BaseForm):
    sections: Sequence[Section] = ()

    def layout(self) -> Iterator[tuple[Section, list[forms.BoundField], bool]]:
        """Each section with its fields, and whether it holds anything that should be seen."""
        for section in self.sections:
            fields = [self[name] for name in section.names if name in self.fields]
            if fields:
                yield section, fields, any(each.errors or self._is_set(each) for each in fields)

    def _is_set(self, field: forms.BoundField) -> bool:
        value = field.value()
        default = field.field.prepare_value(field.field.initial)
        return value not in (None, "", []) and str(value) != str(default)
