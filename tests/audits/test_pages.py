from hashlib import sha256

import pytest
from django.db.models import QuerySet
from django.urls import reverse
from pytest import approx

from pumps.engine.inputs.records import SiteRecord
from pumps.models import IssuedAudit, Role
from pumps.reports.options import ReportOptions
from pumps.services.audits.issuing import issue_audit
from pumps.services.pump import editing
from pumps.services.sites.editing import add_site
from tests.common.forms import shown, submit, words
from tests.common.pages import figures, levels, refused, targets
from tests.examples import member
from tests.reports.stored import SUMMARY, as_stored


@pytest.fixture
def as_auditor(client, site, pump):
    client.force_login(member(site, Role.AUDITOR))
    return client


@pytest.fixture
def audit(site, pump):
    return issue_audit(site, options=SUMMARY)


def at(name, site):
    return reverse(name, args=[site.pk])


def test_an_auditor_sees_what_will_be_frozen_issues_it_and_downloads_it(as_auditor, site):
    assert 10_900 in figures(as_auditor.get(at("audit_issue", site)))
    listed = words(as_auditor.get(submit(as_auditor, at("audit_issue", site)).url))
    audit = IssuedAudit.objects.get()
    assert audit.number == "A-0001" and audit.number in listed
    download = as_auditor.get(audit.get_absolute_url())
    assert sha256(download.content).hexdigest() in listed
    assert "a-0001-north.pdf" in download["Content-Disposition"]
    data = as_auditor.get(at("audit_data", audit)).json()
    assert data["results"]["totals"]["annual_kwh"] == approx(10_916.4, abs=0.1)


def test_a_form_sent_twice_issues_once(as_auditor, site):
    form = shown(as_auditor.get(at("audit_issue", site)))
    as_auditor.post(at("audit_issue", site), form)
    as_auditor.post(at("audit_issue", site), form)
    assert IssuedAudit.objects.count() == 1


def test_a_manager_is_not_offered_issuing(signed_in, site, audit):
    offered = targets(signed_in.get(at("site_audits", site)))
    assert audit.get_absolute_url() in offered and at("audit_issue", site) not in offered


def test_a_revision_starts_from_the_audits_options_and_needs_a_reason(as_auditor, site):
    audit = issue_audit(site, options=ReportOptions(content="summary", paper="a4", units="si"))
    url = f"{at('audit_issue', site)}?supersedes={audit.pk}"
    assert refused(submit(as_auditor, url)) == {"reason"}
    listed = words(as_auditor.get(submit(as_auditor, url, {"reason": "<i>Hours"}).url))
    assert IssuedAudit.objects.get(supersedes=audit).number == "A-0001-R2"
    assert "A-0001-R2" in listed and "<i>Hours" in listed
    assert IssuedAudit.objects.first().snapshot["options"] == audit.snapshot["options"]


def test_another_sites_audit_can_be_neither_revised_nor_compared(as_auditor, site, audit):
    other = issue_audit(add_site(SiteRecord("South")), options=SUMMARY)
    typed = {"supersedes": other.pk, "reason": "Hours"}
    assert "supersedes" in refused(submit(as_auditor, at("audit_issue", site), typed))
    for side in ("since", "until"):
        assert as_auditor.get(at("audit_changes", site), {side: other.pk}).status_code == 404


def test_the_changes_page_compares_the_last_audit_with_today(signed_in, site, pump, audit):
    duty = pump.duty_points.get()
    duty.hours = 1000
    editing.save_part(duty)
    said = words(signed_in.get(at("audit_changes", site)))
    assert "10,916 5,458 -5,458" in said
    assert "2,000 h → 1,000 h" in said


def test_energy_that_is_not_known_is_never_shown_as_zero(as_auditor, site, pump):
    duty = pump.duty_points.get()
    duty.hours = None
    editing.save_part(duty)
    assert "0 kWh" not in words(as_auditor.get(at("audit_issue", site)))
    issue_audit(site, options=SUMMARY)
    assert "kWh" not in words(as_auditor.get(at("site_audits", site)))
    duty.hours = 2000
    editing.save_part(duty)
    assert "– 10,916 –" in words(as_auditor.get(at("audit_changes", site)))


def test_a_damaged_pdf_is_refused_on_the_page(signed_in, audit):
    QuerySet(IssuedAudit).update(pdf=b"%PDF")
    assert levels(signed_in.get(audit.get_absolute_url(), follow=True)) == ["error"]


@pytest.mark.parametrize("count", [1, 4])
def test_the_list_loads_no_pdf_and_its_queries_do_not_grow(
    signed_in, site, count, django_assert_num_queries
):
    for _ in range(count):
        issue_audit(site, options=SUMMARY)
    with django_assert_num_queries(8) as captured:
        signed_in.get(at("site_audits", site))
    assert not any('."pdf"' in query["sql"] for query in captured.captured_queries)


def test_not_even_a_superuser_changes_one_in_admin(admin_client, audit):
    frozen = as_stored(audit)
    change, delete = (at(f"admin:pumps_issuedaudit_{name}", audit) for name in ("change", "delete"))
    assert audit.sha256 in words(admin_client.get(change))
    for url in (change, delete, reverse("admin:pumps_issuedaudit_add")):
        assert admin_client.post(url, {"reason": "x", "post": "yes"}).status_code == 403
    chosen = {"action": "delete_selected", "_selected_action": [audit.pk], "post": "yes"}
    admin_client.post(reverse("admin:pumps_issuedaudit_changelist"), chosen)
    assert as_stored(audit) == frozen


def test_it_outlives_its_site_deleted_in_admin(admin_client, site, audit):
    frozen = as_stored(audit)
    chosen = {"action": "delete_selected", "_selected_action": [site.pk], "post": "yes"}
    admin_client.post(reverse("admin:pumps_site_changelist"), chosen)
    assert as_stored(audit) == {**frozen, "site_id": None}
    assert admin_client.get(audit.get_absolute_url()).content == frozen["pdf"]
