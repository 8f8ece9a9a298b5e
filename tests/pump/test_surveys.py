"""A survey is saved whole or not at all, with its photos."""

from dataclasses import replace
from datetime import date, timedelta
from io import BytesIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone
from PIL import ExifTags, Image
from pytest import approx

from pumps.engine.inputs.records import DutyRecord, PumpRecord
from pumps.engine.inputs.typical import with_guessed_hours
from pumps.models import Pump
from pumps.models.pump import Photo
from pumps.services.fleet.priorities import due_for_test
from pumps.services.history.deleted import restore_pump
from pumps.services.plans import projects
from pumps.services.pump.editing import add_pump, delete_pump
from pumps.services.pump.records import pump_record
from pumps.services.sites.editing import delete_site
from tests.common.forms import shown, submit, words
from tests.examples import WASTEFUL
from tests.reports.reading import picture

READINGS = {"duty0-flow_m3h": 200, "duty0-head_m": 100, "duty0-measured_kw": 6}
DAY_AND_NIGHT = replace(
    WASTEFUL,
    duty_points=(
        DutyRecord("Day", hours=4000, measured_kw=40),
        DutyRecord("Night", hours=2000, measured_kw=30),
    ),
)


def url(pump):
    return reverse("pump_survey", args=[pump.pk])


def phone_photo():
    """300 × 200 as stored, and held upright."""
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation], exif[ExifTags.Base.Make] = 6, "Phonemaker"
    data = picture((300, 200), "JPEG", exif=exif, comment=b"Phonemaker")
    return SimpleUploadedFile("plate.jpg", data)


def test_a_survey_files_the_old_readings_and_stores_the_new(signed_in, site, pump):
    dates = {"present_on": "2024-01-05", "new_on": "2025-02-01", "test_due_on": "2027-02-01"}
    response = submit(signed_in, f"{url(pump)}?next=/sites/", READINGS | dates)
    assert response.url == "/sites/"
    filed = pump.surveys.get()
    assert (filed.surveyed_on, filed.annual_kwh) == (date(2024, 1, 5), approx(10_916.4, abs=0.1))
    pump.refresh_from_db()
    assert (pump.surveyed_on, pump.test_due_on) == (date(2025, 2, 1), date(2027, 2, 1))
    assert site.assessments.get().annual_kwh == 6 * 2000
    assert pump.duty_points.get().pump_efficiency_pct is None


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ({}, "Enter what was read here"),
        (READINGS | {"duty0-head_m": -1}, "Must be above 0"),
        (READINGS | {"duty1-hours": 7000, "duty1-measured_kw": 3}, "add up to 9,000 hours"),
        (READINGS | {"present_on": "2025-01-02", "new_on": "2025-01-01"}, "cannot be older"),
        (READINGS | {"photos": SimpleUploadedFile("a.jpg", b"text")}, "“a.jpg” is not a whole"),
    ],
)
def test_a_refused_survey_changes_nothing_and_keeps_what_was_typed(signed_in, pump, typed, said):
    before = pump_record(pump)
    response = submit(signed_in, url(pump), {"photos": phone_photo()} | typed)
    assert said in words(response)
    assert shown(response)["duty0-measured_kw"] == str(typed.get("duty0-measured_kw", ""))
    pump.refresh_from_db()
    assert (pump_record(pump), pump.surveyed_on) == (before, None)
    assert not (pump.surveys.exists() or pump.photos.exists())


def test_a_survey_that_is_sent_twice_is_filed_once(signed_in, pump):
    typed = shown(signed_in.get(url(pump))) | READINGS
    assert [signed_in.post(url(pump), typed).status_code for _ in range(2)] == [302, 302]
    assert pump.surveys.count() == 1


@pytest.mark.parametrize(("outcome", "kwh"), [("kept", 140_000 + 60_000), ("gone", 140_000)])
def test_a_duty_point_that_was_not_measured_is_kept_or_dropped(signed_in, site, outcome, kwh):
    pump = add_pump(site, DAY_AND_NIGHT, user=None)
    assert submit(signed_in, url(pump), {"duty0-measured_kw": 35}).status_code == 200
    submit(signed_in, url(pump), {"duty0-measured_kw": 35, "duty1-outcome": outcome})
    assert site.assessments.get().annual_kwh == kwh


def test_readings_from_before_a_project_cannot_be_kept(signed_in, site):
    pump = add_pump(site, DAY_AND_NIGHT, user=None)
    project = projects.propose(pump, ["motor"])
    for status in ("approved", "done"):
        projects.advance(project, status, on=date(2025, 1, 1))
    response = submit(signed_in, url(pump), {"duty0-measured_kw": 35, "duty1-outcome": "kept"})
    assert list(response.context["readings"][1].errors) == ["outcome"]


def test_a_first_survey_files_no_empty_one_and_can_confirm_the_hours(signed_in, site):
    record = with_guessed_hours(PumpRecord("P", motor=WASTEFUL.motor, figures_from="model"), 4000)
    pump = add_pump(site, record, user=None)
    submit(signed_in, url(pump), {"duty0-measured_kw": 20, "confirms_hours": "on"})
    after = pump_record(pump)
    assert (after.hours_are_guessed, after.figures_from, pump.surveys.count()) == (False, "", 0)


def test_a_photo_keeps_only_its_pixels(signed_in, pump):
    submit(signed_in, url(pump), READINGS | {"photos": [phone_photo(), phone_photo()]})
    assert pump.photos.count() == 2
    response = signed_in.get(pump.photos.first().get_absolute_url())
    assert response["Content-Type"] == "image/jpeg"
    assert Image.open(BytesIO(response.content)).size == (200, 300)
    assert b"Phonemaker" not in response.content


def test_photos_come_back_with_a_restored_pump_and_go_with_the_site(signed_in, site, pump):
    submit(signed_in, reverse("photo_add", args=[pump.pk]), {"photos": phone_photo()})
    pump_id, address = pump.pk, pump.photos.get().get_absolute_url()
    delete_pump(pump)
    assert signed_in.get(address).status_code == 404
    restore_pump(site, pump_id, user=None)
    assert signed_in.get(address).status_code == 200
    delete_site(site)
    assert not Photo.objects.exists()


def test_pumps_are_due_until_they_are_surveyed(site):
    today = timezone.localdate()
    for tag, due_in, surveyed_ago, status in [
        ("today", 0, 400, "in_service"),
        ("late", -30, None, "standby"),
        ("soon", 10, None, "in_service"),
        ("tested", -30, 5, "in_service"),
        ("retired", -30, None, "retired"),
    ]:
        Pump.objects.create(
            site=site,
            tag=tag,
            status=status,
            test_due_on=today + timedelta(due_in),
            surveyed_on=surveyed_ago and today - timedelta(surveyed_ago),
        )
    assert [each.tag for each in due_for_test(site.pumps.all())] == ["late", "today"]
    assert due_for_test(site.pumps.all(), within_days=10).last().tag == "soon"
