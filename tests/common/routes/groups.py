from tests.common.routes.route import MANAGER, VIEWER, Route

ROUTES = {
    "pump_group": Route(VIEWER, ("pump",)),
    "site_groups": Route(VIEWER, ("site",)),
    "group": Route(VIEWER, ("site", "Main")),
    "group_sheet": Route(VIEWER, ("site", "Main")),
    "group_add": Route(MANAGER, ("site",)),
    "group_edit": Route(MANAGER, ("site", "Main")),
    "group_delete": Route(MANAGER, ("site", "Main")),
    "group_answer": Route(MANAGER, ("site", "Main"), "post"),
    "group_propose": Route(MANAGER, ("site", "Main"), "post"),
}
