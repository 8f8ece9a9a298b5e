"""Model fields and database constraints, made from the engine's table of limits."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.db import models
from django.db.models import Q

from pumps.engine.inputs.specs import Choice, Number, Spec, Text


def number(spec: Spec) -> models.FloatField[float | None, float | None]:
    return models.FloatField(spec.label, null=True, blank=True)


def required_number(spec: Spec, default: float) -> models.FloatField[float, float]:
    return models.FloatField(spec.label, default=default)


def whole(spec: Spec) -> models.IntegerField[int | None, int | None]:
    choices = spec.options if isinstance(spec, Choice) else None
    return models.IntegerField(spec.label, null=True, blank=True, choices=choices)


def text(spec: Spec, **options: Any) -> models.CharField[str, str]:
    """Optional, unless `options` say otherwise."""
    options.setdefault("blank", "default" not in options)
    if isinstance(spec, Text):
        return models.CharField(spec.label, max_length=spec.longest, **options)
    assert isinstance(spec, Choice)
    return models.CharField(spec.label, max_length=30, choices=spec.options, **options)


def limit_constraints(prefix: str, specs: Mapping[str, Spec]) -> list[models.BaseConstraint]:
    constraints: list[models.BaseConstraint] = []
    for name, spec in specs.items():
        if isinstance(spec, Number):
            allowed = Q(**{f"{name}__range": (spec.low, spec.high)})
            if spec.or_zero:
                allowed |= Q(**{name: 0})
        elif isinstance(spec, Choice) and name != "vfd":
            blank = [""] if isinstance(next(iter(spec.options)), str) else []
            allowed = Q(**{f"{name}__in": [*spec.options, *blank]})
        else:
            continue
        constraints.append(models.CheckConstraint(condition=allowed, name=f"{prefix}_{name}_limit"))
    return constraints


class LimitedModel(models.Model):
    class Meta:
        abstract = True

    def get_constraints(self) -> list[tuple[type[models.Model], Sequence[models.BaseConstraint]]]:
        # Forms check the limits themselves, in the user's units, and without a query for each.
        unique = [
            each for each in self._meta.constraints if isinstance(each, models.UniqueConstraint)
        ]
        return [(type(self), list(unique))]
