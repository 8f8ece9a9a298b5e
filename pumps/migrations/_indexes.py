"""Kinds of index that released migrations create. No model has one any longer."""

from typing import Any

from django.db import models


class CoveringIndex(models.Index):
    """PostgreSQL limits an index row's size, so it gets only the first two columns."""

    def create_sql(self, model: Any, schema_editor: Any, using: str = "", **kwargs: Any) -> Any:
        fields = self.fields if schema_editor.connection.vendor == "sqlite" else self.fields[:2]
        index = models.Index(fields=fields, name=self.name)
        return index.create_sql(model, schema_editor, using, **kwargs)


class _OneVendorIndex(models.Index):
    vendor: str

    def create_sql(self, model: Any, schema_editor: Any, using: str = "", **kwargs: Any) -> Any:
        if schema_editor.connection.vendor != self.vendor:
            return "SELECT 1"
        return super().create_sql(model, schema_editor, using, **kwargs)

    def remove_sql(self, model: Any, schema_editor: Any, **kwargs: Any) -> Any:
        if schema_editor.connection.vendor != self.vendor:
            return "SELECT 1"
        return super().remove_sql(model, schema_editor, **kwargs)


class SortIndex(_OneVendorIndex):
    vendor = "postgresql"


class SqliteIndex(_OneVendorIndex):
    vendor = "sqlite"
