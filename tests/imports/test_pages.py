import csv
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone
from pytest import approx

from pumps.models import Assessment, Pump, Role, Upload
from pumps.services.system import jobs
from tests.common.forms import shown, submit, words
from tests.common.pages import levels, main_of, refused
from tests.examples import member
from tests.files.samples import GPM, messy_workbook, workbook

SHEET = "Mark,Q,TDH (ft),Hours/day\nP-5,200,100,10\n"
METRIC = "Mark,Q,TDH (m),Hours\nP-5,10,30,100\n"


def upload(client, content=SHEET, name="North.csv", **more):
    file = SimpleUploadedFile(name, content.encode() if isinstance(content, str) else content)
    return client.post(reverse("import"), {"file": file, **more})


def to_preview(client, content=SHEET, **more):
    return upload(client, content, **more).url


def columns_of(preview):
    return preview.replace("preview", "columns")


def selects(page):
    """The controls in which questions are answered."""
    return [e for e in main_of(page).iter("select") if e.get("name").startswith("answer_")]


def answers(client, preview):
    """By the subjects of the page's questions: the name of each control, and its value."""
    page = client.get(preview)
    names = {each.get("aria-label"): each.get("name") for each in selects(page)}
    return {subject: (name, shown(page)[name]) for subject, name in names.items()}


def answer(client, preview, values, **more):
    names = answers(client, preview)
    return submit(client, preview, {names[key][0]: value for key, value in values.items()} | more)


def test_a_first_list_leads_to_the_overview(admin_client):
    assert submit(admin_client, to_preview(admin_client)).url == reverse("overview")


def test_nothing_is_stored_before_the_preview_is_confirmed(signed_in, site):
    preview = to_preview(signed_in)
    [listed] = signed_in.get(preview).context["pumps"]
    assert (listed.tag, listed.site, listed.rows, listed.action) == ("P-5", "North", "2", "added")
    assert not Pump.objects.exists()
    assert submit(signed_in, preview).url == site.get_absolute_url()
    duty = site.pumps.get().duty_points.get()
    assert (duty.flow_m3h, duty.hours) == approx((200 * GPM, 3650))
    assert not Upload.objects.exists()


def test_confirming_twice_imports_once(signed_in):
    preview = to_preview(signed_in)
    submit(signed_in, preview)
    again = signed_in.post(preview, follow=True)
    assert again.redirect_chain[-1][0] == reverse("import") and levels(again) == ["success", "info"]
    assert Pump.history.count() == 1


def test_the_preview_is_a_ranking(signed_in):
    sheet = "Tag,Measured kW,Hours\nSmall,1,1000\nUnknown,50,\nLarge,5,1000\n"
    page = signed_in.get(to_preview(signed_in, sheet))
    assert (page.context["usable"], page.context["ranking"].annual_kwh) == (3, 6000)
    assert [each.tag for each in page.context["pumps"]] == ["Large", "Small", "Unknown"]


def test_a_unit_that_the_sheet_does_not_tell_is_asked_for_and_then_remembered(signed_in):
    preview = to_preview(signed_in, METRIC)
    assert signed_in.get(preview).context["unanswered"] == 1
    assert submit(signed_in, preview).url == preview
    assert not Pump.objects.exists()
    answer(signed_in, preview, {"Q": "flow_lps"})
    assert Pump.objects.get().duty_points.get().flow_m3h == 36
    again = to_preview(signed_in, METRIC.replace("P-5", "P-6"))
    assert answers(signed_in, again)["Q"][1] == "flow_lps"
    assert "as for your last file" in words(signed_in.get(again))


def test_answers_are_remembered_for_their_user_only(signed_in, site):
    answer(signed_in, to_preview(signed_in, METRIC), {"Q": "flow_lps"})
    signed_in.force_login(member(site, Role.AUDITOR))
    assert answers(signed_in, to_preview(signed_in, METRIC))["Q"][1] == ""


def test_a_suggestion_that_was_never_shown_is_not_imported(signed_in):
    preview = to_preview(signed_in)
    assert signed_in.post(preview).url == preview
    assert not Pump.objects.exists()


def test_codes_rows_and_a_column_that_raises_its_own_question_are_on_one_page(signed_in):
    sheet = "Asset ID,Class,State,Power\n1,PUMP,I,11\n2,PUMP,I,22\n3,PUMP,AB,30\n4,FAN,ZZ,4\n"
    preview = to_preview(signed_in, sheet)
    names = [each.get("aria-label") for each in selects(signed_in.get(preview))]
    assert names == ["PUMP", "FAN", "Power", "I", "AB", "Power"]
    answer(signed_in, preview, {"Power": "motor_kw", "AB": "standby"}, hours="1000")
    assert list(Pump.objects.values_list("tag", "status", "guessed_hours")) == [
        ("1", "in_service", 1000),
        ("2", "in_service", 1000),
        ("3", "standby", None),
    ]


def test_an_update_stores_nothing_and_a_bad_default_is_marked(signed_in):
    preview = to_preview(signed_in, "Tag,Measured kW\nA,2\n")
    assert submit(signed_in, preview, {"hours": "1500", "update": ""}).url == preview
    assert signed_in.get(preview).context["ranking"].annual_kwh == 3000
    assert refused(submit(signed_in, preview, {"hours": "9000"})) == {"hours"}
    assert not Pump.objects.exists()


def test_undated_readings_are_offered_as_a_survey(signed_in, pump):
    preview = to_preview(signed_in, "Tag,Flow (gpm),Head (ft)\nP-1,180,100\n")
    answer(signed_in, preview, {"P-1": "file"}, update="")
    assert "200 gpm → 180 gpm" in words(signed_in.get(preview))
    submit(signed_in, preview, {"read_on": "2026-05-31"})
    pump.refresh_from_db()
    assert str(pump.surveyed_on) == "2026-05-31"
    assert pump.surveys.get().duty_points[0]["flow_m3h"] == approx(200 * GPM)


def test_columns_that_were_changed_are_remembered(signed_in):
    sheet = "Tag,Measured flow (gpm),Rated flow (gpm),Hours\nA,150,200,100\n"
    submit(signed_in, columns_of(to_preview(signed_in, sheet)), {"field_1": ""})
    preview = to_preview(signed_in, sheet)
    assert signed_in.get(preview).context["is_remembered"]
    submit(signed_in, preview)
    # The one that is left out is not replaced by its rival.
    assert Pump.objects.get().duty_points.get().flow_m3h is None


@pytest.mark.parametrize(
    ("change", "reason"),
    [({"field_1": "tag"}, "Another column is read as this too"), ({"field_2": "flow"}, "in ft")],
)
def test_a_column_cannot_be_what_another_is_or_what_its_unit_denies(signed_in, change, reason):
    assert reason in words(submit(signed_in, columns_of(to_preview(signed_in)), change))


def test_another_field_brings_its_own_units(signed_in):
    columns = columns_of(to_preview(signed_in))
    fragment = signed_in.get(columns, {"column": 2, "field_2": "static_head"})
    assert shown(fragment)["unit_2"] == "ft"
    assert "gpm" not in [each.get("value") for each in main_of(fragment).iter("option")]


def test_another_sheet_is_previewed_before_it_is_imported(signed_in):
    book = workbook({"A": [["Tag", "Hours"], ["A", 1]], "B": [["Name", "Tag"], ["Sump", "B"]]})
    preview = to_preview(signed_in, book)
    assert submit(signed_in, preview, {"sheet": "B"}).url == preview
    submit(signed_in, preview)
    assert list(Pump.objects.values_list("tag", "name")) == [("B", "Sump")]


def test_a_sheet_with_no_table_is_no_dead_end(signed_in):
    columns = columns_of(to_preview(signed_in, messy_workbook()))
    submit(signed_in, columns, {"sheet": "Notes"})
    assert "no rows below the header" in words(signed_in.get(columns))
    submit(signed_in, columns)
    assert "Pump Capacity" in words(signed_in.get(columns))


def test_the_preview_shows_each_change(signed_in, pump):
    sheet = "tag,hours,tariff_per_kwh\nP-1,4000,0.2\n"
    preview = to_preview(signed_in, sheet)
    answer(signed_in, preview, {"P-1": "file", "North": "file"}, update="")
    page = words(signed_in.get(preview))
    assert "2,000 h → 4,000 h" in page
    assert "0.12 → 0.2" in page
    assert "21,833" in page


def test_bad_rows_are_skipped_only_by_choice(signed_in):
    preview = to_preview(signed_in, SHEET + "=A1,-1,100,10\n")
    assert levels(signed_in.get(submit(signed_in, preview).url)) == ["error"]
    assert not Pump.objects.exists()
    bad_rows = signed_in.get(preview.replace("preview/", "refused.csv")).content
    done = submit(signed_in, preview, {"skip": "on"}).url
    assert signed_in.get(done.replace("done/", "skipped.csv")).content == bad_rows
    (bad,) = csv.DictReader(bad_rows.decode("utf-8-sig").splitlines())
    assert (bad["site"], bad["Mark"]) == ("North", "'=A1")
    assert Pump.objects.get().tag == "P-5"


def test_pasted_rows_with_curves(signed_in):
    curves = SimpleUploadedFile("c.csv", b"tag,flow_m3h,head_m\nA,0,40\nA,45,30\nA,60,22\n")
    pasted = "\tTag\tMeasured kW\tHours\r\n1\tA\t7,5\t1000\r\n"
    preview = signed_in.post(reverse("import"), {"pasted": pasted, "curves": curves}).url
    submit(signed_in, preview, {"site": "North"})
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
    preview = to_preview(signed_in, "Tag,<b>{{x}},Status\n<i>,<u>,<u>\n", name="<s>.csv")
    pages = signed_in.get(preview).text + signed_in.get(columns_of(preview)).text
    assert "&lt;b&gt;{{x}}" in pages
    assert not any(tag in pages for tag in ("<b>", "<i>", "<u>", "<s>"))


def test_unfinished_uploads_are_cleared_away(signed_in):
    upload(signed_in, name="old.csv")
    Upload.objects.update(created_at=timezone.now() - timedelta(days=2))
    upload(signed_in, name="new.csv")
    assert Upload.objects.get().name == "new.csv"


def test_a_paste_may_be_as_long_as_a_file(signed_in, monkeypatch):
    pasted = "Tag\tNotes\n" + "".join(f"P{number}\t{'x' * 27_000}\n" for number in range(100))
    preview = signed_in.post(reverse("import"), {"pasted": pasted}).url
    assert signed_in.get(preview).context["usable"] == 100
    monkeypatch.setattr("pumps.web.imports.forms.uploads.MOST_FILE_BYTES", 1000)
    assert refused(signed_in.post(reverse("import"), {"pasted": pasted[:2000]}))


def test_no_upload_is_cleared_away_while_its_job_waits(signed_in, settings, monkeypatch):
    settings.JOB_FROM_PUMPS = 1
    monkeypatch.setattr("pumps.services.imports.uploads.MOST_PER_USER", 2)
    for number in range(4):
        submit(signed_in, to_preview(signed_in, f"Tag\nP-{number}\n"))
    Upload.objects.update(created_at=timezone.now() - timedelta(days=2))
    upload(signed_in)
    jobs.run_waiting()
    assert Pump.objects.count() == 4


def test_the_previews_queries_do_not_grow(signed_in, pump, django_assert_num_queries):
    rows = "".join(f"P-{number},200,100,10\n" for number in range(10, 90))
    preview = to_preview(signed_in, SHEET.replace("P-5", "P-1") + rows)
    with django_assert_num_queries(35):
        signed_in.get(preview)


def test_a_large_import_is_a_job_with_the_confirmed_choices(signed_in, settings):
    settings.JOB_FROM_PUMPS = 1
    preview = to_preview(signed_in)
    job = submit(signed_in, preview).url
    assert not Pump.objects.exists()
    submit(signed_in, preview.replace("preview", "columns"), {"unit_1": "lps"})
    jobs.run_waiting()
    assert signed_in.get(job).context["job"].status == "done"
    assert Pump.objects.get().duty_points.get().flow_m3h == approx(200 * GPM)


@pytest.mark.parametrize(("group", "is_a_job"), [("", False), ("Main", True)])
def test_groups_make_a_job_of_fewer_pumps(signed_in, settings, group, is_a_job):
    settings.JOB_FROM_PUMPS = 12  # A tenth of 5³.
    rows = "".join(f"P-{number},{group},10\n" for number in range(5))
    submit(signed_in, to_preview(signed_in, "Tag,Group,Motor hp\n" + rows))
    assert jobs.run_waiting() == is_a_job and Pump.objects.count() == 5


def test_a_job_says_why_it_imported_nothing(signed_in, settings):
    settings.JOB_FROM_PUMPS = 1
    job = submit(signed_in, to_preview(signed_in, SHEET + "B,-1,100,10\n"), {"refused": ""}).url
    jobs.run_waiting()
    page = signed_in.get(job)
    assert page.context["job"].status == "failed" and "row 3 (B)" in words(page)
    assert not Pump.objects.exists()


def test_a_first_sheet_is_previewed_in_its_own_units(admin_client):
    preview = to_preview(admin_client, "Tag,Flow (m3/h),Head (m),Motor kW\nP-1,100,30,15\n")
    assert "Motor (kW)" in words(admin_client.get(preview))


@pytest.mark.parametrize(
    ("header", "suggested"),
    [("Well", "borehole"), ("Lift station", "submersible_sewage"), ("Location", "unknown")],
)
def test_the_other_headers_tell_what_kind_a_submersible_is(signed_in, header, suggested):
    preview = to_preview(signed_in, f"{header},Tag,Type,HP\nA,P-1,Submersible,5\n")
    assert answers(signed_in, preview)["Submersible"][1] == suggested


def test_what_pumps_serve_is_asked_once_for_each_file_and_then_no_hours_are(signed_in):
    sheet = "Tag,HP\nA,5\nB,10\n"
    preview = to_preview(signed_in, sheet, name="lift stations.csv")
    assert answers(signed_in, preview)["All the pumps"][1] == "lift_station"
    assert "hours" not in shown(signed_in.get(preview))
    submit(signed_in, preview)
    assert set(Pump.objects.values_list("application", flat=True)) == {"lift_station"}
    other = to_preview(signed_in, "Tag,HP\nC,5\n")
    assert answers(signed_in, other)["All the pumps"][1] == "unknown"
    assert "hours" in shown(signed_in.get(other))


def test_which_pump_is_the_standby_is_not_remembered_for_the_next_file(signed_in):
    sheet = 'Mark,HP\n"CHWP-1,2",5\n"HWP-1,2",5\n'
    answer(signed_in, to_preview(signed_in, sheet), {"HWP-1,2": "last"})
    assert [each.tag for each in Pump.objects.filter(role="standby")] == ["HWP-2"]
    other = to_preview(signed_in, sheet.replace(",5", ",20"), name="South.csv")
    assert answers(signed_in, other)["HWP-1,2"][1] == "all"


def test_a_conflict_is_the_first_question_and_its_answer_holds_only_for_what_was_shown(
    signed_in, pump
):
    preview = to_preview(signed_in, "Tag,Q,Head (ft),Hours\nP-1,,,4000\nP-2,100,90,10\n")
    page = signed_in.get(preview)
    assert selects(page)[0].get("aria-label") == "P-1"
    assert "As entered: 2,000 h" in words(page)
    values = shown(page) | {selects(page)[0].get("name"): "file"}
    pump.duty_points.update(hours=2500)
    assert signed_in.post(preview, values).url == preview
    assert pump.duty_points.get().hours == 2500
    answer(signed_in, preview, {"P-1": "file"})
    assert pump.duty_points.get().hours == 4000


def test_the_corrected_file_finds_its_site_and_names_the_pumps_that_it_lacks(signed_in):
    sheet = "Tag,HP,Notes\nA,10,Old\nB,20,\nC,30,\n"
    submit(signed_in, to_preview(signed_in, sheet, name="list.csv"), {"site": "Town"})
    preview = to_preview(signed_in, "Tag,HP,Notes\nA,10,\nB,20,\n", name="list 2.csv")
    page = signed_in.get(preview)
    assert "lacks 1 stored pump, which stays as it is: C." in words(page)
    assert "site" not in shown(page)
    submit(signed_in, preview, {"clear_blanks": "on"})
    assert set(Pump.objects.values_list("site__name", "notes")) == {("Town", "")}


def test_a_typed_price_has_a_currency_and_may_have_a_decimal_comma(signed_in):
    preview = to_preview(signed_in, "Tag,Measured kW,Hours\nA,10,4000\n", name="Werk.csv")
    assert refused(submit(signed_in, preview, {"tariff": "1,215"})) == {"tariff"}
    submit(signed_in, preview, {"tariff": "0,215", "currency": "EUR"})
    result = Assessment.objects.get()
    assert (result.site.currency, result.annual_cost) == ("EUR", approx(8600))


def test_a_metric_file_is_previewed_in_its_own_units_beside_a_us_site(signed_in):
    sheet = "Tag,Flow (m3/h),Head (m),Motor kW\nP-1,100,30,15\n"
    assert "Motor (kW)" in words(signed_in.get(to_preview(signed_in, sheet, name="Werk.csv")))


def test_a_guess_of_hours_is_only_for_the_pumps_of_unknown_service(signed_in):
    submit(signed_in, to_preview(signed_in, "Tag,HP\nHWP-1,5\nP-9,5\n"), {"hours": "1000"})
    assert dict(Pump.objects.values_list("tag", "guessed_hours")) == {"HWP-1": None, "P-9": 1000}


def test_a_second_import_lists_its_changes_first(signed_in):
    sheet = "Tag,Measured kW,Hours\nLarge,50,1000\nSmall,1,1000\n"
    submit(signed_in, to_preview(signed_in, sheet))
    page = signed_in.get(to_preview(signed_in, sheet.replace(",1,1000", ",1,2000")))
    assert [each.tag for each in page.context["pumps"]] == ["Small", "Large"]


def test_a_models_two_runs_are_asked_about_with_both_totals(admin_client):
    # Importing it skips this test where EPANET is not installed.
    from tests.files.peers.test_epanet import TOWN

    file = SimpleUploadedFile("town.inp", TOWN.format(demand=0, level=0.1).encode())
    page = admin_client.post(reverse("import"), {"file": file}, follow=True)
    assert "The repeated run: 0 kWh a year" in words(page)
    submit(admin_client, page.redirect_chain[-1][0])
    assert Pump.objects.get().duty_points.get().hours == 8760
