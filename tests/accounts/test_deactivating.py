"""Accounts in admin: deactivated and never deleted, and with their roles on their form."""

import pytest
from django.contrib.auth.models import User
from django.test import Client
from django.urls import reverse

from pumps.models import Role
from pumps.services.pump.editing import add_pump
from tests.common.api import Caller
from tests.common.forms import shown, submit, words
from tests.common.pages import levels
from tests.examples import WORKED_EXAMPLE, member

USERS = "/admin/auth/user/"


def act(client, action, *users):
    chosen = {"action": action, "_selected_action": [each.pk for each in users], "post": "yes"}
    return client.post(USERS, chosen, follow=True)


def untick_active(client, user):
    values = shown(client.get(f"{USERS}{user.pk}/change/"))
    del values["is_active"]
    return client.post(f"{USERS}{user.pk}/change/", values, follow=True)


def auditors(site):
    active = site.memberships.filter(role=Role.AUDITOR, user__is_active=True)
    return [each.user.username for each in active]


@pytest.mark.parametrize("way", ["page", "action"])
def test_no_way_of_deleting_erases_a_name_or_the_only_auditor(admin_client, site, way):
    auditor = member(site, Role.AUDITOR, "leaver")
    pump = add_pump(site, WORKED_EXAMPLE, user=auditor)
    if way == "page":
        admin_client.post(f"{USERS}{auditor.pk}/delete/", {"post": "yes"})
    else:
        act(admin_client, "delete_selected", auditor)
    assert "leaver" in words(admin_client.get(reverse("pump_history", args=[pump.pk])))
    assert auditors(site) == ["leaver"]


@pytest.mark.parametrize("way", ["form", "action"])
def test_deactivating_shuts_out_keeps_the_name_and_leaves_an_auditor(admin_client, site, way):
    auditor = member(site, Role.AUDITOR, "leaver")
    pump = add_pump(site, WORKED_EXAMPLE, user=auditor)
    browser, script = Client(), Caller(auditor)
    browser.force_login(auditor)
    if way == "form":
        told = untick_active(admin_client, auditor)
    else:
        told = act(admin_client, "deactivate", auditor)
    assert auditors(site) == ["admin"]
    assert "warning" in levels(told) and "North" in words(told)
    assert browser.get("/sites/").status_code == 302
    assert "leaver" in words(admin_client.get(reverse("pump_history", args=[pump.pk])))

    act(admin_client, "reactivate", auditor)
    assert sorted(auditors(site)) == ["admin", "leaver"]
    assert script.call("get", "/sites").status_code == 401


def test_a_site_with_another_auditor_is_not_taken_over(admin_client, site):
    member(site, Role.AUDITOR, "stays")
    act(admin_client, "deactivate", member(site, Role.AUDITOR, "leaver"))
    assert auditors(site) == ["stays"]


def test_deactivating_all_auditors_at_once_leaves_one(admin_client, site):
    act(admin_client, "deactivate", *(member(site, Role.AUDITOR, name) for name in "ab"))
    assert auditors(site) == ["admin"]


def test_an_admin_cannot_shut_themselves_out(admin_client, admin_user):
    assert "success" not in levels(act(admin_client, "deactivate", admin_user))
    submit(admin_client, f"{USERS}{admin_user.pk}/change/", {"first_name": "A"})
    admin = User.objects.get(first_name="A")
    assert admin.is_active and admin.is_staff and admin.is_superuser


def test_a_new_user_gets_a_role_on_the_same_form(admin_client, site):
    passwords = dict.fromkeys(("password1", "password2"), "a-long-passphrase")
    role = {"memberships-0-site": site.pk, "memberships-0-role": "manager"}
    submit(admin_client, f"{USERS}add/", {"username": "new", **passwords, **role})
    assert list(site.memberships.values_list("user__username", "role")) == [("new", "manager")]


@pytest.mark.parametrize("change", [{"memberships-0-role": "viewer"}, {"memberships-0-DELETE": 1}])
def test_the_user_form_keeps_the_only_auditor(admin_client, site, change):
    url = f"{USERS}{member(site, Role.AUDITOR, 'only').pk}/change/"
    assert "North" in str(submit(admin_client, url, change).context["errors"])
    member(site, Role.AUDITOR, "second")
    submit(admin_client, url, change)
    assert auditors(site) == ["second"]


@pytest.mark.parametrize("url", ["/", "/sites/"])
def test_a_user_with_no_role_is_told_whom_to_ask(client, admin_user, manager, url):
    client.force_login(User.objects.create_user("new"))
    assert "an admin: admin ( admin@example.com )" in words(client.get(url))
    for other in (admin_user, manager):
        client.force_login(other)
        assert "no role at any site" not in words(client.get(url))


def test_admin_names_no_library(admin_client):
    page = words(admin_client.get("/admin/")).lower()
    assert "lock-outs" in page
    assert not any(name in page for name in ("axes", "mfa", "social"))
