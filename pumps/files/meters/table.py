"""A sheet with a bill, a register reading or an interval in each row."""

from collections import defaultdict
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from pumps.engine.tracking.readings import DAY, HOUR, Kind, Periods, Registers
from pumps.engine.tracking.registers import busy_rate, wrapped_step
from pumps.engine.tracking.traces import Array
from pumps.files.errors import quoted
from pumps.files.formats.numbers import DecimalMark
from pumps.files.formats.sheet import is_filled
from pumps.files.messages import Message
from pumps.files.meters import cells, owners, units
from pumps.files.meters.amounts import bill_costs, chosen_amounts, form_of, without_spare_readings
from pumps.files.meters.blocks import Block
from pumps.files.meters.collector import Collector
from pumps.files.meters.columns import Column, Form, Role
from pumps.files.meters.context import Context
from pumps.files.meters.dials import counter_periods
from pumps.files.meters.owners import Group, Owner
from pumps.files.meters.questions import ask_for_amounts, find_label
from pumps.files.meters.spans import spans
from pumps.files.meters.times import Times, read_times

_LONGEST_PERIOD_DAYS = 5 * 366


def read_table(block: Block, mark: DecimalMark, into: Collector, context: Context) -> None:
    for column in block.columns:
        if column.left_out:
            context.leave_out(f"{column.left_out} (column {quoted(column.label)})")
    amounts = [
        replace(column, unit=column.unit or cells.unit_in_cells(block, column))
        for column in without_spare_readings(_filled(block))
    ]
    if not block.every(Role.AMOUNT) and not context.left_out:
        ask_for_amounts(block, context)
    times = read_times(block, context)
    if times is None:
        # The units and numbers are still checked, so that all problems come at once.
        everything = np.arange(len(block.rows), dtype=float)
        for group in owners.groups(block, everything, context):
            for column in amounts:
                if known := owners.measured(column, group, block.above, context):
                    cells.numbers(block, known, group.rows.tolist(), mark, context)
    else:
        _Table(block, times, mark, context).read(amounts, into)


def _filled(block: Block) -> list[Column]:
    """The amount columns that have values. One of words counts only if its header has a unit."""
    return [
        column
        for column in block.every(Role.AMOUNT)
        if (samples := block.samples(column))
        and (column.unit or any(each.isdigit() for text in samples for each in text[:4]))
    ]


class _Table:
    """Reads the rows of a block whose times are known."""

    def __init__(self, block: Block, times: Times, mark: DecimalMark, context: Context) -> None:
        self.block, self.times, self.mark, self.context = block, times, mark, context
        self.remarks = owners.remarks(block)
        self.row_numbers = np.array(block.numbers)
        self.serials = np.array(block.texts(block.best(Role.SERIAL)), dtype=object)
        self.days, self.multiplier = block.best(Role.DAYS), block.best(Role.MULTIPLIER)
        self.currency = self._currency()
        self.has_periods = times.end is not None or times.is_month

    @cached_property
    def costs(self) -> Array:
        dated = np.flatnonzero(self.times.is_dated)

        def read(column: Column) -> Array:
            values = np.full(len(self.block.rows), np.nan)
            values[dated] = self.values(column, dated)
            return values

        return bill_costs(self.block, read)

    def _currency(self) -> str:
        if column := self.block.best(Role.CURRENCY):
            return self.block.samples(column, 1)[0][:10].upper()
        if (cost := self.block.best(Role.COST)) is None:
            return ""
        return cost.currency or cells.currency_in_cells(self.block, cost)

    def values(self, column: Column | None, rows: np.ndarray) -> Array:
        if column is None:
            return np.full(len(rows), np.nan)
        return cells.numbers(self.block, column, rows.tolist(), self.mark, self.context)

    def _has_values(self, column: Column, rows: np.ndarray) -> bool:
        return any(is_filled(self.block.rows[row][column.index]) for row in rows.tolist())

    def read(self, amounts: list[Column], into: Collector) -> None:
        dates = np.unique(self.times.start[self.times.is_dated])
        are_intervals = len(dates) > 1 and bool(np.median(np.diff(dates)) < DAY - HOUR)
        marks = None if are_intervals else self.remarks.marks
        groups = owners.groups(self.block, self.times.start, self.context, marks)
        measured = partial(owners.measured, context=self.context, are_intervals=are_intervals)
        found: dict[Column, list[tuple[Group, Array]]] = defaultdict(list)
        beside: dict[int, list[Column]] = {}
        fees = []
        for group in groups:
            filled = [each for each in amounts if self._has_values(each, group.rows)]
            known = (measured(column, group, self.block.above) for column in filled)
            beside[id(group)] = columns = [column for column in known if column]
            for column in chosen_amounts(columns, self.context):
                values = self.values(column, group.rows)
                values[self.remarks.is_missing[group.rows]] = np.nan
                found[column].append((group, values))
            if not (
                filled or group.is_other_fuel or units.not_bought({*units.words_of(group.type)})
            ):
                fees.append(group)
        find_label(self.block, groups, self.times.start, self.context)
        has_register = any(c.form == Form.REGISTER for c in found)
        priced: set[int] = set()
        for column in sorted(found, key=lambda each: list(Kind).index(each.kind or Kind.VOLUME)):
            form = self._form(column, found[column], beside, has_register, len(amounts) == 1)
            for group, values in found[column]:
                # A row's cost is counted once, and only with its electricity.
                is_priced = column.kind == Kind.ELECTRICITY and not column.subject
                is_priced = is_priced and id(group) not in priced
                priced.add(id(group))
                self._add(column, group, values, beside[id(group)], form, is_priced, into)
        billed = {g.owner for c in found if c.kind == Kind.ELECTRICITY for g, _ in found[c]}
        for group in fees if self.has_periods else ():
            if group.owner in billed:
                start, end = self._spans(group.rows)
                charges = Periods.from_columns(start, end, np.nan, cost=self.costs[group.rows])
                into.add_periods(group.owner, Kind.ELECTRICITY, charges.take(end > start))

    def _form(
        self,
        column: Column,
        found: list[tuple[Group, Array]],
        beside: dict[int, list[Column]],
        has_register: bool,
        is_alone: bool,
    ) -> Form:
        others = beside[id(found[0][0])]
        has_earlier = any(c.form == Form.PREVIOUS for c in others)
        if column.form == Form.REGISTER and has_earlier and self.times.end is not None:
            return Form.REGISTER
        is_used = any((c.kind, c.form) == (Kind.ELECTRICITY, Form.USED) for c in others)
        if column.kind == Kind.EXPORT and column.form == Form.OPEN and is_used:
            # What is sent out is given as what is bought is.
            column = replace(column, form=Form.USED)
        series = [
            Registers.from_columns(
                self.times.start[group.rows],
                values,
                factor=units.factor(column.unit),
                is_new_meter=self.remarks.is_new_meter[group.rows],
                has_rolled_over=self.remarks.has_rolled_over[group.rows],
            )
            for group, values in found
        ]
        return form_of(
            column,
            series,
            self.context,
            has_periods=self.has_periods,
            has_kin=has_register,
            is_alone=is_alone,
        )

    def _add(
        self,
        column: Column,
        group: Group,
        values: Array,
        beside: list[Column],
        form: Form,
        is_priced: bool,
        into: Collector,
    ) -> None:
        assert column.kind is not None
        owner = _owner(group.owner, column.subject)
        band, rows = column.band + group.band, group.rows
        is_register = form == Form.REGISTER
        kin = [c for c in beside if c.kind == column.kind and c.subject in ("", column.subject)]
        earlier = next((c for c in kin if c.form == Form.PREVIOUS and c.band == column.band), None)
        scale = np.full(len(rows), units.factor(column.unit))
        if is_register and self._is_multiplied(column, beside):
            scale *= np.nan_to_num(self.values(self.multiplier, rows), nan=1.0)
        if form == Form.COUNTER:
            counter = self._registers(column, rows, values, scale, is_alone=True)
            into.add_periods(owner, column.kind, counter_periods(counter), band)
            return
        if is_register and (earlier is None or self.times.end is None):
            named = owner._replace(name=f"{owner.name} ({band})".strip() if band else owner.name)
            registers = self._registers(column, rows, values, scale, is_alone=len(beside) == 1)
            into.add_registers(named, column.kind, registers)
            return
        if is_register:
            values = self._differences(column, rows, self.values(earlier, rows), values)
        start, end = self._spans(rows)
        peak = next(
            (c for c in sorted(kin, key=lambda c: c.form != Form.PEAK) if _is_power(c)), None
        )
        is_bill = end - start > HOUR
        if column.form == Form.RATE:
            if column.kind != Kind.VOLUME and np.median(end - start) > DAY + HOUR:
                self.context.leave_out(f"demand with no kWh (column {quoted(column.label)})")
                return
            scale *= (end - start) / HOUR
        peaks = np.full(len(rows), np.nan)
        if peak and peak.index != column.index and is_bill.any():
            peaks = np.where(is_bill, self.values(peak, rows) * units.factor(peak.unit), np.nan)
        periods = Periods.from_columns(
            start,
            end,
            values * scale,
            cost=self.costs[rows] if is_priced else np.nan,
            peak_kw=peaks,
            is_estimated=self._estimated(column, rows),
        )
        is_sound = end > start
        if is_register:  # Its unknown use is a gap, and its cost no fee.
            is_sound &= ~np.isnan(values)
        marks = self.remarks.marks[rows[is_sound]]
        into.add_periods(owner, column.kind, periods.take(is_sound), band, self.currency, marks)

    def _is_multiplied(self, column: Column, beside: list[Column]) -> bool:
        """A sheet's one multiplier belongs to the electricity meter, if there is one."""
        first = next(kind for kind in Kind if any(each.kind == kind for each in beside))
        return column.kind in (first, Kind.EXPORT)

    def _spans(self, rows: np.ndarray) -> tuple[Array, Array]:
        days = self.values(self.days if self.times.end is None else None, rows)
        start, end = spans(self.times, rows, days, self.context)
        for is_bad, cause in (
            (end <= start, "the period ends before it starts"),
            (end - start > _LONGEST_PERIOD_DAYS * DAY, "the period is over five years long"),
        ):
            for number in self.row_numbers[rows[is_bad]].tolist():
                self.context.bad_row(number, "", Message("bad_period", cause))
            end = np.where(is_bad, start, end)
        return start, end

    def _estimated(self, column: Column, rows: np.ndarray) -> np.ndarray:
        texts = (self.block.rows[row][column.index] for row in rows.tolist())
        marked = [isinstance(text, str) and cells.marks_estimate(text) for text in texts]
        return self.remarks.is_estimated[rows] | np.array(marked, dtype=bool)

    def _registers(
        self, column: Column, rows: np.ndarray, values: Array, scale: Array, *, is_alone: bool
    ) -> Registers:
        at = self.times.start[rows]
        if self.has_periods:
            at = self._spans(rows)[1]
        order = np.argsort(at, kind="stable")
        named = order[self.serials[rows][order] != ""]
        serials = self.serials[rows][named]
        is_new = self.remarks.is_new_meter[rows]
        is_new[named[1:]] |= (serials[1:] != serials[:-1]).astype(bool)
        if not is_alone:
            is_new &= _falls(values, order)
        for is_bad, cause in (
            (values < 0, "a register cannot be negative"),
            (scale <= 0, "a multiplier cannot be zero or less"),
        ):
            for number in self.row_numbers[rows[is_bad]].tolist():
                self.context.bad_row(number, column.label, Message("negative", cause))
            values = np.where(is_bad, np.nan, values)
        return Registers.from_columns(
            at,
            values,
            factor=scale,
            is_estimated=self._estimated(column, rows),
            is_new_meter=is_new,
            has_rolled_over=self.remarks.has_rolled_over[rows],
            row=self.row_numbers[rows],
        )

    def _differences(self, column: Column, rows: np.ndarray, before: Array, after: Array) -> Array:
        """What was used between each bill's previous and present readings."""
        used = after - before
        busy = busy_rate(used, np.ones(len(used)))
        for at in np.flatnonzero(used < 0).tolist():
            used[at] = wrapped_step(before[at], after[at], busy)
            code, text = "rolled_over", "rolled over"
            if np.isnan(used[at]):
                code, text = "register_fell", "falls, so what was used is unknown"
            self.context.note(
                code,
                f"The register in column {quoted(column.label)} {text}",
                int(self.row_numbers[rows[at]]),
            )
        return used


def _falls(values: Array, order: np.ndarray) -> np.ndarray:
    """Of several registers in a row that is marked as a new meter, only those that fall are new."""
    falls = np.zeros(len(values), dtype=bool)
    read = order[~np.isnan(values[order])]
    falls[read[1:]] = np.diff(values[read]) < 0
    return falls


def _is_power(column: Column) -> bool:
    is_mean = column.words & {"average", "avg", "mean"}
    return units.DIMENSION_OF[column.unit] == "power" and not is_mean


def _owner(owner: Owner, subject: str) -> Owner:
    if not subject:
        return owner
    return owner._replace(
        name=subject if owner.name in ("", owner.site) else f"{owner.name} {subject}"
    )
