"""Stored results, so that the database can rank, filter and add. Only services write them."""

from collections.abc import Iterator
from typing import Any, Self

from django.db import models
from django.db.models import F, OrderBy, Q
from django.db.models.functions import Collate

from pumps.engine.assessment.notes import FindingKind, finding_kind
from pumps.models.columns import CoveringIndex, SortIndex
from pumps.models.indexes import SqliteIndex
from pumps.models.pumps import Pump
from pumps.models.sites import AtSiteQuerySet, Role, Site

# The fields of each ranking, before the names that break its ties.
RANKED_BY = {
    "kwh": ("-annual_kwh",),
    "firm": ("-firm_savings_kwh", "-annual_kwh"),
    "savings": ("-savings_kwh", "-annual_kwh"),
    "payback": ("payback_years", "-annual_kwh"),
    "npv": ("-npv", "-annual_kwh"),
}
# These sorts of the table take a ranking's order, ties and all, and so its index.
SORTS_LIKE_RANKING = {"-annual_kwh": "kwh", "-savings_kwh": "savings", "payback_years": "payback"}
# The totals need sums that are grouped by these.
NEEDED_FOR_TOTALS = ("site", "currency", "next_step", "hours_are_guessed")
# The fleet is filtered by these, and the sums that are kept are grouped by them.
SUMMED_BY = (*NEEDED_FOR_TOTALS, "basis", "verdict")
# Leaves room under SQLite's oldest limit on a query's parameters.
_MOST_SITES_NAMED = 800
_SEARCHED = ("findings", "search_text")
_SORTED_WORDS = ("tag", "site_name", "basis", "verdict")
_SORTED_FIGURES = ("annual_kwh", "savings_kwh", "payback_years")
_SORTED_MONEY = ("annual_cost", "savings_cost", "npv")


def rank_order(by: str, *, collation: str | None = None) -> list[OrderBy]:
    """Unknown figures come last. `collation` is that of the names."""
    figures = [
        OrderBy(F(name.removeprefix("-")), descending=name.startswith("-"), nulls_last=True)
        for name in RANKED_BY[by]
    ]
    names = [Collate(name, collation) if collation else F(name) for name in ("site_name", "tag")]
    return [*figures, *(name.asc() for name in names)]


class AssessmentQuerySet(AtSiteQuerySet):
    def visible_to(self, user: Any, role: str = Role.VIEWER) -> Self:
        # An admin's sites are named too, since SQLite's indexes begin with the site.
        return self.filter(site__in=Site.objects.visible_to(user, role))

    def visible_now(self, user: Any) -> Self:
        """As visible_to, but it looks the sites up at once, for a page with several long queries.

        Given their keys, PostgreSQL skips through an index without a join for every row.
        """
        sites = Site.objects.visible_to(user).order_by().values_list("pk", flat=True)
        keys = list(sites[: _MOST_SITES_NAMED + 1])
        return self.filter(site__in=sites if len(keys) > _MOST_SITES_NAMED else keys)

    def with_finding(self, code: str) -> Self:
        """All of them, if the code is empty."""
        return self.filter(findings__contains=f",{code},") if code else self


def _postgresql_orders() -> Iterator[SortIndex]:
    """One for each order of the fleet's table. With the site in it, rows are skipped unread."""
    for by in RANKED_BY:
        yield SortIndex(*rank_order(by, collation="C"), "pump", *SUMMED_BY, name=f"by_rank_{by}")
    # Words are never unknown, so their indexes serve both directions.
    for name in _SORTED_WORDS:
        yield SortIndex(fields=[name, "pump", "site"], name=f"by_{name}")
    for name in (*_SORTED_FIGURES, *_SORTED_MONEY):
        first = ["currency"] if name in _SORTED_MONEY else []
        rising, falling = F(name).asc(nulls_last=True), F(name).desc(nulls_last=True)
        if name not in SORTS_LIKE_RANKING:
            yield SortIndex(*first, rising, "pump", "site", name=f"by_{name}_rising")
        if f"-{name}" not in SORTS_LIKE_RANKING:
            yield SortIndex(*first, falling, F("pump").desc(), "site", name=f"by_{name}_falling")


def _sqlite_orders() -> Iterator[SqliteIndex]:
    """Each holds all that is filtered or searched by, so that rows are skipped unread."""
    for by, figures in RANKED_BY.items():
        fields = [*figures, "site_name", "tag", "pump", *SUMMED_BY, *_SEARCHED]
        yield SqliteIndex(fields=fields, name=f"rank_{by}")
    for name in (*_SORTED_WORDS, *_SORTED_FIGURES, *_SORTED_MONEY):
        first = ["currency"] if name in _SORTED_MONEY else []
        fields = list(dict.fromkeys([*first, name, "pump", *SUMMED_BY, *_SEARCHED]))
        yield SqliteIndex(fields=fields, name=f"sort_{name}")


def _leaders(name: str, *, index: str, known_only: bool = True) -> models.Index:
    """For a short list of the pumps where a figure is greatest."""
    return models.Index(
        fields=[f"-{name}", "pump", "site", "currency"],
        condition=Q(**{f"{name}__isnull": False}) if known_only else None,
        name=index,
    )


class Assessment(models.Model):
    """Repeats what the fleet page needs of the pump and its site, so that page reads one table."""

    site_path = "site"

    pump = models.OneToOneField(Pump, models.CASCADE, primary_key=True, related_name="assessment")
    site = models.ForeignKey(Site, models.CASCADE, related_name="assessments", db_index=False)
    currency = models.CharField(max_length=3)
    retired = models.BooleanField()
    annual_kwh = models.FloatField(null=True)
    annual_range_kwh = models.FloatField(null=True)
    summed_range_kwh = models.FloatField(null=True)
    annual_cost = models.FloatField(null=True)
    savings_kwh = models.FloatField(null=True)
    savings_range_kwh = models.FloatField(null=True)
    savings_cost = models.FloatField(null=True)
    firm_savings_kwh = models.FloatField(null=True)
    firm_savings_range_kwh = models.FloatField(null=True)
    firm_savings_cost = models.FloatField(null=True)
    hours_are_guessed = models.BooleanField(default=False)
    estimated_kwh = models.FloatField()
    untested_kwh = models.FloatField(default=0)
    load_is_assumed = models.BooleanField(default=False)
    payback_years = models.FloatField(null=True)
    npv = models.FloatField(null=True)
    basis = models.CharField(max_length=10, blank=True)
    verdict = models.CharField(max_length=10, blank=True)
    engine_version = models.CharField(max_length=10)
    site_name = models.CharField(max_length=200)
    tag = models.CharField(max_length=200)
    name = models.CharField(max_length=200, blank=True)
    # The group that it was assessed in. A change looks here for the group that it has left.
    group = models.CharField(max_length=200, blank=True)
    # Its part of the group's energy, and so of each of the group's measures.
    group_share = models.FloatField(null=True)
    # The words that a search finds, case-folded: SQLite ignores case in ASCII only.
    search_text = models.TextField()
    # Codes, each between commas.
    findings = models.TextField(blank=True)
    questions = models.TextField(blank=True)
    lacks = models.TextField(blank=True)
    next_reading = models.TextField(blank=True)
    # These follow pumps.engine.explain.next_step.Advice. The option is named by its keys.
    next_step = models.CharField(max_length=10, blank=True)
    next_keys = models.TextField(blank=True)
    next_question = models.CharField(max_length=20, blank=True)
    unlocks_kwh = models.FloatField(null=True)
    recommended_savings_cost = models.FloatField(null=True)
    recommended_cost = models.FloatField(null=True)
    recommended_npv = models.FloatField(null=True)

    objects = AssessmentQuerySet.as_manager()

    class Meta:
        indexes = [
            CoveringIndex(
                name="fleet_list",
                fields=[
                    *SUMMED_BY,
                    *("annual_kwh", "summed_range_kwh", "annual_cost", "estimated_kwh"),
                    *("savings_kwh", "savings_range_kwh", "savings_cost"),
                    *("firm_savings_kwh", "firm_savings_range_kwh", "firm_savings_cost"),
                    *("recommended_savings_cost", "recommended_cost"),
                    *(*_SEARCHED, "npv", "pump"),
                ],
            ),
            SqliteIndex(fields=["site", "search_text"], name="site_words"),
            models.Index(
                fields=["pump", "recommended_savings_cost", "recommended_cost", "site", "currency"],
                condition=Q(recommended_cost__isnull=False),
                name="advised_pumps",
            ),
            *_postgresql_orders(),
            *_sqlite_orders(),
            _leaders("recommended_npv", index="worth_most"),
            _leaders("unlocks_kwh", index="unlocks_most"),
            _leaders("untested_kwh", index="most_untested", known_only=False),
        ]

    def __str__(self) -> str:
        return self.tag

    @property
    def finding_codes(self) -> list[str]:
        return [code for code in self.findings.split(",") if code]

    @property
    def finding_kinds(self) -> list[FindingKind]:
        """The most severe first, without those that only say what is missing."""
        codes = (code for code in self.finding_codes if not code.startswith("missing_"))
        return [finding_kind(code, is_assumed=self.load_is_assumed) for code in codes]

    @property
    def energy_is_shared(self) -> bool:
        """Only a share of a bill adds less to a total's range than its own."""
        return self.summed_range_kwh != self.annual_range_kwh

    @property
    def description(self) -> str:
        """What tells a reader which pump this is, where its tag is only a number."""
        return self.name or ("" if self.tag in self.group else self.group)


class Opportunity(models.Model):
    """A measure on a pump, or (with `kind` blank) a set of them applied together."""

    site_path = "site"

    pump = models.ForeignKey(Pump, models.CASCADE, related_name="opportunities")
    site = models.ForeignKey(Site, models.CASCADE, related_name="opportunities", db_index=False)
    kind = models.CharField(max_length=10, blank=True)
    # For a measure of a group, its name. `pump` is then the group's lead pump.
    group = models.CharField(max_length=200, blank=True, db_default="")
    currency = models.CharField(max_length=3)
    savings_kwh = models.FloatField()
    savings_range_kwh = models.FloatField()
    savings_cost = models.FloatField(null=True)
    co2e_kg = models.FloatField(null=True)
    cost = models.FloatField(null=True)
    cost_is_estimate = models.BooleanField()
    # The codes of what it rests on, each between commas. Empty for a firm one.
    questions = models.TextField(blank=True)
    payback_years = models.FloatField(null=True)
    npv = models.FloatField(null=True)
    break_even_price = models.FloatField(null=True)
    title = models.TextField()
    # The measure's keys, a line each.
    keys = models.TextField()

    # Set on an unsaved copy that holds one pump's share of a group's measure.
    whole: "Opportunity | None" = None

    objects = AtSiteQuerySet.as_manager()

    class Meta:
        verbose_name_plural = "opportunities"
        indexes = [
            CoveringIndex(
                name="opportunity_list",
                fields=[
                    *("site", "savings_kwh", "kind", "questions", "currency", "payback_years"),
                    *("cost", "npv", "savings_cost", "co2e_kg", "pump"),
                ],
            ),
            models.Index(fields=["group"], name="opportunity_group"),
        ]

    def __str__(self) -> str:
        return self.title

    @property
    def is_firm(self) -> bool:
        return not self.questions

    @property
    def question_codes(self) -> list[str]:
        return [code for code in self.questions.split(",") if code]
