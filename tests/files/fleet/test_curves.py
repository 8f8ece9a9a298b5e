import pytest

from pumps.engine.inputs.records import CurvePoint
from pumps.files.errors import FileError
from pumps.files.fleet.curves import read_curve
from pumps.files.options import NamedFile
from tests.files.samples import GPM, fleet, refusal

CURVE = (CurvePoint(0, 35, 0), CurvePoint(90, 33.7, 56), CurvePoint(180, 30, 75))


@pytest.mark.parametrize(
    "text",
    [
        "0\t35\t0\n90\t33.7\t56\n180\t30\t75",
        "0,35,0\n90,33.7,56\n180,30,75\n",
        "180;30;75\n0;35;0\n90;33,7;56\n",
        "0 35 0\n90  33,7 56%\n180 30 75\n",
        "Flow Head Efficiency\n0 35 0\n90 33.7 56\n180 30 75\n",
        "Model 80\n\nEff (%),H (m),Q (l/s)\n0,35,0\n0.56,33.7,25\n0.75,30,50\n",
        "tag,flow_m3h,head_m,pump_efficiency_pct\nA,0,35,0\nA,90,33.7,56\nA,180,30,75\n",
    ],
)
def test_one_curve_as_it_is_pasted(text):
    points = read_curve(text.encode(), "Pasted rows", units="si")
    assert [(p.flow_m3h, p.head_m, p.pump_efficiency_pct) for p in points] == [
        (p.flow_m3h, p.head_m, p.pump_efficiency_pct) for p in CURVE
    ]


def test_power_pressure_and_npsh():
    text = b"GPM,Head (psi),BHP,NPSHr (ft)\n0,50,3,\n100,48,5,5\n200,43.29,7,10\n"
    last = read_curve(text, "curve.csv")[-1]
    assert (last.flow_m3h, last.head_m, last.brake_kw, last.npshr_m) == pytest.approx(
        (200 * GPM, 30.48, 7 * 0.7457, 3.048), rel=1e-3
    )


@pytest.mark.parametrize(
    ("text", "units", "cause"),
    [
        ("0,35\n90,33\n180,30\n", None, "states no unit"),
        ("0,35\n90,33\n", "si", "3 to 200 points"),
        ("0,35\n90,33\n90,30\n", "si", "row 3, column “flow”: this flow is on the curve twice"),
        ("0,35\n90,\n180,30\n", "si", "row 2: a point needs both"),
        ("0,35,1,2,3\n", "si", "Put a header"),
        ("tag,flow,head\nA,0,35\nB,90,33\n", "si", "several pumps"),
        ("flow,efficiency\n1,50\n", "si", "a head column"),
    ],
)
def test_a_bad_curve_is_refused(text, units, cause):
    with pytest.raises(FileError, match=cause):
        read_curve(text.encode(), "curve.csv", units=units)


def curves(*rows):
    text = "site,tag,flow_m3h,head_m,pump_efficiency_pct\n" + "\n".join(rows) + "\n"
    return NamedFile(text.encode(), "curves.csv")


def test_a_curves_file_goes_to_its_pumps():
    file = curves("S,A,0,35,0", "S,A,180,30,75", "S,A,90,33.7,56", "S,Z,0,1,0")
    read = fleet("site,tag\nN,A\nS,A\n", curves=file)
    assert [each.curve for each in read.pumps] == [(), CURVE]
    assert "not in the fleet's file are not used (row 5)" in read.notices[0]


def test_a_fault_in_a_curves_file_names_that_file():
    message = refusal("tag\nA\n", curves=curves(",A,0,35,0", ",A,90,33,140", ",A,180,30,75"))
    assert "curves.csv, row 3 (A), column “pump_efficiency_pct”" in message


def test_a_pressure_rise_that_is_an_impossible_head_names_its_column():
    rows = b"flow_m3h,pressure_rise_kpa\n0,300\n90,200\n180,0.001\n"
    with pytest.raises(FileError, match="row 4, column “pressure_rise_kpa”"):
        read_curve(rows, "curve")
