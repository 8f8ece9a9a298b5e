"""Imports a fleet: works out what a file would change, and stores all of that or nothing."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from django.db import IntegrityError
from django.utils import timezone

from pumps.engine.inputs.dates import date_problem
from pumps.engine.inputs.fields import SITE, STRIKES
from pumps.engine.inputs.records import PumpRecord, SiteRecord
from pumps.engine.inputs.typical import typical_of, with_guessed_hours
from pumps.engine.inputs.validation import InvalidRecord
from pumps.files.errors import FileError, RowProblem, quoted, shorten
from pumps.files.export.skipped import skipped_rows_csv
from pumps.files.fleet.applications import ask_applications
from pumps.files.fleet.drafts import FleetDraft, PumpDraft, all_problems
from pumps.files.fleet.merging import ask_conflicts
from pumps.files.fleet.reading import (
    FleetSource,
    open_fleet,
    read_draft,
    refuse_problems,
    skipped_notices,
)
from pumps.files.fleet.records import Builder
from pumps.files.fleet.roles import drop_settled_questions
from pumps.files.fleet.surveys import (
    DatedPump,
    StoredDates,
    dated_pump,
    loses_readings,
    offer_a_survey,
)
from pumps.files.formats.carried_tariff import CarriedTariff
from pumps.files.messages import Message
from pumps.files.options import NamedFile, ReadOptions
from pumps.files.questions import Question
from pumps.models import Role, Site
from pumps.services.imports.dates import stored_dates
from pumps.services.imports.groups import PlannedGroup, plan_groups
from pumps.services.imports.matching import match_pumps, named_site_ids, stored_sites
from pumps.services.imports.memory import LastValues, recall_pumps, recall_sites
from pumps.services.imports.tariffs import add_tariffs, tariffs_to_add
from pumps.services.pump.entries import PumpEntry
from pumps.services.pump.records import (
    batches,
    cost_book,
    pump_records,
    site_record,
    typical_book,
    values_of,
)
from pumps.services.pump.storing import store_pumps
from pumps.services.results.assessments import Progress, effort_of_records
from pumps.services.results.large_changes import store_planned
from pumps.services.sites.editing import add_site, may_create_sites, save_site
from pumps.text import counted, listed

ADDED, CHANGED, UNCHANGED, REFUSED = ACTIONS = "added", "changed", "unchanged", "refused"


class PlannedPump(NamedTuple):
    """`record` is None if the pump is refused, for the reasons in `draft.problems`."""

    action: str
    draft: PumpDraft
    record: PumpRecord | None
    stored_id: int | None = None
    # Set where the import dates its readings anew, or files surveys.
    dated: DatedPump | None = None


class PlannedSite(NamedTuple):
    stored: Site | None
    record: SiteRecord
    is_changed: bool
    tariffs: Sequence[CarriedTariff] = ()


@dataclass(frozen=True, slots=True)
class ImportPlan:
    """`sites` is keyed by the file's names, and has only those that get a pump."""

    source: FleetSource
    draft: FleetDraft
    sites: dict[str, PlannedSite]
    pumps: list[PlannedPump]
    problems: list[RowProblem]
    groups: list[PlannedGroup] = field(default_factory=list)
    # The tags of its sites' stored pumps that the file lacks.
    absent: list[str] = field(default_factory=list)

    @property
    def counts(self) -> Counter[str]:
        """A row that belongs to no pump, as one with no tag does, counts as a refused pump."""
        counts = Counter(pump.action for pump in self.pumps)
        counts[REFUSED] += len({(each.source, each.row) for each in self.draft.problems})
        return counts

    @property
    def surveys_filed(self) -> int:
        return sum(not each.is_correction for p in self.pumps if p.dated for each in p.dated.past)

    @property
    def lacks_hours(self) -> bool:
        """Whether any pump needs default hours, as it has none and its service gives none."""
        records = (p.record for p in self.pumps if p.record and not typical_of(p.record))
        return any(with_guessed_hours(record, 1) is not record for record in records)

    @property
    def lacks_tariff(self) -> bool:
        return not all(site.record.has_prices for site in self.sites.values())

    @property
    def lacks_currency(self) -> bool:
        """Whether a new site's is open: the file states none, or only a sign that several share."""
        new = (self.draft.sites[name] for name, site in self.sites.items() if site.stored is None)
        return any(
            "currency" not in site.values and site.currency() in (None, "USD") for site in new
        )

    @property
    def updates_pumps(self) -> bool:
        return any(pump.stored_id for pump in self.pumps)

    @property
    def usable(self) -> int:
        return sum(pump.action != REFUSED for pump in self.pumps)

    @property
    def size(self) -> int:
        """Its work, in lone pumps. Groups count less, as one solution serves preview and save."""
        effort = effort_of_records(pump.record for pump in self.pumps if pump.record)
        return max(self.usable, effort // 10)


@dataclass(frozen=True, slots=True)
class Imported:
    """Counts are of pumps. `skipped_csv` holds the rows that were left out, if any were."""

    added: int
    changed: int
    unchanged: int
    refused: int
    new_sites: list[str]
    changed_sites: list[str]
    notices: list[str]
    site_ids: list[int] = field(default_factory=list)
    skipped_csv: bytes = b""
    surveys_filed: int = 0
    questions: list[Question] = field(default_factory=list)
    groups_changed: int = 0
    absent: list[str] = field(default_factory=list)

    @property
    def summary(self) -> str:
        skipped = f", {self.refused:,} skipped" if self.refused else ""
        sentences = [
            f"{counted(self.added, 'pump')} added, {self.changed:,} changed, "
            f"{self.unchanged:,} unchanged{skipped}."
        ]
        if self.surveys_filed:
            sentences.append(f"{counted(self.surveys_filed, 'past survey')} filed.")
        if self.groups_changed:
            sentences.append(f"{counted(self.groups_changed, 'group')} updated.")
        for title, names in (("New", self.new_sites), ("Changed", self.changed_sites)):
            if names:
                sites = listed([quoted(name) for name in names])
                sentences.append(f"{title} site{'s' * (len(names) > 1)}: {sites}.")
        return " ".join(sentences)


def import_fleet(
    data: bytes,
    name: str,
    options: ReadOptions,
    *,
    user: Any,
    progress: Progress | None = None,
    dry_run: bool = False,
    also_store: Callable[[Imported], None] = lambda imported: None,
) -> Imported:
    """Stores a fleet sheet or a MEASUR export, or raises FileError and stores nothing.

    The user must manage each stored site that the file names, and becomes the auditor of each
    new one. With `user` None, as on the command line, any site may be written.
    `also_store` is called inside the transaction, and again if that is rolled back.
    """
    source = open_fleet(NamedFile(data, name), options)
    draft = read_draft(source, options)
    if dry_run:
        return _outcome(_accepted(_plan(source, draft, options, user), options))
    # Planning alters a draft, so a second plan reads the file again.
    unplanned = [draft]
    recognised: set[int] = set()

    def plan() -> tuple[ImportPlan, Imported, LastValues]:
        fresh = unplanned.pop() if unplanned else read_draft(source, options)
        planned = _accepted(_plan(source, fresh, options, user), options)
        recognised.update(site.stored.pk for site in planned.sites.values() if site.stored)
        accepted = (pump.draft for pump in planned.pumps if pump.record)
        return planned, _outcome(planned), LastValues.of(fresh, accepted)

    def write(prepared: tuple[ImportPlan, Imported, LastValues]) -> Imported:
        planned, imported, memory = prepared
        also_store(imported)
        sites = _store(planned, user)
        memory.store(sites)
        return replace(imported, site_ids=[site.pk for site in sites.values()])

    def site_ids() -> set[int]:
        return recognised | set(named_site_ids(draft).values())

    try:
        return store_planned(plan, write, sites=site_ids, progress=progress)
    except InvalidRecord as invalid:
        # A pump that is skipped stays in the group that the file takes it out of.
        causes = (Message("impossible", problem.message) for problem in invalid.problems)
        raise FileError(*causes).about(name) from invalid
    except IntegrityError as error:
        again = "someone added one of its sites just now; import it again"
        raise FileError.of("site_just_added", again).about(name) from error


def plan_source(source: FleetSource, options: ReadOptions, *, user: Any) -> ImportPlan:
    """What importing would do. Raises FileError only for faults that are not one pump's."""
    return _plan(source, read_draft(source, options), options, user)


def _accepted(plan: ImportPlan, options: ReadOptions) -> ImportPlan:
    name, questions = plan.draft.name, plan.draft.questions
    refuse_problems(name, plan.problems, options, usable=plan.usable, questions=questions)
    return plan


def _outcome(plan: ImportPlan) -> Imported:
    counts = plan.counts
    return Imported(
        added=counts[ADDED],
        changed=counts[CHANGED],
        unchanged=counts[UNCHANGED],
        refused=counts[REFUSED],
        changed_sites=[site.record.name for site in plan.sites.values() if site.is_changed],
        new_sites=[site.record.name for site in plan.sites.values() if site.stored is None],
        notices=plan.draft.notices.messages() + skipped_notices(plan.problems),
        skipped_csv=skipped_rows_csv(plan.source, plan.draft) if plan.problems else b"",
        surveys_filed=plan.surveys_filed,
        questions=plan.draft.questions,
        groups_changed=len(plan.groups),
        absent=plan.absent,
    )


def _plan(source: FleetSource, draft: FleetDraft, options: ReadOptions, user: Any) -> ImportPlan:
    sites, barred = stored_sites(draft, options, user)
    recall_sites(draft, sites)
    books: dict[str, Any] = {"cost_book": cost_book(), "typical_book": typical_book() or None}
    before = {name: replace(site_record(site), **books) for name, site in sites.items()}
    builder = Builder(draft, options, before)
    # New sites get the books too, for the preview and so that storing need not copy each record.
    builder.sites = {name: replace(site, **books) for name, site in builder.sites.items()}
    may_create = draft.sites.keys() <= sites.keys() or may_create_sites(user)
    for pump in draft.pumps:
        if pump.site in barred:
            not_yours = f"the site {quoted(pump.site)} exists, and you are not one of its managers"
            message = Message("not_a_manager", not_yours, site=pump.site)
            pump.problems.append(RowProblem(pump.rows[0], "", message, pump.tag))
        elif pump.site not in sites and not may_create:
            new = f"there is no site {quoted(pump.site)}, and your account may not create sites"
            message = Message("may_not_create_sites", new, site=pump.site)
            pump.problems.append(RowProblem(pump.rows[0], "", message, pump.tag))
    if absent := match_pumps(draft, sites, options):
        lacks = f"The file lacks {counted(len(absent), 'stored pump')}, left as before: "
        draft.notices.add(Message("absent", lacks, listed(list(map(shorten, absent)), 20)))
    pumps = list(_planned_pumps(draft, builder, _unaudited_sites(draft, sites, user)))
    groups = _join_groups(draft, pumps, sites, options)
    ask_conflicts(draft)
    ask_applications(draft, [(pump.draft, pump.record) for pump in pumps if pump.record])
    used = {pump.draft.site for pump in pumps if pump.record}
    planned = {
        name: PlannedSite(
            sites.get(name),
            record,
            before.get(name, record) != record,
            tariffs_to_add(builder.tariffs[name], sites.get(name), draft.notices),
        )
        for name, record in builder.sites.items()
        if name in used
    }
    return ImportPlan(source, draft, planned, pumps, all_problems(draft), groups, absent)


def _join_groups(
    draft: FleetDraft, pumps: list[PlannedPump], sites: dict[str, Site], options: ReadOptions
) -> list[PlannedGroup]:
    """Puts the planned pumps in their groups, or refuses them if a group would be too large."""
    grouped = {
        index: (pump.draft, pump.record)
        for index, pump in enumerate(pumps)
        if pump.record and pump.record.group
    }
    replaced = {pump.stored_id for pump in pumps}
    records, groups = plan_groups(draft, list(grouped.values()), replaced, sites, options)
    for index, record in zip(grouped, records, strict=True):
        pump = pumps[index]
        pumps[index] = (
            pump._replace(record=record) if record else PlannedPump(REFUSED, pump.draft, None)
        )
    return groups


def _unaudited_sites(draft: FleetDraft, sites: dict[str, Site], user: Any) -> set[str]:
    """The file's names for the stored sites at which this user may not strike a measure."""
    if user is None or draft.attributes("pump").isdisjoint(STRIKES):
        return set()
    audited = Site.objects.ids_visible_to(user, Role.AUDITOR)
    return {name for name, site in sites.items() if site.pk not in audited}


def _keep_strikes(pump: PumpDraft, before: PumpRecord | None, draft: FleetDraft) -> None:
    for name in draft.attributes("pump") & STRIKES.keys():
        if pump.values.pop(name, None) not in (None, getattr(before, name, "")):
            notice = "Only a site's auditors may mark a fix “not for us”, so those stay as they are"
            draft.notices.add(Message("strikes_kept", notice), pump.rows[0])
        pump.unread |= {("pump", name)}


def _planned_pumps(
    draft: FleetDraft, builder: Builder, unaudited: set[str]
) -> Iterator[PlannedPump]:
    overwritten, same_remarks = [], set()
    for batch in batches(draft.pumps):
        stored = dict(pump_records(filter(None, (p.stored_id for p in batch)), in_groups=False))
        dates = stored_dates(stored, with_past=bool(stored) and any(p.surveys for p in batch))
        recall_pumps(batch)
        for pump in batch:
            before = stored.get(pk := pump.stored_id or 0)
            if pump.site in unaudited:
                _keep_strikes(pump, before, draft)
            planned = _planned(builder, pump, before, dates.get(pk, StoredDates()))
            if before and (after := planned.record):
                same_remarks |= {id(pump)} if before.notes == after.notes else set()
                if not pump.surveys and loses_readings(before, after):
                    overwritten.append(pump)
            yield planned
    drop_settled_questions(draft, same_remarks)
    if overwritten:
        offer_a_survey(draft, overwritten, timezone.localdate())


def _planned(
    builder: Builder, pump: PumpDraft, before: PumpRecord | None, dates: StoredDates
) -> PlannedPump:
    after = dated_pump(builder, pump, before, dates)
    days = filter(None, (after.surveyed_on, *(each.day for each in after.past)) if after else ())
    for problem in filter(None, (date_problem(day, timezone.localdate()) for day in days)):
        pump.refuse("impossible", problem, builder.draft.columns.get(("survey", "date"), ""))
    if after is None or pump.problems:
        return PlannedPump(REFUSED, pump, None)
    dated = after if after.past or after.surveyed_on != dates.surveyed_on else None
    if before is None:
        return PlannedPump(ADDED, pump, after.record, dated=dated)
    is_same = dated is None and replace(before, site=after.record.site) == after.record
    return PlannedPump(UNCHANGED if is_same else CHANGED, pump, after.record, pump.stored_id, dated)


def _store(plan: ImportPlan, user: Any) -> dict[str, Site]:
    sites = {name: _store_site(planned, user) for name, planned in plan.sites.items()}
    reason = import_reason(plan.draft.name)
    pumps = [
        _entry(sites[pump.draft.site], pump.record, pump)
        for pump in plan.pumps
        if pump.record and pump.action != UNCHANGED
    ]
    groups = [(sites[group.site], group.record) for group in plan.groups]
    store_pumps(pumps=pumps, groups=groups, user=user, reason=reason)
    return sites


def _entry(site: Site, record: PumpRecord, pump: PlannedPump) -> PumpEntry:
    """What to store. The plan has already filed the old readings, so storing must not."""
    entry = PumpEntry(
        site, record, pump.stored_id if pump.draft.is_renamed else None, corrects=True
    )
    if pump.dated is None:
        return entry
    past = [(survey.day, survey.record) for survey in pump.dated.past]
    return entry._replace(surveyed_on=pump.dated.surveyed_on, past=past)


def import_reason(file_name: str) -> str:
    """The reason that the history records, which must fit in 100 characters."""
    return f"Imported from {quoted(file_name)}"


def _store_site(planned: PlannedSite, user: Any) -> Site:
    site, record, is_changed, tariffs = planned
    if site is None:
        site = add_site(record, user=user)
    elif is_changed:
        if site.co2e_kg_per_kwh != record.co2e_kg_per_kwh:
            site.emission_region = ""
        for name, value in values_of(record, SITE).items():
            setattr(site, name, value)
        save_site(site, user=user)
    add_tariffs(tariffs, site, user)
    return site
