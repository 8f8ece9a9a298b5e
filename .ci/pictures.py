"""Takes the manual's pictures from the fictional demo. It needs Chromium and pdftoppm."""

import io
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, sync_playwright

ROOT = Path(__file__).resolve().parents[1]
IMAGES = ROOT / "docs" / "images"
PASSWORD = "only-for-the-pictures"
SHEET = """Mark,Service,GPM,TDH (ft),HP,Status
"CHWP-1,2",Chilled water,960,85,30,A
CWP-1,Condenser water,1200,60,25,A
HWP-1,Heating hot water,320,65,10,A
HWP-2,Heating hot water,300,60,10,AB
"""
# The address at which each picture starts, and the links that lead on from there.
PAGES = {
    "overview": ["/overview/"],
    "leads": ["/overview/?site=3"],
    "fleet": ["/"],
    "sites": ["/sites/"],
    "pump": ["/?q=HS-1", "HS-1"],
    "group": ["/sites/1/groups/", "Ridge station"],
    "budget": ["/budget/?budget=60000&currency=USD"],
    "project": ["/projects/2/"],
    "meter": ["/meters/?show=rising", "High service 2"],
    "tariff": ["/tariffs/1/"],
    "members": ["/sites/1/members/"],
}
HEIGHTS = {"sites": 400, "members": 540, "meter": 900}


def save(picture: Image.Image, name: str) -> None:
    picture.convert("RGB").quantize(256, Image.Quantize.MEDIANCUT).save(
        IMAGES / f"{name}.png", optimize=True
    )


def save_screen(page: Page, name: str) -> None:
    page.set_viewport_size({"width": 1280, "height": HEIGHTS.get(name, 720)})
    save(Image.open(io.BytesIO(page.screenshot())), name)


def save_report(page: Page) -> None:
    """The summary, beside a recommendation."""
    pdf = page.request.get("/sites/1/draft.pdf?content=standard").body()
    sheets = []
    for number in ("1", "5"):
        command = ["pdftoppm", "-r", "80", "-png", "-f", number, "-l", number, "-"]
        sheets.append(Image.open(io.BytesIO(subprocess.check_output(command, input=pdf))))
    width, height = sheets[0].size
    both = Image.new("RGB", (2 * width + 8, height), "#dde3e9")
    both.paste(sheets[0], (0, 0))
    both.paste(sheets[1], (width + 8, 0))
    save(both, "report")


def take_pictures(page: Page, setup_url: str) -> None:
    page.goto(setup_url)
    page.get_by_label("Username").fill("admin")
    for label in ("Password", "Password confirmation"):
        page.get_by_label(label, exact=True).fill(PASSWORD)
    page.get_by_role("button", name="Create and sign in").click()
    page.get_by_role("button", name="Load the demo fleet").click()
    for name, (address, *links) in PAGES.items():
        page.goto(address)
        for link in links:
            page.get_by_role("link", name=link).first.click()
        page.wait_for_load_state()
        save_screen(page, name)
    save_report(page)
    page.goto("/import/")
    page.get_by_label("Spreadsheet", exact=True).set_input_files(
        {"name": "Fictional tower.csv", "mimeType": "text/csv", "buffer": SHEET.encode()}
    )
    page.get_by_role("button", name="Continue").click()
    page.wait_for_load_state()
    save_screen(page, "import")


with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
    environment = {**os.environ, "PUMPAUDIT_DATA": folder, "DATABASE_URL": ""}
    serve = [sys.executable, str(ROOT / "manage.py"), "serve", "--port=0", "--workers=0"]
    with subprocess.Popen(serve, env=environment, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            url, setup = (re.findall(r"http://\S+", server.stdout.readline())[0] for _ in "12")
            browser = playwright.chromium.launch(
                executable_path=shutil.which("chromium-headless-shell") or shutil.which("chromium"),
                args=["--disable-background-networking"],
            )
            take_pictures(browser.new_page(base_url=url), setup)
        finally:
            server.terminate()
