"""What a file says about each site and pump, before it is joined with what is already stored."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from pumps.files.errors import Notices, RowProblem
from pumps.files.questions import Question

Values = dict[str, Any]
# A duty point, candidate motor or curve point, with the row that it came from.
RowValues = tuple[int, Values]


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


@dataclass(slots=True)
class SurveyDraft:
    """A pump's rows of one day. `values` are the readings that are the whole pump's."""

    day: date
    duties: list[RowValues] = field(default_factory=list)
    values: Values = field(default_factory=dict)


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
    # What the sheet suggests without saying it. It only fills blanks.
    implied: Values = field(default_factory=dict)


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
    """`columns` takes (part, attribute) to the header, for each field that the file has.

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

    def attributes(self, part: str) -> set[str]:
        return {attribute for each, attribute in self.columns if each == part}


def all_problems(draft: FleetDraft) -> list[RowProblem]:
    problems = draft.problems + [problem for pump in draft.pumps for problem in pump.problems]
    return sorted(problems, key=lambda problem: (problem.source, problem.row))
