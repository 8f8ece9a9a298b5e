from tests.common.routes.route import SIGNED_IN, Route

ROUTES = {
    "import": Route(SIGNED_IN),
    "import_template": Route(SIGNED_IN),
    "import_columns": Route(SIGNED_IN, (1,)),
    "import_preview": Route(SIGNED_IN, (1,)),
    "import_refused": Route(SIGNED_IN, (1,)),
    "import_done": Route(SIGNED_IN, (1,)),
    "import_skipped": Route(SIGNED_IN, (1,)),
    "fleet_export": Route(SIGNED_IN, ("csv",)),
}
