import random
from typing import Any

import django.db.models.deletion
from django.db import migrations, models


def stamp_the_sites(apps: Any, schema_editor: Any) -> None:
    alias = schema_editor.connection.alias
    site, stamp = (apps.get_model("pumps", name) for name in ("Site", "SiteStamp"))
    stamp.objects.using(alias).bulk_create(
        stamp(site_id=site_id, value=random.getrandbits(63))
        for site_id in site.objects.using(alias).values_list("pk", flat=True)
    )


class Migration(migrations.Migration):
    dependencies = [
        ("pumps", "0035_search_words_index"),
    ]

    operations = [
        migrations.RemoveIndex(model_name="assessment", name="site_stamps"),
        migrations.RemoveField(model_name="assessment", name="stamp"),
        migrations.CreateModel(
            name="SiteStamp",
            fields=[
                (
                    "site",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="stamp",
                        serialize=False,
                        to="pumps.site",
                    ),
                ),
                ("value", models.BigIntegerField()),
            ],
        ),
        migrations.RunPython(stamp_the_sites, migrations.RunPython.noop),
    ]
