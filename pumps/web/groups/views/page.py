"""A group's page, its sheet for the operators, and a site's list of groups."""

from typing import Any
from urllib.parse import urlencode

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from pumps.engine.assessment.measure_results import Measure
from pumps.engine.assessment.notes import duty_name
from pumps.engine.assessment.results import GroupAssessment, PumpAssessment
from pumps.engine.explain.group_plots import energy_per_volume, group_plot
from pumps.engine.groups.operator_table import OperatorTable
from pumps.engine.groups.station import Station
from pumps.engine.inputs.units import Display
from pumps.models import Project, Pump, Role, Site
from pumps.reports import line_ups
from pumps.reports.charts import curve_chart
from pumps.reports.charts.energy_per_volume import energy_per_volume_chart
from pumps.services.groups import lists
from pumps.services.groups.editing import StoredGroup, find_group, table_of
from pumps.web.calculators.forms.parallel import ParallelForm
from pumps.web.common.access import find, has_role
from pumps.web.common.charts import inline
from pumps.web.common.display import display_for
from pumps.web.common.paging import page_of
from pumps.web.groups.views.questions import Asked, open_questions

_MOST_SUGGESTIONS = 20


def named_group(site: Site, name: str) -> StoredGroup:
    if (group := find_group(site, name)) is None:
        raise Http404("This site has no such group.")
    return group


def of_pump(request: HttpRequest, pk: int) -> HttpResponse:
    pump = find(request, Pump, pk)
    if not pump.group or pump.status == "retired":
        return redirect(pump)
    return redirect("group", pump.site_id, pump.group)


def _suggestions(site: Site) -> dict[str, Any]:
    found, add_url = lists.suggested_groups(site), reverse("group_add", args=[site.pk])
    shown = []
    for likely in found[:_MOST_SUGGESTIONS]:
        query = {"name": likely.name, "tag": [pump.tag for pump in likely.pumps]}
        shown.append((likely, f"{add_url}?{urlencode(query, doseq=True)}"))
    return {"suggestions": shown, "more_suggestions": len(found) - len(shown)}


def site_groups(request: HttpRequest, pk: int) -> HttpResponse:
    site = find(request, Site, pk)
    groups, can_edit = lists.site_groups(site), has_role(request.user, site, Role.MANAGER)
    page = page_of(request, groups)
    tags = lists.tags_of(site, [each.name for each in page])
    context = {
        "site": site,
        "can_edit": can_edit,
        "page": page,
        "rows": [(each, tags[each.name]) for each in page],
        "annual_kwh": sum(each.annual_kwh or 0 for each in groups),
        "firm_savings_kwh": sum(each.firm_savings_kwh or 0 for each in groups),
        **(_suggestions(site) if can_edit else {}),
    }
    return render(request, "pumps/groups/list.html", context)


def _line_ups(
    result: GroupAssessment, table: OperatorTable | None, display: Display, questions: list[Asked]
) -> dict[str, Any]:
    """What the page and the operators' sheet share."""
    duties = [
        (duty_name(duty.label, index), duty, line_ups.best_text(duty))
        for index, duty in enumerate(result.duty_points)
    ]
    return {
        "result": result,
        "instructions": line_ups.instructions(result, display) if table else [],
        "duties": duties,
        "is_volume": Station(result.members).moves_a_volume,
        "has_means": any(s.share < 0.999 for duty in result.duty_points for s in duty.best_spells),
        "questions": questions,
        "doubts": [asked.question for asked in questions if asked.is_of_table],
        "reserve": [pump.record.tag for pump in result.pumps if pump.record.is_standby],
    }


def _charts(
    result: GroupAssessment, table: OperatorTable | None, display: Display
) -> dict[str, Any]:
    charts = {}
    if plot := group_plot(result):
        description = "The pumps' combined curves on the system curve"
        charts["curve_chart"] = inline(curve_chart(plot, display), description)
    if table and table.best:
        drawing = energy_per_volume_chart(energy_per_volume(result, table), display)
        charts["energy_chart"] = inline(drawing, "Energy per volume, today and at best")
    return charts


def _measures(group: StoredGroup, result: GroupAssessment) -> dict[str, Any]:
    options = sorted(
        result.offered,
        key=lambda option: (option.npv is None, -(option.npv or 0)),
    )
    rows = [
        (option, line_ups.work_title(option), group.pump_ids[_carrier(result, option.new_drives)])
        for option in options
    ]
    return {
        "measure_sets": [
            (title, [row for row in rows if row[0].is_firm == is_firm])
            for title, is_firm in (("Firm", True), ("Resting on a question", False))
        ],
        "has_measures": bool(rows),
        "withheld": len(result.options) - len(options),
    }


def _own_work(pump: PumpAssessment) -> Measure | None:
    work = pump.advice.planned()
    return None if work is None or work.group else work


def _carrier(result: GroupAssessment, new_drives: tuple[str, ...]) -> str:
    """The pump whose page takes a measure's quote and its strike."""
    return new_drives[0] if new_drives else result.lead.record.tag


def group(request: HttpRequest, pk: int, name: str) -> HttpResponse:
    site = find(request, Site, pk)
    return group_page(request, site, named_group(site, name))


def group_page(
    request: HttpRequest, site: Site, stored: StoredGroup, questions: list[Asked] | None = None
) -> HttpResponse:
    """`questions` hold an answer that was refused, with its errors."""
    display = display_for(request)
    context: dict[str, Any] = {
        "site": site,
        "group": stored,
        "currency": site.currency,
        "can_edit": has_role(request.user, site, Role.MANAGER),
        "can_strike": has_role(request.user, site, Role.AUDITOR),
    }
    if result := stored.assessed(display.system):
        table, by_tag = table_of(result), {pump.record.tag: pump for pump in result.pumps}
        projects = list(Project.objects.filter(pump__in=list(stored.pumps)).order_by("pk"))
        advice = result.advice
        own = {tag: _own_work(pump) for tag, pump in by_tag.items()}
        context |= {
            "advice": advice,
            "advised_work": advice.subject and line_ups.work_title(advice.subject),
            "own_savings_cost": sum(each.savings_cost or 0 for each in own.values() if each),
            "no_line_up": next((each for each in result.skipped if each.kind == "staging"), None),
            "projects": projects,
            "lead_id": stored.pump_ids[result.lead.record.tag],
            "members": [
                (pump_id, by_tag[pump.tag], own[pump.tag]) for pump_id, pump in stored.pumps.items()
            ],
            "urgent": [each for each in result.findings if each.severity == "critical"],
            "static_head_m": Station(result.members).static_head_m,
            "calculator_query": ParallelForm.query_for(result, display),
            "other_tables": list(line_ups.tables_with_new_drives(result, display)),
            **_line_ups(result, table, display, questions or open_questions(result, display)),
            **_charts(result, table, display),
            **_measures(stored, result),
        }
    return render(request, "pumps/groups/group.html", context)


def operators_sheet(request: HttpRequest, pk: int, name: str) -> HttpResponse:
    site, display = find(request, Site, pk), display_for(request)
    stored = named_group(site, name)
    result = stored.assessed(display.system)
    if result is None or (table := table_of(result)) is None:
        return redirect("group", pk, name)
    shared = _line_ups(result, table, display, open_questions(result, display))
    context = {"site": site, "group": stored, **shared}
    return render(request, "pumps/groups/sheet.html", context)
