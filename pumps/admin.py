"""Django admin. Every change made here goes through the same services as the pages."""

from importlib import import_module

from django.contrib import admin

for feature in ("accounts", "audits", "groups", "meters", "plans", "pump", "sites", "tariffs"):
    import_module(f"pumps.web.{feature}.admin")

admin.site.site_header = admin.site.site_title = "Pumpaudit admin"
