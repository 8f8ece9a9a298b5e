"""Imported tariffs: their questions, their prices, and admin. The site's one price is 0.12."""

import json
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from unittest.mock import Mock

import pytest
from django.apps import apps
from django.contrib.auth.models import Permission
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.db import connection
from django.urls import reverse

from pumps import migrations
from pumps.engine.assess import assess
from pumps.engine.inputs.records import SiteRecord
from pumps.models import Job, Role, Site, Tariff
from pumps.services.pump.editing import add_pump
from pumps.services.pump.records import pump_record
from pumps.services.sites.editing import add_site
from pumps.web.pump.forms.pumps import DutyPointForm
from tests.common.api import Caller
from tests.common.pages import refused
from tests.examples import WORKED_EXAMPLE, member
from tests.files.tariffs.test_downloads import WHOLE
from tests.files.tariffs.test_urdb import RECORD
from tests.tariffs.stored import stored_tariff
from tests.tariffs.test_pages import FORM, price

FLAT = {"name": "Flat", "energyratestructure": [[{"rate": 0.08}]]}
DELIVERY = {"servicetype": "Delivery", "energyratestructure": [[{"rate": 0.02}]]}


def upload(client, site, data, **more):
    data = data if isinstance(data, bytes) else json.dumps(data).encode()
    sent = {"file": SimpleUploadedFile("t.json", data), "serves": "site", "currency": "USD"}
    return client.post(reverse("tariff_import", args=[site.pk]), sent | more)


def send_back(client, page, form=None, **changes):
    form = form or page.context["form"]
    shown = {field.name: field.value() for field in form if field.value() not in (None, False)}
    return client.post(page.request["PATH_INFO"], shown | changes)


def edit_page(client):
    return client.get(reverse("tariff_edit", args=[Tariff.objects.get().pk]))


def test_a_delivery_only_record_is_stored_only_with_its_supply_price(signed_in, site, pump):
    asked = upload(signed_in, site, DELIVERY)
    assert (
        refused(asked)
        == refused(send_back(signed_in, asked, supply_per_kwh=8))
        == {"supply_per_kwh"}
    )
    assert price(pump) == 0.12
    send_back(signed_in, asked, supply_per_kwh=0.08)
    assert price(pump) == 0.1


def test_a_record_in_kva_asks_for_the_power_factor(signed_in, site):
    asked = upload(signed_in, site, RECORD | {"flatdemandunit": "kVA"})
    assert (
        refused(asked)
        == refused(send_back(signed_in, asked, power_factor_pct=0.9))
        == {"power_factor_pct"}
    )
    send_back(signed_in, asked, power_factor_pct=90)
    assert Tariff.objects.get().record.power_factor_pct == 90


def test_the_whole_database_offers_a_choice(signed_in, site):
    assert "It holds 603 tariffs" in upload(signed_in, site, WHOLE).text
    choice = upload(signed_in, site, WHOLE, words="fictional")
    assert "ended 2019-01-01" in choice.text
    assert refused(send_back(signed_in, choice)) == {"record"}
    assert refused(send_back(signed_in, choice, record="1", records="[{}]")) == {"file"}
    send_back(signed_in, choice, record="1")
    assert str(Tariff.objects.get().ends_on) == "2019-01-01"


def test_a_record_priced_in_cents_is_refused(signed_in, site):
    assert refused(upload(signed_in, site, {"energyratestructure": [[{"rate": 25}]]})) == {"record"}


def test_a_name_that_cannot_be_stored_is_cleaned(signed_in, site):
    upload(signed_in, site, FLAT | {"name": "A\0\ud800B", "sector": "\ud800"})
    assert Tariff.objects.get().name.startswith("A")


def test_imported_prices_are_edited_and_the_rest_stays(signed_in, site):
    upload(signed_in, site, RECORD)
    before, page = Tariff.objects.get().record, edit_page(signed_in)
    assert "Weekdays, noon to 6 pm" in page.text and "Off-peak, up to 180 kWh per kW" in page.text
    send_back(signed_in, page)
    assert Tariff.history.count() == 1
    assert refused(send_back(signed_in, page, energy_1_0=25, holidays="soon")) == {
        "energy_1_0",
        "holidays",
    }
    send_back(signed_in, page, energy_1_0=0.25, flat_6_0=11, fuel_11=-0.01, holidays="US")
    after = Tariff.objects.get().record
    assert after.energy.periods[1].tiers[0].price == 0.25
    assert [each.tiers[0].price for each in after.flat_demand] == [5] * 6 + [11] * 6
    assert (after.fuel_per_kwh[11], after.holidays) == (-0.01, "US")
    assert after.energy.periods[0] == before.energy.periods[0]
    assert after.energy.weekdays == before.energy.weekdays


def test_a_charge_that_cannot_be_billed_is_a_question_until_it_is_settled(signed_in, site):
    pump = add_pump(site, replace(WORKED_EXAMPLE, target_pump_efficiency_pct=90), user=None)

    def asked():
        options = assess(pump_record(pump)).options
        return {"charges" in [each.code for each in option.confirm] for option in options}

    upload(signed_in, site, FLAT | {"coincidentratestructure": [[{"rate": 9}]]})
    assert asked() == {True}
    question = signed_in.get(reverse("pump_answer", args=[pump.pk, "charges"])).text
    assert reverse("pump_tariff", args=[pump.pk]) in question
    assert (
        "on your bills?" in signed_in.get(reverse("pump_tariff", args=[pump.pk]), follow=True).text
    )
    send_back(signed_in, edit_page(signed_in), is_allowed_for="on")
    assert asked() == {False}


def test_a_tariff_of_an_earlier_release_opens_and_asks_about_what_it_left_out(site):
    (name,) = (each.stem for each in Path(migrations.__path__[0]).glob("*_charges_in_question.py"))
    migration, editor = import_module(f"pumps.migrations.{name}"), Mock(connection=connection)
    tariff = stored_tariff(site)
    left_out = ("The charge for reactive power", "The demand charge in kVA")
    Tariff.objects.update(charges=tariff.charges | {"not_billed": left_out})
    migration.drop_new_charges(apps, editor)
    assert "in_kva" not in str(Tariff.objects.get().charges)
    migration.ask_about_charges(apps, editor)
    expected = replace(tariff.record, not_billed=left_out, in_question=left_out[1:])
    assert Tariff.objects.get().record == expected


def test_the_api_asks_the_same(site, pump, manager):
    call, path = Caller(manager).call, f"/sites/{site.pk}/tariffs"
    lacking = call("post", path, {"urdb": DELIVERY})
    assert lacking.status_code == 422 and "supply_per_kwh" in lacking.text
    added = call("post", path, {"urdb": DELIVERY, "terms": {"supply_per_kwh": 0.08}}).json()
    path = f"/tariffs/{added['id']}"
    assert call("patch", path, {"name": "New"}).json()["charges"] == added["charges"]
    assert call("patch", path, {"terms": {"power_factor_pct": 90}}).status_code == 422
    call("patch", path, {"terms": {"supply_per_kwh": 0.18}})
    assert price(pump) == 0.2


def test_the_command_asks_the_same(tmp_path, capsys):
    load, tariffs = tmp_path / "load.csv", tmp_path / "tariffs.json"
    rows = (f"2025-01-01 {hour}:00,2025-01-01 {hour + 1}:00,50\n" for hour in range(10, 14))
    load.write_text("Start,End,kWh\n" + "".join(rows))
    tariffs.write_text(json.dumps({"items": [FLAT, DELIVERY | {"name": "Wires"}]}))
    command = ["meter", str(load), "--json", f"--tariff-file={tariffs}"]
    for more, flag in (([], "--tariff-name"), (["--tariff-name=wires"], "--supply-per-kwh")):
        with pytest.raises(CommandError, match=flag):
            call_command(*command, *more)
    call_command(*command, "--tariff-name=wires", "--supply-per-kwh=0.08", "--holidays=US")
    assert json.loads(capsys.readouterr().out)["meters"][0]["bill"]["total"] == pytest.approx(20)


def test_the_short_form_reads_pm_and_asks_about_bare_hours_and_cents(signed_in, site, pump):
    url = reverse("tariff_add", args=[site.pk])
    doubted = signed_in.post(url, FORM | {"peak_hours": "2-7", "peak_price_per_kwh": 25})
    assert refused(doubted) == {"peak_hours", "peak_price_per_kwh"}
    signed_in.post(url, FORM | {"peak_hours": "12pm-8pm", "peak_price_per_kwh": 0.4})
    assert price(pump) == (16 * 0.1 + 8 * 0.4) / 24


def test_a_sites_one_price_is_not_taken_in_cents(signed_in, manager, site):
    page = signed_in.get(reverse("site_edit", args=[site.pk]))
    assert refused(send_back(signed_in, page, tariff_per_kwh=25)) == {"tariff_per_kwh"}
    unpriced = add_site(SiteRecord("Unpriced"), user=manager)
    add_pump(unpriced, replace(WORKED_EXAMPLE, site=SiteRecord("Unpriced")), user=None)
    assert (
        "No price is set"
        in signed_in.post(reverse("site_prices"), {"tariff": 25}, follow=True).text
    )
    Site.objects.filter(pk=unpriced.pk).update(currency="JPY")
    signed_in.post(reverse("site_prices"), {"tariff": 25})
    assert Site.objects.get(pk=unpriced.pk).tariff_per_kwh == 25
    assert Site.objects.get(pk=site.pk).tariff_per_kwh == 0.12


def test_a_sheet_gives_no_price_in_cents(tmp_path, capsys):
    sheet = tmp_path / "fleet.csv"
    sheet.write_text("tag,hours,measured_kw,tariff_per_kwh,currency\nP,1000,10,25,USD\n")
    with pytest.raises(CommandError, match="in cents"):
        call_command("audit", str(sheet))
    sheet.write_text(sheet.read_text().replace("USD", "JPY"))
    call_command("audit", str(sheet), "--format=json")
    assert json.loads(capsys.readouterr().out)["pumps"][0]["annual_cost"] == 250_000


def test_a_logs_pattern_is_shown_in_words_and_kept(pump):
    duty = pump.duty_points.first()
    duty.run_times = pattern = f"weekdays {'9' * 8}{'1' * 16}; weekends {'0' * 24}"
    shown = {each.name: each.value() for each in DutyPointForm(instance=duty)}
    assert shown["run_times"] == "mostly weekdays, midnight to 8 am"
    form = DutyPointForm(shown, instance=duty)
    assert (form.is_valid(), form.has_changed(), duty.run_times) == (True, False, pattern)
    assert list(DutyPointForm(shown | {"run_times": "9-5"}, instance=duty).errors) == ["run_times"]


def test_admin_adds_a_tariff_and_edits_its_prices(admin_client, site, pump):
    url = reverse("admin:pumps_tariff_add")
    assert admin_client.post(url, FORM).status_code == 200
    added = admin_client.post(url, FORM | {"site": site.pk, "_continue": "1"}, follow=True)
    assert price(pump) == 0.2
    send_back(admin_client, added, added.context["adminform"].form, peak_price_per_kwh=0.5)
    assert price(pump) == 0.3


def test_admin_adds_one_at_a_large_site_by_a_job(admin_client, site, pump, settings):
    settings.JOB_FROM_PUMPS = 1
    sent = admin_client.post(reverse("admin:pumps_tariff_add"), FORM | {"site": site.pk})
    assert sent.url == Job.objects.get().get_absolute_url()


def test_admin_edits_imported_prices(admin_client, site, pump):
    upload(admin_client, site, FLAT)
    page = admin_client.get(reverse("admin:pumps_tariff_change", args=[Tariff.objects.get().pk]))
    send_back(admin_client, page, page.context["adminform"].form, energy_0_0=0.09)
    assert price(pump) == 0.09


@pytest.mark.parametrize(("right", "role"), [("view", Role.MANAGER), ("change", Role.VIEWER)])
def test_staff_who_may_only_look_see_its_terms(client, site, right, role):
    url, user = (
        reverse("admin:pumps_tariff_change", args=[stored_tariff(site).pk]),
        member(site, role),
    )
    user.is_staff = True
    user.save()
    user.user_permissions.set(Permission.objects.filter(codename=f"{right}_tariff"))
    client.force_login(user)
    assert "Energy, peak: 0.3 per kWh" in client.get(url).text
