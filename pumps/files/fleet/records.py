"""Merges a file's drafts with what is stored, if anything, into records for the engine."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

from pumps.engine.inputs.fields import CURVE, DUTY, MOTOR, PUMP, SITE
from pumps.engine.inputs.prices import price_problem
from pumps.engine.inputs.records import (
    CandidatePump,
    CurvePoint,
    MotorRecord,
    PumpRecord,
    SiteRecord,
    candidate_names,
)
from pumps.engine.inputs.surveys import after_new_readings
from pumps.engine.inputs.typical import (
    takes_guessed_hours,
    typical_of,
    with_guessed_hours,
    without_idle_guess,
)
from pumps.engine.inputs.units import Display
from pumps.engine.inputs.validation import Problem, pump_problems, site_problems
from pumps.files.errors import BadCell, FileError, RowProblem, quoted
from pumps.files.fleet.drafts import (
    PUMP_READINGS,
    FleetDraft,
    PumpDraft,
    RowValues,
    SiteDraft,
    Values,
    all_problems,
)
from pumps.files.fleet.duties import DutyMerge, own_place
from pumps.files.fleet.fluids import weighed, without_glycol_figures
from pumps.files.fleet.merging import Merge, updated
from pumps.files.fleet.row_values import TELL_THE_CONVENTION
from pumps.files.formats.carried_tariff import CarriedTariff, read_tariff
from pumps.files.formats.unit_names import CURRENCY_SIGNS, US_UNITS
from pumps.files.headers.columns import RECORD_FIELDS
from pumps.files.messages import Message, hint
from pumps.files.options import ReadOptions

_PARTS = {
    "pump": PUMP,
    "motor": MOTOR,
    "duty": DUTY,
    "candidate": MOTOR,
    "curve": CURVE,
    "offer_curve": CURVE,
}
_NO_MOTOR = MotorRecord()
# Nobody types these.
_BOOKKEEPING = ("guessed_hours", "figures_from")
_LABELS = {(field.part, field.attribute): field.label for field in RECORD_FIELDS}


class Builder:
    """Builds records from drafts. `stored_sites` is keyed by the names that the file uses."""

    def __init__(
        self,
        draft: FleetDraft,
        options: ReadOptions,
        stored_sites: Mapping[str, SiteRecord] | None = None,
    ) -> None:
        self.draft, self.options, self.notices = draft, options, draft.notices
        self.columns = {
            part: draft.attributes(part) & specs.keys() for part, specs in _PARTS.items()
        }
        self.columns["pump"].discard("tag")
        self.site_problems: list[RowProblem] = []
        self.tariffs = {name: self._tariffs(site) for name, site in draft.sites.items()}
        self.sites = {
            name: self._site(site, (stored_sites or {}).get(name))
            for name, site in draft.sites.items()
        }
        if self.site_problems:
            problems = (*self.site_problems, *all_problems(draft))
            raise FileError(*(problem.described for problem in problems)).about(draft.name)

    def _column(self, part: str, attribute: str) -> str:
        """The file's header for a field, or else our label for it."""
        return self.draft.columns.get((part, attribute)) or _LABELS.get((part, attribute), "")

    def _tariffs(self, site: SiteDraft) -> list[CarriedTariff]:
        tariffs = []
        for cell, row in site.tariffs.items():
            try:
                tariffs.append(read_tariff(cell))
            except BadCell as error:
                self.site_problems.append(RowProblem(row, "export_tariff", error.message))
        return tariffs

    def _site(self, draft: SiteDraft, stored: SiteRecord | None) -> SiteRecord:
        values, tariff = dict(draft.values), self.options.tariff
        if stored is None:
            values.setdefault("convention", _convention(draft, self.options.units))
            if currency := draft.currency(self.options.currency):
                values["currency"] = currency
            elif "tariff_per_kwh" in values or tariff is not None:
                as_usd = "No currency is stated, so money at new sites is taken as USD"
                self.notices.add(Message("no_currency", as_usd, hint("--currency")))
        site = stored or SiteRecord(draft.name)
        merge = Merge(
            self.draft,
            self.options,
            draft.memory,
            owner=site.name,
            row=draft.row,
            stored=stored,
            convention=site.convention,
        )
        site = merge.over("site", site, values, SITE)
        if tariff is not None and site.tariff_per_kwh is None:
            site = replace(site, tariff_per_kwh=tariff)
        elif tariff not in (None, site.tariff_per_kwh) and "tariff_per_kwh" not in values:
            self.notices.add("Sites that have a tariff keep it: the default only fills blanks")
        if stored and self.options.currency not in (None, site.currency):
            self.notices.add(Message("no_currency", "Stored sites keep their own currency"))
        for each in self.tariffs[draft.name] if stored is None else ():
            site = replace(site, tariff=each.record) if each.prices_site else site
        problems = list(site_problems(site))
        is_priced_anew = stored is None or stored.tariff_per_kwh != site.tariff_per_kwh
        if is_priced_anew and (
            dear := price_problem(site.tariff_per_kwh, site.currency, site.usd_rate)
        ):
            problems.append(Problem("site", "tariff_per_kwh", f"{dear}, or give its currency"))
        self.site_problems += [
            RowProblem(draft.row, self._column("site", p.field), Message("impossible", p.message))
            for p in problems
        ]
        for sign, row in draft.signs.items():
            if site.currency not in CURRENCY_SIGNS[sign]:
                other = f"an amount is in {sign}, but the site's are in {site.currency}"
                self.site_problems.append(RowProblem(row, "", Message("other_currency", other)))
        return site

    def merge(self, draft: PumpDraft, stored: PumpRecord | None) -> Merge:
        return Merge(
            self.draft,
            self.options,
            draft.memory,
            owner=self.draft.called(draft.site, draft.tag),
            row=draft.rows[0],
            stored=stored,
            convention=self.sites[draft.site].convention,
        )

    def described(
        self, merge: Merge, draft: PumpDraft, stored: PumpRecord | None, *, only_fills: bool = False
    ) -> PumpRecord:
        """Merges all but the duty points and readings. `only_fills` keeps a stored nameplate."""
        site = self.sites[draft.site]
        own = {name: v for name, v in draft.values.items() if name not in PUMP_READINGS}
        motor, motor_differs = (stored and stored.motor) or _NO_MOTOR, False
        if only_fills:
            motor, motor_differs = merge.fill("motor", motor, draft.motor)
        else:
            blanks = self._blanks("motor", draft)
            motor = merge.over("motor", motor, draft.motor, MOTOR, blanks=blanks)
        is_empty = motor.rated_kw is None and motor == MotorRecord(size_unit=motor.size_unit)
        known = None if is_empty and not (stored and motor is stored.motor) else motor
        if stored is None:
            record = PumpRecord(draft.tag, site=site, motor=known)
        else:
            tag = draft.tag if draft.is_renamed else stored.tag
            record = replace(without_glycol_figures(stored), tag=tag, site=site, motor=known)
        if only_fills:
            record, differs = merge.fill("pump", record, own)
            if differs or motor_differs:
                self.notices.add(
                    "Dated readings leave a stored nameplate alone, though this file's differs; "
                    "to change it, import the file without its dates",
                    draft.rows[0],
                )
        else:
            blanks = self._blanks("pump", draft) - {*PUMP_READINGS}
            record = merge.over("pump", record, own, PUMP, blanks=blanks, guesses=_BOOKKEEPING)
        if not record.application and draft.answered_application:
            record = replace(record, application=draft.answered_application)
        implied = {name: value for name, value in draft.implied.items() if name not in own}
        record = self._with_lists(merge, draft, merge.imply("pump", record, implied))
        if draft.shares_its_row and record.is_standby:
            _take_no_share(draft, is_news=stored is not None and not stored.is_standby)
        return record

    def _blanks(self, part: str, draft: PumpDraft) -> set[str]:
        """The fields that a blank cell may clear: not those whose cells were not understood."""
        return self.columns[part] - {name for each, name in draft.unread if each == part}

    def _with_lists(self, merge: Merge, draft: PumpDraft, record: PumpRecord) -> PumpRecord:
        lists: dict[str, tuple[Any, str, str]] = {}
        if self.columns["candidate"] and (draft.candidates or record.candidates):
            lists["candidates"] = self._candidates(draft, record.candidates), "Candidates", "motor"
        if draft.curve or (self.columns["curve"] and record.curve):
            curve = _curve(draft, draft.curve, record.curve, draft.curve_source)
            lists["curve"] = curve, "Maker’s curve", "point"
        if draft.offers or (self.columns["offer_curve"] and record.candidate_pumps):
            offers = _candidate_pumps(draft, record.candidate_pumps)
            lists["candidate_pumps"] = offers, "Candidates", "pump"
        merged = {n: merge.whole(n, getattr(record, n), *each) for n, each in lists.items()}
        return updated(record, merged)

    def with_rows(
        self,
        merge: Merge,
        draft: PumpDraft,
        record: PumpRecord,
        rows: Sequence[RowValues],
        readings: Values,
        day: str = "",
    ) -> PumpRecord | None:
        """Merges duty points, and the whole pump's readings, with those of the same survey."""
        placed = DutyMerge(merge, record, self.columns["duty"], day).of(rows)
        blanks = self._blanks("pump", draft) & {*PUMP_READINGS}
        after = merge.over(own_place(day), record, readings, PUMP, blanks=blanks)
        after = updated(after, {"duty_points": tuple(duty for _, duty in placed)})
        hours = [duty.hours for duty in after.duty_points]
        are_the_files = None not in hours and hours == [values.get("hours") for _, values in rows]
        if rows and are_the_files and "guessed_hours" not in draft.values:
            after = updated(after, {"guessed_hours": None})
        duty_rows = [row or draft.rows[0] for row, _ in placed]
        if isinstance(merge.stored, PumpRecord):
            after = after_new_readings(merge.stored, after)
        return self.finished(after, draft, duty_rows)

    def finished(
        self, record: PumpRecord, draft: PumpDraft, duty_rows: list[int] | None = None
    ) -> PumpRecord | None:
        """Adds defaults, and validates. If it is invalid, notes why and returns None."""
        record = without_idle_guess(record)
        if record.fluid:
            record = weighed(record, draft.rows[0], self.notices)
        if duty_rows is None:
            duty_rows = [row for row, _ in draft.duties]
        record = self._without_zero_flows(record, duty_rows or draft.rows)
        has_typical = self.options.keeps_typical_hours and typical_of(record)
        if self.options.hours is not None and not has_typical:
            record = self._with_default_hours(record, self.options.hours, draft.rows[0])
        for problem in pump_problems(record, Display(record.site.convention)):
            draft.problems.append(self._placed(problem, draft, duty_rows))
        return None if draft.problems else record

    def _without_zero_flows(self, record: PumpRecord, rows: list[int]) -> PumpRecord:
        for index, duty in enumerate(record.duty_points):
            if duty.flow_m3h == 0 and duty.measured_kw is None and duty.measured_amps is None:
                column = quoted(self._column("duty", "flow_m3h"))
                self.notices.add(f"Column {column}: 0 is read as unknown", rows[: index + 1][-1])
                duties = list(record.duty_points)
                duties[index] = replace(duty, flow_m3h=None)
                record = replace(record, duty_points=tuple(duties))
        return record

    def _with_default_hours(self, record: PumpRecord, hours: float, row: int) -> PumpRecord:
        given = [duty.hours for duty in record.duty_points] or [None]
        if "hours" not in self.columns["duty"] and any(each not in (None, hours) for each in given):
            self.notices.add("Pumps that have hours keep them: the default only fills blanks")
        if None not in given or record.status == "retired" or record.metered_kwh is not None:
            return record
        if not takes_guessed_hours(record):
            self.notices.add("Fire and standby pumps hardly run, so they get no default hours", row)
        elif given.count(None) > 1:
            self.notices.add("The default hours go to each duty point of a pump", row)
        return with_guessed_hours(record, hours)

    def _candidates(
        self, draft: PumpDraft, stored: Sequence[MotorRecord]
    ) -> tuple[MotorRecord, ...]:
        by_name = {motor.name: motor for motor in stored}
        cleared = self.columns["candidate"] if self.options.clear_blanks else ()
        blanks = {name: getattr(MotorRecord(), name) for name in cleared}
        return tuple(
            updated(by_name.get(values.get("name", ""), MotorRecord()), blanks | values)
            for _, values in draft.candidates
        )

    def _placed(self, problem: Problem, draft: PumpDraft, duty_rows: list[int]) -> RowProblem:
        rows = {
            "duty": duty_rows,
            "candidate": [row for row, _ in draft.candidates],
            "candidate_pump": [row for row, _, _ in draft.offers[:1]],
            "curve": [row for row, _ in sorted(draft.curve, key=_flow)],
        }.get(problem.part) or draft.rows[:1]
        row = rows[problem.index if problem.index is not None and len(rows) > problem.index else -1]
        column = self._column(problem.part, problem.field)
        source = draft.curve_source if problem.part == "curve" else ""
        return RowProblem(row, column, Message("impossible", problem.message), draft.tag, source)


def _flow(point: RowValues) -> float:
    return float(point[1].get("flow_m3h", 0))


def _take_no_share(draft: PumpDraft, *, is_news: bool) -> None:
    """Takes its row's hours and energy from a standby. With `is_news`, stored ones are cleared."""
    own = (draft.values, *(survey.values for survey in draft.surveys.values()))
    for values, name in (
        *((v, "metered_kwh") for v in own),
        *((v, "hours") for _, v in draft.duties),
    ):
        if values.pop(name, None) is not None and is_news:
            values[name] = None


def _candidate_pumps(
    draft: PumpDraft, stored: Sequence[CandidatePump]
) -> tuple[CandidatePump, ...]:
    """A row with no name goes on with the candidate above it."""
    offers: dict[str, tuple[Values, list[RowValues]]] = {}
    name = ""
    for row, values, point in draft.offers:
        name = values.get("name", name)
        known, points = offers.setdefault(name, ({}, []))
        known |= values
        points += [(row, point)] if point else []
    curves = dict(zip(candidate_names(stored), (each.curve for each in stored), strict=True))
    # An export calls a candidate that has no name by its place.
    by_place = candidate_names([CandidatePump()] * len(offers))
    return tuple(
        CandidatePump(
            name="" if name == unnamed else name,
            price=values.get("price"),
            curve=_curve(draft, points, curves.get(name, ()), ""),
        )
        for unnamed, (name, (values, points)) in zip(by_place, offers.items(), strict=True)
    )


def _curve(
    draft: PumpDraft, points: list[RowValues], stored: tuple[CurvePoint, ...], source: str
) -> tuple[CurvePoint, ...]:
    curve = []
    for row, values in sorted(points, key=_flow):
        if "flow_m3h" in values and "head_m" in values:
            curve.append(CurvePoint(**values))
        else:
            message = Message(
                "half_a_point", "a point of the curve needs both its flow and its head"
            )
            draft.problems.append(RowProblem(row, "", message, draft.tag, source))
    if len(curve) != len(stored):
        return tuple(curve)
    pairs = zip(stored, curve, strict=True)
    return tuple(updated(old, asdict(new)) for old, new in pairs)


def _convention(site: SiteDraft, units: str | None) -> str:
    """Infers US or SI from the site's flow unit, or else from its motor unit."""
    for attribute in TELL_THE_CONVENTION:
        for (each, unit), _ in site.units.most_common():
            if each == attribute:
                return "us" if unit in US_UNITS else "si"
    return units or "us"
