"""Who creates sites, the idle timeout and the trail."""

from datetime import timedelta

import pytest
from django.contrib.auth.models import Permission, User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone

from pumps.models import AccessPolicy, Job, SignInEvent, Site
from pumps.services.accounts.sign_in_trail import forget_old_events
from pumps.services.system import jobs
from pumps.web.accounts import urls
from tests.accounts.steps import is_signed_in, set_policy, sign_in, trail
from tests.common.api import Caller
from tests.common.forms import shown, submit, words
from tests.common.pages import tells_of_a_conflict

POLICY = "/admin/pumps/accesspolicy/"


def sheet(site="New"):
    return SimpleUploadedFile("fleet.csv", f"site,tag,motor_hp,hours\n{site},P,10,99\n".encode())


def by_first_pump(client, user, site):
    user.memberships.all().delete()
    return submit(client, reverse("pump_add"), {"site": "New", "tag": "P"})


def by_import_page(client, user, site):
    page = client.post(reverse("import"), {"file": sheet()}, follow=True)
    for _ in range(2):
        if page.status_code == 200 and not Site.objects.filter(name="New").exists():
            page = client.post(page.request["PATH_INFO"], shown(page), follow=True)
    return page


def by_copy_page(client, user, site):
    url = reverse("site_copy", args=[site.pk])
    values = shown(client.get(reverse("site_edit", args=[site.pk]))) | {"name": "New", "seen": ""}
    return client.post(url, values)


def by_form(client, user, site):
    values = shown(client.get(reverse("site_edit", args=[site.pk]))) | {"name": "New", "seen": ""}
    return client.post(reverse("site_add"), values)


WAYS = {
    "form": by_form,
    "copy": by_copy_page,
    "first pump": by_first_pump,
    "import": by_import_page,
    "demo": lambda client, *_: client.post(reverse("demo")),
    "API": lambda _, user, site: Caller(user).call("post", "/sites", {"name": "New"}),
    "API copy": lambda _, user, site: Caller(user).call("post", f"/sites/{site.pk}/copy", "{}"),
    "API import": lambda _, user, site: Caller(user).post("/api/v1/imports", {"file": sheet()}),
}


@pytest.mark.parametrize("way", WAYS)
def test_only_the_permitted_create_sites(signed_in, manager, site, way):
    set_policy(site_creators="permitted")
    assert "may not create sites" in WAYS[way](signed_in, manager, site).text
    assert Site.objects.count() == 1
    manager.user_permissions.add(Permission.objects.get(codename="add_site"))
    WAYS[way](signed_in, manager, site)
    assert Site.objects.count() > 1


def test_a_copy_that_is_waiting_is_held_to_the_limit(signed_in, manager, pump, settings):
    settings.JOB_FROM_PUMPS = 1
    by_copy_page(signed_in, manager, pump.site)
    set_policy(site_creators="permitted")
    jobs.run_waiting()
    assert "may not create sites" in Job.objects.get().message
    assert Site.objects.count() == 1


def test_the_limit_leaves_a_managers_own_site_open(manager, site):
    set_policy(site_creators="permitted")
    assert Caller(manager).post("/api/v1/imports", {"file": sheet("North")}).json()["added"] == 1


def test_pages_offer_nothing_that_would_be_refused(client, db):
    set_policy(site_creators="permitted")
    client.force_login(User.objects.create_user("new"))
    pages = words(client.get("/")) + words(client.get("/sites/"))
    assert not any(offer in pages for offer in ("Add a site", "Add a pump", "Load the demo"))


def test_an_admin_sets_the_policy(admin_client):
    assert (
        "idle_minutes"
        in submit(admin_client, POLICY, {"idle_minutes": 1}).context["adminform"].errors
    )
    opened = shown(admin_client.get(POLICY))
    submit(admin_client, POLICY, {"idle_minutes": 30})
    assert tells_of_a_conflict(admin_client.post(POLICY, opened | {"trail_days": 9}))
    submit(admin_client, POLICY, {"trail_days": 90})
    assert list(AccessPolicy.objects.values_list("idle_minutes", "trail_days")) == [(30, 90)]


def test_by_default_nothing_is_on(client, user, wait):
    assert not any(each in words(client.get("/login/")) for each in ("Forgot", "Sign in with"))
    sign_in(client, user)
    wait(24 * 60)
    assert is_signed_in(client) and trail() == []
    arguments = {"account_reset_password_from_key": ["1", "a"], "openid_connect_callback": ["sso"]}
    for each in urls.off_by_default:
        assert client.get(reverse(each.name, args=arguments.get(each.name))).status_code == 404


def test_an_idle_browser_is_signed_out_and_a_busy_one_is_not(client, user, wait):
    set_policy(idle_minutes=10, trail_days=30)
    sign_in(client, user)
    for _ in range(3):
        wait(9)
        assert is_signed_in(client)
    wait(11)
    page = client.get("/sites/", follow=True)
    assert page.redirect_chain == [("/login/?next=/sites/", 302)]
    assert "signed out after 10 idle minutes" in words(page)
    assert trail()[-1] == ("timed_out", user.username, "")


def test_an_idle_page_that_updates_itself_is_reloaded(client, user, wait):
    set_policy(idle_minutes=10)
    sign_in(client, user)
    wait(11)
    assert client.get("/sites/", headers={"HX-Request": "true"})["HX-Refresh"] == "true"


def test_a_new_timeout_counts_from_when_it_was_set(client, user, wait):
    wait(-60)
    sign_in(client, user)
    wait(60)
    set_policy(idle_minutes=10)
    assert is_signed_in(client)
    wait(11)
    assert not is_signed_in(client)


def test_the_trail(client, admin_client, user):
    set_policy(trail_days=30)
    name = user.username
    sign_in(client, user, REMOTE_ADDR="127.0.0.9")
    client.post(reverse("logout"))
    sign_in(client, User(username="typed-my-password"))
    for _ in range(5):
        sign_in(client, user, "wrong")
    assert trail() == [
        ("signed_in", name, "Password"),
        ("signed_out", name, ""),
        ("wrong_password", "", "No such account"),
        *[("wrong_password", name, "")] * 4,
        ("locked_out", name, ""),
    ]
    assert f"{name} Signed in 127.0.0.9" in words(admin_client.get("/admin/pumps/signinevent/"))


def test_old_events_go_only_while_the_trail_is_on(db):
    for days in (29, 31):
        SignInEvent.objects.create(at=timezone.now() - timedelta(days), detail=days)
    forget_old_events()
    assert len(trail()) == 2
    set_policy(trail_days=30)
    forget_old_events()
    assert SignInEvent.objects.get().detail == "29"
