from django.db import migrations, models

from pumps.migrations._operations import InOneRebuild


class Migration(migrations.Migration):
    dependencies = [
        ("pumps", "0043_one_advice"),
    ]

    operations = [
        InOneRebuild(
            [
                migrations.RemoveConstraint(
                    model_name="pump",
                    name="pump_figures_from_limit",
                ),
                migrations.AlterField(
                    model_name="historicalpump",
                    name="figures_from",
                    field=models.CharField(
                        blank=True,
                        choices=[
                            ("model", "A network model"),
                            ("log", "A log of a week or more"),
                            ("short_log", "A shorter log"),
                        ],
                        max_length=30,
                        verbose_name="Figures come from",
                    ),
                ),
                migrations.AlterField(
                    model_name="pump",
                    name="figures_from",
                    field=models.CharField(
                        blank=True,
                        choices=[
                            ("model", "A network model"),
                            ("log", "A log of a week or more"),
                            ("short_log", "A shorter log"),
                        ],
                        max_length=30,
                        verbose_name="Figures come from",
                    ),
                ),
                migrations.AddConstraint(
                    model_name="pump",
                    constraint=models.CheckConstraint(
                        condition=models.Q(("figures_from__in", ["model", "log", "short_log", ""])),
                        name="pump_figures_from_limit",
                    ),
                ),
            ]
        )
    ]
