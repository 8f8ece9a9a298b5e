import pytest

from pumps.models import Pump, Role
from pumps.services.system import jobs
from tests.common.api import Caller, faults, upload
from tests.examples import member

SHEET = "Tag,Zone,State,Flow,TDH (ft)\nA,N,I,200,90\nB,N,I,200,90\nC,N,AB,9,9\nD,S,I,9,9\n"


@pytest.fixture
def api(site):
    return Caller(member(site, Role.MANAGER))


def test_a_refusal_has_codes_and_questions_whose_answers_are_the_next_request(api):
    refused = upload(api, SHEET, where="Zone=N")
    assert refused.status_code == 422
    (error,) = refused.json()["errors"]
    assert (error["code"], error["parts"]["column"]) == ("no_unit", "Flow")
    fields = {"where": ["Zone=N"]}
    for question in refused.json()["questions"]:
        for answer in question["answers"]:
            for option in answer["options"] if answer["suggested"] else ():
                fields.setdefault(option["name"], []).append(option["value"])
    assert upload(api, SHEET, application="well", **fields).json()["questions"] == []
    statuses = dict(Pump.objects.values_list("tag", "status"))
    assert statuses == {"A": "in_service", "B": "in_service", "C": "retired"}


def test_a_misshapen_option_names_its_field(api):
    assert faults(upload(api, SHEET, value="State", where="Zone")).keys() == {"value", "where"}


def test_more_imports_than_a_user_may_keep_are_all_stored(api, settings, monkeypatch):
    settings.JOB_FROM_PUMPS = 0
    monkeypatch.setattr("pumps.services.imports.uploads.MOST_PER_USER", 2)
    for number in range(4):
        assert upload(api, f"tag\nP-{number}\n").status_code == 202
    jobs.run_waiting()
    assert Pump.objects.count() == 4


def test_an_import_is_all_or_nothing_and_needs_a_manager(api, site):
    assert "row 3" in faults(upload(api, "tag,hours\nA,1\nB,-1\n", site="North"))["file"]
    viewer = Caller(member(site, Role.VIEWER))
    assert "managers" in faults(upload(viewer, "tag,hours\nA,1\n", site="North"))["file"]
    assert upload(api, "tag,hours\nA,1\n", site="North", dry_run=True).json()["added"] == 1
    assert not Pump.objects.exists()
    upload(api, "tag,X\nA,7\n", site="North", map="X=hours")
    assert site.pumps.get().duty_points.get().hours == 7
