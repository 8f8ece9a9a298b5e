"""The section of the manual that each page's Help opens."""

from django.urls import reverse

# By a route's name, or by its first words. The longest that fits wins.
SECTIONS = {
    "overview": "fleet#overview",
    "fleet": "fleet#the-ranking",
    "bulk": "fleet#edit-many-pumps-at-once",
    "sites": "fleet#the-ranking",
    "site": "fleet#the-ranking",
    "site_typical": "fleet#typical-hours",
    "site_groups": "groups",
    "site_tariffs": "tariffs",
    "site_audits": "reports",
    "site_members": "accounts#roles",
    "site_history": "pumps#history-and-undo",
    "demo": "guide#the-demo",
    "pump": "pumps",
    "pump_history": "pumps#history-and-undo",
    "pump_survey": "surveys#record-a-survey",
    "pump_group": "groups",
    "pump_tariff": "tariffs",
    "duty": "pumps",
    "motor": "pumps",
    "candidate": "pumps",
    "photo": "pumps",
    "group": "groups",
    "survey": "surveys#correct-the-past",
    "field_sheet": "surveys#field-sheets",
    "import": "import#the-fleet-sheet",
    "log": "logs",
    "plan": "plans#spend-a-budget",
    "projects": "plans#follow-the-work",
    "project": "plans#follow-the-work",
    "project_done": "plans#mark-a-project-done",
    "meters": "meters",
    "meter": "meters#set-up-or-correct-a-meter",
    "meter_bills": "tariffs#work-out-bills",
    "bill": "meters#set-up-or-correct-a-meter",
    "reading": "meters#set-up-or-correct-a-meter",
    "reading_round": "meters#a-round-of-readings",
    "readings": "meters#import-bills-or-readings",
    "reconcile": "meters#check-the-audit-and-replace-guessed-hours",
    "trends": "meters#trends-and-alerts",
    "alert": "meters#trends-and-alerts",
    "tariff": "tariffs#add-a-tariff",
    "tariff_import": "tariffs#import-from-openei",
    "audit": "reports",
    "report": "reports",
    "calculator": "methods",
    "member": "accounts#roles",
    "password": "accounts#passwords-and-lock-out",
    "tokens": "accounts#api-tokens",
    "jobs": "deployment#jobs",
    "job": "deployment#jobs",
}


def help_url(route: str) -> str:
    """The manual's first page, for a route that has no section."""
    while route and route not in SECTIONS:
        route = route.rpartition("_")[0]
    if not route:
        return reverse("help")
    page, _, anchor = SECTIONS[route].partition("#")
    return reverse("help_page", args=[page], fragment=anchor or None)
