"""What a file says about each site and pump, before it is joined with what is already stored."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

from pumps.engine.inputs.fields import PUMP, names_with_lifetime
from pumps.engine.inputs.specs import Lifetime
from pumps.files.errors import Notices, RowProblem
from pumps.files.formats.unit_names import CURRENCY_SIGNS
from pumps.files.messages import Message
from pumps.files.questions import Question

PUMP_READINGS = names_with_lifetime(PUMP, Lifetime.ONE_SURVEY)

# Pairs of fields that give one figure in two ways, by the part that has them.
ALTERNATIVES = {
    "duty": ("head_m", "pressure_rise_kpa"),
    "pump": ("specific_gravity", "density_kg_m3"),
}
Values = dict[str, Any]
# A duty point, candidate motor or curve point, with the row that it came from.
RowValues = tuple[int, Values]
# What files have said of a pump or a site, by place ("motor", "duty 1") and field. It is JSON.
Memory = dict[str, Values]


class Conflict(NamedTuple):
    """A value that was entered here and has changed in the file. `key` names it in an option."""

    key: str
    owner: str
    row: int
    what: str
    stored: str
    theirs: str


@dataclass(slots=True)
class SiteDraft:
    """What the file says about a site.

    `signs` are its currency signs, each with a row that has it.
    """

    name: str
    values: Values = field(default_factory=dict)
    signs: dict[str, int] = field(default_factory=dict)
    units: Counter[tuple[str, str]] = field(default_factory=Counter)
    row: int = 0
    memory: Memory = field(default_factory=dict)
    # The cells in which an export carries them, each with its row.
    tariffs: dict[str, int] = field(default_factory=dict)

    def currency(self, default: str | None = None) -> str | None:
        """As the file states it. The default also chooses among those that share a sign."""
        possible = min((CURRENCY_SIGNS[sign] for sign in self.signs), key=len, default=(default,))
        return self.values.get("currency") or (default if default in possible else possible[0])


@dataclass(slots=True)
class SurveyDraft:
    """A pump's rows of one day. `values` are the readings that are the whole pump's."""

    day: date
    duties: list[RowValues] = field(default_factory=list)
    values: Values = field(default_factory=dict)


class Untold(NamedTuple):
    """Why a pump's service is not known: its `word` is unknown, or has several `meanings`.

    Both are empty if no cell speaks of its service.
    """

    word: str = ""
    meanings: tuple[str, ...] = ()


@dataclass(slots=True)
class PumpDraft:
    """What the file says about a pump. `curve_source` names a curve's own file or sheet, if any."""

    site: str
    tag: str
    rows: list[int] = field(default_factory=list)
    values: Values = field(default_factory=dict)
    motor: Values = field(default_factory=dict)
    duties: list[RowValues] = field(default_factory=list)
    candidates: list[RowValues] = field(default_factory=list)
    curve: list[RowValues] = field(default_factory=list)
    curve_source: str = ""
    problems: list[RowProblem] = field(default_factory=list)
    # The file's tag, where that stands for several pumps.
    listed_as: str = ""
    surveys: dict[date, SurveyDraft] = field(default_factory=dict)
    # The rows of candidate pumps, each with perhaps a name, a price and a point of the curve.
    offers: list[tuple[int, Values, Values]] = field(default_factory=list)
    # The parts and attributes whose cells were not understood. Their stored values stay.
    unread: frozenset[tuple[str, str]] = frozenset()
    # What the sheet suggests without saying it. It never replaces what was entered.
    implied: Values = field(default_factory=dict)
    untold: Untold | None = None
    # The service that the user gave for pumps like it.
    answered_application: str = ""
    # The name of its row of several pumps, if that leaves their roles open.
    open_set: str = ""
    # Its row's hours and energy are those of the pumps that run.
    shares_its_row: bool = False
    stored_id: int | None = None
    # The stored pump is to take this tag.
    is_renamed: bool = False
    memory: Memory = field(default_factory=dict)

    @property
    def readings(self) -> Values:
        """Those that are the whole pump's, such as its metered energy."""
        return {name: self.values[name] for name in PUMP_READINGS if name in self.values}

    def refuse(self, code: str, text: str, column: str = "", row: int | None = None) -> None:
        """Adds a problem, by default at the pump's first row."""
        self.problems.append(RowProblem(row or self.rows[0], column, Message(code, text), self.tag))


@dataclass(slots=True)
class GroupDraft:
    """What the file says about a group. `site` is None if it names none.

    `columns` is as in FleetDraft, but for the group's own `source`.
    """

    site: str | None
    name: str
    row: int
    source: str
    columns: dict[tuple[str, str], str]
    values: Values = field(default_factory=dict)
    duties: list[RowValues] = field(default_factory=list)


@dataclass(slots=True)
class FleetDraft:
    """All that a file says.

    `columns` takes (part, attribute) to the header, for each field that the file has.
    `problems` are those of rows that belong to no pump.
    """

    name: str
    columns: dict[tuple[str, str], str]
    notices: Notices
    default_site: str
    sites: dict[str, SiteDraft] = field(default_factory=dict)
    pumps: list[PumpDraft] = field(default_factory=list)
    problems: list[RowProblem] = field(default_factory=list)
    is_export: bool = False
    # Whether any row has no site of its own.
    uses_default_site: bool = False
    questions: list[Question] = field(default_factory=list)
    groups: list[GroupDraft] = field(default_factory=list)
    # What the file's name, title or headers suggest that its pumps serve.
    hinted_application: str = ""
    # In an export: digests of its pumps, sites and groups, as they were when it was made.
    revisions: set[str] = field(default_factory=set)
    conflicts: list[Conflict] = field(default_factory=list)

    def called(self, site: str, name: str) -> str:
        """How questions and options name a pump or a group."""
        return f"{site}: {name}" if len(self.sites) > 1 else name

    def attributes(self, part: str) -> set[str]:
        return {attribute for each, attribute in self.columns if each == part}


def all_problems(draft: FleetDraft) -> list[RowProblem]:
    problems = draft.problems + [problem for pump in draft.pumps for problem in pump.problems]
    return sorted(problems, key=lambda problem: (problem.source, problem.row))
