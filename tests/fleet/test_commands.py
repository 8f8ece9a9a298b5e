import csv
import json
import re

import pytest
from django.core.management import CommandError, call_command
from pytest import approx

from auditsite import cli
from pumps.services.pump.editing import add_pump
from tests.examples import WASTEFUL

EXAMPLE = "--units us --flow 200 --head 100 --pump-efficiency 75 --motor-efficiency 92"


@pytest.fixture
def run(capsys):
    def output(line):
        call_command(*line.split())
        return capsys.readouterr().out

    return output


def test_calc_gives_the_worked_example(run):
    result = json.loads(run(f"calc {EXAMPLE} --candidate 7.5 --hours 2000 --tariff 0.1 --json"))
    powers = [result[name] for name in ("hydraulic_hp", "brake_hp", "input_hp", "input_kw")]
    assert powers == approx([5.05, 6.73, 7.32, 5.46], abs=0.005)
    assert result["recommended_motor"] == {"size": 7.5, "unit": "hp"}
    assert result["motor_check"] == {"ratio": approx(1.28, abs=0.005), "verdict": "ample"}
    assert result["annual_cost"] == approx(1091.64, abs=0.01)


def test_calc_goes_as_far_as_the_efficiencies_allow(run):
    result = json.loads(run("calc --units si --flow 36 --pressure-rise 3 --json"))
    assert (result["hydraulic_kw"], result["brake_kw"]) == (approx(3.0), None)


def test_calc_prints_its_working(run):
    assert "200 gpm × 100 ft × 1 ÷ 3,960" in run(f"calc {EXAMPLE}")


@pytest.mark.parametrize("option", ["--flow 0", "--pump-efficiency 101", "--hours nan"])
def test_calc_names_the_option_that_is_impossible(run, option):
    with pytest.raises(CommandError, match=option.split()[0]):
        run(f"calc {EXAMPLE} {option}")


def test_rank_gives_one_ranking_in_every_format(run, site, pump):
    add_pump(site, WASTEFUL, user=None)
    document = json.loads(run("rank --format json"))
    assert [(each["rank"], each["tag"]) for each in document["pumps"]] == [(1, "P-2"), (2, "P-1")]
    assert document["totals"]["annual_kwh"] == approx(244_047 + 10_916, abs=1)
    first = next(csv.DictReader(run("rank --format csv").splitlines()))
    assert float(first["annual_kwh"]) == approx(244_047, abs=1)
    assert "244,047" in run("rank --site North")


def test_rank_says_how_to_begin(run, db):
    assert "import_fleet" in run("rank")


def test_a_guessed_total_has_no_more_digits_than_its_range(run, tmp_path):
    # 200 gpm at 100 ft draw 5.458 kW, so a booster's typical 6,500 hours take 35,478 kWh.
    (sheet := tmp_path / "list.csv").write_text(
        "tag,application,flow_gpm,head_ft,pump_efficiency_pct,motor_efficiency_pct\n"
        "P-1,booster,200,100,75,92\n"
    )
    said = run(f"audit {sheet} --tariff 0.1")
    assert re.search(r"a figure: 35,000 kWh \(.*\), \$3,500 a year", said)
    assert "none is sure yet" in said


@pytest.mark.parametrize("asked", [[], ["help"], ["--help"]])
def test_help_lists_our_commands_with_what_they_do(asked, capsys):
    cli._execute(["pumpaudit", *asked])
    said = capsys.readouterr().out
    assert re.search(r"serve +Runs the web application", said) and "startproject" not in said


def test_the_version_is_ours_and_not_djangos(capsys):
    cli._execute(["pumpaudit", "--version"])
    assert capsys.readouterr().out.startswith("Pumpaudit, engine ")


def test_rank_names_a_site_that_is_not_there(run, site):
    with pytest.raises(CommandError, match="Nowhere"):
        run("rank --site Nowhere")
