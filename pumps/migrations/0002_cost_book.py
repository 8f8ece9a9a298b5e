from typing import Any

from django.db import migrations

from pumps.migrations._cost_books import FIRST_BOOK


def fill_cost_book(apps: Any, schema_editor: Any) -> None:
    entry = apps.get_model("pumps", "CostBookEntry")
    entry.objects.using(schema_editor.connection.alias).bulk_create(
        entry(kind=kind, size=size, installed_usd=price)
        for kind, prices in FIRST_BOOK.items()
        for size, price in prices
    )


class Migration(migrations.Migration):
    dependencies = [("pumps", "0001_initial")]
    operations = [migrations.RunPython(fill_cost_book, migrations.RunPython.noop)]
