"""What changed between two snapshots of a site. It reads their figures and recomputes none."""

from collections.abc import Iterator, Mapping
from itertools import zip_longest
from typing import Any, NamedTuple

from pumps.engine.assessment.duty_results import BASES
from pumps.engine.assessment.notes import FINDINGS, duty_name
from pumps.engine.assessment.questions import ASKS
from pumps.engine.explain.documents import Document
from pumps.engine.inputs import fields
from pumps.engine.inputs.specs import Choice, Number, Spec
from pumps.engine.inputs.units import Display
from pumps.engine.physics.sizing import VERDICTS
from pumps.text import counted, plain, with_unit

LONGEST_TEXT = 120


class Delta(NamedTuple):
    before: float | None
    after: float | None

    @property
    def change(self) -> float | None:
        return None if self.before is None or self.after is None else self.after - self.before

    @property
    def differs(self) -> bool:
        if self.change is None:
            return self.before != self.after
        return abs(self.change) > 1e-9 * abs(self.before or 0)


class Edit(NamedTuple):
    what: str
    before: str
    after: str


class PumpChange(NamedTuple):
    """`state` is "added", "removed" or "changed"."""

    tag: str
    state: str
    annual_kwh: Delta
    savings_kwh: Delta
    edits: list[Edit]
    # Unknown in a snapshot from before savings were told apart.
    firm_savings_kwh: Delta = Delta(None, None)


class Comparison(NamedTuple):
    """`pumps` fall in the size of their change in energy."""

    totals: dict[str, Delta]
    settings: list[Edit]
    pumps: list[PumpChange]
    unchanged: int


def _text(value: Any, spec: Spec, display: Display) -> str:
    if value is None or value == "":
        return "blank"
    if isinstance(spec, Number):
        return with_unit(plain(display.value(value, spec.quantity)), display.label(spec.quantity))
    if isinstance(spec, Choice):
        return spec.options.get(value, str(value))
    return str(value) if len(value) <= LONGEST_TEXT else f"{value[:LONGEST_TEXT]}…"


def field_edits(
    before: Document | None,
    after: Document | None,
    specs: Mapping[str, Spec],
    place: str,
    display: Display,
) -> Iterator[Edit]:
    """The fields that differ. One that an older snapshot lacks counts as blank."""
    for name, spec in specs.items():
        old, new = ((each or {}).get(name) for each in (before, after))
        if old != new and not {old, new} <= {None, ""}:
            what = f"{place}: {spec.label}" if place else spec.label
            yield Edit(what, _text(old, spec, display), _text(new, spec, display))


def input_edits(before: Document, after: Document, display: Display) -> Iterator[Edit]:
    yield from field_edits(before, after, fields.PUMP, "", display)
    yield from field_edits(before["motor"], after["motor"], fields.MOTOR, "", display)
    for index, (old, new) in enumerate(zip_longest(before["duty_points"], after["duty_points"])):
        yield from field_edits(
            old, new, fields.DUTY, duty_name((new or old)["label"], index), display
        )
    for name, old, new in _paired(before, after, "candidates"):
        yield from field_edits(old, new, fields.MOTOR, f"Candidate {name}", display)
    for name, old, new in _paired(before, after, "candidate_pumps"):
        place = f"Candidate pump {name}"
        yield from field_edits(old, new, fields.CANDIDATE_PUMP, place, display)
        yield from _curve_edits(f"{place}: Curve", old.get("curve", []), new.get("curve", []))
    yield from _curve_edits("Maker’s curve", before["curve"], after["curve"])


def _paired(before: Document, after: Document, key: str) -> list[tuple[str, Document, Document]]:
    """The items of a list, matched by name. One that a side lacks is empty there."""
    were, are = (
        {each["name"] or str(place): each for place, each in enumerate(side.get(key, []), 1)}
        for side in (before, after)
    )
    return [(name, were.get(name, {}), are.get(name, {})) for name in were | are]


def _curve_edits(what: str, before: list[Document], after: list[Document]) -> Iterator[Edit]:
    if before != after:
        old, new = (counted(len(each), "point") if each else "none" for each in (before, after))
        yield Edit(what, old, f"{new}, edited" if old == new else new)


def _outcomes(result: Document) -> dict[str, str]:
    """A snapshot's figures, without those that its engine did not know."""
    verdict = (result["motor_check"] or {}).get("verdict", "not made")
    codes = (finding["code"] for finding in result["findings"])
    titles = sorted(FINDINGS[code].title if code in FINDINGS else code for code in codes)
    outcomes = {
        "Basis": BASES.get(result["basis"], "none"),
        "Motor check": VERDICTS.get(verdict, verdict),
        "Findings": "; ".join(titles) or "none",
    }
    if "firm_savings_kwh" in result:
        asked = {each["code"] for measure in result["measures"] for each in measure["confirm"]}
        asks = (ask for code, ask in ASKS.items() if code in asked)
        outcomes["Open questions"] = " ".join(asks) or "none"
        outcomes["Hours"] = "a guess" if result["hours_are_guessed"] else "as given"
    return outcomes


def _pumps(snapshot: Document) -> dict[str, tuple[Document, Document]]:
    pairs = zip(snapshot["inputs"], snapshot["results"]["pumps"], strict=True)
    return {inputs["tag"]: (inputs, result) for inputs, result in pairs}


def _pump_changes(before: Document, after: Document, display: Display) -> Iterator[PumpChange]:
    were, are = _pumps(before), _pumps(after)
    for tag in were | are:
        (old_inputs, old), (new_inputs, new) = (each.get(tag, ({}, {})) for each in (were, are))
        energy, savings, firm = (
            Delta(old.get(key), new.get(key))
            for key in ("annual_kwh", "savings_kwh", "firm_savings_kwh")
        )
        if not (old and new):
            yield PumpChange(tag, "added" if new else "removed", energy, savings, [], firm)
            continue
        edits = list(input_edits(old_inputs, new_inputs, display))
        was, now = _outcomes(old), _outcomes(new)
        edits += [
            Edit(what, was[what], now[what])
            for what in was
            if was[what] != now.get(what, was[what])
        ]
        if edits or energy.differs or savings.differs or (firm.change and firm.differs):
            yield PumpChange(tag, "changed", energy, savings, edits, firm)


def _totals(snapshot: Document) -> dict[str, float | None]:
    """Money is keyed with its currency, so amounts in two are never subtracted."""
    total, plan = snapshot["results"]["totals"], snapshot["plan"]
    figures = {"Pumps in use": total["pumps"], "Pumps ranked": total["ranked"]}
    # With no pump ranked, energy is unknown and not 0.
    if total["ranked"]:
        figures["Energy a year (kWh)"] = total["annual_kwh"]
        figures["Sure savings (kWh)"] = total.get("firm_savings_kwh")
        figures["Savings at best (kWh)"] = total["savings_kwh"]
        figures["Plan: savings (kWh)"] = plan["savings_kwh"]
    for currency, cost in total["annual_cost"].items():
        planned = plan["money"].get(currency, {})
        figures[f"Cost a year ({currency})"] = cost
        figures[f"Sure savings ({currency})"] = total.get("firm_savings_cost", {}).get(currency)
        figures[f"Savings at best ({currency})"] = total["savings_cost"][currency]
        for key, label in (("savings_cost", "savings"), ("cost", "cost"), ("npv", "gain")):
            figures[f"Plan: {label} ({currency})"] = planned.get(key, 0)
    return figures


def _tariff_edits(before: Document | None, after: Document | None) -> Iterator[Edit]:
    if before != after:
        old, new = (each["name"] or "unnamed" if each else "none" for each in (before, after))
        yield Edit(
            "Tariff", old, f"{new}, with other prices or another load" if old == new else new
        )


def _group_edits(before: Document, after: Document, display: Display) -> Iterator[Edit]:
    for name, old, new in _paired(before, after, "groups"):
        place = f"Group {name}"
        yield from field_edits(old, new, fields.GROUP, place, display)
        duties = zip_longest(old.get("duty_points", []), new.get("duty_points", []))
        for index, (was, now) in enumerate(duties):
            duty = f"{place}, {duty_name((now or was)['label'], index)}"
            yield from field_edits(was, now, fields.GROUP_DUTY, duty, display)


def _plan_rule(snapshot: Document) -> str:
    """The rule of a snapshot's plan.

    Snapshots that do not tell firm savings apart took them all.
    """
    with_questions = snapshot["plan"].get("with_questions", True)
    return "all savings" if with_questions else "ready savings only"


def compare(before: Document, after: Document, display: Display) -> Comparison:
    """Pumps are matched by tag, so one with a new tag shows as removed and added."""
    were, are = _totals(before), _totals(after)
    settings = list(field_edits(before["site"], after["site"], fields.SITE, "", display))
    settings += _tariff_edits(before["site"].get("tariff"), after["site"].get("tariff"))
    settings += _group_edits(before, after, display)
    if before["site"]["cost_book"] != after["site"]["cost_book"]:
        settings.append(Edit("Cost book", "as it was", "edited"))
    if before["engine_version"] != after["engine_version"]:
        settings.append(Edit("Engine version", before["engine_version"], after["engine_version"]))
    if (old := _plan_rule(before)) != (new := _plan_rule(after)):
        settings.append(Edit("The plan counts", old, new))
    pumps = sorted(
        _pump_changes(before, after, display),
        key=lambda pump: -abs((pump.annual_kwh.after or 0) - (pump.annual_kwh.before or 0)),
    )
    totals = {label: Delta(were.get(label), are.get(label)) for label in were | are}
    return Comparison(
        {label: delta for label, delta in totals.items() if delta != (None, None)},
        settings,
        pumps,
        unchanged=len(after["inputs"]) - sum(pump.state != "removed" for pump in pumps),
    )
