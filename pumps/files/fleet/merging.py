"""Merges a file's values with stored ones, in the light of what earlier files said.

A blank says nothing, and nor does a cell that has not changed since the last file. One that has
changed replaces a value that came from a file, and is a conflict with any other.
"""

import hashlib
import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, fields, replace
from typing import Any, TypeVar
from zlib import crc32

from pumps.engine.explain.comparison import Edit, field_edits
from pumps.engine.inputs.fields import SITE
from pumps.engine.inputs.records import GroupRecord, PumpRecord, SiteRecord
from pumps.engine.inputs.specs import Spec
from pumps.engine.inputs.units import Display
from pumps.files.errors import shorten
from pumps.files.fleet.drafts import ALTERNATIVES, Conflict, FleetDraft, Memory, Values
from pumps.files.formats.sheet import folded
from pumps.files.messages import Message, hint
from pumps.files.options import ReadOptions
from pumps.files.questions import Question, answers
from pumps.text import counted, listed

Record = TypeVar("Record", bound=Any)

FILE, STORED = SIDES = "file", "stored"
_MOST_CONFLICTS_ASKED = 50
# A value that replaces one of a pair takes the other with it, or that would outweigh it.
_OTHER_OF = {one: other for pair in ALTERNATIVES.values() for one, other in (pair, pair[::-1])}


def is_same(stored: Any, value: Any) -> bool:
    """Ignores a difference that is only the rounding of a unit conversion."""
    if stored == value:
        return True
    if isinstance(value, float):
        return isinstance(stored, float | int) and math.isclose(stored, value, rel_tol=1e-10)
    if isinstance(value, dict) and isinstance(stored, dict):
        return all(is_same(stored.get(name), each) for name, each in value.items())
    if isinstance(value, list | tuple) and isinstance(stored, list | tuple):
        return len(stored) == len(value) and all(map(is_same, stored, value))
    return False


def updated(stored: Record, values: Values) -> Record:
    changes = {name: v for name, v in values.items() if not is_same(getattr(stored, name), v)}
    return replace(stored, **changes) if changes else stored


def revision(record: PumpRecord | SiteRecord | GroupRecord) -> str:
    """A digest of its own inputs. An export that has it was made from the record as it is now."""
    own = [each.name for each in fields(record) if each.compare and each.name != "site"]
    values = [getattr(record, name) for name in (SITE if isinstance(record, SiteRecord) else own)]
    return "r" + hashlib.sha256(repr(values).encode(errors="replace")).hexdigest()[:10]


def _default(record: Any, name: str) -> Any:
    return record.__dataclass_fields__[name].default


def _plain(parts: Iterable[Any]) -> list[Any]:
    return [asdict(each) for each in parts]


class Merge:
    """The merge of one pump, site or group. It notes in `memory` what this file said.

    A value is noted only if it is taken or a person turns it down. So one that merely agrees with
    what was typed does not make that a file's, to be overwritten by the next.
    """

    def __init__(
        self,
        draft: FleetDraft,
        options: ReadOptions,
        memory: Memory,
        *,
        owner: str,
        row: int,
        stored: PumpRecord | SiteRecord | GroupRecord | None,
        convention: str,
    ) -> None:
        self.draft, self.options, self.owner, self.row = draft, options, owner, row
        self.stored, self.display = stored, Display(convention)
        # An edited export is as good as typing, so it is not noted as a file.
        self.is_typing = bool(draft.revisions) and stored is not None
        self.memory = dict(memory) if self.is_typing else memory
        self.is_current = bool(stored and draft.revisions and revision(stored) in draft.revisions)

    def note(self, place: str, values: Values) -> None:
        if values:
            self.memory[place] = self.memory.get(place, {}) | values

    def is_unchanged(self, place: str, values: Values) -> bool:
        last = self.memory.get(place, {})
        return not self.is_current and values.keys() <= last.keys() and is_same(last, values)

    def note_all(self, said: Memory) -> None:
        for place, values in said.items():
            self.note(place, values)

    def is_all_unchanged(self, said: Memory) -> bool:
        return all(self.is_unchanged(place, values) for place, values in said.items())

    def is_from_a_file(self, place: str, name: str, value: Any) -> bool:
        told = (self.memory.get(each, {}) for each in (place, f"{place}, implied"))
        return self.is_current or any(name in last and is_same(last[name], value) for last in told)

    def over(
        self,
        place: str,
        stored: Record,
        values: Values,
        specs: Mapping[str, Spec],
        *,
        title: str = "",
        blanks: Iterable[str] = (),
        guesses: Iterable[str] = (),
    ) -> Record:
        """Merges the file's `values` into a stored record, field by field.

        `place` is the record's key in the memory. `blanks` are the fields that a blank cell may
        clear, and `guesses` those that nobody entered. `specs` and `title` word a conflict.
        """
        changes: Values = {}
        if self.options.clear_blanks:
            changes = {name: _default(stored, name) for name in blanks if name not in values}
            self.note(place, changes)
            if updated(stored, changes) is not stored:
                self.draft.notices.add("Blank cells erase stored values", self.row or None)
        taken: Values = {}
        waiting = [each for each in values.items() if each[0] != "size_unit"]
        last = self.memory.get(place, {})
        for name, value in waiting:
            was = getattr(stored, name)
            is_open = was is None or was == _default(stored, name) or name in guesses
            if is_same(was, value):
                taken |= {name: value} if is_open else {}
            elif not (name in last and self.is_unchanged(place, {name: value})) and (
                is_open
                or self.is_from_a_file(place, name, was)
                or self.prefers_file(place, name, value, self._edit(name, was, value, specs, title))
            ):
                taken[name] = value
                other = _OTHER_OF.get(name)
                if other and value and other not in values and getattr(stored, other) is not None:
                    waiting.append((other, None))
        self.note(place, taken)
        if "size_unit" in values and is_same(
            taken.get("rated_kw", stored.rated_kw), values["rated_kw"]
        ):
            changes["size_unit"] = values["size_unit"]
        return updated(stored, changes | taken)

    def _edit(self, name: str, was: Any, value: Any, specs: Mapping[str, Spec], title: str) -> Edit:
        return next(field_edits({name: was}, {name: value}, specs, title, self.display))

    def fill(self, place: str, stored: Record, values: Values) -> tuple[Record, bool]:
        """Fills only the blank fields. Also returns whether the file would change any other."""
        news = {
            name: value
            for name, value in values.items()
            if name != "size_unit"
            and not is_same(getattr(stored, name), value)
            and not self.is_unchanged(place, {name: value})
        }
        taken = {name: v for name, v in news.items() if getattr(stored, name) in (None, "")}
        self.note(place, taken)
        unit = {"size_unit": values["size_unit"]} if "rated_kw" in taken else {}
        return updated(stored, taken | unit), len(taken) < len(news)

    def imply(self, place: str, stored: Record, values: Values) -> Record:
        """What a file only suggests fills blanks, and corrects what an earlier one suggested."""
        last = self.memory.get(place := f"{place}, implied", {})
        taken = {
            name: value
            for name, value in values.items()
            if value != last.get(name, "") and getattr(stored, name) in ("", last.get(name))
        }
        self.note(place, taken)
        return updated(stored, taken)

    def whole(
        self,
        place: str,
        stored: tuple[Record, ...],
        theirs: tuple[Record, ...],
        title: str,
        noun: str,
    ) -> tuple[Record, ...]:
        """Merges a list that only makes sense as one, such as a curve's points."""
        was, value = _plain(stored), _plain(theirs)
        if is_same(was, value) or self.is_unchanged(place, {"all": value}):
            return stored
        if not theirs and not self.options.clear_blanks:
            return stored
        if stored and theirs and not self.is_from_a_file(place, "all", was):
            edit = Edit(title, counted(len(stored), noun), counted(len(theirs), noun))
            if not self.prefers_file(place, "all", value, edit):
                return stored
        self.note(place, {"all": value})
        return theirs

    def answer(self, name: str, edit: Edit) -> str:
        """The user's choice in a conflict, FILE or STORED. If none, it is empty and is asked."""
        key, answers = f"{self.owner}:{name}", self.options.conflicts
        given = {folded(each): side for each, side in answers.items()}
        side = given.get(folded(key)) or given.get(folded(self.owner)) or given.get("", "")
        if not side:
            self.draft.conflicts.append(Conflict(key, self.owner, self.row, *edit))
        return side

    def prefers_file(self, place: str, name: str, value: Any, edit: Edit) -> bool:
        side = self.answer(place if name == "all" else f"{place}.{name}", edit)
        if side == STORED:
            self.note(place, {name: value})
        return side == FILE


def ask_conflicts(draft: FleetDraft) -> None:
    """Until a conflict is answered, the stored value stays."""
    conflicts = list(dict.fromkeys(draft.conflicts))
    for each in conflicts:
        stays = (
            f"{shorten(each.owner)}: {each.what} stays as it was entered, {each.stored}, though "
            f"the file has {each.theirs}. Say which is right"
        )
        notice = Message("conflict", stays, hint("--conflicts", *SIDES), tag=each.owner)
        draft.notices.add(notice, each.row or None)
    one_by_one = len(conflicts) <= _MOST_CONFLICTS_ASKED
    draft.questions += map(_question, [[each] for each in conflicts] if one_by_one else [conflicts])


def _question(conflicts: list[Conflict]) -> Question:
    if len(conflicts) == 1:
        key, subject, _, what, stored, theirs = conflicts[0]
        prefix, detail = f"{key}=", f"{what}: the file has {theirs}"
    else:
        prefix, subject, stored, theirs = "", counted(len(conflicts), "value"), "all", "all"
        detail = listed([f"{c.owner}: {c.what}, {c.stored} or {c.theirs}" for c in conflicts], 5)
    labels = {STORED: f"As entered: {stored}", FILE: f"The file’s: {theirs}"}
    return Question(
        code="conflict",
        text="The file differs from what was entered here. Which is right?",
        subject=subject,
        detail=detail,
        answers=answers("--conflicts", labels, prefix),
        suggested=STORED,
        # An answer holds only for the values that were shown.
        index=crc32(repr(conflicts).encode(errors="replace")),
        is_for_one_file=True,
    )
