"""Files of readings, by the command, the pages and the API; and a round typed by hand."""

import re
from dataclasses import replace
from datetime import date, datetime
from io import BytesIO, StringIO
from zipfile import ZipFile

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.urls import reverse

from pumps.engine.inputs.records import SiteRecord
from pumps.engine.tracking.readings import Channel, Periods, to_seconds
from pumps.files.meters.records import MeterOptions
from pumps.files.options import NamedFile
from pumps.models import Job, Meter, Reading, Role, Site
from pumps.services.meters import exporting
from pumps.services.meters.importing import import_readings
from pumps.services.meters.places import spots_of
from pumps.services.pump.editing import add_pump
from pumps.services.sites.editing import add_site
from pumps.services.system import jobs
from tests.common.api import Caller, faults
from tests.common.forms import shown, submit, words
from tests.examples import WORKED_EXAMPLE, member
from tests.files.meters.test_intervals import channel, nem12
from tests.meters.bills import dial, monthly, new_meter, sheet, spans

JANUARY, FEBRUARY = spans(2)


def run(tmp_path, data, *options, name="bills.csv"):
    (tmp_path / name).write_bytes(data)
    call_command("import_readings", str(tmp_path / name), *options, stdout=(out := StringIO()))
    return out.getvalue()


def placed():
    meters = list(Meter.objects.all())
    return {each.name: spots_of(meters)[each.pk].full_label for each in meters}


def upload(client, data):
    response = client.post(reverse("readings_import"), {"file": SimpleUploadedFile("b.csv", data)})
    return response.url


def asked_on(page):
    return re.search(r'type="radio" name="(answer_\w+)"', page.text)[1]


def test_the_command_asks_for_the_site_and_takes_its_name_in_any_case(tmp_path, site):
    bills = sheet([("Main", *JANUARY, 100)], "Meter,Start,End,kWh")
    with pytest.raises(CommandError, match="--site"):
        run(tmp_path, bills)
    run(tmp_path, bills, "--site", "north")
    assert Meter.objects.get().site == site


def test_files_with_no_meters_name_join_one_meter_whatever_they_are_called(tmp_path, site):
    first = sheet([(*JANUARY, 100)], "Start,End,kWh")
    assert "Dry run" in run(tmp_path, first, "--site", "North", "--dry-run")
    assert not Meter.objects.exists()
    run(tmp_path, first, "--site", "North")
    both = sheet([(*JANUARY, 100), (*FEBRUARY, 200)], "Start,End,kWh")
    said = run(tmp_path, both, "--site", "North", name="later.csv")
    assert "1 reading added, 0 corrected and 1 unchanged" in said
    assert [each.amount for each in Meter.objects.get().months.order_by("month")] == [100, 200]


def test_the_command_adds_its_site(tmp_path, db):
    run(tmp_path, sheet([("Well", *JANUARY, 100)]), "--site", "South")
    assert placed() == {"Well": "South"}


def test_stations_are_found_by_name_and_a_lost_one_stores_nothing(tmp_path, site):
    add_site(SiteRecord("Poplar Park"))
    add_pump(site, replace(WORKED_EXAMPLE, tag="W-4", name="Well 4", group="Ridge"), user=None)
    rows = [(name, *JANUARY, 100) for name in ("POPLAR PARK Lift Station", "well #4", "Ridge")]
    with pytest.raises(CommandError, match="“Elsewhere”"):
        run(tmp_path, sheet([*rows, ("Elsewhere", *JANUARY, 1)]))
    assert not Meter.objects.exists()
    run(tmp_path, sheet(rows))
    assert placed() == {
        "POPLAR PARK Lift Station": "Poplar Park",
        "well #4": "North: Pump W-4",
        "Ridge": "North: Group Ridge",
    }


def test_the_page_asks_where_an_unknown_meter_belongs(signed_in, site, pump):
    add_site(SiteRecord("Theirs"))
    url = upload(signed_in, sheet([(pump.tag, *JANUARY, 100), ("Theirs", *JANUARY, 50)]))
    page = signed_in.get(url)
    assert "1 meter has no place yet" in words(page)
    lost = next(
        key for key, value in shown(page).items() if key.startswith("answer_place") and not value
    )
    signed_in.post(url, {lost: "Theirs"})
    assert "There is no site, group, pump or meter “Theirs”" in words(signed_in.get(url))
    signed_in.post(url, {lost: "North"})
    assert not Meter.objects.exists()
    submit(signed_in, url)
    assert placed() == {pump.tag: f"North: Pump {pump.tag}", "Theirs": "North"}


def test_a_file_under_another_name_can_be_sent_to_a_stored_meter(signed_in, site):
    new_meter(site, monthly([100]), "Account 7")
    url = upload(signed_in, sheet([("No. 7", *JANUARY, 100), ("No. 7", *FEBRUARY, 200)]))
    page = signed_in.get(url)
    assert "is added to “Account 7” in totals" in words(page)
    (field,) = (key for key in shown(page) if key.startswith("answer_place"))
    signed_in.post(url, {field: "North: Meter Account 7"})
    submit(signed_in, url)
    assert Meter.objects.get().readings.count() == 2


def test_unknown_stations_at_one_site_stay_apart_when_they_come_again(tmp_path, site):
    rows = [("East", *JANUARY, 100), ("West", *JANUARY, 50)]
    run(tmp_path, sheet(rows[:1], "Station,Start,End,kWh"), "--site", "North")
    said = run(tmp_path, sheet(rows, "Station,Start,End,kWh"), "--site", "North")
    assert "1 reading added, 0 corrected and 1 unchanged" in said
    assert placed() == {"East": "North", "West": "North"}


def test_times_in_utc_are_brought_to_the_stored_meters_clock(tmp_path, site):
    meter = new_meter(site, monthly([100]), time_zone="Asia/Tokyo")
    hours = [(f"2025-01-31T{n}:00:00Z", f"2025-01-31T{n + 1}:00:00Z", n) for n in (14, 15)]
    run(tmp_path, sheet(hours, "Start,End,kWh"), "--site", "North")
    assert meter.months.get(month="2025-02-01").amount == 15


def test_the_page_asks_the_readers_questions(signed_in, site):
    url = upload(signed_in, sheet([("A", "01/02/2025", "02/03/2025", 100)]))
    order = asked_on(signed_in.get(url))
    signed_in.post(url, {order: "dmy", "update": ""})
    submit(signed_in, url)
    assert Reading.objects.get().start == date(2025, 2, 1)


def test_the_page_asks_for_the_year_of_months_that_have_none(signed_in, site):
    url = upload(signed_in, b"Meter,Unit,Jan,Feb,Mar\nA,kWh,100,200,300\n")
    [year] = (name for name in shown(signed_in.get(url)) if "no_year" in name)
    signed_in.post(url, {year: "2023", "update": ""})
    submit(signed_in, url)
    assert Reading.objects.earliest("start").start == date(2023, 1, 1)


def test_the_page_saves_nothing_until_a_doubt_is_answered(signed_in, site):
    rows = [(f"2025-0{month}-15", 1000 + 10 * month) for month in (1, 2, 3)]
    url = upload(signed_in, sheet(rows, "Date,kWh"))
    said = words(signed_in.get(url))
    assert "total: 20 kWh" in said and "period: 3,060 kWh" in said and "Save the" not in said
    submit(signed_in, url)
    submit(signed_in, url, {asked_on(signed_in.get(url)): "register"})
    assert not Meter.objects.exists()
    assert "Electricity by month" in words(signed_in.get(url))
    submit(signed_in, url)
    assert sum(Meter.objects.get().months.values_list("amount", flat=True)) == pytest.approx(20)


def test_the_api_gives_a_doubts_answers_with_their_totals(site):
    caller, data = Caller(member(site, Role.MANAGER)), sheet([("A", *JANUARY, n) for n in (3, 5)])

    def send(**options):
        file = SimpleUploadedFile("b.csv", data)
        return caller.post("/api/v1/reading-imports", {"file": file, "site_id": site.pk, **options})

    [question] = send().json()["questions"]
    assert question["answers"][2] == {
        "label": "They add up: 8 kWh",
        "suggested": False,
        "options": [{"name": "repeats", "value": "add"}],
    }
    assert send(repeats="add").json()["added"] == 1
    assert Reading.objects.get().value == 8


def test_a_bill_whose_read_date_moved_replaces_the_old_one_as_the_preview_says(signed_in, site):
    meter = new_meter(site, monthly([30_000, 30_000]), "A")
    url = upload(signed_in, sheet([("A", "2023-02-01", "2023-02-26", 29_000)]))
    assert ("1 Feb 2023 to 28 Feb 2023: 30,000 kWh 1 Feb 2023 to 26 Feb 2023: 29,000 kWh") in words(
        signed_in.get(url)
    )
    assert "0 readings added, 1 corrected" in words(signed_in.get(url))
    submit(signed_in, url)
    assert [each.value for each in meter.readings.all()] == [30_000, 29_000]
    assert sum(meter.months.values_list("amount", flat=True)) == 59_000
    assert Reading.history.get(history_type="-").value == 30_000


@pytest.mark.parametrize(
    ("row", "after"),
    [
        ((-6000, -600, ""), (3000, 300)),
        ((0, 70, ""), (9000, 970)),
        ((9000, 50, "Supply"), (9000, 950)),
    ],
)
def test_a_later_files_credit_or_invoice_is_asked_about(tmp_path, site, row, after):
    meter = new_meter(site, monthly([9000], cost=900), "A")
    data = sheet([("A", *JANUARY, *row)], "Meter,Start,End,kWh,Cost,Invoice")
    with pytest.raises(
        CommandError, match=f"adds to the bill: {after[0]:,} kWh, costing {after[1]}"
    ):
        run(tmp_path, data)
    run(tmp_path, data, "--stored", "add")
    run(tmp_path, data, "--stored", "keep")
    assert meter.readings.values_list("value", "cost").get() == after


def test_a_correction_to_one_nem12_channel_leaves_the_other(tmp_path, site):
    def send(*channels):
        run(tmp_path, nem12(*channels).encode(), "--site", "North")
        return Meter.objects.get().months.get().amount

    both = {"of": "E1E2", "updated": "20250202000000"}
    assert send(channel("E2", "kWh", 1, minutes=15, **both)) == 96
    assert send(channel("E1", "kWh", 10, **both)) == 576
    newer = channel("E2", "kWh", 3, "S14", of="E1E2", updated="20250209000000")
    assert send(newer) == 624
    assert send(channel("E2", "kWh", 1, **both)) == 624
    Meter.objects.get().streams.all().delete()
    with pytest.raises(CommandError, match="lacks channel E1"):
        send(newer)


def test_a_long_export_is_a_zip_of_days_that_reads_back(signed_in, site, monkeypatch):
    monkeypatch.setattr(exporting, "MOST_SHEET_ROWS", 10)
    # From a Friday noon, through the Sunday on which 01:00 comes twice.
    starts = to_seconds(datetime(2024, 11, 1, 12)) + 900 * np.arange(4 * 96)
    once = Periods.from_columns(starts, starts + 900, np.arange(4 * 96) % 7 / 8)
    once.is_estimated[240:336] = True
    again = replace(once.take(slice(148, 152)), is_repeat=np.ones(4, dtype=bool))
    for kind in Meter.Kind.values:
        new_meter(site, Channel(periods=once.followed_by(again)), f"={kind}", kind=kind)
    new_meter(site, monthly([100], cost=9), "Bills")
    data = signed_in.get(reverse("meters_periods")).content
    assert len(ZipFile(BytesIO(data)).read("days of 15 minutes.csv").splitlines()) == 1 + 3 * 2
    plan = import_readings(NamedFile(data, "e.zip"), MeterOptions(), site=None, user=None)
    assert [plan.count(each) for each in ("added", "corrected", "unchanged")] == [0, 0, 3 * 388 + 1]


def test_a_large_import_is_a_job(signed_in, site, settings):
    settings.JOB_FROM_PUMPS = 1
    response = submit(signed_in, upload(signed_in, sheet([("A", *JANUARY, 100)])))
    assert response.url == Job.objects.get().get_absolute_url() and not Meter.objects.exists()
    jobs.run_waiting()
    assert Job.objects.get().next_url == Meter.objects.get().get_absolute_url()


def test_someone_with_no_site_gets_one(client, django_user_model):
    client.force_login(django_user_model.objects.create(username="new"))
    submit(client, upload(client, sheet([("Well", *JANUARY, 100)])))
    assert Site.objects.get().memberships.get().role == Role.AUDITOR
    assert placed() == {"Well": "Well"}


@pytest.mark.parametrize(
    ("route", "stored"),
    [("meters_periods", monthly([100, 200], cost=12)), ("meters_registers", dial([5, 80, 200]))],
)
def test_an_export_reads_back_unchanged(signed_in, site, route, stored):
    new_meter(site, stored), new_meter(site, stored, "=Water", kind="volume")
    file = NamedFile(b"".join(signed_in.get(reverse(route))), "export.csv")
    assert b"'=Water" in file.data
    plan = import_readings(file, MeterOptions(), site=None, user=None)
    assert (plan.count("added"), plan.count("corrected")) == (0, 0)
    assert plan.count("unchanged") == Reading.objects.count()


def test_a_bill_is_typed_corrected_and_deleted(signed_in, site):
    submit(signed_in, f"{reverse('meter_add')}?site={site.pk}", {"name": "Main"})
    meter = Meter.objects.get()
    bill = {"start": "2023-01-01", "last_day": "2023-01-31", "value": "310"}
    submit(signed_in, reverse("bill_add", args=[meter.pk]), bill)
    again = submit(signed_in, reverse("bill_add", args=[meter.pk]), bill)
    assert "This bill is stored already" in words(again)
    reading = meter.readings.get()
    submit(signed_in, reverse("reading_edit", args=[reading.pk]), {"value": "300"})
    assert (meter.months.get().amount, meter.months.get().days) == (300, 31)
    signed_in.post(reverse("reading_delete", args=[reading.pk]))
    assert not meter.months.exists()
    assert "310 kWh → 300 kWh" in words(signed_in.get(meter.get_absolute_url()))


def test_a_script_sends_intervals_across_the_change_of_clocks(site):
    caller = Caller(member(site, Role.MANAGER))
    made = caller.call("post", "/meters", {"site_id": site.pk, "name": "A", "time_zone": "CET"})
    path = f"/meters/{made.json()['id']}"
    # 00:00 and 01:00 UTC are both 02:00 on that clock.
    hours = [
        {"start": f"2025-10-26T0{n}:00:00Z", "end": f"2025-10-26T0{n + 1}:00:00Z", "amount": 10}
        for n in range(3)
    ]
    sent = [caller.call("post", f"{path}/readings", {"periods": hours}).json() for _ in "12"]
    assert [(each["added"], each["unchanged"]) for each in sent] == [(3, 0), (0, 3)]
    assert caller.call("get", f"{path}/months").json()["months"][0]["amount"] == 30
    backwards = {"start": "2025-02-01", "end": "2025-01-01", "amount": 1}
    refused = caller.call("post", f"{path}/readings", {"periods": [backwards]})
    assert faults(refused) == {"periods.0.end": "must be after the start"}
    assert "time_zone" in faults(caller.call("patch", path, {"time_zone": "Mars"}))


def test_admin_adds_a_meter_and_its_months_follow_a_deleted_reading(admin_client, site):
    submit(admin_client, "/admin/pumps/meter/add/", {"site": site.pk, "name": "Empty"})
    assert Meter.objects.get().summary.read_to is None
    meter = new_meter(site, monthly([100, 200]))
    admin_client.post(f"/admin/pumps/reading/{meter.readings.first().pk}/delete/", {"post": "yes"})
    assert meter.months.get().amount == 200
    admin_client.post(f"/admin/pumps/meter/{meter.pk}/delete/", {"post": "yes"})
    assert Meter.objects.count() == 1
