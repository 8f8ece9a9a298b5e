import json
from dataclasses import replace

import pytest

from pumps.engine.assess import assess
from pumps.engine.explain.documents import fleet_document
from pumps.engine.fleet import rank
from pumps.models import Pump
from pumps.services.pump.records import pump_record
from pumps.services.pump.storing import store_pumps
from tests.examples import WASTEFUL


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
