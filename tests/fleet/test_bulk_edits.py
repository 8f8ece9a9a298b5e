from dataclasses import replace

import pytest
from django.urls import reverse
from pytest import approx

from pumps.engine.inputs.records import DutyRecord, MotorRecord, PumpRecord
from pumps.models import Assessment, DutyPoint, Job, Pump, Role, Site
from pumps.models.fleet import BulkEdit
from pumps.services.pump.records import pump_record, pump_records
from pumps.services.pump.storing import store_pumps
from pumps.services.sites.editing import add_site
from pumps.services.system import jobs
from tests.common.forms import words
from tests.common.pages import figures, levels, refused, row
from tests.examples import SI, WORKED_EXAMPLE, member

BARE = PumpRecord("Bare", motor=MotorRecord(rated_kw=10, efficiency_pct=90))
TWO = replace(BARE, tag="Two", duty_points=(DutyRecord("A", 3000), DutyRecord("B", 1000)))
RECORDS = (BARE, TWO, WORKED_EXAMPLE, replace(BARE, tag="Fire", application="fire"))


@pytest.fixture
def ids(site):
    store_pumps(pumps=[(site, record) for record in RECORDS])
    return dict(Pump.objects.values_list("tag", "pk"))


def select(client, query="", **posted):
    return client.post(f"{reverse('bulk_edit_select')}?{query}", posted).url


def apply(client, url, **values):
    previewed = client.post(url, values).context["previewed"]
    return client.post(url, {**values, "apply": previewed}, follow=True)


def undo(client, url):
    return client.post(f"{url}undo/", follow=True)


def stored():
    pumps = Pump.objects.values_list("pk", flat=True)
    return {record.tag: record for _, record in pump_records(pumps, in_groups=False)}


def test_the_preview_says_what_will_change_and_stores_nothing(signed_in, ids):
    before = stored()
    page = signed_in.post(select(signed_in), {"hours": 6000})
    assert page.context["count"] == 4 and figures(row(page, "Bare")) == [6000]
    assert "2 pumps" in words(page) and "1 pump" in words(page)  # Known already, and a fire pump.
    assert stored() == before


def test_hours_are_a_guess_and_the_results_follow(signed_in, ids, manager):
    apply(signed_in, select(signed_in), hours=6000, replaces_known_hours="on")
    assert [duty.hours for duty in stored()["Two"].duty_points] == [4500, 1500]
    example = Assessment.objects.get(tag="P-1")
    assert (example.annual_kwh, example.hours_are_guessed) == (approx(3 * 10_916.4, abs=1), True)
    assert not stored()["Fire"].duty_points
    assert DutyPoint.history.latest().history_user == manager


def test_ticked_rows_or_the_whole_filter_are_edited(signed_in, ids):
    apply(signed_in, select(signed_in, "q=bare", pump=[ids["Two"]]), application="well")
    apply(signed_in, select(signed_in, "q=p-1"), status="standby")
    assert {pump.tag: (pump.application, pump.status) for pump in Pump.objects.all()} == {
        "Bare": ("", "in_service"),
        "Two": ("well", "in_service"),
        "P-1": ("", "standby"),
        "Fire": ("fire", "in_service"),
    }


def test_undo_puts_everything_back(signed_in, ids):
    before, url = stored(), select(signed_in)
    values = {"application": "-", "group": "Main", "tariff": 0.3, "replaces_known_hours": "on"}
    done = apply(signed_in, url, hours=100, **values)
    assert figures(done.context["page"][0].outcome) == [4, 1]
    assert Assessment.objects.get(tag="P-1").annual_cost == approx(0.3 * 10_916.4 / 20, abs=0.1)
    assert figures(undo(signed_in, url).context["page"][0].outcome)[-2:] == [4, 1]
    assert stored() == before
    assert Assessment.objects.get(tag="P-1").annual_cost == approx(0.12 * 10_916.4, abs=0.1)


def test_undo_keeps_later_edits_field_by_field(signed_in, ids, site):
    url = select(signed_in)
    apply(signed_in, url, hours=100, replaces_known_hours="on", application="well", tariff=0.3)
    now = stored()
    read = replace(now["Bare"].duty_points[0], measured_kw=7)
    later = [
        replace(now["Two"], application="sump"),
        replace(now["P-1"], guessed_hours=None),
        replace(now["Bare"], duty_points=(read,)),
    ]
    store_pumps(pumps=[(site, record) for record in later])
    Site.objects.update(tariff_per_kwh=0.25)
    Pump.objects.filter(tag="Fire").delete()
    page, after = words(undo(signed_in, url)), stored()
    assert (after["Two"].application, after["Two"].duty_points) == ("sump", TWO.duty_points)
    assert (after["P-1"].application, after["P-1"].duty_points[0].hours) == ("", 100)
    assert after["Bare"].duty_points == (DutyRecord(measured_kw=7),)
    assert Site.objects.get().tariff_per_kwh == 0.25
    assert "P-1 and Two" in page and "tariff of 1 site" in page


def test_a_second_click_or_a_second_undo_does_nothing(signed_in, ids):
    url = select(signed_in)
    apply(signed_in, url, status="standby")
    signed_in.post(url, {"status": "retired", "apply": "x"})
    undo(signed_in, url)
    Pump.objects.update(status="standby")
    undo(signed_in, url)
    assert {pump.status for pump in Pump.objects.all()} == {"standby"}


def test_values_changed_after_the_preview_are_previewed_again(signed_in, ids):
    url = select(signed_in)
    previewed = signed_in.post(url, {"status": "standby"}).context["previewed"]
    page = signed_in.post(url, {"status": "retired", "apply": previewed})
    assert "retired" in page.context["previewed"]
    assert not Pump.objects.exclude(status="in_service").exists()


@pytest.mark.parametrize(
    ("values", "said"),
    [
        ({}, ""),
        ({"hours": 9000}, "8,784"),
        ({"group": "A", "leaves_group": "on"}, ""),
        ({"tariff": 0.2}, "EUR and USD"),
        ({"group": "Main"}, "13"),
    ],
)
def test_what_cannot_be_done_is_refused_whole(signed_in, ids, manager, values, said):
    south = add_site(SI, user=manager)
    store_pumps(pumps=[(south, replace(BARE, tag=f"S{n}")) for n in range(13)])
    before, url = stored(), select(signed_in)
    response = signed_in.post(url, values)
    assert refused(response) and said in str(response.context["form"].errors)
    signed_in.post(url, {**values, "apply": response.context.get("previewed", "")})
    assert stored() == before


def test_only_a_managers_pumps_and_own_edits_are_reached(signed_in, client, ids, manager, site):
    south = add_site(SI)
    [theirs] = store_pumps(pumps=[(south, replace(BARE, tag="Theirs"))]).added
    south.memberships.create(user=manager, role=Role.VIEWER)
    assert select(signed_in, pump=[theirs]) == reverse("fleet")
    url = select(signed_in)
    assert signed_in.get(url).context["left_out"] == 1
    apply(signed_in, url, status="standby")
    assert pump_record(Pump.objects.get(pk=theirs)).status == "in_service"
    client.force_login(member(site, Role.AUDITOR))
    assert levels(undo(client, url))[-1] == "error"
    assert Pump.objects.filter(status="standby").count() == 4


def test_a_large_edit_and_its_undoing_are_jobs(signed_in, ids, settings):
    settings.JOB_FROM_PUMPS = 4
    url = select(signed_in, pump=[ids["Bare"]])
    apply(signed_in, url, tariff=0.3, status="standby")
    assert BulkEdit.objects.get().applied_at is None
    jobs.run_waiting()
    assert Job.objects.get().message == "Changed 1 pump and the tariff of 1 site."
    undo(signed_in, url)
    assert Site.objects.get().tariff_per_kwh == 0.3
    jobs.run_waiting()
    assert (Site.objects.get().tariff_per_kwh, stored()["Bare"].status) == (0.12, "in_service")


def test_ticked_rows_go_to_a_field_sheet(signed_in, ids):
    url = select(signed_in, pump=[ids["Two"], "x"], field_sheet="")
    assert url == f"{reverse('field_sheet')}?pump={ids['Two']}"


def test_admin_hands_its_selection_to_a_bulk_edit(admin_client, ids):
    listing = f"{reverse('admin:pumps_pump_changelist')}?q=Two"
    sent = {"action": "edit_in_bulk", "_selected_action": [ids["Two"]], "select_across": 1}
    done = apply(admin_client, admin_client.post(listing, sent).url, group="Main")
    assert [pump.tag for pump in Pump.objects.filter(group="Main")] == ["Two"]
    assert done.context["page"][0].came_from == listing
