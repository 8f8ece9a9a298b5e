"""Many projects at once: their totals, and those that need attention. All from stored figures."""

from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any

from django.db.models import Case, Count, F, Q, QuerySet, Sum, Value, When
from django.utils import timezone
from django.utils.dateformat import format as format_date

from pumps.engine.fleet import add_money
from pumps.engine.tracking.proof import to_date
from pumps.models import Project
from pumps.services.plans.finishing import DAYS_TO_SURVEY

Status = Project.Status
OPEN = (Status.PROPOSED, Status.APPROVED)


@dataclass
class Summary:
    """`counts` is by status. Amounts of money are by currency.

    The figures of a year and to date are those that surveys prove. The forecast ones are of
    approved work, and of finished work that is not surveyed yet.
    """

    counts: dict[str, int] = field(default_factory=dict)
    proven: int = 0
    # A meter proves these and no survey does, so they are in none of the proven figures.
    proven_by_meter: int = 0
    kwh_a_year: float = 0.0
    kwh_to_date: float = 0.0
    cost_a_year: dict[str, float] = field(default_factory=dict)
    cost_to_date: dict[str, float] = field(default_factory=dict)
    # What the proven projects were forecast to save.
    promised_kwh: float = 0.0
    forecast_kwh: float = 0.0
    forecast_cost: dict[str, float] = field(default_factory=dict)

    @property
    def count(self) -> int:
        return sum(self.counts.values())

    @property
    def of_forecast_pct(self) -> float | None:
        return 100 * self.kwh_a_year / self.promised_kwh if self.promised_kwh else None


def summary(projects: QuerySet[Project]) -> Summary:
    is_proven = Q(proven_kwh__isnull=False)
    groups = projects.order_by().values("status", "currency", "done_on")
    total, today = Summary(), timezone.localdate()
    for row in groups.annotate(
        count=Count("pk"),
        proven=Count("proven_kwh"),
        by_meter=Count("pk", filter=Q(is_proven_by_meter=True) & ~is_proven),
        kwh=Sum("proven_kwh"),
        money=Sum("proven_cost"),
        promised=Sum("forecast_kwh", filter=is_proven),
        coming_kwh=Sum("forecast_kwh", filter=~is_proven),
        coming_money=Sum("forecast_cost", filter=~is_proven),
    ):
        total.counts[row["status"]] = total.counts.get(row["status"], 0) + row["count"]
        total.proven_by_meter += row["by_meter"]
        if row["status"] in (Status.APPROVED, Status.DONE):
            total.forecast_kwh += row["coming_kwh"] or 0
            if row["coming_money"] is not None:
                add_money(total.forecast_cost, row["currency"], row["coming_money"])
        if row["proven"]:
            days = (today - row["done_on"]).days
            total.proven += row["proven"]
            total.promised_kwh += row["promised"]
            total.kwh_a_year += row["kwh"]
            total.kwh_to_date += to_date(row["kwh"], days)
            if row["money"] is not None:
                add_money(total.cost_a_year, row["currency"], row["money"])
                add_money(total.cost_to_date, row["currency"], to_date(row["money"], days))
    return total


def with_attention(projects: QuerySet[Project]) -> QuerySet[Any]:
    """Annotates `attention`: the code of the first rule that a project meets, or else ""."""
    today = timezone.localdate()
    awaits_survey = Q(
        proven_kwh=None, is_proven_by_meter=False, done_on__lt=today - timedelta(DAYS_TO_SURVEY)
    )
    can_be_proven = Q(holds_pump=True) | (Q(volume_m3__gt=0) & ~Q(forecast_kwh=0))
    rules = {
        "shortfall": ~Q(shortfall=""),
        "overdue": Q(status__in=OPEN, due_on__lt=today),
        "pump_is_behind": Q(pump_is_behind=True),
        "below_forecast": Q(proven_kwh__lt=F("forecast_kwh") - F("forecast_range_kwh")),
        "unproven": awaits_survey & can_be_proven,
    }
    cases = (When(rule, then=Value(code)) for code, rule in rules.items())
    return projects.annotate(attention=Case(*cases, default=Value("")))


def attention_reason(project: Project) -> str:
    """Takes a query, unless the project came from `with_attention`, as those of a list should."""
    if (code := getattr(project, "attention", None)) is None:
        code = with_attention(Project.objects.filter(pk=project.pk)).get().attention
    match code:
        case "shortfall":
            return f"May not meet the pump's peak. {project.shortfall.rstrip('.')}"
        case "overdue" if project.due_on:
            return f"Overdue since {format_date(project.due_on, 'j M Y')}"
        case "pump_is_behind":
            return "The pump's record does not show the work"
        case "below_forecast":
            return f"Saves {project.of_forecast_pct:.0f}% of its forecast"
        case "unproven":
            return "Waiting for the survey that proves it"
    return ""


def needing_attention(projects: QuerySet[Project]) -> QuerySet[Project]:
    """Those that may do harm first, and then those with the largest forecasts."""
    harmful_first = Case(When(shortfall="", then=1), default=0)
    flagged = with_attention(projects).exclude(attention="")
    return flagged.order_by(harmful_first, "-forecast_kwh", "pk")
