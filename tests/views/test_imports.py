import csv
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone
from pytest import approx

from pumps.models import Assessment, Pump, Role, Upload
from pumps.services import jobs
from tests.examples import member
from tests.files.samples import GPM, messy_workbook, workbook
from tests.views.forms import shown, submit, words

SHEET = "Mark,Q,TDH (ft),Hours/day\nP-5,200,100,10\n"


def upload(client, content=SHEET, name="North.csv", **more):
    file = SimpleUploadedFile(name, content.encode() if isinstance(content, str) else content)
    return client.post(reverse("import"), {"file": file, **more})


def to_preview(client, content=SHEET, changes=None, **more):
    return submit(client, upload(client, content, **more).url, changes or {"unit_1": "gpm"}).url


def test_nothing_is_stored_before_the_preview_is_confirmed(signed_in, site):
    preview = to_preview(signed_in)
    assert "P-5 North Add" in words(signed_in.get(preview))
    assert not Pump.objects.exists()
    assert submit(signed_in, preview).url == site.get_absolute_url()
    duty = site.pumps.get().duty_points.get()
    assert (duty.flow_m3h, duty.hours) == approx((200 * GPM, 3650))
    assert not Upload.objects.exists()


def test_confirming_twice_imports_once(signed_in):
    preview = to_preview(signed_in)
    signed_in.post(preview)
    assert "imported already" in words(signed_in.post(preview, follow=True))


def test_a_unit_is_asked_for_and_then_remembered(signed_in):
    columns = upload(signed_in).url
    assert "Choose its unit." in words(submit(signed_in, columns))
    assert signed_in.post(columns.replace("columns", "preview")).url == columns
    submit(signed_in, columns, {"unit_1": "lps"})
    again = signed_in.get(upload(signed_in, SHEET.replace("P-5", "P-6")).url)
    assert shown(again)["unit_1"] == "lps"
    assert "as you chose them for the last file" in words(again)


def test_a_mapping_is_remembered_for_its_user_only(signed_in, site):
    to_preview(signed_in)
    signed_in.force_login(member(site, Role.AUDITOR))
    assert shown(signed_in.get(upload(signed_in).url))["unit_1"] == ""


def test_a_column_that_is_left_out_is_not_replaced_by_its_rival(signed_in):
    sheet = "Tag,Measured flow (gpm),Rated flow (gpm),Hours\nA,150,200,100\n"
    submit(signed_in, to_preview(signed_in, sheet, {"field_1": ""}))
    assert Pump.objects.get().duty_points.get().flow_m3h is None


def test_two_columns_cannot_both_be_the_tag(signed_in):
    answer = submit(signed_in, upload(signed_in).url, {"field_1": "tag"})
    assert "Another column is read as this too" in words(answer)


def test_another_field_brings_its_own_units(signed_in):
    row = signed_in.get(upload(signed_in).url, {"column": 2, "field_2": "static_head"}).text
    assert '<option value="ft" selected>' in row
    assert 'value="gpm"' not in row


def test_another_sheet_is_checked_afresh(signed_in):
    book = workbook({"A": [["Tag", "Hours"], ["A", 1]], "B": [["Name", "Tag"], ["Sump", "B"]]})
    columns = upload(signed_in, book).url
    assert submit(signed_in, columns, {"sheet": "B"}).url == columns
    submit(signed_in, submit(signed_in, columns).url)
    assert list(Pump.objects.values_list("tag", "name")) == [("B", "Sump")]


def test_a_sheet_with_no_table_is_no_dead_end(signed_in):
    columns = upload(signed_in, messy_workbook()).url
    submit(signed_in, columns, {"sheet": "Notes"})
    assert "no rows below the header" in words(signed_in.get(columns))
    submit(signed_in, columns)
    assert "Pump Capacity" in words(signed_in.get(columns))


def test_the_preview_shows_each_change(signed_in, pump):
    sheet = "tag,hours,tariff_per_kwh\nP-1,4000,0.2\n"
    page = words(signed_in.get(to_preview(signed_in, sheet)))
    assert "Hours a year: 2,000 h → 4,000 h" in page
    assert "0.12 → 0.2" in page
    assert "21,833" in page


def test_bad_rows_are_skipped_only_by_choice(signed_in):
    preview = to_preview(signed_in, SHEET + "=A1,-1,100,10\n")
    assert "Nothing is imported." in words(signed_in.post(preview, follow=True))
    assert not Pump.objects.exists()
    refused = signed_in.get(preview.replace("preview/", "refused.csv")).content
    done = signed_in.post(preview, {"skip": "on"}).url
    assert signed_in.get(done.replace("done/", "skipped.csv")).content == refused
    (row,) = csv.DictReader(refused.decode("utf-8-sig").splitlines())
    assert (row["site"], row["Mark"]) == ("North", "'=A1")
    assert Pump.objects.get().tag == "P-5"


def test_pasted_rows_with_curves(signed_in):
    curves = SimpleUploadedFile("c.csv", b"tag,flow_m3h,head_m\nA,0,40\nA,45,30\nA,60,22\n")
    pasted = "\tTag\tMeasured kW\tHours\r\n1\tA\t7,5\t1000\r\n"
    columns = signed_in.post(reverse("import"), {"pasted": pasted, "curves": curves}).url
    submit(signed_in, submit(signed_in, columns, {"site": "North"}).url)
    assert Assessment.objects.get().annual_kwh == approx(7500)
    assert len(Pump.objects.get().curve) == 3


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"", "empty"), (b"%PDF-1.7", "this is a PDF"), (messy_workbook()[:900], "cut off")],
    ids=["empty", "pdf", "truncated"],
)
def test_a_file_that_cannot_be_read_is_not_kept(signed_in, content, cause):
    assert cause in words(upload(signed_in, content))
    assert not Upload.objects.exists()


def test_a_files_text_stays_text(signed_in):
    columns = upload(signed_in, "Tag,<b>{{x}}\n<i>,<u>\n", name="<s>.csv").url
    pages = signed_in.get(columns).text + signed_in.get(submit(signed_in, columns).url).text
    assert "&lt;b&gt;{{x}}" in pages
    assert not any(tag in pages for tag in ("<b>", "<i>", "<u>", "<s>"))


@pytest.mark.parametrize("step", ["columns/", "preview/", "refused.csv"])
def test_an_upload_is_its_users_own(signed_in, site, step):
    url = to_preview(signed_in).replace("preview/", step)
    signed_in.force_login(member(site, Role.AUDITOR))
    assert signed_in.get(url).url == signed_in.post(url).url == reverse("import")


def test_unfinished_uploads_are_cleared_away(signed_in):
    upload(signed_in, name="old.csv")
    Upload.objects.update(created_at=timezone.now() - timedelta(days=2))
    upload(signed_in, name="new.csv")
    assert Upload.objects.get().name == "new.csv"


def test_the_previews_queries_do_not_grow(signed_in, pump, django_assert_num_queries):
    rows = "".join(f"P-{number},200,100,10\n" for number in range(10, 90))
    preview = to_preview(signed_in, SHEET.replace("P-5", "P-1") + rows)
    with django_assert_num_queries(19):
        signed_in.get(preview)


def test_a_large_import_is_a_job_with_the_confirmed_choices(signed_in, settings):
    settings.JOB_FROM_PUMPS = 1
    preview = to_preview(signed_in)
    job = submit(signed_in, preview).url
    assert not Pump.objects.exists()
    submit(signed_in, preview.replace("preview", "columns"), {"unit_1": "lps"})
    jobs.run_waiting()
    assert "1 pump added" in words(signed_in.get(job))
    assert Pump.objects.get().duty_points.get().flow_m3h == approx(200 * GPM)


def test_a_job_says_why_it_imported_nothing(signed_in, settings):
    settings.JOB_FROM_PUMPS = 1
    job = submit(signed_in, to_preview(signed_in, SHEET + "B,-1,100,10\n")).url
    jobs.run_waiting()
    assert "Nothing is imported. North.csv: row 3 (B)" in words(signed_in.get(job))
    assert not Pump.objects.exists()
