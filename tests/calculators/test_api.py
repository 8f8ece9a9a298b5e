import json

from django.core.management import call_command

from tests.common.api import faults


def test_the_calculator_answers_as_the_command(api, capsys):
    call_command(
        "calc", *["--units=us", "--flow=200", "--head=100", "--pump-efficiency=75", "--json"]
    )
    sent = {"units": "us", "flow": 200, "head": 100, "pump_efficiency": 75}
    assert api.call("post", "/calc", sent).json() == json.loads(capsys.readouterr().out)
    assert "flow" in faults(api.call("post", "/calc", {**sent, "flow": -1}))
