from axe_playwright_python.base import AXE_SCRIPT

DESKTOP = {"width": 1360, "height": 900}
PHONE = {"width": 390, "height": 844}
PASSWORD = "correct-horse-battery"
# Only the rules that can give a serious violation, since no other would fail a test.
_RUN_AXE = """axe.run({
    resultTypes: ["violations"],
    runOnly: axe._audit.rules
        .filter(rule => rule.enabled && !["minor", "moderate"].includes(rule.impact))
        .filter(rule => !rule.tags.includes("experimental") && !rule.tags.includes("deprecated"))
        .map(rule => rule.id),
}).then(found => found.violations)"""


def assert_usable(page):
    """No serious axe violation, and nothing that makes the page scroll sideways."""
    if not page.evaluate("'axe' in window"):
        page.evaluate(AXE_SCRIPT)
    violations = page.evaluate(_RUN_AXE)
    serious = [
        (each["id"], each["nodes"][0]["html"])
        for each in violations
        if each["impact"] in ("serious", "critical")
    ]
    assert not serious, (page.url, serious)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), page.url


def click(page, name, role="link"):
    page.get_by_role(role, name=name, exact=True).first.click()
    page.wait_for_load_state()


def press(page, name):
    click(page, name, "button")


def fill(page, values):
    for label, value in values.items():
        page.get_by_label(label, exact=True).fill(str(value))
