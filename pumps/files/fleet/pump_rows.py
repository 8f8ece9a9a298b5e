"""Gathers the rows of a fleet sheet into sites and pumps."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date
from statistics import median
from typing import Any

from pumps.files.errors import RowProblem, quoted, rows_text
from pumps.files.fleet.drafts import (
    ALTERNATIVES,
    PUMP_READINGS,
    FleetDraft,
    PumpDraft,
    SiteDraft,
    SurveyDraft,
    Values,
)
from pumps.files.fleet.per_row_figures import VARYING, spread
from pumps.files.fleet.row_values import SortedRow, agree, sort_row
from pumps.files.formats.sheet import folded
from pumps.files.headers.mapping import Column
from pumps.files.headers.rows import ReadRow
from pumps.files.messages import Message, Option, hint
from pumps.files.options import ReadOptions
from pumps.files.questions import Answer, Question
from pumps.text import listed, plain

Place = tuple[str, str]


def gather(
    rows: Iterable[ReadRow], columns: Sequence[Column], draft: FleetDraft, options: ReadOptions
) -> None:
    gatherer = _Gatherer(draft, columns, options)
    for row in rows:
        gatherer.add(row)
    gatherer.finish()


def column_labels(columns: Sequence[Column]) -> dict[Place, str]:
    """Each field's header. A column for one of two alternatives stands for both."""
    labels = {(c.field.part, c.field.attribute): c.name for c in reversed(columns) if c.field}
    for part, pair in ALTERNATIVES.items():
        if label := labels.get((part, pair[0])) or labels.get((part, pair[1])):
            labels = {(part, attribute): label for attribute in pair} | labels
    return labels


class _Gatherer:
    def __init__(self, draft: FleetDraft, columns: Sequence[Column], options: ReadOptions) -> None:
        self.draft, self.options = draft, options
        self.columns = {(c.field.part, c.field.attribute): c for c in reversed(columns) if c.field}
        self.pumps: dict[tuple[str, str], PumpDraft] = {}
        self.sites: dict[str, SiteDraft] = {}
        self.spellings: dict[str, Counter[str]] = {}
        self.last_site, self.last_tag, self.last_day = "", "", ""
        self.siteless_rows: list[int] = []
        self.repeats: list[int] = []
        # By the first row of each site whose pumps have different tariffs.
        self.tariffs: dict[int, set[Any]] = {}
        self.numbered: Counter[str] = Counter()
        # By pump and field: the rows whose figure is not that of the pump's first row.
        self.varying: dict[tuple[str, str], dict[Place, dict[int, float]]] = {}

    def add(self, row: ReadRow) -> None:
        number, problems = row.number, row.problems
        cells = sort_row(row, self.draft)
        parts = cells.parts
        site_name = parts["site"].pop("name", None)
        if (tag := parts["pump"].pop("tag", None) or self._unwritten_tag(site_name)) is None:
            column = self.draft.columns["pump", "tag"]
            if not any(problem.column == column for problem in problems):
                untagged = Message("no_tag", "every row needs its pump's tag")
                problems.append(RowProblem(number, column, untagged))
            self.draft.problems += problems
            return
        # A pump's further rows may leave its site and its date blank.
        is_further = tag == self.last_tag and site_name in (None, self.last_site)
        day = parts["survey"].get("date") or (self.last_day if is_further else "")
        self.last_day = day = day or self.options.survey_date or ""
        site = self._site(self.last_site if is_further else site_name, number)
        self.last_tag = tag
        pump = self.pumps.get((site.name, tag))
        if pump is None:
            pump = self.pumps[site.name, tag] = PumpDraft(site.name, tag)
        pump.rows.append(number)
        if not problems:
            self._add_own(pump, cells, date.fromisoformat(day) if day else None, row)
        if not problems:
            self._join(site.values, parts["site"], "site", site.row, row)
            site.units.update(cells.units)
            self.draft.revisions.update(parts["export"].get("revision", "").split())
            if tariff := parts["export"].get("tariff"):
                site.tariffs.setdefault(tariff, number)
            for sign in cells.signs:
                site.signs.setdefault(sign, number)
        if problems:
            pump.problems += [problem._replace(tag=tag) for problem in problems]
            return
        if duty := parts["duty"]:
            is_repeat = any(duty == earlier for _, earlier in pump.duties)
            if is_repeat and not (self.draft.is_export or day):
                self.repeats.append(number)
            if not (self.options.skip_repeats and number in self.repeats[-1:]):
                pump.duties.append((number, duty))
            if day:
                pump.surveys[date.fromisoformat(day)].duties.append((number, duty))
        if parts["candidate"]:
            pump.candidates.append((number, parts["candidate"]))
        if parts["curve"]:
            pump.curve.append((number, parts["curve"]))
        if parts["offer"] or parts["offer_curve"]:
            pump.offers.append((number, parts["offer"], parts["offer_curve"]))

    def _unwritten_tag(self, site_name: str | None) -> str | None:
        if self.options.tag or ("pump", "tag") in self.columns:
            return self.options.tag
        site = folded(site_name or self.draft.default_site).rstrip(".")
        self.numbered[site] += 1
        return f"Pump {self.numbered[site]}"

    def _add_own(self, pump: PumpDraft, cells: SortedRow, day: date | None, row: ReadRow) -> None:
        """Adds a row's pump and motor values. Among dated rows, the latest nameplate wins."""
        own, motor = cells.parts["pump"], cells.parts["motor"]
        if cells.unread:
            pump.unread |= cells.unread
        latest = max(pump.surveys, default=day)
        if day:
            survey = pump.surveys.setdefault(day, SurveyDraft(day))
            survey.values |= {name: own[name] for name in PUMP_READINGS if name in own}
        if day and latest and day > latest:
            pump.values, pump.motor = pump.values | own, pump.motor | motor
            self.varying.pop((pump.site, pump.tag), None)
        elif day and latest and day < latest:
            pump.values, pump.motor = own | pump.values, motor | pump.motor
        else:
            self._join(pump.values, own, "pump", pump.rows[0], row, pump)
            self._join(pump.motor, motor, "motor", pump.rows[0], row, pump)

    def _site(self, name: str | None, number: int) -> SiteDraft:
        if name is None:
            name = self.draft.default_site
            self.siteless_rows.append(number)
        self.last_site = name
        key = name if self.draft.is_export else folded(name).rstrip(".")
        if key not in self.sites:
            self.sites[key], self.spellings[key] = SiteDraft(name, row=number), Counter()
        self.spellings[key][name] += 1
        return self.sites[key]

    def _join(
        self,
        known: Values,
        new: Values,
        part: str,
        first_row: int,
        row: ReadRow,
        pump: PumpDraft | None = None,
    ) -> None:
        """Adds a row's values to its pump's or site's, and settles those that disagree."""
        for attribute, value in new.items():
            earlier = known.setdefault(attribute, value)
            if earlier == value or attribute == "size_unit" or agree(earlier, value, 1e-6):
                continue
            place = part, attribute
            column, label = self.columns.get(place), self.draft.columns.get(place, "")
            # Under our own name it is a nameplate's, which has one figure. Static head is not.
            may_vary = column and (not column.has_our_name or attribute == "static_head_m")
            if pump and may_vary and place in VARYING:
                by_place = self.varying.setdefault((pump.site, pump.tag), {})
                by_place.setdefault(place, {})[row.number] = value
            elif may_vary and attribute == "tariff_per_kwh":
                self.tariffs.setdefault(first_row, {earlier}).add(value)
            elif column and not column.is_needed:
                differs = f"Column {quoted(label)} differs within a pump: the first is taken"
                self.draft.notices.add(differs, row.number)
            else:
                owner = "site" if part == "site" else "pump"
                message = Message(
                    "rows_disagree",
                    f"disagrees with an earlier row of this {owner} (which starts at row "
                    f"{first_row}): a {owner} has only one",
                    first_row=first_row,
                )
                row.problems.append(RowProblem(row.number, label, message))

    def finish(self) -> None:
        draft = self.draft
        for key, by_place in self.varying.items():
            for place, differing in by_place.items():
                spread(self.pumps[key], place, differing, draft.columns[place], draft.notices)
        self._settle_tariffs()
        self._ask_about_repeats()
        renamed = self._name_sites()
        draft.pumps = list(self.pumps.values())
        for pump in draft.pumps:
            pump.site = renamed[pump.site]
            self._check_dates(pump)
            if len(pump.duties) > 1 >= len(pump.surveys) and ("duty", "label") not in draft.columns:
                message = "Rows with the same site and tag are read as one pump's duty points"
                draft.notices.add(message, pump.duties[1][0])
        draft.uses_default_site = bool(self.siteless_rows)
        for number in self.siteless_rows if ("site", "name") in self.columns else ():
            draft.notices.add(f"Rows with no site go to {quoted(draft.default_site)}", number)
        if self.numbered.total() > 1:
            numbered = "No column holds tags, so each row is a pump; if all are one pump's, name it"
            draft.notices.add(Message("no_tags", numbered, hint("--tag")))

    def _ask_about_repeats(self) -> None:
        skips = self.options.skip_repeats
        fate = "is left out" if skips else "counts twice; check it"
        for number in self.repeats:
            self.draft.notices.add(f"A row that repeats another {fate}", number)
        if self.repeats and not skips:
            once = Answer("once", "A slip: count it once", (Option("--skip-repeats"),))
            question = Question(
                code="repeats",
                text="Why does a row repeat another of its pump?",
                subject=rows_text(self.repeats).capitalize(),
                answers=(once, Answer("twice", "It is a second duty: count both")),
                suggested="once",
                is_for_one_file=True,
            )
            self.draft.questions.append(question)

    def _settle_tariffs(self) -> None:
        for site in self.sites.values():
            if tariffs := self.tariffs.get(site.row):
                site.values["tariff_per_kwh"] = middle = median(tariffs)
                self.draft.notices.add(
                    f"A site has one tariff, and those of {quoted(site.name)} run from "
                    f"{plain(min(tariffs))} to {plain(max(tariffs))}: {plain(middle)} is taken"
                )

    def _name_sites(self) -> dict[str, str]:
        """Names each site by its commonest spelling. Returns that name by its first spelling."""
        renamed = {}
        for key, site in self.sites.items():
            names = [name for name, _ in self.spellings[key].most_common()]
            if len(names) > 1:
                spellings = listed([quoted(name) for name in names])
                self.draft.notices.add(f"{spellings} are read as one site")
            renamed[site.name] = names[0]
            site.name = names[0]
            self.draft.sites[site.name] = site
        return renamed

    def _check_dates(self, pump: PumpDraft) -> None:
        dated = {row for survey in pump.surveys.values() for row, _ in survey.duties}
        for row, _ in pump.duties if pump.surveys else ():
            if row not in dated:
                column = self.draft.columns["survey", "date"]
                pump.refuse(
                    "no_date", "is blank, and the pump's other rows have dates", column, row
                )
