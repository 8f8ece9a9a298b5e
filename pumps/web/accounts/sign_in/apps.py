from importlib import import_module

from axes.apps import AppConfig as AxesConfig
from django.apps import AppConfig


class LockOutsConfig(AxesConfig):
    verbose_name = "Lock-outs"


class SignInConfig(AppConfig):
    """Comes after axes, whose receivers decide whether a failure is a lock-out."""

    name = "pumps.web.accounts.sign_in"

    def ready(self) -> None:
        import_module("pumps.web.accounts.sign_in.receivers")
