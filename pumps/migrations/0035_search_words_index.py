from django.db import migrations

import pumps.models.indexes


class Migration(migrations.Migration):
    dependencies = [
        ("pumps", "0034_sum_indexes"),
    ]

    operations = [
        migrations.AddIndex(
            model_name="assessment",
            index=pumps.models.indexes.SqliteIndex(
                fields=["site", "search_text"], name="site_words"
            ),
        ),
    ]
