from typing import Any

from django.db import migrations, models

from pumps.migrations._operations import InOneRebuild


def forget_logs(apps: Any, schema_editor: Any) -> None:
    """The earlier constraint knows no such choice."""
    for model in ("Pump", "HistoricalPump"):
        rows = apps.get_model("pumps", model).objects.using(schema_editor.connection.alias)
        rows.filter(figures_from="log").update(figures_from="")


def figures_from() -> Any:
    return models.CharField(
        blank=True,
        choices=[("model", "A network model"), ("log", "A log of a week or more")],
        max_length=30,
        verbose_name="Figures come from",
    )


class Migration(migrations.Migration):
    dependencies = [
        ("pumps", "0039_duty_to_keep"),
    ]

    operations = [
        InOneRebuild(
            [
                migrations.RemoveConstraint(model_name="pump", name="pump_figures_from_limit"),
                migrations.AlterField("historicalpump", "figures_from", figures_from()),
                migrations.AlterField("pump", "figures_from", figures_from()),
                migrations.AddConstraint(
                    model_name="pump",
                    constraint=models.CheckConstraint(
                        condition=models.Q(("figures_from__in", ["model", "log", ""])),
                        name="pump_figures_from_limit",
                    ),
                ),
            ]
        ),
        migrations.RunPython(migrations.RunPython.noop, forget_logs),
    ]
