"""Reaches admin's pages and actions."""

from django.urls import reverse


def change_url(record):
    return reverse(f"admin:pumps_{record._meta.model_name}_change", args=[record.pk])


def act(client, action, record):
    url = reverse(f"admin:pumps_{record._meta.model_name}_changelist")
    return client.post(url, {"action": action, "_selected_action": [record.pk], "post": "yes"})
