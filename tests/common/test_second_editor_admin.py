"""The check for a second editor, on every admin page that can change a record."""

import pytest
from django.contrib import admin
from django.contrib.admin.utils import flatten_fieldsets
from django.contrib.auth.models import Group, Permission
from django.urls import reverse

from pumps.models import CostBookEntry
from pumps.web.common.forms import OptimisticLockForm
from tests.common.forms import shown, submit
from tests.common.pages import tells_of_a_conflict


def test_every_admin_form_and_inline_shows_the_check(rf, admin_user):
    request = rf.get("/admin/")
    request.user, request.session = admin_user, {}
    unguarded = []
    for model, page in admin.site._registry.items():
        record = model(pk=1)
        for part in (page, *page.get_inline_instances(request, record)):
            if not part.has_change_permission(request, record):
                continue
            names = set(flatten_fieldsets(part.get_fieldsets(request, record)))
            if names <= set(part.get_readonly_fields(request, record)):
                continue
            if not (issubclass(part.form, OptimisticLockForm) and "seen" in names):
                unguarded.append(type(part).__name__)
    assert unguarded == []


@pytest.mark.parametrize("record", ["price", "account", "group", "membership"])
def test_the_second_admin_is_told(admin_client, site, manager, record):
    rights = [str(pk) for pk in Permission.objects.values_list("pk", flat=True)[:2]]
    edited, field, first, second = {
        "price": (CostBookEntry.objects.first(), "installed_usd", "111", "222"),
        "account": (manager, "first_name", "First", "Second"),
        "group": (Group.objects.create(name="Staff"), "permissions", *rights),
        "membership": (site, "memberships-0-role", "viewer", "auditor"),
    }[record]
    meta = edited._meta
    url = reverse(f"admin:{meta.app_label}_{meta.model_name}_change", args=[edited.pk])
    opened = shown(admin_client.get(url))
    assert submit(admin_client, url, {field: first}).status_code == 302
    told = admin_client.post(url, opened | {field: second})
    assert tells_of_a_conflict(told)
    assert shown(admin_client.get(url))[field].startswith(first)
    assert admin_client.post(url, shown(told)).status_code == 302
    assert shown(admin_client.get(url))[field].startswith(second)


def test_the_second_editor_in_admin_is_told_and_keeps_what_they_typed(admin_client, pump):
    url = f"/admin/pumps/pump/{pump.pk}/change/"
    opened = shown(admin_client.get(url))
    admin_client.post(url, opened | {"duty_points-0-hours": "3000"})
    told = admin_client.post(url, opened | {"duty_points-0-hours": "4000", "name": "Typed"})
    assert tells_of_a_conflict(told)
    assert pump.duty_points.get().hours == 3000
    admin_client.post(url, shown(told))
    pump.refresh_from_db()
    assert (pump.name, pump.duty_points.get().hours) == ("Typed", 4000)
