"""An import's plan in words, row by row, for the user to check before anything is stored."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from operator import itemgetter
from typing import NamedTuple

from pumps.engine.assess import assess
from pumps.engine.assessment.results import PumpAssessment
from pumps.engine.explain.comparison import Edit, field_edits, input_edits
from pumps.engine.inputs.fields import GROUP, ROLES, SITE, STATUSES
from pumps.engine.inputs.records import PumpRecord, SiteRecord
from pumps.engine.inputs.units import Display
from pumps.files.fleet.drafts import PumpDraft
from pumps.files.fleet.reading import FleetSource
from pumps.files.fleet.surveys import DatedPump
from pumps.files.formats.unit_names import DIMENSIONS
from pumps.services.imports.importing import CHANGED, REFUSED, UNCHANGED, ImportPlan, PlannedPump
from pumps.services.pump.records import pump_records, site_record
from pumps.services.system import jobs
from pumps.text import listed

MOST_LISTED = 100


class PumpPreview(NamedTuple):
    action: str
    rows: str
    site: str
    tag: str
    pump: PumpAssessment | None
    edits: list[Edit]
    problems: list[str]
    # Its name, its service, its place, its role and any status but the usual one.
    about: Sequence[str] = ()
    surveys: str = ""


class Ranking(NamedTuple):
    title: str
    pumps: list[PlannedPump]
    annual_kwh: float | None = None


class ColumnPreview(NamedTuple):
    name: str
    label: str
    unit: str


class SitePreview(NamedTuple):
    record: SiteRecord
    is_new: bool
    edits: list[Edit]


class GroupPreview(NamedTuple):
    site: str
    name: str
    edits: list[Edit]


def listed_pumps(plan: ImportPlan) -> list[PlannedPump]:
    """The pumps in the file's order. A row that belongs to no pump is listed as refused."""
    drafts: dict[tuple[str, int], PumpDraft] = {}
    for each in plan.draft.problems:
        drafts.setdefault((each.source, each.row), PumpDraft("", "", [each.row])).problems += [each]
    strays = [PlannedPump(REFUSED, draft, None) for draft in drafts.values()]
    return sorted([*plan.pumps, *strays], key=lambda pump: pump.draft.rows[0])


def ranked_pumps(plan: ImportPlan) -> Ranking:
    """In a second import, the pumps that it changes come first."""
    ranking = _ranking(listed_pumps(plan), plan.size)
    if not 0 < plan.counts[CHANGED] < len(ranking.pumps):
        return ranking
    pumps = sorted(
        ranking.pumps, key=lambda pump: (pump.action != CHANGED, pump.action == UNCHANGED)
    )
    return ranking._replace(title="The changes first", pumps=pumps)


def _ranking(pumps: list[PlannedPump], size: int) -> Ranking:
    """Ranks by energy, and those with no hours by power. A very large fleet is not ranked."""
    if jobs.is_large(size):
        return Ranking("In the file's order", pumps)

    def figures(record: PumpRecord | None) -> tuple[float, float]:
        if record is None:
            return -1, 0
        pump = assess(record)
        is_ranked = record.status != "retired" and record.is_electric
        return pump.annual_kwh or 0, (pump.peak_input_kw or 0) if is_ranked else -1

    ranked = sorted(((figures(p.record), p) for p in pumps), key=itemgetter(0), reverse=True)
    total = sum(max(kwh, 0) for (kwh, _), _ in ranked)
    title = "Ranked by energy" if total else "Ranked by power, as no hours are known"
    return Ranking(title, [pump for _, pump in ranked], total)


def preview_pumps(pumps: Sequence[PlannedPump], display: Display) -> list[PumpPreview]:
    changed = (each.stored_id or 0 for each in pumps if each.action == CHANGED)
    stored = dict(pump_records(changed, in_groups=False))
    return [
        PumpPreview(
            action=action,
            rows=listed(draft.rows, 3),
            site=record.site.name if record else draft.site,
            tag=record.tag if record else draft.tag,
            pump=assess(record) if record else None,
            edits=_changes(stored.get(stored_id or 0), record, display),
            problems=[problem._replace(tag="").described.plain for problem in draft.problems],
            about=_about(record) if record else [draft.site],
            surveys=_surveys(dated) if dated else "",
        )
        for action, draft, record, stored_id, dated in pumps
    ]


def _about(record: PumpRecord) -> list[str]:
    status = "" if record.status in ("in_service", record.role) else STATUSES[record.status]
    service = (
        "" if record.service.title.casefold() == record.name.casefold() else record.service.title
    )
    parts = record.name, service, record.site.name, record.group, ROLES.get(record.role, ""), status
    return list(dict.fromkeys(filter(None, parts)))


def _surveys(pump: DatedPump) -> str:
    sentences = [
        f"Readings of {pump.surveyed_on}." if pump.surveyed_on else "Readings with no date."
    ]
    for is_correction, fate in ((False, "kept"), (True, "corrected")):
        if days := sorted(each.day for each in pump.past if each.is_correction == is_correction):
            sentences.append(f"Those of {listed(days, 3)} are {fate}.")
    return " ".join(sentences)


def preview_columns(source: FleetSource) -> list[ColumnPreview]:
    return [
        ColumnPreview(
            column.name,
            "Hours" if column.key == "hours" and column.unit else column.field.label,
            DIMENSIONS[column.field.dimension][column.unit].label if column.unit else "",
        )
        for column in source.columns
        if column.field
        and column.field.part != "export"
        and column.samples
        and (column.is_needed or not column.lacks_unit)
    ]


def _changes(before: PumpRecord | None, after: PumpRecord | None, display: Display) -> list[Edit]:
    if before is None or after is None:
        return []
    return list(input_edits(asdict(before), asdict(replace(after, in_group=None)), display))


def preview_groups(plan: ImportPlan, display: Display) -> list[GroupPreview]:
    previews = []
    for site, before, after in plan.groups[:MOST_LISTED]:
        edits = list(field_edits(asdict(before), asdict(after), GROUP, "", display))
        if before.duty_points != after.duty_points:
            was, now = (str(len(each.duty_points) or "none") for each in (before, after))
            edits.append(Edit("Duties", was, f"{now}, edited" if was == now else now))
        previews.append(GroupPreview(site=site, name=after.name, edits=edits))
    return previews


def preview_sites(plan: ImportPlan, display: Display) -> list[SitePreview]:
    """The sites that are new or whose settings change."""
    previews = []
    for stored, record, *_ in plan.sites.values():
        if stored is None:
            previews.append(SitePreview(record, True, []))
        elif edits := list(
            field_edits(asdict(site_record(stored)), asdict(record), SITE, "", display)
        ):
            previews.append(SitePreview(record, False, edits))
    return previews
