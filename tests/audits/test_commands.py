from hashlib import sha256

import pytest
from django.core.management import CommandError, call_command

from pumps.models import IssuedAudit
from pumps.services.sites.editing import delete_site
from tests.reports.reading import text


@pytest.fixture
def run(capsys, tmp_path, monkeypatch, pump):
    monkeypatch.chdir(tmp_path)

    def output(line):
        call_command(*line.split())
        return capsys.readouterr()

    return output


def test_report_writes_a_draft_with_its_options(run, tmp_path):
    assert run("report --site North --output out.pdf --summary --units si").out == ""
    said = text((tmp_path / "out.pdf").read_bytes())
    for part in ("DRAFT", "Pump energy audit: summary", "Metric (m³/h, m, kW)", "10,900 kWh"):
        assert part in said


def test_issue_prints_an_id_that_gives_the_same_bytes_once_the_site_is_gone(run, site, tmp_path):
    printed = run("issue_audit --site North")
    delete_site(site)
    for name in (printed.out.strip(), "a-0001"):
        run(f"report --audit {name} --output out.pdf")
        assert sha256((tmp_path / "out.pdf").read_bytes()).hexdigest() in printed.err


def test_a_superseded_audit_is_written_with_a_notice(run):
    run("issue_audit --site North --summary")
    run("issue_audit --site North --summary --supersedes A-0001 --reason Hours")
    assert "superseded by A-0001-R2" in run("report --audit A-0001 --output out.pdf").err


def test_missing_characters_are_reported(run, pump):
    pump.name = "🐟"
    pump.save()
    assert "U+1F41F" in run("report --site North --output out.pdf").err
    assert "U+1F41F" in run("issue_audit --site North").err


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("report --site South --output out.pdf", "no site named “South”. The sites are: North"),
        ("report --audit 99999999999999999999 --output out.pdf", "There is no audit"),
        ("report --audit 1 --output out.pdf --paper a4", "frozen"),
        ("report --site North --output .", "is a folder"),
        ("report --site North --output nowhere/out.pdf", "cannot be written"),
        ("report --site North --output out.pdf --sheets some", "whole number"),
        ("issue_audit --site North --reason Hours", "name the audit"),
        ("issue_audit --site North --supersedes A-0009", "There is no audit"),
    ],
)
def test_a_refusal_names_its_cause_and_changes_nothing(run, tmp_path, line, cause):
    (tmp_path / "out.pdf").write_text("earlier")
    with pytest.raises(CommandError, match=cause):
        run(line)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]
    assert not IssuedAudit.objects.exists()
