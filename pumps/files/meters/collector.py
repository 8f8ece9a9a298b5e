"""Gathers what any of the readers found into meters, and says what was done with it."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pumps.engine.tracking.counting import count
from pumps.engine.tracking.merging import latest
from pumps.engine.tracking.readings import (
    DAY,
    HOUR,
    Channel,
    Kind,
    MeterReadings,
    Periods,
    Registers,
    from_seconds,
)
from pumps.files.errors import quoted
from pumps.files.messages import Message
from pumps.files.meters.clock import repeated_hour
from pumps.files.meters.context import MOST_METERS, Context
from pumps.files.meters.owners import Owner, too_many_meters
from pumps.text import counted, listed

_KINDS = {
    Kind.ELECTRICITY: "electricity",
    Kind.EXPORT: "export",
    Kind.VOLUME: "volume",
    Kind.RUN_HOURS: "run hours",
}


class _Key(NamedTuple):
    site: str
    name: str
    kind: Kind


class Collector:
    """Readings are added in the file's order, so that a later one corrects an earlier."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._periods: dict[_Key, dict[str, list[Periods]]] = defaultdict(dict)
        self._registers: dict[_Key, list[Registers]] = defaultdict(list)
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
        self, owner: Owner, kind: Kind, periods: Periods, band: str = "", currency: str = ""
    ) -> None:
        """The amounts of a meter's bands, such as day and night, are added together."""
        if len(periods := periods.take(~np.isnan(periods.amount))):
            key = self._key(owner, kind, len(periods))
            self._periods[key].setdefault(band, []).append(periods)
            if currency:
                self._currencies.setdefault(key[:2], currency)

    def add_registers(self, owner: Owner, kind: Kind, registers: Registers) -> None:
        if len(registers := registers.take(~np.isnan(registers.value))):
            self._registers[self._key(owner, kind, len(registers))].append(registers)

    def meters(self) -> tuple[MeterReadings, ...]:
        periods = {key: self._settled(key, bands) for key, bands in self._periods.items()}
        for key in list(periods):
            self._without_negatives(key, periods)
        channels: dict[tuple[str, str], dict[Kind, Channel]] = defaultdict(dict)
        for key in {**periods, **self._registers}:
            channel = Channel(periods=periods.get(key, Periods.of()), registers=self._counted(key))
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

    def _settled(self, key: _Key, bands: dict[str, list[Periods]]) -> Periods:
        parts = []
        for first, *rest in bands.values():
            periods = first.followed_by(*rest)
            if not periods.is_repeat.any():
                is_short = periods.seconds <= HOUR
                periods.is_repeat[is_short] = repeated_hour(periods.start[is_short])[1]
            parts.append(standing := latest(periods))
            if again := len(periods) - len(standing):
                starts, counts = np.unique(periods.start, return_counts=True)
                days = [f"{from_seconds(each):%Y-%m-%d}" for each in starts[counts > 1][:200]]
                text = (
                    f"{counted(again, 'period')} given again ({listed([*dict.fromkeys(days)], 3)})"
                )
                self._say("corrected", key, f"{text}; the later actual reading stands")
        return parts[0] if len(parts) == 1 else _added(parts[0].followed_by(*parts[1:]))

    def _without_negatives(self, key: _Key, found: dict[_Key, Periods]) -> None:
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
        standing = latest(read)
        if len(standing) < len(read):
            text = "a time is read more than once, and the later actual reading stands"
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
                "or mark it as a new meter",
            ),
        ):
            for row in readings.row.tolist():
                self._say(code, key, text, row or None)
        return standing


def _added(periods: Periods) -> Periods:
    """Merges equal periods into one, with the sum of their amounts and costs."""
    keys = np.stack([periods.start, periods.is_repeat, periods.end])
    _, firsts, which = np.unique(keys, axis=1, return_index=True, return_inverse=True)
    which = which.ravel()
    is_priced = np.bincount(which, ~np.isnan(periods.cost)) > 0
    peaks = np.full(len(firsts), np.nan)
    np.fmax.at(peaks, which, periods.peak_kw)
    return replace(
        periods.take(firsts),
        amount=np.bincount(which, periods.amount).astype(float),
        cost=np.where(is_priced, np.bincount(which, np.nan_to_num(periods.cost)), np.nan),
        peak_kw=peaks,
        is_estimated=np.bincount(which, periods.is_estimated) > 0,
    )
