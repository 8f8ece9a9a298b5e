"""A group's pages and forms, and its place in admin and the history."""

from dataclasses import replace

import pytest
from django.contrib.auth.models import Permission
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from pumps.engine.inputs.records import DutyRecord, GroupRecord, SiteRecord
from pumps.models import Group, Project, Pump, Role
from pumps.services.groups.editing import delete_group, find_group
from pumps.services.pump.editing import add_pump
from pumps.services.pump.storing import store_pumps
from pumps.services.sites.editing import add_site
from tests.common.forms import shown, submit, words
from tests.common.pages import figures, levels, refused, targets, tells_of_a_conflict
from tests.engine.groups.stations import main, member
from tests.examples import member as user_at
from tests.groups.stored import PAIR_KWH, add_pair, kwh

SI_FORM = {"units": "si"}


def url(route, site, name="Main"):
    return reverse(route, args=[site.pk, name])


def asked_on(page):
    return [asked.question.code for asked in page.context["questions"]]


@pytest.fixture
def needless_pair(site):
    """Both run, throttled, for 100 m³/h that one gives alone: 17.03 kW in place of 10.22."""
    duty = DutyRecord("both", 2000, flow_m3h=50, head_m=37.5)
    store_pumps(pumps=[(site, member(tag, duty)) for tag in "AB"], groups=[(site, main())])


def test_the_page_leads_with_the_line_up_and_saves_it_as_a_project(signed_in, site, needless_pair):
    page = signed_in.get(url("group", site))
    work = next(each for each in page.context["result"].options if each.keys == ("staging",))
    # 6.81 kW for 2,000 hours.
    assert work.savings_kwh == pytest.approx(13_625, rel=0.005)
    assert pytest.approx(13_625, rel=0.005) in figures(page)
    assert url("group_propose", site) in targets(page)
    assert "Stop B" in words(page)
    signed_in.post(url("group_propose", site), {"key": "staging"})
    project = Project.objects.get()
    assert (project.pump.tag, project.group, project.keys) == ("A", "Main", ["staging"])
    assert project.forecast_kwh == pytest.approx(13_625, rel=0.005)
    assert "A and B at 100%" in words(signed_in.get(url("group_sheet", site)))


def test_a_viewer_gets_no_buttons(client, site, needless_pair):
    client.force_login(user_at(site, Role.VIEWER))
    assert url("group_propose", site) not in targets(client.get(url("group", site)))


def test_the_valve_question_is_answered_for_all_its_pumps(signed_in, site):
    duties = DutyRecord("low", 4000, 40, 38.4), DutyRecord("high", 2000, 100, 30)
    pumps = [(site, member(tag, *duties)) for tag in "AB"]
    store_pumps(pumps=pumps, groups=[(site, main(through=None))])
    assert "valve" in asked_on(signed_in.get(url("group", site)))
    after = signed_in.post(url("group_answer", site), {"valve": "throttle"}, follow=True)
    assert "valve" not in asked_on(after)
    assert set(site.pumps.values_list("control", flat=True)) == {"throttle"}


def test_a_group_of_which_nothing_is_known_says_what_it_needs(signed_in, site):
    pump = add_pump(site, member("A", curve=()), user=None)
    page = signed_in.get(reverse("pump_group", args=[pump.pk]), follow=True)
    assert page.context["no_line_up"].reason in words(page) and "static head" in words(page)


@pytest.mark.parametrize("name", ["..", "a/b?c#d", "50% + ~2E", "<b>Süd</b>"])
def test_any_name_has_an_address(signed_in, site, name):
    store_pumps(pumps=[], groups=[(site, GroupRecord(name))])
    page = signed_in.get(url("group", site, name))
    assert name in words(page) and "<b>" not in page.text


def test_a_suggestion_is_confirmed_in_the_form(signed_in, site):
    duty = DutyRecord("both", 2000, speed_pct=100)
    lone = [replace(member(tag, duty), group="") for tag in ("HL-1", "HL-2", "P-1", "P-2")]
    store_pumps(pumps=[(site, pump) for pump in lone])
    ((likely, address),) = signed_in.get(reverse("site_groups", args=[site.pk])).context[
        "suggestions"
    ]
    assert (likely.name, site.pumps.exclude(group="").count()) == ("HL", 0)
    system = {"static_head_m": "10", "system_flow_m3h": "200", "system_head_m": "30"}
    submit(signed_in, address, {**SI_FORM, **system, "pump_1_role": "assist"})
    assert kwh(site)["HL-2"] == pytest.approx(PAIR_KWH, rel=0.005)
    assert Pump.objects.get(role="assist").tag == "HL-2"
    listed = signed_in.get(reverse("site_groups", args=[site.pk]))
    assert listed.context["page"][0].annual_kwh == pytest.approx(2 * PAIR_KWH, rel=0.005)


@pytest.mark.parametrize(
    ("typed", "field"),
    [
        ({"pump_2_tag": "Z"}, "pump_2_tag"),
        ({"pump_2_tag": "A"}, "pump_2_tag"),
        ({"pump_2_tag": "C"}, "pump_2_tag"),
        ({"name": "Other"}, "name"),
        ({"duty_2_hours": "100"}, "duty_2_flow_m3h"),
        ({"static_head_m": "500"}, "static_head_m"),
    ],
)
def test_what_the_form_refuses(signed_in, site, typed, field):
    add_pair(site)
    add_pump(site, replace(member("C"), group="Other"), user=None)
    assert refused(submit(signed_in, url("group_edit", site), typed)) == {field}
    assert find_group(site, "Main").record == main()


def test_the_second_editor_is_told_and_keeps_what_they_typed(signed_in, site):
    add_pair(site)
    address = url("group_edit", site)
    opened = shown(signed_in.get(address))
    signed_in.post(address, opened | {"pump_0_role": "assist"})
    told = signed_in.post(address, opened | {"duty_type": "volume"})
    assert tells_of_a_conflict(told)
    assert Group.objects.get().duty_type == ""
    signed_in.post(address, shown(told))
    assert Group.objects.get().duty_type == "volume"


def test_an_editor_whose_group_is_gone_can_save_it_as_a_new_one(signed_in, site):
    add_pair(site)
    address = url("group_edit", site)
    opened = shown(signed_in.get(address))
    delete_group(site, "Main")
    told = signed_in.post(address, opened)
    assert refused(told) == {"__all__"} and not Group.objects.exists()
    signed_in.post(address, shown(told))
    assert kwh(site)["A"] == pytest.approx(PAIR_KWH, rel=0.005)


def test_the_sites_history_has_its_groups(signed_in, manager, site):
    add_pair(site)
    typed = {"duty_type": "flow", "duty_0_label": "day", "duty_0_hours": 9, "duty_0_flow_m3h": 5}
    submit(signed_in, url("group_edit", site), typed)
    signed_in.post(url("group_delete", site))
    history = words(signed_in.get(reverse("site_history", args=[site.pk])))
    for said in ("“Main” changed", "duty “day” added", "“Main” deleted", "blank → A flow"):
        assert said in history
    assert Group.history.first().history_user == manager


def test_the_import_page_takes_a_groups_file(signed_in, site):
    files = {
        "file": SimpleUploadedFile("pumps.csv", b"site,tag,group\nNorth,A,Main\n"),
        "groups": SimpleUploadedFile("mains.csv", b"group,static_head_ft\nMain,100\n"),
    }
    preview = signed_in.post(reverse("import"), files, follow=True)
    assert preview.context["group_count"] == 1 and "→ 100 ft" in words(preview)
    signed_in.post(preview.request["PATH_INFO"], shown(preview))
    assert Group.objects.get().static_head_m == pytest.approx(30.48)


def test_admin_renames_and_reassesses(admin_client, site):
    add_pair(site)
    address = f"/admin/pumps/group/{Group.objects.get().pk}/change/"
    typed = {"name": "New", "static_head_m": 10, "system_flow_m3h": 100, "system_head_m": 37.5}
    assert submit(admin_client, address, SI_FORM | typed).status_code == 302
    assert set(site.pumps.values_list("group", flat=True)) == {"New"}
    # Each gives 50 m³/h at 37.5 m and 60% efficiency: 8.516 kW for 2,000 hours.
    assert kwh(site)["A"] == pytest.approx(17_031, rel=0.005)
    admin_client.post(address.replace("change", "delete"), {"post": "yes"})
    assert kwh(site) == {"A": None, "B": None}


def test_admin_adds_a_main_to_pumps_that_name_it(admin_client, site):
    pumps = [(site, member(tag, DutyRecord("both", 2000, speed_pct=100))) for tag in "AB"]
    store_pumps(pumps=pumps)
    typed = {"name": "Main", "static_head_m": 10, "system_flow_m3h": 200, "system_head_m": 30}
    submit(admin_client, "/admin/pumps/group/add/", {**SI_FORM, **typed, "site": site.pk})
    assert kwh(site)["A"] == pytest.approx(PAIR_KWH, rel=0.005)


def test_admin_hides_the_groups_of_other_sites(client, site):
    add_pair(site)
    staff = user_at(add_site(SiteRecord("South")), Role.AUDITOR)
    staff.is_staff = True
    staff.save()
    staff.user_permissions.set(Permission.objects.all())
    client.force_login(staff)
    assert "Main" not in client.get("/admin/pumps/group/").text
    client.post(f"/admin/pumps/group/{Group.objects.get().pk}/delete/", {"post": "yes"})
    submit(client, "/admin/pumps/group/add/", {"site": site.pk, "name": "Theirs"})
    assert Group.objects.get().name == "Main"


def throttled_pair(site, **more):
    both = DutyRecord(
        "both", 6000, flow_m3h=50, head_m=37.5, required_flow_m3h=more.pop("needs", None)
    )
    pumps = [(site, member(tag, both, **{"control": "throttle", **more})) for tag in "AB"]
    store_pumps(pumps=pumps, groups=[(site, main(static=20))])


def answer(client, site, question, **typed):
    data = {"question": question, **SI_FORM, **typed}
    return client.post(url("group_answer", site), data, follow=True)


def is_refused(page):
    return any(asked.form and asked.form.errors for asked in page.context["questions"])


def test_the_peak_is_asked_with_the_greatest_flow_and_answered_in_place(signed_in, site):
    throttled_pair(site, application="process")
    page = signed_in.get(url("group", site))
    (asked,) = page.context["questions"]
    assert asked.form["peak_flow_m3h"].initial == pytest.approx(100, rel=1e-3)
    assert not signed_in.get(url("group_sheet", site)).context["doubts"]
    assert is_refused(answer(signed_in, site, "peak", peak_flow_m3h="-5"))
    assert "peak" not in asked_on(answer(signed_in, site, "peak", peak_flow_m3h="110"))
    assert "success" not in levels(answer(signed_in, site, "peak", peak_flow_m3h="50"))
    assert find_group(site, "Main").record.peak_flow_m3h == 110


def test_the_floor_of_boiler_feed_is_a_flow_and_a_head(signed_in, site):
    throttled_pair(site, application="boiler_feed")
    assert is_refused(answer(signed_in, site, "floor"))
    assert "floor" in asked_on(answer(signed_in, site, "floor", minimum_flow_m3h="30"))
    assert "floor" not in asked_on(answer(signed_in, site, "floor", required_head_m="28"))
    stored = site.pumps.values_list("minimum_flow_m3h", "duty_points__required_head_m")
    assert list(stored) == [(30, 28)] * 2


def test_two_way_valves_are_quoted_once_for_the_loop(signed_in, site):
    throttled_pair(site, application="heating", control="bypass", needs=35, minimum_flow_m3h=20)
    answer(signed_in, site, "valves", bypass_quote="9000")
    staging = find_group(site, "Main").assessed().options[0]
    assert (staging.kind, staging.cost, staging.confirm) == ("staging", 9000, ())


def test_each_wells_hours_are_asked(signed_in, site):
    pumps = [
        (site, member(tag, DutyRecord(tag, 3000, 100, 30, None, pct), application="well"))
        for tag, pct in (("A", 78), ("B", 55))
    ]
    store_pumps(pumps=pumps, groups=[(site, main(static=28, through=(100, 30)))])
    assert "yield" in asked_on(signed_in.get(url("group", site)))
    assert "yield" not in asked_on(answer(signed_in, site, "yield", hours_0="7000", hours_1="7000"))


def test_an_option_with_new_drives_shows_its_table(signed_in, site, needless_pair):
    assert "With a VFD on A The table that" in words(signed_in.get(url("group", site)))
