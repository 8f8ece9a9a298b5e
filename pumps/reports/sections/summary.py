"""One page for the person who holds the budget."""

from collections.abc import Iterator, Sequence

from pumps.engine.fleet import measure_next
from pumps.engine.money import ESTIMATE_LABEL
from pumps.engine.recommendation import Action
from pumps.engine.results import PumpAssessment
from pumps.engine.units import UNKNOWN, money
from pumps.reports.layout import blocks
from pumps.reports.layout.blocks import Tile
from pumps.reports.layout.strips import Strip
from pumps.reports.layout.text import BODY, LEAD, STRONG
from pumps.reports.sections import wording
from pumps.reports.sections.context import Audit, brief, counted, listed, spread, with_spread

TOP_ACTIONS = 5
MOST_TAGS = 4


def _amounts(by_currency: dict[str, float]) -> list[str]:
    return [money(by_currency[currency], currency) for currency in sorted(by_currency)]


def _lead(audit: Audit) -> str:
    total, plan = audit.totals, audit.plan
    who = counted(total.ranked, "pump") + (" uses" if total.ranked == 1 else " use")
    said = f"{who} {audit.display.text(total.annual_kwh, 'energy')} of electricity a year. "
    if plan.actions:
        invest = listed(_amounts({name: each.cost for name, each in plan.money.items()}))
        save = listed(_amounts({name: each.savings_cost for name, each in plan.money.items()}))
        return (
            f"{said}We recommend work on {counted(len(plan.actions), 'pump')}: investing {invest} "
            f"saves {save} a year."
        )
    if plan.unpriced and not total.annual_cost:
        return f"{said}No tariff is given, so neither its cost nor a plan that pays can be shown."
    if plan.unpriced:
        return f"{said}There is energy to save, but the prices given show nothing that pays."
    if plan.unprofitable:
        return f"{said}None of the measures found pays for itself within the study period."
    return f"{said}No measure that saves energy can be shown from what is known of them."


def _today(audit: Audit) -> list[Tile]:
    total, show = audit.totals, audit.display.text
    untold = f"Without {counted(total.without_tariff, 'pump')} with no tariff"
    costs = _amounts(total.annual_cost)
    row = [
        Tile("Energy a year", [show(total.annual_kwh, "energy")], spread(total.annual_range_kwh)),
        Tile("Cost a year", costs, untold if total.without_tariff else "")
        if costs
        else Tile("Cost a year", ["Not known"], "No tariff is given"),
    ]
    if total.annual_co2e_kg is not None:
        whole = all(site.co2e_kg_per_kwh is not None for site in audit.sites)
        note = "" if whole else "Of the sites with an emission factor"
        row.append(Tile("Emissions a year", [show(total.annual_co2e_kg, "carbon")], note))
    note = f"{spread(total.savings_range_kwh)} a year, at any cost" if total.savings_kwh else ""
    return [*row, Tile("Possible savings", [show(total.savings_kwh, "energy")], note)]


def _planned(audit: Audit) -> list[Strip]:
    plan, show = audit.plan, audit.display.text
    if not plan.actions:
        return []
    parts, several = plan.money.items(), len(plan.money) > 1
    paybacks = [
        wording.payback(each.payback_years, audit.display) + (f" ({name})" if several else "")
        for name, each in parts
    ]
    ranges = [
        f"{spread(each.savings_range_cost)} {name}"
        for name, each in parts
        if each.savings_range_cost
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
            "Holds budget estimates" if "estimate" in sources else "As quoted",
        ),
        Tile("Payback", paybacks, "Investment ÷ savings"),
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
    """The plan's leaders; after them, the other pumps' largest savings that still need a price."""
    firsts: dict[int, Action] = {}
    for action in (*audit.plan.leaders, *audit.plan.unpriced):
        firsts.setdefault(id(action.pump), action)
    return list(firsts.values())[:TOP_ACTIONS]


def _name(audit: Audit, pump: PumpAssessment) -> str:
    record = pump.record
    about = [record.name, record.site.name if len(audit.sites) > 1 else ""]
    details = ", ".join(brief(part, 34) for part in about if part.strip())
    return brief(record.tag, 34) + (f" ({details})" if details else "")


def _actions(audit: Audit) -> list[Strip]:
    actions = _top_actions(audit)
    if not actions:
        return []
    strips = audit.heading("What to do first" if audit.plan.actions else "What to price first")
    for number, action in enumerate(actions, 1):
        work = brief(wording.work(action.measure), 170)
        said = f"{work}. {wording.outcome(action, audit.display)}"
        strips += blocks.item(str(number), _name(audit, action.pump), audit.width, STRONG, space=4)
        strips[-1].keep_with_next = True
        strips += blocks.paragraph(said, audit.width, space=0, indent=BODY.size * 1.5)
    return strips


def _tags(pumps: Sequence[PumpAssessment]) -> str:
    tags = [brief(pump.record.tag, 24) for pump in pumps[:MOST_TAGS]]
    return listed(tags + ([f"{len(pumps) - MOST_TAGS:,} more"] if pumps[MOST_TAGS:] else []))


def _urgent(audit: Audit) -> str:
    pumps, kinds = [], dict[str, None]()
    for pump in audit.active:
        if titles := [each.title for each in pump.findings if each.severity == "critical"]:
            pumps.append(pump)
            kinds |= dict.fromkeys(title[0].lower() + title[1:] for title in titles)
    return (
        f"Whatever the savings, look at {_tags(pumps)} now ({'; '.join(kinds)})." if pumps else ""
    )


def _caveats(audit: Audit) -> Iterator[str]:
    total, plan = audit.totals, audit.plan
    yield _urgent(audit)
    if total.annual_kwh:
        shares = [
            f"{audit.display.text(share, 'percent')} is {basis}"
            for basis, share in total.pct_by_basis.items()
            if share
        ]
        said = f"Of today’s energy, {listed(shares)}."
        if first := measure_next(audit.pumps)[:3]:
            said += (
                " An estimate cannot reveal a worn or ill-matched pump, so there may be more to "
                f"save. Measure {_tags(first)} first."
            )
        yield said
    estimated = {
        name: each.estimated_cost for name, each in plan.money.items() if each.estimated_cost
    }
    if estimated:
        yield (
            f"{listed(_amounts(estimated))} of the investment is for work that holds a "
            f"{ESTIMATE_LABEL}. Get quotes before you commit."
        )
    if doubtful := [action.pump for action in plan.actions if action.may_not_pay]:
        yield (
            f"The work on {_tags(doubtful)} would not pay at the low end of its range. Confirm "
            "the saving with better readings first."
        )
    if plan.unpriced:
        yield (
            f"Outside the plan, for want of a price or a tariff: "
            f"{counted(len(plan.unpriced), 'measure')} that would save energy."
        )
    if total.unranked:
        yield (
            f"Left out of every figure, for want of data: {counted(total.unranked, 'pump')} "
            f"of {total.pumps:,}."
        )


def summary(audit: Audit) -> list[Strip]:
    strips = audit.section("Summary", new_page=True)
    if audit.totals.ranked:
        strips += blocks.paragraph(_lead(audit), audit.width, LEAD)
        strips += audit.heading("Today") + blocks.tiles(_today(audit), audit.width)
        strips += _planned(audit) + _actions(audit)
    elif audit.active:
        strips += audit.text(
            "No pump’s annual energy is known yet. Each needs its running hours, and a power "
            "reading, its flow and head, or its motor’s size."
        )
    else:
        strips += audit.text("There are no pumps in use to audit.")
    if caveats := audit.bullets(_caveats(audit)):
        strips += audit.heading("What else you should know") + caveats
    return strips
