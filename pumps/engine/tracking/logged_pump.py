"""What a log's duty profile changes on a pump."""

from dataclasses import replace

from pumps.engine.inputs.fields import DUTY, names_lasting
from pumps.engine.inputs.records import DutyRecord, PumpRecord
from pumps.engine.inputs.specs import Lasts
from pumps.engine.tracking.profile import RUNNING, Profile


def keeps_duties(pump: PumpRecord, profile: Profile) -> bool:
    """True where the log says only how long the pump runs, as one of on and off alone does."""
    return bool(pump.duty_points) and (profile.signal == RUNNING or not profile.duty_points)


def with_profile(pump: PumpRecord, profile: Profile) -> PumpRecord:
    """The pump with the log's duty points; or with its own, sharing the log's hours as before."""
    old = pump.duty_points
    if keeps_duties(pump, profile):
        shares = [duty.hours or 0 for duty in old]
        shares = shares if any(shares) else [1] * len(old)
        scale = profile.annual_hours / sum(shares)
        pairs = zip(old, shares, strict=True)
        duties = [
            replace(
                duty, hours=round(share * scale, 3), run_times=profile.run_times or duty.run_times
            )
            for duty, share in pairs
        ]
        return replace(pump, duty_points=tuple(duties))
    # Pipe bores and the gauges' heights are the installation's, and no logger records them.
    fixed = {
        name: next((value for duty in old if (value := getattr(duty, name)) is not None), None)
        for name in names_lasting(DUTY, Lasts.WITH_THE_PIPEWORK)
    }
    # A short log does not tell when it runs, so a schedule that held for all of them stays.
    typed = old[0].run_times if len({duty.run_times for duty in old}) == 1 else ""
    duties = [
        replace(duty, run_times=duty.run_times or typed, **fixed)  # type: ignore[arg-type]
        for duty in profile.duty_points
    ]
    return replace(
        pump, duty_points=tuple(duties) or (DutyRecord("Logged", hours=0.0),), flow_profile=""
    )
