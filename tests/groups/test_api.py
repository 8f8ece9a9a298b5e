import pytest
from pydantic import TypeAdapter

from pumps.engine.inputs.records import DutyRecord
from pumps.services.pump.storing import store_pumps
from pumps.web.common.api import outputs
from tests.common.api import Caller, faults
from tests.engine.groups.stations import member
from tests.groups.stored import PAIR_KWH, add_pair, kwh

MAIN = {"static_head_m": 10, "system_flow_m3h": 200, "system_head_m": 30}


@pytest.fixture
def call(manager):
    return Caller(manager).call


def test_a_group_from_start_to_end(call, site):
    duty = DutyRecord("both", 2000, speed_pct=100)
    ids = store_pumps(pumps=[(site, member(tag, duty)) for tag in "AB"]).added
    path = f"/sites/{site.pk}/groups"
    body = {"name": "High/low", **MAIN, "pumps": [{"id": pk, "role": "duty"} for pk in ids]}
    added = call("post", path, body).json()
    assert call("get", path).json()["groups"] == [added]
    result = call("get", f"/sites/{site.pk}/group-assessments/High/low").json()
    TypeAdapter(outputs.GroupAssessment).validate_python(result)
    assert result["annual_kwh"] == pytest.approx(2 * PAIR_KWH, rel=0.005)
    assert result["operator_table"][-1]["to_m3h"] == pytest.approx(200, rel=0.005)
    assert call("get", "/ranking").json()["groups"][0]["name"] == "High/low"

    change = {"name": "Main", "duty_points": [{"hours": 1000, "flow_m3h": 200}]}
    assert call("patch", f"{path}/High/low", change, version="stale").status_code == 412
    changed = call("patch", f"{path}/High/low", change, version=added["version"]).json()
    assert (changed["static_head_m"], len(changed["pumps"])) == (10, 2)
    assert kwh(site)["A"] == pytest.approx(PAIR_KWH / 2, rel=0.005)
    assert call("delete", f"{path}/Main").status_code == 204
    assert call("get", path).json()["count"] == 0


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({"static_head_m": 99}, "static_head_m"),
        ({"name": ""}, "name"),
        ({"duty_points": [{"hours": 10}]}, "duty_points.0.flow_m3h"),
        ({"pumps": [{"id": 999_999}]}, "pumps"),
    ],
)
def test_a_refusal_names_the_key(call, site, body, field):
    add_pair(site)
    assert list(faults(call("patch", f"/sites/{site.pk}/groups/Main", body))) == [field]
    assert kwh(site)["A"] == pytest.approx(PAIR_KWH, rel=0.005)
