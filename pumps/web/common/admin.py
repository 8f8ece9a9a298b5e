"""What the admin classes share: access by site, units, errors, second editors and jobs."""

from typing import Any

from django.contrib import admin
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from pumps.engine.inputs.specs import Number, Spec
from pumps.engine.inputs.units import Display
from pumps.models import Job, Pump, Role, Site
from pumps.services.results.assessments import lock_site_of
from pumps.services.system.jobs import Outcome
from pumps.web.common.access import has_role
from pumps.web.common.forms import OptimisticLockModelForm, RecordForm
from pumps.web.common.pages import display_for


def fieldsets(form: type[RecordForm], *first: str, without: tuple[str, ...] = ()) -> list[Any]:
    """The form's own sections, as admin lays them out."""
    sets: list[Any] = []
    for section in form.sections:
        names = [name for name in section.names if name not in without]
        names = names if sets else [*first, *names, "units", "seen"]
        classes = ["collapse"] if section.folded else []
        sets.append((section.title or None, {"fields": names, "classes": classes}))
    return sets


def result_filter(field: str, label: str, options: dict[str, str]) -> Any:
    """Filters pumps by a field of their stored result."""

    class ResultFilter(admin.SimpleListFilter):
        title, parameter_name = label, field

        def lookups(self, request: HttpRequest, model_admin: Any) -> list[Any]:
            return list(options.items())

        def queryset(self, request: HttpRequest, pumps: QuerySet[Pump]) -> QuerySet[Pump]:
            return pumps.filter(**{f"assessment__{field}": self.value()}) if self.value() else pumps

    return ResultFilter


def figure(name: str, spec: Spec, display: Display) -> Any:
    """A list's column for a stored number, rounded and in the user's units."""
    assert isinstance(spec, Number)

    def column(record: Any) -> str:
        return display.text(getattr(record, name), spec.quantity)

    column.__name__ = name
    return admin.display(column, description=spec.label, ordering=name)


def in_units_of(request: HttpRequest, form: Any) -> Any:
    return type(form.__name__, (form,), {"display": display_for(request)})


class SiteAccessMixin:
    """Staff need Django's permission and the role at the site. The manager has `visible_to`."""

    model: Any
    change_role: str = Role.MANAGER
    delete_role: str = Role.MANAGER

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        rows: QuerySet[Any] = super().get_queryset(request).visible_to(request.user)  # type: ignore[misc]
        return rows

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        allowed = super().has_change_permission(request, obj)  # type: ignore[misc]
        return bool(allowed and _may(request, obj, self.change_role))

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        allowed = super().has_delete_permission(request, obj)  # type: ignore[misc]
        return bool(allowed and _may(request, obj, self.delete_role))

    def formfield_for_foreignkey(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        if db_field.related_model in (Site, Pump):
            kwargs["queryset"] = db_field.related_model.objects.visible_to(
                request.user, self.change_role
            )
        return super().formfield_for_foreignkey(db_field, request, **kwargs)  # type: ignore[misc]

    def get_form(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        return in_units_of(request, super().get_form(request, *args, **kwargs))  # type: ignore[misc]

    def get_formset(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        formset = super().get_formset(request, *args, **kwargs)  # type: ignore[misc]
        formset.form = in_units_of(request, formset.form)
        return formset

    def get_object(self, request: HttpRequest, *args: Any) -> Any:
        """For a POST, the record as it is once its site is locked."""
        found = super().get_object(request, *args)  # type: ignore[misc]
        if (
            found is not None
            and request.method == "POST"
            and transaction.get_connection().in_atomic_block
        ):
            lock_site_of(self.model, found.pk)
            found = super().get_object(request, *args)  # type: ignore[misc]
        return found


def _may(request: HttpRequest, record: Any, role: str) -> bool:
    return record is None or record.pk is None or has_role(request.user, record, role)


class ReadOnlyMixin:
    """Rows that only services write: shown, and deleted with their pump, but never edited."""

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


def _guarded(form: Any) -> Any:
    return type(form.__name__, (OptimisticLockModelForm, form), {})


class OptimisticLockMixin:
    """For a ModelAdmin or an inline. It goes first among the bases."""

    form: Any
    fieldsets: Any
    model: Any

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        self.form = _guarded(self.form)
        if self.fieldsets:
            (title, first), *rest = self.fieldsets
            self.fieldsets = [(title, {**first, "fields": [*first["fields"], "seen"]}), *rest]

    def get_object(self, request: HttpRequest, *args: Any) -> Any:
        """For a POST, the record as it is once its row is locked."""
        found = super().get_object(request, *args)  # type: ignore[misc]
        if found and request.method == "POST" and transaction.get_connection().in_atomic_block:
            return self.model.objects.select_for_update(no_key=True).filter(pk=found.pk).first()
        return found


class JobRedirectAdmin(admin.ModelAdmin[Any]):
    """Shows the job's page in place of admin's word that the change is stored."""

    def redirect_if_job(self, request: HttpRequest, done: Job | Outcome) -> None:
        if isinstance(done, Job):
            request.started_job = done  # type: ignore[attr-defined]

    def _led(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        job = getattr(request, "started_job", None)
        return redirect(job) if job else response

    def message_user(self, request: HttpRequest, *args: Any, **kwargs: Any) -> None:
        if not getattr(request, "started_job", None):
            super().message_user(request, *args, **kwargs)

    def changeform_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        return self._led(request, super().changeform_view(request, *args, **kwargs))

    def delete_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        return self._led(request, super().delete_view(request, *args, **kwargs))

    def changelist_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        return self._led(request, super().changelist_view(request, *args, **kwargs))
