from tests.common.routes.route import AUDITOR, MANAGER, VIEWER, Route

ROUTES = {
    "site_members": Route(AUDITOR, ("site",)),
    "member_change": Route(AUDITOR, ("membership",), "post"),
    "site_history": Route(VIEWER, ("site",)),
    "pump_history": Route(VIEWER, ("pump",)),
    "restore": Route(MANAGER, ("site", "deletion"), "post", acts=True),
    "site_restore": Route(AUDITOR, ("deleted_site",), "post", acts=True),
}
