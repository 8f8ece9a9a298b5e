"""Records whose text and figures are as hard on a page as the limits allow."""

from dataclasses import replace

from pumps.engine.inputs.records import CurvePoint, DutyRecord, MotorRecord, PumpRecord
from tests.examples import CURVE, SI, THROTTLED, US, WASTEFUL

LONG = (
    "Wwwwwwwww" * 8
    + " Kläranlage Überlingen Süd, Zulaufpumpwerk an der alten Brücke, Straße 12345678"
)
SCRIPTS = ["Łódź Crème brûlée", "Αντλία νερού", "Насос №1", "第一泵站", "ポンプ場", "펌프장"]
MARKUP = '<b>R&D</b> <img src="x"/> &amp; <para> (a\\b) {0} %s'
NOTES = "\n\n".join(
    f"Note {number}: " + "the seal weeps and the bearing runs hot. " * 9 for number in range(50)
)

_LONG_SITE = replace(US, name=LONG, demand_charge_per_kw=9, co2e_kg_per_kwh=0.4)
_READINGS = DutyRecord(
    LONG, 2000, 126, 33, 320, 70, 100, 110, 28, 19, 33, 400, 0.85, -20, 300, 150, 125, 0.5, 3, 4
)
FLEET = (
    replace(
        THROTTLED,
        tag=LONG,
        name=LONG,
        site=_LONG_SITE,
        notes=NOTES,
        curve=CURVE,
        drive="v_belt",
        duty_points=(_READINGS, replace(_READINGS, label=MARKUP, flow_m3h=90)),
        candidates=(MotorRecord(LONG, 22, "kW", 95.5, price=2500),),
    ),
    replace(
        WASTEFUL,
        tag=MARKUP,
        name=" ".join(SCRIPTS),
        site=replace(SI, name="泵站" * 70),
        notes="漢字" * 300,
    ),
    PumpRecord(
        "Huge",
        site=replace(SI, name="Rupiah", currency="IDR", tariff_per_kwh=999_999, usd_rate=16_000),
        pump_quote=1e12,
        target_pump_efficiency_pct=90,
        motor=MotorRecord(efficiency_pct=96),
        duty_points=(DutyRecord("", 8000, 500_000, 9000, pump_efficiency_pct=2),),
    ),
    replace(
        THROTTLED,
        tag="Many",
        duty_points=tuple(DutyRecord(f"Bin {n}", 100, 60 + 4 * n, 34, None, 60) for n in range(14)),
        curve=tuple(CurvePoint(4 * n, 36 - n * n / 400, 2 + n) for n in range(60)),
    ),
    PumpRecord("Bare", site=US),
    replace(WASTEFUL, tag="Old", status="retired"),
)
OPTIONS = {
    "subject": LONG,
    "client": LONG,
    "address": LONG,
    "auditor": LONG,
    "firm": MARKUP,
    "selection": LONG,
    "scope": NOTES[:4000],
    "remarks": MARKUP,
}
