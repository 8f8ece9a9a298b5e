"""One pump at a time: an auditor types its readings, and an admin corrects it."""

from playwright.sync_api import expect

from tests.browser.steps import PHONE, assert_usable, click, fill, press
from tests.reports.reading import text

WATERWORKS = "Demo Waterworks (fictional)"


def test_an_auditor_on_a_phone_compares_a_vfd_with_a_trim_and_issues_the_audit(admin_page):
    page = admin_page
    page.set_viewport_size(PHONE)
    press(page, "Metric")
    click(page, "Add a pump")
    fill(page, {"Site name": "Plant", "Tag": "CW-1", "Hours a year": 6000})
    page.get_by_role("textbox", name="Static head (m)").fill("10")
    fill(page, {"Flow (m³/h)": 135, "Measured power (kW)": 18.4})
    page.get_by_text("Gauges", exact=True).click()
    fill(page, {"Suction gauge (bar)": 0.2, "Discharge gauge (bar)": 3.359})
    page.get_by_text("Need, suction and more").click()
    fill(page, {"Required head (m)": 22, "Motor size": 22, "Motor efficiency (%)": 92})
    assert_usable(page)
    press(page, "Save")
    expect(page.get_by_label("Key figures")).to_contain_text("110,400 kWh")
    # 315.9 kPa is 32.2 m, and 135 m³/h at that is 11.85 kW of the shaft's 16.93.
    expect(page.get_by_label("Table of duty points")).to_contain_text("70.0")
    expect(page.locator("#findings")).to_contain_text("More pressure than needed")

    click(page, "Curves")
    click(page, "Add the maker's curve")
    fill(
        page, {"Maker's curve": "0, 35, 0\n90, 33.7, 56\n135, 32.2, 70\n180, 30, 75\n225, 27.2, 70"}
    )
    press(page, "Save")
    expect(page.get_by_role("img", name="Pump and system curves")).to_be_visible()

    click(page, "Compare fixes")
    vfd = page.get_by_role("checkbox", name="Add a speed drive (VFD)")
    trim = page.get_by_role("checkbox", name="Trim the impeller")
    vfd.check()
    trim.check()
    expect(page.locator("#tried")).to_contain_text("exclude each other")
    trim.uncheck()
    expect(page.get_by_label("Before and after")).to_contain_text("VFD efficiency")
    page.get_by_text("Targets and quotes", exact=True).click()
    fill(page, {"Variable-frequency drive: quote": 6000, "Impeller trim: quote": 1500})
    expect(page.get_by_role("row").filter(has=trim)).to_contain_text("1,500")
    assert_usable(page)
    press(page, "Save targets and quotes")

    click(page, "Plant")
    fill(page, {"What do you pay for a kWh?": 0.20})
    press(page, "Show it in money")
    click(page, "Audits")
    press(page, "Issue the final report")
    page.get_by_text("Content, paper and units").click()
    page.get_by_label("Content").select_option("full")
    press(page, "Issue the audit")
    with page.expect_download() as download:
        page.get_by_role("link", name="PDF of A-0001").click()
    report = text(download.value.path().read_bytes())
    for words in ("CW-1", "110,400", "22,080", "Add a speed drive (VFD)", "Trim the impeller"):
        assert words in report


def test_an_admin_corrects_data_and_restores_a_pump(demo_page):
    page = demo_page

    def open_in_admin(listing, name):
        page.get_by_label("Main").get_by_role("link", name="Fleet").click()
        page.locator(".menu summary").click()
        click(page, "Admin")
        click(page, listing)
        click(page, name)

    def figures_of_the_worked_example():
        page.goto("/?q=P-101")
        click(page, "P-101")
        return page.get_by_label("Key figures")

    open_in_admin("Pumps", "P-101")
    page.get_by_label("Motor efficiency (%)").first.fill("80")
    press(page, "Save")
    # 10,916.4 kWh × 92 / 80.
    expect(figures_of_the_worked_example()).to_contain_text("12,554 kWh")
    click(page, "History")
    expect(page.locator("#history")).to_contain_text("92% → 80%")

    open_in_admin("Sites", WATERWORKS)
    page.get_by_label("Tariff per kWh").fill("0.2")
    press(page, "Save")
    expect(figures_of_the_worked_example()).to_contain_text("$2,510")

    click(page, "Edit pump")
    click(page, "Delete")
    press(page, "Delete")
    expect(page.get_by_label("Ranked pumps")).not_to_contain_text("P-101")
    assert_usable(page)
    press(page, "Restore P-101")
    expect(figures_of_the_worked_example()).to_contain_text("12,554 kWh")
