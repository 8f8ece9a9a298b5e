from django.db import migrations, models

from pumps.migrations import _indexes


class Migration(migrations.Migration):
    dependencies = [
        ("pumps", "0033_search_indexes"),
    ]

    operations = [
        migrations.RemoveIndex(
            model_name="assessment",
            name="fleet_list",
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
                    "annual_range_kwh",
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
        migrations.AddIndex(
            model_name="assessment",
            index=models.Index(
                condition=models.Q(("recommended_cost__isnull", False)),
                fields=["pump", "recommended_savings_cost", "recommended_cost", "site", "currency"],
                name="advised_pumps",
            ),
        ),
        migrations.AddIndex(
            model_name="pump",
            index=models.Index(fields=["id", "site", "tag"], name="site_and_tag_by_key"),
        ),
    ]
