import pytest

from tests.browser.steps import assert_usable, click, press


@pytest.fixture(autouse=True)
def all_is_large(monkeypatch):
    monkeypatch.setenv("PUMPAUDIT_JOB_FROM_PUMPS", "1")


@pytest.fixture
def workers():
    return 1


def test_a_job_is_followed_to_its_end_and_found_again(admin_page, own_server):
    page = admin_page
    press(page, "Load the demo fleet")
    page.goto("/sites/1/edit/")
    page.locator("[name=tariff_per_kwh]").fill("0.5")
    press(page, "Save")
    page.get_by_text("its pumps are recomputed").wait_for(timeout=120_000)
    assert_usable(page)
    click(page, "My jobs")
    assert page.get_by_role("cell", name="Done").count() == 1
    assert_usable(page)
