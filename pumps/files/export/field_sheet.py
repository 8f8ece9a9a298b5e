"""The field sheet as a workbook, which imports again as dated surveys."""

import io
from collections.abc import Sequence

from pumps.engine.inputs.records import DutyRecord, PumpRecord
from pumps.engine.inputs.specs import Choice
from pumps.files.export.rows import OutColumn, out_columns
from pumps.files.export.writers import Book
from pumps.files.fleet.field_sheet import FIRST_HEADERS
from pumps.files.fleet.reading import GUIDE_SHEET
from pumps.files.headers.columns import FIELDS

# Keys of FIELDS. The PDF has a box for each, in this order.
DUTY_KEYS = (
    *("measured", "measured_amps", "measured_volts", "power_factor", "flow", "discharge"),
    *("after_valve", "suction", "pumping_level", "gauge_rise", "suction_diameter"),
    *("discharge_diameter", "speed_pct", "hours"),
)
PUMP_KEYS = ("control", "static_head")
MOTOR_KEYS = ("motor", "motor_efficiency_pct", "motor_rpm", "motor_volts", "motor_amps")
_RULES = (
    "Fill in each tested pump's row, with the day in survey_date. Then import this file.",
    "A row with no reading leaves its pump as it is. The old readings become a past survey.",
    "Leave site, tag and duty as they are: they say which pump a row belongs to.",
    "Blank hours keep those on file. Control, static head and the nameplate only fill blanks.",
)


def columns_to_fill(units: str) -> list[OutColumn]:
    return out_columns([FIELDS[key] for key in (*DUTY_KEYS, *PUMP_KEYS, *MOTOR_KEYS)], units)


def field_sheet_xlsx(pumps: Sequence[PumpRecord], units: str) -> bytes:
    """Writes the sheet with its readings blank, so that no old one comes back with a new date."""
    output, columns = io.BytesIO(), columns_to_fill(units)
    book = Book(output)
    sheet = book.sheet("Field sheet", [*FIRST_HEADERS, *(column.name for column in columns)])
    dates = FIRST_HEADERS.index("survey_date")
    sheet.set_column(dates, dates, 16, book.book.add_format({"num_format": "yyyy-mm-dd"}))
    rows = [
        [pump.site.name, pump.tag, duty.label or None]
        for pump in pumps
        for duty in pump.duty_points or (DutyRecord(),)
    ]
    book.append(sheet, rows)
    guide = book.sheet(GUIDE_SHEET, ["Column", "Meaning", "Details"], [28, 30, 90])
    book.append(guide, [["", "", rule] for rule in _RULES])
    for index, (name, field, _) in enumerate(columns, len(FIRST_HEADERS)):
        details = field.spec.help
        if isinstance(field.spec, Choice):
            choices = list(field.spec.options)
            details = f"One of: {', '.join(choices)}."
            sheet.data_validation(
                1, index, len(rows), index, {"validate": "list", "source": choices}
            )
        book.append(guide, [[name, field.spec.label, details]])
    book.close()
    return output.getvalue()
