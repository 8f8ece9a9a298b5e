"""A group as one load on the meter: what its savings are worth, and what its controls cost."""

from collections.abc import Sequence
from typing import NamedTuple

from pumps.engine.assessment.group_results import GroupDutyResult
from pumps.engine.economics.appraisal import Part
from pumps.engine.economics.money import total_price
from pumps.engine.economics.worth import Draw, Pricer, Worth
from pumps.engine.groups.station import Station
from pumps.engine.groups.today import Duty
from pumps.engine.inputs.by_kind import figures_by_kind
from pumps.engine.measures.case import Case
from pumps.engine.measures.pricing import price_of


def case_today(station: Station, tag: str) -> Case:
    chain = station.chains[tag]
    return Case(duty_points=chain.results, train=chain.train, motor=chain.installation.motor)


def controls_part(station: Station, kind: str) -> Part:
    """The price of changing the controls: any of its pumps' quote, or else free."""
    quoted = [pump for pump in station.pumps if getattr(pump, f"{kind}_quote") is not None]
    prices = [
        price_of(kind, station.chains[pump.tag], case_today(station, pump.tag)) for pump in quoted
    ]
    with_upkeep = (pump for pump in station.pumps if kind in figures_by_kind(pump.upkeep_changes))
    return next(with_upkeep, (quoted or station.pumps)[0]), kind, total_price(prices)


class GroupLoad(NamedTuple):
    """`flows_m3h` has each duty's greatest flow while its pumps run."""

    pricer: Pricer
    flows_m3h: list[float | None]

    def worth_of(self, kwh: float, kw: float) -> Worth:
        """What a saving is worth, spread over the duties as their energy and power are."""
        today = self.pricer.today
        energy_left = 1 - kwh / (sum(draw.kwh for draw in today) or 1)
        peak_left = 1 - kw / (max(draw.peak_kw for draw in today) or 1)
        return self.pricer.saving(
            [Draw(draw.hours, draw.kwh * energy_left, draw.peak_kw * peak_left) for draw in today]
        )


def _times(station: Station, duty: Duty) -> str:
    """When a group's duty runs: as its duty points do, or else as all of its pumps agree."""
    own = (run.record.run_times for run in duty.runs if run.record.run_times)
    given = {point.run_times for pump in station.pumps for point in pump.duty_points} - {""}
    return next(own, given.pop() if len(given) == 1 else "")


def group_load(
    station: Station, duties: Sequence[Duty], results: Sequence[GroupDutyResult]
) -> GroupLoad | None:
    """The group's load under the site's tariff. None at a site with one price, or none."""
    lead = min(station.pumps, key=lambda pump: pump.running_order)
    if lead.site.tariff is None or not duties:
        return None
    draws, flows = [], []
    for duty, result in zip(duties, results, strict=True):
        spells = [spell for spell in duty.spells if spell.line_up.pumps]
        kw = result.input_kw or 0
        draws.append(
            Draw(
                hours=duty.hours * (sum(spell.share for spell in spells) or 1),
                kwh=duty.hours * kw,
                peak_kw=max((spell.line_up.input_kw for spell in spells), default=kw),
            )
        )
        flows.append(max((spell.line_up.flow_m3h for spell in spells), default=result.flow_m3h))
    times = [_times(station, duty) for duty in duties]
    return GroupLoad(pricer=Pricer(lead.site.tariff, lead, draws, times), flows_m3h=flows)
