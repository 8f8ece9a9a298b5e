"""Many projects at once: their totals, and those that need attention. All from stored figures."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import timedelta
from typing import NamedTuple

from django.db.models import Case, Count, F, Q, QuerySet, Sum, When
from django.utils import timezone
from django.utils.dateformat import format as format_date

from pumps.engine.tracking.proof import to_date
from pumps.models import Project
from pumps.services.plans.finishing import DAYS_TO_SURVEY

Status = Project.Status
OPEN = (Status.PROPOSED, Status.APPROVED)


def _by_currency() -> dict[str, float]:
    return defaultdict(float)


@dataclass
class Summary:
    """`counts` is by status. Amounts of money are by currency.

    The figures of a year and to date are those that surveys prove. The forecast ones are of
    approved work, and of finished work that is not surveyed yet.
    """

    counts: dict[str, int] = field(default_factory=Counter)
    proven: int = 0
    # A meter proves these and no survey does, so they are in none of the proven figures.
    proven_by_meter: int = 0
    kwh_a_year: float = 0.0
    kwh_to_date: float = 0.0
    cost_a_year: dict[str, float] = field(default_factory=_by_currency)
    cost_to_date: dict[str, float] = field(default_factory=_by_currency)
    # What the proven projects were forecast to save.
    promised_kwh: float = 0.0
    forecast_kwh: float = 0.0
    forecast_cost: dict[str, float] = field(default_factory=_by_currency)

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
        total.counts[row["status"]] += row["count"]
        total.proven_by_meter += row["by_meter"]
        if row["status"] in (Status.APPROVED, Status.DONE):
            total.forecast_kwh += row["coming_kwh"] or 0
            if row["coming_money"] is not None:
                total.forecast_cost[row["currency"]] += row["coming_money"]
        if row["proven"]:
            days = (today - row["done_on"]).days
            total.proven += row["proven"]
            total.promised_kwh += row["promised"]
            total.kwh_a_year += row["kwh"]
            total.kwh_to_date += to_date(row["kwh"], days)
            if row["money"] is not None:
                total.cost_a_year[row["currency"]] += row["money"]
                total.cost_to_date[row["currency"]] += to_date(row["money"], days)
    # A template that asks a defaultdict for `items` would be given a new amount.
    for name in ("counts", "cost_a_year", "cost_to_date", "forecast_cost"):
        setattr(total, name, dict(getattr(total, name)))
    return total


def attention_filter() -> Q:
    """Matches the projects for which `attention_reason` gives a reason."""
    today = timezone.localdate()
    unproven = Q(
        proven_kwh=None, is_proven_by_meter=False, done_on__lt=today - timedelta(DAYS_TO_SURVEY)
    )
    return (
        Q(status__in=OPEN, due_on__lt=today)
        | ~Q(shortfall="")
        | Q(pump_is_behind=True)
        | (unproven & (Q(holds_pump=True) | Q(volume_m3__gt=0, forecast_kwh__gt=0)))
        | Q(proven_kwh__lt=F("forecast_kwh") - F("forecast_range_kwh"))
    )


def attention_reason(project: Project) -> str:
    today = timezone.localdate()
    if project.shortfall:
        return f"May not meet the pump's peak. {project.shortfall.rstrip('.')}"
    if project.status in OPEN and project.due_on and project.due_on < today:
        return f"Overdue since {format_date(project.due_on, 'j M Y')}"
    if project.pump_is_behind:
        return "The pump's record does not show the work"
    if project.proven_kwh is not None:
        is_short = project.proven_kwh < project.forecast_kwh - project.forecast_range_kwh
        return f"Saves {project.of_forecast_pct:.0f}% of its forecast" if is_short else ""
    if project.is_proven_by_meter:
        return ""
    is_late = project.done_on and (today - project.done_on).days > DAYS_TO_SURVEY
    can_be_proven = project.holds_pump or (project.volume_m3 and project.forecast_kwh)
    return "Waiting for the survey that proves it" if is_late and can_be_proven else ""


class Flagged(NamedTuple):
    project: Project
    reason: str


class Attention(NamedTuple):
    count: int  # type: ignore[assignment]
    items: list[Flagged]


def needing_attention(projects: QuerySet[Project], most: int = 5) -> Attention:
    """Those that may do harm first, and then those with the largest forecasts."""
    largest_first = (Case(When(shortfall="", then=1), default=0), "-forecast_kwh", "pk")
    flagged = projects.filter(attention_filter()).order_by(*largest_first)
    keys = list(flagged.values_list("pk", flat=True))
    first = Project.objects.filter(pk__in=keys[:most]).select_related("pump__site")
    items = [Flagged(each, attention_reason(each)) for each in first.order_by(*largest_first)]
    return Attention(count=len(keys), items=items)
