"""Raises the cost book's prices to what plans now use. A row that an admin has changed stays."""

from collections.abc import Iterator
from typing import Any

from django.db import migrations

from pumps.migrations._cost_books import FIRST_BOOK


def _rows() -> Iterator[tuple[str, float, float, float]]:
    for kind, prices in FIRST_BOOK.items():
        for size, old in prices:
            yield kind, size, old, round(1.6 * max(old, 4000 if kind == "vfd" else 0), 2)


def _entries(apps: Any, schema_editor: Any) -> Any:
    return apps.get_model("pumps", "CostBookEntry").objects.using(schema_editor.connection.alias)


def raise_prices(apps: Any, schema_editor: Any) -> None:
    entries = _entries(apps, schema_editor)
    for kind, size, old, new in _rows():
        entries.filter(kind=kind, size=size, installed_usd=old).update(installed_usd=new)


def lower_prices(apps: Any, schema_editor: Any) -> None:
    entries = _entries(apps, schema_editor)
    for kind, size, old, new in _rows():
        entries.filter(kind=kind, size=size, installed_usd=new).update(installed_usd=old)


class Migration(migrations.Migration):
    dependencies = [("pumps", "0040_logged_figures")]
    operations = [migrations.RunPython(raise_prices, lower_prices)]
