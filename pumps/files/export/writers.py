"""Writes CSV and xlsx, in which text stays text whatever it begins with."""

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from tempfile import TemporaryDirectory
from traceback import clear_frames
from typing import IO, Any

from pumps.engine.inputs.specs import Choice
from pumps.files.errors import FileError
from pumps.files.export.rows import (
    CurveLayout,
    ExportedPump,
    FleetLayout,
    GroupLayout,
    Value,
    out_columns,
)
from pumps.files.fleet.groups import GROUPS_SHEET
from pumps.files.fleet.reading import CURVES_SHEET, GUIDE_SHEET
from pumps.files.formats.csv_output import csv_chunks
from pumps.files.headers.columns import FIELDS, RECORD_FIELDS, RESULT_COLUMNS

_SHEET_ROWS = 1_048_576
_NUMBER_FORMATS = {
    **dict.fromkeys(("annual_kwh", "annual_range_kwh", "annual_cost"), "#,##0"),
    **dict.fromkeys(("savings_kwh", "savings_range_kwh", "savings_cost", "npv"), "#,##0"),
    **dict.fromkeys(("firm_savings_kwh", "firm_savings_cost"), "#,##0"),
    "payback_years": "0.0",
}
_WIDTHS = {"site": 24, "tag": 14, "name": 28, "notes": 40, "findings": 30}
_TEMPLATE_COLUMNS = (
    *("site", "tag", "name", "duty", "hours", "flow", "head", "pump_efficiency_pct", "motor"),
    *("motor_efficiency_pct", "motor_rpm", "vfd", "measured", "static_head", "pump_type", "status"),
    *("application", "group", "role", "tariff_per_kwh", "currency", "notes"),
)
_OWNERS = {
    "duty": "duty point",
    "candidate": "candidate motor",
    "curve": "curve point",
    "offer": "candidate pump",
    "offer_curve": "candidate pump's curve point",
}


def fleet_csv(
    pumps: Iterable[ExportedPump], units: str, with_groups: bool = False
) -> Iterator[bytes]:
    """Yields the fleet as CSV. `with_groups` adds columns for the pumps' groups."""
    layout = FleetLayout(units, with_curves=True, with_groups=with_groups)

    def rows() -> Iterator[Sequence[Value]]:
        yield layout.header
        for pump in pumps:
            yield from layout.rows(pump)

    return csv_chunks(rows())


class Book:
    def __init__(self, output: IO[bytes]) -> None:
        import xlsxwriter

        # Each row goes to a temporary file once it is written, so memory does not grow.
        # The library leaves them behind if it fails, so they have a folder of their own.
        self.folder = TemporaryDirectory(prefix="pumpaudit-", ignore_cleanup_errors=True)
        self.output, self.packed = output, io.BytesIO()
        options = {"constant_memory": True, "tmpdir": self.folder.name}
        self.book = xlsxwriter.Workbook(self.packed, options)
        heading = {"bold": True, "font_color": "#FFFFFF", "valign": "vcenter"}
        self.input_heading = self.book.add_format(heading | {"bg_color": "#17455C"})
        self.result_heading = self.book.add_format(heading | {"bg_color": "#5F6B73"})
        self.text = self.book.add_format({"num_format": "@"})
        self.written: dict[Any, tuple[int, int]] = {}

    def sheet(self, name: str, header: Sequence[str], widths: Sequence[int] = ()) -> Any:
        sheet = self.book.add_worksheet(name)
        sheet.set_row(0, 22)
        for index, title in enumerate(header):
            style = self.text if title in ("site", "tag", "group") else None
            if title in _NUMBER_FORMATS:
                style = self.book.add_format({"num_format": _NUMBER_FORMATS[title]})
            width = widths[index] if widths else _WIDTHS.get(title, len(title) + 5)
            sheet.set_column(index, index, width, style)
            heading = self.result_heading if title in RESULT_COLUMNS else self.input_heading
            sheet.write_string(0, index, title, heading)
        sheet.freeze_panes(1, 0 if widths else 2)
        self.written[sheet] = 0, len(header) - 1
        return sheet

    def append(self, sheet: Any, rows: Iterable[Sequence[Value]]) -> None:
        number, last_column = self.written[sheet]
        for row in rows:
            number += 1
            if number == _SHEET_ROWS:
                raise FileError.of(
                    "too_many_rows",
                    "There are more rows than a workbook holds: export CSV instead.",
                )
            for index, value in enumerate(row):
                if value is None:
                    continue
                if not isinstance(value, str):
                    sheet.write_number(number, index, value)
                elif re.fullmatch("<r>.*</r>", value, re.DOTALL):
                    # The library would take this for markup of its own, and not escape it.
                    sheet.write_rich_string(number, index, value[0], value[1], value[2:])
                else:
                    sheet.write_string(number, index, value)
        self.written[sheet] = number, last_column

    def close(self) -> None:
        """Raises OSError if the disk is full."""
        from xlsxwriter.exceptions import FileCreateError

        for sheet, (last_row, last_column) in self.written.items():
            if last_row:
                sheet.autofilter(0, 0, last_row, last_column)
        try:
            self.book.close()
        except FileCreateError as error:
            (cause,) = error.args
            # Lets go of its open zip now. At exit, closing that would fail with a traceback.
            clear_frames(cause.__traceback__)
            raise cause from None
        finally:
            self.folder.cleanup()
        self.output.write(self.packed.getvalue())


def write_fleet_xlsx(pumps: Iterable[ExportedPump], units: str, output: IO[bytes]) -> None:
    book = Book(output)
    fleet, curves = FleetLayout(units, with_curves=False), CurveLayout(units)
    fleet_sheet = book.sheet("Pumps", fleet.header)
    curve_sheet = book.sheet(CURVES_SHEET, curves.header)
    groups, group_sheet = GroupLayout(units), None
    try:
        for pump in pumps:
            book.append(fleet_sheet, fleet.rows(pump))
            book.append(curve_sheet, curves.rows(pump))
            if pump.group:
                group_sheet = group_sheet or book.sheet(GROUPS_SHEET, groups.header)
                book.append(group_sheet, groups.rows(pump.record.site.name, pump.group))
    finally:
        book.close()


def template_header(units: str) -> list[str]:
    columns = out_columns([FIELDS[key] for key in _TEMPLATE_COLUMNS], units)
    other_size = "motor_kw" if units == "us" else "motor_hp"
    return [column.name for column in columns if column.name != other_size]


def template_xlsx(units: str) -> bytes:
    """A blank sheet of the usual columns, one each for curves and groups, and a guide to them."""
    output = io.BytesIO()
    book, header = Book(output), template_header(units)
    pumps = book.sheet("Pumps", header)
    book.sheet(CURVES_SHEET, CurveLayout(units).header)
    book.sheet(GROUPS_SHEET, GroupLayout(units).header)
    guide = book.sheet(
        GUIDE_SHEET, ["Column", "Belongs to", "Meaning", "Details"], [34, 16, 38, 90]
    )
    guided = [field for field in RECORD_FIELDS if field.part != "curve"]
    for name, field, _ in out_columns([*guided, FIELDS["survey_date"]], units):
        details, choices = field.spec.help, []
        if isinstance(field.spec, Choice):
            choices = ["yes", "no"] if name == "vfd" else list(map(str, field.spec.options))
            details = f"One of: {', '.join(choices)}. {details}".strip()
        book.append(guide, [[name, _OWNERS.get(field.part, field.part), field.spec.label, details]])
        if name in header and choices:
            index = header.index(name)
            pumps.data_validation(1, index, 5000, index, {"validate": "list", "source": choices})
    book.close()
    return output.getvalue()
