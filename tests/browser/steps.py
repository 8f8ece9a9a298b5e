from axe_playwright_python.sync_playwright import Axe

DESKTOP = {"width": 1360, "height": 900}
PHONE = {"width": 390, "height": 844}
PASSWORD = "correct-horse-battery"


def assert_usable(page):
    """No serious axe violation, and nothing that makes the page scroll sideways."""
    violations = Axe().run(page).response["violations"]
    serious = [
        (each["id"], each["nodes"][0]["html"])
        for each in violations
        if each["impact"] in ("serious", "critical")
    ]
    assert not serious, page.url
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), page.url


def click(page, name, role="link"):
    page.get_by_role(role, name=name, exact=True).first.click()
    page.wait_for_load_state()


def press(page, name):
    click(page, name, "button")


def fill(page, values):
    for label, value in values.items():
        page.get_by_label(label, exact=True).fill(str(value))
