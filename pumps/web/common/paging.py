"""One page of a long list."""

from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http import HttpRequest

from pumps.models import Role, Site

PAGE_SIZE = 50


def editable_sites(user: Any) -> set[int]:
    """A list across sites offers an edit only in the rows of these."""
    return set(Site.objects.visible_to(user, Role.MANAGER).values_list("pk", flat=True))


def page_of(request: HttpRequest, rows: QuerySet[Any] | list[Any]) -> Page[Any]:
    return Paginator(rows, PAGE_SIZE).get_page(request.GET.get("page"))
