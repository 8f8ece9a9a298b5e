"""Readings that come again or overlap, settled so that no moment is counted twice."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from pumps.engine.tracking.counting import count
from pumps.engine.tracking.readings import DAY, HOUR, Channel, Flags, Periods, Registers, Stream
from pumps.engine.tracking.traces import Array

Read = TypeVar("Read", Periods, Registers)
_SHORTEST_MOVED = 6 * DAY


class Merged(NamedTuple):
    """`channel` is all that now stands. The counts are of the new readings, and add up to them.

    `replaced` holds the stored readings that were corrected, and `changes` the new and corrected,
    with all that stands of the streams that were sent.
    """

    channel: Channel
    changes: Channel
    replaced: Channel
    added: int
    corrected: int
    unchanged: int


def merge(stored: Channel, new: Channel) -> Merged:
    """The same period, or a reading at the same time, is a correction and replaces the first.

    So does a bill whose read dates have moved. An estimate never replaces an actual reading, except
    as the newer version of a stream. A cost or demand that the new reading lacks is kept if its
    amount is the same. Periods that only overlap all stand, and `usage` settles them.
    """
    old, sent = latest(stored.periods), new.periods
    streams = {
        name: newest(stored.streams[name], each) if name in stored.streams else each
        for name, each in new.streams.items()
    }
    if streams:
        days = np.concatenate([each.day for each in new.streams.values()])
        before, total = _sum_on(stored.streams, days), _sum_on({**stored.streams, **streams}, days)
        sent = latest(sent.take(~overlap(sent, total) | (sent.seconds > HOUR)).followed_by(total))
        is_gone = (old.seconds <= HOUR) & (overlap(old, total) | overlap(old, before))
        is_gone &= ~_is_among(old, total, "is_estimated")
    else:
        is_gone = _has_moved(old, latest(sent))
    gone = old.take(is_gone)
    periods, new_periods, old_periods = _merge(old.take(~is_gone), sent)
    registers, new_registers, old_registers = _merge(stored.registers, new.registers)
    changed = len(new_periods) + len(new_registers)
    successors = overlap(new_periods, gone) & ~_is_among(new_periods, old_periods)
    corrected = len(old_periods) + len(old_registers) + int(successors.sum())
    return Merged(
        channel=Channel(periods=periods, registers=registers),
        changes=Channel(periods=new_periods, registers=new_registers, streams=streams),
        replaced=Channel(periods=latest(old_periods.followed_by(gone)), registers=old_registers),
        added=changed - corrected,
        corrected=corrected,
        unchanged=len(sent) + len(new.registers) - changed,
    )


def newest(stored: Stream, new: Stream) -> Stream:
    """Each day's latest version. Of two with one date, the new stands unless more is estimated."""

    def versions(stream: Stream) -> dict[float, tuple[float, float]]:
        days, firsts, which = np.unique(stream.day, return_index=True, return_inverse=True)
        actual = np.bincount(which, ~stream.is_estimated) / np.bincount(which)
        return dict(zip(days, zip(stream.updated[firsts], actual, strict=True), strict=True))

    known = versions(stored)
    days = [day for day, version in versions(new).items() if version >= known.get(day, version)]
    return stored.take(~np.isin(stored.day, days)).followed_by(new.take(np.isin(new.day, days)))


def _sum_on(streams: Mapping[str, Stream], days: Array) -> Periods:
    return added([each.take(np.isin(each.day, days)).periods for each in streams.values()])


def added(parts: Sequence[Periods], *, overlapping: bool = False) -> Periods:
    """The sum of a meter's bands or channels. Where their lengths differ, it has the longest.

    One part's own periods add up too if it is `overlapping`, and are otherwise its rivals.
    """
    parts = [each for each in parts if len(each)]
    if not parts or (len(parts) == 1 and not overlapping):
        return latest(parts[0]) if parts else Periods.of()
    read = Periods.of().followed_by(*(parts if overlapping else map(without_overlaps, parts)))
    read = read.take(np.lexsort((read.start, read.is_repeat)))
    # Each pass through the repeated hour is a stretch of time of its own.
    shift = read.is_repeat * (read.end.max() - read.start.min())
    is_first = np.append(
        True, (read.start + shift)[1:] >= np.maximum.accumulate(read.end + shift)[:-1]
    )
    firsts = np.flatnonzero(is_first)
    is_priced = np.logical_or.reduceat(~np.isnan(read.cost), firsts)
    total = Periods.from_columns(
        read.start[firsts],
        np.maximum.reduceat(read.end, firsts),
        np.add.reduceat(read.amount, firsts),
        cost=np.where(is_priced, np.add.reduceat(np.nan_to_num(read.cost), firsts), np.nan),
        peak_kw=np.fmax.reduceat(read.peak_kw, firsts),
        is_estimated=np.logical_or.reduceat(read.is_estimated, firsts),
        is_repeat=read.is_repeat[firsts],
    )
    return latest(total)


def with_extras(periods: Periods, extras: Periods) -> tuple[Periods, Periods]:
    """Adds credits and fees to the bills that they lie in. Also gives those that lie in none."""
    amount, cost = periods.amount.copy(), periods.cost.copy()
    bills = np.flatnonzero(periods.seconds > DAY)
    start, end = periods.start[bills], periods.end[bills]
    is_lone = np.ones(len(extras), dtype=bool)
    for at in range(len(extras)) if len(bills) else ():
        shared = (np.minimum(end, extras.end[at]) - np.maximum(start, extras.start[at])).clip(0)
        if 2 * shared.sum() > extras.end[at] - extras.start[at]:
            rows, share = bills[shared > 0], shared[shared > 0] / shared.sum()
            amount[rows] += np.nan_to_num(extras.amount[at]) * share
            if not np.isnan(extras.cost[at]):
                cost[rows] = np.nan_to_num(cost[rows]) + extras.cost[at] * share
            is_lone[at] = False
    return replace(periods, amount=amount, cost=cost), extras.take(is_lone)


def ways_to_join(stored: Periods, new: Channel) -> dict[str, tuple[Channel, Periods]]:
    """Where the new `extras` lie in stored bills: they "add" to these, "replace" or "keep" them.

    Gives what to merge for each way, and those bills as they then are. Empty if there are none.
    """
    bills, extras = latest(stored.take(stored.amount > 0)), new.extras
    old, own = same_bills(bills, extras)
    is_same_use = np.isclose(bills.amount[old], extras.amount[own])
    is_other_cost = np.abs(bills.cost[old] - extras.cost[own]) > 0.005
    is_extra = ~(extras.amount > 0)
    is_extra[own[is_same_use & is_other_cost]] = True
    # An idle month's true bill replaces an estimate, as any other does.
    is_extra[own[bills.is_estimated[old] & (extras.amount[own] == 0)]] = False
    extras = extras.take(is_extra)
    joined, lone = with_extras(bills, replace(extras, amount=np.minimum(extras.amount, 0)))
    extras = extras.take(~_is_among(extras, lone))
    is_touched = overlap(bills, extras) & ~np.isclose(joined.cost, bills.cost, equal_nan=True)
    is_touched |= joined.amount != bills.amount
    if not is_touched.any():
        return {}
    before, after = bills.take(is_touched), joined.take(is_touched)
    is_sent = _is_among(new.periods, extras)
    others = new.periods.take(~is_sent)
    replaced = merge(Channel(periods=before), Channel(periods=new.periods.take(is_sent))).channel
    return {
        "add": (replace(new, periods=after.followed_by(others)), after),
        "replace": (new, replaced.periods),
        "keep": (replace(new, periods=before.followed_by(others)), before),
    }


def is_same_bill(start: Any, end: Any, other_start: Any, other_end: Any) -> Any:
    """True of two periods that share two thirds of the longer. Takes seconds, or arrays of them."""
    shared = np.minimum(end, other_end) - np.maximum(start, other_start)
    return 3 * shared >= 2 * np.maximum(end - start, other_end - other_start)


def same_bills(old: Periods, new: Periods) -> tuple[np.ndarray, np.ndarray]:
    """The indexes of the pairs that are for one period. `old` is in order of time."""
    if not len(old):
        return np.zeros(0, dtype=int), np.zeros(0, dtype=int)
    rows = (np.searchsorted(old.start, (new.start + new.end) / 2, side="right") - 1).clip(0)
    is_same = is_same_bill(old.start[rows], old.end[rows], new.start, new.end)
    return rows[is_same], np.flatnonzero(is_same)


def _has_moved(old: Periods, new: Periods) -> Flags:
    """The old bills that come again with other dates."""
    is_gone = np.zeros(len(old), dtype=bool)
    new = new.take(new.seconds >= _SHORTEST_MOVED)
    if len(new):
        others = np.flatnonzero((old.seconds >= _SHORTEST_MOVED) & ~_is_among(old, new))
        new = new.take(~_is_among(new, old))
        before, after = same_bills(old.take(others), new)
        is_gone[others[before][old.is_estimated[others[before]] | ~new.is_estimated[after]]] = True
    return is_gone


def _is_among(periods: Periods, others: Periods, *also: str) -> Flags:
    """Which have the identity of one of the others, and its value in the columns `also`."""
    if not (len(periods) and len(others)):
        return np.zeros(len(periods), dtype=bool)
    group = _groups(periods.followed_by(others))[0]
    for name in also:
        group = 2 * group + np.append(getattr(periods, name), getattr(others, name))
    return np.isin(group[: len(periods)], group[len(periods) :])


def overlap(periods: Periods, others: Periods) -> Flags:
    """Which share any time with one of the others."""
    order = np.argsort(others.start)
    reached = np.append(-np.inf, np.maximum.accumulate(others.end[order]))
    return reached[np.searchsorted(others.start[order], periods.end)] > periods.start


def _identity(read: Periods | Registers) -> Sequence[np.ndarray]:
    """The columns that identify a reading, the least significant first, as `lexsort` takes them."""
    if isinstance(read, Periods):
        return read.end, read.is_repeat, read.start
    return read.is_new_meter, read.at


def _groups(read: Periods | Registers) -> tuple[np.ndarray, np.ndarray]:
    """Each reading's group of the same identity, in order of time, and each group's winner."""
    keys = _identity(read)
    order = np.lexsort((~read.is_estimated, *keys))
    ends = np.zeros(len(read), dtype=bool)
    ends[-1:] = True
    for key in keys:
        ends[:-1] |= key[order][1:] != key[order][:-1]
    group = np.empty(len(read), dtype=int)
    group[order] = np.cumsum(ends) - ends
    return group, order[ends]


def latest(read: Read) -> Read:
    """The readings in order of time, with only the last of each that is given more than once."""
    return read.take(_groups(read)[1])


def _merge(stored: Read, new: Read) -> tuple[Read, Read, Read]:
    """What stands, what of that is new or corrected, and what was replaced."""
    stored = latest(stored)
    both = stored.followed_by(new)
    group, winners = _groups(both)
    standing, was_stored = both.take(winners), group[: len(stored)]
    if isinstance(standing, Periods) and isinstance(stored, Periods):
        is_same = np.isclose(standing.amount[was_stored], stored.amount, rtol=1e-9, atol=0)
        for now, before in ((standing.cost, stored.cost), (standing.peak_kw, stored.peak_kw)):
            carries_over = is_same & np.isnan(now[was_stored])
            now[was_stored[carries_over]] = before[carries_over]
    differs = np.zeros(len(stored), dtype=bool)
    for name, column in stored.columns().items():
        if name in ("amount", "cost", "peak_kw", "value", "factor", "is_estimated"):
            now = getattr(standing, name)[was_stored]
            differs |= ~np.isclose(now, column, rtol=1e-12, atol=0, equal_nan=True)
    if isinstance(standing, Registers) and isinstance(stored, Registers):
        standing.has_rolled_over[was_stored] |= stored.has_rolled_over
    is_change = np.ones(len(standing), dtype=bool)
    is_change[was_stored] = differs
    return standing, standing.take(is_change), stored.take(differs)


def all_periods(channel: Channel) -> Periods:
    """Its periods and the steps of its register. They may overlap."""
    return latest(count(channel.registers).periods.followed_by(channel.periods))


def usage(channel: Channel) -> Periods:
    """What was used, in order of time, with no moment counted twice."""
    return without_overlaps(all_periods(channel))


def costs(channel: Channel) -> Periods:
    """What was paid, as `amount`. A bill's cost stands even where intervals give its energy."""
    periods = latest(channel.periods)
    priced = periods.take(~np.isnan(periods.cost))
    return without_overlaps(replace(priced, amount=priced.cost))


def without_overlaps(periods: Periods) -> Periods:
    """Settles overlaps: actual readings outrank estimates, then shorter, then later ones.

    An outranked period keeps the time that is left to it, and what the periods inside it leave
    of its amount. So a bill with some days of intervals still adds up to the bill.
    """
    periods = latest(periods)
    repeats, first = periods.take(periods.is_repeat), periods.take(~periods.is_repeat)
    reached = np.maximum.accumulate(first.end)
    if not len(repeats) and (first.start[1:] >= reached[:-1]).all():
        return first
    # The repeated hour is a stretch of time of its own, which only its own readings share.
    repeats = _settled(repeats, Periods.of())
    return latest(_settled(first, repeats).followed_by(repeats))


def _settled(periods: Periods, repeats: Periods) -> Periods:
    edges = np.unique(np.concatenate([periods.start, periods.end]))
    firsts, lasts = np.searchsorted(edges, periods.start), np.searchsorted(edges, periods.end)
    ranked = np.lexsort((-periods.start, periods.seconds, periods.is_estimated))
    owner = np.full(max(len(edges) - 1, 0), -1)
    # What is counted in each stretch between two edges.
    counted, lengths = np.zeros(len(owner)), np.diff(edges)
    is_whole = np.ones(len(periods), dtype=bool)
    is_alone = _is_alone(periods)
    for row in ranked[~is_alone[ranked]].tolist():
        span = slice(firsts[row], lasts[row])
        free = owner[span] < 0
        amount = periods.amount[row]
        if not free.all():
            is_whole[row] = False
            amount = _left_over(periods, row, owner[span], lengths[span], counted[span], repeats)
        if free.any():
            counted[span][free] = amount * lengths[span][free] / lengths[span][free].sum()
            owner[span][free] = row
    return periods.take(is_whole).followed_by(_pieces(periods, owner, is_whole, edges, counted))


def _is_alone(periods: Periods) -> np.ndarray:
    alone = np.ones(len(periods), dtype=bool)
    alone[1:] &= periods.start[1:] >= np.maximum.accumulate(periods.end)[:-1]
    alone[:-1] &= periods.end[:-1] <= periods.start[1:]
    return alone


def _left_over(
    periods: Periods, row: int, owners: np.ndarray, lengths: Array, counted: Array, repeats: Periods
) -> float:
    start, end, amount = periods.start[row], periods.end[row], float(periods.amount[row])
    free = owners < 0
    if periods.is_estimated[row]:
        return amount * lengths[free].sum() / (end - start)
    inside = ~free & (periods.start[owners] >= start) & (periods.end[owners] <= end)
    if not free.any():
        return 0.0
    taken = counted[inside].sum()
    if end - start > HOUR:
        taken += repeats.amount[(repeats.start >= start) & (repeats.end <= end)].sum()
    return max(amount - taken, min(amount, 0)) * lengths[free].sum() / lengths[~inside].sum()


def _pieces(
    periods: Periods, owner: np.ndarray, is_whole: np.ndarray, edges: Array, counted: Array
) -> Periods:
    """What is left of the periods that were cut, with neighbouring stretches of one joined."""
    if not len(owner):
        return Periods.of()
    firsts = np.flatnonzero(np.diff(owner, prepend=-2))
    rows = owner[firsts]
    pieces = Periods.from_columns(
        edges[firsts],
        edges[np.append(firsts[1:], len(owner))],
        np.add.reduceat(counted, firsts),
        is_estimated=periods.is_estimated[rows],
        is_repeat=periods.is_repeat[rows],
    )
    return pieces.take((rows >= 0) & ~is_whole[rows])
