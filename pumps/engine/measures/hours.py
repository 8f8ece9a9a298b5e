"""The measure of running for fewer hours: switching off while idle, or down to target hours."""

from pumps.engine.assessment.chain import Chain, is_idle
from pumps.engine.assessment.notes import Notes
from pumps.engine.economics.money import Price
from pumps.engine.inputs.records import PumpRecord
from pumps.engine.inputs.service import moves_a_volume
from pumps.engine.measures.case import Apply, Case, Change, NotOffered, price_of
from pumps.text import plain


def fewer_hours(chain: Chain, case: Case, notes: Notes) -> Change:
    """Cuts hours from idle duty points first, and never from one with a required flow."""
    pump = chain.pump
    # Of today, since slowing a volume duty lengthens the hours that the target is a share of.
    hours = [result.hours or 0 if result.brake_kw else 0 for result in chain.results]
    pairs = list(enumerate(zip(chain.duties, chain.results, strict=True)))
    idle = [index for index, (duty, result) in pairs if is_idle(duty, result)]
    others = [i for i, (duty, _) in pairs if i not in idle and duty.required_flow_m3h is None]
    present, idle_hours = sum(hours), sum(hours[index] for index in idle)
    if pump.target_hours is None and not idle_hours:
        raise NotOffered("If the pump could run less, it needs target hours.", needs_input=True)
    wanted = idle_hours if pump.target_hours is None else present - pump.target_hours
    if wanted <= 0:
        raise NotOffered(f"The pump runs {plain(present)} hours, no more than its target.")

    duty_points, cut = list(case.duty_points), 0.0
    for indexes in (idle, others):
        if available := sum(hours[index] for index in indexes):
            taken = min(wanted - cut, available)
            cut += taken
            for index in indexes if taken else ():
                duty = duty_points[index]
                left = duty.hours and duty.hours * (1 - taken / available)
                duty_points[index] = duty._replace(hours=left) if duty.brake_kw else duty
    if not cut:
        raise NotOffered("Each duty point has a required flow, so it must run for all its hours.")

    price = price_of("hours", chain, case)
    if cut > idle_hours:
        title = f"Run {plain(present - cut)} hours a year in place of {plain(present)}"
        if len(others) > 1:
            notes.assume(
                "Fewer hours are shared among the duty points in their present proportions."
            )
        if moves_a_volume(pump):
            notes.assume("Fewer hours move less water. The target hours are taken to move enough.")
    else:
        title = f"Switch it off for the {plain(cut)} hours a year that it idles"
    if idle_hours and pump.service.holds_pressure:
        title += ", with a vessel and a switch to hold the pressure"
        price = Price(None, None) if price.source == "free" else price
    return Change(case=case._replace(duty_points=tuple(duty_points)), title=title, price=price)


def offers(pump: PumpRecord) -> dict[str, Apply]:
    return {"hours": fewer_hours}
