"""The process behind workbook.py: a workbook on standard input, its cells pickled on output.

It is run by its path, and imports nothing of the project, so that it starts quickly.
"""

import contextlib
import io
import pickle
import re
import sys
import zipfile
import zlib
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any
from xml.etree import ElementTree

Formats = dict[int, list[tuple[int, str]]]

_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
_SHOWN_UNIT = re.compile(r'[#0,.]+\\? ?"\s*([^"]+)"')
_STYLED_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]*? s="(\d+)"')
_ERROR_CELL = re.compile(
    rb'<c r="([A-Z]+)(\d+)"[^>]*? t="e"[^>]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>(#[^<]*)'
)
_FORMULA_CELL = re.compile(
    rb'<c r="([A-Z]+)(\d+)"([^>]*)><f(?:[^>]*/>|[^>]*>[^<]*</f>)(?:<v>([^<]*))?'
)
_ODS_ERROR_CELL = re.compile(
    rb"(<table:table-cell [^>]*table:formula=[^>]*>)(<text:p>(?:#[A-Z/0]+[!?]?|Err:\d+)</text:p>)"
)
_ODS_VALUE = re.compile(rb' (?:office:(?:string-)?value(?:-type)?|calcext:value-type)="[^"]*"')
_BATCH_ROWS = 2000


def _meaning(code: str) -> str:
    """What a number format adds to the number: "%", a unit, or zeros to pad with ("000")."""
    code = code.partition(";")[0]
    if re.fullmatch("00+", code):
        return code
    if unit := _SHOWN_UNIT.fullmatch(code):
        return '"' + unit[1].strip()
    return "%" if "%" in re.sub(r'"[^"]*"|\\.', "", code) else ""


def _xlsx_formats(data: bytes, sheet_name: str) -> Formats:
    """By row, the cells whose format changes what they say, and those that hold an error.

    The library gives no formats, and gives an error such as #DIV/0! as an empty cell.
    """
    formats: Formats = {}
    missing = (zipfile.BadZipFile, KeyError, StopIteration, ElementTree.ParseError)
    with contextlib.suppress(*missing), zipfile.ZipFile(io.BytesIO(data)) as archive:

        def elements(part: str, path: str) -> list[dict[str, str]]:
            return [each.attrib for each in ElementTree.XML(archive.read(part)).iterfind(path)]

        custom = elements("xl/styles.xml", "{*}numFmts/*")
        codes = _BUILT_IN_FORMATS | {each["numFmtId"]: each["formatCode"] for each in custom}
        meanings = {
            str(index).encode(): meaning
            for index, style in enumerate(elements("xl/styles.xml", "{*}cellXfs/*"))
            if (meaning := _meaning(codes.get(style.get("numFmtId", ""), "")))
        }
        sheet = next(
            s for s in elements("xl/workbook.xml", ".//{*}sheet") if s["name"] == sheet_name
        )
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        target = next(r for r in elements("xl/_rels/workbook.xml.rels", "*") if r["Id"] == link)
        xml = archive.read("xl/" + target["Target"].removeprefix("/xl/"))

        def add(cell: re.Match[bytes], meaning: str) -> None:
            column = sum((code - 64) * 26**at for at, code in enumerate(cell[1][::-1])) - 1
            formats.setdefault(int(cell[2]) - 1, []).append((column, meaning))

        for cell in _STYLED_CELL.finditer(xml) if meanings else ():
            if cell[3] in meanings:
                add(cell, meanings[cell[3]])
        for cell in _ERROR_CELL.finditer(xml) if b' t="e"' in xml else ():
            add(cell, cell[3].decode(errors="replace"))
        for cell in _uncalculated(xml, archive.read("xl/workbook.xml")):
            add(cell, "#UNCALCULATED")
    return formats


def _uncalculated(sheet_xml: bytes, workbook_xml: bytes) -> list[re.Match[bytes]]:
    """Programs that write formulas save no result, or 0 and a request to calculate on opening."""
    cells = list(_FORMULA_CELL.finditer(sheet_xml)) if b"</f>" in sheet_xml else []
    if b'fullCalcOnLoad="1"' in workbook_xml and all(cell[4] == b"0" for cell in cells):
        return cells
    return [cell for cell in cells if not cell[4] and b't="str"' not in cell[3]]


def _with_ods_errors_as_text(data: bytes) -> bytes:
    """The library would read an error's saved value, which is empty or 0."""

    def as_text(cell: re.Match[bytes]) -> bytes:
        return _ODS_VALUE.sub(b"", cell[1])[:-1] + b' office:value-type="string">' + cell[2]

    with (
        contextlib.suppress(zipfile.BadZipFile, KeyError),
        zipfile.ZipFile(io.BytesIO(data)) as old,
    ):
        content, errors = _ODS_ERROR_CELL.subn(as_text, old.read("content.xml"))
        if errors:
            output = io.BytesIO()
            with zipfile.ZipFile(output, "w") as new:
                for name in ("mimetype", "META-INF/manifest.xml"):
                    new.writestr(name, old.read(name))
                new.writestr("content.xml", content)
            return output.getvalue()
    return data


def _shown(value: float, meaning: str) -> object:
    if meaning == "%":
        return round(value * 100, 12), "%"
    if meaning.startswith('"'):
        return float(value), meaning[1:]
    return str(int(value)).zfill(len(meaning)) if value == int(value) else value


def _rows(sheet: Any, formats: Formats, most_columns: int) -> Iterator[list[Any]]:
    if sheet.start is None:
        return
    # The library keeps the empty rows above the cells, but not the empty columns before them.
    margin = [""] * min(sheet.start[1], most_columns)
    for index, cells in enumerate(sheet.iter_rows()):
        row: list[Any] = list(islice(chain(margin, cells), most_columns))
        for column, meaning in formats.get(index, ()):
            if column < len(row) and meaning.startswith("#"):
                row[column] = meaning
            elif column < len(row) and type(row[column]) in (int, float):
                row[column] = _shown(row[column], meaning)
        yield row


def _read(data: bytes, most_columns: int, most_bytes: int) -> object:
    import python_calamine as calamine

    sheets, size = [], 0
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(_with_ods_errors_as_text(data)))
        for about in book.sheets_metadata:
            if about.typ != calamine.SheetTypeEnum.WorkSheet:
                continue
            formats = _xlsx_formats(data, about.name)
            sheet = book.get_sheet_by_name(about.name)
            rows, batches = _rows(sheet, formats, most_columns), []
            while batch := list(islice(rows, _BATCH_ROWS)):
                pickled = pickle.dumps(batch)
                size += len(pickled)
                if size > most_bytes:
                    return "large"
                batches.append(zlib.compress(pickled, 1))
            hidden = about.visible != calamine.SheetVisibleEnum.Visible
            sheets.append((about.name, hidden, sheet.merged_cell_ranges or [], batches))
    except calamine.PasswordError:
        return "password"
    except (calamine.CalamineError, OSError, ValueError, zlib.error) as error:
        return "large" if "limit" in str(error) else "damaged"
    return sheets


def main() -> None:
    memory_bytes, most_columns, most_bytes = map(int, sys.argv[1:])
    # Windows has no such limits, and macOS refuses this one; a crash still ends only this process.
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (memory_bytes, memory_bytes))
    pickle.dump(_read(sys.stdin.buffer.read(), most_columns, most_bytes), sys.stdout.buffer)


if __name__ == "__main__":
    main()
