"""The pages about many meters: their list, trends, reconciling and downloads."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.safestring import SafeString
from django.views.decorators.http import require_POST

from pumps.engine.tracking.sharing import Place
from pumps.files.formats.csv_output import csv_chunks
from pumps.models import Pump, Role, Site
from pumps.models.meters import Meter
from pumps.services.meters import alerts, exporting, mail, reconciling
from pumps.services.meters.places import (
    Spot,
    group_spot,
    meters_around,
    meters_within,
    pumps_at,
    spots_of,
    whole_site,
)
from pumps.services.meters.plots import Plot, trend_plots
from pumps.services.meters.progress import progress_pdf
from pumps.services.meters.trends import Trend, last_month, months_after, recent_trend
from pumps.text import counted
from pumps.web.common.access import editable_sites, find, find_in_query
from pumps.web.common.pages import (
    attachment,
    display_for,
    inline_chart,
    page_of,
    pdf_download,
)
from pumps.web.meters.forms import PeriodForm

CHART_WIDTH = 520
MOST_ALERTS = 10
SITES_A_PAGE = 200
YEARS = (1, 2, 5, 10)
_ROWS = {"periods": exporting.period_rows, "registers": exporting.register_rows}


def chosen_site(request: HttpRequest, role: str = Role.VIEWER) -> Site | None:
    return find_in_query(request, "site", Site, role)


def chosen_spot(request: HttpRequest, role: str = Role.VIEWER) -> Spot | None:
    """The site, group or pump that the query string names. None for the whole fleet."""
    if pump := find_in_query(request, "pump", Pump, role):
        return Spot(pump.site, Place(pump.pk), f"Pump {pump.tag}")
    if (site := chosen_site(request, role)) is None:
        return None
    group = request.GET.get("group", "").replace("\0", "")
    return group_spot(site, group) if group else whole_site(site)


def meters_at(request: HttpRequest, spot: Spot | None) -> QuerySet[Meter]:
    if spot is None:
        return Meter.objects.visible_to(request.user)
    return meters_within(spot.site, spot.place)


def site_filter(request: HttpRequest, site: Site | None, role: str = Role.VIEWER) -> dict[str, Any]:
    """For pumps/meters/site_filter.html."""
    sites = Site.objects.visible_to(request.user, role).filter(pk__in=Meter.objects.values("site"))
    return {"site": site, "sites": sites.values_list("pk", "name")}


def inline_plots(plots: Iterable[Plot]) -> list[tuple[str, SafeString]]:
    return [(title, inline_chart(drawing, title)) for title, drawing in plots]


def worded(request: HttpRequest, rises: Iterable[Any]) -> list[tuple[Any, alerts.Wording]]:
    return [(each, alerts.in_words(each, display_for(request))) for each in rises]


def meters(request: HttpRequest) -> HttpResponse:
    spot = chosen_spot(request)
    everything, show = meters_at(request, spot), request.GET.get("show")
    lacking, rises = alerts.lacking_readings(everything), alerts.open_alerts(everything)
    listed = {"missing": lacking, "rising": everything.filter(pk__in=rises.values("meter"))}.get(
        show or "", everything
    )
    ordered = listed.select_related("site", "summary").order_by("site__name", "name", "kind")
    page = page_of(request, ordered)
    spots = spots_of(page)
    rising = set(rises.filter(meter__in=list(spots)).values_list("meter", flat=True))
    new, editable = alerts.new_alerts(everything), editable_sites(request.user)
    context = {
        **site_filter(request, spot and spot.site),
        "show": show,
        "page": page,
        "rows": [(meter, spots[meter.pk], meter.pk in rising) for meter in page],
        "count": everything.count(),
        "alerts": worded(request, new[:MOST_ALERTS]),
        "alert_count": new.count(),
        "is_watched": everything.filter(kind=Meter.Kind.VOLUME).exists(),
        "rising_count": rises.count(),
        "guessed_count": reconciling.awaiting_hours(everything).count(),
        "lacking_count": lacking.count(),
        "editable_sites": editable,
        "can_edit": spot.site.pk in editable if spot else bool(editable),
        "today": timezone.localdate(),
        "offers_mail": settings.MAIL_IS_ON,
        "wants_mail": settings.MAIL_IS_ON and mail.wants_mail(request.user),
    }
    return render(request, "pumps/meters/list.html", context)


@require_POST
def monthly_mail(request: HttpRequest) -> HttpResponse:
    address = getattr(request.user, "email", "")
    if "stop" in request.POST:
        mail.stop_mail(request.user)
        messages.success(request, "You get no more monthly mail.")
    elif not settings.MAIL_IS_ON or not address:
        messages.error(request, "Ask an admin to set up mail, and your account’s mail address.")
    else:
        mail.ask_for_mail(request.user, request.build_absolute_uri("/").rstrip("/"))
        messages.success(request, f"A mail goes to {address} within the hour, then each month.")
    return redirect("meters")


def chosen_years(request: HttpRequest, default: int = 1) -> int:
    return next((each for each in YEARS if str(each) == request.GET.get("years")), default)


def chosen_trend(request: HttpRequest, spot: Spot | None) -> Trend | None:
    pumps = pumps_at(spot.site.pk, spot.place) if spot else Pump.objects.visible_to(request.user)
    return recent_trend(meters_at(request, spot), chosen_years(request), pumps=pumps)


def trends(request: HttpRequest) -> HttpResponse:
    spot = chosen_spot(request)
    trend = chosen_trend(request, spot)
    context: dict[str, Any] = {
        **site_filter(request, spot and spot.site),
        "spot": spot,
        "trend": trend,
        "years": chosen_years(request),
        "year_choices": YEARS,
        "charts": inline_plots(trend_plots(trend, display_for(request), CHART_WIDTH))
        if trend
        else [],
    }
    if trend:
        months = {"first": trend.months[0].month, "last": trend.months[-1].month}
        context["period_form"] = PeriodForm(initial=months)
    if spot:
        inner = spots_of(spot.site.meters.select_related("site")).values()
        context["places"] = sorted(
            {each.key: each for each in inner if each.place.depth}.values(),
            key=lambda each: (each.place.depth, each.label),
        )
        if trend is None and (pump := pumps_at(spot.site.pk, spot.place).first()):
            context["outer_meters"] = meters_around(pump)
    return render(request, "pumps/meters/trends.html", context)


def reconcile(request: HttpRequest) -> HttpResponse:
    site = chosen_site(request)
    metered = reconciling.reconcilable(Meter.objects.all()).values("site")
    sites = Site.objects.visible_to(request.user).filter(pk__in=metered)
    page = page_of(request, sites.filter(pk=site.pk) if site else sites, SITES_A_PAGE)
    editable = editable_sites(request.user)
    if request.method == "POST":
        own = [each for each in page if each.pk in editable]
        changed = reconciling.confirm(own, set(request.POST.getlist("take")), user=request.user)
        if not changed:
            messages.info(request, "No pump is changed. Tick the meters to use.")
            return redirect(request.get_full_path())
        messages.success(request, f"Meters now give the use of {counted(changed, 'pump')}.")
        return redirect(site or "fleet")
    lines = reconciling.comparison(list(page))
    lines.sort(key=lambda line: (not line.is_offered, not line.is_beyond_range))
    suggested = [each for each in lines if each.is_suggested and each.spot.site.pk in editable]
    context = {
        **site_filter(request, site),
        "page": page,
        "lines": lines,
        "compared": sum(each.gap_pct is not None for each in lines),
        "beyond": sum(each.is_beyond_range for each in lines),
        "suggested_pumps": len({s.pump_id for each in suggested for s in each.sharing.shares}),
        "has_offers": any(each.is_offered and each.spot.site.pk in editable for each in lines),
        "editable_sites": editable,
    }
    return render(request, "pumps/meters/reconcile.html", context)


def _csv(rows: Iterable[list[Any]], name: str) -> StreamingHttpResponse:
    return StreamingHttpResponse(
        csv_chunks(rows), content_type="text/csv; charset=utf-8", headers=attachment(name, "csv")
    )


def export_readings(request: HttpRequest, what: str, pk: int | None = None) -> HttpResponseBase:
    if pk is None:
        meters, name = meters_at(request, chosen_spot(request)), f"meter {what}"
    else:
        meters, name = Meter.objects.filter(pk=pk), f"{find(request, Meter, pk)} {what}"
    if what == "periods" and exporting.is_too_long_for_a_sheet(meters):
        packed = exporting.periods_zip(meters)
        return HttpResponse(packed, "application/zip", headers=attachment(name, "zip"))
    return _csv(_ROWS[what](meters), name)


def export_trend(request: HttpRequest) -> StreamingHttpResponse:
    found = chosen_trend(request, chosen_spot(request))
    return _csv(exporting.trend_rows(found, display_for(request)), "trends")


def _last_year(meters: QuerySet[Meter]) -> dict[str, date]:
    last = last_month(meters) or months_after(timezone.localdate(), -1)
    return {"first": months_after(last, -11), "last": last}


def progress_report(request: HttpRequest) -> HttpResponse:
    """Of one site or of all. Its months are the latest twelve, unless the address has others."""
    site, sites = chosen_site(request), Site.objects.visible_to(request.user)
    sites = sites.filter(pk=site.pk) if site else sites
    months = _last_year(Meter.objects.filter(site__in=sites))
    if request.GET.keys() & months.keys():
        if not (form := PeriodForm(request.GET)).is_valid():
            messages.error(request, " ".join(str(each[0]) for each in form.errors.values()))
            return redirect(reverse("trends", query={"site": site.pk} if site else None))
        months = form.cleaned_data
    pdf = progress_pdf(sites, months["first"], months["last"], display_for(request))
    return pdf_download(pdf, f"{site or 'Fleet'} progress {months['last']:%Y-%m}")
