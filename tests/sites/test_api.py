from tests.common.api import faults


def test_a_taken_site_name_is_refused(api, site):
    assert "already exists" in faults(api.call("post", "/sites", {"name": site.name}))["name"]
