"""How much a file may hold."""

from pumps.files.errors import FileError

MB = 1024 * 1024
MOST_FILE_BYTES = 50 * MB
MOST_UNPACKED_BYTES = 500 * MB
# JSON takes several times its size once parsed, so it may not unpack to more than a file.
MOST_JSON_BYTES = MOST_FILE_BYTES
MOST_FLEET_ROWS = 200_000
MOST_LOG_ROWS = 2_000_000
# Blank ones count, and some programs leave one after each row.
MOST_LINES = 2 * MOST_LOG_ROWS
MOST_COLUMNS = 1000
MOST_LINE_CHARACTERS = 1_000_000
WORKBOOK_MEMORY_BYTES = 1500 * MB
WORKBOOK_SECONDS = 120


def check_file_size(size: int) -> None:
    if size > MOST_FILE_BYTES:
        text = f"the file is larger than the limit of {MOST_FILE_BYTES // MB} MB; split it"
        raise FileError.of("too_large", text)


def count_lines(data: bytes, before: int = 0) -> int:
    """The line ends in the data, added to those `before` it. Raises FileError past the limit."""
    lines = before + max(data.count(b"\n"), data.count(b"\r"))
    if lines > MOST_LINES:
        raise over("too_many_rows", f"{MOST_LINES:,} lines")
    return lines


def over(code: str, limit: str) -> FileError:
    return FileError.of(code, f"it has more than the limit of {limit}; split it")


def too_large_unpacked(limit: int) -> FileError:
    return FileError.of(
        "too_large", f"the file unpacks to more than the limit of {limit // MB} MB; split it"
    )
