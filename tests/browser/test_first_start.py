import re

import pytest
from playwright.sync_api import expect

from tests.browser.steps import DESKTOP, PHONE, assert_usable, click, faults_of, fill, press
from tests.reports.reading import text

MAIN_PAGES = (
    *("/", "/sites/", "/sites/1/", "/sites/1/edit/", "/pumps/2/", "/pumps/3/", "/pumps/add/"),
    *("/?fixes=all", "/field-sheet/", "/budget/?budget=50000&currency=USD", "/import/"),
    *("/overview/", "/projects/", "/projects/1/", "/meters/", "/meters/1/", "/trends/"),
    *("/sites/1/history/", "/sites/1/audits/", "/sites/2/tariffs/", "/sites/1/groups/"),
    *("/help/", "/help/meters"),
    *("/calculator/", "/calculator/head/", "/calculator/npsh/", "/calculator/operating/"),
)


@pytest.fixture
def own_data(tmp_path):
    return tmp_path / "never used"


def test_from_the_first_start_to_a_downloaded_pdf(admin_page, own_server):
    page = admin_page
    assert_usable(page)
    click(page, "Add a pump")
    fill(page, {"Site name": "Works", "Tag": "P-1", "Hours a year": 2000, "Flow (gpm)": 200})
    fill(page, {"Head (ft)": 100, "Pump efficiency (%)": 75})
    fill(page, {"Motor size": 7.5, "Motor efficiency (%)": 92})
    press(page, "Save")
    expect(page.get_by_label("Key figures")).to_contain_text("10,916 kWh")
    with page.expect_download() as download:
        page.get_by_role("link", name="PDF", exact=True).click()
    report = text(download.value.path().read_bytes())
    for figure in ("P-1", "10,916", "5.05", "6.73", "Ample"):
        assert figure in report


def test_the_main_pages_are_usable_at_both_widths(demo_page):
    faults = []
    for path in MAIN_PAGES:
        assert demo_page.goto(path).ok, path
        for size in (DESKTOP, PHONE):
            demo_page.set_viewport_size(size)
            faults += faults_of(demo_page)
    assert not faults, "\n".join(faults)


def test_a_term_is_explained_by_keyboard_by_pointer_and_by_tap(page):
    page.goto("/calculator/head/")
    term = page.locator(".term", has_text="Static head")

    def is_explained():
        return "at no flow" in term.evaluate("term => getComputedStyle(term, '::after').content")

    assert not is_explained()
    tab_to(page, term)
    assert is_explained()
    page.keyboard.press("Tab")
    assert not is_explained()
    term.hover()
    assert is_explained()
    # A tap leaves the focus on it, and no pointer.
    term.click()
    page.mouse.move(0, 0)
    assert is_explained()


def tab_to(page, target):
    for _ in range(120):
        if target.evaluate("element => element === document.activeElement"):
            return
        page.keyboard.press("Tab")
    raise AssertionError(f"The keyboard does not reach {target}")


def test_a_pump_is_found_and_its_measures_tried_by_keyboard(demo_page):
    page = demo_page
    tab_to(page, page.get_by_label("Search"))
    page.keyboard.type("high service 1")
    expect(page.get_by_label("Ranked pumps").get_by_role("row")).to_have_count(2)
    expect(page).to_have_url(re.compile("q=high"))
    tab_to(page, page.get_by_role("link", name="HS-1"))
    page.keyboard.press("Enter")
    page.wait_for_url("**/pumps/*/")

    tab_to(page, page.get_by_role("link", name="Compare fixes"))
    page.keyboard.press("Enter")
    motor = page.get_by_role("checkbox", name="NEMA Premium motor")
    tab_to(page, motor)
    page.keyboard.press("Space")
    expect(page.locator("#joint")).to_contain_text("motor")
    expect(motor).to_be_focused()
    tab_to(page, page.get_by_role("link", name="Working", exact=True))
    page.keyboard.press("Enter")
    expect(page.locator("#working")).to_contain_text("3,960", use_inner_text=True)


def test_the_calculator_answers_while_typing_and_its_address_can_be_shared(page):
    page.goto("/calculator/")
    result = page.get_by_label("Result")
    fill(page, {"Flow (gpm)": 396})
    expect(result).to_contain_text("10.0 hp")
    fill(page, {"Pump efficiency (%)": 120})
    expect(page.locator("[data-field=pump_efficiency]")).to_contain_text("100")
    expect(result).not_to_contain_text("hp")
    fill(page, {"Pump efficiency (%)": 80})
    expect(result).to_contain_text("12.5 hp")
    page.goto(page.url)
    expect(result).to_contain_text("12.5 hp")

    page.get_by_label("Flow (gpm)").press("Enter")
    expect(page.get_by_label("Flow (gpm)")).to_have_value("396")
    press(page, "Metric")
    expect(page.get_by_label("Head (m)")).to_have_value("30.48")
    page.get_by_label("Hydraulic only").check()
    expect(page.get_by_label("Motor efficiency (%)")).to_be_hidden()
    expect(result).not_to_contain_text("Brake")
