"""Bytes to sheets of cells. The kind of file is told by its content, never by its name."""

import gzip
import io
import re
import zlib
from collections.abc import Iterator
from contextlib import suppress

from pumps.files.errors import FileError, Notices
from pumps.files.formats import limits
from pumps.files.formats.decoding import as_utf8
from pumps.files.formats.delimited import delimited_sheet
from pumps.files.formats.sheet import Sheet
from pumps.files.messages import Message

WORKBOOK_MARKS = (b"PK\x03\x04", b"PK\x05\x06", b"\xd0\xcf\x11\xe0")
_OTHER_KINDS = {
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"GIF8": "a picture",
    b"SQLite format": "a database",
    b"{\\rtf": "a text document",
    b"Rar!": "an archive",
    b"7z\xbc\xaf": "an archive",
}
_HEAD_BYTES = 200_000
_MARKUP = re.compile(rb"\s*<(\?xml|!doctype|html|table|meta|head)", re.IGNORECASE)
_JSON = re.compile(rb'\s*(\{\s*["}]|\[\s*[\[{\]])')


class JsonFile(FileError):
    """Raised for JSON, which only the fleet reader goes on to read."""

    def __init__(self, utf8: bytes) -> None:
        super().__init__(Message("wrong_kind", "this is JSON, not a table; use CSV or a workbook"))
        self.utf8 = utf8


def open_sheets(data: bytes, encoding: str | None, notices: Notices) -> list[Sheet]:
    limits.check_file_size(len(data))
    if data.startswith(b"\x1f\x8b"):
        data = _unzipped(data)
    if data.startswith(WORKBOOK_MARKS):
        from pumps.files.formats.workbook import workbook_sheets

        return workbook_sheets(data)
    for mark, kind in _OTHER_KINDS.items():
        if data.startswith(mark):
            raise FileError.of(
                "wrong_kind", f"this is {kind}, not a spreadsheet; use CSV, xlsx, xls or ods"
            )
    limits.count_lines(data)
    utf8 = as_utf8(data, encoding, notices)
    if not utf8 or utf8.isspace():
        raise FileError.of("empty", "the file is empty")
    if _MARKUP.match(utf8):
        raise FileError.of(
            "wrong_kind", "this is a web page or XML; open it in a spreadsheet and save it as xlsx"
        )
    if _JSON.match(utf8):
        raise JsonFile(utf8)
    return [delimited_sheet(utf8)]


def pieces(data: bytes) -> Iterator[bytes]:
    """A text file's bytes, a megabyte at a time and out of any gzip. None of a workbook's."""
    if data.startswith(WORKBOOK_MARKS):
        return
    file = io.BytesIO(data)
    stream = gzip.GzipFile(fileobj=file) if data.startswith(b"\x1f\x8b") else file
    with suppress(OSError, EOFError, zlib.error):  # Whoever reads it all reports the damage.
        while piece := stream.read(limits.MB):
            yield piece


def head_of(data: bytes) -> bytes:
    """The first lines of a text file, which are enough to tell what it is. A workbook is whole."""
    first = next(pieces(data), data)
    if len(first) <= _HEAD_BYTES or first.startswith(WORKBOOK_MARKS):
        return first if len(first) < limits.MB else data
    end = max(first.rfind(mark, 0, _HEAD_BYTES) for mark in (b"\n", b"\r"))
    return first[: end - end % 2 * first.startswith(b"\xfe\xff")] if end > 0 else first


def _unzipped(data: bytes) -> bytes:
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as packed:
            # Measured before it is held, so that refusing it takes no memory.
            is_json = _JSON.match(packed.read(100).removeprefix(b"\xef\xbb\xbf"))
            limit = limits.MOST_JSON_BYTES if is_json else limits.MOST_UNPACKED_BYTES
            lines = 0
            while part := packed.read(limits.MB):
                lines = limits.count_lines(part, lines)
                if packed.tell() > limit:
                    raise limits.too_large_unpacked(limit)
            packed.seek(0)
            return packed.read()
    except (OSError, EOFError, zlib.error):
        raise FileError.of("damaged", "the gzip file is damaged or cut off") from None
