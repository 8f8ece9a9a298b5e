"""The process behind workbook.py: a workbook on standard input, its cells pickled on output.

It imports little of the project, so that it starts quickly.
"""

import contextlib
import io
import pickle
import shutil
import sys
import zipfile
import zlib
from collections.abc import Iterator
from itertools import islice
from typing import Any

from pumps.files.formats.workbook_formats import Formats, sheet_formats

_BATCH_ROWS = 2000


class _TooManyColumns(Exception):
    pass


def _rows(sheet: Any, formats: Formats, most_columns: int) -> Iterator[list[Any]]:
    if sheet.start is None:
        return
    # The library keeps the empty rows above the cells, but not the empty columns before them.
    margin = [""] * sheet.start[1]
    for index, cells in enumerate(sheet.iter_rows()):
        row: list[Any] = margin + cells
        if any(str(cell).strip() for cell in row[most_columns:]):
            raise _TooManyColumns
        del row[most_columns:]
        for column, cell_format in formats.get(index, ()):
            if column < len(row):
                row[column] = cell_format.apply(row[column])
        yield row


def _repacked(data: bytes) -> bytes:
    """Some programs give a part one date in the zip's index and another beside its content.

    Spreadsheets do not mind, but the library does. Each part's checksum is still checked here.
    """
    output = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(output, "w") as new:
        for name in dict.fromkeys(old.namelist()):
            with old.open(name) as source:
                part = zipfile.ZipInfo(name)
                part.compress_type = zipfile.ZIP_DEFLATED
                with new.open(part, "w") as target:
                    shutil.copyfileobj(source, target)
    return output.getvalue()


def _read_or_repack(data: bytes, most_columns: int, most_bytes: int) -> object:
    answer = _read(data, most_columns, most_bytes)
    if answer != "damaged" or not data.startswith(b"PK"):
        return answer
    try:
        return _read(_repacked(data), most_columns, most_bytes)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError):
        return answer


def _read(data: bytes, most_columns: int, most_bytes: int) -> object:
    import python_calamine as calamine

    sheets, size = [], 0
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        for about in book.sheets_metadata:
            if about.typ != calamine.SheetTypeEnum.WorkSheet:
                continue
            sheet = book.get_sheet_by_name(about.name)
            formats = sheet_formats(data, about.name)
            rows, batches = _rows(sheet, formats, most_columns), []
            while batch := list(islice(rows, _BATCH_ROWS)):
                pickled = pickle.dumps(batch)
                size += len(pickled)
                if size > most_bytes:
                    return "too_large"
                batches.append(zlib.compress(pickled, 1))
            hidden = about.visible != calamine.SheetVisibleEnum.Visible
            sheets.append((about.name, hidden, sheet.merged_cell_ranges or [], batches))
    except _TooManyColumns:
        return "too_many_columns"
    except calamine.PasswordError:
        return "password"
    except (calamine.CalamineError, OSError, ValueError, zipfile.BadZipFile) as error:
        return "too_large" if "limit" in str(error) else "damaged"
    return sheets


def main() -> None:
    memory_bytes, most_columns, most_bytes = map(int, sys.argv[1:])
    # Windows has no such limits, and macOS refuses this one; a crash still ends only this process.
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (memory_bytes, memory_bytes))
    answer = _read_or_repack(sys.stdin.buffer.read(), most_columns, most_bytes)
    # With PYTHONUNBUFFERED set, sys.stdout drops the rest of a write that a pause interrupts.
    with open(sys.stdout.fileno(), "wb", closefd=False) as output:
        pickle.dump(answer, output)


if __name__ == "__main__":
    main()
