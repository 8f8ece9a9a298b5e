"""The working of a running cost, and of what a measure changes, saves and is worth."""

from collections.abc import Iterator

from pumps.engine.assessment.duty_results import DutyResult
from pumps.engine.assessment.measure_results import Measure
from pumps.engine.assessment.notes import at_duty
from pumps.engine.assessment.results import PumpAssessment
from pumps.engine.economics.money import annuity_factor, present_savings, savings_factor
from pumps.engine.explain.steps import OperandWriter, Step
from pumps.engine.inputs.measure_kinds import Changes
from pumps.engine.inputs.records import SiteRecord
from pumps.engine.inputs.service import demand_months
from pumps.engine.inputs.units import MONTHS_PER_YEAR, Display
from pumps.engine.physics.curves import TRIM_CUT_SHARE, trim_ratio
from pumps.text import counted, money, plain


def cost_step(
    label: str,
    site: SiteRecord,
    kwh: float,
    kw: float,
    cost: float,
    months: float = MONTHS_PER_YEAR,
) -> Step:
    if site.tariff is not None:
        numbers = f"{kwh:,.0f} kWh × {plain(cost / kwh if kwh else 0, 6)}"
        formula = "energy × what each kWh adds to the bill, with demand charges"
        return Step(label, formula, numbers, money(cost, site.currency))
    formula, numbers = "energy × tariff", f"{kwh:,.0f} kWh × {plain(site.tariff_per_kwh or 0)}"
    if site.demand_charge_per_kw:
        formula += " + peak kW × demand charge × months on the peak"
        numbers += f" + {plain(kw, 5)} kW × {plain(site.demand_charge_per_kw)} × {plain(months)}"
    return Step(label, formula, numbers, money(cost, site.currency))


def _duty_after(
    place: str, today: DutyResult, after: DutyResult, measure: Measure, operand: OperandWriter
) -> Iterator[Step]:
    show = operand.display.text
    if after.hours != today.hours and today.flow_m3h and Changes.HOURS not in measure.changes:
        flows = f"{operand(today.flow_m3h, 'flow')} ÷ {operand(after.flow_m3h, 'flow')}"
        yield Step(
            f"{place}Hours after",
            "hours × flow ÷ new flow, for the same volume",
            f"{operand(today.hours, 'hours')} × {flows}",
            show(after.hours, "hours"),
        )
    if after.brake_kw != today.brake_kw and after.hydraulic_kw and after.pump_efficiency_pct:
        has_duty = after.flow_m3h and after.head_m
        duty = f" at {show(after.flow_m3h, 'flow')} and {show(after.head_m, 'head')}"
        formula = f"hydraulic power{duty if has_duty else ''} ÷ pump efficiency"
        label = f"{place}Brake power after"
        yield operand.divided(label, formula, after.hydraulic_kw, after.pump_efficiency_pct)
    if after.brake_kw and after.input_kw:
        drive = operand.fraction(100 * after.brake_kw / after.input_kw)
        yield Step(
            f"{place}Input power after",
            "brake power ÷ the efficiency of belt, motor and VFD together",
            f"{operand(after.brake_kw, 'electric_power')} ÷ {drive}",
            show(after.input_kw, "electric_power"),
        )


def _change_steps(pump: PumpAssessment, measure: Measure, operand: OperandWriter) -> Iterator[Step]:
    if measure.group:
        return  # It is a share of the group's measure, whose line-ups are listed with the group.
    if measure.diameter_pct is not None:
        cut = 1 - trim_ratio(measure.diameter_pct)
        yield Step(
            "Impeller diameter",
            f"1 − {TRIM_CUT_SHARE} × the cut that the affinity laws give",
            f"1 − {TRIM_CUT_SHARE} × {plain(cut, 4)}",
            f"{measure.diameter_pct:.1f}%",
        )
    pairs = list(zip(pump.duty_points, measure.duty_points, strict=True))
    for index, (today, after) in enumerate(pairs):
        if today.hours:
            place = at_duty(today.label, index, len(pairs))
            yield from _duty_after(place, today, after, measure, operand)
    terms = [
        f"{plain(after.input_kw, 7)} kW × {plain(after.hours, 7)} h"
        for after in measure.duty_points
        if after.hours and after.input_kw
    ]
    if terms:
        energy = operand.display.text(measure.annual_kwh, "energy")
        yield Step("Energy after", "input power × hours", " + ".join(terms), energy)


def _tariff_steps(site: SiteRecord, measure: Measure) -> Iterator[Step]:
    energy, demand = measure.savings_energy_cost or 0, measure.savings_demand_cost or 0
    for each in measure.shifted:
        yield Step(
            f"Hours at {plain(each.price_per_kwh)} a kWh",
            "today's + those that are moved",
            f"{each.hours_before:,.0f} h {'+' if each.hours_after >= each.hours_before else '−'} "
            f"{abs(each.hours_after - each.hours_before):,.0f} h",
            f"{each.hours_after:,.0f} h",
        )
    if measure.savings_kwh and not measure.shifted:
        yield Step(
            "Energy charges saved",
            "energy saved × its price at the times when the pump runs",
            f"{measure.savings_kwh:,.0f} kWh × {plain(energy / measure.savings_kwh)}",
            money(energy, site.currency),
        )
    yield Step(
        "Money saved",
        "the fall in energy charges + the fall in demand charges",
        f"{energy:z,.2f} {'−' if demand < 0 else '+'} {abs(demand):,.2f}",
        money(measure.savings_cost, site.currency),
    )


def _appraisal_steps(site: SiteRecord, measure: Measure, saving: float) -> Iterator[Step]:
    upkeep, sign = abs(measure.upkeep_cost), "−" if measure.upkeep_cost > 0 else "+"
    upkeep_name = "more upkeep" if measure.upkeep_cost > 0 else "less upkeep"
    if measure.payback_years is not None:
        formula = f"(money saved {sign} {upkeep_name})" if upkeep else "money saved"
        numbers = f"({saving:,.2f} {sign} {upkeep:,.2f})" if upkeep else f"{saving:,.2f}"
        years = f"{measure.payback_years:,.1f} years"
        yield Step("Payback", f"cost ÷ {formula}", f"{measure.cost:,.2f} ÷ {numbers}", years)
    terms = f"{site.study_years} years at {plain(site.discount_rate_pct)}%"
    if site.price_rise_pct:
        terms += f", with prices changing by {plain(site.price_rise_pct)}% a year"
    formula = f"money saved × annuity factor ({terms})"
    numbers = f"{saving:,.2f} × {plain(savings_factor(site))}"
    if upkeep:
        factor = annuity_factor(site.discount_rate_pct, site.study_years)
        formula += f" {sign} {upkeep_name} × annuity factor"
        numbers += f" {sign} {upkeep:,.2f} × {plain(factor)}"
    present = present_savings(site, saving, measure.upkeep_cost)
    if measure.npv is not None:
        formula, numbers = f"{formula} − cost", f"{numbers} − {measure.cost:,.2f}"
        label = f"Gain over {counted(int(site.study_years), 'year')} (NPV)"
        result = measure.npv
        renewals = present - (measure.cost or 0) - measure.npv
    elif measure.break_even_price is not None:
        label = "Worth up to"
        result = measure.break_even_price
        renewals = present - measure.break_even_price
    else:
        return
    if abs(renewals) >= 0.005:
        formula += " − buying it again" if renewals > 0 else " + the life that is left"
        numbers += f" {'−' if renewals > 0 else '+'} {abs(renewals):,.2f}"
    yield Step(label, formula, numbers, money(result, site.currency))


def measure_steps(
    pump: PumpAssessment, measure: Measure, display: Display | None = None
) -> Iterator[Step]:
    """The working of a measure, in the site's units unless `display` is given."""
    yield from _change_steps(
        pump, measure, OperandWriter(display or Display(pump.record.site.convention))
    )
    site, saving = pump.record.site, measure.savings_cost
    numbers = f"{pump.annual_kwh:,.1f} kWh − {measure.annual_kwh:,.1f} kWh"
    yield Step("Energy saved", "before − after", numbers, f"{measure.savings_kwh:,.0f} kWh")
    if saving is None:
        return
    if site.tariff is None:
        kwh, kw, months = measure.savings_kwh, measure.savings_kw, demand_months(pump.record)
        yield cost_step("Money saved", site, kwh, kw, saving, months)
    else:
        yield from _tariff_steps(site, measure)
    yield from _appraisal_steps(site, measure, saving)
