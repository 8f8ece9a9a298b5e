"""What holds for every response."""

from collections.abc import Callable

from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse
from django.urls import resolve

PROBES = ("/healthz", "/readyz")
POLICY = (
    "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'"
)

View = Callable[[HttpRequest], HttpResponse]


def content_security_policy(get_response: View) -> View:
    def add_policy(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response.headers.setdefault("Content-Security-Policy", POLICY)
        return response

    return add_policy


def refuse_nul_in_admin_query(get_response: View) -> View:
    """Admin's filters pass their values on unchecked, and PostgreSQL fails on this character."""

    def respond(request: HttpRequest) -> HttpResponse:
        if request.path_info.startswith("/admin/") and "%00" in request.GET.urlencode():
            raise BadRequest("The query holds a NUL character.")
        return get_response(request)

    return respond


def answer_probes(get_response: View) -> View:
    """A monitor asks by IP address and plain HTTP, so it passes the checks of host and scheme."""

    def respond(request: HttpRequest) -> HttpResponse:
        is_probe = request.path_info in PROBES
        view: View = resolve(request.path_info).func if is_probe else get_response
        return view(request)

    return respond
