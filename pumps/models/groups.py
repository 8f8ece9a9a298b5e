"""What is known of the main that some pumps share. Values are in the engine's units.

A pump is in the group that its `group` text names, at its site. A group needs no row here.
"""

from django.db import models
from django.db.models import Q
from django.urls import reverse

from pumps.engine.inputs.fields import GROUP, GROUP_DUTY
from pumps.models.columns import LimitedModel, limit_constraints, number, text
from pumps.models.history import History
from pumps.models.sites import AtSiteQuerySet, Site


class Group(LimitedModel):
    site_path = "site"

    site = models.ForeignKey(Site, models.CASCADE, related_name="groups")
    name = text(GROUP["name"], blank=False)
    duty_type = text(GROUP["duty_type"])
    static_head_m = number(GROUP["static_head_m"])
    system_flow_m3h = number(GROUP["system_flow_m3h"])
    system_head_m = number(GROUP["system_head_m"])
    peak_flow_m3h = number(GROUP["peak_flow_m3h"])
    held_out_pct = number(GROUP["held_out_pct"])

    objects = AtSiteQuerySet.as_manager()
    history = History()

    class Meta:
        verbose_name = "pump group"
        constraints = [
            models.UniqueConstraint(
                fields=["site", "name"],
                name="one_group_name_per_site",
                violation_error_message="This site already has a group with this name.",
            ),
            models.CheckConstraint(condition=~Q(name=""), name="group_has_name"),
            *limit_constraints("group", GROUP),
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("group", args=[self.site_id, self.name])


class GroupDutyPoint(LimitedModel):
    """A total flow, for a group whose pumps' own duty points are not known."""

    site_path = "group__site"

    group = models.ForeignKey(Group, models.CASCADE, related_name="duty_points")
    label = text(GROUP_DUTY["label"])
    hours = models.FloatField(GROUP_DUTY["hours"].label)
    flow_m3h = models.FloatField(GROUP_DUTY["flow_m3h"].label)

    objects = AtSiteQuerySet.as_manager()
    history = History()

    class Meta:
        ordering = ["pk"]
        verbose_name = "group's duty"
        verbose_name_plural = "group's duties"
        constraints = limit_constraints("group_duty", GROUP_DUTY)

    def __str__(self) -> str:
        return self.label or "Duty"
