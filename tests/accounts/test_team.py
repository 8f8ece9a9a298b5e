"""Members, passwords, the lock-out and the Content-Security-Policy."""

import pytest
from django.contrib.auth.models import User
from django.urls import reverse

from pumps.models import Role
from tests.common.pages import levels, refused
from tests.examples import member

PASSWORD = "a-long-passphrase"


def add(client, site, username, password=""):
    values = {"username": username, "role": "viewer", "password": password}
    return client.post(reverse("site_members", args=[site.pk]), values, follow=True)


def test_an_admin_adds_a_new_account_but_changes_no_existing_one(admin_client, site):
    assert refused(add(admin_client, site, "reader", "abc")) == {"password"}
    add(admin_client, site, "reader", PASSWORD)
    assert site.memberships.get().user.check_password(PASSWORD)
    other = User.objects.create_user("other")
    assert refused(add(admin_client, site, "Other", PASSWORD))
    other.refresh_from_db()
    assert not other.has_usable_password()


def test_an_auditor_adds_only_existing_accounts(client, site):
    client.force_login(member(site, Role.AUDITOR))
    assert refused(add(client, site, "reader", PASSWORD)) and not site.memberships.filter(
        role="viewer"
    )
    User.objects.create_user("reader")
    add(client, site, "reader")
    assert site.memberships.get(user__username="reader").role == Role.VIEWER


@pytest.mark.parametrize("change", [{"role": "viewer"}, {"remove": ""}])
def test_the_last_auditor_stays(client, site, change):
    client.force_login(auditor := member(site, Role.AUDITOR))
    url = reverse("member_change", args=[auditor.memberships.get().pk])
    assert levels(client.post(url, change, follow=True)) == ["error"]
    assert auditor.memberships.get().role == Role.AUDITOR
    member(site, Role.AUDITOR, "second")
    client.post(url, change)
    assert not auditor.memberships.filter(role=Role.AUDITOR).exists()


def test_the_second_auditor_to_change_a_role_is_told(admin_client, manager):
    url = reverse("member_change", args=[manager.memberships.get().pk])
    admin_client.post(url, {"seen": "manager", "role": "viewer"})
    told = admin_client.post(url, {"seen": "manager", "role": "auditor"}, follow=True)
    assert levels(told)[-1] != "success"
    assert manager.memberships.get().role == Role.VIEWER


def test_a_new_password_needs_the_old_one(admin_client, admin_user):
    new = {"new_password1": PASSWORD, "new_password2": PASSWORD}
    for old, is_changed in (("wrong", False), ("password", True)):
        admin_client.post(reverse("password"), {"old_password": old, **new})
        admin_user.refresh_from_db()
        assert admin_user.check_password(PASSWORD) is is_changed


@pytest.mark.parametrize("url", ["/login/", "/admin/login/"])
def test_five_wrong_passwords_lock_the_name_out_at_that_address(client, admin_user, url):
    for _ in range(5):
        client.post(url, {"username": "admin", "password": "wrong"})
    right = {"username": "admin", "password": "password"}
    assert client.post(url, right).status_code == 429
    assert client.post(url, right, REMOTE_ADDR="127.0.0.2").status_code == 302


@pytest.mark.parametrize("url", ["/", "/admin/", "/api/v1/docs", "/missing/"])
def test_the_policy_allows_nothing_inline(admin_client, url):
    policy = admin_client.get(url)["Content-Security-Policy"]
    assert policy.startswith("default-src 'self';") and "unsafe" not in policy
