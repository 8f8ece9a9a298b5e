"""Every admin URL, for staff who have every permission and no role at the site."""

import re
from datetime import date

import pytest
from django.apps import apps
from django.contrib import admin
from django.contrib.auth.models import Permission
from django.contrib.contenttypes.models import ContentType

from pumps.models import Job, Role
from pumps.services.pump.surveys import record_survey
from tests.common.forms import shown, words
from tests.common.test_access import SECRET, body, world  # noqa: F401
from tests.examples import member

# They hold nothing of any one site. Any other model needs a record in `theirs`.
SHARED = {
    "costbookentry",
    "accessattempt",
    "accesspolicy",
    "apitoken",
    "signinevent",
    "group",
}


@pytest.fixture
def staff(client, site):
    user = member(site, Role.AUDITOR)
    user.is_staff = True
    user.save()
    user.user_permissions.set(Permission.objects.all())
    client.force_login(user)
    return client


@pytest.fixture
def theirs(world):  # noqa: F811
    survey = record_survey(world["pump"], present_on=date(2024, 1, 1), new_on=date(2025, 1, 1))
    records = [
        world[name] for name in ("site", "pump", "duty", "motor", "project", "plan", "audit")
    ]
    records += [world["meter"], world["reading"], world["tariff"]]
    return {each._meta.model_name: each for each in (*records, survey, world["membership"].user)}


def stored():
    models = [each for each in apps.get_app_config("pumps").get_models() if each is not Job]
    return [list(model.objects.order_by("pk").values()) for model in models]


def routes(patterns, prefix="/admin/"):
    for each in patterns:
        if hasattr(each, "url_patterns"):
            yield from routes(each.url_patterns, prefix + str(each.pattern))
        elif "(?P<" not in str(each.pattern):
            yield prefix + str(each.pattern)


def test_no_admin_url_shows_or_changes_another_site(staff, pump, theirs):
    admin.autodiscover()
    assert {model._meta.model_name for model in admin.site._registry} == SHARED | theirs.keys()
    before, site_id = stored(), theirs["site"].pk
    for route in routes(admin.site.get_urls()):
        # The cost book is for all sites, and whoever has its permission may change it.
        if route == "/admin/logout/" or "/costbookentry/" in route:
            continue
        record = next((v for k, v in theirs.items() if f"/{k}/" in route), theirs["pump"])
        kind = ContentType.objects.get_for_model(record).pk
        url = re.sub("<[^>]*>", str(record.pk), re.sub("<[^>]*content_type_id>", str(kind), route))
        actions = ("delete_selected", "retire", "pdf", "copy") if route.count("/") == 4 else ("",)
        chosen = {"_selected_action": record.pk, "post": "yes", "site": site_id, "tag": "New"}
        responses = [staff.get(url + query) for query in ("", f"?site__id__exact={site_id}")]
        responses += [staff.post(url, {**chosen, "action": action}) for action in actions]
        assert not any(SECRET in body(each) for each in responses), url
    assert stored() == before
    for model, field in (("pump", "site"), ("motor", "pump"), ("membership", "user")):
        query = {"app_label": "pumps", "model_name": model, "field_name": field}
        found = staff.get("/admin/autocomplete/", query).text
        assert SECRET not in found and "colleague" not in found


def test_staff_cannot_take_over_an_account(staff, manager):
    for page in ("change", "password", "delete"):
        assert staff.get(f"/admin/auth/user/{manager.pk}/{page}/").status_code == 403


def test_the_second_editor_in_admin_is_told_and_keeps_what_they_typed(admin_client, pump):
    url = f"/admin/pumps/pump/{pump.pk}/change/"
    opened = shown(admin_client.get(url))
    admin_client.post(url, opened | {"duty_points-0-hours": "3000"})
    told = admin_client.post(url, opened | {"duty_points-0-hours": "4000", "name": "Typed"})
    assert "Someone else changed this" in words(told)
    assert pump.duty_points.get().hours == 3000
    admin_client.post(url, shown(told))
    pump.refresh_from_db()
    assert (pump.name, pump.duty_points.get().hours) == ("Typed", 4000)
