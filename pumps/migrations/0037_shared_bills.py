from django.db import migrations, models

from pumps.migrations import _indexes
from pumps.migrations._operations import InOneRebuild


class Migration(migrations.Migration):
    dependencies = [
        ("pumps", "0036_site_stamps"),
    ]

    operations = [
        InOneRebuild(
            [
                migrations.RemoveIndex(
                    model_name="assessment",
                    name="fleet_list",
                ),
                migrations.AddField(
                    model_name="assessment",
                    name="summed_range_kwh",
                    field=models.FloatField(null=True),
                ),
                migrations.AddField(
                    model_name="historicalpump",
                    name="shared_kwh",
                    field=models.FloatField(
                        blank=True, null=True, verbose_name="Energy that is only a share of a bill"
                    ),
                ),
                migrations.AddField(
                    model_name="pump",
                    name="shared_kwh",
                    field=models.FloatField(
                        blank=True, null=True, verbose_name="Energy that is only a share of a bill"
                    ),
                ),
                migrations.AddIndex(
                    model_name="assessment",
                    index=_indexes.CoveringIndex(
                        fields=[
                            "site",
                            "currency",
                            "next_step",
                            "hours_are_guessed",
                            "basis",
                            "verdict",
                            "annual_kwh",
                            "summed_range_kwh",
                            "annual_cost",
                            "estimated_kwh",
                            "savings_kwh",
                            "savings_range_kwh",
                            "savings_cost",
                            "firm_savings_kwh",
                            "firm_savings_range_kwh",
                            "firm_savings_cost",
                            "recommended_savings_cost",
                            "recommended_cost",
                            "findings",
                            "search_text",
                            "npv",
                            "pump",
                        ],
                        name="fleet_list",
                    ),
                ),
                migrations.AddConstraint(
                    model_name="pump",
                    constraint=models.CheckConstraint(
                        condition=models.Q(
                            ("shared_kwh__range", (0.001, 1000000000.0)),
                            ("shared_kwh", 0),
                            _connector="OR",
                        ),
                        name="pump_shared_kwh_limit",
                    ),
                ),
            ]
        )
    ]
