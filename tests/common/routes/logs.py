from tests.common.routes.route import OWNER, SIGNED_IN, Route

ROUTES = {
    "log_import": Route(SIGNED_IN),
    "log_columns": Route(OWNER, ("log_upload",), acts=True),
    "log_preview": Route(OWNER, ("log_upload",), acts=True),
}
