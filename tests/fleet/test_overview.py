from dataclasses import replace
from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone
from pytest import approx

from pumps.engine.assess import assess
from pumps.engine.assessment.questions import ASKS
from pumps.engine.economics.recommendation import recommend
from pumps.models import Assessment, Project, Pump, Role
from pumps.services.fleet import attention, ranking
from pumps.services.plans import projects
from pumps.services.pump.records import pump_records
from pumps.services.pump.storing import store_pumps
from pumps.services.sites.demo import load_demo
from pumps.services.sites.editing import add_site
from tests.common.forms import words
from tests.common.pages import in_green, targets
from tests.examples import HP, SI, member
from tests.fleet.test_advice import FIRM, GUESSED, NAMEPLATE, THREE_WAYS, rows
from tests.reports.reading import text

URL = "/overview/"


@pytest.fixture
def store(site):
    return lambda *records: store_pumps(pumps=[(site, record) for record in records]).added


@pytest.mark.parametrize(("came_for", "lands"), [("", URL), ("/", URL), ("/?q=a", "/?q=a")])
def test_a_sign_in_lands_here_unless_it_came_for_a_page(client, manager, came_for, lands):
    manager.set_password("secret")
    manager.save()
    sent = {"username": manager.username, "password": "secret", "next": came_for}
    assert client.post(reverse("login"), sent).url == lands


def test_with_no_pumps_it_leads_on_to_the_ways_to_start(signed_in):
    assert reverse("import") in targets(signed_in.get(URL, follow=True))


def test_where_to_act_goes_by_money_and_only_what_is_ready_is_green(signed_in, store):
    store(THREE_WAYS, FIRM, GUESSED)
    response = signed_in.get(URL)
    graded = [(each.pump.tag, each.pump.grade) for each in response.context["first"]]
    assert graded == [("Firm", "ready"), ("Guessed", "check"), ("Three", "ready")]
    assert in_green(response) == [9300, 6400, 2930]


def test_a_dear_set_is_advised_where_no_cheap_one_gains_nearly_as_much(signed_in, store):
    store(replace(THREE_WAYS, pump_quote=10_000))
    [first] = signed_in.get(URL).context["first"]
    assert first.work.cost == 10_100
    assert "They cost about $10,000, once" in words(signed_in.get(URL))


def test_a_question_is_answered_here_and_the_figures_follow(signed_in, store):
    [pump_id] = store(replace(GUESSED, application="dosing"))
    question = signed_in.get(URL).context["question"]
    assert question.asked.question.code == "hours"
    answer = {field.html_name: field.value() or "" for field in question.asked.form}
    url = reverse("pump_answer", args=[pump_id, "hours"])
    page = signed_in.post(url, {**answer, "next": URL}, follow=True)
    assert in_green(page)[0] == 6400
    assert not page.context["question"]


def test_a_viewer_is_given_no_form(client, site, store):
    store(replace(GUESSED, application="dosing"))
    client.force_login(member(site, Role.VIEWER))
    for url in (URL, "/", "/?fixes=all"):
        response = client.get(url)
        assert ASKS["hours"] in words(response)
        assert not any("/answer/" in each for each in targets(response))


def test_approved_work_moves_from_the_advice_to_the_forecast(signed_in, store):
    pump_id, _ = store(FIRM, THREE_WAYS)
    project = projects.propose(Pump.objects.get(pk=pump_id), ["pump"])
    projects.advance(project, "approved", on=timezone.localdate())
    response = signed_in.get(URL)
    assert [each.pump.tag for each in response.context["first"]] == ["Three"]
    assert response.context["summary"].ready_money == {"USD": approx(2929, abs=1)}
    assert "should save $6,410 a year" in words(response)
    assert rows(signed_in)["Firm"].next_step == "project"
    assert list(rows(signed_in, fixes="all")) == ["Three"]


def test_a_thin_inventory_leads_to_a_field_sheet(signed_in, store):
    store(replace(NAMEPLATE, application="booster", duty_points=()))
    response = signed_in.get(URL)
    assert reverse("field_sheet") in targets(response) and not in_green(response)


def test_attention_comes_from_each_provider_with_the_most_severe_first(signed_in, store):
    hot = replace(FIRM, tag="Hot", motor=replace(FIRM.motor, rated_kw=30 * HP))
    store(FIRM, GUESSED, hot, replace(NAMEPLATE, duty_points=()))
    yesterday = timezone.localdate() - timedelta(1)
    projects.propose(Pump.objects.get(tag="Firm"), ["pump"])
    Project.objects.update(due_on=yesterday)
    Pump.objects.filter(tag="Hot").update(test_due_on=yesterday)
    notices = signed_in.get(URL).context["notices"]
    assert [(each.subject, each.text.partition(" since")[0]) for each in notices] == [
        ("Hot", "Motor overloaded"),
        ("Project on Firm", "Overdue"),
        ("1 pump", "Due for a test"),
        ("1 pump", "No service or hours, so no figure"),
    ]
    assert all(signed_in.get(each.url).status_code == 200 for each in notices)


def test_the_largest_pumps_with_critical_findings_are_named(signed_in, store):
    hot = replace(FIRM, motor=replace(FIRM.motor, rated_kw=30 * HP))
    for hours in (2000, 4000, 1000, 3000):
        duties = (replace(FIRM.duty_points[0], hours=hours),)
        store(replace(hot, tag=f"H{hours}", duty_points=duties))
    subjects = [each.subject for each in signed_in.get(URL).context["notices"]]
    assert subjects == ["H4000", "H3000", "H2000", "4 pumps in all"]


def test_a_site_with_no_pumps_gets_no_verdict_on_its_work(signed_in, store, manager):
    store(FIRM)
    page = signed_in.get(URL, {"site": add_site(SI, user=manager).pk})
    assert reverse("import") in targets(page) and reverse("fleet") not in targets(page)


def test_a_further_provider_is_shown(signed_in, store, monkeypatch):
    store(FIRM)
    notice = attention.Notice("warning", "Meter 1", "Uses more than it should", "/")
    monkeypatch.setattr(attention, "PROVIDERS", [lambda scope: [notice]])
    page = words(signed_in.get(URL))
    assert notice.subject in page and notice.text in page


def test_one_site_can_be_chosen_but_not_a_strangers(signed_in, store, manager):
    store(FIRM)
    south, other = add_site(SI, user=manager), add_site(replace(SI, name="Other"))
    store_pumps(pumps=[(south, replace(FIRM, tag="S")), (other, replace(FIRM, tag="O"))])
    for query, tags in (
        ({}, {"Firm", "S"}),
        ({"site": south.pk}, {"S"}),
        ({"site": other.pk}, set()),
    ):
        assert {each.pump.tag for each in signed_in.get(URL, query).context["first"]} == tags


def test_the_headline_is_the_audits_recommended_plan(manager):
    load_demo(manager)
    Project.objects.all().delete()
    records = pump_records(Pump.objects.values_list("pk", flat=True))
    plan = recommend(assess(record) for _, record in records)
    summary = ranking.summary(Assessment.objects.all())
    assert len(plan.money) == 2
    for currency, money in plan.money.items():
        assert summary.ready_money[currency] == approx(money.savings_cost)


@pytest.mark.parametrize("copies", [2, 30])
def test_it_and_a_sites_page_take_a_fixed_number_of_queries(
    signed_in, site, store, django_assert_num_queries, copies
):
    records = (FIRM, GUESSED, NAMEPLATE)
    store(*(replace(each, tag=f"{each.tag}{n}") for n in range(copies) for each in records))
    with django_assert_num_queries(23):
        signed_in.get(URL)
    with django_assert_num_queries(13):
        signed_in.get(site.get_absolute_url())


def test_an_urgent_finding_comes_before_the_question_and_into_the_progress_report(signed_in, store):
    store(GUESSED, replace(FIRM, tag="Hot", motor=replace(FIRM.motor, rated_kw=30 * HP)))
    page = signed_in.get(URL).text
    assert page.index('id="attention"') < page.index('id="questions"')
    assert "Hot at North: Motor overloaded" in text(
        signed_in.get(reverse("progress_report")).content
    )


def test_the_demo_has_one_figure_for_a_saving_and_a_trim_has_its_warning(admin_client, admin_user):
    load_demo(admin_user)
    booster, high = (Pump.objects.get(tag=tag) for tag in ("BP-1", "HS-1"))
    budget = "/budget/?budget=60000"
    # 81,600 kWh at 0.12 is 9,792, with a range of over 1,000.
    for url in (URL, "/", budget, booster.get_absolute_url()):
        assert "$9,800" in words(admin_client.get(url)), url
    for url in (budget, high.get_absolute_url()):
        assert "A cut cannot be undone" in words(admin_client.get(url)), url
