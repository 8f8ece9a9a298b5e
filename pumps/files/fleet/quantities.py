"""Splits a row that stands for several pumps, as "P-1,2" or a quantity of 2 does."""

import re
from collections import Counter
from copy import deepcopy
from dataclasses import replace
from string import ascii_uppercase
from typing import NamedTuple

from pumps.engine.inputs.fields import PUMP
from pumps.files.errors import BadCell, quoted
from pumps.files.fleet.drafts import FleetDraft, PumpDraft
from pumps.files.formats.limits import MOST_FLEET_ROWS, over
from pumps.text import counted

MOST_ON_A_ROW = 100
# More like pumps than this on one row are scattered about, and feed no common main.
_MOST_IN_A_GROUP = 8
_SEPARATOR = re.compile(r"\s*(?:,\s*(?:&|and\b)|[,;&+/]|\band\b)\s*", re.IGNORECASE)
_RANGE = re.compile(r"(.+?)\s*(?:\bthru\b|\bthrough\b|\bto\b|~|\.\.+|…)\s*(.+)", re.IGNORECASE)
_DASHED_RANGE = re.compile(r"(.*\D\d+)\s*[-–]\s*(\d+)")
_MARK = re.compile(r"(?P<stem>.*?)(?P<number>\d*)(?P<letter>(?:(?<=\d) ?|(?<=[- ]))[A-Za-z])?")
_TAIL = re.compile(r"(?P<number>\d*) ?(?P<letter>[A-Za-z]?)")
_COUNT_AND_ROLE = re.compile(r"(\d+)\s*([a-z]*)")
_ROLE_WORDS = {
    "duty": ("d", "duty", "w", "working", "run", "running", "operating", "op", "lead"),
    "assist": ("a", "assist", "lag"),
    "standby": ("s", "sb", "standby", "stand", "spare", "reserve", "backup"),
}
_ROLE_OF = {word: role for role, words in _ROLE_WORDS.items() for word in words}


class Quantity(NamedTuple):
    """A number of pumps. `roles` is empty, or has one role for each."""

    pumps: int
    roles: tuple[str, ...] = ()


def read_quantity(text: str) -> Quantity:
    """
    >>> read_quantity("3 nos."), read_quantity("2 (1W + 1S)")
    (Quantity(pumps=3, roles=()), Quantity(pumps=2, roles=('duty', 'standby')))
    """
    whole = re.sub(r"(?<=\d)[.,]0+$", "", text.casefold())
    parts = [(int(count), word) for count, word in _COUNT_AND_ROLE.findall(whole[:60])]
    if re.fullmatch(r"\d+ ?\+ ?\d+", whole):  # As 2+1 is written for two duty and one standby.
        parts = [(parts[0][0], "duty"), (parts[1][0], "standby")]
    totals = [count for count, word in parts if word not in _ROLE_OF]
    by_role = [(count, _ROLE_OF[word]) for count, word in parts if word in _ROLE_OF]
    counts = set(totals) | ({sum(count for count, _ in by_role)} if by_role else set())
    if len(counts) != 1 or len(totals) > 1 or re.search(r"^-|\d[.,]\d", whole):
        raise BadCell.of("bad_quantity", f"{quoted(text)} is not a number of pumps", value=text)
    if (pumps := counts.pop()) > MOST_ON_A_ROW:
        raise BadCell.of("bad_quantity", f"a row is at most {MOST_ON_A_ROW} pumps, not {pumps:,}")
    return Quantity(pumps, tuple(role for count, role in by_role for _ in range(count)))


def listed_marks(tag: str, quantity: int | None = None) -> list[str]:
    """The marks that a tag lists; the tag alone if it is not a list.

    P-1/2 and P-1-3 are as likely one pump's tag, so they are lists only if the quantity agrees.

    >>> listed_marks("CHWP-1,2 & 3"), listed_marks("P-101 A/B"), listed_marks("P-1, north")
    (['CHWP-1', 'CHWP-2', 'CHWP-3'], ['P-101A', 'P-101B'], ['P-1, north'])
    """
    if found := _RANGE.fullmatch(tag):
        return _marks_between(found[1], found[2]) or [tag]
    first, *others = _SEPARATOR.split(tag)
    if not others:
        found = _DASHED_RANGE.fullmatch(tag) if quantity and quantity > 1 else None
        marks = _marks_between(found[1], found[2]) if found else []
        return marks if marks and len(marks) == quantity else [tag]
    marks = [_completed(first, first)]
    for other in others:
        marks.append(_completed(other, marks[-1]))
    is_doubtful = first.isdigit() or ("/" in tag and tag[-1].isdigit() and others[-1].isdigit())
    if not all(marks) or len(set(marks)) < len(marks) or len(marks) > MOST_ON_A_ROW:
        return [tag]
    return [tag] if is_doubtful and len(marks) != quantity else marks


def mark_parts(mark: str) -> tuple[str, str, str]:
    """Its stem, its number and its last letter."""
    found = _MARK.fullmatch(mark)
    return (found["stem"], found["number"], (found["letter"] or "").strip()) if found else ("",) * 3


def _completed(item: str, earlier: str) -> str:
    """Completes a list's item from the tag before it, as "2" after "P-1". Empty if it cannot."""
    stem, number, letter = mark_parts(earlier)
    if not (number or letter) or not item:
        return ""
    if item != earlier and (tail := _TAIL.fullmatch(item)):
        fits = bool(tail["letter"]) == bool(letter) and (number or not tail["number"])
        return f"{stem}{tail['number'] or number}{tail['letter']}" if fits else ""
    own = mark_parts(item)
    return "".join(own) if own[0] == stem and any(own[1:]) else ""


def _marks_between(first: str, last: str) -> list[str]:
    stem, number, letter = mark_parts(first)
    if not (end := _completed(last, first)):
        return []
    _, last_number, last_letter = mark_parts(end)
    if letter and last_number == number and letter.isupper() == last_letter.isupper():
        return [f"{stem}{number}{chr(code)}" for code in range(ord(letter), ord(last_letter) + 1)]
    if letter or last_letter or not 0 < int(last_number) - int(number) < MOST_ON_A_ROW:
        return []
    numbers = range(int(number), int(last_number) + 1)
    return [f"{stem}{str(each).zfill(len(number))}" for each in numbers]


def split_rows(draft: FleetDraft, *, lists_marks: bool) -> None:
    """Replaces each draft of several pumps by one for each.

    Without `lists_marks`, as under our own header, only a quantity makes a tag a list.
    """
    if _counts_its_neighbours(draft):
        column = quoted(draft.columns["pump", "quantity"])
        draft.notices.add(f"Column {column} is not read: each of those pumps has its own row")
        for pump in draft.pumps:
            pump.values.pop("quantity", None)
    pumps: list[PumpDraft] = []
    for pump in draft.pumps:
        pumps += _split(pump, draft, lists_marks)
        if len(pumps) > MOST_FLEET_ROWS:
            raise over("too_many_rows", f"{MOST_FLEET_ROWS:,} pumps")
    if len(pumps) > len(draft.pumps):
        _refuse_twins(pumps)
    draft.pumps = pumps


def _counts_its_neighbours(draft: FleetDraft) -> bool:
    """True where each row is one pump, and gives the number of pumps at its station."""
    counted_pumps = [pump for pump in draft.pumps if pump.values.get("quantity", (0,))[0] > 1]
    if not counted_pumps:
        return False
    places = [lambda pump: (pump.site, pump.tag[:-1] if mark_parts(pump.tag)[2] else pump.tag)]
    if ("pump", "group") in draft.columns or ("site", "name") in draft.columns:
        places.append(lambda pump: (pump.site, pump.values.get("group")))
    for place in places:
        rows = Counter(map(place, draft.pumps))
        if all(rows[place(pump)] == pump.values["quantity"].pumps for pump in counted_pumps):
            return all(len(listed_marks(pump.tag)) == 1 for pump in counted_pumps)
    return False


def _split(pump: PumpDraft, draft: FleetDraft, lists_marks: bool) -> list[PumpDraft]:
    count, roles = pump.values.pop("quantity", (0, ()))
    if roles:
        pump.values.setdefault("roles", roles)
    may_list = count > 1 or (lists_marks and not count and not pump.tag.isalnum())
    tags = listed_marks(pump.tag, count) if may_list else [pump.tag]
    if count and 1 < len(tags) != count:
        differs = f"is {count}, but the tag lists {counted(len(tags), 'pump')}"
        pump.refuse("bad_quantity", differs, draft.columns["pump", "quantity"])
    elif 1 < count <= len(ascii_uppercase) and ("pump", "tag") not in draft.columns:
        tags = [pump.tag + letter for letter in ascii_uppercase[:count]]
    elif count > len(tags):
        tags = [f"{pump.tag} #{number}" for number in range(1, count + 1)]
    if len(tags) == 1 or pump.problems:
        return [pump]
    draft.notices.add("A quantity or a list of marks is read as that many pumps", pump.rows[0])
    if len(tags) <= _MOST_IN_A_GROUP and not PUMP["group"].problem(pump.tag):  # type: ignore[arg-type]
        pump.implied["group"] = pump.tag
    return [replace(deepcopy(pump), tag=tag, listed_as=pump.tag) for tag in tags]


def _refuse_twins(pumps: list[PumpDraft]) -> None:
    firsts: dict[tuple[str, str], PumpDraft] = {}
    for pump in pumps:
        if (first := firsts.setdefault((pump.site, pump.tag), pump)) is not pump:
            pump.refuse("tag_twice", f"row {first.rows[0]} has this pump too")
