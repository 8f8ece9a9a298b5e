"""Meters and their readings, in kWh, m³ and hours, and what services derive from them."""

from datetime import time

from django.conf import settings
from django.db import models
from django.db.models import F, Q
from django.urls import reverse

from pumps.engine.inputs.units import Display
from pumps.engine.tracking.reconciling import LEAST_DAYS_OF_YEAR
from pumps.models.history import History
from pumps.models.pump import Pump
from pumps.models.sites import AtSiteQuerySet, Site

MOST_OTHER_SHARE_PCT = 99
MOST_READING = 1e13
_QUANTITIES = {"electricity": "energy", "volume": "volume", "run_hours": "hours"}


class Meter(models.Model):
    """Measures one pump, the group that `group` names, or with neither the whole site."""

    class Kind(models.TextChoices):
        ELECTRICITY = "electricity", "Electricity"
        VOLUME = "volume", "Volume"
        HOURS = "run_hours", "Run hours"

    site_path = "site"

    site = models.ForeignKey(Site, models.CASCADE, related_name="meters")
    name = models.CharField(max_length=200)
    kind = models.CharField("Measures", max_length=12, choices=Kind, default=Kind.ELECTRICITY)
    # Unchecked, so that the meter outlives a deleted pump, which can be restored under its id.
    pump = models.ForeignKey(
        Pump, models.DO_NOTHING, null=True, blank=True, db_constraint=False, related_name="meters"
    )
    group = models.CharField(max_length=200, blank=True)
    other_share_pct = models.FloatField("Share that is not pumps (%)", default=0)
    # What one count of the register is worth, in kWh, m³ or hours.
    multiplier = models.FloatField(default=1)
    time_zone = models.CharField(max_length=64, blank=True)
    baseline_until = models.DateField("First day after the baseline", null=True, blank=True)
    is_counted = models.BooleanField("Counts in totals", default=True)
    is_in_use = models.BooleanField("Still in use", default=True)

    objects = AtSiteQuerySet.as_manager()
    history = History()

    class Meta:
        ordering = ["name", "kind", "pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["site", "name", "kind"],
                name="one_meter_per_name",
                violation_error_message="This site already has such a meter with this name.",
            ),
            models.CheckConstraint(
                condition=Q(pump=None) | Q(group=""),
                name="meter_has_one_place",
                violation_error_message="A meter is for a pump or a group, not for both.",
            ),
            models.CheckConstraint(
                condition=Q(other_share_pct__range=(0, MOST_OTHER_SHARE_PCT), multiplier__gt=0),
                name="meter_limits",
            ),
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("meter", args=[self.pk])

    @property
    def quantity(self) -> str:
        """As pumps.engine.inputs.units names it."""
        return _QUANTITIES[self.kind]

    @property
    def unit(self) -> str:
        return Display("si").label(self.quantity)

    @property
    def is_main(self) -> bool:
        """Whether it counts the whole site's electricity."""
        is_counting = self.kind == Meter.Kind.ELECTRICITY and self.is_in_use and self.is_counted
        return is_counting and not self.pump_id and not self.group

    @property
    def pumps_share(self) -> float:
        return 1 - self.other_share_pct / 100

    @property
    def price_per_kwh(self) -> float | None:
        """The price of one more kWh. The bills' mean is the last resort: it has fixed charges."""
        prices = (self.summary.tariff_price, self.site.tariff_per_kwh, self.summary.price_per_kwh)
        return next((price for price in prices if price is not None), None)

    def cost_of(self, month: "MeterMonth") -> float | None:
        """A month's real bill, else its bill under the tariff, else its kWh at `price_per_kwh`."""
        for cost in (month.cost, month.tariff_cost):
            if cost is not None:
                return cost
        if self.kind != Meter.Kind.ELECTRICITY or (price := self.price_per_kwh) is None:
            return None
        # The bills' mean price has their demand charges in it.
        per_kw = 0 if self.site.tariff_per_kwh is None else self.site.demand_charge_per_kw or 0
        return price * month.amount + per_kw * month.demand_kw

    @property
    def zone_name(self) -> str:
        return self.time_zone or str(settings.TIME_ZONE)


class Reading(models.Model):
    """A bill, from `start` up to but not including `end`; or, with no `start`, a register.

    A bill's `value` is what was used. A register's is what it showed on `end`, at the time `at`,
    and `factor` turns its steps into the meter's unit. Days and times are on the meter's clock.
    """

    site_path = "meter__site"

    meter = models.ForeignKey(Meter, models.CASCADE, related_name="readings", db_index=False)
    start = models.DateField(null=True, blank=True)
    end = models.DateField()
    at = models.TimeField(default=time)
    value = models.FloatField()
    factor = models.FloatField("Multiplier", default=1)
    # The real bill's, in the site's currency.
    cost = models.FloatField(null=True, blank=True)
    peak_kw = models.FloatField("Demand (kW)", null=True, blank=True)
    is_estimated = models.BooleanField("Estimated", default=False)
    starts_new_meter = models.BooleanField("First reading of a new meter", default=False)
    has_rolled_over = models.BooleanField("The dial has passed zero", default=False)

    objects = AtSiteQuerySet.as_manager()
    history = History()

    class Meta:
        ordering = ["end", "at", "starts_new_meter"]
        indexes = [models.Index(fields=["meter", "end"], name="readings_by_date")]
        constraints = [
            models.CheckConstraint(
                condition=Q(start=None) | Q(start__lt=F("end")), name="bill_has_days"
            ),
            models.CheckConstraint(
                condition=Q(value__range=(-MOST_READING, MOST_READING)), name="reading_limits"
            ),
        ]

    def __str__(self) -> str:
        return f"Bill from {self.start}" if self.start else f"Reading of {self.end}"


class IntervalBlock(models.Model):
    """The intervals that start in one month, packed by services.meters.channels."""

    meter = models.ForeignKey(Meter, models.CASCADE, related_name="blocks", db_index=False)
    month = models.DateField()
    data = models.BinaryField()
    # The intervals that corrections have replaced, oldest first, packed like `data`.
    replaced = models.BinaryField(default=bytes)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["meter", "month"], name="one_block_per_month")
        ]

    def __str__(self) -> str:
        return f"Intervals of {self.month:%B %Y}"


class StreamBlock(models.Model):
    """A month of one of the channels that a meter's intervals are the sum of, as NEM12 has them.

    They are kept so that a file which corrects one channel leaves the others in the sum.
    """

    meter = models.ForeignKey(Meter, models.CASCADE, related_name="streams", db_index=False)
    name = models.CharField(max_length=10)
    month = models.DateField()
    data = models.BinaryField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["meter", "name", "month"], name="one_stream_per_month")
        ]

    def __str__(self) -> str:
        return f"Channel {self.name} of {self.month:%B %Y}"


class MeterMonth(models.Model):
    """A meter's total for one month, derived from its readings, which cover `days` of it."""

    meter = models.ForeignKey(Meter, models.CASCADE, related_name="months", db_index=False)
    month = models.DateField()
    amount = models.FloatField()
    days = models.FloatField()
    # Known where bills with a cost cover all of `days`.
    cost = models.FloatField(null=True)
    # Its bill under the tariff that serves the meter, if one does.
    tariff_cost = models.FloatField(null=True)
    peak_kw = models.FloatField(null=True)
    is_estimated = models.BooleanField(default=False)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["meter", "month"], name="one_row_per_month")]

    def __str__(self) -> str:
        return f"{self.month:%B %Y}"

    @property
    def demand_kw(self) -> float:
        """Where the peak is not known, the mean load is the least that it can be."""
        mean_kw = self.amount / (24 * self.days) if self.days else 0.0
        return max(mean_kw, 0.0) if self.peak_kw is None else self.peak_kw


class MeterSummary(models.Model):
    """Derived, so that a list of meters reads one row for each."""

    meter = models.OneToOneField(Meter, models.CASCADE, primary_key=True, related_name="summary")
    read_from = models.DateField(null=True)
    read_to = models.DateField(null=True)
    # The next reading counts as missing after this day.
    overdue_after = models.DateField(null=True)
    # Of the latest year: the amount for 365 days, and the days that are read.
    year_amount = models.FloatField(default=0)
    year_days = models.FloatField(default=0)
    months_with_gaps = models.IntegerField(default=0)
    price_per_kwh = models.FloatField(null=True)
    # Of one more kWh under the tariff that serves it, if one does.
    tariff_price = models.FloatField(null=True)
    # A digest of the tariffs that its months were billed under, to tell when to bill them again.
    billed_under = models.CharField(max_length=64, blank=True)
    # The metered kWh that reconciling gave each pump, by its id. Others were typed, and stay.
    given_kwh = models.JSONField(default=dict)
    # The same for hours.
    given_hours = models.JSONField(default=dict)

    def __str__(self) -> str:
        return f"Read to {self.read_to}"

    @property
    def has_a_year(self) -> bool:
        return self.year_days >= LEAST_DAYS_OF_YEAR


class MeterDetail(models.Model):
    """Derived, so that neither a meter's page nor a proof has to read its intervals."""

    meter = models.OneToOneField(Meter, models.CASCADE, primary_key=True, related_name="detail")
    # Of an electricity meter: lists with the fields of Observation.
    observations = models.JSONField(default=list)
    volume_names = models.JSONField(default=list)
    # What is unusual about a register's readings: a code by each one's time, in ISO 8601.
    remarks = models.JSONField(default=dict)
    interval_count = models.IntegerField(default=0)

    def __str__(self) -> str:
        return f"{len(self.observations)} periods with volume"


class DriftAlert(models.Model):
    """A rise above a meter's baseline. It has ended when use is back at the baseline."""

    site_path = "meter__site"

    meter = models.ForeignKey(Meter, models.CASCADE, related_name="alerts")
    since = models.DateField()
    raised_on = models.DateField()
    ended_on = models.DateField(null=True)
    # These four are of its latest months. The kWh per m³ are None if nothing was pumped.
    rise_pct = models.FloatField()
    kwh_per_month = models.FloatField()
    expected_kwh_per_m3 = models.FloatField(null=True)
    kwh_per_m3 = models.FloatField(null=True)
    # It pumped more or less than the baseline ever did, which may be the whole cause.
    is_outside = models.BooleanField(default=False)
    acknowledged_on = models.DateField(null=True)
    acknowledged_by = models.CharField(max_length=150, blank=True)
    # `rise_pct` when it was acknowledged.
    acknowledged_pct = models.FloatField(null=True)
    note = models.TextField(blank=True)

    objects = AtSiteQuerySet.as_manager()

    class Meta:
        ordering = ["since"]

    def __str__(self) -> str:
        return f"Rise since {self.since}"

    @property
    def cost_per_month(self) -> float | None:
        price = self.meter.price_per_kwh
        return None if price is None else price * self.kwh_per_month


class MonthlyMail(models.Model):
    """A user's subscription. `address` is the URL at which they reach Pumpaudit, for links."""

    user = models.OneToOneField(
        settings.AUTH_USER_MODEL, models.CASCADE, related_name="monthly_mail"
    )
    address = models.CharField(max_length=300)
    # The first day of the last month for which the mail was sent.
    sent_for = models.DateField(null=True)

    def __str__(self) -> str:
        return str(self.user)
