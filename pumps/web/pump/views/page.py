"""A pump's page, with its side-by-side tables and its live panel of measures."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import zip_longest
from typing import Any, NamedTuple

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from pumps.engine.advice import waits_for_the_rate
from pumps.engine.assess import assess
from pumps.engine.assessment.duty_results import DutyResult
from pumps.engine.assessment.measure_results import Measure, largest
from pumps.engine.assessment.ranges import efficiency_range_pct
from pumps.engine.assessment.results import PumpAssessment
from pumps.engine.economics.recommendation import Action
from pumps.engine.explain.plots import pump_plot
from pumps.engine.explain.working import measure_steps, working
from pumps.engine.inputs.measure_kinds import MEASURE_KINDS
from pumps.engine.inputs.next_steps import NextStep
from pumps.engine.inputs.pump_kinds import kind_of_pump
from pumps.engine.inputs.records import MotorRecord, PumpRecord, candidate_names
from pumps.engine.inputs.units import Display
from pumps.engine.measures.search import Selection, select
from pumps.engine.physics.sizing import MotorCheck
from pumps.engine.prospects import grade, to_measure
from pumps.models import DutyPoint, Motor, Project, Pump, Role
from pumps.reports.charts import curve_chart, line_chart
from pumps.services.fleet.priorities import next_test
from pumps.services.plans import projects
from pumps.services.plans.ledger import ledger_of
from pumps.services.pump import editing
from pumps.services.pump.editing import listed_photos
from pumps.services.pump.records import pump_record
from pumps.services.pump.surveys import Dated, timeline
from pumps.services.results.offers import shows_forecast
from pumps.web.common.access import atomic_post, find, find_to_edit, has_role
from pumps.web.common.forms import saved
from pumps.web.common.pages import display_for, inline_chart
from pumps.web.pump.forms.measures import TermsForm
from pumps.web.pump.views import first_tab
from pumps.web.pump.views.questions import questions_of


class MotorColumn(NamedTuple):
    row: Motor
    name: str
    motor: MotorRecord
    check: MotorCheck | None
    measure: Measure | None = None


class PumpColumn(NamedTuple):
    """`duty` is the main duty point with this pump. `reason` says why it is not offered."""

    name: str
    price: float | None
    measure: Measure | None
    duty: DutyResult | None
    reason: str


def _by_key(pump: PumpAssessment) -> dict[str, Measure]:
    return {measure.keys[0]: measure for measure in pump.measures}


def motor_columns(pump: PumpAssessment, rows: Sequence[Motor]) -> list[MotorColumn]:
    record, measures = pump.record, _by_key(pump)
    installed = [
        MotorColumn(row=row, name=row.name, motor=record.motor, check=pump.motor_check)
        for row in rows
        if row.installed and record.motor
    ]
    candidates = zip(
        (row for row in rows if not row.installed),
        candidate_names(record.candidates),
        record.candidates,
        pump.candidate_checks,
        strict=False,
    )
    return installed + [
        MotorColumn(
            row=row, name=name, motor=motor, check=check, measure=measures.get(f"motor:{name}")
        )
        for row, name, motor, check in candidates
    ]


def candidate_pump_columns(pump: PumpAssessment) -> list[PumpColumn]:
    candidates, measures = pump.record.candidate_pumps, _by_key(pump)
    reasons = {each.key: each.reason for each in pump.skipped}
    for_all = next((each.reason for each in pump.skipped if each.kind == "all"), "")
    main, columns = pump.duty_points.index(pump.main_duty), []
    for name, candidate in zip(candidate_names(candidates), candidates, strict=True):
        measure = measures.get(f"pump:{name}")
        column = PumpColumn(
            name=name,
            price=candidate.price,
            measure=measure,
            duty=measure.duty_points[main] if measure else None,
            reason=reasons.get(f"pump:{name}", for_all),
        )
        columns.append(column)
    return columns


def _own_recommended(result: PumpAssessment) -> Measure | None:
    """The advised work, unless it is the group's: that is shown on the group's page."""
    option = result.advice.planned()
    return None if option is None or option.group else option


def _ticked(result: PumpAssessment, keys: list[str] | None) -> Selection:
    """Exactly these keys, or with None the recommended option."""
    if keys is None:
        option = _own_recommended(result)
        return Selection(option.keys if option else (), option)
    selection = select(result, keys)
    if set(keys) - {*selection.keys, ""}:
        gone = "A fix that was asked for is not on offer now, and is left out."
        return selection._replace(note=f"{gone} {selection.note}".strip())
    return selection


def _on_offer(result: PumpAssessment) -> PumpAssessment:
    """Without the measures that are approved or done."""
    if (options := result.offered) == result.options:
        return result
    measures = tuple(filter(result.is_offered, result.measures))
    return replace(result, measures=measures, options=options, best=largest(options))


def _measures_context(
    result: PumpAssessment, ticked: list[str] | None, display: Display
) -> dict[str, Any]:
    selection, record = _ticked(result, ticked), result.record
    by_worth = sorted(result.measures, key=lambda each: (each.npv is None, -(each.npv or 0)))
    context: dict[str, Any] = {
        "judged": result,
        "work_in_hand": result.projects,
        "needs_rate": any(waits_for_the_rate(each, record.site) for each in result.measures),
        "selection": selection,
        "is_trying": ticked is not None,
        "currency": record.site.currency,
        "measures": sorted(by_worth, key=lambda each: not each.is_firm),
        "struck": [
            (kind, title, reason)
            for kind, title in MEASURE_KINDS.items()
            if (reason := getattr(record, f"{kind}_struck"))
        ],
        "not_listed": [each for each in result.skipped if not each.is_struck],
    }
    if joint := selection.measure:
        context["changes"] = list(zip(result.duty_points, joint.duty_points, strict=True))
        context["joint_steps"] = list(measure_steps(result, joint))
        if joint.moves_curve and (plot := pump_plot(result, joint)):
            context["measure_chart"] = inline_chart(
                curve_chart(plot, display), "Curves after the change"
            )
    return context


def _trend_charts(surveys: list[Dated], display: Display) -> list[str]:
    charts: list[str] = []
    for title, name, quantity in (
        ("Pump efficiency", "pump_efficiency_pct", "percent"),
        ("Energy per volume", "kwh_per_m3", "specific_energy"),
    ):
        known = [(each.day, getattr(each.figures, name)) for each in surveys]
        points = [(day, display.value(value, quantity)) for day, value in known if day and value]
        if len(surveys) > 1 and points:
            label = f"{title} ({display.label(quantity)})"
            drawing = line_chart(
                points, x_label="Survey", y_label=label, markers=True, from_zero=False
            )
            charts.append(inline_chart(drawing, f"{title} at each survey"))
    return charts


def _duty_rows(pump: Pump, result: PumpAssessment) -> dict[str, Any]:
    """A typical profile makes four results of one stored duty point, and a group may add some."""
    rows: list[DutyPoint] = list(pump.duty_points.all())
    is_spread = (
        bool((result.as_run or result.record).flow_profile)
        and len(rows) == 1
        and len(result.duty_points) > 1
    )
    spread = rows[0] if is_spread else None
    duties = result.duty_points if rows or result.annual_kwh else ()
    return {
        "duties": [
            (row, duty, efficiency_range_pct(result.record.site, duty))
            for row, duty in zip_longest([] if spread else rows, duties)
        ],
        "spread_duty": spread,
    }


def _proposed(own: list[Project], work: Measure | None) -> Project | None:
    """The project that has been made of the advised work already."""
    waiting = (each for each in own if each.status == Project.Status.PROPOSED and not each.group)
    return next((each for each in waiting if work and set(each.keys) == set(work.keys)), None)


def _page(request: HttpRequest, pump: Pump, keys: list[str] | None, **more: Any) -> HttpResponse:
    display = display_for(request)
    result = assess(pump_record(pump), display.system)
    record, motors = result.record, list(pump.motors.all())
    offered, advice = _on_offer(result), result.advice
    surveys = timeline(pump, result)
    questions = questions_of(pump.pk, pump.site_id, offered, display)
    plot = pump_plot(result, with_efficiency=True) if record.curve else None
    measures, own_projects = _measures_context(offered, keys, display), list(pump.projects.all())
    context = {
        "pump": pump,
        "record": record,
        "result": result,
        "kind": kind_of_pump(record),
        "is_loop": record.service.is_closed_loop,
        "can_edit": has_role(request.user, pump, Role.MANAGER),
        "can_strike": has_role(request.user, pump, Role.AUDITOR),
        "advice": advice,
        "grade": grade(result),
        "work_query": advice.work and first_tab.keys_query(advice.work),
        "keeps": first_tab.what_it_keeps(result, display),
        "choices": first_tab.other_choices(pump.pk, offered),
        # A group's project is kept with its lead pump.
        "project": advice.project and Project.objects.filter(pk=advice.project.id).first(),
        "proven": own_projects and not advice.project and ledger_of(pump.projects.all()).proven,
        "proposed": _proposed(own_projects, advice.work),
        "readings_clash": result.has_finding("inconsistent_readings"),
        "share": result.share_of(advice.work),
        "may_not_pay": advice.work and Action(result, advice.work).may_not_pay,
        "shows_forecast": advice.project is not None and shows_forecast(pump),
        "urgent": [each for each in result.findings if each.severity == "critical"],
        "to_measure": advice.step not in (NextStep.SMALL, NextStep.RESERVE) and to_measure(result),
        "next_test": next_test(pump),
        "today": timezone.localdate(),
        "motors": motor_columns(result, motors),
        "candidate_pumps": candidate_pump_columns(result),
        "curve_chart": plot and inline_chart(curve_chart(plot, display), "Pump and system curves"),
        "working": working(result, display),
        "surveys": surveys,
        "photos": listed_photos(pump),
        "trend_charts": _trend_charts(surveys, display),
        "projects": own_projects,
        "terms": TermsForm(instance=pump, display=display, ticked=measures["selection"].keys),
        **_duty_rows(pump, result),
        **first_tab.ordered_questions(offered, questions),
        **first_tab.pictures(result, display),
        **measures,
    }
    return render(request, "pumps/pump/pump.html", context | more)


def pump(request: HttpRequest, pk: int) -> HttpResponse:
    return _page(request, find(request, Pump, pk), request.GET.getlist("keys") or None)


def _with_terms(record: PumpRecord, terms: TermsForm) -> PumpRecord:
    """Applies the form's valid values. An invalid one leaves the stored value."""
    valid = terms.cleaned_data.keys() & TermsForm.Meta.fields
    return replace(record, **{name: terms.cleaned_data[name] for name in valid})


def try_measures(request: HttpRequest, pk: int) -> HttpResponse:
    """The joint result of what is ticked and typed. Nothing is stored."""
    pump, display = find(request, Pump, pk), display_for(request)
    query = request.GET.copy()
    query.pop("seen", None)
    terms = TermsForm(query, instance=pump, display=display)
    terms.is_valid()
    result = assess(_with_terms(pump_record(pump), terms), display.system)
    context = _measures_context(_on_offer(result), request.GET.getlist("keys"), display)
    context |= {
        "pump": pump,
        "terms": terms,
        "can_edit": has_role(request.user, pump, Role.MANAGER),
        "can_strike": has_role(request.user, pump, Role.AUDITOR),
    }
    return render(request, "pumps/pump/tried.html", context)


@require_POST
@atomic_post
def save_measures(request: HttpRequest, pk: int) -> HttpResponse:
    """Saves the targets and quotes. With `keys` in its address, only makes those a project."""
    pump = find_to_edit(request, Pump, pk)
    if keys := request.GET.getlist("keys"):
        return _propose(request, pump, keys)
    terms = TermsForm(request.POST, instance=pump, display=display_for(request))
    if not saved(terms, partial(editing.save_pump, user=request.user)):
        messages.error(request, "Nothing is saved yet. See the fields under Compare fixes.")
        return _page(request, find(request, Pump, pk), request.POST.getlist("keys"), terms=terms)
    if "propose" not in request.POST:
        return redirect(f"{pump.get_absolute_url()}#savings")
    return _propose(request, pump, request.POST.getlist("keys"))


def _propose(request: HttpRequest, pump: Pump, keys: list[str]) -> HttpResponse:
    selection = select(assess(pump_record(pump)), keys)
    if selection.measure is None:
        messages.error(request, selection.note or "Tick the fixes that make up the project.")
        return redirect(pump)
    try:
        projects.propose(pump, selection.measure.keys)
    except projects.ProjectError as error:
        messages.error(request, str(error))
        return redirect(pump)
    return redirect(f"{pump.get_absolute_url()}#projects")
