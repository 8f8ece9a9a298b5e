"""One page for the person who holds the budget."""

from pumps.engine.assessment.duty_results import Basis
from pumps.engine.economics.recommendation import Action
from pumps.engine.inputs.units import Display
from pumps.reports.layout import blocks
from pumps.reports.layout.blocks import Tile
from pumps.reports.layout.flowables import Flowable, height_of
from pumps.reports.layout.tables import Column, Row
from pumps.reports.layout.text import BODY, LEAD, STRONG
from pumps.reports.line_ups import work_title
from pumps.reports.sections import wording
from pumps.reports.sections.caveats import caveats, labels
from pumps.reports.sections.context import Audit, amounts, basis_cell, brief, spread, with_spread
from pumps.reports.sections.questions import OpenQuestion, open_questions
from pumps.text import UNKNOWN, counted, listed, money, payback

TOP_ACTIONS = 5
TOP_QUESTIONS = 3
MOST_LARGEST = 10


def _pumps_in(audit: Audit, actions: list[Action]) -> str:
    return counted(sum(len(audit.pumps_of(action)) for action in actions), "pump")


def _has_questions(audit: Audit) -> bool:
    return any(action.measure.confirm for action in audit.plan.actions)


def _lead(audit: Audit) -> str:
    total, plan = audit.totals, audit.plan
    who = counted(total.ranked, "pump") + (" uses" if total.ranked == 1 else " use")
    text = f"{who} {audit.display.text(total.annual_kwh, 'energy')} of electricity a year. "
    if plan.actions:
        invest = listed(amounts({name: each.cost for name, each in plan.money.items()}), None)
        save = listed(amounts({name: each.savings_cost for name, each in plan.money.items()}), None)
        return (
            f"{text}We recommend work on {_pumps_in(audit, plan.actions)}: investing {invest} "
            f"saves {save} a year."
        ) + (" This includes savings that are not firm yet." if _has_questions(audit) else "")
    if plan.approved and not (plan.to_confirm or plan.to_price):
        return (
            f"{text}Work on {_pumps_in(audit, plan.approved)} is approved, and no more is advised."
        )
    if plan.to_price and total.annual_cost:
        saved = audit.display.text(
            sum(each.measure.savings_kwh for each in plan.to_price), "energy"
        )
        return (
            f"{text}Work on {_pumps_in(audit, plan.to_price)} would save {saved} a year. Whether "
            f"it pays needs {wording.lacking(plan.to_price[0])}."
        )
    if paying := [action for action in plan.to_confirm if action.measure.pays]:
        pumps = _pumps_in(audit, paying)
        return f"{text}No firm saving pays yet. Work on {pumps} would, once it is confirmed."
    if plan.unpriced and not total.annual_cost:
        return f"{text}No tariff is given, so neither its cost nor a plan that pays can be shown."
    if plan.unpriced:
        return f"{text}There is energy to save, but the prices given show nothing that pays."
    if total.pct_by_basis[Basis.ESTIMATED] > 50:
        return f"{text}Most of that is estimated, and no work can be recommended without tests."
    if plan.unprofitable:
        return f"{text}On what is known of them, no measure pays for itself in the study period."
    return f"{text}No measure that saves energy can be shown from what is known of them."


def _today(audit: Audit) -> list[Tile]:
    total, show = audit.totals, audit.display.text
    untold = f"Without {counted(total.without_tariff, 'pump')} with no tariff"
    costs = amounts(total.annual_cost)
    guess = f". Hours are guessed for {counted(total.with_guessed_hours, 'pump')}."
    row = [
        Tile(
            "Energy a year",
            [show(total.annual_kwh, "energy")],
            spread(total.annual_range_kwh, "kWh") + (guess if total.with_guessed_hours else ""),
        ),
        Tile("Cost a year", costs, untold if total.without_tariff else "")
        if costs
        else Tile("Cost a year", ["Not known"], "No tariff is given"),
    ]
    if total.annual_co2e_kg is not None:
        whole = all(site.co2e_kg_per_kwh is not None for site in audit.sites)
        note = "" if whole else "Of the sites with an emission factor"
        row.append(Tile("Emissions a year", [show(total.annual_co2e_kg, "carbon")], note))
    notes = [f"{spread(total.firm_savings_range_kwh)}, cost aside."] * bool(total.firm_savings_kwh)
    if total.unconfirmed_savings_kwh >= 1:
        notes.append(f"Not firm: {show(total.unconfirmed_savings_kwh, 'energy')}.")
    firm = show(total.firm_savings_kwh, "energy")
    return [*row, Tile("Firm savings a year", [firm], " ".join(notes))]


def _planned(audit: Audit) -> list[Flowable]:
    plan, show = audit.plan, audit.display.text
    if not plan.actions:
        return []
    parts, several = plan.money.items(), len(plan.money) > 1
    paybacks = [
        payback(each.payback_years) + (f" ({name})" if several else "") for name, each in parts
    ]
    ranges = [
        spread(each.savings_range_cost, name) for name, each in parts if each.savings_range_cost
    ]
    sources = {action.measure.cost_source for action in plan.actions}
    row = [
        Tile(
            "Savings a year",
            [money(each.savings_cost, name) for name, each in parts],
            ", ".join(ranges),
        ),
        Tile(
            "Investment",
            [money(each.cost, name) for name, each in parts],
            "Includes budget estimates" if "estimate" in sources else "As quoted",
        ),
        Tile(
            "Payback",
            paybacks,
            "Investment ÷ savings, less added upkeep"
            if any(each.upkeep_cost for _, each in parts)
            else "Investment ÷ savings",
        ),
        Tile("Net present value", [money(each.npv, name) for name, each in parts], _terms(audit)),
    ]
    saved = with_spread(show(plan.savings_kwh, "energy"), plan.savings_range_kwh)
    share = show(plan.savings_pct(audit.totals.annual_kwh), "percent")
    carbon = show(plan.savings_co2e_kg, "carbon")
    return [
        *audit.heading("With the recommended plan"),
        *blocks.tiles(row, audit.width),
        *audit.text(
            f"The plan saves {saved} a year, {share} of today’s energy"
            + ("." if carbon == UNKNOWN else f", and {carbon}.")
        ),
    ]


def _terms(audit: Audit) -> str:
    sites = (action.pump.record.site for action in audit.plan.actions)
    terms = {
        f"{counted(site.study_years, 'year')} at {site.discount_rate_pct:g}%" for site in sites
    }
    return terms.pop() if len(terms) == 1 else "On each site’s terms"


def _top_actions(audit: Audit) -> list[Action]:
    """The plan's leaders; after them, the other pumps' largest firm savings that lack a price."""
    return [*audit.plan.leaders, *audit.plan.to_price][:TOP_ACTIONS]


def _cheaper_step(audit: Audit, action: Action) -> str:
    """Names a small part of a package that does most of the good, if there is one."""
    pump, measure = action
    first = pump.advice.cheaper
    if first is None or measure is not pump.advice.work:
        return ""
    price = f"For {money(first.cost, action.currency)}" if first.cost else "At no cost"
    return (
        f" {price}, "
        f"{pump.advice.cheaper_share_pct:.0f}% of that comes from a cheaper step: "
        f"{wording.lowered(brief(work_title(first), 90))}."
    )


def _actions(audit: Audit, count: int) -> list[Flowable]:
    actions = _top_actions(audit)[:count]
    if not actions:
        return []
    flowables = audit.heading("What to do first" if audit.plan.actions else "What to price first")
    for number, action in enumerate(actions, 1):
        work = brief(work_title(action.measure), 170)
        text = f"{work}. {wording.outcome(action, audit.display)}{_cheaper_step(audit, action)}"
        name = audit.action_name(action)
        flowables += blocks.item(str(number), name, audit.width, STRONG, space=4)
        flowables[-1].keep_with_next = True
        flowables += blocks.paragraph(text, audit.width, space=0, indent=BODY.size * 1.5)
    return flowables


def _gain(question: OpenQuestion, display: Display) -> str:
    if question.added_kwh:
        return f"up to {display.text(question.added_kwh, 'energy')} a year more"
    saves_energy = any(each.measure.savings_kwh for each in question.actions)
    return "a better return" if saves_energy else "a lower bill"


def _questions(audit: Audit) -> list[Flowable]:
    text = [
        f"{each.ask} For {labels(each.actions)}, {_gain(each, audit.display)}."
        for each in open_questions(audit)[:TOP_QUESTIONS]
    ]
    return (
        audit.heading("Questions that could add to the plan") + audit.bullets(text) if text else []
    )


def _largest(audit: Audit) -> list[Flowable]:
    """Where no work can be named, the pumps at which to look for some."""
    known = [pump for pump in audit.active if pump.annual_kwh or pump.peak_input_kw]
    known.sort(key=lambda pump: (-(pump.annual_kwh or 0), -(pump.peak_input_kw or 0)))
    if len(known) < 2:
        return []
    columns = [
        Column("Pump", share=1),
        Column("Basis", words=True),
        Column("Peak input", "kW"),
        Column("Energy a year", "kWh", optional=True),
        Column("Cost a year", audit.currency, optional=True),
    ]
    rows: list[Row] = [
        [
            audit.full_name(pump),
            basis_cell(pump),
            audit.display.number(pump.peak_input_kw, "electric_power"),
            audit.kwh(pump.annual_kwh),
            audit.amount(pump.annual_cost, pump.record.site.currency),
        ]
        for pump in known[:MOST_LARGEST]
    ]
    return audit.heading("The largest pumps") + audit.table(columns, rows)


def _opening(audit: Audit) -> list[Flowable]:
    if audit.totals.ranked:
        flowables = blocks.paragraph(_lead(audit), audit.width, LEAD)
        flowables += audit.heading("Today") + blocks.tiles(_today(audit), audit.width)
        return flowables + _planned(audit)
    text = (
        "No pump’s annual energy is known yet, so this report has no ranking, costs or "
        "savings. Where a pump’s power can be found, it gives that and checks the motor."
    )
    return blocks.paragraph(
        text if audit.active else "There are no pumps in use to audit.", audit.width, LEAD
    )


def summary(audit: Audit) -> list[Flowable]:
    """The summary page, with as many actions as fit on it."""
    opening = audit.section("Summary", new_page=True) + _opening(audit)
    has_actions, rest = bool(_top_actions(audit)), _questions(audit)
    if bullets := audit.bullets(caveats(audit)):
        title = "What else you should know" if has_actions else "What to do first"
        rest = (
            rest + audit.heading(title) + bullets
            if has_actions
            else audit.heading(title) + bullets + rest
        )
    if not has_actions:
        return opening + rest + _largest(audit)
    for count in range(TOP_ACTIONS, 0, -1):
        flowables = opening + _actions(audit, count) + rest
        if height_of(flowables) - flowables[0].space <= audit.height:
            break
    return flowables
