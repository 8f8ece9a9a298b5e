"""The HTML of the commonest widgets, as Django's templates give it.

Those take three templates for an input and two for each option, which was a quarter of the time
of a pump's page. A test compares the two.
"""

from collections.abc import Callable, Mapping
from html import escape
from typing import Any

from django.utils.safestring import SafeData

# What a widget's get_context() gives under "widget".
Widget = Mapping[str, Any]


def _text(value: object) -> str:
    text = str(value)
    return text if isinstance(text, SafeData) else escape(text)


def _attributes(widget: Widget) -> str:
    return "".join(
        f" {_text(name)}" if value is True else f' {_text(name)}="{_text(value)}"'
        for name, value in widget["attrs"].items()
        if value is not False
    )


def _input(widget: Widget) -> str:
    kind, name = _text(widget["type"]), _text(widget["name"])
    value = "" if widget["value"] is None else f' value="{_text(widget["value"])}"'
    return f'<input type="{kind}" name="{name}"{value}{_attributes(widget)}>'


def _option(option: Widget) -> str:
    value, label = _text(option["value"]), _text(option["label"])
    return f'<option value="{value}"{_attributes(option)}>{label}</option>'


def _select(widget: Widget) -> str:
    lines = [f'<select name="{_text(widget["name"])}"{_attributes(widget)}>']
    for group, options, _ in widget["optgroups"]:
        own = [_option(option) for option in options]
        lines += [f'<optgroup label="{_text(group)}">', *own, "</optgroup>"] if group else own
    return "\n".join([*lines, "</select>"])


# By the template that each stands in for.
WIDGETS: dict[str, Callable[[Widget], str]] = {
    "django/forms/widgets/select.html": _select,
    **{
        f"django/forms/widgets/{kind}.html": _input
        for kind in ("text", "number", "search", "date", "hidden", "checkbox")
    },
}
