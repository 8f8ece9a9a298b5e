"""Fictional installations on which a simple rule gives wrong advice. Tests work them by hand."""

from dataclasses import replace

from pumps.engine.assess import assess
from pumps.engine.inputs.records import (
    CandidatePump,
    CurvePoint,
    DutyRecord,
    MotorRecord,
    PumpRecord,
    SiteRecord,
)
from tests.examples import FT, GPM, HP, PSI, US

SI = SiteRecord("South", convention="si", tariff_per_kwh=0.10)
# Its best efficiency is 70%, at 100 m³/h and 40 m.
CURVE = tuple(
    CurvePoint(*point)
    for point in ((0, 46, 0), (50, 45, 52), (100, 40, 70), (130, 34, 68), (160, 26, 58))
)


def iec(kw, efficiency=None, **more):
    return MotorRecord(rated_kw=kw, size_unit="kW", efficiency_pct=efficiency, **more)


def nema(hp, efficiency=None, **more):
    return MotorRecord(rated_kw=hp * HP, efficiency_pct=efficiency, **more)


def duty(hours, flow, head, efficiency=None, **more):
    return DutyRecord(
        hours=hours, flow_m3h=flow, head_m=head, pump_efficiency_pct=efficiency, **more
    )


def us_duty(hours, gpm, feet, efficiency=None, **more):
    return duty(hours, gpm * GPM, feet and feet * FT, efficiency, **more)


def pump(*duties, site=SI, **more):
    return PumpRecord("P", site=site, duty_points=duties, **more)


def measure(record, key):
    return next((each for each in assess(record).measures if each.keys == (key,)), None)


def asked(record, key):
    return [question.code for question in measure(record, key).confirm]


def reason(record, kind):
    return next(each for each in assess(record).skipped if each.kind == kind)


def with_duty(record, **changes):
    return replace(record, duty_points=(replace(record.duty_points[0], **changes),))


INSTALLATIONS = {
    "slowed 100 hp": pump(
        us_duty(7000, 1300, 42, 78.8, speed_pct=60), site=US, vfd=True, motor=nema(100, 93)
    ),
    "tank filling": pump(
        duty(4000, 300, 50, 80, required_flow_m3h=200),
        application="transfer",
        static_head_m=45,
        motor=iec(55, 94.6),
    ),
    "long main": pump(
        duty(4000, 300, 50, 80),
        application="transfer",
        available_hours=8000,
        static_head_m=10,
        motor=iec(55, 94.6),
    ),
    "summer well": pump(
        us_duty(2000, 900, 220, measured_kw=50),
        us_duty(3000, 700, 260, measured_kw=48.5),
        site=US,
        static_head_m=200 * FT,
        motor=nema(75, 95.4),
    ),
    "duties far apart": pump(
        us_duty(2000, 1500, 130, 78),
        us_duty(6000, 500, 162, 46),
        site=US,
        target_pump_efficiency_pct=84,
        motor=MotorRecord(efficiency_pct=95.4),
    ),
    "borehole": pump(
        us_duty(6000, 300, 400, measured_kw=36.5),
        site=US,
        pump_type="borehole",
        motor=nema(40, rpm=3450),
    ),
    "progressive cavity": pump(
        duty(6000, 30, 60, 60, required_flow_m3h=24, required_head_m=45),
        pump_type="positive_displacement",
        application="process",
        motor=iec(11, 91.4),
    ),
    "throttled VFD": pump(
        duty(8000, 100, 40, 70, speed_pct=100, required_head_m=22.8),
        vfd=True,
        control="throttle",
        motor=iec(18.5, 93),
    ),
    "blank speed": pump(
        duty(6000, 70, 19.6, measured_kw=6.1), vfd=True, curve=CURVE, motor=iec(None, 92)
    ),
    "worn": pump(duty(6000, 100, 40, measured_kw=20.43), curve=CURVE, motor=iec(None, 92)),
    "boiler feed with a bypass": pump(
        duty(8000, 40, 120, 65, required_flow_m3h=25),
        application="boiler_feed",
        control="bypass",
        static_head_m=100,
        motor=iec(22, 93),
    ),
    "centre pivot": pump(
        duty(1500, 200, 60, 78),
        application="irrigation",
        months=4,
        static_head_m=10,
        motor=iec(45, 94.2),
    ),
    "storm lift station": pump(
        duty(1500, 200, 30, 70),
        application="lift_station",
        static_head_m=5,
        motor=iec(30, 93.6),
        site=replace(SI, demand_charge_per_kw=10),
    ),
    "heating loop": pump(
        duty(5000, 100, 20, 75),
        application="heating",
        control="throttle",
        flow_profile="heating",
        static_head_m=8,
        motor=iec(7.5, 90.4),
    ),
    "flood pump": pump(
        duty(2000, 5000, 4, 75, required_head_m=3),
        pump_type="axial_flow",
        application="process",
        motor=iec(90, 95.2),
    ),
    "farm well": pump(
        us_duty(2600, 1250, None, pumping_level_m=310 * FT, discharge_kpa=40 * PSI),
        site=US,
        application="well",
        metered_kwh=452_000,
        motor=nema(250, 95),
    ),
    "tested well": pump(
        us_duty(4000, 1000, 100, overall_efficiency_pct=50), site=US, motor=nema(60, 93)
    ),
    "circulator": pump(
        duty(6000, 10, 6, measured_kw=0.654),
        pump_type="circulator",
        target_pump_efficiency_pct=50,
        motor=iec(0.7),
    ),
    "house booster": pump(
        duty(2000, 3, 30, 40, required_head_m=20),
        application="booster",
        site=US,
        motor=nema(1, phases=1, rpm=3450),
    ),
    "two quotes": pump(
        duty(6000, 100, 38, 50),
        motor=iec(30, 93.6),
        candidate_pumps=(
            CandidatePump(price=9000, curve=CURVE),
            CandidatePump(
                "Small", 5000, tuple(replace(point, head_m=point.head_m * 0.9) for point in CURVE)
            ),
        ),
    ),
}
