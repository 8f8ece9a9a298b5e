"""Whose reading each row is, and what its type, unit and remarks say about it."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pumps.engine.tracking.readings import DAY, Flags, Kind
from pumps.engine.tracking.traces import Array
from pumps.files.errors import FileError, quoted
from pumps.files.formats.sheet import folded
from pumps.files.headers.values import unescaped
from pumps.files.meters import units
from pumps.files.meters.blocks import Block
from pumps.files.meters.columns import Column, Form, Role
from pumps.files.meters.context import MOST_METERS, Context, too_long
from pumps.files.meters.invoices import DELIVERY, SUPPLY, mark_of
from pumps.files.meters.units import DIMENSION_OF, stated_unit, words_of
from pumps.files.meters.vocabulary import FUEL
from pumps.files.options import IGNORE
from pumps.files.questions import Question, answers

_YES = re.compile(r"(?i)y(es)?|true|1|x|ja|oui|si")
_ESTIMATE = re.compile(r"(?i)[es]|est\.?|.*(?<!not )\b(estimat|substitut|geschätzt|estimé).*")
_MISSING = re.compile(r"(?i)missing|null|no data")
_REPLACED = re.compile(r"(?i).*\b(new meter|meter (was )?(replaced|changed|exchanged?))\b.*")
_ROLLED = re.compile(r"(?i).*\broll(ed)?[- ]?over\b.*")
_FUEL_METER = re.compile(r"(?i)(.*\W)?gas(\W+(meter|supply))?(\W*\d+)?\W*")
_EXPORT_METER = re.compile(r"(?i)(.*\W)?export(\W+meter)?(\W*\d+)?\W*")
_BAND = {"peak", "offpeak", "onpeak", "shoulder", "day", "night", "controlled", "ht", "nt"}
# Above this rank, a column of serial numbers has the meters' own.
_MOST_RANK_OF_AN_ACCOUNT = 2
_MOST_DAYS_MOVED = 3
# Two meters can agree by chance in fewer different amounts than this.
_FEWEST_TELLING_BILLS = 3
_KIND_OF = {
    **dict.fromkeys(("energy", "power"), Kind.ELECTRICITY),
    **dict.fromkeys(("volume", "flow"), Kind.VOLUME),
    "time": Kind.RUN_HOURS,
}


class Owner(NamedTuple):
    site: str = ""
    name: str = ""
    pump: str = ""


class Group(NamedTuple):
    """Rows of one meter that agree in their type, unit and band. `rows` index the block."""

    owner: Owner
    type: str
    unit: str
    band: str
    rows: np.ndarray
    is_other_fuel: bool = False


def _names(block: Block, role: Role) -> list[str]:
    """Spellings of one name that differ in case or spacing are made one."""
    spelled: dict[str, str] = {}
    texts = block.texts(block.best(role))
    names = {text: " ".join(unescaped(text).split()) for text in dict.fromkeys(texts)}
    same = {text: spelled.setdefault(folded(name), name) for text, name in names.items()}
    return [same[text] for text in texts]


def _labels(block: Block, role: Role) -> list[str]:
    """The column's names, with a blank taking the name above it, as under merged cells."""
    names = _names(block, role)
    for row in range(1, len(names)):
        names[row] = names[row] or names[row - 1]
    return names


def groups(
    block: Block, when: Array, context: Context, marks: np.ndarray | None = None
) -> list[Group]:
    """Groups the rows by meter, type, unit and band. A row with no time in `when` is left out.

    `marks` are given for bills, where a supplier's account and a network's may be of one meter.
    """
    sites, names = _labels(block, Role.SITE), _labels(block, Role.METER)
    serials = _labels(block, Role.SERIAL)
    pumps = _names(block, Role.PUMP) if any(names) else _labels(block, Role.PUMP)
    account = block.best(Role.SERIAL)
    if marks is not None and account and account.rank <= _MOST_RANK_OF_AN_ACCOUNT:
        places = list(zip(sites, names, pumps, strict=True))
        serials = _by_supply(block, places, serials, when, marks, context)
    typed = [block.texts(column) for column in block.every(Role.TYPE)] or [block.texts(None)]
    types = [" ".join(each).strip() for each in zip(*typed, strict=True)]
    if any(mark_of(text) & DELIVERY for text in set(types)):
        # Beside a network's invoices, generation is the supplier's, and no export.
        types = [re.sub(r"(?i)generation", "supply", text) for text in types]
    rest = zip(types, *(block.texts(block.best(r)) for r in (Role.UNIT, Role.BAND)), strict=True)
    found: dict[tuple[str, ...], dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for row, (is_dated, others) in enumerate(zip((when == when).tolist(), rest, strict=True)):
        if is_dated:
            name = names[row] or pumps[row] or serials[row] or sites[row]
            found[sites[row], name, pumps[row], *others][serials[row]].append(row)
    if len({key[:2] for key in found}) > MOST_METERS:
        raise too_many_meters()
    result = []
    for (site, name, pump, kind, unit, band), by_serial in found.items():
        band = band or (kind if _BAND & set(words_of(kind)) else "")
        accounts = list(by_serial.values())
        parties = (
            [] if marks is None else [marks[rows[0]] & (SUPPLY | DELIVERY) for rows in accounts]
        )
        if sorted(parties) != [SUPPLY, DELIVERY] and _side_by_side(accounts, when):
            named = {f"{name} ({serial})": rows for serial, rows in by_serial.items()}
        else:
            named = {name: sorted(row for rows in by_serial.values() for row in rows)}
        for each, rows in named.items():
            result.append(Group(Owner(site, each, pump), kind, unit, band, np.array(rows)))
    if is_other := _other_fuels(block):
        return [each._replace(is_other_fuel=is_other[each.rows[0]]) for each in result]
    return result


def _by_supply(
    block: Block,
    places: Sequence[tuple[str, ...]],
    accounts: Sequence[str],
    when: Array,
    marks: np.ndarray,
    context: Context,
) -> list[str]:
    """Each row's account, with one name for all the accounts that bill the same supply.

    Those have the same dates and kWh in most bills. A place's only supplier and only network need
    only the same dates. The network's account gives the name, since suppliers change.
    """
    used = [block.texts(c) for c in block.every(Role.AMOUNT) if c.form in (Form.USED, Form.OPEN)]
    rows_of: dict[tuple[tuple[str, ...], str], list[int]] = defaultdict(list)
    for row in np.flatnonzero(~np.isnan(when)).tolist():
        if any(re.search("[1-9]", texts[row]) for texts in used):
            rows_of[places[row], accounts[row]].append(row)
    party = {key: marks[rows[0]] & (SUPPLY | DELIVERY) for key, rows in rows_of.items()}
    parties = defaultdict(list)
    for (place, _), own in party.items():
        parties[place].append(own)

    billed_by: dict[tuple[object, ...], str] = {}
    renamed = {}
    for key in sorted(rows_of, key=lambda key: (party[key] != DELIVERY, -len(rows_of[key]))):
        place, account = key
        is_pair = sorted(parties[place]) == [SUPPLY, DELIVERY]
        bills = {(when[row], tuple(t[row] for t in used if not is_pair)) for row in rows_of[key]}
        shared = Counter(
            billed_by.get((place, start + days * DAY, kwh))
            for start, kwh in bills
            for days in range(-_MOST_DAYS_MOVED, _MOST_DAYS_MOVED + 1)
        )
        del shared[None]
        if 2 * max(shared.values(), default=0) <= len(bills):
            billed_by |= {(place, *bill): account for bill in bills}
            continue
        renamed[key] = other = shared.most_common(1)[0][0] or ""
        text = f"The accounts {quoted(account)} and {quoted(other)} are read as one meter"
        context.note("same_supply", f"{text}, as they bill the same periods")
        if len({kwh for _, kwh in bills}) < _FEWEST_TELLING_BILLS and not place[1]:
            # It may be chance, so questions about their rows offer to read them as two meters.
            context.label = block.best(Role.SERIAL)
    return [renamed.get(key, key[1]) for key in zip(places, accounts, strict=True)]


def _other_fuels(block: Block) -> list[bool]:
    """In a column of fuels that names electricity, any name but that or water is another fuel."""
    fuels = block.texts(next((c for c in block.every(Role.TYPE) if c.rank == FUEL), None))
    words = {text: set(words_of(text)) for text in set(fuels)}
    if not any(each & units.ELECTRIC for each in words.values()):
        return []
    known = units.ELECTRIC | units.WATER | units.EXPORTED | _BAND
    return [bool(words[text]) and not words[text] & known for text in fuels]


def too_many_meters() -> FileError:
    return too_long("too_many_meters", f"{MOST_METERS:,} meters")


def _side_by_side(by_serial: list[list[int]], when: Array) -> bool:
    """True for several meters of one name, and false for one that another has replaced."""
    spans = sorted((when[rows].min(), when[rows].max()) for rows in by_serial)
    return any(b[0] < a[1] or a == b for a, b in pairwise(spans))


def _matching(block: Block, column: Column, *patterns: re.Pattern[str]) -> Flags:
    texts = block.texts(column)
    found = {text: any(each.fullmatch(text[:200]) for each in patterns) for text in set(texts)}
    return np.array([found[text] for text in texts], dtype=bool)


class Remarks(NamedTuple):
    is_estimated: Flags
    is_missing: Flags
    is_new_meter: Flags
    has_rolled_over: Flags
    # What each row's words say of its invoice: see `invoices.mark_of`.
    marks: np.ndarray


def remarks(block: Block) -> Remarks:
    estimated, missing, new, rolled = np.zeros((4, len(block.rows)), dtype=bool)
    for column in block.every(Role.ROLLED_OVER, Role.NOTE):
        rolled |= _matching(block, column, _ROLLED if column.role == Role.NOTE else _YES)
    for column in block.every(Role.QUALITY, Role.NOTE, Role.TYPE, Role.NEW_METER):
        if column.role == Role.NEW_METER:
            new |= _matching(block, column, _YES)
        elif column.role == Role.QUALITY and column.rank > 1:
            estimated |= _matching(block, column, _YES)
        if column.role == Role.QUALITY:
            missing |= _matching(block, column, _MISSING)
        if column.role != Role.TYPE or all(len(each) > 1 for each in block.samples(column)):
            estimated |= _matching(block, column, _ESTIMATE)
        new |= _matching(block, column, _REPLACED)
    marks = np.zeros(len(block.rows), dtype=int)
    for column in (*block.every(Role.QUALITY, Role.NOTE, Role.TYPE), *block.unread):
        if not any(text[0].isalpha() for text in block.samples(column)):
            continue
        texts = block.texts(column)
        found = {text: mark_of(text) for text in set(texts)}
        if any(found.values()):
            marks |= np.array([found[text] for text in texts])
    return Remarks(estimated, missing, new, rolled, marks)


def measured(
    column: Column, group: Group, above: str, context: Context, *, are_intervals: bool = False
) -> Column | None:
    """The column with the kind and unit that it has in these rows, or None if it is not read."""
    type_words = set(words_of(group.type))
    row_unit = stated_unit(group.unit).unit or (
        stated_unit(group.type).unit if not column.unit else ""
    )
    fits = column.kind in (None, _KIND_OF.get(DIMENSION_OF.get(row_unit, "")), Kind.EXPORT)
    unit = column.unit or (row_unit if fits or column.kind == Kind.ELECTRICITY else "")
    if other := _other_supply(column, group, unit, above):
        context.leave_out(other)
        return None
    if not unit and group.unit and column.kind is None:
        context.leave_out(f"readings in {quoted(group.unit)}")
        return None
    unit = unit or _unit_elsewhere(column, type_words, above, are_intervals, context)
    if not unit:
        return None
    dimension = DIMENSION_OF[unit]
    kind = _KIND_OF.get(dimension, column.kind)
    if dimension == "heat" and not column.is_chosen:
        kind = Kind.ELECTRICITY if (type_words | column.words) & units.ELECTRIC else None
    if dimension == "other":
        context.leave_out(f"readings in {units.unit_label(unit)}")
        return None
    if kind is None:
        context.leave_out(f"{units.unit_label(unit)} that are not said to be electricity")
        return None
    is_export = bool(type_words & units.EXPORTED or re.fullmatch(r"(?i)b\d", group.type))
    is_export |= column.kind == Kind.EXPORT or bool(_EXPORT_METER.fullmatch(group.owner.name[:200]))
    is_rate = dimension in ("power", "flow") and column.form != Form.PEAK
    return replace(
        column,
        kind=Kind.EXPORT if is_export and kind == Kind.ELECTRICITY else kind,
        unit=unit,
        form=Form.RATE if is_rate else column.form,
    )


def _other_supply(column: Column, group: Group, unit: str, above: str) -> str:
    if other := units.not_bought({*words_of(group.type), unit}):
        return f"{other} ({quoted(group.type or group.unit)})"
    if group.is_other_fuel:
        return f"another supply ({quoted(group.type)})"
    if unit == "therms" or _FUEL_METER.fullmatch(group.owner.name[:200]):
        return f"gas ({quoted(group.unit if unit == 'therms' else group.owner.name)})"
    is_vague = not (column.is_chosen or group.type or column.words & (units.ELECTRIC | units.WATER))
    is_gas = re.search(r"(?i)natural gas|\bgas (usage|use|consumption|meter|bills?)\b", above)
    return "gas" if is_vague and is_gas and "electric" not in above.casefold() else ""


def _unit_elsewhere(
    column: Column, type_words: set[str], above: str, are_intervals: bool, context: Context
) -> str:
    is_volume = column.kind == Kind.VOLUME or (
        column.kind is None and bool(type_words & units.WATER)
    )
    stated = {stated_unit(text).unit for text in above.splitlines()}
    titled = [u for u in stated if DIMENSION_OF.get(u) == ("volume" if is_volume else "energy")]
    if len(titled) == 1:
        return titled[0]
    if is_volume and context.options.units:
        return "gal" if context.options.units == "us" else "m3"
    problem = f"column {quoted(column.label)} states no unit; say what it holds"
    if not is_volume and (column.kind or type_words & units.ELECTRIC):
        if are_intervals:
            _doubt_unit(column, problem, context)
        else:
            context.note("no_unit", f"Column {quoted(column.label)} is taken to be in kWh")
        return "kwh"
    labels = {f"volume_{u}": f"Volume, in {units.unit_label(u)}" for u in units.UNITS["volume"]}
    if not is_volume:
        energies = {u: f"Electricity, in {units.unit_label(u)}" for u in ("kwh", "mwh", "wh")}
        labels = energies | {"kw": "Power, in kW", "run_hours": "Run hours"} | labels
    context.insist(what_it_holds("no_unit", column, labels), problem)
    return ""


def what_it_holds(code: str, column: Column, labels: dict[str, str]) -> Question:
    """Asks what to map a column to. `labels` is by target."""
    return Question(
        code=code,
        text="What does this column hold?",
        answers=answers("--map", labels | {IGNORE: "Leave it out"}, f"{column.reference}="),
        column=column.label,
        is_blocking=True,
    )


def _doubt_unit(column: Column, problem: str, context: Context) -> None:
    """Bills are in kWh, but a logger may as well write Wh."""
    prefix = f"{column.reference}={'exported_' * (column.kind == Kind.EXPORT)}"
    choices = answers("--map", {"kwh": "kWh", "wh": "Wh"}, prefix)
    text = "What is this column's unit?"
    context.doubt(
        Question(code="no_unit", text=text, answers=choices, column=column.label), problem
    )
