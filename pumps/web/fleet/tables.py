"""The fleet's table: each pump with its energy, its saving and its next step."""

from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Sequence
from typing import NamedTuple
from urllib.parse import urlencode

from django.urls import reverse
from django.utils.html import format_html, format_html_join

from pumps.engine.assessment.questions import ASKS, Doubt
from pumps.engine.inputs.next_steps import NEXT_STEPS, UNDER_WAY, NextStep
from pumps.engine.inputs.units import Display
from pumps.engine.physics.sizing import VERDICTS
from pumps.models import Assessment, Opportunity
from pumps.text import UNKNOWN, about, in_proportion, rough, span, to_range, with_unit, years
from pumps.web.common import outlook, work_cells

# Where on the pump's page each step is taken.
_SECTIONS = {
    NextStep.CHECK: "findings",
    **dict.fromkeys(UNDER_WAY, "projects"),
    NextStep.DO: "savings",
    NextStep.QUOTE: "savings",
    NextStep.TEST: "duty",
    NextStep.SYSTEM: "advice",
    NextStep.HOURS: "duty",
    NextStep.POWER: "duty",
}
_MAY_ASK = (NextStep.LEAD, NextStep.HOURS)


class Column(NamedTuple):
    """`sort` is the order that its heading asks for first."""

    title: str
    css: str
    cell: Callable[[Assessment], str]
    sort: str = ""


def _link(url: str, text: str) -> str:
    return format_html('<a href="{}">{}</a>', url, text)


def _one_line(text: str) -> str:
    """Truncated with an ellipsis, with the whole text as its tooltip."""
    return format_html('<small class="line" title="{0}">{0}</small>', text) if text else ""


def _findings(pump: Assessment) -> str:
    """The most severe, and how many more there are."""
    if not (kinds := pump.finding_kinds):
        return ""
    return format_html('<span class="badge {}">{}</span>', kinds[0].severity, kinds[0].title)


def _basis(pump: Assessment) -> str:
    """What makes its energy less sure than a log would, if anything."""
    if pump.hours_are_guessed:
        return "typical hours" if pump.hours_are_typical else "hours guessed"
    if pump.is_spot_reading:
        return "spot reading"
    return "bill shared" if pump.energy_is_shared else ""


def _energy(pump: Assessment) -> str:
    if pump.annual_kwh is None:
        return UNKNOWN
    shown, note = to_range(pump.annual_kwh, pump.annual_range_kwh), _basis(pump)
    if pump.hours_are_typical:
        shown = span(*pump.annual_ends_kwh)
    elif pump.annual_range_kwh:
        note = ", ".join(filter(None, [f"±{rough(pump.annual_range_kwh)}", note]))
    return format_html("{} <small>{}</small>", shown, note)


def _cost(pump: Assessment) -> str:
    if pump.annual_cost is None:
        return UNKNOWN
    amount = in_proportion(pump.annual_cost, pump.annual_kwh, pump.annual_range_kwh)
    return with_unit(amount, pump.currency)


def _saving(pump: Assessment) -> str:
    return outlook.saving(pump.prospects, pump.currency)


def _grade(pump: Assessment) -> str:
    return outlook.badge(pump.grade)


def _payback(pump: Assessment) -> str:
    return years(pump.work.payback_years if pump.work else None)


def _gain(pump: Assessment) -> str:
    return work_cells.gain(pump.work) if pump.work else UNKNOWN


def _motor_check(pump: Assessment) -> str:
    if not pump.verdict:
        return UNKNOWN
    return format_html('<span class="badge {}">{}</span>', pump.verdict, VERDICTS[pump.verdict])


def _step(pump: Assessment) -> NextStep:
    # A row that an older release stored has none until it is recomputed.
    return NextStep(pump.next_step or NextStep.NOTHING)


class FleetTable:
    """One page of pumps. With `fixes`, a row lists those in place of its next step."""

    def __init__(
        self,
        pumps: Sequence[Assessment],
        *,
        fixes: Iterable[Opportunity] | None,
        display: Display,
        names_sites: bool,
        editable_sites: Container[int],
        back_to: str,
    ) -> None:
        self.display, self.names_sites, self.editable_sites = display, names_sites, editable_sites
        self.back_query = urlencode({"next": back_to})
        self.longest_kwh = max((pump.annual_kwh or 0 for pump in pumps), default=0)
        self.lists_fixes = fixes is not None
        self.fixes: dict[int, list[Opportunity]] = defaultdict(list)
        for fix in fixes or ():
            self.fixes[fix.pump_id].append(fix)

    def columns(self, wanted: Container[str]) -> list[Column]:
        """Those that are not always shown must be `wanted`, by the name that they sort by."""
        cost = Column("Cost a year", "num money", _cost, "-annual_cost")
        extras = (
            Column("Payback (years)", "num extra", _payback, "payback_years"),
            Column("Long-term gain", "num extra", _gain, "-npv"),
            Column("Motor check", "extra", _motor_check, "verdict"),
        )
        who = Column("Pump", "who", self._who, "tag")
        energy = Column("kWh a year", "num kwh", _energy, "-annual_kwh")
        asked = [each for each in extras if each.sort.removeprefix("-") in wanted]
        if self.lists_fixes:
            fixes = Column("Fixes, each by itself", "action fixes", self._fixes, "-fixes")
            return [who, energy, *asked, fixes]
        return [
            who,
            Column("", "picture", self._bar),
            energy,
            *([cost] if "annual_cost" in wanted else []),
            Column("Saving a year", "num saving", _saving, "-saving"),
            *asked,
            Column("Grade", "grade", _grade),
            Column("Next step", "action", self._next_step),
        ]

    def _who(self, pump: Assessment) -> str:
        about = " · ".join(filter(None, [pump.about, pump.site_name if self.names_sites else ""]))
        link = _link(reverse("pump", args=[pump.pk]), pump.tag)
        return format_html("{} {} {}", link, _findings(pump), _one_line(about))

    def _bar(self, pump: Assessment) -> str:
        return outlook.bar(pump.annual_kwh or 0, pump.prospects, self.longest_kwh)

    def _title(self, work: Opportunity) -> str:
        return work_cells.short_title(work, self.display)

    def _fixes(self, pump: Assessment) -> str:
        cells = (
            (
                _link(work_cells.page_url(fix), self._title(fix)),
                work_cells.terms(fix),
                "" if fix.is_firm else self._question(fix.question_codes[0], fix),
            )
            for fix in self.fixes[pump.pk]
        )
        return format_html_join("", "<div>{} <small>{}</small> {}</div>", cells)

    def _next_step(self, pump: Assessment) -> str:
        return format_html("{} {}", self._action(pump), _one_line(self._detail(pump)))

    def _question(self, code: str, about: Assessment | Opportunity, wording: str = "") -> str:
        """The form opens in place. Without scripts it has a page of its own."""
        ask = wording or ASKS[Doubt(code)]
        if isinstance(about, Opportunity) and about.group:
            return format_html('<a class="ask" href="{}">{}</a>', work_cells.page_url(about), ask)
        if about.site_id not in self.editable_sites:
            url = reverse("pump", args=[about.pump_id])
            return format_html('<a class="ask" href="{}#questions">{}</a>', url, ask)
        return format_html(
            '<a class="ask" href="{0}?{1}" hx-get="{0}?{1}" hx-trigger="click once" '
            'hx-select=".question" hx-swap="afterend">{2}</a>',
            reverse("pump_answer", args=[about.pump_id, code]),
            self.back_query,
            ask,
        )

    def _action(self, pump: Assessment) -> str:
        step, work = _step(pump), pump.work
        text, may_edit = NEXT_STEPS[step], pump.site_id in self.editable_sites
        if step is NextStep.ASK or (step in _MAY_ASK and pump.next_question in pump.stakes):
            return self._question(pump.next_question, work or pump, pump.next_question_text)
        if step is NextStep.TARIFF:
            return _link(reverse("site", args=[pump.site_id], fragment="price"), text)
        if step is NextStep.RATE and may_edit:
            return _link(reverse("site_rate", args=[pump.site_id]), text)
        if step in (NextStep.DO, NextStep.QUOTE) and work:
            text = self._title(work) if step is NextStep.DO else text
            return _link(work_cells.page_url(work), text)
        if step is NextStep.LEAD:
            return _link(reverse("field_sheet", query={"pump": pump.pk}), text)
        if step in _SECTIONS:
            return _link(reverse("pump", args=[pump.pk], fragment=_SECTIONS[step]), text)
        return format_html('<span class="settled">{}</span>', text)

    def _detail(self, pump: Assessment) -> str:
        """Names the work that the step leads to, or gives its terms if the step has named it."""
        step, work = _step(pump), pump.whole_work
        if work is None or step is NextStep.SMALL:
            return pump.to_measure.partition("\n")[0] if step is NextStep.TEST else ""
        if step is NextStep.DO:
            return ("Its share of the group’s fix. " if work.group else "") + work_cells.outlay(
                work
            )
        if step is NextStep.QUOTE and work.break_even_price:
            return f"Worth up to {about(work.break_even_price, work.currency)}: {self._title(work)}"
        return self._title(work)
