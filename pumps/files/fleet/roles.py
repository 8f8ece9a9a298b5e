"""Tells which pumps are standbys, from each row's remarks, and asks where they leave it open."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import groupby, zip_longest
from typing import NamedTuple

from pumps.files.errors import FileError, quoted, shorten
from pumps.files.fleet.drafts import FleetDraft, PumpDraft
from pumps.files.fleet.quantities import mark_parts
from pumps.files.formats.sheet import cell_text, folded, is_filled
from pumps.files.headers.layout import Table
from pumps.files.headers.roles import Roles, roles_of_a_set, with_plain_roles
from pumps.files.messages import Message, Option, hint
from pumps.files.options import ReadOptions
from pumps.files.questions import Answer, Question
from pumps.text import counted, listed

_MOST_ROWS_ASKED = 30
_ALL_RUN, _LAG, _LAST = ("duty",), ("duty", "assist"), ("duty", "standby")
_ALL_WAIT = ("standby",)
_CLAUSES = re.compile(r"[;\n()]|\.(?: |$)|(?:(?<=duty)|(?<=assist)|(?<=standby)) ?(?:[,/]|and\b)")
_IS_ROLE = re.compile(r"(.*?)\b(duty|assist|standby)\b(.*)")
_LINKING = re.compile(r"(\W|\b(is|are|as|an?(?! is)|the|to|be|shall|will|on|pumps?|unit|only)\b)*")
# What follows is the pump that it stands in for.
_FOR_ANOTHER = re.compile(r" ?(pump |unit )?(for|to(?! be)|of)\b")
_NOTE_NUMBERS = re.compile(r"((see|notes?|and)\b|[\W\d])+", re.IGNORECASE)
_FOOTNOTE = re.compile(r"(?:^|\s)\(?(\d{1,2})[.)] +(.+?)(?=\s\(?\d{1,2}[.)] |$)", re.DOTALL)


class _Set(NamedTuple):
    """Pumps that share one duty: one row's, or alike ones in adjacent rows with one remark."""

    pumps: list[PumpDraft]
    name: str
    remark: str

    @property
    def is_one_row(self) -> bool:
        return bool(self.pumps[0].listed_as)


def add_roles(draft: FleetDraft, table: Table, options: ReadOptions) -> None:
    given = {folded(name): text for name, text in options.roles.items()}
    sets = list(_sets(draft, _footnotes(draft, table)))
    if unknown := given.keys() - {folded(each.name) for each in sets}:
        missing = f"no row of several pumps is called {quoted(min(unknown))}"
        raise FileError.of("bad_option", missing, hint("--roles"))
    named = _named_roles(draft, sets)
    running = {_kind(each) for each in sets if not _mentions_standby(each)}
    open_sets = []
    for each in sets:
        roles, is_sure = _told(each, named, running)
        answer: Roles = _LAST if options.last_is_standby and each.is_one_row and not is_sure else ()
        if text := given.get(folded(each.name)):
            answer = _given_roles(text)
        if not (is_sure or answer):
            open_sets.append((each, roles))
        _assign(each, answer or roles, draft, is_answer=bool(answer))
    _ask(draft, open_sets)


def _given_roles(text: str) -> Roles:
    plain = with_plain_roles(text)
    if roles := roles_of_a_set(text) or ((plain,) if plain in ("duty", "standby") else ()):
        return roles
    wrong = f"{quoted(text)} gives no roles, as “duty/standby” does"
    raise FileError.of("bad_option", wrong, hint("--roles"))


def _footnotes(draft: FleetDraft, table: Table) -> dict[str, str]:
    """A schedule's numbered notes, if any remark is only their numbers."""
    if not any(_NOTE_NUMBERS.fullmatch(pump.values.get("notes", "")) for pump in draft.pumps):
        return {}
    cells = ([cell for cell in row if is_filled(cell)] for _, row in table.rows())
    lone = (cell_text(each[0]) for each in cells if len(each) == 1)
    return {number: note for text in lone for number, note in _FOOTNOTE.findall(text)}


def _remark(pump: PumpDraft, footnotes: Mapping[str, str]) -> str:
    notes = pump.values.get("notes", "")
    if _NOTE_NUMBERS.fullmatch(notes):
        notes = "; ".join(footnotes.get(number, "") for number in re.findall(r"\d+", notes))
    # In a name, only what is set apart at its end: not "Standby generator cooling".
    ending = re.search(
        r"(?i)(\(|[\s,-]|^)((duty|lead|with|one)\b.*|stand[ -]?by|spare)\)?$",
        pump.values.get("name", ""),
    )
    return "; ".join(filter(None, (notes, ending and ending[2].strip(")"))))


def _sets(draft: FleetDraft, footnotes: Mapping[str, str]) -> Iterator[_Set]:
    def likeness(pump: PumpDraft) -> tuple[object, ...]:
        remark, stated = _remark(pump, footnotes), pump.values.get("roles", ())
        if pump.listed_as or not (len(stated) > 1 or roles_of_a_set(remark)):
            return remark, pump.rows[0]
        stem, number, letter = mark_parts(pump.tag)
        service = re.sub(r"\d+[a-z]?\b", "", folded(pump.values.get("name", "")))
        flows = [duty.get("flow_m3h") for _, duty in pump.duties]
        size = pump.motor.get("rated_kw"), pump.values.get("design_flow_m3h"), flows
        return remark, stated, pump.site, stem + number * bool(letter), service, size

    for key, same in groupby(draft.pumps, likeness):
        pumps = list(same)
        name = pumps[0].listed_as or ", ".join(pump.tag for pump in pumps)
        yield _Set(pumps, draft.called(pumps[0].site, name), str(key[0]))


def _squashed(tag: str) -> str:
    return re.sub(r"[\W_]+", "", folded(tag))


def _statements(remark: str) -> Iterator[tuple[str, str]]:
    """Yields each role in a remark, and the words that say whose it is: "" for the row's own."""
    for clause in _CLAUSES.split(with_plain_roles(remark)):
        if found := _IS_ROLE.fullmatch(clause):
            before, role, after = found.groups()
            if not _LINKING.fullmatch(before):
                yield role, before
            else:
                is_own = _LINKING.fullmatch(after) or _FOR_ANOTHER.match(after)
                yield role, "" if is_own else after


def _meant(words: str, own: _Set, by_tag: Mapping[tuple[str, str], PumpDraft]) -> list[PumpDraft]:
    """The pumps that words such as "P-2 & 3 are" or "pump B is" name."""
    site, found, stem = own.pumps[0].site, [], ""
    words = re.sub(r"^.*: (?=\S)|\b(is|are|shall|will|to|as)\b.*", "", words)
    for item in re.split(r"[,&]|\band\b", words):
        mark = _squashed(item)
        short = _squashed(re.sub(r"\b(pumps?|no|number|unit)\b", "", item))
        pump = by_tag.get((site, mark)) or by_tag.get((site, short))
        pump = pump or (by_tag.get((site, stem + short)) if stem else None)
        # A bare "1 standby" counts pumps, but "pump 1", "#1" and "B" name one.
        if pump is None and own.is_one_row and (short != mark or "#" in item or short.isalpha()):
            endings = ((each, mark_parts(folded(each.tag))) for each in own.pumps)
            pump = next((each for each, (_, n, a) in endings if short in (n + a, a or n)), None)
        if pump:
            found.append(pump)
            stem = _squashed(mark_parts(pump.tag)[0])
    return found


def _named_roles(draft: FleetDraft, sets: Sequence[_Set]) -> dict[int, str]:
    """The roles that remarks give to pumps by name, in their own row or another, by their id()."""
    by_tag = {(pump.site, _squashed(pump.tag)): pump for pump in draft.pumps}
    return {
        id(pump): role
        for each in sets
        for role, words in _statements(each.remark)
        for pump in _meant(words, each, by_tag)
    }


def _told(each: _Set, named: Mapping[int, str], running: Collection[object]) -> tuple[Roles, bool]:
    """The set's roles, if any are told, and whether they are beyond doubt.

    `running` has the kinds of pump that other rows have on duty.
    """
    pumps, first = each.pumps, each.pumps[0]
    own = [named.get(id(pump), "") for pump in pumps]
    stated, role = first.values.get("roles", ()), first.values.get("role")
    says_standby = role == "standby" or ("standby", "") in _statements(each.remark)
    roles = stated or roles_of_a_set(each.remark, len(pumps))
    if len(pumps) == 1:
        alone = own[0] or ("standby" if says_standby and not roles else "")
        return stated[:1] or ((alone,) if alone else ()), True
    if "standby" in own or all(own):
        return tuple(role or "duty" for role in own), True
    if first.values.get("status", "in_service") != "in_service" or role in ("duty", "assist"):
        return (), True
    if roles:
        # Lead and lag may be a duty and its standby, and four pumps may be two such pairs.
        return roles, roles != _LAG and not (roles == _LAST and _may_be_pairs(each))
    if says_standby:
        return _ALL_WAIT if _kind(each) in running else _LAST, False
    return (), False


def _may_be_pairs(each: _Set) -> bool:
    is_counted = re.search(r"\b(1|one)\b", each.remark, re.IGNORECASE)
    return len(each.pumps) > 3 and len(each.pumps) % 2 == 0 and not is_counted


def _kind(each: _Set) -> tuple[object, ...]:
    pump = each.pumps[0]
    return pump.site, mark_parts(pump.tag)[0], pump.motor.get("rated_kw"), pump.values.get("name")


def _mentions_standby(each: _Set) -> bool:
    in_remark = each.remark and "standby" in with_plain_roles(each.remark)
    return bool(in_remark) or each.pumps[0].values.get("role") == "standby"


def _in_full(roles: Roles, pumps: int) -> Roles:
    return (*roles[:1] * (pumps - len(roles)), *roles)[:pumps]


def _assign(each: _Set, roles: Roles, draft: FleetDraft, *, is_answer: bool) -> None:
    for pump, role in zip_longest(each.pumps, _in_full(roles, len(each.pumps)), fillvalue=None):
        assert pump is not None
        is_stated = pump.values.pop("roles", None) or (each.is_one_row and "role" in pump.values)
        if role and (is_stated or is_answer):
            pump.values["role"] = role
        elif "role" not in pump.values and (role or each.remark):
            # With no role, it takes back one that an earlier remark gave.
            pump.implied["role"] = role or ""
        if pump.implied.get("role") == "standby":
            draft.notices.add("A pump that is called a standby is taken to be one", pump.rows[0])
        all_wait = roles == _ALL_WAIT or pump.values.get("status") == "standby"
        pump.shares_its_row = each.is_one_row and not all_wait


def drop_settled_questions(draft: FleetDraft, unchanged: Collection[int]) -> None:
    """A row is not asked about again while its pumps are stored, and its remarks are the same.

    `unchanged` has the id() of each draft of which that is so.
    """
    still_open = {pump.open_set for pump in draft.pumps if id(pump) not in unchanged} - {""}
    settled = {pump.open_set for pump in draft.pumps} - still_open
    draft.questions = [
        each
        for each in draft.questions
        if each.code != "standby" or (still_open and each.subject not in settled)
    ]


def _ask(draft: FleetDraft, open_sets: Sequence[tuple[_Set, Roles]]) -> None:
    for each, roles in open_sets:
        for pump in each.pumps:
            pump.open_set = each.name
        if not roles:
            each_runs = "Each pump of a row of several gets the row's figures and hours; if one is "
            notice = Message("no_roles", each_runs, "a standby, say so", hint("--roles"))
            draft.notices.add(notice, each.pumps[0].rows[0])
    if len(open_sets) <= _MOST_ROWS_ASKED:
        draft.questions += [_about_one(each, roles) for each, roles in open_sets]
    else:
        draft.questions.append(_about_all([each for each, _ in open_sets]))


def _is_spared(each: _Set) -> bool:
    """In process plants, A/B is a pump and its spare."""
    return bool(re.search(r"\d ?A ?/ ?B$", each.name))


def _about_one(each: _Set, taken: Roles) -> Question:
    count, last = len(each.pumps), shorten(each.pumps[-1].tag, 24)
    choices = {
        "all": (_ALL_RUN, "Both run" if count == 2 else "They all run"),
        "last": (_LAST, f"{last} is a standby"),
        "lag": (_LAG, f"{last} only helps at peaks"),
    }
    if count > 3:
        choices["half"] = (_LAST * (count // 2), "Every second one is a standby")
    if taken == _ALL_WAIT or (taken == _LAST and count < 4):
        choices["none"] = (_ALL_WAIT, "They are all standbys")
    default = next(key for key, (roles, _) in choices.items() if roles == (taken or _ALL_RUN))
    return Question(
        code="standby",
        text="Which of these pumps run?",
        subject=each.name,
        detail=quoted(each.remark) if each.remark else counted(count, "pump"),
        answers=tuple(
            Answer(key, label, (Option("--roles", f"{each.name}={'/'.join(roles)}"),))
            if key != default
            else Answer(key, label)
            for key, (roles, label) in choices.items()
        ),
        suggested="last" if not taken and _is_spared(each) else default,
        is_for_one_file=True,
    )


def _about_all(sets: Sequence[_Set]) -> Question:
    return Question(
        code="standby",
        text="Where a row is several pumps, do they all run?",
        subject=counted(len(sets), "row"),
        detail=listed([quoted(each.name) for each in sets], 3),
        answers=(
            Answer("all", "Each runs, unless its remarks say otherwise"),
            Answer("last", "The last of each is a standby", (Option("--last-is-standby"),)),
        ),
        suggested="last" if all(map(_is_spared, sets)) else "all",
        is_for_one_file=True,
    )
