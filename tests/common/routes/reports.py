from tests.common.routes.route import AUDITOR, SIGNED_IN, VIEWER, Route

ROUTES = {
    "fleet_pdf": Route(SIGNED_IN),
    "pump_pdf": Route(VIEWER, ("pump",)),
    "site_pdf": Route(VIEWER, ("site",)),
    "report_logo": Route(VIEWER, ("site_with_logo",)),
    "site_audits": Route(VIEWER, ("site",)),
    "report_details": Route(AUDITOR, ("site",)),
    "audit_issue": Route(AUDITOR, ("site",)),
    "audit_changes": Route(VIEWER, ("site_with_audit",)),
    "audit_pdf": Route(VIEWER, ("audit",)),
    "audit_data": Route(VIEWER, ("audit",)),
    "field_sheet": Route(SIGNED_IN),
    "field_sheet_pdf": Route(SIGNED_IN),
    "field_sheet_xlsx": Route(SIGNED_IN),
    "demo_page": Route(SIGNED_IN),
    "demo_remove": Route(SIGNED_IN, method="post"),
}
