"""Every way in names the same work and the same money."""

import json
from dataclasses import replace
from datetime import date
from importlib import import_module
from io import StringIO

import pytest
from django.core.management import call_command
from django.urls import reverse
from pytest import approx

from pumps.engine.inputs.records import SiteRecord
from pumps.models import CostBookEntry, Opportunity, Project, Pump, Role, Site
from pumps.services.audits import reporting
from pumps.services.fleet import priorities
from pumps.services.plans import planning, projects
from pumps.services.pump.editing import add_pump, save_pump
from pumps.services.pump.records import pump_record
from pumps.services.sites.demo import load_demo
from pumps.services.sites.editing import add_site
from pumps.templatetags.advice import saving
from pumps.templatetags.figures import about
from pumps.text import money
from tests.common.api import Caller
from tests.common.forms import submit, words
from tests.common.pages import figures, part, targets
from tests.engine.measures.test_safety import BYPASSED, DESCRIBED, LIFT_STATION, THROTTLED
from tests.examples import GPM, WASTEFUL, member
from tests.plans.stored import saved_plan
from tests.reports.reading import pages, text

DAY = date(2026, 1, 1)


def command(*arguments):
    call_command(*arguments, stdout=(out := StringIO()))
    return out.getvalue()


def squeezed(words):
    return "".join(words.split()).lower()


def test_every_demo_pump_has_the_same_advice_everywhere(admin_client, admin_user, monkeypatch):
    load_demo(admin_user)
    projects.advance(Project.objects.get(status="proposed"), "approved", on=DAY)
    monkeypatch.setattr("pumps.web.common.pages.PAGE_SIZE", 100)
    monkeypatch.setattr(priorities, "MOST_ACTIONS", 100)
    monkeypatch.setattr("pumps.management.advice.MOST_ENTRIES", 100)

    ranked = {
        each["tag"]: each for each in json.loads(command("rank", "--format", "json"))["pumps"]
    }
    api = {
        each["tag"]: each
        for each in Caller(admin_user).call("get", "/ranking?page_size=99").json()["pumps"]
    }
    table = squeezed(command("rank"))
    overview = admin_client.get(reverse("overview")).context["first"]
    first = {each.work.group or each.pump.tag: each.work for each in overview}
    pdfs = {site.pk: squeezed(text(reporting.site_report(site).pdf)) for site in Site.objects.all()}
    fleets = [admin_client.get("/", {"by": by}).context["page"] for by in ("kwh", "savings")]
    rows = [{row.tag: row for row in fleet} for fleet in fleets]

    steps = set()
    for pump in Pump.objects.all():
        # A pump's page words its title in the viewer's units.
        session = admin_client.session
        session["units"] = pump.site.convention
        session.save()
        page, advice = admin_client.get(pump.get_absolute_url()), ranked[pump.tag]["advice"]
        step, whole = page.context["advice"].step, page.context["advice"].main
        assert api[pump.tag]["advice"] == advice and (whole is None) == (advice is None)
        is_listed = ((advice and advice["group"]) or pump.tag) in first
        assert is_listed == (advice is not None and step not in ("small", "project"))
        steps.add(step)
        if advice is None:
            continue
        named = advice["title"], approx(advice["savings_cost"]), approx(advice["cost"])
        for each in rows:
            work = each[pump.tag].work
            assert (work.title, work.savings_cost, work.cost) == named
        if advice["grade"] == "lead":
            assert step == "small" or advice["title"] in part(page, "advice")
            assert step == "small" or squeezed(advice["title"]) in table
            continue
        currency, lead = pump.site.currency, part(page, "advice")
        exact = about(advice["savings_cost"], currency)
        assert advice["title"] in lead
        assert (exact if step == "project" else saving(whole, currency)) in lead
        if whole.group:
            assert saving(page.context["share"], currency) in lead
        title = squeezed(whole.title.removeprefix(f"{whole.group}: "))
        for printed in (pdfs[pump.site_id], table):
            assert title in printed and money(whole.savings_cost, "") in printed, pump.tag
        if step == "do":
            work = first[whole.group or pump.tag]
            assert (work.title, work.savings_cost) == (whole.title, approx(whole.savings_cost))
    assert steps >= {"do", "ask", "project", "lead"}


def test_an_approved_project_outranks_better_work_until_it_is_rejected(signed_in, site):
    pump = add_pump(site, replace(DESCRIBED, peak_flow_m3h=600 * GPM, pump_quote=100), user=None)
    project = projects.propose(pump, ["vfd"])
    projects.advance(project, "approved", on=DAY)
    report = text(reporting.site_report(site).pdf)
    assert "Already approved" in report and "Add a speed drive (VFD)" in report
    # Only the pump's sheet lists it, among the measures that were considered.
    assert "Fit a new pump" not in report.partition("net present value")[0]
    assert signed_in.get("/").context["page"][0].next_step == "project"
    assert not Opportunity.objects.exists()
    projects.advance(project, "rejected", on=DAY)
    assert "pump" in signed_in.get("/").context["page"][0].work.keys


def test_a_plans_total_payback_counts_upkeep(site):
    # 6,000 ÷ (6,406 − 2,000).
    record = replace(WASTEFUL, pump_quote=6000, upkeep_changes="pump 2000", motor_struck="New")
    add_pump(site, record, user=None)
    lines = list(saved_plan(site).lines.all())
    assert planning.totals_of(lines)["payback_years"] == approx(1.362, abs=0.001)
    assert lines[0].payback_years == approx(1.362, abs=0.001)


def test_an_open_project_that_would_now_fail_the_peak_says_so(signed_in, site):
    pump = add_pump(site, replace(DESCRIBED, peak_flow_m3h=600 * GPM), user=None)
    project = projects.propose(pump, ["trim"])
    projects.advance(project, "approved", on=DAY)
    assert "peak" not in words(signed_in.get(project.get_absolute_url()))
    frozen = project.forecast_kwh, project.title

    pump.peak_flow_m3h = 1400 * GPM
    save_pump(pump)
    project.refresh_from_db()
    assert (project.forecast_kwh, project.title) == frozen
    for url in (project.get_absolute_url(), pump.get_absolute_url(), reverse("overview")):
        assert 1400 in figures(signed_in.get(url))
    report = reporting.site_report(site).pdf
    assert "its peak is 1,400 gpm" in text(report)
    assert "Review the approved work on P " in pages(report)[0]
    [row] = signed_in.get("/").context["page"]
    assert not row.work.is_firm


def test_the_sizes_of_earlier_projects_are_read_from_their_titles():
    sizes = import_module("pumps.migrations.0043_one_advice").work_with_sizes
    title = "Fit a new pump for 1,208 gpm at 33.3 ft, 80.6% efficient at 1,100 gpm; add a VFD"
    new_pump = sizes(title, ["vfd", "pump"], {"motor": None})["new_pump"]
    assert new_pump == approx([274.37, 10.15, 249.84, 80.6], abs=0.01)
    title = "Trim the impeller to 81.0% of its diameter; fit a new 15 hp NEMA Premium motor (92.4%)"
    work = sizes(title, ["trim", "motor"], {})
    assert (work["diameter_pct"], work["motor"]["rated_kw"]) == approx((81, 11.1855))
    assert sizes("Fit the motor “Offer” (15 hp, 93%)", ["motor:Offer"], {}) == {}


@pytest.mark.parametrize(
    ("record", "code", "typed", "key"),
    [
        (DESCRIBED, "peak", {"peak_flow_m3h": "1100"}, "trim"),
        (LIFT_STATION, "floor", {"main_diameter_mm": "18"}, "vfd"),
        (THROTTLED, "valve_loss", {"discharge_kpa": "70", "after_valve_kpa": "40"}, "vfd"),
        (
            replace(BYPASSED, application="heating", minimum_flow_m3h=100),
            "valves",
            {"bypass_quote": "6000"},
            "vfd",
        ),
    ],
)
def test_an_answer_makes_the_saving_firm(signed_in, site, record, code, typed, key):
    pump = add_pump(site, record, user=None)
    firm, url = (
        Opportunity.objects.filter(keys=key, questions=""),
        reverse("pump_answer", args=[pump.pk, code]),
    )
    assert not firm.exists() and url in targets(signed_in.get(pump.get_absolute_url()))
    blank = submit(signed_in, url, dict.fromkeys(typed, ""))
    assert blank.status_code == 200 and pump_record(pump).duty_points == record.duty_points
    assert submit(signed_in, url, typed).status_code == 302 and firm.exists()


def test_the_suggested_peak_can_be_sent_as_it_is(signed_in, site):
    pump = add_pump(site, DESCRIBED, user=None)
    submit(signed_in, reverse("pump_answer", args=[pump.pk, "peak"]))
    assert pump_record(pump).peak_flow_m3h == approx(1500 * GPM)


def test_outside_usd_the_saving_is_named_and_the_rate_is_asked_for(client, db):
    site = add_site(SiteRecord("Euro", currency="EUR", tariff_per_kwh=0.10))
    pump = add_pump(site, replace(WASTEFUL, pump_quote=None, motor_struck="New"), user=None)
    url = reverse("site_rate", args=[site.pk])
    pages = ("/?by=firm", reverse("overview"), pump.get_absolute_url())
    for role, may_answer in ((Role.VIEWER, False), (Role.MANAGER, True)):
        client.force_login(member(site, role))
        for page in map(client.get, pages):
            # 53,385 kWh at 0.10.
            assert {5300, 5340} & set(figures(page)) and (url in page.text) == may_answer
    submit(client, url, {"usd_rate": "0.9"})
    assert client.get("/").context["summary"].ready_money


def test_from_three_quotes_on_the_book_can_be_scaled_to_them(admin_client, site):
    """The book has a 50 hp motor at 3,070 × 1.75 × 1.6 = 8,596 USD."""
    page, scale = (reverse(f"admin:pumps_costbookentry_{name}") for name in ("changelist", "scale"))
    # Its quotes are fictional, and do not count.
    load_demo(None)
    for tag, quote in (("A", 2149), ("B", 4298), ("C", 9000)):
        assert scale not in admin_client.get(page).text
        add_pump(site, replace(WASTEFUL, tag=tag, pump_quote=None, motor_quote=quote), user=None)
    assert "3 quotes are typically 0.50 times" in words(admin_client.get(page))
    for _ in range(2):
        admin_client.post(scale)
        assert CostBookEntry.objects.get(kind="motor", size=50).installed_usd == approx(4298)
    assert scale not in admin_client.get(page).text
