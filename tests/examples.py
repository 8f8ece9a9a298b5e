"""Records and users that many tests share."""

from pumps.engine.inputs.records import CurvePoint, DutyRecord, MotorRecord, PumpRecord, SiteRecord

GPM, FT, HP, PSI = 3.785411784 * 60 / 1000, 0.3048, 0.7457, 6.894757293168
US = SiteRecord("North", tariff_per_kwh=0.10)
SI = SiteRecord("South", convention="si", currency="EUR", tariff_per_kwh=0.20)

# 200 × 100 / 3960 / 0.75 / 0.92 × 0.7457 × 2000 = 10,916.4 kWh.
WORKED_EXAMPLE = PumpRecord(
    "P-1",
    site=US,
    motor=MotorRecord(rated_kw=7.5 * HP, efficiency_pct=92, rpm=1770),
    duty_points=(
        DutyRecord(hours=2000, flow_m3h=200 * GPM, head_m=100 * FT, pump_efficiency_pct=75),
    ),
)

# 990 × 120 / 3960 = 30 hp; / 0.625 = 48 hp; / 0.88 × 0.7457 × 6000 = 244,047 kWh.
WASTEFUL = PumpRecord(
    "P-2",
    site=US,
    peak_flow_m3h=990 * GPM,
    target_pump_efficiency_pct=80,
    pump_quote=10_000,
    motor_quote=4_000,
    motor=MotorRecord(rated_kw=50 * HP, efficiency_pct=88, rpm=1770),
    duty_points=(
        DutyRecord(hours=6000, flow_m3h=990 * GPM, head_m=120 * FT, pump_efficiency_pct=62.5),
    ),
)

CURVE = tuple(
    CurvePoint(*point)
    for point in (
        (0, 35, 0),
        (45, 34.6, 33),
        (90, 33.7, 56),
        (135, 32.2, 70),
        (180, 30, 75),
        (225, 27.2, 70),
    )
)

THROTTLED = PumpRecord(
    "P-3",
    site=SI,
    static_head_m=20,
    system_flow_m3h=180,
    system_head_m=30,
    motor=MotorRecord(rated_kw=22, size_unit="kW", efficiency_pct=92),
    duty_points=(DutyRecord(hours=6000, flow_m3h=126, head_m=33, pump_efficiency_pct=70),),
)


def member(site, role, name=None):
    # Imported here, so that the engine's tests can use this module without Django.
    from django.contrib.auth.models import User

    from pumps.models import Membership

    user = User.objects.create_user(name or f"{role}-{site.pk}")
    Membership.objects.create(site=site, user=user, role=role)
    return user
