"""A header's columns, with the user's choices in place of what their words say."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from pumps.engine.tracking.readings import Kind
from pumps.files.errors import FileError, quoted
from pumps.files.headers.layout import mapped_name, references
from pumps.files.meters.columns import Column, Form, Role
from pumps.files.meters.units import UNITS
from pumps.files.meters.vocabulary import by_header
from pumps.files.options import IGNORE
from pumps.text import listed


def _targets() -> dict[str, Column]:
    amount = Column(label="", role=Role.AMOUNT)
    amounts = {
        f"run_{'hours' if unit == 'h' else unit}": replace(amount, kind=Kind.RUN_HOURS, unit=unit)
        for unit in UNITS["time"]
    }
    for prefix, kind, dimensions in (
        ("", Kind.ELECTRICITY, ("energy", "heat")),
        ("exported_", Kind.EXPORT, ("energy",)),
        ("volume_", Kind.VOLUME, ("volume",)),
    ):
        for unit in (unit for name in dimensions for unit in UNITS[name]):
            amounts[prefix + unit] = replace(amount, kind=kind, unit=unit)
    targets = {role.value: Column(label="", role=role) for role in Role if role != Role.AMOUNT}
    for name, column in amounts.items():
        targets[name] = column
        targets[f"{name}_used"] = replace(column, form=Form.USED)
        targets[f"{name}_reading"] = replace(column, form=Form.REGISTER)
        targets[f"{name}_counter"] = replace(column, form=Form.COUNTER)
    for unit in UNITS["power"]:
        targets[unit] = replace(amount, kind=Kind.ELECTRICITY, unit=unit, form=Form.RATE)
    for unit in UNITS["flow"]:
        targets[f"flow_{unit}"] = replace(amount, kind=Kind.VOLUME, unit=unit, form=Form.RATE)
    return targets | {"peak_kw": replace(targets["kw"], form=Form.PEAK), IGNORE: Column(label="")}


TARGETS = _targets()


def check_mapping(mapping: Mapping[str, str]) -> None:
    if unknown := [quoted(name) for name in mapping.values() if name.casefold() not in TARGETS]:
        raise FileError.of(
            "unknown_column",
            f"a meter file has no column {listed(unknown)}; it has start, end, date, month, "
            "meter, site, kwh, kwh_reading, kw, volume_m3, run_hours, cost and the like",
        )


def read_header(labels: Sequence[str], mapping: Mapping[str, str]) -> list[Column]:
    columns = []
    for index, reference in enumerate(references([(label,) for label in labels])):
        column = by_header(labels[index])
        if mapping and (name := mapped_name((column.label,), index, mapping)) is not None:
            column = _chosen(column, TARGETS[mapping[name].casefold()])
        columns.append(replace(column, index=index, reference=reference))
    return columns


def _chosen(found: Column, target: Column) -> Column:
    """Applies the user's mapping to a column, and keeps what only its header tells."""
    return replace(
        target,
        label=found.label,
        form=found.form if target.form == Form.OPEN and found.form != Form.RATE else target.form,
        band=found.band,
        subject=found.subject if found.role else found.label,
        currency=found.currency,
        rank=9,
        is_chosen=True,
        is_form_chosen=target.form != Form.OPEN,
    )
