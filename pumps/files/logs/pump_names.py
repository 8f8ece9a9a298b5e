"""Which pump each of a log's columns is about."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from pumps.files.formats.sheet import folded
from pumps.files.headers.mapping import Column
from pumps.files.headers.matching import CHOSEN
from pumps.files.logs.matching import LOG, log_wording, names_a_pump
from pumps.files.logs.phases import column_phases, lettered
from pumps.files.logs.vocabulary import COUNTED, SIGNALS
from pumps.files.messages import Message, hint

# An instrument's own tag, such as FT-101 for a flow transmitter.
_INSTRUMENT = re.compile(r"(f|p|pd|j|i|s|e)(i?t|ic?|qi?t?) ?\d+[a-z]?")
_INSTRUMENT_WORDS = {"monitor", "line", "logger", "sensor", "channel", "analyzer", "analyser"}
_STATION = {"station", "site", "plant", "header", "main", "combined", "system", "all", "to"}


def pump_key(name: str) -> str:
    """
    >>> pump_key("P-1") == pump_key("p 1") == pump_key("P1")
    True
    """
    return "".join(filter(str.isalnum, folded(name)))


def name_parts(name: str) -> frozenset[str]:
    """What tells one pump's name from another's.

    >>> name_parts("Pump 4") == name_parts("P4") == name_parts("4") != name_parts("CHWP-4")
    True
    """
    parts = re.findall(r"\d+(?:[. -]\d+)*|[^\W\d_]+", folded(name))
    numbered = (
        re.sub(r"\D", ".", part).lstrip("0") if part[0].isdigit() else part for part in parts
    )
    return frozenset(numbered) - {"pump", "p"}


def is_named(name: str, wanted: str) -> bool:
    """True if the log's name for a pump is the wanted one, or ends in it."""
    words = name.split()
    endings = {pump_key("".join(words[start:])) for start in range(len(words))}
    return name == wanted or pump_key(wanted) in endings or name_parts(name) == name_parts(wanted)


def wanted_names(names: Sequence[str], wanted: str) -> list[str]:
    exact = [name for name in names if folded(name) == folded(wanted)]
    return exact or [name for name in names if is_named(name, wanted)]


def names_a_station(name: str) -> bool:
    """
    >>> names_a_station("Station"), names_a_station("Plant main"), names_a_station("Main 2")
    (True, True, False)
    """
    parts = name_parts(name)
    return bool(parts) and parts <= _STATION


def is_signal(column: Column) -> bool:
    return column.field is not None and column.field.attribute in SIGNALS


def _is_numbered(parts: frozenset[str]) -> bool:
    return any(part[:1].isdigit() or len(part) < 2 for part in parts)


def _is_extended(name: str, longer: str) -> bool:
    """True if `longer` only adds words after the start of a numbered pump's name.

    Words in front, as in "Booster pump 1" beside "Pump 1", make it another pump.
    """
    parts = name_parts(name)
    is_same_start = folded(name).split()[:1] == folded(longer).split()[:1]
    return is_same_start and _is_numbered(parts) and not _is_numbered(name_parts(longer) - parts)


def _names_an_instrument(column: Column) -> bool:
    parsed = log_wording(column.label)
    has_word = _INSTRUMENT_WORDS & set(parsed.words) and not names_a_pump(parsed)
    return bool(has_word or _INSTRUMENT.fullmatch(folded(column.pump)))


def unify_names(readings: Sequence[Column]) -> None:
    """Gives all spellings of one pump's name the same spelling."""
    letters = lettered(readings)
    for column in readings:
        if column.index in letters:
            column.pump = re.sub(rf"(?i) ?\b{letters[column.index]}$", "", column.pump)
    # Where each reading is taken by one instrument, the instruments' names are not pumps'.
    if len({(c.key, c.pump) for c in readings}) == len({c.key for c in readings}):
        for column in filter(_names_an_instrument, readings):
            column.pump = ""
    by_key: dict[str, str] = {}
    groups: dict[frozenset[str], list[Column]] = {}
    for column in readings:
        name = by_key.setdefault(pump_key(column.pump), column.pump)
        groups.setdefault(name_parts(name), []).append(column)
    # "Pump 4 header flow" is of "Pump 4", unless that has a flow of its own.
    for parts in sorted(groups, key=len, reverse=True):
        own = {column.key for column in groups[parts]}
        shorter = [
            other
            for other, columns in groups.items()
            if other < parts and _is_extended(columns[0].pump, groups[parts][0].pump)
        ]
        if len(shorter) == 1 and not own & {column.key for column in groups[shorter[0]]}:
            groups[shorter[0]] += groups.pop(parts)
    for columns in groups.values():
        name = next((each.pump for each in columns if not each.pump.isdigit()), columns[0].pump)
        for column in columns:
            column.pump = name


def assign_pumps(readings: list[Column], pumps: Mapping[int, str]) -> None:
    for column in readings:
        if column.index in pumps:
            column.pump = pumps[column.index]
        else:
            column.pass_over()


def settle_pumps(readings: list[Column], wanted: str | None = None) -> list[Column]:
    """Gives each reading its pump. Mapped columns are one pump's; else the headers tell.

    Returns the columns that several pumps share, as they were before they were dropped.
    """
    shared = []
    chosen = [column for column in readings if column.rank == CHOSEN]
    phases = column_phases(readings)
    keys = [column.key for column in chosen if column.index not in phases]
    names = {column.pump for column in readings if is_signal(column)} - {""}
    is_sole = len(names) == 1
    if chosen and len(set(keys)) == len(keys) and (is_sole or _picks_a_pump(chosen)):
        own = {"", *(column.pump for column in chosen)} | (names if is_sole else set())
        for column in readings:
            if column.rank != CHOSEN and (column.key in keys or column.pump not in own):
                column.drop("is not read, as you chose the columns of another pump")
            column.pump = max(sorted(own), key=len)
    elif is_sole:
        name = names.pop()
        unnamed = [column for column in readings if not column.pump]
        if not {column.key for column in unnamed} & {c.key for c in readings if c.pump == name}:
            for column in unnamed:
                column.pump = name
    else:
        shared = _drop_shared([each for each in readings if each.pump != wanted], names)
    with_signal = {column.pump for column in readings if is_signal(column)}
    for column in readings:
        if column.field and with_signal and column.pump not in with_signal:
            remark = "is not read, as it is not known to be one pump's; say whose"
            column.drop(Message("no_pump", remark, hint("--map")))
    return shared


def _picks_a_pump(chosen: Sequence[Column]) -> bool:
    """False where the choices only answer what the headers leave open, such as a unit."""

    def is_an_answer(column: Column) -> bool:
        stated = LOG.match_text(column.label)
        if stated is None or not stated.field.dimension:
            return False
        is_same = stated.field is column.field
        return column.key in COUNTED or (is_same and not stated.unit and bool(column.unit))

    names = {column.pump for column in chosen} - {""}
    is_plain = len(names) > 1 and not any(_is_numbered(name_parts(name)) for name in names)
    return is_plain or not all(map(is_an_answer, chosen))


def _drop_shared(readings: Sequence[Column], names: set[str]) -> list[Column]:
    """Drops a station's or a loop's readings, which belong to no one pump."""
    shared = []
    numbered = [parts for name in names if _is_numbered(parts := name_parts(name))]
    named = Counter(key for key, pump in {(each.key, each.pump) for each in readings} if pump)
    has_totals = any(named[column.key] > 1 for column in readings if not column.pump)
    # Beside points that name no pump, "Motor current" is the one pump's and not their total.
    others = [log_wording(column.label) for column in readings if column.pump]
    is_sole = not numbered and not any(map(names_a_pump, others))
    unnamed = [log_wording(column.label) for column in readings if not column.pump]
    if is_sole and any({"pump", "motor"} & set(each.words) for each in unnamed):
        has_totals = False
    for column in readings:
        parts = name_parts(column.pump)
        is_above = not _is_numbered(parts) and sum(parts < each for each in numbered) > 1
        is_sum = re.match(r"(?i)sum\b", column.label) and "pump" not in folded(column.pump).split()
        is_station = len(numbered) > 1 and (is_sum or names_a_station(column.pump))
        if column.rank != CHOSEN and (is_above or is_station or (has_totals and not column.pump)):
            shared.append(replace(column))
            column.drop(Message("shared", "is not read, as it is shared by several pumps"))
    return shared
