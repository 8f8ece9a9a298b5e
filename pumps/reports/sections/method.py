"""The method, the assumptions and the sources: enough to repeat each figure by hand."""

from pumps.engine.advice import NEARLY_AS_GOOD
from pumps.engine.inputs import fields
from pumps.engine.inputs.records import SiteRecord
from pumps.engine.inputs.tariffs import TariffRecord
from pumps.reports.layout.flowables import Flowable
from pumps.reports.layout.tables import Cell, Column, Row, strong
from pumps.reports.sections.context import Audit
from pumps.text import counted, plain, unit_price

_GROUPS = "Groups"

_IN_SHORT = {
    "Energy": (
        "Power × hours at each duty, unless the year is metered. Power is read, or worked out from "
        "flow, head and efficiency, or else estimated from the motor’s size."
    ),
    "The plan": (
        "Each pump is worked out again with each set of fixes, so no saving counts twice. The plan "
        f"takes the cheapest set that has at least {NEARLY_AS_GOOD:.0%} of the best one’s gain, or "
        "net present value (NPV)."
    ),
    "Figures": (
        "A ± follows from the accuracies below, and leaves out errors in prices. Figures are "
        "rounded for print, so a total may differ from its rows’ sum."
    ),
}

_METHOD = {
    "Power chain": (
        "Hydraulic power = weight of the fluid × flow × head. Brake power = hydraulic power ÷ pump "
        "efficiency at the duty point. Dividing by the efficiencies of belt, motor and "
        "variable-frequency drive (VFD) gives input power. Where power is measured, the same chain "
        "is worked from the meter down, and pump efficiency is a result. Energy = input power × "
        "hours, summed over the duty points, unless a year’s energy is metered. A well’s head is "
        "its pumping level + its discharge pressure, without friction in the column."
    ),
    "Conventions": (
        "US: hp = gpm × ft × specific gravity (SG) ÷ 3,960. SI: water weighs 1,000 kg/m³ × "
        "9.81 m/s². They differ by 0.18%; each site keeps its own, whatever units are shown. "
        "1 hp = 0.7457 kW."
    ),
    "Flow or volume": (
        "Where a flow is needed at that moment, the hours stay. Where a volume must be moved, as "
        "from a well or a lift station, less flow means more hours: the flow of least kWh per "
        "volume is taken, within the hours available and the minimum flow."
    ),
    "Motors": (
        "At a load L, losses are the full-load losses × (0.4 + 0.6 L²), and efficiency is never "
        "taken above the nameplate’s. The check is size × service factor ÷ peak shaft power: ample "
        "from 1.15, adequate from 1.00, undersized below. Behind a VFD a motor gives at most its "
        "rated torque, so shaft power ÷ speed ratio takes the place of shaft power. No check is "
        "made on an assumed load."
    ),
    "Fixes": (
        "A fix is a changed copy of the pump, assessed by the same chain; its saving is the "
        "difference. A pump is offered only what its type can have, and a fire pump nothing. "
        "Readings that contradict each other earn no savings."
    ),
    "Better pumps": (
        "A new pump is one pump on one curve: a candidate’s own, or a typical curve through the "
        "most demanding duty point. At its best it reaches the target efficiency, or else that of "
        "a typical good pump. It is not offered where today’s efficiency is only assumed. An "
        "overhaul brings a worn pump to 2 points under its curve, which is our own figure."
    ),
    "Speed and trim": (
        "The system needs static head + k × flow². The speed ratio s solves s² × pump head at "
        "(flow ÷ s) = required head. Efficiency is read at flow ÷ s and lowered to "
        "1 − (1 − efficiency) ÷ s^0.1; the drive’s own losses count. Where the affinity laws "
        "would cut a share c off the impeller, at most 25%, we advise 0.75 c and multiply "
        "efficiency by 1 − 0.4 c. Both are our own rules, fitted to one maker’s trims."
    ),
    _GROUPS: (
        "Pumps on one main share a head, static + k × total flow². For each flow, every choice "
        "of the pumps that are not on standby is tried, at 30 to 100% speed where there is a VFD, "
        "and the one of least input power is taken. A group takes its own best fix or its "
        "pumps’, never both."
    ),
    "Money": (
        "At one price, cost = energy × tariff + peak kW × monthly demand charge × months in use × "
        "share on the site’s peak, which is 0 for a standby or fire pump unless it is given. The "
        "settings below name any fuller tariff. Payback = cost ÷ yearly saving. Net present value "
        "(NPV) discounts year-end savings over the study period, less the cost. It counts rising "
        "prices, upkeep and renewals only where they are given, and leaves out tax. The "
        "savings-to-investment ratio (SIR) is present savings ÷ cost. Currencies are never added."
    ),
    "Ranges": (
        "Each ± carries the accuracies below through the chain, as the root of the sum of squares. "
        "A reading that serves both before and after a measure counts once. A fleet’s ranges are "
        "added, since its pumps share assumptions. Ranges leave out errors in prices and in the "
        "shape of a curve."
    ),
}

_SOURCES = {
    "Motor efficiency": (
        "Where the nameplate gives none, and for new motors: 10 CFR 431.25 (60 Hz) and Regulation "
        "(EU) 2019/1781 (50 Hz, and super premium). IE1 is from published coefficients; motors "
        "before 1997 are from the US Department of Energy’s MEASUR tool."
    ),
    "Pump efficiency": (
        "Attainable: a regression on the output of MEASUR; below 100 gpm (22.7 m³/h), the minimum "
        "of Regulation (EU) 547/2012. A new end-suction pump for clean water is at least 4 "
        "points above the minimum of 10 CFR 431.465. At lower speed: the formula of Sarbu and "
        "Borza."
    ),
    "VFD efficiency": "A published table of typical drives, by size and load.",
    "Budget estimates": (
        "Unless the auditor has set others: the purchase prices of Seider et al. (2017), "
        "scaled to 2023, × 1.75 for installation, and $160 per hp for a 50 hp VFD, scaled by "
        "size^0.7. A trim is 10% and an overhaul 35% of a new pump, which are our own figures. "
        "Real prices tend to be higher, so an estimate runs from 1 to 2.5 times these, and plans "
        "use 1.6 times. A VFD starts at $4,000 and a trim at $2,500. All of that is our own."
    ),
    "Emission factors": (
        "As set for the site. Those on offer are grid averages from EPA eGRID2023, and from Ember "
        "and Our World in Data (CC BY 4.0)."
    ),
}


def _given(value: float | None, unit: str) -> str:
    return "not given" if value is None else f"{plain(value)} {unit}"


def _tariff_text(tariff: TariffRecord) -> str:
    priced = (
        "the difference of two bills on the meter’s load"
        if tariff.load
        else "the tariff’s marginal prices, weighted by when the pump runs"
    )
    text = f"The tariff “{tariff.name}”. A saving is worth {priced}."
    return text + (f" Not billed: {', '.join(tariff.not_billed)}." if tariff.not_billed else "")


def _price(price: float | None, currency: str, per: str) -> str:
    return "not given" if price is None else f"{unit_price(price, currency)} per {per}"


def _outlook(site: SiteRecord) -> str:
    rise = f" Prices rise {plain(site.price_rise_pct)}% a year." if site.price_rise_pct else ""
    return rise + (f" Lives in years: {site.measure_lives}." if site.measure_lives else "")


def _settings(site: SiteRecord) -> dict[str, str]:
    accuracies = [
        f"{spec.label[0].lower()}{spec.label[1:]} ±{plain(getattr(site, name))}%"
        for name, spec in fields.SITE.items()
        if name.startswith("accuracy_")
    ]
    prices = (
        f"Tariff {_price(site.tariff_per_kwh, site.currency, 'kWh')}; demand charge "
        f"{_price(site.demand_charge_per_kw, site.currency, 'kW a month')}."
    )
    if tariff := site.tariff:
        prices = _tariff_text(tariff)
    if site.currency != "USD":
        prices += f" Rate for estimates {_given(site.usd_rate, f'{site.currency} per USD')}."
    return {
        "Prices": prices,
        "Appraisal": (
            f"{counted(site.study_years, 'year')} at {plain(site.discount_rate_pct)}%; "
            f"emission factor {_given(site.co2e_kg_per_kwh, 'kg CO₂e per kWh')}.{_outlook(site)}"
        ),
        "Units": (
            f"{fields.CONVENTIONS[site.convention]}; design margin {plain(site.design_margin)}."
        ),
        "Accuracies": f"Of {', '.join(accuracies)}.",
    }


def _site_settings(audit: Audit) -> list[Flowable]:
    """The sites' settings. Sites with the same ones share an entry."""
    alike: dict[tuple[tuple[str, str], ...], list[str]] = {}
    for site in audit.sites:
        alike.setdefault(tuple(_settings(site).items()), []).append(site.name)
    rows: list[Row] = []
    for settings, names in alike.items():
        if len(alike) > 1:
            rows.append(strong(", ".join(names)))
        rows += [[strong(term), Cell(text)] for term, text in settings]
    title = "Settings" + (" of every site" if len(alike) == 1 < len(audit.sites) else "")
    return audit.heading(title) + audit.table([Column(words=True), Column(share=1)], rows)


def method(audit: Audit) -> list[Flowable]:
    """The formulas come with the pumps' sheets, whose working they explain."""
    entries = _IN_SHORT | (_METHOD if audit.with_sheets else {})
    if not audit.groups:
        entries.pop(_GROUPS, None)
    return [
        *audit.section("Appendix: method"),
        *audit.terms(entries),
        *_site_settings(audit),
        *audit.heading("Sources"),
        *audit.terms(_SOURCES),
        *audit.caption("This audit claims compliance with no standard."),
    ]
