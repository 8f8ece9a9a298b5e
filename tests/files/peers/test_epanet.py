"""A fictional network that can be worked by hand: pumps lift 30 m through almost no friction."""

import pytest
from pytest import approx

from pumps.engine.assess import assess
from pumps.files.errors import FileError
from pumps.files.peers import epanet_run
from pumps.files.peers.epanet_text import hydraulics_only
from tests.files.samples import fleet

pytest.importorskip("epanet_plus")

MODEL = """
[TITLE]
Fictional
[JUNCTIONS]
out 0 0
[RESERVOIRS]
low 0
high 30
[PIPES]
main out high 10 2000 140 0 Open
[PUMPS]
A low out HEAD c ; the lead
B low out HEAD c
C low out HEAD c
[CURVES]
c 100 30
[STATUS]
C Closed
[CONTROLS]
LINK B CLOSED AT TIME 6
[ENERGY]
Global Efficiency 70
[TIMES]
Duration 24:00
[OPTIONS]
Units CMH
{options}
[END]
"""


def read(options="", text=MODEL):
    return fleet(text.format(options=options).encode(), "town.inp")


def test_a_model_gives_its_pumps_group_curves_and_energy():
    # Each gives 100 m³/h at 30 m: 8.175 kW ÷ 0.7. B runs a quarter of the time.
    a, b, c = map(assess, read().pumps)
    assert [each.annual_kwh for each in (a, b, c)] == approx([102_304, 25_576, 0], rel=0.002)
    assert [(duty.label, duty.hours) for duty in a.duty_points] == [("A", 6570), ("A + B", 2190)]
    assert (a.record.group, a.record.static_head_m) == ("Station of A", approx(30))
    assert a.record.curve[0].head_m == approx(40)


def test_a_saving_on_modelled_figures_is_a_question():
    pump = assess(read(text=MODEL.replace("Efficiency 70", "Efficiency 50")).pumps[0])
    assert (pump.basis_text, pump.firm_savings_kwh) == ("Modelled", 0)
    assert [question.code for question in pump.measures[0].confirm] == ["model"]


def test_a_model_in_gallons_and_feet():
    # 100 gpm at 30 ft is 0.7576 hp.
    pump = assess(read(text=MODEL.replace("Units CMH", "Units GPM")).pumps[0])
    assert pump.annual_kwh == approx(0.7576 * 0.7457 / 0.7 * 8760, rel=0.002)
    assert pump.record.site.convention == "us"


def test_a_run_that_halts_is_refused():
    with pytest.raises(FileError, match="halts after 0:00 h of 24:00 h"):
        read("Trials 1\nUnbalanced Stop")


def test_epanets_own_complaint_is_passed_on():
    with pytest.raises(FileError, match="undefined node nowhere"):
        read(text=MODEL.replace("C low out", "C low nowhere"))


def test_a_model_cannot_name_a_file(tmp_path):
    saved, report = tmp_path / "saved.hyd", tmp_path / "report.txt"
    found = read(f"Hydraulics Save {saved}\n[REPORT]\nFile {report}")
    assert len(found.pumps) == 3 and not list(tmp_path.iterdir())
    assert any("name a file" in notice for notice in found.notices)


@pytest.mark.parametrize(
    "lines",
    [
        "[OPTIONS]\n hydr use secret",
        '[OPTIONS]\n"Hydraulics" Use secret',
        '[PIPES]\n"[REPORT]"\nFile secret',
        "[PIPES]\r[REPO\rFile secret",
        "[BACKDROP]\nFile secret",
        "[OPTIONS]\nMap secret",
    ],
)
def test_no_spelling_gets_a_files_name_through(lines):
    assert b"secret" not in hydraulics_only(lines.encode()).text


def test_a_line_that_epanet_would_read_in_pieces_is_refused():
    with pytest.raises(FileError, match="line 2"):
        hydraulics_only(b"[PIPES]\n" + b"x" * 1024 + b"[REPORT]")


def test_a_slow_model_is_stopped(monkeypatch):
    monkeypatch.setattr(epanet_run, "MODEL_SECONDS", 0.001)
    with pytest.raises(FileError, match="takes over"):
        read("Trials 41")


def test_without_the_package_the_refusal_says_what_is_missing(monkeypatch):
    monkeypatch.setattr(epanet_run, "find_spec", lambda name: None)
    with pytest.raises(FileError, match="epanet-plus"):
        read("Trials 42")
