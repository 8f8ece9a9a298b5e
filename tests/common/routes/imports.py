from tests.common.routes.route import OWNER, SIGNED_IN, Route

ROUTES = {
    "import": Route(SIGNED_IN),
    "import_template": Route(SIGNED_IN),
    "import_columns": Route(OWNER, ("fleet_upload",), acts=True),
    "import_preview": Route(OWNER, ("fleet_upload",), acts=True),
    "import_refused": Route(OWNER, ("fleet_upload",)),
    "import_done": Route(OWNER, ("skipped_upload",)),
    "import_skipped": Route(OWNER, ("skipped_upload",)),
    "fleet_export": Route(SIGNED_IN, ("csv",)),
}
