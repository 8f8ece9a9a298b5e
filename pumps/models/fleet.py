"""An edit of many pumps at once, with what it takes to undo it."""

from django.conf import settings
from django.db import models
from django.urls import reverse


class BulkEdit(models.Model):
    """It begins as a selection of pumps, so that what is previewed is what is changed."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="bulk_edits")
    created_at = models.DateTimeField(auto_now_add=True)
    pump_ids = models.JSONField()
    # The list that the pumps were chosen from.
    came_from = models.TextField()
    applied_at = models.DateTimeField(null=True)
    undone_at = models.DateTimeField(null=True)
    # In words: what was set, and what came of it.
    description = models.TextField(blank=True)
    outcome = models.TextField(blank=True)
    # Lists of [pump id, field, before, after], and of [site id, tariff before, tariff after].
    pump_changes = models.JSONField(default=list)
    tariff_changes = models.JSONField(default=list)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.description or "Bulk edit"

    def get_absolute_url(self) -> str:
        return reverse("bulk_edit", args=[self.pk])
