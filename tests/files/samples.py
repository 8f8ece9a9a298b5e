"""Small files for the readers' tests, built in memory."""

import datetime as dt
import io
import zipfile
from xml.sax.saxutils import escape

import pytest
import xlsxwriter

from pumps.files.errors import FileError
from pumps.files.fleet.reading import read_fleet
from pumps.files.options import ReadOptions

GPM = 0.22712470704  # m³/h


def fleet(content, name="works.csv", **options):
    data = content.encode() if isinstance(content, str) else content
    return read_fleet(data, name, ReadOptions(**options))


def pump(content, **options):
    (only,) = fleet(content, **options).pumps
    return only


def duty(content, **options):
    (only,) = pump(content, **options).duty_points
    return only


def refusal(content, **options):
    with pytest.raises(FileError) as caught:
        fleet(content, **options)
    return str(caught.value)


def workbook(sheets, merges=()):
    """Rows by sheet name. A pair is a number and its format; `merges` are on the last sheet."""
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for cells in merges if name == list(sheets)[-1] else ():
                sheet.merge_range(cells, "")
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    if isinstance(cell, tuple):
                        sheet.write(row, column, cell[0], book.add_format({"num_format": cell[1]}))
                    elif cell is not None:
                        sheet.write(row, column, cell)
    return output.getvalue()


def messy_workbook():
    """A consultant's schedule: the worked example, the same for twice as long, and a bad row."""
    percent = "0%"
    schedule = [
        ["RIVERSIDE PUMP SCHEDULE"],
        [],
        ["Mark", "Service", "Pump", None, None, "Motor", None, "Run time", "Maker"],
        [None, None, "Capacity", "TDH", "Eff.", "Size", "Eff.", None, None],
        [None, None, None, "FT", "%", "HP", "%", "h/yr", None],
        [(7, "000"), "Cooling", 200, 100, (0.75, percent), "7-1/2", (0.92, percent), 2000, "Acme"],
        [101, "Transfer", 200, "100 ft", (0.75, percent), 7.5, (0.92, percent), "4,000", "n/a"],
        ["P-3", "Sump", -5, 100, (0.75, percent), 7.5, (0.92, percent), 1000, None],
        [],
        ["Total", None, 395, None, None, 22.5],
    ]
    sheets = {"Notes": [["Walk-through notes"]], "Schedule": schedule}
    return workbook(sheets, merges=["A1:I1", "C3:E3", "F3:G3"])


def ods(rows):
    def cell(value):
        if isinstance(value, bytes):
            return value.decode()
        if isinstance(value, str):
            text = f"<text:p>{escape(value)}</text:p>"
            return f'<table:table-cell office:value-type="string">{text}</table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Pumps">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return output.getvalue()


def day_log(header="Time,P-1 power (kW)", days=2, stamp="%Y-%m-%d %H:%M", start=(2026, 3, 14)):
    """Every 15 minutes: 20 kW for 6 hours, 10 kW for 6, off for 12. That is 180 kWh a day."""
    lines = [header]
    for step in range(96 * days):
        moment = dt.datetime(*start) + dt.timedelta(minutes=15 * step)
        kw = 20 if 6 <= moment.hour < 12 else 10 if 12 <= moment.hour < 18 else 0
        lines.append(f"{moment:{stamp}},{kw}")
    return "\n".join(lines) + "\n"
