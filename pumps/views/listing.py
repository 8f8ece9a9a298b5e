"""One page of a long list."""

from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http import HttpRequest

PAGE_SIZE = 50


def page_of(request: HttpRequest, rows: QuerySet[Any] | list[Any]) -> Page[Any]:
    return Paginator(rows, PAGE_SIZE).get_page(request.GET.get("page"))


def page_of_results(
    request: HttpRequest,
    rows: QuerySet[Any],
    count: int | None = None,
    related: tuple[str, ...] = (),
) -> Page[Any]:
    """For stored results, which can be very many. `rows` must be in an order without ties.

    The database sorts only their keys, which its index holds, and counts from the nearer end.
    """
    count = rows.count() if count is None else count
    page: Page[Any] = Paginator(range(count), PAGE_SIZE).get_page(request.GET.get("page"))
    start, stop = max(page.start_index() - 1, 0), page.end_index()
    keys = rows.values_list("pk", flat=True)
    if start <= count // 2:
        chosen = list(keys[start:stop])
    else:
        chosen = list(keys.reverse()[count - stop : count - start])[::-1]
    found = rows.model.objects.prefetch_related(*related).in_bulk(chosen)
    page.object_list = [found[key] for key in chosen if key in found]
    return page
