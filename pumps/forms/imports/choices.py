"""What a column can be read as, and in which units."""

from typing import Any

from pumps.files.formats.unit_names import DIMENSIONS
from pumps.files.headers.columns import Field
from pumps.files.headers.matching import Kind

Choices = list[tuple[str, Any]]

_GROUPS = {
    "log": "Time and state",
    "pump": "Pump",
    "duty": "Duty point and readings",
    "motor": "Motor",
    "schedule": "Schedule",
    "site": "Site",
    "candidate": "Candidate motor",
    "curve": "Curve",
    "survey": "Duty point and readings",
    "offer": "Candidate pump",
    "offer_curve": "Candidate pump",
}


def field_choices(kind: Kind) -> Choices:
    groups: dict[str, Choices] = {title: [] for title in _GROUPS.values()}
    for key, field in kind.fields.items():
        groups[_GROUPS[field.part]].append((key, "Site" if key == "site" else field.label))
    return [("", "Not read"), *((title, each) for title, each in groups.items() if each)]


def unit_choices(field: Field | None, blank: str = "") -> Choices:
    """Empty where there is nothing to choose. `blank` is what choosing no unit comes to."""
    units = DIMENSIONS[field.dimension] if field else {}
    if field is None or not (len(units) > 1 or blank):
        return []
    labels = [(key, unit.label or "fraction") for key, unit in units.items()]
    usual = "Choose…" if field.needs_unit else f"Not stated: {labels[0][1]}"
    return [("", blank or usual), *labels]
