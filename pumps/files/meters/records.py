"""What a reader of meter files is told, and what it gives back."""

from dataclasses import dataclass

from pumps.engine.tracking.readings import MeterReadings
from pumps.files.options import TableOptions
from pumps.files.questions import Question

VALUES = ("used", "register")
STAMPS = ("start", "end")


@dataclass(frozen=True, slots=True, kw_only=True)
class MeterOptions(TableOptions):
    """`date_order` is "dmy", "mdy" or "ymd". `year` is of the first date, if they have none.

    `time_zone` is the meter's. Times that state a zone of their own are brought to it.
    `values` says whether numbers are what was "used" or a "register", where the file does not.
    `stamps` says whether a lone time is the "start" or the "end" of its period.
    `meter` names the one meter of a file that names none.
    """

    date_order: str | None = None
    time_zone: str | None = None
    year: int | None = None
    values: str | None = None
    stamps: str | None = None
    meter: str | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class MeterFile:
    """What `reading.read_meters` gives. Site and name tell meters apart; both may be empty.

    `layout` is table, day_rows, month_columns, green_button or nem12. Each notice is a Message.
    `questions` were settled by their suggested answers. Where one must be answered, the reader
    raises a FileError, which carries them all.
    """

    meters: tuple[MeterReadings, ...]
    layout: str
    notices: tuple[str, ...] = ()
    questions: tuple[Question, ...] = ()
