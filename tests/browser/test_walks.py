"""Each kind of user, from the file that they have to what they came for."""

import csv
import json
import re
import zipfile

import pytest
from playwright.sync_api import expect

from tests.browser import fictional
from tests.browser.steps import PASSWORD, PHONE, assert_usable, click, fill, press
from tests.reports.reading import text
from tests.system.processes.installation import Installation
from tests.system.released import RELEASE


class Walk:
    """Counts the clicks. Choosing a file is one, and typing is none."""

    def __init__(self, page):
        self.page, self.clicks = page, 0

    def follow(self, name):
        click(self.page, name)
        self.clicks += 1

    def press(self, name):
        press(self.page, name)
        self.clicks += 1

    def use(self, control):
        control.click()
        self.clicks += 1

    def choose(self, file, label="Spreadsheet"):
        self.page.get_by_label(label, exact=True).set_input_files(file)
        self.clicks += 1

    def give(self, file):
        self.follow("Import")
        self.choose(file)
        self.press("Continue")

    def sees(self, words):
        expect(self.page.get_by_role("main")).to_contain_text(words, use_inner_text=True)

    def ends_usable(self, words):
        self.sees(words)
        assert_usable(self.page)


@pytest.fixture
def walk(admin_page):
    return Walk(admin_page)


def test_a_manager_goes_from_an_inventory_and_bills_to_a_saved_plan(walk, tmp_path):
    page = walk.page
    walk.give(fictional.town_inventory(tmp_path))
    fill(page, {"Site": "Town", "Tariff per kWh": 0.30})
    walk.press("Import 12 pumps")
    walk.ends_usable("You could perhaps save $")
    assert walk.clicks == 4
    walk.follow("Where to send the auditor")
    walk.ends_usable("of the savings that are not sure yet")
    walk.sees("LS6A")
    walk.follow("Fleet")
    ranked = page.get_by_label("Ranked pumps").get_by_role("link", name=re.compile(r"^LS\d"))
    expect(ranked).to_have_text([f"LS{n}{letter}" for n in range(6, 0, -1) for letter in "AB"])

    walk.give(fictional.town_bills(tmp_path))
    walk.press("Save the readings")
    walk.follow("Use the readings for the hours")
    walk.press("Use the ticked meters")
    # 24,000 kWh × (1 + 2 + … + 6) is 504,000, and two pumps share the last 144,000.
    walk.sees("12 pumps use about 500,000 kWh")
    expect(page.get_by_role("row", name="LS6A")).to_contain_text("72,000")
    expect(page.get_by_label("Ranked pumps").get_by_role("row").nth(1)).not_to_contain_text("guess")

    walk.follow("Plan")
    fill(page, {"Budget": 10_000})
    walk.press("Plan")
    walk.sees("12 of 12 pumps must be measured")
    walk.sees("12 fixes save energy without paying back")
    walk.follow("Plan for energy saved")
    walk.ends_usable("Is it a submersible pump?")
    fill(page, {"Name": "Next year"})
    walk.press("Save the plan")
    walk.sees("Next year")
    assert walk.clicks == 16
    with page.expect_download() as download:
        page.get_by_role("link", name="Export CSV").click()
    plan = list(csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines()))
    assert 0 < sum(float(row["cost"]) for row in plan) <= 10_000


def test_a_building_engineer_goes_from_a_schedule_to_a_vfd(walk, tmp_path):
    page = walk.page
    walk.give(fictional.pump_schedule(tmp_path))
    fill(page, {"Site": "Tower", "Tariff per kWh": 0.16})
    walk.press("Import 7 pumps")
    # Neither the standby nor the fire pump is given hours.
    walk.sees("Hours are a guess for 5 pumps")
    walk.follow("CHWP-1")
    walk.ends_usable("Add a speed drive (VFD), and perhaps save $")
    walk.sees("Does its flow fall when less cooling is needed?")
    walk.press("Yes")
    walk.follow("Edit pump")
    page.get_by_role("textbox", name="Pressure set point").fill("28")
    page.get_by_label("Typical flow profile").select_option("cooling")
    walk.press("Save")
    expect(page.locator("#advice")).to_contain_text("Add a speed drive (VFD), down to")
    walk.sees("How many hours a year does it run?")
    walk.use(page.get_by_text(re.compile(r"\d more questions?")))
    walk.sees("Does its flow follow the typical profile?")
    assert walk.clicks == 9


def test_a_farmer_on_a_phone_finds_the_worn_well_from_bills(walk, tmp_path):
    page = walk.page
    page.set_viewport_size(PHONE)
    walk.give(fictional.wells(tmp_path))
    walk.press("Import 6 pumps")
    walk.sees("Hours are a guess for 6 pumps")
    walk.give(fictional.farm_bills(tmp_path))
    walk.press("Save the readings")
    walk.follow("Use the readings for the hours")
    walk.ends_usable("its volume at 792 gpm")
    expect(page.locator(".takes label").first).to_be_in_viewport(ratio=1)
    walk.press("Use the ticked meters")
    fill(page, {"What do you pay for a kWh?": 0.14})
    walk.press("Show it in money")
    walk.sees("Fixes that are ready would save $")
    walk.follow("Well 2")
    # The bowl makes the column's loss too, which is 4.5% of the pumping level.
    expect(page.locator("#advice")).to_contain_text("Fit a new pump for 792 gpm at 209 ft")
    walk.ends_usable("Inefficient")
    assert walk.clicks == 12


def test_an_auditor_goes_from_curves_and_a_log_to_an_issued_audit(walk, tmp_path):
    page = walk.page
    walk.follow("Import a spreadsheet")
    walk.choose(fictional.station(tmp_path))
    walk.use(page.get_by_text("Add makers’ curves"))
    walk.choose(fictional.station_curves(tmp_path), "Curves file")
    walk.press("Continue")
    fill(page, {"Tariff per kWh": 0.18})
    walk.press("Import 3 pumps")
    walk.give(fictional.station_log(tmp_path))
    walk.ends_usable("Do these pumps feed one main, in parallel?")
    walk.press("Save the duty points")
    walk.sees("Check first")
    walk.press("Yes, by a valve")
    walk.ends_usable("needs no new drive")
    walk.follow("Hill")
    walk.follow("Audits")
    walk.press("Issue the final report")
    walk.press("Issue the audit")
    assert walk.clicks == 15
    with page.expect_download() as download:
        page.get_by_role("link", name="PDF of A-0001").click()
    report = text(download.value.path().read_bytes())
    assert int(re.search(r"Page 2 of (\d+)", report)[1]) <= 7
    for words in (
        *("Buy or do Add a speed drive (VFD) to P2", "which needs no new drive"),
        *("As found", "Static head is 30.0 m"),
        *("To confirm", "the logged days are typical of the year"),
    ):
        assert words in report


def test_an_admin_upgrades_adds_a_user_and_restores_a_backup(browser_page, tmp_path):
    page, data = browser_page, Installation(tmp_path / "data")
    with zipfile.ZipFile(RELEASE / "data.zip") as archive:
        archive.extractall(data.folder)
    password = json.loads((RELEASE / "access.json").read_text())["password"]

    def sign_in(address, name, secret):
        page.context.clear_cookies()
        page.goto(f"{address}/login/")
        fill(page, {"Username": name, "Password": secret})
        press(page, "Sign in")

    with data.serving("--workers=0") as (_, address):
        walk = Walk(page)
        sign_in(address, "admin", password)
        walk.ends_usable("Where to act")
        walk.follow("Sites")
        walk.follow("Demo Waterworks (fictional)")
        walk.follow("Members")
        fill(page, {"Username": "reader", "Password, for a new account": PASSWORD})
        walk.press("Add member")
        assert walk.clicks == 4
        data.run("backup", "--output", tmp_path / "pumps.zip")
        page.locator(".menu summary").click()
        click(page, "Admin")
        expect(page.locator(".server-state")).to_contain_text("pumps.zip")
        click(page, "More about backups")
        walk.ends_usable("restore pumps.zip")
        page.goto(f"{address}/?q=P-101")
        click(page, "P-101")
        click(page, "Edit pump")
        click(page, "Delete")
        press(page, "Delete")

    data.run("restore", tmp_path / "pumps.zip")
    with data.serving("--workers=0") as (_, address):
        sign_in(address, "reader", PASSWORD)
        page.goto(f"{address}/")
        expect(page.get_by_label("Ranked pumps")).not_to_contain_text("Demo Dairy")
        click(page, "P-101")
        expect(page.get_by_label("Key figures")).to_contain_text("10,916 kWh")
        expect(page.get_by_role("link", name="Edit pump")).to_have_count(0)
