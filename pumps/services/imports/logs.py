"""Logs to duty profiles, and profiles to stored pumps' duty points. Loads numpy."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from pumps.engine.assess import assess
from pumps.engine.assessment.results import PumpAssessment
from pumps.engine.inputs.groups import MOST_GROUP_PUMPS, joined
from pumps.engine.inputs.records import GroupRecord, PumpGroup, PumpRecord
from pumps.engine.inputs.surveys import FROM_LOGS
from pumps.engine.inputs.validation import InvalidRecord, pump_problems
from pumps.engine.tracking.logged_duties import keeps_duties, with_profile
from pumps.engine.tracking.profile import Profile, TooFewReadings, build_profile, known_hours
from pumps.engine.tracking.station_log import station_log
from pumps.files.errors import FileError, quoted
from pumps.files.formats.unit_names import US_UNITS
from pumps.files.headers.mapping import Column
from pumps.files.logs.columns import open_log
from pumps.files.logs.mains import MainLog
from pumps.files.logs.pump_names import pump_key
from pumps.files.logs.reading import PumpLog, read_log
from pumps.files.messages import as_message
from pumps.files.options import LogOptions, NamedFile
from pumps.files.questions import Question
from pumps.models import Pump, Site
from pumps.services.imports.importing import import_reason
from pumps.services.pump.entries import PumpEntry
from pumps.services.pump.filing import surveyed_record
from pumps.services.pump.records import pump_records
from pumps.services.pump.storing import store_pumps
from pumps.services.results.assessments import lock_sites
from pumps.services.results.large_changes import version_of
from pumps.text import listed

_LONGEST_NAME = 200


@dataclass(frozen=True, slots=True)
class Logs:
    """A log as it was read. `units` is the system that its headers are in, "us" or "si".

    `questions` do not stop it, such as those about columns that were left out. With
    `joins_pumps`, the logged pumps that are in no group become one.
    """

    name: str
    pumps: list[PumpLog]
    options: LogOptions
    notices: list[str]
    units: str
    columns: list[Column] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    main: MainLog | None = None
    joins_pumps: bool = False

    def profile(
        self, log: PumpLog, phases: int | None = None, pump: PumpRecord | None = None
    ) -> Profile | None:
        """Builds a pump's profile. None, with a notice, if one of several has too few readings."""
        try:
            return build_profile(
                log.seconds,
                log.readings,
                max_gap_minutes=self.options.max_gap_minutes,
                gaps=self.options.gaps,
                clock_changes=log.clock_changes,
                season_hours=self.options.season_hours,
                phases=phases or self.options.phases,
                pump=pump,
            )
        except TooFewReadings as error:
            if len(self.pumps) == 1:
                raise FileError.of("too_few_readings", f"{self.name}: {error}") from None
            self.notices.append(f"{quoted(log.pump)} is left out: {error}.")
            return None


@dataclass(frozen=True, slots=True, kw_only=True)
class LogPlan:
    """What a log comes to at a site. It is small enough to store, so that saving reads no file.

    It holds while the site's `version` does. `profiles` are by tag; or, with `main`, the one is
    that group's. `held_out_pct` has each group of which all pumps are logged, and `new_group`
    names one that the pumps become.
    """

    name: str
    version: str
    profiles: dict[str, Profile]
    held_out_pct: dict[str, float] = field(default_factory=dict)
    new_group: str = ""
    main: str = ""


@dataclass(frozen=True)
class LoggedPump:
    pump: Pump
    profile: Profile
    old: PumpRecord
    new: PumpRecord
    # Its group, where the log has all of that group's pumps and so changes it.
    logged_group: GroupRecord | None = None
    # The log as a past survey, where the pump has later readings, which then stay.
    past: tuple[date, PumpRecord] | None = None

    @cached_property
    def before(self) -> PumpAssessment:
        return assess(self.old)

    @cached_property
    def after(self) -> PumpAssessment:
        """By the log's readings, also where they only become a past survey."""
        return assess(self.past[1] if self.past else self.new)

    @property
    def hours(self) -> float | None:
        return known_hours(self.past[1] if self.past else self.new)

    @property
    def keeps_duties(self) -> bool:
        return keeps_duties(self.old, self.profile)

    @property
    def replaces_duties(self) -> bool:
        """False too where the same log is saved again."""
        old, new = self.old.duty_points, self.new.duty_points
        return bool(old) and old != new and not self.keeps_duties

    def filing_date(self, present_on: date | None = None) -> date | None:
        """The day under which the duty points that the log replaces become a past survey.

        That is the pump's survey date, or else `present_on`, or else the day before the log.
        """
        if not self.replaces_duties:
            return None
        return self.pump.surveyed_on or present_on or self.profile.start.date() - timedelta(days=1)

    @property
    def surveyed_on(self) -> date:
        """The log's first day; or that of readings taken while it ran, to keep the dates' order."""
        day, then = self.profile.start.date(), self.pump.surveyed_on
        return max(day, then) if self.replaces_duties and then else day

    def entry(self, site: Site, present_on: date | None) -> PumpEntry:
        entry = PumpEntry(site, self.new, past=[self.past] if self.past else ())
        if filed_on := self.filing_date(present_on):
            past = [(filed_on, self.old)]
            return entry._replace(surveyed_on=self.surveyed_on, past=past)
        is_first = self.new.duty_points and not self.old.duty_points
        return entry._replace(surveyed_on=self.surveyed_on) if is_first else entry


def read_logs(file: NamedFile, options: LogOptions) -> Logs:
    source = open_log(file, options)
    pumps, main = read_log(source, options)
    units = "us" if any(column.unit in US_UNITS for column in source.readings) else "si"
    return Logs(
        name=file.name,
        pumps=pumps,
        options=options,
        notices=source.notices.messages(),
        units=units,
        columns=source.columns,
        questions=source.notices.questions,
        main=main,
    )


def likely_tag(name: str, tags: Sequence[str]) -> str:
    """The one tag that a log's name for a pump is, or ends in.

    >>> likely_tag("Boiler P1A", ["P-1", "P-1A"]), likely_tag("CHWP1", ["P-1"])
    ('P-1A', '')
    """
    if name in tags:
        return name
    words = name.split()
    for start in range(len(words)):
        key = pump_key("".join(words[start:]))
        if len(same := [tag for tag in tags if pump_key(tag) == key]) == 1:
            return same[0]
    return ""


def likely_site(names: Collection[str], sites: QuerySet[Site]) -> Site | None:
    """The only site, or else the one that has more of the log's pumps than any other."""
    if len(few := list(sites[:2])) == 1:
        return few[0]
    keys = {pump_key(name) for name in names if name}
    tags = Pump.objects.filter(site__in=sites).values_list("site", "tag")
    best = Counter(site_id for site_id, tag in tags if pump_key(tag) in keys).most_common(2)
    is_clear = len(best) == 1 or (best and best[0][1] > best[1][1])
    return sites.get(pk=best[0][0]) if is_clear else None


def could_be_a_group(pumps: Sequence[PumpRecord]) -> bool:
    is_free = all(not pump.group and pump.status != "retired" for pump in pumps)
    return is_free and 2 <= len(pumps) <= MOST_GROUP_PUMPS


def site_version(site: Site) -> str:
    return str(version_of([site.pk]))


def check_is_current(plan: LogPlan, site: Site) -> None:
    """Locks the site. Raises FileError if it has been edited since the plan was made."""
    lock_sites([site.pk])
    if plan.version != site_version(site):
        raise FileError.of("changed", f"{site} has just been changed. Check the log again")


def plan_pumps(logs: Logs, site: Site) -> LogPlan:
    """The profile of each pump of the site that the log names."""
    version = site_version(site)
    ids: Mapping[str, int] = dict(site.pumps.values_list("tag", "pk"))
    tags = [likely_tag(log.pump, list(ids)) for log in logs.pumps]
    stored = dict(pump_records({ids[tag] for tag in tags if tag}))
    records: list[PumpRecord] = []
    profiles: dict[str, Profile] = {}
    for log, tag in zip(logs.pumps, tags, strict=True):
        if not tag:
            logs.notices.append(f"{quoted(log.pump)} is left out: {site} has no such pump.")
            continue
        if tag in profiles:
            raise FileError.of(
                "same_pump", f"{logs.name}: two of its pumps would both be {quoted(tag)}"
            )
        record = stored[ids[tag]]
        if profile := logs.profile(log, record.motor.phases if record.motor else None, record):
            records.append(record)
            profiles[tag] = profile
    if not profiles:
        raise FileError(*logs.notices, f"{logs.name}: it has readings for no pump of {site}")
    is_joined = logs.joins_pumps and could_be_a_group(records)
    new_group = listed(sorted(profiles))[:_LONGEST_NAME] if is_joined else ""
    held_out_pct = _as_stations(_joined_as(new_group, records), profiles, logs)
    return LogPlan(
        name=logs.name,
        version=version,
        profiles={tag: replace(profile, rows=None) for tag, profile in profiles.items()},
        held_out_pct=held_out_pct,
        new_group=new_group,
    )


def _joined_as(name: str, records: list[PumpRecord]) -> list[PumpRecord]:
    return joined([replace(record, group=name) for record in records], {}) if name else records


def logged_pumps(plan: LogPlan, site: Site) -> list[LoggedPump]:
    """What the plan makes of each of its pumps."""
    pumps = {pump.tag: pump for pump in site.pumps.filter(tag__in=plan.profiles)}
    old = {each.tag: each for _, each in pump_records(pumps[tag].pk for tag in plan.profiles)}
    records = _joined_as(plan.new_group, list(old.values()))
    logged = {each.tag: _valid(with_profile(each, plan.profiles[each.tag])) for each in records}
    past = {tag: _as_past(pumps[tag], old[tag], logged[tag], plan.profiles[tag]) for tag in old}
    outdated = {each.group for each in records if past[each.tag]}
    groups = {
        each.group: _logged_group(each.in_group.record, plan, plan.profiles[each.tag])
        for each in records
        if each.in_group and each.group in plan.held_out_pct.keys() - outdated
    }
    new = {each.tag: each if past[each.tag] else logged[each.tag] for each in records}
    return [
        LoggedPump(
            pump=pumps[tag],
            profile=profile,
            old=old[tag],
            new=_among(new[tag], new, groups),
            logged_group=groups.get(new[tag].group),
            past=past[tag],
        )
        for tag, profile in plan.profiles.items()
    ]


def _as_past(
    pump: Pump, old: PumpRecord, logged: PumpRecord, profile: Profile
) -> tuple[date, PumpRecord] | None:
    """The log as a past survey, if it would otherwise replace readings that were taken after it."""
    is_older = pump.surveyed_on is not None and pump.surveyed_on > profile.end.date()
    if not (is_older and old.duty_points) or keeps_duties(old, profile):
        return None
    # A survey of the same day would be overwritten, which only a log's may be.
    taken = {
        survey.surveyed_on
        for survey in pump.surveys.all()
        if surveyed_record(survey, old).figures_from not in FROM_LOGS
    }
    day = profile.start.date()
    while day in taken:
        day -= timedelta(days=1)
    return day, logged


def _logged_group(group: GroupRecord, plan: LogPlan, profile: Profile) -> GroupRecord:
    # A short log cannot stand in for the year that the group's total flows make up.
    if group.duty_points and not profile.tells_hours:
        return group
    return replace(group, held_out_pct=plan.held_out_pct[group.name], duty_points=())


def _as_stations(
    records: Sequence[PumpRecord], profiles: dict[str, Profile], logs: Logs
) -> dict[str, float]:
    """Gives shared duties to each fully logged group's pumps, and returns its `held_out_pct`."""
    logged = {}
    groups = {each.group: each.in_group for each in records if each.in_group}
    is_one_main = len(groups) == 1 and all(each.in_group for each in records)
    main = logs.main if is_one_main else None
    for name, group in groups.items():
        if station := station_log(group, profiles, main and (main.seconds, main.readings)):
            profiles |= station.profiles
            logged[name] = station.held_out_pct
            logs.notices.extend(station.remarks)
    if main and logged:
        _say_main_is_read(logs, main)
    return logged


def _say_main_is_read(logs: Logs, main: MainLog) -> None:
    names = [column.name for column in main.columns]
    logs.notices[:] = [
        *(each for each in logs.notices if as_message(each).parts.get("column") not in names),
        f"The main's readings are in {listed([quoted(name) for name in names])}. Its pressures "
        "stand for each running pump's, and their curves share out its flow.",
    ]


def _among(
    pump: PumpRecord, after: Mapping[str, PumpRecord], groups: Mapping[str, GroupRecord]
) -> PumpRecord:
    """The pump joined to its group, with the log's changes to the group and its members."""
    if (group := pump.in_group) is None:
        return pump
    members = tuple(replace(after.get(each.tag, each), in_group=None) for each in group.pumps)
    return replace(pump, in_group=PumpGroup(groups.get(pump.group, group.record), members))


def _valid(record: PumpRecord) -> PumpRecord:
    if problems := list(pump_problems(record)):
        raise FileError(*(f"{record.tag}, {problem}" for problem in problems))
    return record


def save_logs(plan: LogPlan, site: Site, *, present_on: date | None, user: Any) -> list[Pump]:
    """Stores the log's duty points, and files those that they replace as a past survey.

    The caller has checked the user's rights.
    """
    with transaction.atomic():
        check_is_current(plan, site)
        logged = logged_pumps(plan, site)
        records = [each.entry(site, present_on) for each in logged]
        groups = {each.new.group: each.logged_group for each in logged}
        try:
            store_pumps(
                pumps=records,
                groups=[(site, each) for each in groups.values() if each],
                user=user,
                reason=import_reason(plan.name),
            )
        except InvalidRecord as invalid:
            causes = (f"The log cannot be saved: {each.message}" for each in invalid.problems)
            raise FileError(*causes) from invalid
    return [each.pump for each in logged]
