from dataclasses import replace

import pytest
from django.urls import reverse
from hypothesis import given, settings
from pytest import approx

from pumps.engine.inputs.records import SiteRecord
from pumps.models import Assessment, DutyPoint, Motor, Pump, Role, Site
from pumps.services.pump.editing import add_pump
from pumps.services.pump.records import pump_record
from pumps.services.sites.editing import add_site
from tests.common.forms import shown, submit, words
from tests.common.pages import tells_of_a_conflict
from tests.engine.strategies import any_pumps
from tests.examples import CURVE, GPM, HP, THROTTLED, WORKED_EXAMPLE, member


def duty_url(pump, action="edit"):
    return reverse(f"duty_{action}", args=[pump.duty_points.get().pk])


def kwh(pump):
    return Assessment.objects.get(pump=pump).annual_kwh


def test_a_pump_is_added_with_its_duty_point_and_motor(signed_in, site):
    typed = {
        **{"tag": "007", "duty-hours": 2000, "duty-flow_m3h": 200, "duty-head_m": 100},
        **{"duty-pump_efficiency_pct": 75, "motor-rated_kw": 7.5, "motor-efficiency_pct": 92},
    }
    submit(signed_in, reverse("pump_add"), typed)
    page = words(signed_in.get(site.pumps.get(tag="007").get_absolute_url()))
    for figure in ("5.05", "6.73", "5.46", "10,916 kWh", "1.28", "Ample"):
        assert figure in page


def test_a_tag_is_enough(signed_in, site):
    submit(signed_in, reverse("pump_add"), {"tag": "Bare"})
    pump = site.pumps.get()
    assert (pump.motors.count(), pump.duty_points.count(), kwh(pump)) == (0, 0, None)


def test_someone_without_a_site_names_their_first(client, django_user_model):
    user = django_user_model.objects.create_user("new")
    client.force_login(user)
    submit(client, reverse("pump_add"), {"site": "Works", "tag": "P"})
    assert Site.objects.visible_to(user, Role.AUDITOR).get().pumps.get().tag == "P"


@pytest.mark.parametrize(
    ("field", "typed"),
    [
        *(("flow_m3h", text) for text in ("-1", "nan", "inf", "1e999", "much")),
        ("head_m", "0"),
        ("pump_efficiency_pct", "101"),
        ("hours", "8785"),
        ("power_factor", "1.2"),
        ("label", "a\x00b"),
    ],
)
def test_an_impossible_value_is_refused_beside_its_field(signed_in, pump, field, typed):
    response = submit(signed_in, duty_url(pump), {"measured_volts": "461", field: typed})
    assert list(response.context["form"].errors) == [field]
    assert shown(response)["measured_volts"] == "461"
    assert pump_record(pump).duty_points == WORKED_EXAMPLE.duty_points


def test_a_pumps_hours_together_fit_in_a_year(signed_in, pump):
    response = submit(signed_in, reverse("duty_add", args=[pump.pk]), {"hours": 6785})
    assert "8,784" in response.context["form"].errors["hours"][0]
    assert pump.duty_points.count() == 1


def test_a_second_pump_cannot_take_a_tag(signed_in, site, pump):
    response = submit(signed_in, reverse("pump_add"), {"tag": pump.tag, "duty-hours": 5})
    assert "tag" in response.context["place"].errors
    assert shown(response)["duty-hours"] == "5"


def test_an_edit_is_in_the_ranking_at_once(signed_in, pump):
    submit(signed_in, duty_url(pump), {"hours": 4000})
    assert kwh(pump) == approx(21_832.8, abs=0.2)


def test_what_is_typed_shows_again_as_it_was_typed(signed_in, pump):
    submit(signed_in, duty_url(pump), {"flow_m3h": "333.3", "head_m": "0.7"})
    again = shown(signed_in.get(duty_url(pump)))
    assert (again["flow_m3h"], again["head_m"]) == ("333.3", "0.7")


def test_a_form_keeps_its_units_when_another_tab_switches(signed_in, pump):
    opened = shown(signed_in.get(duty_url(pump)))
    signed_in.post(reverse("units"), {"units": "si"})
    signed_in.post(duty_url(pump), opened | {"flow_m3h": 100})
    assert pump.duty_points.get().flow_m3h == approx(100 * GPM)


@pytest.mark.parametrize("units", ["us", "si"])
@settings(max_examples=6)
@given(record=any_pumps)
def test_an_unchanged_form_changes_no_value(signed_in, site, units, record):
    site.pumps.all().delete()
    pump = add_pump(site, replace(record, notes="Two\nlines"), user=None)
    before = pump_record(pump)
    signed_in.post(reverse("units"), {"units": units})
    urls = [reverse(name, args=[pump.pk]) for name in ("pump_edit", "pump_curve")]
    urls += [reverse("duty_edit", args=[duty.pk]) for duty in pump.duty_points.all()]
    urls += [reverse("motor_edit", args=[motor.pk]) for motor in pump.motors.all()]
    for url in (*urls, reverse("site_edit", args=[site.pk])):
        assert submit(signed_in, url).status_code == 302
    assert pump_record(pump) == before
    assert pump.history.count() == 1


def test_an_edit_leaves_the_other_fields_exactly_as_they_were(signed_in, site):
    duty = replace(THROTTLED.duty_points[0], flow_m3h=100 / 3)
    pump = add_pump(site, replace(THROTTLED, duty_points=(duty,)), user=None)
    submit(signed_in, duty_url(pump), {"hours": 1})
    assert pump_record(pump).duty_points == (replace(duty, hours=1),)


def test_the_second_of_two_editors_is_told_and_loses_nothing(signed_in, pump):
    opened = shown(signed_in.get(duty_url(pump)))
    submit(signed_in, duty_url(pump), {"hours": 3000})
    response = signed_in.post(duty_url(pump), opened | {"head_m": "90"})
    assert tells_of_a_conflict(response)
    assert shown(response)["head_m"] == "90"
    assert pump.duty_points.get().head_m == approx(30.48)
    signed_in.post(duty_url(pump), shown(response))
    assert pump.duty_points.get().head_m == approx(27.432)


def test_a_motors_size_is_in_its_nameplates_unit(signed_in, pump):
    url = reverse("motor_edit", args=[pump.motors.get().pk])
    signed_in.post(reverse("units"), {"units": "si"})
    assert shown(signed_in.get(url))["rated_kw"] == "7.5"
    submit(signed_in, url, {"size_unit": "kW"})
    assert pump.motors.get().rated_kw == 7.5


def test_a_candidate_is_checked_beside_the_installed_motor(signed_in, pump):
    url = f"{reverse('motor_add', args=[pump.pk])}?candidate"
    submit(signed_in, url, {"name": "Small", "rated_kw": 5, "efficiency_pct": 89.5})
    assert pump.motors.get(installed=False).rated_kw == approx(5 * HP)
    # 5 × 1.15 / 6.734 = 0.85.
    assert "Ratio 1.28 0.85 Verdict Ample Undersized" in words(
        signed_in.get(pump.get_absolute_url())
    )


def test_a_copied_motor_is_a_candidate(signed_in, pump):
    submit(signed_in, reverse("motor_copy", args=[pump.motors.get().pk]))
    assert list(pump.motors.values_list("installed", "efficiency_pct")) == [(True, 92), (False, 92)]


def test_a_duty_point_is_copied_and_deleted(signed_in, pump):
    delete = duty_url(pump, "delete")
    submit(signed_in, duty_url(pump, "copy"), {"hours": 1000})
    assert kwh(pump) == approx(1.5 * 10_916.4, abs=0.2)
    signed_in.post(delete)
    assert kwh(pump) == approx(0.5 * 10_916.4, abs=0.2)


def test_a_pump_is_copied_to_another_site(signed_in, manager, pump):
    other = add_site(SiteRecord("East", tariff_per_kwh=0.2), user=manager)
    submit(signed_in, reverse("pump_copy", args=[pump.pk]), {"site": other.pk})
    copy = other.assessments.get()
    assert (copy.tag, copy.annual_cost) == ("P-1 copy", approx(2183.28, abs=0.02))


def test_a_site_is_copied_with_its_pumps(signed_in, site, pump):
    submit(signed_in, reverse("site_copy", args=[site.pk]))
    assert Site.objects.get(name="North copy").assessments.get().annual_kwh == kwh(pump)


def test_deleting_asks_first_and_takes_the_parts_along(signed_in, pump):
    url = reverse("pump_delete", args=[pump.pk])
    signed_in.get(url)
    assert Pump.objects.exists()
    signed_in.post(url)
    assert not any(model.objects.exists() for model in (Pump, Motor, DutyPoint, Assessment))


def test_an_auditor_deletes_a_site(client, site, pump):
    client.force_login(member(site, Role.AUDITOR))
    client.post(reverse("site_delete", args=[site.pk]))
    assert not Site.objects.exists()


def test_a_tariff_reprices_the_sites_pumps(signed_in, site, pump):
    submit(signed_in, reverse("site_edit", args=[site.pk]), {"tariff_per_kwh": 0.5})
    assert site.assessments.get().annual_cost == approx(5458.2, abs=0.1)


def test_a_grid_region_sets_the_emission_factor_and_a_typed_one_wins(signed_in, site):
    url = reverse("site_edit", args=[site.pk])
    submit(signed_in, url, {"emission_region": "us_state:OR"})
    site.refresh_from_db()
    assert 0.1 < site.co2e_kg_per_kwh < 0.25
    submit(signed_in, url, {"co2e_kg_per_kwh": 0.9})
    site.refresh_from_db()
    assert (site.co2e_kg_per_kwh, site.emission_region) == (0.9, "")


def test_a_pasted_curve_is_read_in_the_units_of_its_headers(signed_in, pump):
    rows = [f"{each.flow_m3h}\t{each.head_m}\t{each.pump_efficiency_pct}" for each in CURVE]
    text = "\n".join(["Flow (m3/h)\tHead (m)\tEfficiency (%)", *rows])
    submit(signed_in, reverse("pump_curve", args=[pump.pk]), {"curve": text})
    assert pump_record(pump).curve == CURVE


def test_a_bad_curve_is_refused_and_kept_in_the_form(signed_in, pump):
    text = "0, 100, 0\r\n100, -5, 60\r\n200, 80, 70"
    response = submit(signed_in, reverse("pump_curve", args=[pump.pk]), {"curve": text})
    assert "row 2" in response.context["form"].errors["curve"][0]
    assert shown(response)["curve"] == text


@pytest.mark.parametrize("route", ["pump_edit", "admin:pumps_pump_change"])
def test_joining_two_lines_of_the_notes_is_an_edit(admin_client, site, route):
    pump = add_pump(site, replace(WORKED_EXAMPLE, notes="Re\nwound"), user=None)
    submit(admin_client, reverse(route, args=[pump.pk]), {"notes": "Rewound"})
    assert pump_record(pump).notes == "Rewound"
