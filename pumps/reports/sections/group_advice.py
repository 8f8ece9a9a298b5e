"""As advice.py, for a measure of a whole group."""

from pumps.engine.assessment.duty_results import Basis
from pumps.engine.assessment.measure_results import Measure
from pumps.engine.assessment.results import GroupAssessment
from pumps.engine.economics.recommendation import Action
from pumps.engine.groups.station import Station
from pumps.engine.inputs.measure_kinds import Changes
from pumps.engine.inputs.service import pumps_sewage
from pumps.engine.inputs.units import Display
from pumps.reports.line_ups import work_title
from pumps.reports.sections import advice
from pumps.text import counted, listed, money, payback


def _group(action: Action) -> GroupAssessment:
    if action.pump.group is None:
        raise ValueError("A group's measure comes with one of the group's pumps.")
    return action.pump.group


def _what_drives_add(action: Action, first: Measure) -> str:
    """What new drives add to the controls alone, which the whole's payback would hide."""
    measure, currency = action.measure, action.currency
    added = (measure.savings_cost or 0) - (first.savings_cost or 0)
    text = (
        "Start with the operator’s table under “Groups of pumps”, which needs no new drive and "
        f"saves {money(first.savings_cost, currency)} a year."
    )
    if added > 0 and (extra := (measure.cost or 0) - (first.cost or 0)) > 0:
        text += (
            f" Speed control adds {money(added, currency)} a year, which repays its price in "
            f"{payback(extra / added)}."
        )
    return text


def what_to_do(action: Action, display: Display) -> str:
    measure = action.measure
    text = [f"{work_title(measure)}."]
    for pump in _group(action).pumps:
        motor = pump.record.motor
        if pump.record.tag in measure.new_drives and motor and motor.size_text:
            text.append(f"Rate the drive of {pump.record.tag} for its {motor.size_text} motor.")
    plain = (
        each for each in _group(action).options if each.keys == ("staging",) and each.savings_cost
    )
    if measure.new_drives and measure.savings_cost and (first := next(plain, None)):
        text.append(_what_drives_add(action, first))
    if measure.new_drives:
        text.append("Once the drives are in, work out the operator’s table again.")
    elif Changes.LINE_UP in measure.changes:
        text.append("Set the controls by the tables under “Groups of pumps”.")
    return " ".join([*text, *advice.shifted_hours(action)])


def what_it_rests_on(action: Action, display: Display) -> str:
    group = _group(action)
    running = [pump for pump in group.pumps if pump.annual_kwh]
    flows = [duty.flow_m3h for duty in group.duty_points if duty.flow_m3h]
    text = f"Today: {counted(len(group.duty_points), 'duty point')}"
    if flows:
        text += f" of up to {display.text(max(flows), 'flow')}"
    hours = sum(duty.hours for duty in group.duty_points)
    text += f", {hours:,.0f} hours and {display.text(group.annual_kwh, 'energy')} a year."
    methods = list(dict.fromkeys(pump.source_of_power for pump in running))
    text += f" Power comes from {', or '.join(methods)}."
    if (static_m := Station(group.members).static_head_m) is not None:
        text += f" Static head is {display.text(static_m, 'head')}."
    return " ".join([text, *group.assumptions])


def what_to_confirm(action: Action) -> list[str]:
    group, measure = _group(action), action.measure
    records = [pump.record for pump in group.pumps]
    text = [question.message for question in measure.confirm]
    unmeasured = [p.record.tag for p in group.pumps if p.annual_kwh and p.basis != Basis.MEASURED]
    if unmeasured:
        text.append(f"Take a kW reading of {listed(unmeasured, None)}.")
    if group.record.held_out_pct is not None:
        text.append("Check that the logged days are typical of the year.")
    if measure.new_drives or Changes.LINE_UP in measure.changes:
        text.append("Check that every user on the main still gets the pressure that it needs.")
    if action.may_not_pay:
        text.append(advice.MAY_NOT_PAY)
    if measure.new_drives:
        text.append(advice.SUITS_A_VFD)
    if Changes.TIMES in measure.changes:
        text.append(advice.STORAGE)
    if measure.changes - {Changes.TIMES}:
        text.append(
            "Try the new line-ups for a few days against the meter, and check the NPSH and the "
            "motor’s load where one pump takes on more flow."
        )
    if any(map(pumps_sewage, records)):
        text.append(advice.CLEAN_MAIN)
    if any(record.service.takes_inflow for record in records):
        text.append(advice.STORM)
    if measure.cost_source == "estimate":
        text.append("Get a quote.")
    elif measure.cost_source == "free":
        text.append("Changing the controls is taken as free: ask what it would cost.")
    return text
