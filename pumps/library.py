"""Pumpaudit for a Python program, with no database and no Django. docs/python.md explains it."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from pumps.engine.assess import assess as assess_valid
from pumps.engine.assessment.results import PumpAssessment
from pumps.engine.fleet import MixedCurrencies, rank, totals
from pumps.engine.inputs.groups import group_problems, joined, size_problem
from pumps.engine.inputs.records import (
    CurvePoint,
    DutyRecord,
    GroupDuty,
    GroupRecord,
    MotorRecord,
    PumpRecord,
    SiteRecord,
)
from pumps.engine.inputs.validation import InvalidRecord, Problem, pump_problems, site_problems
from pumps.files.errors import FileError as Refusal
from pumps.files.fleet.reading import Fleet, read_fleet
from pumps.files.formats.limits import MOST_FILE_BYTES
from pumps.files.options import NamedFile, ReadOptions
from pumps.reports.audit import Report, render_audit
from pumps.reports.logo import BadLogo, clean_logo
from pumps.reports.options import ReportOptions

__all__ = [
    "BadLogo",
    "CurvePoint",
    "DutyRecord",
    "GroupDuty",
    "GroupRecord",
    "InvalidRecord",
    "MixedCurrencies",
    "MotorRecord",
    "PumpAssessment",
    "PumpRecord",
    "Refusal",
    "SiteRecord",
    "assess",
    "join_group",
    "rank",
    "read_file",
    "render_pdf",
    "totals",
]


def _opened(path: str | Path) -> NamedFile:
    with Path(path).open("rb") as file:
        # One byte past the limit is enough for the reader to refuse it.
        return NamedFile(data=file.read(MOST_FILE_BYTES + 1), name=Path(path).name)


def read_file(
    path: str | Path,
    *,
    curves: str | Path | None = None,
    groups: str | Path | None = None,
    **options: Any,
) -> Fleet:
    """Reads a sheet, a MEASUR export or an EPANET model. Raises Refusal.

    `options` are those of ReadOptions. Each pump comes joined with its group.
    """
    curves_file, groups_file = (
        None if each is None else _opened(each) for each in (curves, groups)
    )
    return read_fleet(
        *_opened(path), ReadOptions(curves=curves_file, groups=groups_file, **options)
    )


def join_group(group: GroupRecord, pumps: Iterable[PumpRecord]) -> list[PumpRecord]:
    """The pumps of one site as a group on one main, to be assessed. Raises InvalidRecord."""
    members = [replace(pump, group=group.name) for pump in pumps]
    problems = [*group_problems(group), *filter(None, [size_problem(group.name, len(members))])]
    problems += [problem for pump in members for problem in pump_problems(pump)]
    if len({pump.tag for pump in members}) < len(members):
        problems.append(Problem("pump", "tag", "two pumps have one tag", code="duplicate"))
    if problems:
        raise InvalidRecord(problems)
    return joined(members, {(pump.site.name, group.name): group for pump in members})


def assess(pump: PumpRecord) -> PumpAssessment:
    """Raises InvalidRecord for a value that no pump or site can have."""
    if problems := [*site_problems(pump.site), *pump_problems(pump)]:
        raise InvalidRecord(problems)
    return assess_valid(pump)


def render_pdf(
    pumps: Iterable[PumpAssessment], *, by: str = "kwh", logo: bytes = b"", **options: Any
) -> Report:
    """A draft audit. `options` are those of ReportOptions. Raises BadLogo or MixedCurrencies."""
    chosen = ReportOptions(ranked_by=by, logo=logo and clean_logo(logo), **options)
    return render_audit(rank(pumps, by), chosen)
