"""Compares the audit with the meters, and replaces guessed hours with what the meters show."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet

from pumps.engine.assess import assess
from pumps.engine.inputs.next_steps import NextStep
from pumps.engine.inputs.records import PumpRecord
from pumps.engine.inputs.validation import pump_problems
from pumps.engine.tracking.reconciling import LEAST_DAYS_OF_YEAR, LEAST_RANGE
from pumps.engine.tracking.sharing import (
    Obstacle,
    Place,
    Sharing,
    has_open_hours,
    mean_flow_m3h,
    share_energy,
    share_hours,
    total_hours,
)
from pumps.models import Assessment, Site
from pumps.models.meters import Meter, MeterSummary
from pumps.services.meters.places import Spot, place_of, spots_of
from pumps.services.pump.records import pump_records
from pumps.services.pump.storing import store_pumps
from pumps.services.results.assessments import lock_sites

_KINDS = (Meter.Kind.HOURS, Meter.Kind.ELECTRICITY)
_GIVEN: dict[str, str] = {Meter.Kind.HOURS: "given_hours", Meter.Kind.ELECTRICITY: "given_kwh"}


@dataclass(kw_only=True)
class Line:
    """The meters of one kind at one place. Figures are the pumps' kWh or hours in a year."""

    spot: Spot
    kind: str
    meters: list[Meter]
    days: float
    metered: float | None
    audit: float | None = None
    audit_range: float = 0
    sharing: Sharing = field(default_factory=Sharing)
    # Nothing that someone entered is replaced, and nothing unknown is left in the sum.
    is_plain: bool = True
    is_applied: bool = False
    # For a water meter: the flow at which its volume is taken as hours.
    flow_m3h: float | None = None

    @property
    def key(self) -> str:
        return str(self.meters[0].pk)

    @property
    def quantity(self) -> str:
        return "hours" if self.flow_m3h else self.meters[0].quantity

    @property
    def gap_pct(self) -> float | None:
        if self.metered is None or not self.audit:
            return None
        return 100 * (self.metered / self.audit - 1)

    @property
    def is_beyond_range(self) -> bool:
        if self.metered is None or self.audit is None or self.is_applied:
            return False
        return abs(self.metered - self.audit) > max(self.audit_range, LEAST_RANGE * self.audit)

    @property
    def is_offered(self) -> bool:
        return bool(self.sharing.shares) and not self.is_applied

    @property
    def is_suggested(self) -> bool:
        return self.is_offered and self.is_plain and self.sharing.is_even_split


@dataclass(kw_only=True)
class _Pump:
    """A pump being reconciled. `record` is updated as each line is applied."""

    record: PumpRecord
    kwh: float | None
    range_kwh: float
    # What reconciling gave it before, by the kind of meter, and it still has.
    given: set[str] = field(default_factory=set)

    def figure(self, kind: str) -> float | None:
        return total_hours(self.record) if kind == Meter.Kind.HOURS else self.kwh

    @property
    def awaits_its_bill(self) -> bool:
        """A meter gave its hours, and nothing has measured its power."""
        is_read = self.record.metered_kwh is not None or any(
            duty.measured_kw is not None or duty.measured_amps is not None
            for duty in self.record.duty_points
        )
        return Meter.Kind.HOURS in self.given and not is_read

    def is_open(self, kind: str) -> bool:
        if kind in self.given:
            return True
        is_typed = self.record.metered_kwh is not None and Meter.Kind.ELECTRICITY not in self.given
        return has_open_hours(self.record) and not is_typed


def _stored_figure(record: PumpRecord, kind: str) -> float | None:
    return total_hours(record) if kind == Meter.Kind.HOURS else record.metered_kwh


def _same(first: float | None, second: float | None) -> bool:
    return first is not None and second is not None and math.isclose(first, second, abs_tol=0.2)


def _line(spot: Spot, meters: list[Meter]) -> Line:
    summaries = [meter.summary for meter in meters]
    days = min(summary.year_days for summary in summaries)
    metered = None
    if days >= LEAST_DAYS_OF_YEAR:
        metered = sum(meter.pumps_share * meter.summary.year_amount for meter in meters)
    return Line(spot=spot, kind=meters[0].kind, meters=meters, days=days, metered=metered)


def _hours_from_water(water: list[Line], lines: list[Line], pumps: dict[int, _Pump]) -> list[Line]:
    """A water meter that serves one pump of known flow stands in for an hour meter.

    With a bill for the same pump, that gives the pump's efficiency. Water that several pumps
    share tells nothing about any one of them.
    """
    timed = [line.spot.place for line in lines if line.kind == Meter.Kind.HOURS]
    found = []
    for line in sorted(water, key=lambda line: -line.spot.place.depth):
        inside = _inside(line.spot.place, pumps)
        if len(inside) != 1 or line.metered is None:
            continue
        [(key, pump)] = inside.items()
        is_timed = any(place.holds(key, pump.record.group) for place in timed)
        if not is_timed and (flow := mean_flow_m3h(pump.record)):
            timed.append(Place(key))
            hours = line.metered / flow
            found.append(replace(line, kind=Meter.Kind.HOURS, metered=hours, flow_m3h=flow))
    return found


def _compare(line: Line, inside: list[_Pump]) -> None:
    figures = [pump.figure(line.kind) for pump in inside]
    if any(figure is not None for figure in figures):
        line.audit = sum(figure or 0 for figure in figures)
        if line.kind == Meter.Kind.HOURS:
            line.audit_range = line.audit * line.spot.site.accuracy_hours_pct / 100
        else:
            line.audit_range = sum(pump.range_kwh for pump in inside)


def _share(line: Line, left: float, pumps: dict[int, _Pump]) -> None:
    """Shares `left` among the pumps of the line's place that no inner meter accounts for."""
    is_own = bool(line.spot.place.pump_id)
    takers = {key: pump for key, pump in pumps.items() if is_own or pump.is_open(line.kind)}
    others = [pump for key, pump in pumps.items() if key not in takers]
    left -= sum(pump.figure(line.kind) or 0 for pump in others)
    share = share_hours if line.kind == Meter.Kind.HOURS else share_energy
    line.sharing = share(left, {key: pump.record for key, pump in takers.items()})
    if any(any(pump_problems(each.record)) for each in line.sharing.shares):
        line.sharing = Sharing(obstacle=Obstacle.TOO_MUCH)
    replaces_nothing = all(
        pump.is_open(line.kind) or (is_own and pump.awaits_its_bill) for pump in takers.values()
    )
    line.is_plain = replaces_nothing and all(
        pump.figure(line.kind) is not None or total_hours(pump.record) is None for pump in others
    )
    line.is_applied = bool(line.sharing.shares) and all(
        _same(*(_stored_figure(r, line.kind) for r in (each.record, pumps[each.pump_id].record)))
        and not (line.kind == Meter.Kind.HOURS and pumps[each.pump_id].record.hours_are_guessed)
        for each in line.sharing.shares
    )


def _take(line: Line, pumps: dict[int, _Pump]) -> None:
    for share in line.sharing.shares:
        pump, record = pumps[share.pump_id], share.record
        if line.kind == Meter.Kind.HOURS:
            # Its part of a bill only stood in for the hours, which are now read.
            if Meter.Kind.ELECTRICITY in pump.given:
                record = replace(record, metered_kwh=None)
                pump.given.discard(Meter.Kind.ELECTRICITY)
            pump.kwh = assess(replace(record, in_group=None)).annual_kwh
        pump.given.add(line.kind)
        pump.record = record


def _reconcile_site(
    lines: list[Line], pumps: dict[int, _Pump], chosen: Collection[str] | None
) -> None:
    """Applies the chosen lines, or the suggested ones: hours first, and inner meters first."""
    lines.sort(key=lambda line: (_KINDS.index(line.kind), -line.spot.place.depth))
    for line in lines:
        given = getattr(line.meters[0].summary, _GIVEN[line.kind])
        for key, pump in pumps.items():
            if _same(given.get(str(key)), _stored_figure(pump.record, line.kind)):
                pump.given.add(line.kind)
        _compare(line, [*_inside(line.spot.place, pumps).values()])
    # For each kind, the innermost line so far that accounts for each pump.
    covered: dict[str, dict[int, Line]] = defaultdict(dict)
    for line in lines:
        inside, cover = _inside(line.spot.place, pumps), covered[line.kind]
        if not inside:
            line.sharing = Sharing(obstacle=Obstacle.NO_PUMPS)
        elif line.metered is not None:
            inner = {cover[key].key: cover[key].metered or 0 for key in inside if key in cover}
            rest = {key: pump for key, pump in inside.items() if key not in cover}
            _share(line, line.metered - sum(inner.values()), rest)
            cover |= dict.fromkeys(inside, line)
            if line.is_suggested if chosen is None else line.is_offered and line.key in chosen:
                _take(line, pumps)


def _inside(place: Place, pumps: dict[int, _Pump]) -> dict[int, _Pump]:
    if place.pump_id:
        return {place.pump_id: pumps[place.pump_id]} if place.pump_id in pumps else {}
    return {key: pump for key, pump in pumps.items() if place.holds(key, pump.record.group)}


def reconcilable(meters: QuerySet[Meter]) -> QuerySet[Meter]:
    return meters.filter(is_counted=True, is_in_use=True, summary__year_days__gt=0)


def awaiting_hours(meters: QuerySet[Meter]) -> QuerySet[Assessment]:
    """Pumps with guessed or missing hours, at sites where one of the meters has read a year."""
    sites = reconcilable(meters).filter(summary__year_days__gte=LEAST_DAYS_OF_YEAR).values("site")
    is_open = Q(hours_are_guessed=True) | Q(next_step=NextStep.HOURS)
    pumps = Assessment.objects.filter(is_open, site__in=sites, retired=False)
    return pumps.exclude(next_step=NextStep.POWER)


def _reconciled(
    sites: Sequence[Site], chosen: Collection[str] | None
) -> Iterator[tuple[list[Line], dict[int, _Pump]]]:
    meters = list(
        reconcilable(Meter.objects.filter(site__in=sites)).select_related("site", "summary")
    )
    spots, together = spots_of(meters), defaultdict(list)
    for meter in meters:
        together[meter.site_id, meter.kind, place_of(meter)].append(meter)
    lines = defaultdict(list)
    for (site_id, *_), alike in together.items():
        lines[site_id].append(_line(spots[alike[0].pk], alike))
    results = Assessment.objects.filter(site__in=list(lines), retired=False).values_list(
        "pump", "site", "annual_kwh", "summed_range_kwh"
    )
    stored = {pump_id: rest for pump_id, *rest in results}
    pumps: dict[int, dict[int, _Pump]] = defaultdict(dict)
    for pump_id, record in pump_records(sorted(stored)):
        site_id, kwh, range_kwh = stored[pump_id]
        if record.is_electric:
            pumps[site_id][pump_id] = _Pump(record=record, kwh=kwh, range_kwh=range_kwh or 0)
    for site in sites:
        water = [line for line in lines[site.pk] if line.kind == Meter.Kind.VOLUME]
        usable = [line for line in lines[site.pk] if line.kind in _KINDS]
        usable += _hours_from_water(water, usable, pumps[site.pk])
        _reconcile_site(usable, pumps[site.pk], chosen)
        yield usable, pumps[site.pk]


def comparison(sites: Sequence[Site]) -> list[Line]:
    """Compares the sites' audits with their meters, and stores nothing."""
    return [line for lines, _ in _reconciled(sites, None) for line in lines]


def confirm(sites: Sequence[Site], chosen: Collection[str], *, user: Any) -> int:
    """Applies the lines with these keys, and returns how many pumps changed."""
    with transaction.atomic():
        lock_sites(site.pk for site in sites)
        changes = {}
        for lines, pumps in _reconciled(sites, chosen):
            for line in lines:
                if line.is_offered and line.key in chosen:
                    given = {}
                    for share in line.sharing.shares:
                        changes[share.pump_id] = (line.spot.site, pumps[share.pump_id].record)
                        given[str(share.pump_id)] = _stored_figure(share.record, line.kind)
                    summary = MeterSummary.objects.filter(meter=line.meters[0])
                    summary.update(**{_GIVEN[line.kind]: given})
        stored = store_pumps(pumps=[*changes.values()], user=user, reason="Taken from the meters")
    return len(stored.changed)
