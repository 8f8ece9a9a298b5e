"""Makes the database ready for a command or a server."""

from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from pumps.services.assessments import Progress, reassess, stale_pumps


def prepare_database(progress: Progress | None = None) -> None:
    """Creates or migrates it, and recomputes what another version of the engine left."""
    settings.DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
    executor = MigrationExecutor(connection)
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        call_command("migrate", interactive=False, verbosity=0, skip_checks=True)
    if stale_pumps().exists():
        reassess(stale_pumps(), progress)
