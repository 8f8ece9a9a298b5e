"""Sites, who may do what at them, and the cost book that they share."""

from typing import Any, Self

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse

from pumps.engine.economics.money import COST_BOOK_SIZES
from pumps.engine.inputs.applications import SERVICES, Typical
from pumps.engine.inputs.fields import MEASURE_KINDS, SITE
from pumps.engine.inputs.records import SiteRecord
from pumps.engine.inputs.typical import typical_problem
from pumps.models.columns import LimitedModel, limit_constraints, number, required_number, text
from pumps.models.history import History
from pumps.text import plain

_DEFAULTS = SiteRecord()


class Role(models.TextChoices):
    """From the viewer on, each role can do all that those before it can.

    A reader only types the dials' readings, as a manager may too.
    """

    READER = "reader", "Meter reader"
    VIEWER = "viewer", "Viewer"
    MANAGER = "manager", "Manager"
    AUDITOR = "auditor", "Auditor"


def roles_from(role: str) -> list[str]:
    """The roles that can do all that this one can."""
    roles = Role.values[Role.values.index(role) :]
    if role == Role.READER:
        roles.remove(Role.VIEWER)
    return roles


def _sites_of_member(user: Any, role: str) -> models.QuerySet[Any, Any]:
    """The keys of those at which the user has at least this role."""
    return Membership.objects.filter(user=user, role__in=roles_from(role)).values("site")


class SiteQuerySet(models.QuerySet["Site"]):
    def visible_to(self, user: Any, role: str = Role.VIEWER) -> Self:
        """The sites at which the user has at least this role. All access follows this rule."""
        if not user.is_active:
            return self.none()
        if user.is_superuser:
            return self.all()
        return self.filter(pk__in=_sites_of_member(user, role))

    def ids_visible_to(self, user: Any, role: str = Role.VIEWER) -> set[int]:
        return set(self.visible_to(user, role).values_list("pk", flat=True))


class AtSiteQuerySet(models.QuerySet[Any]):
    """For a model that names the way to its site in `site_path`."""

    def visible_to(self, user: Any, role: str = Role.VIEWER) -> Self:
        if not user.is_active:
            return self.none()
        if user.is_superuser:
            return self.all()
        return self.filter(**{f"{self.model.site_path}__in": _sites_of_member(user, role)})


def _defaulted(name: str) -> models.FloatField[float, float]:
    return required_number(SITE[name], getattr(_DEFAULTS, name))


class Site(LimitedModel):
    name = text(SITE["name"], blank=False, unique=True)
    convention = text(SITE["convention"], default=_DEFAULTS.convention)
    currency = text(SITE["currency"], default=_DEFAULTS.currency)
    tariff_per_kwh = number(SITE["tariff_per_kwh"])
    demand_charge_per_kw = number(SITE["demand_charge_per_kw"])
    design_margin = _defaulted("design_margin")
    discount_rate_pct = _defaulted("discount_rate_pct")
    study_years = models.IntegerField(SITE["study_years"].label, default=_DEFAULTS.study_years)
    price_rise_pct = number(SITE["price_rise_pct"])
    measure_lives = text(SITE["measure_lives"])
    typical_values = text(SITE["typical_values"])
    co2e_kg_per_kwh = number(SITE["co2e_kg_per_kwh"])
    emission_region = models.CharField("Grid region", max_length=80, blank=True)
    usd_rate = number(SITE["usd_rate"])
    motor_upgrade = text(SITE["motor_upgrade"], default=_DEFAULTS.motor_upgrade)
    accuracy_kw_pct = _defaulted("accuracy_kw_pct")
    accuracy_amps_pct = _defaulted("accuracy_amps_pct")
    accuracy_flow_pct = _defaulted("accuracy_flow_pct")
    accuracy_head_pct = _defaulted("accuracy_head_pct")
    accuracy_typed_efficiency_pct = _defaulted("accuracy_typed_efficiency_pct")
    accuracy_assumed_efficiency_pct = _defaulted("accuracy_assumed_efficiency_pct")
    accuracy_assumed_load_pct = _defaulted("accuracy_assumed_load_pct")
    accuracy_hours_pct = _defaulted("accuracy_hours_pct")
    accuracy_motor_loss_pct = _defaulted("accuracy_motor_loss_pct")

    objects = SiteQuerySet.as_manager()
    history = History()

    class Meta:
        ordering = ["name"]
        constraints = [
            *limit_constraints("site", SITE),
            models.CheckConstraint(condition=~models.Q(name=""), name="site_has_name"),
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("site", args=[self.pk])


class Membership(models.Model):
    site_path = "site"

    site = models.ForeignKey(Site, models.CASCADE, related_name="memberships")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="memberships")
    role = models.CharField(max_length=10, choices=Role, default=Role.VIEWER)

    objects = AtSiteQuerySet.as_manager()
    history = History()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["user", "site"], name="one_role_per_site"),
            models.CheckConstraint(condition=models.Q(role__in=Role.values), name="known_role"),
        ]

    def __str__(self) -> str:
        return f"{self.user} at {self.site}"


class CostBookEntry(models.Model):
    kind = models.CharField(
        "Fix", max_length=10, choices={kind: MEASURE_KINDS[kind] for kind in COST_BOOK_SIZES}
    )
    size = models.FloatField(help_text="gpm × √ft for a pump; the motor's hp for all else.")
    installed_usd = models.FloatField("Installed price (USD)")

    history = History()

    class Meta:
        ordering = ["kind", "size"]
        verbose_name_plural = "cost book"
        constraints = [
            models.UniqueConstraint(fields=["kind", "size"], name="one_price_per_size"),
            models.CheckConstraint(
                condition=models.Q(size__range=(0.001, 1e9), installed_usd__range=(0, 1e12)),
                name="cost_book_limits",
                violation_error_message="Size must be above 0, and the price cannot be negative.",
            ),
        ]

    def __str__(self) -> str:
        return f"{MEASURE_KINDS[self.kind]}, {plain(self.size)} {COST_BOOK_SIZES[self.kind]}"


class TypicalValue(models.Model):
    """Takes the place of a service's shipped values, at each site that has none of its own."""

    application = models.CharField(
        max_length=30,
        unique=True,
        choices={key: each.title for key, each in SERVICES.items() if each.typical},
    )
    low_hours = models.FloatField("Low hours a year")
    hours = models.FloatField("Typical hours a year")
    high_hours = models.FloatField("High hours a year")
    varies_pct = models.FloatField("Chance that its flow varies (%)", default=0)
    source = models.CharField(max_length=300, blank=True, help_text="Blank shows “Our own”.")

    history = History()

    class Meta:
        ordering = ["application"]

    def __str__(self) -> str:
        return SERVICES[self.application].title

    @property
    def typical(self) -> Typical:
        return Typical(self.low_hours, self.hours, self.high_hours, self.varies_pct)

    def clean(self) -> None:
        if None not in self.typical and (problem := typical_problem(self.typical)):
            raise ValidationError(f"{problem.capitalize()}.")
