from tests.common.routes.route import AUDITOR, MANAGER, VIEWER, Route

ROUTES = {
    "site_members": Route(AUDITOR, ("site",)),
    "member_change": Route(AUDITOR, ("membership",), "post"),
    "site_history": Route(VIEWER, ("site",)),
    "pump_history": Route(VIEWER, ("pump",)),
    "site_deleted": Route(VIEWER, ("site",)),
    "pump_restore": Route(MANAGER, ("site", "deleted_pump"), "post", acts=True),
}
