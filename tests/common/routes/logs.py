from tests.common.routes.route import SIGNED_IN, Route

ROUTES = {
    "log_import": Route(SIGNED_IN),
    "log_columns": Route(SIGNED_IN, (1,)),
    "log_preview": Route(SIGNED_IN, (1,)),
}
