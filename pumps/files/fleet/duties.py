"""Pairs a pump's rows with its stored duty points, and merges each pair."""

from collections.abc import Collection, Sequence
from dataclasses import asdict

from pumps.engine.explain.comparison import Edit
from pumps.engine.inputs.fields import DUTY
from pumps.engine.inputs.records import DutyRecord, PumpRecord
from pumps.files.fleet.drafts import Memory, RowValues, Values
from pumps.files.fleet.merging import FILE, STORED, Merge, updated
from pumps.text import counted

# A duty point, with the row that it came from. That is None for one that the file leaves alone.
Placed = tuple[int | None, DutyRecord]
_BLANK = DutyRecord()


def places(labels: Sequence[str | None], day: str = "") -> list[str]:
    """Each duty point's key in the memory of earlier files: by its label, or else its number."""
    are_apart = all(labels) and len(set(labels)) == len(labels)
    names = labels if are_apart else range(1, len(labels) + 1)
    return [f"duty {name}{day and ' of '}{day}" for name in names]


def own_place(day: str) -> str:
    """The memory's key for the readings that are the whole pump's."""
    return f"pump of {day}" if day else "pump"


def by_place(rows: Sequence[RowValues], day: str = "") -> Memory:
    """The rows' values, by their keys in the memory."""
    values = [each for _, each in rows]
    return dict(zip(places([each.get("label") for each in values], day), values, strict=True))


def _pairing(rows: Sequence[RowValues], stored: Sequence[DutyRecord]) -> list[int | None] | None:
    """The stored duty point of each row, by label or else in order. None if there is no telling."""
    labels = [values.get("label") for _, values in rows]
    index_of = {duty.label: index for index, duty in enumerate(stored)}
    is_labelled = len(index_of) == len(stored) and len(set(labels)) == len(labels)
    if is_labelled and (set(labels) <= set(index_of) or set(index_of) <= set(labels)):
        return [index_of.get(label or "") if label else None for label in labels]
    if not stored:
        return [None] * len(rows)
    if len(rows) == len(stored) and not (is_labelled and set(labels) & set(index_of)):
        return list(range(len(rows)))
    return None


class DutyMerge:
    """Merges one pump's duty points. `columns` are the file's fields, and `day` its date."""

    def __init__(
        self, merge: Merge, pump: PumpRecord, columns: Collection[str], day: str = ""
    ) -> None:
        self.merge, self.stored, self.columns, self.day = merge, pump.duty_points, columns, day
        self.guesses = ("hours",) if pump.hours_are_guessed else ()
        self.places = places([duty.label for duty in self.stored], day)

    def of(self, rows: Sequence[RowValues]) -> list[Placed]:
        placed: list[Placed] = [(None, duty) for duty in self.stored]
        if not rows:
            cleared = (self._over(*each, {}) for each in zip(self.places, self.stored, strict=True))
            changed = zip(self.stored, cleared, strict=True)
            return [(None, now) for was, now in changed if now != _BLANK or was == _BLANK]
        if (pairing := _pairing(rows, self.stored)) is None:
            return self._replaced(rows) or placed
        lacking = [index for index in range(len(self.stored)) if index not in pairing]
        dropped = [index for index in lacking if self._is_this_files(index)]
        for place, (row, values), index in zip(
            by_place(rows, self.day), rows, pairing, strict=True
        ):
            if index is None:
                if (duty := self._over(place, _BLANK, values)) != _BLANK:
                    placed.append((row, duty))
                continue
            if place not in self.merge.memory and self.places[index] in self.merge.memory:
                self.merge.memory[place] = self.merge.memory.pop(self.places[index])
            placed[index] = row, self._over(place, self.stored[index], values)
        for index in dropped:
            self.merge.memory.pop(self.places[index], None)
        return [each for index, each in enumerate(placed) if index not in dropped]

    def _over(self, place: str, duty: DutyRecord, values: Values) -> DutyRecord:
        title = duty.label if len(self.stored) > 1 else ""
        guesses = self.guesses
        return self.merge.over(
            place, duty, values, DUTY, title=title, blanks=self.columns, guesses=guesses
        )

    def _is_this_files(self, index: int) -> bool:
        """Whether all of a stored duty point came from files, in columns that this one has too."""
        return all(
            name in self.columns and self.merge.is_from_a_file(self.places[index], name, value)
            for name, value in asdict(self.stored[index]).items()
            if value not in (None, "") and name not in self.guesses
        )

    def _replaced(self, rows: Sequence[RowValues]) -> list[Placed] | None:
        """The rows in place of all the stored duty points, unless those are to stay."""
        merge, said = self.merge, by_place(rows, self.day)
        side = FILE
        if not all(map(self._is_this_files, range(len(self.stored)))):
            if merge.is_all_unchanged(said):
                return None
            counts = (counted(len(each), "duty point") for each in (self.stored, rows))
            side = merge.answer("duties", Edit("Duty points", *counts))
        if side in (FILE, STORED):
            for place in self.places:
                merge.memory.pop(place, None)
            merge.note_all(said)
        return [(row, updated(_BLANK, values)) for row, values in rows] if side == FILE else None
