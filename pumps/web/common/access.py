"""Finds a record on a user's behalf: 404 if they may not see it, 403 if they may only see it."""

from collections.abc import Callable
from contextlib import nullcontext
from functools import wraps
from typing import Any, TypeVar

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Model
from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404

from pumps.models import Role, Site
from pumps.services.results.assessments import lock_site_of

M = TypeVar("M", bound=Model)


def has_role(user: Any, record: Model, role: str) -> bool:
    """Whether the user has at least this role at the record's site."""
    manager: Any = type(record)._default_manager
    return bool(user.is_superuser or manager.visible_to(user, role).filter(pk=record.pk).exists())


def editable_sites(user: Any) -> set[int]:
    """The ids of the sites at which the user is a manager or more."""
    return set(Site.objects.visible_to(user, Role.MANAGER).values_list("pk", flat=True))


def is_id(text: str) -> bool:
    """Whether text from a request is a number that fits a database's integer."""
    return text.isascii() and text.isdigit() and len(text) < 19


def find(request: HttpRequest, model: type[M], pk: int, role: str = Role.VIEWER) -> M:
    manager: Any = model._default_manager
    record: M = get_object_or_404(manager.visible_to(request.user), pk=pk)
    if role != Role.VIEWER and not has_role(request.user, record, role):
        raise PermissionDenied(f"This needs the role of {role} at the site.")
    return record


def find_in_query(request: HttpRequest, key: str, model: type[M], role: str) -> M | None:
    """The record whose id the query string gives under `key`, if it gives one."""
    if not (text := request.GET.get(key)):
        return None
    if not is_id(text):
        raise Http404
    return find(request, model, int(text), role)


def find_to_edit(request: HttpRequest, model: type[M], pk: int, role: str = Role.MANAGER) -> M:
    """For a view under `atomic_post`: a POST gets the record as it is once its site is locked."""
    return (find_locked if request.method == "POST" else find)(request, model, pk, role)


def find_locked(request: HttpRequest, model: type[M], pk: int, role: str = Role.MANAGER) -> M:
    """Inside a transaction: the record as it is once its site is locked."""
    find(request, model, pk, role)
    lock_site_of(model, pk)
    return get_object_or_404(model, pk=pk)


def atomic_post(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """A POST runs in one transaction. A GET takes none: on SQLite that would block writers."""

    @wraps(view)
    def wrapped(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        with transaction.atomic() if request.method == "POST" else nullcontext():
            return view(request, *args, **kwargs)

    return wrapped


def posted(request: HttpRequest) -> QueryDict | None:
    return request.POST if request.method == "POST" else None
