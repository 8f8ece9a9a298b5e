"""Builds the records of a file's groups, and enforces the limit on a group's size."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from pumps.engine.inputs.fields import GROUP
from pumps.engine.inputs.groups import MOST_GROUP_PUMPS, group_problems, size_problem
from pumps.engine.inputs.records import GroupDuty, GroupRecord, PumpRecord
from pumps.engine.inputs.units import Display
from pumps.files.errors import FileError, Notices, RowProblem, quoted
from pumps.files.fleet.drafts import FleetDraft, GroupDraft, PumpDraft
from pumps.files.fleet.merging import Merge
from pumps.files.formats.sheet import loosely
from pumps.files.headers.mapping import Column, keyed
from pumps.files.headers.matching import WEAK
from pumps.files.headers.wording import wording
from pumps.files.messages import Message, hint
from pumps.files.options import ReadOptions

# A site's name and a group's, as the engine keys them.
Key = tuple[str, str]


def _key_of(pump: PumpRecord) -> Key | None:
    return (pump.site.name, pump.group) if pump.group and pump.status != "retired" else None


def imply_groups(draft: FleetDraft, columns: Sequence[Column]) -> None:
    """A station's pumps that have roles are a group, and so are those of a group's column."""
    sites = keyed(columns, "site")
    is_station = any("station" in wording(each.label).words for each in sites)
    for pump in draft.pumps if is_station and not keyed(columns, "group") else ():
        if "role" in pump.values:
            pump.implied.setdefault("group", pump.site)
    # Where tags repeat from one group to the next, the group's column gives the site too.
    if any(each.label == "group" and each.rank == WEAK for each in sites):
        for pump in draft.pumps:
            if pump.site != draft.default_site:
                pump.implied.setdefault("group", pump.site)


def drop_unlikely_groups(draft: FleetDraft) -> None:
    """Ignores a "group" that is too large for one main, as it is likely an asset class."""
    is_ours = draft.columns.get(("pump", "group")) == "group"
    members = defaultdict(list)
    for pump in draft.pumps:
        source = pump.implied if is_ours or "group" not in pump.values else pump.values
        if "group" in source and pump.values.get("status") != "retired":
            members[pump.site, source["group"]].append((pump, source))
    for (_, name), pumps in members.items():
        if len(pumps) > MOST_GROUP_PUMPS:
            draft.notices.add(
                f"{quoted(name)} has {len(pumps):,} pumps and a group on one main has at most "
                f"{MOST_GROUP_PUMPS}, so it is not read as a group"
            )
            for pump, source in pumps:
                del source["group"]
                pump.unread |= {("pump", "group")}


def refuse_large_groups(
    draft: FleetDraft,
    pumps: Sequence[tuple[PumpDraft, PumpRecord]],
    others: Iterable[PumpRecord] = (),
) -> None:
    """Adds a problem to each pump of an oversized group. `others` are stored members."""
    sizes = Counter(map(_key_of, (*(record for _, record in pumps), *others)))
    column = draft.columns.get(("pump", "group"), "")
    leave_out = [hint("--map", f"{column}=ignore")] if column else []
    for pump, record in pumps:
        if (key := _key_of(record)) and (problem := size_problem(record.group, sizes[key])):
            message = Message("group_too_large", problem.message, *leave_out)
            pump.problems.append(RowProblem(pump.rows[0], column, message, pump.tag))


def built_groups(
    draft: FleetDraft,
    pumps: Iterable[tuple[PumpDraft, PumpRecord]],
    stored: Mapping[Key, GroupRecord],
    options: ReadOptions,
) -> dict[Key, GroupRecord]:
    """The records of the groups that the file speaks of. Raises FileError.

    A row with no site is about each group of its name.
    """
    if not draft.groups:
        return {}
    sites = {
        (pump.site.name, pump.group): (each.site, pump.site) for each, pump in pumps if pump.group
    }
    stored_name = {theirs: site.name for theirs, site in sites.values()}
    by_name = defaultdict(list)
    for key in sites:
        by_name[loosely(key[1])].append(key)
    records, problems = {}, []
    for group in sorted(draft.groups, key=lambda group: group.site is not None):
        at_stored = replace(group, site=stored_name.get(group.site or "", group.site))
        for key in _named(at_stored, by_name[loosely(group.name)], draft.notices):
            theirs, site = sites[key]
            merge = Merge(
                draft,
                options,
                draft.sites[theirs].memory,
                owner=draft.called(theirs, key[1]),
                row=0,
                stored=stored.get(key),
                convention=site.convention,
            )
            records[key] = _record(group, stored.get(key) or GroupRecord(key[1]), merge)
            problems += _problems(group, records[key], merge.display)
    if problems:
        raise FileError(*dict.fromkeys(problem.described for problem in problems)).about(draft.name)
    return records


def _named(group: GroupDraft, alike: list[Key], notices: Notices) -> list[Key]:
    """The groups that a draft is about. An exact name outranks one in another letter case."""
    if group.site is not None:
        alike = [key for key in alike if loosely(key[0]) == loosely(group.site)]
        alike = [key for key in alike if key[0] == group.site] or alike
    keys = [key for key in alike if key[1] == group.name] or alike
    place = f"{group.source}: " if group.source else ""
    if not keys and group.row:
        unused = "Groups that no pump in the fleet's file names are not used"
        notices.add(f"{place}{unused}", group.row)
    elif len({site for site, _ in keys}) > 1:
        notices.add(f"{place}{quoted(group.name)} has no site: each group of that name gets it")
    return keys


def _record(group: GroupDraft, stored: GroupRecord, merge: Merge) -> GroupRecord:
    """Merges a group with the stored one. Its duties count as one value."""
    place, columns = f"group {stored.name}", group.columns.keys()
    blanks = {name for part, name in columns if part == "group"} - {"name"}
    values = {name: value for name, value in group.values.items() if name != "name"}
    record = merge.over(place, stored, values, GROUP, blanks=blanks)
    if not any(part == "group_duty" for part, _ in columns):
        return record
    duties = tuple(GroupDuty(**values) for _, values in group.duties)
    duties = merge.whole(f"duties of {place}", stored.duty_points, duties, "Duties", "duty point")
    return replace(record, duty_points=duties)


def _problems(group: GroupDraft, record: GroupRecord, display: Display) -> list[RowProblem]:
    return [
        RowProblem(
            row=group.row if problem.index is None else group.duties[problem.index][0],
            column=group.columns.get((problem.part, problem.field), ""),
            message=Message("impossible", problem.message),
            tag=group.name,
            source=group.source,
        )
        for problem in group_problems(record, display)
    ]
