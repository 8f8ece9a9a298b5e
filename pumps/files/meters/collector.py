"""Gathers what any of the readers found into meters, and says what was done with it."""

import re
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pumps.engine.tracking.counting import count
from pumps.engine.tracking.merging import added, latest, newest, with_extras
from pumps.engine.tracking.readings import (
    DAY,
    HOUR,
    Channel,
    Kind,
    MeterReadings,
    Periods,
    Registers,
    Stream,
    from_seconds,
)
from pumps.files.errors import quoted
from pumps.files.messages import Message
from pumps.files.meters.clock import repeated_hour
from pumps.files.meters.context import MOST_METERS, Context
from pumps.files.meters.dials import with_new_meters
from pumps.files.meters.invoices import Invoices, invoices, repeats, with_late_credits
from pumps.files.meters.owners import Owner, too_many_meters
from pumps.text import counted, listed

_KINDS = {
    Kind.ELECTRICITY: "electricity",
    Kind.EXPORT: "export",
    Kind.VOLUME: "volume",
    Kind.RUN_HOURS: "run hours",
}
WHOLE = "whole"
_TOTAL = re.compile(r"(?i)(grand )?total|all|gesamt")


class _Key(NamedTuple):
    site: str
    name: str
    kind: Kind


class _Rows(NamedTuple):
    periods: Periods
    marks: np.ndarray


class Collector:
    """Takes readings in the file's order. `meters` then settles their repeats and gives them."""

    def __init__(self, context: Context) -> None:
        self._context = context
        # By how the use is split, and by band.
        self._periods: dict[_Key, dict[tuple[str, str], list[_Rows]]] = defaultdict(dict)
        self._registers: dict[_Key, list[Registers]] = defaultdict(list)
        self._streams: dict[_Key, dict[str, Stream]] = defaultdict(dict)
        self._owners: dict[tuple[str, str], Owner] = {}
        self._currencies: dict[tuple[str, str], str] = {}

    def _key(self, owner: Owner, kind: Kind, readings: int) -> _Key:
        self._context.count(readings)
        name = owner.name or self._context.options.meter or ""
        self._owners.setdefault((owner.site, name), owner)
        if len(self._owners) > MOST_METERS:
            raise too_many_meters()
        return _Key(owner.site, name, kind)

    def add_periods(
        self,
        owner: Owner,
        kind: Kind,
        periods: Periods,
        band: str = "",
        currency: str = "",
        marks: np.ndarray | None = None,
        split: str = "band",
    ) -> None:
        """The bands of one `split`, such as day and night, add up. Another split is the same use.

        `marks` are those of `invoices.mark_of`. A period with a cost and no amount is a fee.
        """
        is_read = ~np.isnan(periods.amount) | (np.nan_to_num(periods.cost) != 0)
        if is_read.any():
            key = self._key(owner, kind, int(is_read.sum()))
            marks = np.zeros(len(periods), dtype=int) if marks is None else marks
            part = WHOLE if _TOTAL.fullmatch(band) else split, band
            rows = _Rows(periods.take(is_read), marks[is_read])
            self._periods[key].setdefault(part, []).append(rows)
            if currency:
                self._currencies.setdefault(key[:2], currency)

    def add_stream(self, owner: Owner, kind: Kind, name: str, stream: Stream) -> None:
        streams = self._streams[self._key(owner, kind, len(stream))]
        streams[name] = newest(streams[name], stream) if name in streams else stream

    def add_registers(self, owner: Owner, kind: Kind, registers: Registers) -> None:
        if len(registers := registers.take(~np.isnan(registers.value))):
            self._registers[self._key(owner, kind, len(registers))].append(registers)

    def meters(self) -> tuple[MeterReadings, ...]:
        periods: dict[_Key, Periods] = defaultdict(Periods.of)
        extras: dict[_Key, Periods] = defaultdict(Periods.of)
        for key, bands in self._periods.items():
            periods[key], extras[key] = self._settled(key, bands)
        for key, streams in self._streams.items():
            total = added([stream.periods for stream in streams.values()])
            periods[key] = latest(periods[key].followed_by(total))
        for key in list(periods):
            self._without_negatives(key, periods)
        channels: dict[tuple[str, str], dict[Kind, Channel]] = defaultdict(dict)
        for key in {**periods, **self._registers}:
            channel = Channel(
                periods=periods[key],
                registers=self._counted(key),
                streams=self._streams.get(key, {}),
                extras=extras[key],
            )
            if len(channel.periods) or len(channel.registers):
                channels[key[:2]][key.kind] = channel
        return tuple(
            MeterReadings(
                name=name,
                channels=channels[site, name],
                site=site,
                pump=owner.pump,
                currency=self._currencies.get((site, name), ""),
            )
            for (site, name), owner in self._owners.items()
            if channels[site, name]
        )

    def _say(self, code: str, key: _Key, text: str, row: int | None = None) -> None:
        name = f"{quoted(key.name)}, " if key.name else ""
        about = f"{name}{_KINDS[key.kind]}" if name else _KINDS[key.kind].capitalize()
        self._context.notices.add(Message(code, f"{about}: {text}", meter=key.name), row)

    def _settled(
        self, key: _Key, bands: dict[tuple[str, str], list[_Rows]]
    ) -> tuple[Periods, Periods]:
        """The meter's periods, and those of its rows that may belong to a bill from elsewhere."""
        splits: dict[str, list[Invoices]] = defaultdict(list)
        for (split, _), parts in sorted(bands.items(), key=lambda each: each[0][0] == WHOLE):
            periods = Periods.of().followed_by(*(each.periods for each in parts))
            if not periods.is_repeat.any():
                is_short = periods.seconds <= HOUR
                periods.is_repeat[is_short] = repeated_hour(periods.start[is_short])[1]
            marks = np.concatenate([each.marks for each in parts])
            splits[split].append(found := invoices(periods, marks, self._context))
            if found.repeated:
                days = {f"{from_seconds(each):%Y-%m-%d}": 0 for each in found.repeated[:200]}
                text = f"{counted(len(found.repeated), 'period')} in several rows"
                self._say("corrected", key, f"{text} ({listed([*days], 3)})")
        standing, loose = Periods.of(), Periods.of()
        for parts_of_split in splits.values():
            extras = Periods.of().followed_by(*(each.extras for each in parts_of_split))
            bills, lone = with_extras(added([each.periods for each in parts_of_split]), extras)
            # With no bill, a charge for no kWh is an idle month's, and a credit an exporter's.
            idle, fees = with_extras(*_stated_and_not(lone))
            if len(fees):
                self._say("no_bill", key, f"{counted(len(fees), 'cost')} with no use left out")
            standing = standing.followed_by(bills, idle)
            loose = loose.followed_by(idle, fees, *(each.halves for each in parts_of_split))
        return latest(standing), loose

    def _without_negatives(self, key: _Key, found: dict[_Key, Periods]) -> None:
        if key.kind == Kind.ELECTRICITY:
            found[key] = with_late_credits(found[key], self._context)
        periods = found[key]
        is_negative = periods.amount < 0
        if not is_negative.any():
            return
        negatives = counted(int(is_negative.sum()), "negative reading")
        if key.kind == Kind.EXPORT:
            found[key] = replace(periods, amount=np.abs(periods.amount))
        elif key.kind == Kind.ELECTRICITY:
            found[key] = replace(periods, amount=periods.amount.clip(0))
            sent = periods.take(is_negative)
            sent = Periods.from_columns(
                sent.start, sent.end, -sent.amount, is_repeat=sent.is_repeat
            )
            export = key._replace(kind=Kind.EXPORT)
            found[export] = latest(sent.followed_by(found.get(export, Periods.of())))
            self._say("negative", key, f"{negatives} taken as export, with nothing bought")
        else:
            found[key] = periods.take(~is_negative)
            self._say("negative", key, f"{negatives} left out")

    def _counted(self, key: _Key) -> Registers:
        read = Registers.of().followed_by(*self._registers.get(key, ()))
        if not len(read):
            return read
        if (read.at % DAY).any():
            # No step can be placed in an hour that comes twice, so one step spans it.
            read = read.take(~repeated_hour(read.at)[0])
        if 2 * len(np.unique(read.at)) <= len(read) > 3:
            # Every time is read twice, which no change of meter explains.
            if repeats(self._context, from_seconds(read.at.min()), can_add=False) == "first":
                read = read.take(slice(None, None, -1))
        else:
            read = with_new_meters(read, self._context)
        standing = latest(read)
        if len(standing) < len(read):
            text = "a time is read more than once, and one actual reading stands"
            for row in np.setdiff1d(read.row, standing.row).tolist():
                self._say("corrected", key, text, row)
        steps = count(standing)
        for code, readings, text in (
            ("rolled_over", steps.rolled_over, "the register rolled over"),
            (
                "misread",
                steps.passed_over,
                "a reading does not fit its neighbours, and is not used",
            ),
            (
                "register_fell",
                steps.unknown,
                "the register falls, so what was used up to that reading is unknown; correct it, "
                "or note in its row “new meter” or “rolled over”",
            ),
        ):
            for row in readings.row.tolist():
                self._say(code, key, text, row or None)
        return standing


def _stated_and_not(extras: Periods) -> tuple[Periods, Periods]:
    is_fee = np.isnan(extras.amount)
    return added([extras.take(~is_fee)], overlapping=True), extras.take(is_fee)
