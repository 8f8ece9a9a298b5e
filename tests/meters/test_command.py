"""The `meter` command. With no `db`, these tests cannot reach the database."""

import json
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command

DATA = Path(__file__).parents[2] / "validation/data"
FLAT = {
    "name": "Flat",
    "energyratestructure": [[{"rate": 0.1}]],
    "energyweekdayschedule": [[0] * 24] * 12,
    "energyweekendschedule": [[0] * 24] * 12,
}


def meter(capsys, *arguments):
    call_command("meter", *map(str, arguments))
    return capsys.readouterr().out


def test_months_show_their_gaps(capsys, tmp_path):
    file = tmp_path / "well.csv"
    file.write_text("From,To,kWh\n2025-01-16,2025-01-31,1600\n2025-03-01,2025-03-31,900\n")
    assert meter(capsys, file).splitlines() == [
        "well",
        "  Month      kWh",
        "  2025-01  1,600  16 days read",
        "  2025-02      –  no readings",
        "  2025-03    900",
        "  Total    2,500",
    ]
    document = json.loads(meter(capsys, file, "--json", "--baseline-until", "2025-03-01"))
    [well] = document["meters"]
    assert [month["kwh"] for month in well["months"]] == [1600, None, 900]
    assert (document["totals"], well["baseline"]["verdict"]) == ({"kwh": 2500}, "cannot_tell")


def test_a_saving_is_proven_and_wear_is_found(capsys):
    saving, wear = (
        meter(capsys, DATA / f"bills_{name}.csv", "--baseline-until", "2022-01-01")
        for name in ("saving", "wear")
    )
    assert "Saved: 81,100 ± 21,000 kWh" in saving and "Proven." in saving
    assert "(alarm: 2022-07-01)" in wear


def test_only_intervals_are_billed(capsys, tmp_path):
    tariff, load = tmp_path / "flat.json", tmp_path / "load.csv"
    tariff.write_text(json.dumps(FLAT))
    load.write_text("time,kw\n" + "".join(f"2025-01-15 {h}:00,10\n" for h in range(24)))
    [billed] = json.loads(meter(capsys, load, "--tariff-file", tariff, "--json"))["meters"]
    assert billed["bill"]["energy"] == pytest.approx(24)
    with pytest.raises(CommandError, match="bills_wear"):
        meter(capsys, DATA / "bills_wear.csv", "--tariff-file", tariff)
