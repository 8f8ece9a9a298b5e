"""Tells each pump's service from its words, its mark and the rest of the sheet, or else asks."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from pumps.engine.inputs.applications import SERVICES
from pumps.engine.inputs.fields import APPLICATIONS
from pumps.engine.inputs.records import PumpRecord
from pumps.files.errors import quoted, shorten
from pumps.files.fleet.columns import tells_service
from pumps.files.fleet.drafts import FleetDraft, PumpDraft, Untold
from pumps.files.formats.sheet import cell_text, folded
from pumps.files.headers.layout import Table
from pumps.files.headers.mapping import Column, keyed
from pumps.files.headers.services import Mention, circuit_varies, mentions
from pumps.files.headers.values import UNKNOWN
from pumps.files.messages import Message, hint
from pumps.files.questions import Question, answers
from pumps.text import counted, listed

# With more unknown words than this, the column holds names, and one question covers them all.
_MOST_WORDS_ASKED = 8
# No pump that waits for an emergency runs longer.
_MOST_EMERGENCY_HOURS = 500
_DESCRIBING = ("group", "location", "notes", "fluid")
_NUMBERING = re.compile(r"[\s#-]+(no\.? ?)?\d+[a-z]?$", re.IGNORECASE)


class _Told(NamedTuple):
    """The services that a pump's own cells allow. `word` is the text to ask about, if any."""

    meanings: Mapping[str, tuple[str, ...]] = {}
    word: str = ""


def add_applications(
    draft: FleetDraft, table: Table, columns: Sequence[Column], given: Mapping[str, str]
) -> None:
    """Gives each pump the service that the sheet or the user's answers tell.

    `given` has those answers by word, and under "" the one for all other pumps.
    """
    given = {folded(word): application for word, application in given.items()}
    services = _service_texts(table, columns)
    own_header, place_header = (
        _only(each.label for each in keyed(columns, *keys))
        for keys in (("tag",), ("site", "group"))
    )
    told = [(pump, _told(pump, services.get(pump.rows[0], ""))) for pump in draft.pumps]
    neighbours = _Neighbours(told)
    for pump, (meanings, word) in told:
        if "application" not in pump.values:
            answer = (word and given.get(folded(word))) or (not meanings and given.get(""))
            application = neighbours.settle(pump, meanings) if meanings else own_header
            if not (answer or application):
                pump.untold = Untold(word, tuple(meanings))
                if place_header and not meanings:
                    application, pump.untold = place_header, Untold()
            if answer:
                pump.answered_application = "" if answer == UNKNOWN else answer
            elif application:
                pump.implied["application"] = application
                notice = f"The service is taken to be {APPLICATIONS[application].lower()}"
                draft.notices.add(notice, pump.rows[0])
        _add_circuit(pump, services.get(pump.rows[0], ""))
    draft.hinted_application = place_header or _hinted(draft, table, neighbours.everywhere)


def _service_texts(table: Table, columns: Sequence[Column]) -> dict[int, str]:
    """By row: the text under Application, or else under a header such as Service."""
    named = keyed(columns, "application") or filter(tells_service, keyed(columns, "name"))
    if (column := next(iter(named), None)) is None:
        return {}
    texts = ((number, cell_text(row[column.index])) for number, row in table.rows())
    return {number: (column.meanings or {}).get(folded(text), text) for number, text in texts}


def _told(pump: PumpDraft, service: str) -> _Told:
    """The first cell that tells anything decides, and later ones choose among its meanings."""
    if "application" in pump.values:
        return _Told({pump.values["application"]: ()})
    word = _NUMBERING.sub("", service)
    told, loose = _Told(), _Told()
    for text, is_tag in ((service, False), (pump.values.get("name", ""), False), (pump.tag, True)):
        found = mentions(text, is_tag=is_tag)
        if not told.meanings and any(not each.meanings for each in found):
            return _Told(word=word or _NUMBERING.sub("", text))
        own = _of_one_text([each for each in found if not each.is_loose], text)
        if not told.meanings:
            told = own
        elif common := {key: by for key, by in told.meanings.items() if key in own.meanings}:
            told = told._replace(meanings=common)
        if not loose.meanings and found and found[-1].is_loose:
            loose = _Told(found[-1].meanings)
    # A loose word can still choose: "Cold water booster", or "Boiler pump" beside BP-1.
    if loose.meanings and (not told.meanings or loose.meanings.keys() < told.meanings.keys()):
        return loose
    return told if told.meanings else _Told(word=word if word[:1].isalpha() else "")


def _of_one_text(found: Sequence[Mention], text: str) -> _Told:
    sure = {key: () for each in reversed(found) if len(each.meanings) == 1 for key in each.meanings}
    if sure:
        return _Told(sure, _NUMBERING.sub("", text))
    return _Told(found[0].meanings, found[0].word) if found else _Told()


def _stem(tag: str) -> tuple[str, ...]:
    return tuple(each.word for each in mentions(tag, is_tag=True))


class _Neighbours:
    """The services that the sheet leaves in no doubt, which tell the kind of each site."""

    def __init__(self, told: Iterable[tuple[PumpDraft, _Told]]) -> None:
        self.at_site: dict[str, set[str]] = defaultdict(set)
        self.by_mark: dict[tuple[str, tuple[str, ...]], set[str]] = defaultdict(set)
        for pump, (meanings, _) in told:
            if len(meanings) == 1:
                self.at_site[pump.site].update(meanings)
                if stem := _stem(pump.tag):
                    self.by_mark[pump.site, stem].update(meanings)
        self.everywhere = set().union(*self.at_site.values())

    def settle(self, pump: PumpDraft, meanings: Mapping[str, tuple[str, ...]]) -> str:
        """The one meaning that the sheet speaks for, if it speaks for only one."""
        if len(meanings) < 2:
            return next(iter(meanings), "")
        hours = sum(duty.get("hours") or 0 for _, duty in pump.duties)
        possible = [
            key
            for key in meanings
            if not (SERVICES[key].is_for_emergencies and hours > _MOST_EMERGENCY_HOURS)
        ]
        alike, beside = self.by_mark[pump.site, _stem(pump.tag)], self.at_site[pump.site]
        likely = [key for key in possible if key in alike] or [
            key for key in possible if beside.intersection(meanings[key])
        ]
        return likely[0] if len(likely) == 1 else ""


def _add_circuit(pump: PumpDraft, service: str) -> None:
    application = pump.values.get("application") or pump.implied.get("application")
    application = application or pump.answered_application
    if application and SERVICES[application].is_closed_loop:
        told = map(circuit_varies, (service, pump.values.get("name", ""), pump.tag))
        varies = next((each for each in told if each is not None), None)
        has_vfd = pump.values.get("vfd") or pump.values.get("control") == "speed"
        # A primary pump with a VFD may well be a variable primary.
        if varies or (varies is False and not has_vfd):
            pump.implied["flow_varies"] = "yes" if varies else "no"


def _only(texts: Iterable[str]) -> str:
    """The service that these texts name, if they name just one."""
    found = {tuple(each.meanings) for text in texts for each in mentions(text)}
    return keys[0] if len(found) == 1 and len(keys := found.pop()) == 1 else ""


def _hinted(draft: FleetDraft, table: Table, known: set[str]) -> str:
    """What the file as a whole suggests, unless it is seen to hold pumps of other services."""
    titles = [cell_text(cell) for row in table.sheet.top[: table.start] for cell in row]
    names = [draft.name.rpartition(".")[0] or draft.name, table.sheet.name, draft.default_site]
    untold = [pump for pump in draft.pumps if pump.untold]

    def hints() -> Iterator[str]:
        yield from map(_only, (titles, names, table.labels))
        places = Counter(
            _only([pump.site, *(pump.values.get(key) or "" for key in _DESCRIBING)])
            for pump in untold
        )
        yield from (key for key, pumps in places.items() if 2 * pumps > len(untold))

    return next((key for key in hints() if key and known <= {key}), "") if untold else ""


def ask_applications(draft: FleetDraft, pumps: Iterable[tuple[PumpDraft, PumpRecord]]) -> None:
    """Asks about the pumps that are left without a service, or have only a header's word for it."""
    by_word: dict[str, list[tuple[PumpDraft, PumpRecord]]] = defaultdict(list)
    for pump, record in pumps:
        is_open = not record.application or (
            pump.stored_id is None and "application" in pump.implied
        )
        if pump.untold and is_open and record.status != "retired":
            by_word[folded(pump.untold.word)].append((pump, record))
    unknown = [word for word, same in by_word.items() if word and not _meanings(same[0][0])]
    for word in unknown if len(unknown) > _MOST_WORDS_ASKED else ():
        by_word[""] += by_word.pop(word)
    others = by_word.pop("", [])
    draft.questions += [_about_a_word([pump for pump, _ in same]) for same in by_word.values()]
    # With hours of its own, a pump is assessed whatever it serves.
    if others and (draft.hinted_application or any(_lacks_hours(each) for _, each in others)):
        draft.questions.append(_about_the_rest([pump for pump, _ in others], draft))
    for pump, record in (each for same in (*by_word.values(), others) for each in same):
        if not record.application and not record.is_standby and _has_no_hours(record):
            lacking = "Pumps whose service is not known get no typical hours; say what they serve"
            notice = Message("no_application", lacking, hint("--application"))
            draft.notices.add(notice, pump.rows[0])


def _meanings(pump: PumpDraft) -> tuple[str, ...]:
    return pump.untold.meanings if pump.untold else ()


def _has_no_hours(record: PumpRecord) -> bool:
    return record.metered_kwh is None and all(duty.hours is None for duty in record.duty_points)


def _lacks_hours(record: PumpRecord) -> bool:
    return _has_no_hours(record) or record.hours_are_guessed


def _tags(pumps: Sequence[PumpDraft]) -> str:
    return listed([shorten(pump.tag, 24) for pump in pumps], 3)


def _about_a_word(pumps: Sequence[PumpDraft]) -> Question:
    assert pumps[0].untold is not None
    word, meanings = pumps[0].untold
    could_be = " or ".join(APPLICATIONS[key].lower() for key in meanings[:2])
    labels = {key: APPLICATIONS[key] for key in (*meanings, *APPLICATIONS)}
    labels[UNKNOWN] = "Something else, or I don’t know"
    return Question(
        code="application",
        text="What do these pumps serve?",
        subject=quoted(word),
        detail=_tags(pumps) + (f". It could be {could_be}" if meanings else ""),
        answers=answers("--application", labels, f"{word}=", default=UNKNOWN),
        suggested=UNKNOWN,
        is_for_one_file=bool(meanings),
    )


def _about_the_rest(pumps: Sequence[PumpDraft], draft: FleetDraft) -> Question:
    taken = pumps[0].implied.get("application", UNKNOWN)
    labels = {**APPLICATIONS, UNKNOWN: "They differ, or " * (len(pumps) > 1) + "I don’t know"}
    is_all = len(pumps) == sum(pump.values.get("status") != "retired" for pump in draft.pumps)
    return Question(
        code="application",
        text="What do these pumps serve?",
        subject="All the pumps" if is_all else "The other pumps",
        detail=f"{counted(len(pumps), 'pump')}: {_tags(pumps)}",
        answers=answers("--application", labels, default=taken),
        suggested=draft.hinted_application or UNKNOWN,
        is_for_one_file=True,
    )
