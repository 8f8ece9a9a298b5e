import django_stubs_ext
from django.apps import AppConfig
from django.db.backends.signals import connection_created

# Lets Django's classes take type arguments. In the settings, it would slow every command's start.
django_stubs_ext.monkeypatch()


class PumpsConfig(AppConfig):
    name = "pumps"
    verbose_name = "Pump fleet"

    def ready(self) -> None:
        from pumps.engine.groups import cache
        from pumps.services.results.group_store import GroupStore
        from pumps.services.system.backups.journal import watch_for_changes
        from pumps.services.system.disk import make_private

        cache.store = GroupStore()
        watch_for_changes()
        connection_created.connect(make_private)
