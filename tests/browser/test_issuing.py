from hashlib import sha256

from playwright.sync_api import expect

from tests.browser.steps import PHONE, assert_usable, click, fill, press
from tests.reports.reading import text


def test_an_audit_is_issued_revised_and_compared_on_a_phone(admin_page):
    page = admin_page
    page.set_viewport_size(PHONE)
    page.get_by_role("button", name="demo").click()
    page.wait_for_load_state()
    page.goto("/sites/1/audits/")
    click(page, "Edit the details")
    assert_usable(page)
    fill(page, {"Client": "Water Board"})
    press(page, "Save")
    press(page, "Issue the final report")
    assert_usable(page)
    expect(page.get_by_role("button", name="Issue the audit")).to_be_in_viewport()
    press(page, "Issue the audit")

    click(page, "Revise A-0001")
    fill(page, {"Reason for the revision": "Hours corrected"})
    press(page, "Issue the audit")
    expect(page.get_by_text("Superseded by A-0001-R2")).to_be_visible()
    assert_usable(page)
    with page.expect_download() as download:
        page.get_by_role("link", name="PDF of A-0001-R2").click()
    pdf = download.value.path().read_bytes()
    assert "Client Water Board" in text(pdf)
    expect(page.get_by_text(sha256(pdf).hexdigest())).to_be_visible()

    click(page, "Changes since the last")
    expect(page.get_by_text("No pump has changed.")).to_be_visible()
    assert_usable(page)
