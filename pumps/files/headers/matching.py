"""Which field a header names, and in what unit."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple

from pumps.engine.inputs.specs import DayOrYear, Number
from pumps.files.formats.sheet import folded
from pumps.files.formats.unit_names import DIMENSIONS, fitting_unit
from pumps.files.headers.columns import (
    CURVE_FIELDS,
    DESIGN_FIGURES,
    FIELDS,
    RESULT_COLUMNS,
    TWINS,
    Field,
    column_names,
)
from pumps.files.headers.layout import Header, Heading, own_name
from pumps.files.headers.vocabulary import (
    CURVE_PHRASES,
    FLEET_PHRASES,
    OTHER_THAN_DUTY,
    Phrases,
    Weak,
)
from pumps.files.headers.wording import Wording, wording

# Where two columns give one field, the higher rank is read.
WEAK, RATED, PLAIN, MEASURED, CHOSEN = range(5)

_READINGS = ("measured_kw", "measured_amps", "measured_volts", "power_factor", "metered_kwh")
# Words that a header may have beyond its phrase, as "Rated pump flow" has. The fewest first.
_QUALIFIERS = (
    frozenset[str](),
    frozenset({"pump"}),
    frozenset({"measured"}),
    frozenset({"measured", "pump"}),
    frozenset({"rated"}),
    frozenset({"rated", "pump"}),
)
_VAGUE_WORDS = {"pump", "rated", "measured", "size", "input", "electric", "price", "n", "p", "load"}


class Match(NamedTuple):
    """The field and unit that a header names. `strange_unit` is a stated unit that is not known."""

    field: Field
    unit: str = ""
    rank: int = PLAIN
    strange_unit: str = ""
    currency: str = ""
    pump: str = ""


@dataclass(frozen=True)
class Kind:
    """A kind of table, by the fields that it can have and the headers that name them."""

    fields: Mapping[str, Field]
    phrases: Phrases
    # A log's reader checks this itself, since it can turn some quantities into others.
    refuses_other_quantities: ClassVar[bool] = False

    @cached_property
    def names(self) -> dict[str, tuple[Field, str]]:
        return column_names(self.fields)

    def in_unit(self, field: Field, unit: str) -> Field:
        """The field, or its twin if that is what the unit measures."""
        twin = self.fields[TWINS[field.key]] if field.key in TWINS else field
        return twin if fitting_unit(unit, twin.dimension) else field

    def recognise(self, header: Header) -> Heading | None:
        found = self.match(header)
        return Heading(found.field.key, found.unit, found.pump) if found else None

    def named(self, header: str) -> Match | None:
        """A column under our own name, such as flow_gpm or "Flow GPM"."""
        found = self.names.get(re.sub(r"[\s-]+", "_", folded(header)))
        return Match(*found) if found else None

    def match(self, levels: Sequence[str]) -> Match | None:
        """Matches a header, given as its cells from the top down: group, name, (unit)."""
        whole, name = " ".join(levels), own_name(levels)
        own = " ".join(levels[levels.index(name) :]) if name else whole
        if own != whole and "_" in name and self.named(name):
            return self.match_text(own)
        if found := self.match_text(whole):
            return found
        group = wording(whole.removesuffix(own))
        if own == whole or OTHER_THAN_DUTY & set(group.words):
            return None
        return self.match_text(own)

    def match_text(self, header: str) -> Match | None:
        if "_" in header and (found := self.named(header)):
            return found
        parsed = wording(header)
        found = self.by_phrase(frozenset(parsed.words), parsed) or self.named(header)
        if found is None and (own := self.named(header.partition("(")[0].strip())):
            # Our own name with a unit after it, which the vocabulary has no phrase for.
            if not isinstance(own.field.spec, Number) or not own.field.dimension:
                return own
            unit = fitting_unit(parsed.unit, own.field.dimension)
            if parsed.strange:
                return own._replace(unit="", strange_unit=parsed.strange)
            return None if parsed.unit and unit is None else own._replace(unit=unit or own.unit)
        return found

    def by_phrase(self, words: frozenset[str], parsed: Wording) -> Match | None:
        for qualifiers in _QUALIFIERS:
            if qualifiers <= words:
                for key in self.phrases.get(words - qualifiers, ()):
                    field = self.in_unit(self.fields[key], parsed.unit)
                    candidate = _Candidate(
                        field, isinstance(key, Weak), words - qualifiers, qualifiers, parsed
                    )
                    if not any(objection(candidate) for objection in _OBJECTIONS):
                        return candidate.match()
        return None


class _Candidate(NamedTuple):
    """A header, tried as one field's phrase with perhaps some qualifiers."""

    field: Field
    is_weak: bool
    phrase: frozenset[str]
    qualifiers: frozenset[str]
    parsed: Wording

    @property
    def is_number(self) -> bool:
        return isinstance(self.field.spec, Number)

    @property
    def unit(self) -> str | None:
        """The header's unit as the field's key for it. None if it measures something else."""
        if not self.parsed.unit or names_no_unit(self.field, self.parsed.unit):
            return ""
        return fitting_unit(self.parsed.unit, self.field.dimension)

    @property
    def rank(self) -> int:
        if self.is_weak:
            return WEAK
        if "rated" in self.qualifiers and self.field.part != "motor":
            return RATED
        return MEASURED if "measured" in self.qualifiers and self.field.key != "hours" else PLAIN

    def match(self) -> Match:
        strange = self.parsed.strange if self.is_number else ""
        unit = "" if strange else self.unit or ""
        return Match(self.field, unit, self.rank, strange, self.parsed.currency)


def names_no_unit(field: Field, unit: str) -> bool:
    """True where what looks like a unit is part of the name: "V/Ph/Hz", "Year installed"."""
    if isinstance(field.spec, DayOrYear) or field.key == "months":
        return unit in ("year", "month", "day")
    return field.key in ("supply", "demand_charge_per_kw")


def _nameplate_is_called_measured(candidate: _Candidate) -> bool:
    return "measured" in candidate.qualifiers and (
        candidate.field.part == "motor" or not candidate.is_number
    )


def _reading_is_called_rated(candidate: _Candidate) -> bool:
    is_reading = candidate.field.attribute in _READINGS
    return "rated" in candidate.qualifiers and (is_reading or not candidate.is_number)


def _unit_is_of_another_quantity(candidate: _Candidate) -> bool:
    return candidate.unit is None


def _vague_name_has_no_unit(candidate: _Candidate) -> bool:
    """Words such as "Motor" and "Rated" name a number only with a unit beside them."""
    key, words = candidate.field.key, candidate.phrase
    if candidate.parsed.unit:
        return False
    if key in ("days_per_year", "days_per_week", "weeks_per_year", "metered"):
        return True
    if words == {"motor"}:
        return key != "motor"
    if key in ("flow", "speed") and words <= {"discharge", "vfd"}:
        return True
    return (
        bool(candidate.field.dimension) and words <= _VAGUE_WORDS and words != {"electric", "price"}
    )


def _unknown_unit_cannot_be_asked_about(candidate: _Candidate) -> bool:
    """The user is asked only where the field is named, and has several units to choose from."""
    field = candidate.field
    has_choice = field.needs_unit or len(DIMENSIONS[field.dimension]) > 1
    return bool(candidate.parsed.strange) and (
        not candidate.phrase or (candidate.is_number and not has_choice)
    )


def _energy_is_taken_for_its_price(candidate: _Candidate) -> bool:
    """A price per kWh says so, by a currency or a word. Else kWh is an amount of energy."""
    is_priced = candidate.parsed.currency or candidate.phrase & {"price", "tariff"}
    return (
        candidate.field.dimension == "tariff"
        and candidate.parsed.unit in ("kwh", "mwh")
        and not is_priced
    )


def _money_is_taken_for_energy(candidate: _Candidate) -> bool:
    return candidate.field.dimension == "energy" and bool(candidate.parsed.currency)


def _shaft_power_is_taken_for_electrical(candidate: _Candidate) -> bool:
    """A "Pump input power" in a test report is shaft power, not electrical."""
    is_input = candidate.field.attribute == "measured_kw" and candidate.phrase <= {"input", "power"}
    return is_input and "input" in candidate.phrase and "pump" in candidate.qualifiers


_OBJECTIONS: tuple[Callable[[_Candidate], bool], ...] = (
    _nameplate_is_called_measured,
    _reading_is_called_rated,
    _unit_is_of_another_quantity,
    _vague_name_has_no_unit,
    _unknown_unit_cannot_be_asked_about,
    _energy_is_taken_for_its_price,
    _money_is_taken_for_energy,
    _shaft_power_is_taken_for_electrical,
)

# Headers whose words would mean something else in another order, and what they stand for.
_FLEET_IDIOMS = (
    (re.compile(r"(pump )?ft\W*(hd|head)\W*", re.IGNORECASE), "head (ft)"),
    (
        re.compile(
            r"(number|num|no|n°|#)[\W_]*(of)?[\W_]*(pumps|units|req\W?d|required)|nb[\W_]*pumps?",
            re.IGNORECASE,
        ),
        "quantity",
    ),
    (re.compile(r"(test|reading|meter reading)[\W_]*date", re.IGNORECASE), "survey date"),
)

# As in "Inlet pressure P1".
_SENSOR_NUMBER = re.compile(r"(?<=pressure)[\s,]+p[ti]?-?\d+\b", re.IGNORECASE)


class FleetKind(Kind):
    refuses_other_quantities = True

    def match_text(self, header: str) -> Match | None:
        if folded(header) in RESULT_COLUMNS:
            return None
        if folded(header) == "usage":  # Its values tell whether it holds hours instead.
            return self.named(header)
        meant = next((plain for idiom, plain in _FLEET_IDIOMS if idiom.fullmatch(header)), header)
        return super().match_text(_SENSOR_NUMBER.sub("", meant))

    def by_phrase(self, words: frozenset[str], parsed: Wording) -> Match | None:
        # Only motors are sized in hp, whereas a bare kW may as well be a reading.
        # A pump's own price is told from a kWh's by its values.
        if parsed.currency and not parsed.unit and words == {"price"}:
            return Match(FIELDS["tariff_per_kwh"], rank=WEAK, currency=parsed.currency)
        if parsed.unit in ("hp", "cv") and words - {"pump"} <= {"power"}:
            words = frozenset({"motor"})
        found = super().by_phrase(words, parsed)
        if found and found.rank == RATED and found.field.key in DESIGN_FIGURES:
            return found._replace(field=FIELDS[DESIGN_FIGURES[found.field.key]])
        return found


FLEET = FleetKind(FIELDS, FLEET_PHRASES)
CURVE = Kind(CURVE_FIELDS, CURVE_PHRASES)
