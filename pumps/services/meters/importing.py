"""Stores a file of bills, register readings or intervals, all or nothing."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from typing import Any

import numpy as np
from django.db import transaction
from django.db.models import QuerySet

from pumps.engine.inputs.records import SiteRecord
from pumps.engine.inputs.validation import InvalidRecord
from pumps.engine.tracking.merging import Merged, usage, ways_to_join
from pumps.engine.tracking.months import Month, months
from pumps.engine.tracking.readings import Channel, Kind, MeterReadings, Periods, from_seconds
from pumps.files.errors import FileError, quoted
from pumps.files.messages import hint
from pumps.files.meters.context import open_question
from pumps.files.meters.doubts import Totals
from pumps.files.meters.reading import read_meters
from pumps.files.meters.records import MeterFile, MeterOptions
from pumps.files.options import NamedFile
from pumps.files.questions import Question, answers
from pumps.models import Role, Site
from pumps.models.meters import Meter
from pumps.services.meters.channels import channels_of
from pumps.services.meters.editing import add_readings, merged_with_stored
from pumps.services.meters.matching import Directory, plain_name
from pumps.services.meters.places import Spot, place_of, whole_site
from pumps.services.results.assessments import Progress, lock_sites
from pumps.services.sites.editing import add_site
from pumps.text import counted, listed

UNNAMED = "Main meter"
_LONGEST_NAME = 200
_FOR_STORED_BILLS = {
    "add": "It adds to the bill",
    "replace": "It replaces the bill",
    "keep": "The bill includes it already",
}


@dataclass(kw_only=True)
class Part:
    """One kind of reading, and the meter that takes it, which may not be stored yet."""

    meter: Meter
    channel: Channel
    merged: Merged | None = None
    # Once it is tried: the meter's months that the file touches, as they would then be.
    months: list[Month] = field(default_factory=list)

    @property
    def span(self) -> tuple[date, date]:
        """Its first day and its last."""
        periods = self.channel.periods.followed_by(self.channel.extras)
        registers = self.channel.registers
        moments = np.concatenate([periods.start, periods.end, registers.at])
        last = from_seconds(moments.max()) - timedelta(seconds=bool(len(periods)))
        return from_seconds(moments.min()).date(), last.date()

    @property
    def total(self) -> float:
        return usage(self.channel).total


@dataclass(kw_only=True)
class Target:
    """A meter of the file. Without a `spot` it is left out. Its site may not be stored yet.

    `meter_name` is that of a stored meter which the user has chosen for it.
    """

    read: MeterReadings
    spot: Spot | None
    is_found: bool
    meter_name: str = ""
    parts: list[Part] = field(default_factory=list)

    @property
    def key(self) -> str:
        about = f"{self.read.site}\n{self.read.name}".encode(errors="replace")
        return f"place_{hashlib.sha256(about).hexdigest()[:12]}"

    @property
    def title(self) -> str:
        names = [self.read.site, "" if self.read.name == UNNAMED else self.read.name]
        return ": ".join(dict.fromkeys(filter(None, names))) or UNNAMED


@dataclass(frozen=True, kw_only=True)
class ReadingsPlan:
    file: MeterFile
    targets: list[Target]
    notices: list[str]

    @property
    def parts(self) -> list[Part]:
        return [part for target in self.targets for part in target.parts]

    @property
    def stored_zone(self) -> str:
        """The time zone of its stored meters, if they have just one."""
        zones = {part.meter.time_zone for part in self.parts if part.meter.pk} - {""}
        return zones.pop() if len(zones) == 1 else ""

    def count(self, outcome: str) -> int:
        """Counts the readings whose outcome is "added", "corrected" or "unchanged"."""
        return sum(getattr(part.merged, outcome) for part in self.parts if part.merged)

    @property
    def summary(self) -> str:
        return (
            f"{counted(self.count('added'), 'reading')} added, {self.count('corrected'):,} "
            f"corrected and {self.count('unchanged'):,} unchanged, "
            f"on {counted(len(self.parts), 'meter')}."
        )


def sites_to_fill(user: Any) -> QuerySet[Site]:
    """The sites where the user may store readings. With no user, as in a command, all sites."""
    return Site.objects.all() if user is None else Site.objects.visible_to(user, Role.MANAGER)


def read_file(file: NamedFile, options: MeterOptions) -> MeterFile:
    return read_meters(file, replace(options, meter=options.meter or UNNAMED))


def find_targets(
    read: MeterFile, file: NamedFile, directory: Directory, site: Site | None
) -> list[Target]:
    """A meter that no name places is for the whole of `site`, unless others are placed by name."""
    targets = []
    for each in read.meters:
        name = file.stem if each.name == UNNAMED else each.name
        spot = directory.find(each, name, site)
        targets.append(Target(read=each, spot=spot, is_found=spot is not None))
    if site and not any(target.spot and target.spot.place.depth for target in targets):
        for target in targets:
            if not (target.spot or target.read.pump):
                target.spot = whole_site(site)
    return targets


def _meter_for(target: Target, kind: str, spot: Spot, stored: Sequence[Meter]) -> Meter:
    """Readings with no name join the one meter of their place, so that none is counted twice."""
    read, alike = target.read, [each for each in stored if each.kind == kind]
    is_unnamed = read.name == UNNAMED and not target.meter_name
    name = target.meter_name or read.name
    if is_unnamed:
        name = read.pump or read.site or (spot.label if spot.place.depth else UNNAMED)
    name = name[:_LONGEST_NAME]
    for spelling in (str, str.casefold, plain_name):
        if named := [x for x in alike if spelling(name) and spelling(x.name) == spelling(name)]:
            return named[0]
    here = [each for each in alike if place_of(each) == spot.place and each.is_in_use]
    # A station that is not known by its name is a meter of its own, wherever it is put.
    if is_unnamed and here and (target.is_found or not read.site):
        if len(here) > 1:
            raise FileError(
                f"The file names no meter, and {spot.full_label} has several: "
                f"{listed([quoted(each) for each in here])}. Say which one it is for."
            )
        return here[0]
    return Meter(site=spot.site, name=name, kind=kind, **spot.place._asdict())


def _overlaps(meter: Meter, stored: Sequence[Meter]) -> list[Meter]:
    alike = (each for each in stored if each.kind == meter.kind and each.is_counted)
    return [each for each in alike if place_of(each) == place_of(meter) and each.is_in_use]


def _without_costs(channel: Channel) -> Channel:
    blank = np.full(len(channel.periods), np.nan)
    return replace(channel, periods=replace(channel.periods, cost=blank))


def plan_readings(read: MeterFile, targets: list[Target], directory: Directory) -> ReadingsPlan:
    """Pairs each placed target's readings with a stored or a new meter. Raises FileError."""
    notices = []
    taken: dict[tuple[str, str, str], Target] = {}
    for target in targets:
        target.parts, spot, title = [], target.spot, quoted(target.title)
        for kind, channel in target.read.channels.items() if spot else ():
            assert spot is not None
            if kind == Kind.EXPORT:
                notices.append(f"{title}: electricity that is sent out is not stored.")
                continue
            currency = target.read.currency
            if currency.isalpha() and len(currency) == 3 and currency != spot.site.currency:
                notices.append(
                    f"{title}: its costs are in {currency} and the site's in "
                    f"{spot.site.currency}, so they are left out."
                )
                channel = _without_costs(channel)
            stored = directory.meters[spot.site.pk]
            meter = _meter_for(target, str(kind), spot, stored)
            identity = (spot.site.name, meter.name.casefold(), kind)
            if taken.setdefault(identity, target) is not target:
                raise FileError(
                    f"{quoted(taken[identity].title)} and {title} would be the same meter at "
                    f"{spot.site}. Give them different places or names."
                )
            if meter.pk is None:
                meter.time_zone = read.options.time_zone or ""
                if others := _overlaps(meter, stored):
                    notices.append(
                        f"{title} is a new meter, and is added to {listed([*map(quoted, others)])}"
                        " in totals. If they are one meter, give them one name."
                    )
            elif place_of(meter) != spot.place:
                notices.append(f"{title} is stored already, and keeps the place that it has.")
            target.parts.append(Part(meter=meter, channel=channel))
    plan = ReadingsPlan(file=read, targets=targets, notices=[*read.notices, *notices])
    _join_stored_bills(plan.parts, read.options.stored)
    return plan


def _join_stored_bills(parts: Sequence[Part], answer: str | None) -> None:
    """A credit, a fee or one party's invoice never replaces a stored bill unasked."""
    outcomes: dict[str, list[Periods]] = {value: [] for value in _FOR_STORED_BILLS}
    for part in parts:
        if part.meter.pk and len(part.channel.extras):
            stored = channels_of([part.meter.pk], intervals=False)[part.meter.pk]
            for value, (channel, bills) in ways_to_join(stored.periods, part.channel).items():
                outcomes[value].append(bills)
                if value == answer:
                    part.channel = channel
    if answer or not outcomes["keep"]:
        return
    kind = Kind(next(part.meter.kind for part in parts if len(part.channel.extras)))
    labels = {}
    for value, label in _FOR_STORED_BILLS.items():
        bills = Periods.of().followed_by(*outcomes[value])
        totals = Totals(bills.total, float(np.nansum(bills.cost)))
        labels[value] = f"{label}: {totals.text(kind, with_cost=True)}"
    question = Question(
        code="stored",
        text="The file has a credit, a fee or another invoice for a stored bill. What does it do?",
        answers=answers("--stored", labels),
        is_blocking=True,
    )
    problem = "The file has a credit, a fee or another invoice for a stored bill; say what it does"
    raise FileError(open_question(question, problem))


def try_plan(plan: ReadingsPlan) -> None:
    """Finds what each part would change, and stores nothing."""
    for part in plan.parts:
        merged = merged_with_stored(part.meter, part.channel)
        first, last = part.span
        part.months = [m for m in months(merged.channel) if first.replace(day=1) <= m.month <= last]
        part.merged = merged._replace(channel=Channel())


def _add_new_sites(targets: Sequence[Target], user: Any) -> None:
    added: dict[str, Site] = {}
    for target in targets:
        if target.spot and target.spot.site.pk is None:
            name = target.spot.site.name
            if name not in added and Site.objects.filter(name=name).exists():
                raise FileError(f"There is a site named {quoted(name)} that you may not change.")
            try:
                added[name] = added.get(name) or add_site(SiteRecord(name), user=user)
            except InvalidRecord as error:
                raise FileError(f"The site {quoted(name)} cannot be added: {error}") from error
            target.spot = whole_site(added[name])


def store_targets(
    read: MeterFile,
    targets: list[Target],
    *,
    name: str,
    user: Any,
    progress: Progress | None = None,
) -> ReadingsPlan:
    """Stores the readings in one transaction. `name` is the file's. Raises FileError."""
    with transaction.atomic():
        _add_new_sites(targets, user)
        site_ids = {target.spot.site.pk for target in targets if target.spot}
        lock_sites(site_ids)
        # Again, now that nobody else can add a meter.
        directory = Directory(Site.objects.filter(pk__in=site_ids))
        plan = plan_readings(read, targets, directory)
        if not plan.parts:
            raise FileError("No meter of the file has a place, so there is nothing to store.")
        readings = [(part.meter, part.channel) for part in plan.parts]
        results = add_readings(
            readings, user=user, reason=f"Imported from {name}", progress=progress
        )
    for part, merged in zip(plan.parts, results, strict=True):
        part.merged = merged
    return plan


def import_readings(
    file: NamedFile,
    options: MeterOptions,
    *,
    site: Site | None,
    user: Any,
    dry_run: bool = False,
) -> ReadingsPlan:
    """With nobody to ask, every meter must find its place, or else is for the whole of `site`.

    `site` may be one that is not stored yet. Raises FileError.
    """
    read, directory = read_file(file, options), Directory(sites_to_fill(user))
    targets = find_targets(read, file, directory, site if site and site.pk else None)
    for target in targets:
        if site and site.pk is None and not (target.read.site and target.spot):
            target.spot = whole_site(site)
    if lost := [quoted(target.title) for target in targets if not target.spot]:
        raise FileError.of(
            "no_place",
            f"No site, group, pump or stored meter has the name of {listed(lost)}. Use the Import "
            "page, which asks where they belong, or give their site",
            hint("--site"),
        )
    plan = plan_readings(read, targets, directory)
    if plan.stored_zone and not options.time_zone:
        zoned = replace(options, time_zone=plan.stored_zone)
        return import_readings(file, zoned, site=site, user=user, dry_run=dry_run)
    if not dry_run:
        return store_targets(read, targets, name=file.name, user=user)
    try_plan(plan)
    return plan
