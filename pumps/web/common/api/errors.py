"""Every error response has one form: {"errors": [{"field": ..., "message": ...}]}."""

from collections.abc import Iterable
from typing import Any

from django.core.exceptions import PermissionDenied
from django.forms import BaseForm
from django.http import Http404, HttpRequest, JsonResponse
from ninja import NinjaAPI
from ninja.errors import AuthenticationError, HttpError, ValidationError
from pydantic import BaseModel

from pumps.engine.fleet import MixedCurrencies
from pumps.engine.inputs.validation import InvalidRecord, Problem
from pumps.files.errors import FileError
from pumps.services.audits.issuing import AuditError
from pumps.services.plans.projects import ProjectError

_KEYS = {"motor": "motor", "candidate": "candidates", "duty": "duty_points", "curve": "curve"}


class Error(BaseModel):
    field: str | None
    message: str


class Errors(BaseModel):
    errors: list[Error]


def responses(**by_status: Any) -> dict[Any, Any]:
    """A route's responses, for the docs: those named, and the errors that any can give."""
    codes = {"ok": 200, "created": 201, "accepted": 202, "empty": 204}
    errors = dict.fromkeys((400, 401, 403, 404, 409, 412, 422, 428), Errors)
    return {**{codes[name]: schema for name, schema in by_status.items()}, **errors}


class InvalidFormError(Exception):
    def __init__(self, form: BaseForm) -> None:
        self.errors = [
            (None if name == "__all__" else name, each["message"])
            for name, errors in form.errors.get_json_data().items()
            for each in errors
        ]


def check(form: BaseForm) -> None:
    if not form.is_valid():
        raise InvalidFormError(form)


def _errors(status: int, errors: Iterable[tuple[str | None, str]]) -> JsonResponse:
    listed = [{"field": field, "message": message} for field, message in errors]
    return JsonResponse({"errors": listed}, status=status)


def _place(problem: Problem) -> str:
    steps = (_KEYS.get(problem.part), problem.index, problem.field)
    return ".".join(str(step) for step in steps if step is not None)


def _key(location: tuple[Any, ...]) -> str | None:
    """Turns pydantic's ("body", "body", "motor", "rpm") into "motor.rpm"."""
    return ".".join(map(str, location[2 if location[0] == "body" else 1 :])) or None


def _unauthorized(request: HttpRequest, error: Any) -> JsonResponse:
    response = _errors(401, [(None, "Send a token that is in use: Authorization: Bearer TOKEN.")])
    response["WWW-Authenticate"] = "Bearer"
    return response


def handle_errors(api: NinjaAPI) -> None:
    handlers: dict[type[Exception], Any] = {
        AuthenticationError: _unauthorized,
        Http404: lambda _, e: _errors(404, [(None, "There is no such record that you may see.")]),
        PermissionDenied: lambda _, e: _errors(403, [(None, str(e))]),
        HttpError: lambda _, e: _errors(e.status_code, [(None, str(e))]),
        AuditError: lambda _, e: _errors(409, [(None, str(e))]),
        ProjectError: lambda _, e: _errors(409, [(None, str(e))]),
        MixedCurrencies: lambda _, e: _errors(409, [(None, str(e))]),
        ValidationError: lambda _, e: _errors(422, [(_key(x["loc"]), x["msg"]) for x in e.errors]),
        InvalidRecord: lambda _, e: _errors(422, [(_place(x), x.message) for x in e.problems]),
        InvalidFormError: lambda _, e: _errors(422, e.errors),
        FileError: lambda _, e: _errors(422, [("file", message) for message in e.messages]),
    }
    for kind, handler in handlers.items():
        api.add_exception_handler(kind, handler)
