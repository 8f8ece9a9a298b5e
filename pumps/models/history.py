"""The record of changes that each input keeps."""

from collections.abc import Sequence
from typing import Any

from django.db import models
from simple_history.models import HistoricalRecords

# The reason on a part that was deleted or restored with its pump, and not on its own.
WITH_PUMP = "With its pump"


class History(HistoricalRecords):
    def __init__(self, *, indexes: Sequence[models.Index] = ()) -> None:
        super().__init__()
        self.indexes = list(indexes)

    def get_meta_options(self, model: Any) -> dict[str, Any]:
        options: dict[str, Any] = super().get_meta_options(model)
        return {**options, "indexes": self.indexes} if self.indexes else options

    def post_delete(self, instance: Any, using: Any = None, **kwargs: Any) -> None:
        # Here and not in a service, so that a pump can be restored however it was deleted.
        origin = kwargs["origin"]
        deleted_model = origin.model if isinstance(origin, models.QuerySet) else type(origin)
        is_cascade = not isinstance(instance, deleted_model)
        if is_cascade and hasattr(instance, "pump_id"):
            instance._change_reason = WITH_PUMP
        super().post_delete(instance, using, **kwargs)

    def get_change_reason_for_object(self, instance: Any, history_type: str, using: Any) -> Any:
        """The instance's reason, or else the one set on the request."""
        reason = super().get_change_reason_for_object(instance, history_type, using)
        return reason or getattr(getattr(self.context, "request", None), "change_reason", None)
