import csv
import json

import pytest
from django.core.management import CommandError, call_command
from pytest import approx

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


def test_rank_names_a_site_that_is_not_there(run, site):
    with pytest.raises(CommandError, match="Nowhere"):
        run("rank --site Nowhere")
