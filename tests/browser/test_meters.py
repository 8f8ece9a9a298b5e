from playwright.sync_api import expect

from tests.browser.steps import PHONE, assert_usable, click, fill, press

# As in tests.meters.bills, which needs Django.
M3 = [8000, 7000, 9000, 10_000, 11_000, 13_000, 14_000, 13_000, 10_000, 9000, 8000, 8000]
PUMPS = "Site,Tag,Name,Motor (kW),Hours,Tariff per kWh\nNorth,W-4,Well 4,22,3500,0.1\n"


def bills():
    """0.5 kWh a m³, and a fifth more from March 2024."""
    rows = ["Meter,From,To,Usage (kWh),Volume (m3)"]
    for n in range(17):
        start, end = (f"{2023 + each // 12}-{each % 12 + 1:02}-01" for each in (n, n + 1))
        rows.append(f"WELL 4,{start},{end},{M3[n % 12] * (0.6 if n >= 14 else 0.5)},{M3[n % 12]}")
    return "\n".join(rows)


def import_file(page, text):
    page.goto("/import/")
    file = {"name": "sheet.csv", "mimeType": "text/csv", "buffer": text.encode()}
    page.get_by_label("Spreadsheet", exact=True).set_input_files(file)
    press(page, "Continue")


def test_from_a_sheet_of_bills_to_an_alert(admin_page):
    page = admin_page
    import_file(page, PUMPS)
    page.get_by_role("button", name="Import").first.click()
    expect(page.get_by_role("status").first).to_contain_text("1 pump added")

    import_file(page, bills())
    expect(page.get_by_label("WELL 4 is for")).to_have_value("North: Pump W-4")
    assert_usable(page)
    press(page, "Save the readings")

    click(page, "Overview")
    expect(page.locator("#attention")).to_contain_text("rose 20% since March 2024")
    click(page, "W-4 at North")
    # A tenth of the last two months' 21,000 m³, in 61 days, is 1,048 kWh a month.
    expect(page.get_by_role("main")).to_contain_text("about $105 a month")
    page.set_viewport_size(PHONE)
    assert_usable(page)
    click(page, "Acknowledge")
    fill(page, {"Note": "The screen is blocked."})
    press(page, "Acknowledge")
    expect(page.get_by_text("The screen is blocked.")).to_be_visible()
    click(page, "Overview")
    expect(page.get_by_text("rose 20%")).to_have_count(0)
