"""The readings of the main that a log's pumps share."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from pumps.engine.tracking.profile import Readings
from pumps.engine.tracking.traces import Array
from pumps.files.errors import FileError, Notices
from pumps.files.headers.mapping import Column
from pumps.files.logs.columns import LogSource
from pumps.files.logs.values import LogColumn

_OF_A_MAIN = ("flow", "head", "pressure_rise", "suction", "discharge")


class MainLog(NamedTuple):
    columns: list[Column]
    seconds: Array
    readings: Readings


def main_columns(source: LogSource) -> list[Column]:
    """The columns of the flow and the pressures that a station's pumps share.

    A reading that has two such columns is left out, since the log then covers two mains.
    """
    counts = Counter(column.key for column in source.shared)
    return [
        column
        for column in (() if source.keyed("tag") else source.shared)
        if column.key in _OF_A_MAIN and counts[column.key] == 1 and not column.lacks_unit
    ]


def main_log(columns: Sequence[LogColumn], seconds: Array) -> MainLog | None:
    """The main's readings. None if any column is unreadable; the pumps' are still read."""
    try:
        readings = {each.reader.field.attribute: each.readings(None, Notices()) for each in columns}
    except FileError:
        return None
    return MainLog([each.column for each in columns], seconds, readings) if columns else None
