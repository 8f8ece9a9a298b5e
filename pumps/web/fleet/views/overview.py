"""Where a sign-in lands: what the pumps cost, what to do first, and what needs attention."""

from typing import NamedTuple

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from pumps.engine.assess import assess
from pumps.engine.assessment.questions import ASKS, Doubt
from pumps.engine.inputs.units import Display
from pumps.models import Assessment, Project, Site
from pumps.services.fleet import attention, priorities, ranking
from pumps.services.plans import portfolio
from pumps.services.pump.records import pump_records
from pumps.web.common.display import display_for
from pumps.web.common.paging import editable_sites
from pumps.web.fleet.filters import SiteFilter, adds_questions
from pumps.web.pump.views.questions import Asked, asked


class OpenQuestion(NamedTuple):
    """`asked` is None for a question about the pump's group, which has a page of its own."""

    pump: Assessment
    ask: str
    asked: Asked | None


def _questions(assessments: QuerySet[Assessment], display: Display) -> list[OpenQuestion]:
    pumps = {pump.pk: pump for pump in priorities.worth_asking(assessments)}
    questions: dict[object, OpenQuestion] = {}
    for pump_id, record in pump_records(pumps):
        pump = pumps[pump_id]
        own = asked(pump_id, assess(record, display.system), display)
        match = next((each for each in own if each.question.code == pump.next_question), None)
        about = (pump.site_id, pump.group) if match is None else pump_id
        questions.setdefault(about, OpenQuestion(pump, ASKS[Doubt(pump.next_question)], match))
    return [each for each in questions.values() if each.asked or each.pump.group]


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
    first = priorities.do_first(rows, summary)
    leads_to_tests = summary.is_all_estimated or not first
    context = {
        "filters": filters,
        "site_id": site_id,
        "summary": summary,
        "totals": summary.totals,
        "with_questions": adds_questions(request.GET),
        "first": first,
        "to_test": priorities.first_to_test(rows, summary.totals.annual_kwh)
        if leads_to_tests
        else None,
        "questions": _questions(rows, display_for(request)),
        "proven": portfolio.summary(Project.objects.at(sites)),
        "notices": attention.notices(scope),
        "editable_sites": editable,
    }
    return render(request, "pumps/fleet/overview.html", context)
