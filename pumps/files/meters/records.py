"""What a reader of meter files is told, and what it gives back."""

from dataclasses import dataclass

from pumps.engine.tracking.readings import MeterReadings
from pumps.files.options import TableOptions
from pumps.files.questions import Question

# The options that answer a question, each with its answers and its meaning.
ANSWERS = {
    "values": (("used", "register", "counter"), "what was used, a running total, or a day's total"),
    "stamps": (("start", "end"), "which end of its period a lone time is"),
    "repeats": (("last", "first", "add"), "which of several amounts for one period counts"),
    "invoices": (("last", "add"), "which of several costs for the same use counts"),
    "breaks": (("same_meter", "new_meter"), "what a register that jumps or falls is"),
    "negatives": (("export", "credit"), "what a bill of negative kWh is"),
    "stored": (("add", "replace", "keep"), "what a lone credit or invoice does to a stored bill"),
}


@dataclass(frozen=True, slots=True, kw_only=True)
class MeterOptions(TableOptions):
    """`date_order` is "dmy", "mdy" or "ymd". `year` is of the first date, if they have none.

    `time_zone` is the meter's. Times that state a zone of their own are brought to it.
    `meter` names the one meter of a file that names none. ANSWERS explains the others.
    """

    date_order: str | None = None
    time_zone: str | None = None
    year: int | None = None
    values: str | None = None
    stamps: str | None = None
    repeats: str | None = None
    invoices: str | None = None
    breaks: str | None = None
    negatives: str | None = None
    stored: str | None = None
    meter: str | None = None
    skip_invalid: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class MeterFile:
    """What `reading.read_meters` gives. Site and name tell meters apart; both may be empty.

    Each notice is a Message. `questions` change no total, and were settled by their suggested
    answers. Where one must be answered, the reader raises a FileError, which carries them all.
    """

    meters: tuple[MeterReadings, ...]
    options: MeterOptions
    notices: tuple[str, ...] = ()
    questions: tuple[Question, ...] = ()
