"""Finds the stored sites and pumps that a file is about, also where a name has changed."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count
from statistics import mean
from typing import Any, NamedTuple

from pumps.files.errors import FileError, quoted, shorten
from pumps.files.fleet.drafts import FleetDraft, PumpDraft
from pumps.files.fleet.likeness import ALIKE, Figures, figures_in, figures_of, likeness, paired
from pumps.files.formats.sheet import loosely
from pumps.files.messages import Hint, Message, Option, hint
from pumps.files.options import ReadOptions
from pumps.files.questions import Answer, Question, answers
from pumps.models import LastImport, Pump, Role, Site
from pumps.services.pump.records import batches, pump_records
from pumps.text import counted, listed

_MOST_COMPARED = 100
_MOST_SITES_OFFERED = 5
_MOST_RENAMES_ASKED = 20
# Fewer pumps than this may well be the twins of another site's.
_FEWEST_TELLING = 3
_NUMBERED = re.compile(r"Pump (\d+)(.*)")


def _stored_ids(names: Iterable[str], stored: Mapping[str, int]) -> dict[str, int]:
    """Matches names to stored ids: by the exact name first, and then ignoring case."""
    names = list(names)
    pairs = {name: stored[name] for name in names if name in stored}
    spare: dict[str, list[int]] = {}
    for name in stored.keys() - pairs.keys() if len(pairs) < len(names) else ():
        spare.setdefault(loosely(name), []).append(stored[name])
    for name in names if spare else ():
        if name not in pairs and len(spare.get(loosely(name), ())) == 1:
            pairs[name] = spare.pop(loosely(name))[0]
    return pairs


def _stored_figures(pump_ids: Iterable[int]) -> dict[int, list[Figures]]:
    """Each pump's figures as they are stored, and as the last file gave them."""
    figures = {pk: [figures_of(record)] for pk, record in pump_records(pump_ids, in_groups=False)}
    for batch in batches(figures):
        for pk, said in LastImport.objects.filter(pump__in=batch).values_list("pump", "said"):
            figures[pk].append(figures_in(said))
    return figures


def _refuse(draft: FleetDraft, message: Message, questions: Iterable[Question]) -> FileError:
    return FileError(message).with_questions([*questions, *draft.questions]).about(draft.name)


def named_site_ids(draft: FleetDraft) -> dict[str, int]:
    return _stored_ids(draft.sites, dict(Site.objects.values_list("name", "pk")))


class FoundSites(NamedTuple):
    """Stored sites, by the file's names: those that the user manages, and those `barred`."""

    sites: dict[str, Site]
    barred: set[str]


def stored_sites(draft: FleetDraft, options: ReadOptions, user: Any) -> FoundSites:
    """Finds the file's stored sites. Raises FileError if one may be stored under another name."""
    stored = dict(Site.objects.values_list("name", "pk"))
    ids = _stored_ids(draft.sites, stored)
    managed = Site.objects.all() if user is None else Site.objects.visible_to(user, Role.MANAGER)
    given = {loosely(theirs): ours for theirs, ours in options.same.items()}
    unknown = [name for name in draft.sites if name not in ids]
    for name in unknown:
        if ours := given.get(loosely(name)):
            if (pk := _stored_ids([ours], stored).get(ours)) is None or pk in ids.values():
                wrong = f"there is no other site {quoted(ours)} for {quoted(name)} to be"
                raise FileError.of("bad_option", wrong, hint("--same"))
            ids[name] = pk
    unknown = [name for name in unknown if loosely(name) not in given]
    if unknown and len(stored) > len(ids):
        ids |= _recognised_sites(draft, options, unknown, managed.exclude(pk__in=ids.values()))
    found = managed.in_bulk(ids.values())
    sites = {name: found[pk] for name, pk in ids.items() if pk in found}
    return FoundSites(sites, ids.keys() - sites.keys())


def _namesakes(pumps: Sequence[PumpDraft], sites: Any) -> dict[str, dict[int, int]]:
    """By tag and site: the pump that has that tag, or had it in its last file."""
    found: dict[str, dict[int, int]] = defaultdict(dict)
    for batch in batches({pump.tag for pump in pumps}):
        known = LastImport.objects.filter(pump__site__in=sites, name__in=batch)
        for tag, site_id, pk in (
            *known.values_list("name", "pump__site", "pump"),
            *Pump.objects.filter(site__in=sites, tag__in=batch).values_list("tag", "site", "pk"),
        ):
            found[tag][site_id] = pk
    return found


def _recognised_sites(
    draft: FleetDraft, options: ReadOptions, names: Sequence[str], free: Any
) -> dict[str, int]:
    """The stored sites that have most of the tags of a site whose name is not stored."""
    at_site: dict[str, list[PumpDraft]] = {name: [] for name in names}
    for pump in draft.pumps:
        if len(at_site.get(pump.site, ())) < _MOST_COMPARED and pump.site in at_site:
            at_site[pump.site].append(pump)
    namesakes = _namesakes([pump for pumps in at_site.values() for pump in pumps], free)
    ids: dict[str, int] = {}
    for name, pumps in at_site.items() if namesakes else ():
        shared = Counter(site_id for pump in pumps for site_id in namesakes[pump.tag])
        likely = [pk for pk, tags in shared.most_common() if 2 * tags >= len(pumps)]
        likely = [pk for pk in likely if pk not in ids.values()]
        if likely and (pk := _recognised_site(draft, options, pumps, likely, namesakes)):
            ids[name] = pk
    return ids


def _recognised_site(
    draft: FleetDraft,
    options: ReadOptions,
    pumps: Sequence[PumpDraft],
    likely: Sequence[int],
    namesakes: Mapping[str, Mapping[int, int]],
) -> int | None:
    """The id of the `likely` site that had this name in its last file, if one had.

    Raises FileError, with a question, if one of them has pumps much like these.
    """
    name = pumps[0].site
    is_unnamed = name == draft.default_site and not options.site
    lasts = LastImport.objects.filter(site__in=likely[:_MOST_COMPARED])
    for site_id, last_name, now in lasts.values_list("site", "name", "site__name"):
        if loosely(last_name) == loosely(name):
            was = f"The site {quoted(name)} is now called {quoted(now)}"
            draft.notices.add(was)
            draft.questions.append(_site_question(name, [now], False, now))
            return int(site_id)
    if name == draft.default_site and options.site:
        return None
    likely = likely[:_MOST_SITES_OFFERED]
    pairs = [(pump, *each) for pump in pumps for each in namesakes[pump.tag].items()]
    figures = _stored_figures({pk for _, site_id, pk in pairs if site_id in likely})
    shares: dict[int, list[float]] = {pk: [] for pk in likely}
    for pump, site_id, pk in pairs:
        if site_id in shares and (share := likeness(pump, figures[pk])) is not None:
            shares[site_id].append(share)
    # A sheet that has none of the stored figures, such as one of hours, may well add to them.
    unseen = ALIKE if is_unnamed and ("pump", "tag") in draft.columns else 0
    scores = {pk: mean(each) if each else unseen for pk, each in shares.items()}
    best = max(scores, key=scores.__getitem__)
    is_alike = scores[best] >= ALIKE and (is_unnamed or len(shares[best]) >= _FEWEST_TELLING)
    if not is_alike and not (is_unnamed and ("pump", "tag") in draft.columns):
        return None
    stored = dict(Site.objects.filter(pk__in=likely).values_list("pk", "name"))
    offered = [stored[pk] for pk in dict.fromkeys((best, *likely))]
    question = _site_question(name, offered, is_unnamed, None if is_alike else "")
    if is_alike:
        same = f"its pumps look like those that are stored at {quoted(offered[0])}. Say if they are"
        options_of = (question.answers[0].options[0], question.answers[-1].options[0])
        raise _refuse(draft, Message("same_site", same, Hint(*options_of)), [question])
    draft.questions.append(question)
    return None


def _site_question(
    name: str, stored: Sequence[str], is_unnamed: bool, taken: str | None
) -> Question:
    """`taken` is the site that it is taken to be: "" for a new one, and None until it is said."""

    def answer(site: str, label: str) -> Answer:
        option = (
            Option("--site", site or name) if is_unnamed else Option("--same", f"{name}={site}")
        )
        return Answer(f"site:{site}", label, () if site == taken else (option,))

    return Question(
        code="same_site",
        text="Which site is this?",
        subject=name,
        detail=f"{quoted(stored[0])} has pumps with these tags",
        answers=(*(answer(site, site) for site in stored), answer("", "A new site")),
        suggested=f"site:{stored[0] if taken is None else taken}",
        is_blocking=taken is None,
        is_for_one_file=True,
    )


@dataclass
class _AtSite:
    """One site's pumps in the file and in the database, and those that are found to be the same."""

    name: str
    pumps: list[PumpDraft] = field(default_factory=list)
    tags: dict[int, str] = field(default_factory=dict)
    # The tag that each had in its last file, and that file's name.
    last_tags: dict[int, str] = field(default_factory=dict)
    last_files: dict[int, str] = field(default_factory=dict)
    retired: set[int] = field(default_factory=set)

    @property
    def unmatched(self) -> list[PumpDraft]:
        return [pump for pump in self.pumps if pump.stored_id is None]

    @property
    def lacking(self) -> list[int]:
        matched = {pump.stored_id for pump in self.pumps}
        return [pk for pk in self.tags if pk not in matched]


def match_pumps(draft: FleetDraft, sites: Mapping[str, Site], options: ReadOptions) -> list[str]:
    """Gives each draft its stored pump, if it has one. Returns the tags that the file lacks.

    Raises FileError if a pump may be stored under another tag.
    """
    by_id = {site.pk: _AtSite(name) for name, site in sites.items()}
    for pump in draft.pumps:
        if pump.site in sites:
            by_id[sites[pump.site].pk].pumps.append(pump)
    for batch in batches(by_id):
        stored = Pump.objects.filter(site__in=batch).order_by("pk")
        for site_id, pk, tag, status in stored.values_list("site", "pk", "tag", "status"):
            by_id[site_id].tags[pk] = tag
            by_id[site_id].retired |= {pk} if status == "retired" else set()
        lasts = LastImport.objects.filter(pump__site__in=batch)
        for site_id, pk, tag, file in lasts.values_list("pump__site", "pump", "name", "file_name"):
            by_id[site_id].last_tags[pk], by_id[site_id].last_files[pk] = tag, file
    lacking = []
    for site in by_id.values():
        if ("pump", "tag") in draft.columns or options.tag:
            _match_tags(draft, site)
            _match_renamed(draft, site, options)
        else:
            _match_untagged(draft, site, options)
        _check_new_tags(draft, site)
        absent = (site.tags[pk] for pk in site.lacking if pk not in site.retired)
        lacking += [draft.called(site.name, tag) for tag in absent]
    return lacking


def _match_tags(draft: FleetDraft, site: _AtSite) -> None:
    """By the tag that a pump has, or by the one that it had in its last file if it was renamed."""
    tags = [pump.tag for pump in site.pumps]
    by_tag = _stored_ids(tags, {tag: pk for pk, tag in site.tags.items()})
    renamed = {last: pk for pk, last in site.last_tags.items() if last != site.tags[pk]}
    by_last = _stored_ids(tags, renamed)
    both = by_tag.keys() & by_last.keys()
    figures = _stored_figures({ids[tag] for tag in both for ids in (by_tag, by_last)})
    taken = set()
    for pump in sorted(site.pumps, key=lambda pump: pump.tag not in by_tag):
        pk = by_tag.get(pump.tag) or by_last.get(pump.tag)
        if pump.tag in both:
            pair = by_tag[pump.tag], by_last[pump.tag]
            pk = max(pair, key=lambda pk: likeness(pump, figures[pk]) or 0)
        if pk and pk not in taken:
            pump.stored_id = pk
            taken.add(pk)
            if loosely(site.tags[pk]) != loosely(pump.tag):
                draft.notices.add("A pump that was renamed here keeps its new tag", pump.rows[0])
            elif site.tags[pk] != pump.tag:
                in_case = "A tag that differs from a stored one only in case updates that pump"
                draft.notices.add(in_case, pump.rows[0])


def _match_renamed(draft: FleetDraft, site: _AtSite, options: ReadOptions) -> None:
    """Finds pumps that the file has under a new tag."""
    given = {loosely(theirs): ours for theirs, ours in options.same.items()}
    unsaid = []
    for pump in site.unmatched:
        ours = given.get(loosely(draft.called(site.name, pump.tag)))
        if ours is None:
            unsaid.append(pump)
        elif ours:
            pump.stored_id = _stored_ids([ours], {site.tags[pk]: pk for pk in site.lacking}).get(
                ours
            )
            pump.is_renamed = True
            if pump.stored_id is None:
                wrong = f"there is no other pump {quoted(ours)} for {quoted(pump.tag)} to be"
                raise FileError.of("bad_option", wrong, hint("--same"))
    lacking = [pk for pk in site.lacking if pk not in site.retired]
    if not (unsaid and lacking):
        return
    figures = _stored_figures(lacking)
    pairs = paired(unsaid, figures)
    # A short sheet that adds a pump's twin lacks most of the site. A renamed list lacks little.
    known = len(site.pumps) - len(site.unmatched)
    has_most = 2 * (known + len(pairs)) > len(site.tags) - len(site.retired)
    kinds = {repr(figures[pk][-1]) for _, pk in pairs}
    if not (has_most and (known or len(kinds) > 1)):
        pairs = [(pump, pk) for pump, pk in pairs if pump.values.get("serial")]
    if pairs:
        names = [(draft.called(site.name, pump.tag), site.tags[pk]) for pump, pk in pairs]
        questions = list(_rename_questions(names))
        looks = (
            f"{quoted(names[0][0])} looks like the stored pump {quoted(names[0][1])}, which the "
            "file lacks. Say if it is, or that it is new"
        )
        either = hint("--same", "=".join(names[0]), f"{names[0][0]}=")
        raise _refuse(draft, Message("same_pump", looks, either), questions)


def _rename_questions(names: Sequence[tuple[str, str]]) -> Iterator[Question]:
    for some in [[each] for each in names] if len(names) <= _MOST_RENAMES_ASKED else [names]:
        same = tuple(Option("--same", f"{theirs}={ours}") for theirs, ours in some)
        new = tuple(Option("--same", f"{theirs}=") for theirs, _ in some)
        yield Question(
            code="same_pump",
            text="Are these stored pumps under a new tag?",
            column=some[0][1],
            subject=some[0][0] if len(some) == 1 else counted(len(some), "pump"),
            detail=listed([f"{shorten(ours)} → {shorten(theirs)}" for theirs, ours in some], 5),
            answers=(Answer("same", "Yes: rename", same), Answer("new", "No: add as new", new)),
            suggested="same",
            is_blocking=True,
            is_for_one_file=True,
        )


def _match_untagged(draft: FleetDraft, site: _AtSite, options: ReadOptions) -> None:
    """Rows that were only numbered are known by their figures. New ones get the next numbers."""
    numbered = [
        pk for pk in site.tags if _NUMBERED.fullmatch(site.last_tags.get(pk, site.tags[pk]))
    ]
    figures = _stored_figures(numbered) if options.untagged != "new" else {}
    pairs = paired(site.pumps, figures)
    of_this_file = [pk for pk in figures if site.last_files.get(pk) == draft.name]
    is_repeat = len(pairs) == len(site.pumps) and all(
        likeness(p, figures[k]) == 1 for p, k in pairs
    )
    is_alike = 2 * len(pairs) >= len(site.pumps)
    is_known = is_repeat or (is_alike and any(pk in of_this_file for _, pk in pairs))
    if not options.untagged and (is_alike or len(of_this_file) == len(site.pumps)):
        question = _untagged_question(is_known, is_alike)
        if not is_known:
            unsaid = "it has no tags. Say if its rows are the pumps that were numbered before"
            either = hint("--untagged", "same", "new")
            raise _refuse(draft, Message("same_rows", unsaid, either), [question])
        draft.questions.append(question)
    if is_known or options.untagged == "same":
        for pump, pk in pairs:
            pump.stored_id = pk
        # If as many are left on each side, those are the rows that were corrected.
        files = {site.last_files.get(pk) for _, pk in pairs} or {draft.name}
        left = [pk for pk in site.lacking if pk in figures]
        left = [pk for pk in left if site.last_files.get(pk) in files] or left * (not pairs)
        if len(left) == len(site.unmatched):
            for pump, pk in zip(site.unmatched, left, strict=True):
                pump.stored_id = pk
    _renumber(site)


def _untagged_question(is_known: bool, is_alike: bool) -> Question:
    labels = {"same": "Yes: update them", "new": "No: add them"}
    return Question(
        code="same_rows",
        text="The rows have no tags. Are they pumps that are stored?",
        subject="Rows with no tags",
        answers=answers("--untagged", labels, default="same" if is_known else None),
        suggested="same" if is_alike else "new",
        is_blocking=not is_known,
        is_for_one_file=True,
    )


def _renumber(site: _AtSite) -> None:
    used = (_NUMBERED.fullmatch(tag) for tag in (*site.tags.values(), *site.last_tags.values()))
    free = count(max((int(found[1]) for found in used if found), default=0) + 1)
    numbers: dict[int, str] = defaultdict(lambda: str(next(free)))
    for pump in site.pumps:
        own = _NUMBERED.fullmatch(pump.tag)
        assert own is not None
        if pk := pump.stored_id:
            pump.tag = site.last_tags.get(pk, site.tags[pk])
        else:
            pump.tag = f"Pump {numbers[pump.rows[0]]}{own[2]}"
        if pump.listed_as and (now := _NUMBERED.fullmatch(pump.tag)):
            if pump.implied.get("group") == pump.listed_as:
                pump.implied["group"] = f"Pump {now[1]}"
            pump.listed_as = f"Pump {now[1]}"


def _check_new_tags(draft: FleetDraft, site: _AtSite) -> None:
    stored = set(site.tags.values())
    for pump in site.unmatched:
        if pump.tag in stored:
            pump.refuse("tag_twice", "another row of the file is the stored pump with this tag")
        if pump.listed_as in stored:
            twice = f"{quoted(pump.listed_as)} is stored as one pump, and is now read as several"
            draft.notices.add(f"{twice}: delete it afterwards, or they count twice")
