import django_stubs_ext
from django.apps import AppConfig

# Lets Django's classes take type arguments. In the settings, it would slow every command's start.
django_stubs_ext.monkeypatch()


class PumpsConfig(AppConfig):
    name = "pumps"
    verbose_name = "Pump fleet"
