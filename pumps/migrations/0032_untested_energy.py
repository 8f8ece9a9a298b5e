from django.db import migrations, models

from pumps.migrations._operations import InOneRebuild


class Migration(migrations.Migration):
    dependencies = [
        ("pumps", "0031_meter_tariff_price"),
    ]

    operations = [
        InOneRebuild(
            [
                migrations.RemoveIndex(model_name="assessment", name="most_estimated"),
                migrations.AddField(
                    model_name="assessment",
                    name="load_is_assumed",
                    field=models.BooleanField(default=False),
                ),
                migrations.AddField(
                    model_name="assessment", name="untested_kwh", field=models.FloatField(default=0)
                ),
                migrations.AddIndex(
                    model_name="assessment",
                    index=models.Index(
                        fields=["-untested_kwh", "pump", "site", "currency"], name="most_untested"
                    ),
                ),
            ]
        ),
    ]
