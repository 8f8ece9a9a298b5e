from tests.common.routes.route import OWNER, PUBLIC, SIGNED_IN, Route

ROUTES = {
    "healthz": Route(PUBLIC),
    "readyz": Route(PUBLIC),
    "help": Route(PUBLIC),
    "help_page": Route(PUBLIC, ("fleet",)),
    "jobs": Route(SIGNED_IN),
    "job": Route(OWNER, ("job",)),
    "job_file": Route(OWNER, ("job",)),
}
