"""Saved plans, up to the projects that they become."""

import csv
from dataclasses import replace

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from pytest import approx

from pumps.engine.inputs.records import SiteRecord
from pumps.models import Job, Plan, Project, Role
from pumps.services.history.deleted import restore_pump
from pumps.services.plans import starting
from pumps.services.plans.projects import advance, propose
from pumps.services.plans.starting import start_projects
from pumps.services.pump.editing import add_pump, delete_pump, save_pump
from pumps.services.sites.editing import add_site
from pumps.services.system import jobs
from tests.common.api import Caller, faults
from tests.common.forms import shown, submit, words
from tests.common.pages import figures, in_green, levels, tells_of_a_conflict
from tests.examples import WASTEFUL, member
from tests.plans.stored import DAY, PUMP_SAVING, saved_plan


@pytest.fixture
def pump(site):
    return add_pump(site, WASTEFUL, user=None)


@pytest.fixture
def plan(pump):
    return saved_plan(pump.site)


def start(client, plan, **data):
    return client.post(reverse("plan_start", args=[plan.pk]), data, follow=True)


def test_a_saved_plan_keeps_its_figures_when_the_pump_changes(signed_in, pump):
    form = shown(signed_in.get(reverse("plan"), {"budget": 10_000})) | {"name": "=2027"}
    url = signed_in.post(f"{reverse('plan_save')}?budget=10000", form).url
    pump.set_terms({"pump_quote": 1})
    save_pump(pump)
    page = signed_in.get(url)
    assert 10_000 in figures(page) and in_green(page)[0] == 6400
    exported = signed_in.get(f"{url}plan.csv").content.decode("utf-8-sig")
    (row,) = csv.DictReader(exported.splitlines())
    assert (float(row["cost"]), float(row["savings_kwh"])) == (10_000, approx(PUMP_SAVING, abs=1))


def test_a_plan_that_is_no_longer_the_one_shown_is_not_saved(signed_in, pump):
    form = shown(signed_in.get(reverse("plan"), {"budget": 10_000}))
    pump.set_terms({"pump_quote": 9000})
    save_pump(pump)
    response = signed_in.post(f"{reverse('plan_save')}?budget=10000", form, follow=True)
    assert levels(response) in (["warning"], ["error"])
    assert not Plan.objects.exists()


def test_a_plan_needs_the_role_at_every_site_where_it_spends(client, manager, site, pump):
    other = add_site(SiteRecord("Other", tariff_per_kwh=0.12))
    add_pump(other, WASTEFUL, user=None)
    plan = saved_plan(site, other, budget=20_000)
    assert not Plan.objects.visible_to(manager).exists()
    other.memberships.create(user=manager, role=Role.VIEWER)
    client.force_login(manager)
    assert client.get(plan.get_absolute_url()).status_code == 200
    assert start(client, plan).status_code == 403
    assert client.post(f"{reverse('plan_save')}?budget=20000", {"name": "A"}).status_code == 403


def test_plans_are_compared_pump_by_pump(signed_in, plan, site):
    larger = saved_plan(site, budget=14_000, name="Larger", with_questions=True)
    response = signed_in.get(reverse("plan_compare"), {"plan": [plan.pk, larger.pk]})
    assert "Larger" in words(signed_in.get(reverse("plan")))
    assert "Gain over 10 years" in words(response)
    assert "differ on 1 of 1 pump" in words(response)
    assert "$10,000 $14,000" in words(response) and "53,400 kWh 0 kWh" in words(response)


def test_a_plan_becomes_projects_with_exactly_its_measures_and_only_once(signed_in, pump):
    plan = saved_plan(pump.site, budget=14_000, with_questions=True)
    start(signed_in, plan, owner="Maintenance", due_on="2030-01-01")
    start(signed_in, plan)
    start(signed_in, plan, approve="true")
    start(signed_in, plan, approve="true")
    project, line = Project.objects.get(), plan.lines.get()
    assert (project.keys, project.status, project.owner) == (
        ["pump", "motor"],
        "approved",
        "Maintenance",
    )
    assert (project.cost, project.forecast_kwh) == (14_000, line.savings_kwh)
    assert project.history.last().history_user is not None


def test_a_line_that_has_changed_or_is_in_hand_is_named(signed_in, plan, pump):
    pump.set_terms({"pump_quote": 12_000})
    save_pump(pump)
    assert "today's figures: P-2" in words(start(signed_in, plan))
    advance(Project.objects.get(), "rejected", on=DAY)
    advance(propose(pump, ["motor"]), "approved", on=DAY)
    assert "P-2: This pump already has an approved" in words(start(signed_in, plan, approve="on"))


def test_a_long_plan_becomes_projects_by_a_job(signed_in, manager, plan, settings):
    settings.JOB_FROM_PUMPS = 3
    start(signed_in, plan, approve="true", owner="Works", due_on="2030-01-01")
    assert not Project.objects.exists()
    jobs.run_waiting()
    project, job = Project.objects.get(), Job.objects.get()
    assert (project.status, project.owner, project.due_on.year) == ("approved", "Works", 2030)
    assert (job.message, job.result["project_ids"]) == ("1 project is approved.", [project.pk])
    assert project.history.first().history_user == manager


def test_the_job_makes_nothing_for_one_who_no_longer_manages(signed_in, plan, site, settings):
    settings.JOB_FROM_PUMPS = 3
    start(signed_in, plan)
    site.memberships.update(role=Role.VIEWER)
    jobs.run_waiting()
    assert (Job.objects.get().status, Project.objects.count()) == ("failed", 0)


def test_the_api_makes_a_job_of_a_long_plan_only_if_asked(api, plan, settings):
    settings.JOB_FROM_PUMPS = 3
    url = f"/plans/{plan.pk}/projects"
    assert len(api.call("post", url, "{}").json()["projects"]) == 1
    api.defaults["HTTP_PREFER"] = "respond-async"
    assert api.call("post", url, {"approve": True}).status_code == 202


def test_more_lines_take_no_more_queries(site, pump):
    def queries(plan):
        with CaptureQueriesContext(connection) as made:
            for approve in (False, True):
                assert len(start_projects(plan, approve=approve).projects) == plan.lines.count()
        return len(made)

    one = queries(saved_plan(site))
    for number in range(8):
        add_pump(site, replace(WASTEFUL, tag=f"N-{number}"), user=None)
    assert queries(saved_plan(site, budget=80_000)) == one
    assert Project.objects.filter(status="approved", holds_pump=True).count() == 9


def test_a_plan_and_its_projects_outlast_each_other(signed_in, plan, pump, site):
    start(signed_in, plan, approve="true")
    pump_id = pump.pk
    delete_pump(pump)
    assert "P-2: The pump is no longer at this site" in words(start(signed_in, plan))
    signed_in.post(reverse("plan_delete", args=[plan.pk]))
    project = restore_pump(site, pump_id, user=None).projects.get()
    assert signed_in.get(project.get_absolute_url()).context["plan"] is None


@pytest.mark.parametrize(
    ("route", "field"),
    [
        ("plan_edit", "name"),
        ("project_edit", "owner"),
        ("admin:pumps_plan_change", "name"),
        ("admin:pumps_project_change", "owner"),
    ],
)
def test_the_second_editor_is_told_and_the_change_is_in_the_history(
    admin_client, plan, pump, route, field
):
    record = plan if field == "name" else propose(pump, ["pump"])
    url = reverse(route, args=[record.pk])
    opened = shown(admin_client.get(url))
    submit(admin_client, url, {field: "First"})
    assert tells_of_a_conflict(admin_client.post(url, opened | {field: "Second"}))
    page = words(admin_client.get(record.get_absolute_url()))
    assert "→ First" in page
    assert "Second" not in page


def test_the_api_goes_from_a_budget_to_finished_work(site, pump):
    caller = Caller(member(site, Role.MANAGER))
    terms = {"name": "API", "budget": 14_000, "with_questions": True}
    plan = caller.call("post", "/plans", terms).json()
    assert (plan["totals"]["cost"], plan["firm_totals"]["cost"]) == (14_000, 0)
    assert caller.call("patch", f"/plans/{plan['id']}", {"name": "B"}, "old").status_code == 412
    started = caller.call("post", f"/plans/{plan['id']}/projects", {"approve": True}).json()
    (project,) = started["projects"]
    url = f"/projects/{project['id']}"
    assert list(faults(caller.call("patch", url, {"actual_cost": -1}))) == ["actual_cost"]
    fitted = {"rated_kw": 37.285, "efficiency_pct": 95}
    preview = caller.call("post", f"{url}/done", fitted | {"preview": True}).json()
    changes = {each["label"]: each["after"] for each in preview["changes"]}
    assert (preview["status"], changes["Motor efficiency"]) == ("approved", "95.0%")
    assert caller.call("post", f"{url}/done", fitted).json()["status"] == "done"
    assert (pump.motors.get().rated_kw, pump.motors.get().efficiency_pct) == approx((37.285, 95))
    assert caller.call("post", f"{url}/done", "{}").status_code == 409


def test_a_long_plan_that_was_cut_short_is_finished_by_starting_it_again(site, pump, monkeypatch):
    add_pump(site, replace(WASTEFUL, tag="N"), user=None)
    plan = saved_plan(site, budget=20_000)
    monkeypatch.setattr(starting, "_EFFORT_OF_A_BATCH", 1)
    with pytest.raises(ZeroDivisionError):
        start_projects(plan, approve=True, progress=lambda done, total: 1 / 0)
    assert Project.objects.filter(holds_pump=True).count() == 1
    start_projects(plan, approve=True)
    assert sorted(Project.objects.values_list("pump__tag", flat=True)) == ["N", "P-2"]
