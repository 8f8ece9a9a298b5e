from pumps.services.system import jobs
from tests.common.api import upload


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
