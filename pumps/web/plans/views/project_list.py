"""The projects of all sites, on a page and in a file."""

from typing import Any

import django_filters
from django import forms
from django.db.models import Case, F, Q, QuerySet, When
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from pumps.models import Project
from pumps.services.plans.portfolio import attention_filter, attention_reason, summary
from pumps.web.common.paging import page_of
from pumps.web.fleet.filters import SiteFilter
from pumps.web.plans.views.lines import csv_response, questions_in

Status = Project.Status
_STAGES = {**dict(Status.choices), "proven": "Proven", "attention": "Needs attention"}
_IN_HAND_FIRST = (Status.APPROVED, Status.PROPOSED, Status.DONE, Status.REJECTED)
_EXPORTED = (
    *("title", "status", "owner", "due_on", "approved_on", "done_on", "currency"),
    *("cost", "actual_cost", "baseline_kwh", "forecast_kwh", "forecast_range_kwh"),
    *("forecast_cost", "proven_kwh", "proven_cost", "notes"),
)


class ProjectFilter(SiteFilter):
    q = django_filters.CharFilter(
        label="Search",
        method="search",
        max_length=200,
        widget=forms.SearchInput({"placeholder": "Pump, measure or owner"}),
    )
    stage = django_filters.ChoiceFilter(
        label="Stage", choices=list(_STAGES.items()), empty_label="All", method="at_stage"
    )
    plan = django_filters.NumberFilter(widget=forms.HiddenInput, min_value=1, max_value=10**15)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.filters["site"].field_name = "pump__site"
        self.form.order_fields(["q"])

    def search(self, rows: QuerySet[Any], name: str, words: str) -> QuerySet[Any]:
        for word in words.split():
            rows = rows.filter(
                Q(pump__tag__icontains=word)
                | Q(title__icontains=word)
                | Q(owner__icontains=word)
                | Q(group__icontains=word)
            )
        return rows

    def at_stage(self, rows: QuerySet[Any], name: str, stage: str) -> QuerySet[Any]:
        proven = Q(proven_kwh__isnull=False) | Q(is_proven_by_meter=True)
        others = {"proven": proven, "attention": attention_filter()}
        return rows.filter(others.get(stage, Q(status=stage)))


def _filters(request: HttpRequest) -> ProjectFilter:
    place = Case(*(When(status=each, then=n) for n, each in enumerate(_IN_HAND_FIRST)))
    rows = Project.objects.visible_to(request.user)
    rows = rows.order_by(place.asc(), F("due_on").asc(nulls_last=True), "-pk")
    return ProjectFilter(request.GET, rows, user=request.user)


def projects(request: HttpRequest) -> HttpResponse:
    filters = _filters(request)
    total = summary(filters.rows)
    page = page_of(request, filters.rows.select_related("pump__site"))
    context = {
        "filters": filters,
        "summary": total,
        "page": page,
        "rows": [(project, attention_reason(project)) for project in page],
    }
    return render(request, "pumps/plans/projects/list.html", context)


def export(request: HttpRequest) -> HttpResponse:
    header = ["site", "tag", "group", "questions", *_EXPORTED]
    found = _filters(request).rows.values_list("pump__site__name", "pump__tag", *header[2:])
    rows = [
        [site, tag, group, " ".join(questions_in(codes)), *map(_as_cell, rest)]
        for site, tag, group, codes, *rest in found
    ]
    return csv_response([header, *rows], "projects")


def _as_cell(value: Any) -> Any:
    return value.isoformat() if hasattr(value, "isoformat") else value
