"""Who may use each route. test_access.py fails for a route that is missing here."""

from typing import NamedTuple

# Anyone; any signed-in user, who sees only their own sites; else the least role at the site.
PUBLIC, SIGNED_IN, VIEWER, MANAGER, AUDITOR = "public", "signed in", "viewer", "manager", "auditor"


class Route(NamedTuple):
    """`args` name records of the `world` fixture, or are given as they are."""

    least: str
    args: tuple = ()
    method: str = "get"


ROUTES = {
    "healthz": Route(PUBLIC),
    "login": Route(PUBLIC),
    "setup": Route(PUBLIC, ("setup_token",)),
    "calculator": Route(PUBLIC),
    "calculator_head": Route(PUBLIC),
    "calculator_npsh": Route(PUBLIC),
    "calculator_operating": Route(PUBLIC),
    "calculator_save": Route(SIGNED_IN),
    "logout": Route(SIGNED_IN, method="post"),
    "units": Route(SIGNED_IN, method="post"),
    "demo": Route(SIGNED_IN, method="post"),
    "fleet": Route(SIGNED_IN),
    "fill": Route(SIGNED_IN),
    "sites": Route(SIGNED_IN),
    "site_add": Route(SIGNED_IN),
    "pump_add": Route(SIGNED_IN),
    "opportunities": Route(SIGNED_IN),
    "measure_next": Route(SIGNED_IN),
    "plan": Route(SIGNED_IN),
    "plan_export": Route(SIGNED_IN),
    "site": Route(VIEWER, ("site",)),
    "site_edit": Route(MANAGER, ("site",)),
    "site_copy": Route(MANAGER, ("site",)),
    "site_delete": Route(AUDITOR, ("site",)),
    "pump": Route(VIEWER, ("pump",)),
    "pump_measures": Route(VIEWER, ("pump",)),
    "pump_measures_save": Route(MANAGER, ("pump",), "post"),
    "pump_fill": Route(MANAGER, ("pump", "npsh"), "post"),
    "pump_edit": Route(MANAGER, ("pump",)),
    "pump_copy": Route(MANAGER, ("pump",)),
    "pump_delete": Route(MANAGER, ("pump",)),
    "pump_curve": Route(MANAGER, ("pump",)),
    "pump_survey": Route(MANAGER, ("pump",)),
    "duty_add": Route(MANAGER, ("pump",)),
    "duty_edit": Route(MANAGER, ("duty",)),
    "duty_copy": Route(MANAGER, ("duty",)),
    "duty_delete": Route(MANAGER, ("duty",)),
    "motor_add": Route(MANAGER, ("pump",)),
    "motor_edit": Route(MANAGER, ("motor",)),
    "motor_copy": Route(MANAGER, ("motor",)),
    "motor_delete": Route(MANAGER, ("motor",)),
    "import": Route(SIGNED_IN),
    "import_template": Route(SIGNED_IN),
    "import_columns": Route(SIGNED_IN, (1,)),
    "import_preview": Route(SIGNED_IN, (1,)),
    "import_refused": Route(SIGNED_IN, (1,)),
    "import_done": Route(SIGNED_IN, (1,)),
    "import_skipped": Route(SIGNED_IN, (1,)),
    "log_import": Route(SIGNED_IN),
    "log_columns": Route(SIGNED_IN, (1,)),
    "log_preview": Route(SIGNED_IN, (1,)),
    "fleet_export": Route(SIGNED_IN, ("csv",)),
    "fleet_pdf": Route(SIGNED_IN),
    "pump_pdf": Route(VIEWER, ("pump",)),
    "site_pdf": Route(VIEWER, ("site",)),
    "site_audits": Route(VIEWER, ("site",)),
    "report_details": Route(AUDITOR, ("site",)),
    "report_logo": Route(VIEWER, ("site_with_logo",)),
    "audit_issue": Route(AUDITOR, ("site",)),
    "audit_changes": Route(VIEWER, ("site_with_audit",)),
    "audit_pdf": Route(VIEWER, ("audit",)),
    "audit_data": Route(VIEWER, ("audit",)),
    "password": Route(SIGNED_IN),
    "tokens": Route(SIGNED_IN),
    "token_revoke": Route(SIGNED_IN, (1,), "post"),
    "site_members": Route(AUDITOR, ("site",)),
    "member_change": Route(AUDITOR, ("membership",), "post"),
    "site_history": Route(VIEWER, ("site",)),
    "pump_history": Route(VIEWER, ("pump",)),
    "site_deleted": Route(VIEWER, ("site",)),
    "pump_restore": Route(MANAGER, ("site", "pump"), "post"),
    "jobs": Route(SIGNED_IN),
    "job": Route(SIGNED_IN, ("job",)),
    "job_file": Route(SIGNED_IN, ("job",)),
    "project_step": Route(MANAGER, ("project",), "post"),
}
