"""The `page` fixture fails a test on anything that the Content-Security-Policy blocks."""

import pytest
from playwright.sync_api import expect

from tests.browser.steps import assert_usable, click, fill, press


def test_admin_and_the_api_docs_work_offline_under_the_policy(admin_page, server):
    page, fetched = admin_page, []
    page.on("request", lambda request: fetched.append(request.url))
    page.goto("/admin/pumps/pump/add/")
    page.get_by_text("Add another Duty point").click()
    expect(page.locator("#id_duty_points-0-hours")).to_be_visible()

    page.goto("/account/tokens/")
    fill(page, {"Name": "Docs"})
    press(page, "Create token")
    token = page.locator("#token").inner_text()
    assert_usable(page)
    click(page, "API docs")
    press(page, "Authorize")
    page.locator(".modal-ux input").fill(token)
    page.locator(".modal-ux button.authorize").click()
    press(page, "Close")
    page.get_by_text("List Sites").click()
    press(page, "Try it out")
    press(page, "Execute")
    expect(page.locator(".live-responses-table")).to_contain_text('"count": 0')
    assert all(url.startswith((server.url, "data:", "blob:")) for url in fetched)


def test_the_check_of_usability_finds_text_that_is_too_faint(browser_page):
    browser_page.set_content('<html lang="en"><title>A</title><p style="color: #eee">Faint</p>')
    with pytest.raises(AssertionError, match="color-contrast"):
        assert_usable(browser_page)
