"""What each column of a meter file holds."""

from dataclasses import dataclass
from enum import StrEnum

from pumps.engine.tracking.readings import Kind
from pumps.files.meters import units


class Role(StrEnum):
    """The values are also the names that a user maps a column to."""

    START = "start"
    END = "end"
    START_TIME = "start_time"
    END_TIME = "end_time"
    DATE = "date"
    TIME = "time"
    MONTH = "month"
    YEAR = "year"
    DAYS = "days"
    METER = "meter"
    SERIAL = "serial"
    SITE = "site"
    PUMP = "pump"
    TYPE = "type"
    BAND = "band"
    UNIT = "unit"
    QUALITY = "estimated"
    NOTE = "note"
    NEW_METER = "new_meter"
    ROLLED_OVER = "rolled_over"
    MULTIPLIER = "multiplier"
    CURRENCY = "currency"
    COST = "cost"
    AMOUNT = "amount"


WHEN = {Role.START, Role.END, Role.START_TIME, Role.END_TIME, Role.DATE, Role.TIME, Role.MONTH}


class Form(StrEnum):
    """How an amount is given. `OPEN` is any of the first three. A `COUNTER` starts again from 0."""

    USED = "used"
    REGISTER = "register"
    COUNTER = "counter"
    PREVIOUS = "previous"
    RATE = "rate"
    PEAK = "peak"
    OPEN = "open"


@dataclass(frozen=True, slots=True, kw_only=True)
class Column:
    """One column of a meter file, and what it holds.

    An amount with no `kind` or `unit` takes it from its row. `subject` names its own meter.
    Of columns with one role, the highest `rank` is read. `left_out` says what else it holds.
    """

    label: str
    index: int = 0
    # How an option names it.
    reference: str = ""
    role: Role | None = None
    kind: Kind | None = None
    unit: str = ""
    form: Form = Form.OPEN
    band: str = ""
    subject: str = ""
    rank: int = 1
    currency: str = ""
    left_out: str = ""
    is_chosen: bool = False
    is_form_chosen: bool = False

    @property
    def words(self) -> set[str]:
        return set(units.words_of(self.label))

    def as_only(self, role: Role | None) -> "Column":
        """The same column in another role, without what its header's words said."""
        return Column(label=self.label, index=self.index, reference=self.reference, role=role)
