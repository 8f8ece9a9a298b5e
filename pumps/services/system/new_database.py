"""Sets up an empty database in one step. Replaying every migration takes several seconds."""

from django.core.management.sql import emit_post_migrate_signal
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

from pumps.engine.economics.money import default_cost_book
from pumps.models import CostBookEntry


def is_empty() -> bool:
    tables = set(connection.introspection.table_names())
    return tables <= {MigrationRecorder.Migration._meta.db_table}


def create_tables() -> None:
    """Leaves it as the migrations would, which a test checks. All is stored, or nothing."""
    loader, recorder = MigrationLoader(None), MigrationRecorder(connection)
    recorder.ensure_schema()
    applied = [key for node, each in loader.graph.nodes.items() for key in (*each.replaces, node)]
    with connection.schema_editor() as editor:
        # The migrations' models, since Django's own differ from them in the size of some keys.
        for model in loader.project_state().apps.get_models():
            if model._meta.app_label in loader.migrated_apps and not model._meta.proxy:
                editor.create_model(model)
        CostBookEntry.objects.bulk_create(
            CostBookEntry(kind=kind, size=size, installed_usd=price)
            for kind, prices in default_cost_book().items()
            for size, price in prices
        )
        for app, name in applied:
            recorder.record_applied(app, name)
    emit_post_migrate_signal(0, False, connection.alias)
