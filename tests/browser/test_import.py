from playwright.sync_api import expect

from tests.browser.steps import PHONE, assert_usable, click, fill, press
from tests.files.samples import day_log, messy_workbook


def choose_file(page, label, name, data):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": data}
    page.get_by_label(label, exact=True).set_input_files(file)
    assert_usable(page)
    press(page, "Continue")


def test_a_messy_workbook_and_then_a_log(admin_page):
    page = admin_page
    click(page, "Import a spreadsheet")
    choose_file(page, "Spreadsheet", "Riverside.xlsx", messy_workbook())

    # The head is in feet, so gpm is suggested. Another answer redraws the ranking.
    expect(page.get_by_label("Pump Capacity")).to_have_value("flow_gpm")
    expect(page.get_by_role("row", name="007")).to_contain_text("10,916")
    page.get_by_label("Pump Capacity").select_option("flow_igpm")
    expect(page.get_by_role("row", name="007")).not_to_contain_text("10,916")
    assert_usable(page)

    click(page, "Change columns")
    expect(page.get_by_label("Unit of Pump Capacity")).to_have_value("igpm")
    page.get_by_label("Unit of Pump Capacity").select_option("gpm")
    page.get_by_label("Read Maker as").select_option("static_head")
    expect(page.get_by_label("Unit of Maker")).to_be_visible()
    # htmx listens to a new row only once it has settled, some milliseconds later.
    expect(page.locator(".htmx-added, .htmx-settling")).to_have_count(0)
    page.get_by_label("Read Maker as").select_option("notes")
    expect(page.get_by_label("Unit of Maker")).to_have_count(0)
    assert_usable(page)
    press(page, "Continue")

    # The worked example, and the same for twice as long.
    expect(page.get_by_role("row", name="007")).to_contain_text("10,916")
    expect(page.get_by_role("row", name="101")).to_contain_text("21,833")
    expect(page.get_by_role("row", name="P-3")).to_contain_text("Refused")
    fill(page, {"Tariff per kWh": 0.1})
    page.set_viewport_size(PHONE)
    assert_usable(page)
    page.get_by_label("Skip the refused rows").check()
    press(page, "Import 2 pumps")
    with page.expect_download() as download:
        click(page, "Download the skipped rows")
    assert "Riverside,P-3,Sump" in download.value.path().read_text("utf-8-sig")

    click(page, "See the fleet")
    click(page, "007")
    click(page, "Duty points")
    click(page, "Import a log")
    choose_file(page, "Log", "logger.csv", day_log("Time,kW", days=7).encode())
    expect(page.get_by_role("img", name="Duration curve")).to_be_visible()
    assert_usable(page)
    press(page, "Save the duty points")
    expect(page.get_by_role("main")).to_contain_text("65,700")
