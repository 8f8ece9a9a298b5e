"""Workbooks (xlsx, xls, ods), read in a process of their own.

The library allocates a sheet's whole rectangle and aborts if it cannot, so one stray cell far
from the table would otherwise take the server down with it.
"""

import io
import pickle
import subprocess
import sys
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

from pumps.files.errors import FileError
from pumps.files.formats import limits
from pumps.files.formats.sheet import Row, Sheet

_DAMAGED = "the workbook is damaged or cut off; open it in a spreadsheet and save it again"
_TOO_LARGE = (
    "the workbook is damaged, or a sheet spans too many cells to read; delete stray cells far "
    "from the table, or save the sheet as CSV"
)
# In each megabyte of XML. Spreadsheets write about two for each tag.
_MOST_ATTRIBUTES_A_TAG, _SPARE_ATTRIBUTES = 20, 2000
_CAUSES = {
    "password": "the workbook has a password; save a copy without one",
    "damaged": _DAMAGED,
    "too_large": _TOO_LARGE,
    "too_many_columns": f"a sheet has over {limits.MOST_COLUMNS:,} columns; delete some",
}


def workbook_sheets(data: bytes) -> list[Sheet]:
    if data.startswith(b"PK"):
        _check_archive(data)
    bounds = limits.WORKBOOK_MEMORY_BYTES, limits.MOST_COLUMNS, limits.MOST_UNPACKED_BYTES
    command = [sys.executable, "-m", "pumps.files.formats.workbook_process", *map(str, bounds)]
    try:
        done = subprocess.run(
            command,
            input=data,
            cwd=Path(__file__).parents[3],
            capture_output=True,
            timeout=limits.WORKBOOK_SECONDS,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise FileError.of(
            "too_slow", "the workbook takes too long to read; save the sheet as CSV"
        ) from None
    if done.returncode:
        raise FileError.of("too_large", _TOO_LARGE)
    answer = pickle.loads(done.stdout)
    if isinstance(answer, str):
        raise FileError.of(answer, _CAUSES[answer])
    return [
        Sheet(name, partial(_rows, batches), merged=tuple(merged), hidden=hidden)
        for name, hidden, merged, batches in answer
    ]


def _rows(batches: list[bytes]) -> Iterator[Row]:
    for batch in batches:
        yield from pickle.loads(zlib.decompress(batch))


def _check_attributes(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> None:
    """An XML parser holds all of a tag's attributes at once, so they are counted before it runs."""
    # Only these two kinds are unpacked a piece at a time.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise FileError.of("damaged", _DAMAGED)
    # A damaged part is reported by the library, if it needs that part.
    with (
        suppress(zipfile.BadZipFile, zlib.error, EOFError, RuntimeError),
        archive.open(member) as xml,
    ):
        while piece := xml.read(limits.MB):
            most = _SPARE_ATTRIBUTES + _MOST_ATTRIBUTES_A_TAG * piece.count(b"<")
            # An attribute has an equals sign and two quote marks. A cell's text may have either.
            if piece.count(b"=") > most and piece.count(b'"') + piece.count(b"'") > 2 * most:
                raise FileError.of("damaged", "the XML has far more attributes than a workbook has")


def _check_archive(data: bytes) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            if sum(member.file_size for member in members) > limits.MOST_UNPACKED_BYTES:
                raise limits.too_large_unpacked(limits.MOST_UNPACKED_BYTES)
            for member in members:
                if member.filename.lower().endswith((".xml", ".rels")):
                    _check_attributes(archive, member)
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        raise FileError.of("damaged", _DAMAGED) from None
    names = {member.filename.lower() for member in members}
    # Its errors would arrive as empty cells, and an empty cell takes a default.
    if "xl/workbook.bin" in names:
        raise FileError.of("wrong_kind", "this is a binary workbook (xlsb); save it as xlsx")
    if not names & {"xl/workbook.xml", "content.xml"}:
        raise FileError.of(
            "wrong_kind",
            "this is a zip archive or a document, not a workbook; use CSV, xlsx or ods",
        )
