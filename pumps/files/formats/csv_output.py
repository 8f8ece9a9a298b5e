"""Writes CSV, in which text stays text whatever it begins with."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence

_CHUNK_CHARACTERS = 64 * 1024


def csv_chunks(
    rows: Iterable[Sequence[str | float | None]], separator: str = ","
) -> Iterator[bytes]:
    """UTF-8 with the mark that Excel needs. Formula-like text gets an apostrophe before it.

    >>> b"".join(csv_chunks([["=1+1", -2.0, None]])).decode("utf-8-sig")
    "'=1+1,-2,\\r\\n"
    """
    buffer = io.StringIO("\ufeff")
    buffer.seek(1)
    writer = csv.writer(buffer, delimiter=separator)
    for row in rows:
        writer.writerow([value if value is None else _csv_cell(value) for value in row])
        if buffer.tell() > _CHUNK_CHARACTERS:
            yield buffer.getvalue().encode()
            buffer.seek(0)
            buffer.truncate()
    yield buffer.getvalue().encode()


def _csv_cell(value: str | float) -> str:
    if isinstance(value, str):
        return f"'{value}" if FORMULA_START.match(value) else value
    return f"{value:.13g}"


FORMULA_START = re.compile(r"'*[=+\-@\t\r]")
