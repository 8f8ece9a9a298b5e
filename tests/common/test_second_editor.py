"""Of two people who edit one thing, the second is told, whichever form they use."""

import pkgutil
from importlib import import_module

import pytest
from django import forms
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

import pumps
from pumps.models import ReportDetails
from pumps.web.common.forms import OptimisticLockForm
from tests.common.forms import shown, submit, words
from tests.common.pages import refused, tells_of_a_conflict
from tests.reports.reading import picture

# A form that is not OptimisticLockForm must be named here, or extend one that is named here.
STORE_NOTHING = {
    "BudgetForm",
    "CalculatorForm",
    "CompareForm",
    "OptionsForm",
    "PeriodForm",
    "SiteChoiceForm",
    "TariffFileForm",
}
ONLY_ADD = {
    "AddMemberForm",
    "PlaceForm",
    "RestoreForm",
    "PhotosForm",
    "TokenForm",
    "WorkForm",
}
# Admin adds the lock to these, as it builds them.
LOCKED_BY_ADMIN = {"OwnAddressMixin"}
# An import shows what it would replace, a price is set only where there is none, and a project
# refuses a step that its status does not allow. A round warns before it replaces a reading, and a
# bulk edit sets only the values that are typed.
CHECKED_BY_THEIR_SERVICE = {
    "BulkEditForm",
    "ColumnsForm",
    "DialForm",
    "PriceForm",
    "FleetAnswersForm",
    "FleetUploadForm",
    "LogSaveForm",
    "LogUploadForm",
    "ProjectStepForm",
    "QuestionsForm",
    "ReadingsAnswersForm",
    "ReadingsUploadForm",
    "RoundForm",
    "StartProjectsForm",
}
# A link to set a password stops working once any password is set. The others only check.
SIGNING_IN = {
    "AskForLinkForm",
    "CodeForm",
    "ConfirmPasswordForm",
    "SetPasswordForm",
    "AdminPasswordForm",
}
EXEMPT = STORE_NOTHING | ONLY_ADD | CHECKED_BY_THEIR_SERVICE | SIGNING_IN | LOCKED_BY_ADMIN
CURVES = [f"0, {head}, 0\n200, 100, 75\n300, 70, 65" for head in (120, 130)]
# A route, its record, a field, and what the first and the second editor type into it.
PAGES = [
    ("site_edit", "site", "tariff_per_kwh", "0.31", "0.47"),
    ("report_details", "site", "client", "First client", "Second client"),
    ("pump_edit", "pump", "name", "First name", "Second name"),
    ("pump_curve", "pump", "curve", *CURVES),
    ("motor_edit", "motor", "efficiency_pct", "91.1", "93.3"),
    ("duty_edit", "duty", "hours", "3111", "4222"),
    ("admin:pumps_site_change", "site", "tariff_per_kwh", "0.31", "0.47"),
    ("admin:pumps_pump_change", "pump", "duty_points-0-hours", "3111", "4222"),
    ("admin:pumps_motor_change", "motor", "efficiency_pct", "91.1", "93.3"),
    ("admin:pumps_dutypoint_change", "duty", "hours", "3111", "4222"),
]


def all_forms():
    for module in pkgutil.walk_packages(pumps.__path__, "pumps."):
        for thing in vars(import_module(module.name)).values():
            is_form = isinstance(thing, type) and issubclass(thing, forms.Form | forms.ModelForm)
            if is_form and thing.__module__ == module.name:
                yield thing


def test_every_form_checks_for_a_second_editor_or_overwrites_nothing():
    found = list(all_forms())
    unguarded = [
        form.__name__
        for form in found
        if not issubclass(form, OptimisticLockForm)
        and not EXEMPT & {base.__name__ for base in form.__mro__}
    ]
    assert unguarded == []
    assert EXEMPT - {form.__name__ for form in found} == set()


@pytest.fixture
def records(pump):
    parts = {"motor": pump.motors.get(), "duty": pump.duty_points.get()}
    return {"site": pump.site, "pump": pump, **parts}


@pytest.mark.parametrize(("route", "record", "field", "first", "second"), PAGES)
def test_the_second_editor_is_told_and_may_then_save(
    admin_client, records, route, record, field, first, second
):
    url = reverse(route, args=[records[record].pk])
    opened = shown(admin_client.get(url))
    assert submit(admin_client, url, {field: first}).status_code == 302
    firsts = shown(admin_client.get(url))[field]

    told = admin_client.post(url, opened | {field: second})
    assert tells_of_a_conflict(told)
    assert shown(told)[field].splitlines() == second.splitlines()
    assert shown(admin_client.get(url))[field] == firsts

    assert admin_client.post(url, shown(told)).status_code == 302
    assert shown(admin_client.get(url))[field] not in (firsts, opened[field])


def test_a_curve_from_a_file_does_not_overwrite_either(signed_in, pump):
    url = reverse("pump_curve", args=[pump.pk])
    opened = shown(signed_in.get(url))
    submit(signed_in, url, {"curve": CURVES[0]})
    file = SimpleUploadedFile("curve.csv", CURVES[1].encode())
    told = signed_in.post(url, opened | {"file": file})
    assert "0, 120, 0 / 200, 100, 75" in words(told) and "file" in refused(told)


def test_a_new_logo_counts_as_a_change(admin_client, site):
    url = reverse("report_details", args=[site.pk])
    opened = shown(admin_client.get(url))
    submit(admin_client, url, {"new_logo": SimpleUploadedFile("first.png", picture())})
    firsts = ReportDetails.objects.get().logo
    second = SimpleUploadedFile("second.png", picture(color="red"))
    assert tells_of_a_conflict(admin_client.post(url, opened | {"new_logo": second}))
    assert ReportDetails.objects.get().logo == firsts


def test_the_same_details_sent_twice_are_no_conflict_and_one_change(admin_client, site):
    url = reverse("report_details", args=[site.pk])
    typed = shown(admin_client.get(url)) | {"scope": "Two\r\nlines", "survey_end": "2025-03-01"}
    assert [admin_client.post(url, typed).status_code for _ in range(2)] == [302, 302]
    assert ReportDetails.history.count() == 1
