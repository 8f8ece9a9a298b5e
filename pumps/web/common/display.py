"""The viewer's display units. They change how figures look, and no result."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.functional import SimpleLazyObject
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_POST

from pumps.engine.inputs.units import Display
from pumps.models import Site


def display_for(request: HttpRequest, default: str = "us") -> Display:
    """As switched; until then, the convention of the user's first site, if there is one."""
    if not hasattr(request, "display"):
        system = request.session.get("units") if hasattr(request, "session") else None
        if system is None and hasattr(request, "user"):
            sites = Site.objects.visible_to(request.user).order_by("pk")
            system = sites.values_list("convention", flat=True).first()
        request.display = Display(system or default)  # type: ignore[attr-defined]
    display: Display = request.display  # type: ignore[attr-defined]
    return display


def context(request: HttpRequest) -> dict[str, Any]:
    return {"display": SimpleLazyObject(lambda: display_for(request))}


def back(request: HttpRequest, default: str = "fleet") -> HttpResponse:
    """To the request's `next`, if that is one of our own pages."""
    target = request.POST.get("next") or request.GET.get("next") or ""
    is_ours = target.startswith("/") and url_has_allowed_host_and_scheme(target, None)
    return redirect(target if is_ours else default)


@require_POST
def switch_units(request: HttpRequest) -> HttpResponse:
    request.session["units"] = "si" if request.POST.get("units") == "si" else "us"
    return back(request)
