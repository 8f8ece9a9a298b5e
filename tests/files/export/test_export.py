import csv
import io
import zipfile
from dataclasses import asdict, fields, replace

import pytest

from pumps.engine.inputs import fields as specs
from pumps.engine.inputs.records import (
    CandidatePump,
    CurvePoint,
    DutyRecord,
    MotorRecord,
    PumpRecord,
    SiteRecord,
)
from pumps.files.export.rows import ExportedPump
from pumps.files.export.writers import fleet_csv, template_header, template_xlsx, write_fleet_xlsx
from tests.files.samples import fleet, refusal

WRITTEN = {
    "run_times": "2-7",
    "upkeep_changes": "vfd -20",
    "measure_lives": "vfd 12; belt 5",
    "typical_values": "well 800 2500 5500",
}


def filled(record_type, part, **given):
    """A record with a value in every field, so that a field with no column shows."""
    values = {}
    for name, spec in part.items():
        if isinstance(spec, specs.Number):
            value = min(
                spec.high, max(spec.low, 0) + 1234.5678 if spec.high > 2000 else spec.high * 0.7
            )
            values[name] = int(value) if spec.whole else float(value)
        elif name in WRITTEN:
            values[name] = WRITTEN[name]
        else:
            values[name] = list(spec.options)[-1] if isinstance(spec, specs.Choice) else f"A {name}"
    return record_type(**values | given)


SITE = filled(SiteRecord, specs.SITE, currency="EUR", accuracy_kw_pct=0.5, tariff_per_kwh=0.21)
CURVE = tuple(CurvePoint(10.0 * n, 30.0 - n, 15.0 * n, 5.0 + n, 1.0) for n in range(5))
FULL = filled(
    PumpRecord,
    specs.PUMP,
    site=SITE,
    motor=filled(MotorRecord, specs.MOTOR),
    candidates=(
        filled(MotorRecord, specs.MOTOR, size_unit="hp"),
        MotorRecord("Spare", 11.0, "kW"),
        MotorRecord("Larger", 15.0, "kW"),
    ),
    duty_points=(
        filled(DutyRecord, specs.DUTY),
        DutyRecord("Dead head", 0.0, 0.0, measured_kw=4.0),
    ),
    curve=CURVE,
    candidate_pumps=(CandidatePump("Offer", 900.0, CURVE[:3]), CandidatePump(curve=CURVE[1:])),
    installed_on="1965-05-31",
    guessed_hours=1,
)


def exported(records, file_format, units="us"):
    pumps = [ExportedPump(record, {"rank": 1, "annual_kwh": 10916.4}) for record in records]
    if file_format == "csv":
        return b"".join(fleet_csv(pumps, units))
    output = io.BytesIO()
    write_fleet_xlsx(pumps, units, output)
    return output.getvalue()


def roughly(value):
    """The same structure, with each float allowed to differ in its twelfth digit."""
    if isinstance(value, dict):
        return {name: roughly(each) for name, each in value.items()}
    if isinstance(value, tuple):
        return tuple(map(roughly, value))
    return pytest.approx(value, rel=1e-11) if isinstance(value, float) else value


def test_the_limits_cover_every_field_of_the_records():
    parts = {SiteRecord: specs.SITE, PumpRecord: specs.PUMP, MotorRecord: specs.MOTOR}
    parts |= {DutyRecord: specs.DUTY, CurvePoint: specs.CURVE}
    others = {
        each.name for kind, part in parts.items() for each in fields(kind) if each.name not in part
    }
    lists = {"candidates", "candidate_pumps", "duty_points", "curve"}
    not_its_own = {
        "in_group",
        "on_main",
        "share_of_peak",
        "projects",
        "share_of_hours",
        "bill_limit",
    }
    assert others == {"cost_book", "typical_book", "tariff", "site", "motor", *not_its_own, *lists}


@pytest.mark.parametrize("units", ["us", "si"])
@pytest.mark.parametrize("file_format", ["csv", "xlsx"])
def test_every_field_comes_back(file_format, units):
    records = [FULL, PumpRecord("Bare", site=SiteRecord("Other"))]
    read = fleet(exported(records, file_format, units))
    assert read.notices == []
    for before, after in zip(records, read.pumps, strict=True):
        assert asdict(after) == roughly(asdict(before))


@pytest.mark.parametrize("file_format", ["csv", "xlsx"])
def test_text_comes_back_unchanged(file_format):
    texts = ["=1+1", "+A", "-", "@home", "'=x", "'tis", "007", "1e5", "Total", "n/a", "tag"]
    texts += ['6" <b>&, Насос; 泵', "<r>x</r>", "_x000D_", "http://example.com", "1,5"]
    records = [
        PumpRecord(text, site=SiteRecord(text), name=text, notes=f"{text}\r\nmore\n\tend")
        for text in texts
    ]
    assert fleet(exported(records, file_format)).pumps == records


def test_no_text_can_run_as_a_formula():
    record = replace(FULL, tag="=1+1", notes="@SUM(A1)", name="-2+3")
    first = next(csv.DictReader(io.StringIO(exported([record], "csv").decode("utf-8-sig"))))
    assert (first["tag"], first["notes"], first["name"]) == ("'=1+1", "'@SUM(A1)", "'-2+3")
    with zipfile.ZipFile(io.BytesIO(exported([record], "xlsx"))) as book:
        assert b"<f>" not in book.read("xl/worksheets/sheet1.xml")


def test_results_stand_once_and_typed_figures_stay_round():
    record = PumpRecord("A", duty_points=(DutyRecord(flow_m3h=45.424941408), DutyRecord(hours=1)))
    rows = list(csv.DictReader(io.StringIO(exported([record], "csv").decode("utf-8-sig"))))
    assert [(row["annual_kwh"], row["flow_gpm"]) for row in rows] == [("10916.4", "200"), ("", "")]


@pytest.mark.parametrize("units", ["us", "si"])
def test_the_template_is_blank_and_all_its_columns_are_known(units):
    assert "no rows below the header" in refusal(template_xlsx(units))
    assert fleet(",".join(template_header(units)) + "\nNorth,A,,,2000\n").notices == []


@pytest.mark.parametrize("file_format", ["csv", "xlsx"])
def test_a_tag_comes_back_as_it_was_whatever_it_holds(file_format):
    tags = ["P\x01-1", "P-1", "P\t1", "P-1,2", "P-3 A/B", "P\u200b-1"]
    records = [PumpRecord(tag, site=SiteRecord("North\x07")) for tag in tags]
    assert fleet(exported(records, file_format)).pumps == records
