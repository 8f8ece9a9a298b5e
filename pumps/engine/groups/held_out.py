"""Tries a line-up that was learnt from some days of a log on the other days."""

from pumps.engine.assessment.chain import annual_kwh
from pumps.engine.assessment.group_results import mean_of
from pumps.engine.assessment.notes import Notes
from pumps.engine.groups.improving import Improver, modelled_today
from pumps.engine.groups.measures import LEAST_GAIN, lacking
from pumps.engine.groups.new_drives import drive_choices, with_drives_on
from pumps.engine.groups.station import Station
from pumps.engine.groups.today import Today, run_today
from pumps.engine.inputs.fields import SI
from pumps.engine.inputs.records import PumpGroup


def held_out_pct(learnt: PumpGroup, held_out: PumpGroup) -> float | None:
    """How much of the best line-up's saving remains on the held-out days, from 0 to 100.

    The line-ups are chosen on the curves that fit the first days, and then costed on the curves
    that fit the others. Noise that made one pump look better on the first days so earns nothing.
    Where today's drives promise nothing, new ones are tried.
    None if either half gives no line-up, or nothing is promised.
    """
    first, second = Station(learnt), Station(held_out)
    seen, other = run_today(first, Notes(SI)), run_today(second, Notes(SI))
    if (
        lacking(first, seen)
        or lacking(second, other)
        or first.fitted.keys() != second.fitted.keys()
    ):
        return None
    most_drives = max(drive_choices(first), key=len, default=())
    tried = (_tried(first, second, other, tags) for tags in dict.fromkeys([(), most_drives]))
    energy_kwh = sum(annual_kwh(chain.results) or 0 for chain in second.chains.values())
    shares = [
        100 * confirmed / promised
        for promised, confirmed in tried
        if promised > LEAST_GAIN * energy_kwh
    ]
    return min(max(shares[0], 0.0), 100.0) if shares else None


def _tried(
    first: Station, second: Station, other: Today, new_drives: tuple[str, ...]
) -> tuple[float, float]:
    """The kWh saved as the first days' curves promise it, and as the other days confirm it."""
    learnt = with_drives_on(first, new_drives)
    improver, promised, confirmed = Improver(first, other, learnt), 0.0, 0.0
    pumps = {tag: fit.pump for tag, fit in second.fitted.items()}
    pumps |= {pump.tag: pump for pump in with_drives_on(second, new_drives)}
    for duty, improved in zip(other.duties, improver.improve(), strict=True):
        present = modelled_today(second, duty)
        if improved is None or present is None or improved.input_share >= 1:
            continue
        after_kw = sum(
            share * pumps[pump.tag].at_head(pump.flow_m3h, line_up.head_m).input_kw
            for share, line_up in improved.spells
            for pump in line_up.pumps
        )
        promised += duty.hours * (improved.today.input_kw - improved.best.input_kw)
        confirmed += duty.hours * (mean_of(present).input_kw - after_kw)
    return promised, confirmed
