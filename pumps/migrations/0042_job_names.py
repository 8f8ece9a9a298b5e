from typing import Any

from django.db import migrations

# By name, the path that was stored before.
PATHS = {
    "apply_bulk_edit": "pumps.services.bulk_edits.applying.apply_as_job",
    "undo_bulk_edit": "pumps.services.bulk_edits.applying.undo_as_job",
    "change_cost_book": "pumps.services.recomputing.change_cost_book",
    "change_site": "pumps.services.recomputing.change_site",
    "change_tariff": "pumps.services.recomputing.change_tariff",
    "copy_site": "pumps.services.site_jobs.copy_as_job",
    "delete_sites": "pumps.services.site_jobs.delete_as_job",
    "export_fleet": "pumps.views.imports.exports.export_as_job",
    "fleet_draft": "pumps.services.report_jobs.fleet_draft",
    "site_draft": "pumps.services.report_jobs.site_draft",
    "issue_audit": "pumps.services.report_jobs.issue",
    "import_from_api": "pumps.api.imports.import_as_job",
    "import_upload": "pumps.services.uploads.confirm_as_job",
}


def name_the_work(apps: Any, schema_editor: Any) -> None:
    jobs = apps.get_model("pumps", "Job").objects.using(schema_editor.connection.alias)
    for name, path in PATHS.items():
        # By the function alone, since its module differs between releases.
        jobs.filter(work__endswith=path[path.rindex(".") :]).update(work=name)
    jobs.filter(work__endswith=".fill_as_job", status__in=["queued", "running"]).update(
        status="failed",
        message="Pumpaudit was upgraded before this was done. Set the hours with a bulk edit.",
    )


def restore_paths(apps: Any, schema_editor: Any) -> None:
    jobs = apps.get_model("pumps", "Job").objects.using(schema_editor.connection.alias)
    for name, path in PATHS.items():
        jobs.filter(work=name).update(work=path)
    # The earlier release makes its queue anew and empty, so these would wait for ever.
    jobs.filter(status__in=["queued", "running"]).update(
        status="failed", message="Pumpaudit was downgraded before this was done. Start it again."
    )


class Migration(migrations.Migration):
    dependencies = [
        ("pumps", "0041_higher_prices"),
    ]

    operations = [
        migrations.RunPython(name_the_work, restore_paths),
        # That queue held only the ids of unfinished jobs.
        migrations.RunSQL(
            [
                "DROP TABLE IF EXISTS django_tasks_database_dbtaskresult",
                "DELETE FROM django_migrations WHERE app = 'django_tasks_database'",
            ],
            migrations.RunSQL.noop,
        ),
    ]
