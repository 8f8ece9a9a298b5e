from tests.common.routes.route import MANAGER, VIEWER, Route

ROUTES = {
    "pump_group": Route(VIEWER, ("grouped_pump",)),
    "site_groups": Route(VIEWER, ("site",)),
    "group": Route(VIEWER, ("site", "Main")),
    "group_sheet": Route(VIEWER, ("site", "Main")),
    "group_add": Route(MANAGER, ("site",)),
    "group_edit": Route(MANAGER, ("site", "Main")),
    "group_delete": Route(MANAGER, ("site", "Main"), acts=True),
    "group_answer": Route(MANAGER, ("site", "Main"), "post", acts=True),
    "group_propose": Route(MANAGER, ("site", "Main"), "post", acts=True),
}
