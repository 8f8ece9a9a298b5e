"""Any record that validation lets through, and plausible ones."""

from hypothesis import strategies as st

from pumps.engine.inputs import fields
from pumps.engine.inputs.records import (
    FLUIDS,
    CurvePoint,
    DutyRecord,
    MotorRecord,
    PumpRecord,
    SiteRecord,
)
from pumps.engine.inputs.specs import Choice, Text
from pumps.engine.inputs.validation import pump_problems

USUAL = {
    "flow": (20, 400),
    "head": (5, 60),
    "power": (5, 90),
    "electric_power": (5, 90),
    "speed": (1450, 1790),
    "percent": (40, 95),
    "volts": (400, 480),
    "amps": (20, 120),
}


def allowed(spec):
    """Its extremes, anything between, and often a usual figure, to reach the branches."""
    if isinstance(spec, Choice):
        return st.sampled_from(list(spec.options))
    if spec.whole:
        return st.integers(spec.low, spec.high)
    low, high = USUAL.get(spec.quantity, (spec.low, spec.high))
    usual = st.floats(max(low, spec.low), min(high, spec.high))
    return st.one_of(usual, st.floats(spec.low, spec.high), *([st.just(0.0)] * spec.or_zero))


def records(record, specs, **fixed):
    optional = {
        name: allowed(spec)
        for name, spec in specs.items()
        if not isinstance(spec, Text) and name not in fixed
    }
    return st.fixed_dictionaries(fixed, optional=optional).map(lambda values: record(**values))


curve_points = records(
    CurvePoint,
    {name: fields.CURVE[name] for name in ("pump_efficiency_pct", "npshr_m")},
    flow_m3h=allowed(fields.CURVE["flow_m3h"]),
    head_m=allowed(fields.CURVE["head_m"]),
)
duties = records(
    DutyRecord, fields.DUTY, hours=st.one_of(st.floats(1, 2900), st.none(), st.just(0))
)
candidates = records(
    MotorRecord, fields.MOTOR, name=st.just("New"), rated_kw=allowed(fields.MOTOR["rated_kw"])
)


def _with_system(pump_values, static_share, point):
    system = {} if point is None else {"system_flow_m3h": point[0], "system_head_m": point[1]}
    static = None if static_share is None else static_share * (point[1] if point else 30)
    return PumpRecord(
        **pump_values, **system, static_head_m=static if static is None or static >= 0.01 else 0
    )


_SYSTEM = ("static_head_m", "system_flow_m3h", "system_head_m")
any_pumps = st.builds(
    _with_system,
    records(
        dict,
        {name: spec for name, spec in fields.PUMP.items() if name not in _SYSTEM},
        tag=st.just("P"),
        site=records(SiteRecord, fields.SITE),
        fluid=st.sampled_from(list(FLUIDS)),
        motor=st.none() | records(MotorRecord, fields.MOTOR),
        candidates=st.lists(candidates, max_size=1).map(tuple),
        duty_points=st.lists(duties, max_size=3).map(tuple),
        curve=st.just(())
        | st.lists(
            curve_points, min_size=3, max_size=5, unique_by=lambda p: round(p.flow_m3h, 5)
        ).map(tuple),
    ),
    st.none() | st.floats(0, 1),
    st.none() | st.tuples(*(allowed(fields.PUMP[name]) for name in _SYSTEM[1:])),
).filter(lambda pump: not list(pump_problems(pump)))


@st.composite
def throttled_pumps(draw):
    """Duty points on or above a system curve through 200 m³/h at 30 m."""
    duty_points = tuple(
        DutyRecord(
            hours=draw(st.floats(100, 2900)),
            flow_m3h=draw(st.floats(30, 220)),
            head_m=draw(st.floats(30, 45)),
            pump_efficiency_pct=draw(st.floats(25, 88)),
            measured_kw=draw(st.none() | st.floats(30, 60)),
        )
        for _ in range(draw(st.integers(1, 3)))
    )
    return PumpRecord(
        "P",
        site=SiteRecord(convention=draw(st.sampled_from(["us", "si"])), tariff_per_kwh=0.1),
        drive=draw(st.sampled_from(["direct", "v_belt"])),
        target_hours=draw(st.none() | st.floats(0, 5000)),
        static_head_m=draw(st.floats(1, 29)),
        system_flow_m3h=200,
        system_head_m=30,
        motor=MotorRecord(
            rated_kw=draw(st.floats(30, 160)), efficiency_pct=draw(st.floats(85, 97))
        ),
        duty_points=duty_points,
    )
