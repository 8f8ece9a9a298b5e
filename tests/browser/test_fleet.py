"""The fleet's first screen, a question answered in its row, and a bulk edit."""

from playwright.sync_api import expect

from tests.browser.steps import PHONE, assert_usable, click, fill, press

LAPTOP = {"width": 1366, "height": 768}


def assert_usable_at_both_widths(page):
    for size in (PHONE, LAPTOP):
        page.set_viewport_size(size)
        assert_usable(page)


def test_a_manager_reads_the_fleet_answers_a_question_and_edits_in_bulk(demo_page):
    page = demo_page
    rows = page.get_by_label("Ranked pumps").locator("tbody tr")
    page.set_viewport_size(PHONE)
    expect(rows.first.locator(".money").first).to_be_in_viewport(ratio=1)
    page.set_viewport_size(LAPTOP)
    expect(rows.nth(7).locator(".action")).to_be_in_viewport(ratio=1)

    expect(page.get_by_label("Totals")).to_contain_text("Fixes that are ready would save")
    booster = rows.filter(has_text="BP-3")
    booster.get_by_role("link", name="Is the flow controlled by a valve?").click()
    expect(booster.get_by_role("button", name="Yes")).to_be_visible()
    assert_usable_at_both_widths(page)
    booster.get_by_role("button", name="Yes").click()
    expect(page.get_by_role("status")).to_contain_text("Answered for BP-3 and BP-2")
    expect(booster.locator(".grade")).to_have_text("Ready")

    for tag in ("HS-1", "HS-2"):
        page.get_by_label(f"Select {tag}").check()
    press(page, "Edit ticked")
    fill(page, {"Hours a year": 1000})
    page.get_by_label("Replace known hours too").check()
    press(page, "See what will change")
    expect(page.get_by_label("What will change")).to_contain_text("2 of 2 pumps will change")
    assert_usable_at_both_widths(page)
    press(page, "Apply these changes")
    click(page, "Back to the list")
    expect(rows.filter(has_text="HS-1")).to_contain_text("hours guessed")

    click(page, "Overview")
    # With the six of the demo's tower.
    expect(page.get_by_role("main")).to_contain_text("Hours are a guess for 8 pumps")
    assert_usable_at_both_widths(page)
    click(page, "8 pumps")
    expect(rows).to_have_count(8)
    click(page, "Undo an edit or an answer")
    press(page, "Undo Hours a year: 1,000, as a guess")
    expect(page.get_by_role("status")).to_contain_text("Undone for 2 pumps")
