"""What a bulk edit does to one pump's record, and how it is taken back."""

from dataclasses import asdict, dataclass, replace
from enum import Enum
from typing import Any, NamedTuple

from pumps.engine.inputs.fields import PUMP
from pumps.engine.inputs.records import DutyRecord, MotorRecord, PumpRecord
from pumps.engine.inputs.specs import Choice
from pumps.engine.inputs.typical import takes_guessed_hours
from pumps.text import plain

HOURS = "hours"
_PARTS = {"duty_points": DutyRecord, "motor": MotorRecord, "candidates": MotorRecord}
PLAIN_FIELDS = ("application", "status", "group")


@dataclass(frozen=True, kw_only=True)
class Wanted:
    """The values to set. None leaves a field as it is, and "" clears it."""

    hours: float | None = None
    replaces_known_hours: bool = False
    application: str | None = None
    status: str | None = None
    group: str | None = None
    tariff: float | None = None

    @property
    def plain_values(self) -> dict[str, str]:
        values = {name: getattr(self, name) for name in PLAIN_FIELDS}
        return {name: value for name, value in values.items() if value is not None}

    def __str__(self) -> str:
        parts = [
            f"{label(name)}: {shown(name, value)}" for name, value in self.plain_values.items()
        ]
        if self.hours is not None:
            parts.append(f"{label(HOURS)}: {plain(self.hours)}, as a guess")
        if self.tariff is not None:
            parts.append(f"Tariff per kWh: {plain(self.tariff)}")
        return "; ".join(parts)


class SkipReason(Enum):
    """Why a pump is not given the hours."""

    NOT_NEEDED = "fire, standby, retired, metered or engine-driven"
    KNOWN = "known already, and not a guess"
    SEVERAL = "several duty points, with nothing to tell their shares"


class Change(NamedTuple):
    """One field's change. The values come from `value_of`, and fit in JSON."""

    field: str
    before: Any
    after: Any

    @property
    def text(self) -> str:
        before, after = shown(self.field, self.before), shown(self.field, self.after)
        return f"{label(self.field)}: {before} → {after}"


class Edited(NamedTuple):
    record: PumpRecord
    changes: list[Change]
    skipped_hours: SkipReason | None


def label(field: str) -> str:
    return "Hours a year" if field == HOURS else PUMP[field].label


def value_of(record: PumpRecord, field: str) -> Any:
    """A field's value. For hours, that is each duty point's hours and whether they are a guess."""
    if field == HOURS:
        return {"each": [duty.hours for duty in record.duty_points], "guess": record.guessed_hours}
    value = getattr(record, field)
    if field == "motor":
        return value and asdict(value)
    return [asdict(each) for each in value] if field in _PARTS else value


def changes_between(before: PumpRecord, after: PumpRecord) -> list[Change]:
    pairs = ((name, value_of(before, name), value_of(after, name)) for name in (*PUMP, *_PARTS))
    return [Change(name, old, new) for name, old, new in pairs if old != new]


def shown(field: str, value: Any) -> str:
    if field == HOURS:
        known = [hours for hours in value["each"] if hours is not None]
        is_guess = value["guess"] is not None and abs(value["guess"] - sum(known)) < 1e-3
        return f"{plain(sum(known))}{' (a guess)' * is_guess}" if known else "blank"
    spec = PUMP[field]
    return (spec.options.get(value, value) if isinstance(spec, Choice) else value) or "blank"


def _why_hours_stay(record: PumpRecord, wanted: Wanted) -> SkipReason | None:
    hours = [duty.hours for duty in record.duty_points]
    if not takes_guessed_hours(record) or not record.is_electric:
        return SkipReason.NOT_NEEDED
    if len(hours) > 1 and (None in hours or not any(hours)):
        return SkipReason.SEVERAL
    is_known = hours and hours[0] is not None and not record.hours_are_guessed
    return SkipReason.KNOWN if is_known and not wanted.replaces_known_hours else None


def _with_hours(record: PumpRecord, hours: float) -> PumpRecord:
    """Sets guessed hours. Several duty points keep their shares of the year."""
    duties = record.duty_points or (DutyRecord(),)
    whole = sum(duty.hours or 0 for duty in duties)
    if record.hours_are_guessed and abs(whole - hours) < 1e-6:
        return record
    shares = [(duty.hours or 0) / whole if len(duties) > 1 else 1.0 for duty in duties]
    duties = tuple(
        replace(duty, hours=hours * share) for duty, share in zip(duties, shares, strict=True)
    )
    return replace(record, duty_points=duties, guessed_hours=float(hours))


def edited(record: PumpRecord, wanted: Wanted) -> Edited:
    """Applies the edit. Hours are set last, since a pump that becomes a standby takes none."""
    values: dict[str, Any] = wanted.plain_values
    new, skipped = replace(record, **values), None
    if wanted.hours is not None and not (skipped := _why_hours_stay(new, wanted)):
        new = _with_hours(new, wanted.hours)
    pairs = ((name, value_of(record, name), value_of(new, name)) for name in (*PLAIN_FIELDS, HOURS))
    changes = [Change(name, before, after) for name, before, after in pairs if before != after]
    return Edited(record=new, changes=changes, skipped_hours=skipped)


def _from_json(field: str, value: Any) -> Any:
    if field == "motor":
        return value and MotorRecord(**value)
    return tuple(_PARTS[field](**each) for each in value) if field in _PARTS else value


def undone(record: PumpRecord, change: Change) -> PumpRecord | None:
    """Reverts one change. Returns None if the field has been edited since."""
    if value_of(record, change.field) != change.after:
        return None
    if change.field != HOURS:
        return replace(record, **{change.field: _from_json(change.field, change.before)})
    hours = change.before["each"] or [None]
    duties = tuple(
        replace(duty, hours=each) for duty, each in zip(record.duty_points, hours, strict=True)
    )
    # The edit added a duty point to hold the hours. It stays if it has been given readings.
    if not change.before["each"] and duties == (DutyRecord(),):
        duties = ()
    return replace(record, duty_points=duties, guessed_hours=change.before["guess"])
