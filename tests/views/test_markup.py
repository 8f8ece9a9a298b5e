"""Our quick HTML for widgets says what Django's own templates do."""

from datetime import date

import pytest
from django import forms
from django.forms.renderers import DjangoTemplates
from django.test.html import parse_html
from django.utils.safestring import mark_safe

from pumps.forms.markup import WIDGETS
from pumps.forms.rendering import Renderer

AWKWARD = """<script>"Tom's" & co</script>"""
ATTRIBUTES = {"id": "id_x", "required": True, "disabled": False, "step": 0.5, "title": AWKWARD}
CHOICES = [
    ("", "All"),
    (0, mark_safe("m&sup3;")),
    (AWKWARD, AWKWARD),
    (AWKWARD, [(1, "One"), (2, "Two")]),
]
CASES = [
    *((forms.TextInput(), value) for value in (None, "", AWKWARD)),
    *((forms.NumberInput(), value) for value in (0, 1234.5)),
    (forms.SearchInput({"placeholder": AWKWARD}), "p-1"),
    (forms.DateInput({"type": "date"}, "%Y-%m-%d"), date(2026, 3, 1)),
    (forms.HiddenInput(), AWKWARD),
    *((forms.CheckboxInput(), value) for value in (True, False)),
    *((forms.Select(choices=CHOICES), value) for value in (None, 0, 2, AWKWARD)),
    (forms.SelectMultiple(choices=CHOICES), [0, 1]),
]


@pytest.mark.parametrize(("widget", "value"), CASES)
def test_it_is_the_same_html(widget, value):
    ours, theirs = (
        widget.render(AWKWARD, value, ATTRIBUTES, renderer)
        for renderer in (Renderer(), DjangoTemplates())
    )
    assert parse_html(ours) == parse_html(theirs)
    assert "<script>" not in ours


def test_each_template_that_is_replaced_is_compared():
    assert {widget.template_name for widget, _ in CASES} == WIDGETS.keys()
