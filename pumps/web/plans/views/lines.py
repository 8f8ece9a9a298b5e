"""A plan's lines on a page and in a file. They are opportunities, or the lines of a saved plan."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple
from urllib.parse import urlencode

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.text import capfirst

from pumps.engine.assessment.questions import ASKS
from pumps.files.export.writers import csv_chunks
from pumps.models import Opportunity, PlanLine, Project
from pumps.services.plans.planning import totals_of
from pumps.web.common.downloads import attachment
from pumps.web.common.paging import page_of

_EXPORTED = (
    "savings_kwh",
    "savings_range_kwh",
    "savings_cost",
    "co2e_kg",
    "cost",
    "payback_years",
    "npv",
)
_PRICE_RANGE = ("cost_low", "cost_high")


class Row(NamedTuple):
    line: Any
    tag: str
    title: str
    url: str
    questions: list[str]
    project: Project | None


def questions_in(codes: str) -> list[str]:
    """From stored codes, each between commas."""
    return [ask for code, ask in ASKS.items() if f",{code}," in codes]


def link_to_measures(pump_id: int, keys: Iterable[str], group: str) -> str:
    """The pump's page with exactly these measures ticked, or the page of its group."""
    if group:
        return reverse("pump_group", args=[pump_id])
    query = urlencode({"keys": list(keys)}, doseq=True)
    return f"{reverse('pump', args=[pump_id])}?{query}#savings"


def _tag(line: PlanLine | Opportunity) -> str:
    tag = line.tag if isinstance(line, PlanLine) else line.pump.tag
    return line.group or tag


def _row(line: Any, project: Project | None) -> Row:
    return Row(
        line=line,
        tag=_tag(line),
        title=capfirst(line.title.removeprefix(f"{line.group}: ")),
        url=link_to_measures(line.pump_id, line.keys.split("\n"), line.group),
        questions=questions_in(line.questions),
        project=project,
    )


def lines_page(
    request: HttpRequest, lines: Sequence[Any], projects: QuerySet[Project] | None = None
) -> dict[str, Any]:
    """The firm lines and the others apart: their totals, and their rows on this page."""
    page = page_of(request, list(lines))
    on_page = [] if projects is None else projects.filter(pump__in=[line.pump_id for line in page])
    project_of = {project.pump_id: project for project in on_page}
    rows = [_row(line, project_of.get(line.pump_id)) for line in page]
    context = totals_apart(lines)
    context["firm"]["rows"] = [row for row in rows if not row.line.questions]
    context["questioned"]["rows"] = [row for row in rows if row.line.questions]
    return {**context, "page": page}


def totals_apart(lines: Sequence[Any]) -> dict[str, Any]:
    firm = [line for line in lines if not line.questions]
    questioned = [line for line in lines if line.questions]
    return {
        "count": len(lines),
        "totals": totals_of(lines),
        "firm": {"count": len(firm), "totals": totals_of(firm)},
        "questioned": {"count": len(questioned), "totals": totals_of(questioned)},
        "estimates": sum(line.cost_is_estimate for line in lines),
    }


def lines_csv(lines: Iterable[Any], name: str) -> HttpResponse:
    header = [
        "site",
        "tag",
        "measures",
        "currency",
        *_EXPORTED,
        "cost_source",
        "firm",
        "questions",
        *_PRICE_RANGE,
    ]
    rows = [
        [
            *(line.site.name, _tag(line), line.title, line.currency),
            *(getattr(line, figure) for figure in _EXPORTED),
            "budget estimate" if line.cost_is_estimate else "quote",
            "no" if line.questions else "yes",
            " ".join(questions_in(line.questions)),
            *(getattr(line, figure) for figure in _PRICE_RANGE),
        ]
        for line in lines
    ]
    return csv_response([header, *rows], name)


def csv_response(rows: list[list[Any]], name: str) -> HttpResponse:
    return HttpResponse(
        csv_chunks(rows),
        content_type="text/csv; charset=utf-8",
        headers=attachment(name, "csv"),
    )
