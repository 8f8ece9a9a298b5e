import json
from dataclasses import replace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.urls import reverse

from pumps.engine.assess import assess
from pumps.engine.explain.documents import fleet_document
from pumps.engine.fleet import rank
from pumps.models import ApiToken, Pump, Role
from pumps.services.pump.records import pump_record
from pumps.services.pump.storing import store_pumps
from pumps.services.system import jobs
from pumps.web.common.api import outputs
from tests.common.api import Caller, faults
from tests.common.forms import latest_history
from tests.examples import WASTEFUL, member


@pytest.fixture
def api(manager):
    return Caller(manager)


def upload(api, text, **options):
    file = SimpleUploadedFile("fleet.csv", text.encode())
    return api.post("/api/v1/imports", {"file": file, **options})


def test_a_change_is_assessed_and_in_the_history(api, signed_in, pump):
    changes = {"tag": "P-9", "motor": {"efficiency_pct": 46}}
    stored = api.call("patch", f"/pumps/{pump.pk}", changes).json()
    assert stored.keys() == outputs.PumpOut.model_fields.keys()
    assert stored["motor"]["rpm"] == 1770
    assert api.call("get", "/ranking").json()["totals"]["annual_kwh"] > 20_000
    page = latest_history(signed_in, signed_in.get(pump.get_absolute_url()))
    assert "Through the API Tag: P-1 → P-9" in page
    assert "92% → 46%" in page


def test_the_second_editor_is_told(api, pump):
    for path in (f"/pumps/{pump.pk}", f"/sites/{pump.site_id}"):
        seen = api.call("get", path)["ETag"]
        assert api.call("patch", path, {"name": "No version"}, "").status_code == 428
        assert api.call("patch", path, {"name": "First"}, seen).status_code == 200
        assert api.call("patch", path, {"name": "Second"}, seen).status_code == 412
        assert api.call("delete", path, None, seen).status_code in (403, 412)
        assert api.call("get", path).json()["name"] == "First"


@pytest.mark.parametrize(
    ("sent", "field"),
    [
        ({"duty_points": [{}, {"hours": -1}]}, "duty_points.1.hours"),
        ({"duty_points": [{"hours": 5000}] * 2}, "duty_points.hours"),
        ({"motor": {"rpm": "fast"}}, "motor.rpm"),
        ({"flow": 1}, "flow"),
        ({"tag": " "}, "tag"),
        ({"notes": "\x00"}, "notes"),
    ],
)
def test_a_refusal_names_the_key_and_stores_nothing(api, pump, sent, field):
    before = pump_record(pump)
    assert field in faults(api.call("patch", f"/pumps/{pump.pk}", {"name": "New", **sent}))
    assert pump_record(pump) == before


def test_the_ranking_has_the_commands_keys_and_figures(api, site, pump):
    store_pumps(pumps=[(site, WASTEFUL), (site, replace(WASTEFUL, tag="Old", status="retired"))])
    printed = fleet_document(rank([assess(pump_record(each)) for each in Pump.objects.all()]))
    pages = [api.call("get", "/ranking", {"page": n, "page_size": 2}).json() for n in (1, 2)]
    schemas = api.call("get", "/openapi.json").json()["components"]["schemas"]
    served = [each for page in pages for each in page["pumps"]]
    assert served[0].keys() == schemas["Assessment"]["properties"].keys()
    assert served[0]["measures"][0].keys() == schemas["Measure"]["properties"].keys()
    for each in served:
        del each["id"], each["site_id"]
    assert served == json.loads(json.dumps(printed["pumps"]))
    assert pages[1]["totals"]["annual_kwh"] == pytest.approx(printed["totals"]["annual_kwh"])


def test_the_calculator_answers_as_the_command(api, capsys):
    call_command(
        "calc", *["--units=us", "--flow=200", "--head=100", "--pump-efficiency=75", "--json"]
    )
    sent = {"units": "us", "flow": 200, "head": 100, "pump_efficiency": 75}
    assert api.call("post", "/calc", sent).json() == json.loads(capsys.readouterr().out)
    assert "flow" in faults(api.call("post", "/calc", {**sent, "flow": -1}))


@pytest.mark.parametrize("count", [2, 40])
@pytest.mark.parametrize(("path", "queries"), [("/pumps", 8), ("/ranking", 9)])
def test_queries_do_not_grow(api, site, count, path, queries, django_assert_num_queries):
    store_pumps(pumps=[(site, replace(WASTEFUL, tag=f"P{n}")) for n in range(count)])
    api.call("get", "/sites")  # A token's use is noted once a minute.
    with django_assert_num_queries(queries):
        assert len(api.call("get", path).json()["pumps"]) == count


def test_an_import_is_all_or_nothing_and_needs_a_manager(api, site):
    assert "row 3" in faults(upload(api, "tag,hours\nA,1\nB,-1\n", site="North"))["file"]
    viewer = Caller(member(site, Role.VIEWER))
    assert "managers" in faults(upload(viewer, "tag,hours\nA,1\n", site="North"))["file"]
    assert upload(api, "tag,hours\nA,1\n", site="North", dry_run=True).json()["added"] == 1
    assert not Pump.objects.exists()
    upload(api, "tag,X\nA,7\n", site="North", map="X=hours")
    assert site.pumps.get().duty_points.get().hours == 7


def test_long_work_is_a_job(api, pump, settings):
    settings.JOB_FROM_PUMPS = 1
    started = [
        upload(api, "tag,hours\n" + "".join(f"N{n},100\n" for n in range(9)), site="North"),
        api.call("get", f"/sites/{pump.site_id}/pdf", {"content": "summary"}),
        api.call("patch", f"/sites/{pump.site_id}", {"tariff_per_kwh": 0.3}),
    ]
    assert jobs.run_waiting() == 3
    imported, drawn, saved = (api.get(each["Location"]).json() for each in started)
    assert imported["result"]["added"] == 9
    assert api.get(drawn["file_url"]).getvalue().startswith(b"%PDF")
    assert saved["status"] == "done"


def test_a_token_is_shown_once_and_works_until_its_owner_revokes_it(signed_in, manager, site):
    token = signed_in.post(reverse("tokens"), {"name": "Nightly"}).context["new"]
    assert token not in str(ApiToken.objects.values().get()) + signed_in.get(reverse("tokens")).text
    revoke = reverse("token_revoke", args=[ApiToken.objects.get().pk])
    for user, status in ((member(site, Role.AUDITOR), 200), (manager, 401)):
        signed_in.force_login(user)
        signed_in.post(revoke)
        response = signed_in.get("/api/v1/sites", headers={"Authorization": f"Bearer {token}"})
        assert response.status_code == status


def test_a_disabled_account_has_no_tokens(api, manager):
    manager.is_active = False
    manager.save()
    assert api.call("get", "/sites").status_code == 401


def test_a_taken_site_name_is_refused(api, site):
    assert "already exists" in faults(api.call("post", "/sites", {"name": site.name}))["name"]
