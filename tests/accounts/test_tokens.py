from collections import defaultdict
from datetime import timedelta

import pytest
from django.core.management import CommandError, call_command
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from pumps.models import ApiToken
from tests.accounts.steps import PASSWORD
from tests.common.api import Caller
from tests.common.cases.test_api import OPERATIONS
from tests.common.forms import shown, submit, words


def made_on_the_page(client, **choices):
    token = client.post(reverse("tokens"), {"name": "script", **choices}).context["new"]
    return Client(headers={"Authorization": f"Bearer {token}"})


def test_by_default_a_token_writes_and_never_expires(signed_in):
    script = made_on_the_page(signed_in)
    assert script.post("/api/v1/sites", {"name": "New"}, "application/json").status_code == 201
    assert ApiToken.objects.get().expires_at is None


def test_a_reload_makes_no_second_token(signed_in, monkeypatch):
    url, later = reverse("tokens"), timezone.now() + timedelta(minutes=1)
    sent = shown(signed_in.get(url)) | {"name": "script"}
    first, second = (signed_in.post(url, sent).context["new"] for _ in range(2))
    assert first == second != ""
    monkeypatch.setattr(timezone, "now", lambda: later)
    page = signed_in.post(url, sent, follow=True)
    assert "made already" in words(page) and first not in page.text
    assert ApiToken.objects.count() == 1
    assert submit(signed_in, url, {"name": "script"}).context["new"] not in ("", first)


@pytest.mark.parametrize("page", ["/account/password/", "/admin/password_change/", "by an admin"])
@pytest.mark.parametrize("is_unticked", [False, True])
def test_a_new_password_revokes_tokens_unless_unticked(
    client, admin_client, user, page, is_unticked
):
    script, new = Caller(user), "another-long-passphrase"
    typed = {"old_password": PASSWORD, "new_password1": new, "new_password2": new}
    client.force_login(user)
    if page == "by an admin":
        client, page = admin_client, f"/admin/auth/user/{user.pk}/password/"
        typed = {"password1": new, "password2": new}
    sent = shown(client.get(page)) | typed
    if is_unticked:
        del sent["revoke_tokens"]
    assert client.post(page, sent).status_code == 302
    assert script.call("get", "/sites").status_code == (200 if is_unticked else 401)


@pytest.mark.parametrize(("options", "status"), [([], 401), (["--keep-tokens"], 200)])
def test_changepassword_revokes_the_accounts_tokens(user, admin_user, monkeypatch, options, status):
    own, anothers = Caller(user), Caller(admin_user)
    monkeypatch.setattr("getpass.getpass", lambda prompt: "a new pass phrase")
    call_command("changepassword", user.username, *options)
    user.refresh_from_db()
    assert user.check_password("a new pass phrase")
    assert own.call("get", "/sites").status_code == status
    assert anothers.call("get", "/sites").status_code == 200


def test_a_password_that_is_refused_revokes_nothing(user, monkeypatch):
    script = Caller(user)
    monkeypatch.setattr("getpass.getpass", lambda prompt: "short")
    with pytest.raises(CommandError, match="Aborting"):
        call_command("changepassword", user.username)
    assert script.call("get", "/sites").status_code == 200


def test_a_token_expires(signed_in, monkeypatch):
    script, now = made_on_the_page(signed_in, days=7), timezone.now()
    for hours, status in ((7 * 24 - 1, 200), (7 * 24 + 1, 401)):
        monkeypatch.setattr(timezone, "now", lambda hours=hours: now + timedelta(hours=hours))
        assert script.get("/api/v1/sites").status_code == status
    assert "Expired" in words(signed_in.get(reverse("tokens")))


def test_a_read_only_token_reads_and_calculates_and_nothing_else(admin_client, pump):
    script = made_on_the_page(admin_client, read_only="on")
    assert script.get(f"/api/v1/pumps/{pump.pk}").status_code == 200
    duty = {"units": "si", "flow": 45, "head": 30}
    assert script.post("/api/v1/calc", duty, "application/json").status_code == 200
    for operation in OPERATIONS:
        method, path = operation.format_map(
            defaultdict(lambda: 1, site_id=pump.site_id, pump_id=pump.pk)
        ).split()
        if method != "get" and path != "/calc":
            refused = getattr(script, method)(f"/api/v1{path}", "{}", "application/json")
            assert refused.status_code == 403 and "read-only" in refused.text, operation


def test_use_is_noted_once_a_minute(manager):
    script, now = Caller(manager), timezone.now()
    assert ApiToken.objects.get().last_used_at is None
    for seconds_ago, is_noted in ((None, True), (30, False), (90, True)):
        ApiToken.objects.update(last_used_at=seconds_ago and now - timedelta(seconds=seconds_ago))
        script.call("get", "/sites")
        assert (ApiToken.objects.get().last_used_at >= now) is is_noted


@pytest.mark.parametrize("days", ["0", "-7", "soon"])
def test_an_expiry_that_is_not_offered_is_refused(signed_in, days):
    signed_in.post(reverse("tokens"), {"name": "script", "days": days})
    assert not ApiToken.objects.exists()


def test_an_admin_revokes_anyones_token(admin_client, manager):
    script = Caller(manager)
    chosen = {"action": "revoke", "_selected_action": ApiToken.objects.get().pk}
    admin_client.post("/admin/pumps/apitoken/", chosen)
    assert script.call("get", "/sites").status_code == 401
