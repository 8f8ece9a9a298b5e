"""The ranked fleet, the Overview, bulk edits and field sheets."""

from dataclasses import asdict, dataclass
from json import dumps
from typing import Any, NamedTuple
from urllib.parse import urlencode

from django.contrib import messages
from django.db.models import F, OrderBy, OuterRef, QuerySet, Subquery
from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST

from pumps.engine.assess import assess
from pumps.engine.assessment.questions import ASKS
from pumps.engine.fleet import MixedCurrencies
from pumps.engine.inputs.validation import InvalidRecord
from pumps.models import Assessment, Job, Project, Pump, Role, Site
from pumps.models.fleet import BulkEdit
from pumps.services.fleet import attention, field_sheets, prices, priorities, questions, ranking
from pumps.services.fleet.bulk_edits import applying, previewing
from pumps.services.fleet.field_sheets import MOST_PUMPS
from pumps.services.imports import exporting
from pumps.services.plans.ledger import ledger_of
from pumps.services.pump.records import pump_records
from pumps.services.sites.editing import only_reads_meters
from pumps.text import UNKNOWN
from pumps.web.common.access import editable_sites, find_in_query, is_id, posted
from pumps.web.common.forms import sentence
from pumps.web.common.pages import (
    PAGE_SIZE,
    attachment,
    back,
    display_for,
    page_of,
    redirect_with_query,
    report_download,
)
from pumps.web.fleet.forms import (
    BulkEditForm,
    FleetFilter,
    PriceForm,
    SiteFilter,
)
from pumps.web.fleet.tables import FleetTable
from pumps.web.pump.views.questions import PumpQuestion, questions_of

RANKINGS = {"kwh": "Energy", "savings": "Saving", "payback": "Payback", "npv": "Long-term gain"}
# Sorting by these columns gives the same order as a ranking, ties included.
_SORTS_LIKE_RANKING = {"-annual_kwh": "kwh", "-saving": "savings", "payback_years": "payback"}
_SORTED_FIELDS = ("tag", "annual_kwh", "annual_cost", "payback_years", "npv", "verdict")
_MONEY = ("annual_cost", "npv")


@dataclass
class FleetView:
    """What a query string asks for. `rows` are in the order shown, and empty if `mixed`."""

    filters: FleetFilter
    by: str
    rows: QuerySet[Assessment]
    sort: str = ""
    mixed: MixedCurrencies | None = None


def _worth(filters: FleetFilter) -> list[Any]:
    """A pump's saving: in money where the pumps share a currency, and then in kWh."""
    is_chosen = filters.data.get("site") or filters.data.get("currency")
    amounts = [True, False] if is_chosen or len(filters.currencies) == 1 else [False]
    return [ranking.worth_pursuing(by_money=each) for each in amounts]


def _ranked(filters: FleetFilter, by: str) -> QuerySet[Assessment]:
    if by != "savings":
        return ranking.ranked(filters.rows, by)
    return filters.rows.order_by(
        *(each.desc() for each in _worth(filters)), *ranking.ordering("kwh")
    )


def _sorted(filters: FleetFilter, sort: str) -> QuerySet[Assessment] | None:
    """None if `sort` names no column. Unknown figures come last; money goes by currency first."""
    name, falling, fixes = sort.removeprefix("-"), sort.startswith("-"), filters.listed_fixes
    if sort in _SORTS_LIKE_RANKING:
        return _ranked(filters, _SORTS_LIKE_RANKING[sort])
    if name == "saving":
        keys = _worth(filters)
    elif name == "fixes" and fixes is not None:
        own = fixes.filter(pump=OuterRef("pk")).order_by("-savings_kwh")
        keys = [Subquery(own.values("savings_kwh")[:1])]
    elif name in _SORTED_FIELDS:
        keys = [F(name)]
    else:
        return None
    order = [OrderBy(key, descending=falling, nulls_last=True) for key in keys]
    return filters.rows.order_by(
        *["currency"] * (name in _MONEY), *order, "-pk" if falling else "pk"
    )


def fleet_view(user: Any, query: QueryDict) -> FleetView:
    by = query.get("by", "") if query.get("by") in RANKINGS else "kwh"
    filters = FleetFilter(query, Assessment.objects.visible_to(user), user=user)
    sort = query.get("sort", "")
    if (rows := _sorted(filters, sort)) is not None:
        return FleetView(filters, by, rows, sort)
    try:
        return FleetView(filters, by, _ranked(filters, by))
    except MixedCurrencies as mixed:
        return FleetView(filters, by, Assessment.objects.none(), mixed=mixed)


def _billed_prices(rows: QuerySet[Assessment], summary: ranking.Summary) -> list[Any]:
    return prices.billed_prices(rows) if summary.totals.without_tariff else []


def ranking_context(request: HttpRequest, view: FleetView, *, one_site: bool) -> dict[str, Any]:
    filters, summary = view.filters, ranking.summary(view.filters.rows)
    page = page_of(request, view.rows, count=0 if view.mixed else summary.listed)
    if page.number > 1:
        # The database sorts the rows that it skips too. With whole rows, 100,000 take 2 s.
        keys = view.rows.values_list("pk", flat=True)[page.start_index() - 1 : page.end_index()]
        page.object_list = view.rows.filter(pk__in=list(keys))
    pumps, editable, fixes = list(page), editable_sites(request.user), filters.listed_fixes
    if fixes is not None:
        fixes = fixes.filter(pump__in=[pump.pk for pump in pumps]).order_by("-savings_kwh", "pk")
    ranked_field = ranking.RANKING_FIELDS[view.by]
    wanted = {view.sort.removeprefix("-") or ranked_field}
    wanted |= {"verdict"} if filters.data.get("verdict") else set()
    wanted |= {"annual_cost"} if summary.is_priced else set()
    table = FleetTable(
        pumps,
        wanted=wanted,
        sort=view.sort,
        fixes=fixes,
        display=display_for(request),
        names_sites=not one_site and len(filters.visible_sites) > 1,
        editable_sites=editable,
        back_to=request.get_full_path(),
    )
    return {
        "view": view,
        "can_edit": bool(editable),
        "site_id": filters.form.cleaned_data.get("site") or None,
        "summary": summary,
        "totals": summary.totals,
        "billed_prices": _billed_prices(filters.rows, summary),
        "is_unfolded": any(request.GET.get(name) for name in filters.folded),
        "page": page,
        "table": table,
        "rows": [
            (UNKNOWN if getattr(row.record, ranked_field) is None else f"{rank:,}", row)
            for rank, row in enumerate(table.rows, page.start_index())
        ],
        "rankings": RANKINGS,
    }


def fleet(request: HttpRequest) -> HttpResponse:
    view = fleet_view(request.user, request.GET)
    if not view.filters.queryset.exists():
        if only_reads_meters(request.user):
            return redirect("reading_round")
        return render(request, "pumps/fleet/welcome.html")
    return render(request, "pumps/fleet/fleet.html", ranking_context(request, view, one_site=False))


@require_POST
def set_prices(request: HttpRequest) -> HttpResponse:
    site = find_in_query(request, "site", Site, Role.MANAGER)
    site_id = site.pk if site else None
    form = PriceForm(request.POST, sites=prices.unpriced_sites(request.user, site_id))
    if not form.is_valid():
        messages.error(request, f"No price is set. {form.errors['tariff'][0]!s}")
        return back(request)
    try:
        done = prices.set_price(form.cleaned_data["tariff"], user=request.user, site_id=site_id)
    except MixedCurrencies as mixed:
        messages.error(request, f"No price is set. {_error_text(mixed)} Choose one site.")
        return back(request)
    if isinstance(done, Job):
        return redirect(done)
    messages.success(request, done.message)
    return back(request)


class NextQuestion(NamedTuple):
    """`asked` is None for a question about the pump's group, which has a page of its own."""

    queued: questions.Queued
    ask: str
    asked: PumpQuestion | None
    place: int


def _next_question(
    request: HttpRequest, rows: QuerySet[Assessment], summary: ranking.Summary
) -> NextQuestion | None:
    """The one that settles most, after those that were skipped."""
    if not (queue := questions.queue(rows, by_money=summary.is_in_one_currency)):
        return None
    skipped, display = request.GET.get("skip", ""), display_for(request)
    place = int(skipped) % len(queue) if is_id(skipped) else 0
    code, pump, *_ = queued = queue[place]
    [(_, record)] = pump_records([pump.pk])
    own = questions_of(pump.pk, pump.site_id, assess(record, display.system), display)
    asked = next((each for each in own if each.question.code == code), None)
    return NextQuestion(queued, ASKS[code], asked, place)


def overview(request: HttpRequest) -> HttpResponse:
    """With no pumps yet, it leads on to the fleet, which says how to begin."""
    visible = Assessment.objects.visible_to(request.user)
    if not visible.exists():
        return redirect("fleet")
    filters = SiteFilter(request.GET, visible, user=request.user)
    del filters.filters["currency"]
    rows, sites = filters.rows, Site.objects.visible_to(request.user)
    site_id = int(filters.form.cleaned_data.get("site") or 0) or None
    if site_id or not filters.is_valid():
        sites = sites.filter(pk=site_id) if site_id else sites.none()
    summary = ranking.summary(rows)
    editable = editable_sites(request.user)
    scope = attention.Scope(sites, rows, summary, site_id, editable)
    first = priorities.where_to_act(rows, by_money=summary.is_in_one_currency)
    context = {
        "filters": filters,
        "site_id": site_id,
        "summary": summary,
        "totals": summary.totals,
        "ready_price": ranking.price_of_ready_work(rows),
        "billed_prices": _billed_prices(rows, summary),
        "first": first,
        "longest_kwh": max((each.annual_kwh for each in first), default=0),
        "question": _next_question(request, rows, summary),
        "can_edit": site_id in editable if site_id else bool(editable),
        "proven": ledger_of(Project.objects.filter(pump__site__in=sites)),
        "notices": attention.notices(scope),
        "editable_sites": editable,
    }
    return render(request, "pumps/fleet/overview.html", context)


def _own_bulk_edits(request: HttpRequest) -> QuerySet[BulkEdit]:
    return BulkEdit.objects.filter(user=request.user.pk)


def _no_such_bulk_edit(request: HttpRequest) -> HttpResponse:
    messages.error(request, "You have no such bulk edit. It may be too old to have been kept.")
    return redirect("bulk_edits")


def _error_text(error: MixedCurrencies | InvalidRecord) -> str:
    if isinstance(error, MixedCurrencies):
        return f"One tariff cannot fit sites in {' and '.join(error.currencies)}."
    return " ".join(sentence(problem.message) for problem in error.problems)


def _ticked_pumps(request: HttpRequest) -> list[int]:
    texts = request.POST.getlist("pump")[:PAGE_SIZE]
    return [int(text) for text in texts if is_id(text)]


@require_POST
def select_pumps(request: HttpRequest) -> HttpResponse:
    """The rows that are ticked or, if none is, all that the query string's filter lets through."""
    ticked = _ticked_pumps(request)
    if "field_sheet" in request.POST:
        return redirect(f"{reverse('field_sheet')}?{urlencode({'pump': ticked}, doseq=True)}")
    rows: QuerySet[Assessment]
    if "pump" in request.POST:
        rows = Assessment.objects.visible_to(request.user).filter(pk__in=ticked)
    else:
        rows = fleet_view(request.user, request.GET).filters.rows
    pump_ids = list(rows.order_by("site_name", "tag").values_list("pk", flat=True))
    if not previewing.editable(pump_ids, request.user):
        messages.error(request, "None of these pumps is at a site where you are a manager.")
        return back(request)
    came_from = back(request)["Location"]
    return redirect(previewing.begin(pump_ids, user=request.user, came_from=came_from))


def bulk_edit(request: HttpRequest, pk: int) -> HttpResponse:
    if not (edit := _own_bulk_edits(request).filter(pk=pk).first()):
        return _no_such_bulk_edit(request)
    if edit.applied_at:
        return redirect("bulk_edits")
    site_of = previewing.editable(edit.pump_ids, request.user)
    form = BulkEditForm(posted(request), sites=Site.objects.filter(pk__in=set(site_of.values())))
    context = {
        "edit": edit,
        "form": form,
        "count": len(site_of),
        "left_out": len(edit.pump_ids) - len(site_of),
    }
    if form.is_valid():
        wanted = form.wanted()
        # Values that were changed after the preview are previewed again.
        context["previewed"] = previewed = dumps(asdict(wanted))
        try:
            if request.POST.get("apply") == previewed:
                return redirect(applying.apply_or_start(edit, wanted, user=request.user))
            context["preview"], context["wanted"] = previewing.preview(site_of, wanted), wanted
        except (MixedCurrencies, InvalidRecord) as error:
            form.add_error(None, f"Nothing is changed. {_error_text(error)}")
    return render(request, "pumps/fleet/bulk_edits/edit.html", context)


@require_POST
def undo_bulk_edit(request: HttpRequest, pk: int) -> HttpResponse:
    if not (edit := _own_bulk_edits(request).filter(pk=pk).first()):
        return _no_such_bulk_edit(request)
    try:
        undone = applying.undo_or_start(edit, user=request.user)
    except InvalidRecord as error:
        messages.error(request, f"Nothing is undone. {_error_text(error)}")
        return redirect("bulk_edits")
    if isinstance(undone, Job) or "next" not in request.POST:
        return redirect(undone)
    messages.success(request, undone.message)
    return back(request)


def bulk_edits(request: HttpRequest) -> HttpResponse:
    applied = _own_bulk_edits(request).exclude(applied_at=None)
    page = page_of(request, applied.defer("pump_ids", "pump_changes", "tariff_changes"))
    context = {"page": page, "undo_days": previewing.UNDO_DAYS}
    return render(request, "pumps/fleet/bulk_edits/list.html", context)


# How many more pumps the page offers than it ticks.
MORE_OFFERED = 10
# It offers those too whose test is due within so many days.
DAYS_AHEAD = 90


def _ids(request: HttpRequest, name: str) -> list[int]:
    given = [text for text in request.GET.getlist(name) if text]
    if not all(map(is_id, given)):
        raise Http404(f"There is no such {name}.")
    return list(map(int, given))


def _at_chosen_sites(request: HttpRequest) -> QuerySet[Assessment]:
    rows: QuerySet[Assessment] = Assessment.objects.visible_to(request.user)
    return rows.filter(site__in=sites) if (sites := _ids(request, "site")) else rows


def _chosen_to_test(request: HttpRequest) -> priorities.Visit:
    """The pumps named; or those most worth a visit, unless the form came back with none ticked."""
    rows = _at_chosen_sites(request)
    if (named := _ids(request, "pump")) or "chosen" in request.GET:
        return priorities.Visit(list(priorities.most_open_first(rows.filter(pk__in=named))), 0)
    return priorities.where_to_send_the_auditor(rows)


def field_sheet(request: HttpRequest) -> HttpResponse:
    """The pumps most worth a visit, and those that are due. With `due`, only the latter."""
    at_sites = _at_chosen_sites(request).annotate(surveyed_on=F("pump__surveyed_on"))
    filters = SiteFilter(request.GET, at_sites, user=request.user)
    del filters.filters["currency"]
    only_due, today = "due" in request.GET, timezone.localdate()
    pumps = Pump.objects.filter(pk__in=at_sites.values("pk"))
    coming = priorities.due_for_test(pumps, within_days=0 if only_due else DAYS_AHEAD)
    due_on = dict(coming.values_list("pk", "test_due_on"))
    visit = priorities.Visit([], 0) if only_due else _chosen_to_test(request)
    more = 0 if only_due else len(visit.pumps) + MORE_OFFERED
    offered = field_sheets.lacking_readings(at_sites).values_list("pk", flat=True)[:more]
    chosen = [pump.pk for pump in visit.pumps]
    page = page_of(request, list(dict.fromkeys([*chosen, *due_on, *offered])), MOST_PUMPS)
    due_now = [pk for pk, day in due_on.items() if day and day <= today]
    rows = at_sites.in_bulk(page)
    context = {
        "filters": filters,
        "visit": visit,
        "page": page,
        "rows": [(rows[pk], due_on.get(pk)) for pk in page if pk in rows],
        "ticked": {*chosen, *([] if "pump" in request.GET else due_now)},
        "due_count": len(due_now),
        "today": today,
        "editable_sites": editable_sites(request.user),
    }
    return render(request, "pumps/fleet/field_sheet.html", context)


def download_field_sheet(request: HttpRequest, file_format: str) -> HttpResponse:
    pump_ids, units = (
        [row.pk for row in _chosen_to_test(request).pumps],
        display_for(request).system,
    )
    if not 0 < len(pump_ids) <= MOST_PUMPS:
        messages.error(
            request, f"A field sheet takes 1 to {MOST_PUMPS} pumps, and {len(pump_ids)} are chosen."
        )
        return redirect_with_query(request, "field_sheet")
    if file_format == "pdf":
        return report_download(request, field_sheets.pdf(pump_ids, units=units), "field sheet")
    data = field_sheets.workbook(pump_ids, units=units)
    return HttpResponse(data, exporting.FORMATS["xlsx"], headers=attachment("field sheet", "xlsx"))
