import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from pytest import approx

from pumps.models import Assessment, Membership, Role
from pumps.services.editing import add_pump
from tests.examples import WASTEFUL, member
from tests.files.samples import day_log
from tests.views.forms import shown, submit, words

TWO = "Time,East kW,P2 kW\n2026-03-14 00:00,4,30\n2026-03-14 01:00,0,30\n"


def upload(client, pump, text):
    file = SimpleUploadedFile("log.csv", text.encode())
    return client.post(f"{reverse('log_import')}?pump={pump.pk}", {"file": file})


def kwh(pump):
    return Assessment.objects.get(pump=pump).annual_kwh


def test_the_profile_is_shown_before_it_is_saved(signed_in, pump):
    preview = submit(signed_in, upload(signed_in, pump, day_log("Time,kW")).url).url
    page = signed_in.get(preview)
    assert page.text.count("<svg") == 2
    assert "Coverage 100.0%" in words(page)
    assert "65,700 kWh measured; now 10,916 kWh" in words(page)
    assert kwh(pump) == approx(10_916.4, abs=0.1)
    assert "Must be before" in words(submit(signed_in, preview, {"present_on": "2026-04-01"}))
    assert submit(signed_in, preview, {"present_on": "2025-04-01"}).url == pump.get_absolute_url()
    assert (kwh(pump), pump.surveys.count()) == (approx(180 * 365), 1)


def test_each_column_goes_to_the_pump_that_is_named(signed_in, pump):
    other = add_pump(pump.site, WASTEFUL, user=None)
    columns = upload(signed_in, pump, TWO).url
    assert shown(signed_in.get(columns)).items() >= {"pump_1": "", "pump_2": "P-2"}.items()
    assert "no pump “P-9”" in words(submit(signed_in, columns, {"pump_1": "P-9"}))
    assert "same reading" in words(submit(signed_in, columns, {"pump_1": "P-2"}))
    submit(signed_in, submit(signed_in, columns, {"pump_1": "p1", "pump_2": ""}).url)
    assert (kwh(pump), kwh(other)) == (approx(4 * 4380), approx(244_047, abs=1))


def test_rows_may_name_their_pumps(signed_in, pump):
    text = "Time,Tag,kW\n2026-03-14 00:00,P-1,4\n2026-03-14 01:00,P-1,2\n"
    file = SimpleUploadedFile("log.csv", text.encode())
    columns = signed_in.post(reverse("log_import"), {"file": file, "site": pump.site_id}).url
    submit(signed_in, submit(signed_in, columns).url)
    assert kwh(pump) == approx(3 * 8760)


def test_the_order_of_dates_is_asked_for(signed_in, pump):
    text = "Time,kW\n01/02/2026 00:00,4\n01/02/2026 01:00,4\n03/04/2026 00:00,4\n"
    columns = upload(signed_in, pump, text).url
    answer = signed_in.get(submit(signed_in, columns).url, follow=True)
    assert "whether the day or the month comes first" in words(answer)
    preview = submit(signed_in, columns, {"date_order": "dmy"}).url
    assert "2026-02-01 00:00 to 2026-04-03 00:00" in words(signed_in.get(preview))


def test_only_a_manager_may_start_or_finish(signed_in, pump):
    preview = submit(signed_in, upload(signed_in, pump, day_log()).url).url
    Membership.objects.update(role=Role.VIEWER)
    assert signed_in.post(preview).status_code == 403
    assert upload(signed_in, pump, day_log()).status_code == 403
    Membership.objects.all().delete()
    assert upload(signed_in, pump, day_log()).status_code == 404


def test_a_viewers_site_is_not_offered(client, pump):
    client.force_login(member(pump.site, Role.VIEWER))
    assert "North" not in words(client.get(reverse("log_import")))


@pytest.mark.parametrize("asked", ["", "x", "²", "9" * 30])
def test_no_such_pump(signed_in, asked):
    assert signed_in.get(reverse("log_import"), {"pump": asked}).status_code == 404
