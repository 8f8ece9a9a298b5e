from django.db import migrations

from pumps.migrations import _indexes


class Migration(migrations.Migration):
    dependencies = [
        ("pumps", "0034_sum_indexes"),
    ]

    operations = [
        migrations.AddIndex(
            model_name="assessment",
            index=_indexes.SqliteIndex(fields=["site", "search_text"], name="site_words"),
        ),
    ]
