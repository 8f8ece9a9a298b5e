from dataclasses import replace
from hashlib import sha256

import pytest
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from pytest import approx

from pumps.engine import ENGINE_VERSION
from pumps.engine.explain.comparison import Edit, compare
from pumps.engine.inputs.records import MotorRecord, SiteRecord
from pumps.engine.inputs.units import Display
from pumps.models import IssuedAudit, ReportDetails, Role
from pumps.models.audits import FrozenAudit
from pumps.services.audits import issuing
from pumps.services.audits.issuing import AuditError
from pumps.services.pump import editing
from pumps.services.pump.storing import store_pumps
from pumps.services.sites.editing import add_site, delete_site, save_site
from tests.examples import CURVE, WASTEFUL, WORKED_EXAMPLE, member
from tests.reports.reading import text
from tests.reports.stored import SUMMARY, as_stored

US = Display("us")


def issue(site, **arguments):
    return issuing.issue_audit(site, options=SUMMARY, **arguments)


def change(site, record):
    store_pumps(pumps=[(site, record)], user=None, reason="")


def run_for(hours):
    duty = replace(WORKED_EXAMPLE.duty_points[0], hours=hours)
    return replace(WORKED_EXAMPLE, duty_points=(duty,))


@pytest.fixture
def audit(site, pump):
    return issue(site)


def test_issuing_freezes_inputs_results_version_and_pdf(site, pump):
    ReportDetails.objects.create(site=site, client="Water Board")
    audit = IssuedAudit.objects.get(pk=issue(site, user=member(site, Role.AUDITOR, "a1")).pk)
    assert (audit.number, audit.issuer_name, audit.engine_version) == (
        "A-0001",
        "a1",
        ENGINE_VERSION,
    )
    assert audit.annual_kwh == approx(10_916.4, abs=0.1)
    assert audit.snapshot["inputs"][0]["duty_points"][0]["hours"] == 2000
    assert audit.snapshot["results"]["pumps"][0]["annual_cost"] == approx(1309.97, abs=0.01)
    assert audit.snapshot["options"]["client"] == "Water Board"
    pdf = issuing.issued_pdf(audit)
    assert sha256(pdf).hexdigest() == audit.sha256
    assert "Audit number A-0001" in text(pdf)


@pytest.mark.parametrize("role", [Role.VIEWER, Role.MANAGER])
def test_only_an_auditor_of_the_site_issues(site, role):
    elsewhere = add_site(SiteRecord("South"))
    for user in (member(site, role), member(elsewhere, Role.AUDITOR)):
        with pytest.raises(PermissionDenied):
            issue(site, user=user)
    assert not IssuedAudit.objects.exists()


def test_later_edits_and_deletions_leave_it_as_it_was(site, pump):
    auditor = member(site, Role.AUDITOR)
    audit = issue(site, user=auditor)
    frozen = as_stored(audit)
    change(site, run_for(10))
    site.name, site.tariff_per_kwh = "Renamed", 0.5
    save_site(site)
    editing.delete_pump(pump)
    assert as_stored(audit) == frozen
    auditor.delete()
    delete_site(site)
    assert as_stored(audit) == {**frozen, "site_id": None, "issued_by_id": None}


@pytest.mark.parametrize(
    "attempt",
    [
        lambda audit: audit.save(),
        lambda audit: audit.delete(),
        lambda audit: IssuedAudit.objects.update(reason="x"),
        lambda audit: IssuedAudit.objects.all().delete(),
        lambda audit: IssuedAudit.objects.bulk_update([audit], ["reason"]),
        lambda audit: audit.site.audits.clear(),
    ],
    ids=["save", "delete", "update", "delete all", "bulk update", "detach"],
)
def test_code_cannot_change_it(audit, attempt):
    with pytest.raises(FrozenAudit):
        attempt(audit)


def test_a_damaged_pdf_is_not_handed_out(audit):
    QuerySet(IssuedAudit).update(pdf=b"%PDF")
    with pytest.raises(AuditError, match="does not match its SHA-256"):
        issuing.issued_pdf(IssuedAudit.objects.get())


def test_revisions_keep_the_number_and_a_new_audit_takes_the_next(site, audit):
    frozen = as_stored(audit)
    second = issue(site, supersedes=audit, reason="Hours")
    third = issue(site, supersedes=second, reason="Tariff")
    assert [second.number, third.number, issue(site).number] == ["A-0001-R2", "A-0001-R3", "A-0002"]
    assert "Supersedes A-0001-R2 Reason for revision Tariff" in text(third.pdf)
    assert as_stored(audit) == frozen


def test_a_revision_needs_a_reason_and_a_current_audit_of_the_site(site, audit):
    with pytest.raises(AuditError, match="needs a reason"):
        issue(site, supersedes=audit, reason=" ")
    with pytest.raises(AuditError, match="name the audit"):
        issue(site, reason="Hours")
    with pytest.raises(AuditError, match="is not of South"):
        issue(add_site(SiteRecord("South")), supersedes=audit, reason="Hours")
    issue(site, supersedes=audit, reason="Hours")
    with pytest.raises(AuditError, match="already superseded by A-0001-R2"):
        issue(site, supersedes=audit, reason="Hours")


def once(action):
    """A progress callback that acts while the PDF is being drawn."""
    waiting = [action]
    return lambda done, whole: waiting and waiting.pop()()


def test_a_number_taken_meanwhile_is_not_printed_twice(site):
    south = add_site(SiteRecord("South"))
    audit = issue(site, progress=once(lambda: issue(south)))
    assert audit.number == "A-0002"
    assert "A-0001" not in text(audit.pdf)


def test_of_two_at_once_for_one_site_only_one_is_issued(site):
    with pytest.raises(AuditError, match="has just been issued"):
        issue(site, progress=once(lambda: issue(site)))
    assert IssuedAudit.objects.count() == 1


def test_an_edit_during_issuing_is_in_neither_the_pdf_nor_the_data(site, pump):
    audit = issue(site, progress=once(lambda: change(site, run_for(1000))))
    assert audit.annual_kwh == approx(10_916.4, abs=0.1)
    assert "10,900 kWh" in text(audit.pdf)


def test_nothing_has_changed_just_after_issuing(site, pump):
    editing.add_pump(site, replace(WASTEFUL, curve=CURVE), user=None)
    found = issuing.changes(site, since=IssuedAudit.objects.get(pk=issue(site).pk), display=US)
    assert (found.pumps, found.settings, found.unchanged) == ([], [], 2)
    assert not any(delta.differs for delta in found.totals.values())


def test_changes_name_each_edit_and_its_effect(site, audit):
    change(site, run_for(1000))
    editing.add_pump(site, WASTEFUL, user=None)
    site.tariff_per_kwh = 0.2
    save_site(site)
    found = issuing.changes(site, since=audit, display=US)
    added, edited = found.pumps
    assert (added.tag, added.state) == ("P-2", "added")
    assert edited.edits == [Edit("Duty point 1: Hours a year", "2,000 h", "1,000 h")]
    assert edited.annual_kwh.change == approx(-5458.2, abs=0.1)
    assert found.settings == [Edit("Tariff per kWh", "0.12", "0.2")]
    assert found.totals["Energy a year (kWh)"].change == approx(244_047 - 5458, abs=1)


def test_two_audits_compare_as_they_were_frozen(site, pump, audit):
    change(site, replace(WORKED_EXAMPLE, curve=CURVE, candidates=(MotorRecord("Spare", rpm=1750),)))
    later = issue(site)
    editing.delete_pump(pump)
    (changed,) = issuing.changes(site, since=audit, until=later, display=US).pumps
    assert Edit("Maker’s curve", "none", "6 points") in changed.edits
    assert Edit("Candidate Spare: Motor speed", "blank", "1,750 rpm") in changed.edits
    assert [each.state for each in issuing.changes(site, since=later, display=US).pumps] == [
        "removed"
    ]


def test_money_in_two_currencies_is_not_subtracted(site, audit):
    site.currency = "EUR"
    save_site(site)
    totals = issuing.changes(site, since=audit, display=US).totals
    assert totals["Cost a year (USD)"].change is None
    assert totals["Cost a year (EUR)"].change is None


def test_an_audit_of_an_older_engine_keeps_its_figures_in_a_comparison(audit):
    older = IssuedAudit.objects.get().snapshot
    older["engine_version"], older["results"]["pumps"][0]["annual_kwh"] = "0", 10_000
    del older["inputs"][0]["stages"]
    found = compare(older, audit.snapshot, US)
    assert found.settings == [Edit("Engine version", "0", ENGINE_VERSION)]
    assert found.pumps[0].annual_kwh.change == approx(916.4, abs=0.1)
    assert found.pumps[0].edits == []
