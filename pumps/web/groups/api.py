"""Groups, each known by its site and its name."""

from dataclasses import asdict, replace
from typing import Annotated, Any

from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from ninja import Query, Router
from pydantic import ConfigDict, Field, create_model

from pumps.engine.explain.documents import Document, Shape
from pumps.engine.groups.operator_table import OperatorTable
from pumps.engine.inputs.fields import GROUP, GROUP_DUTY, ROLES
from pumps.engine.inputs.records import GroupDuty, GroupRecord
from pumps.engine.inputs.validation import InvalidRecord, Problem
from pumps.models import Site
from pumps.services.groups import editing as groups
from pumps.services.groups import lists
from pumps.services.groups.editing import StoredGroup
from pumps.web.common.access import find, find_locked
from pumps.web.common.api import outputs
from pumps.web.common.api.errors import responses
from pumps.web.common.api.inputs import Id, Input, Paging, Words, keys_of, one_of
from pumps.web.common.api.outputs import page_schema
from pumps.web.common.api.versions import IF_MATCH, check_version, versioned, with_etag
from pumps.web.pump.api import REASON

router = Router(tags=["Groups"])
_ONE = "/sites/{int:site_id}/groups/{path:name}"
_ROLE = one_of("", *ROLES)


class Member(Input):
    id: Id
    role: _ROLE = ""  # type: ignore[valid-type]
    tag: Words = Field("", description="Given in answers, and ignored in requests.")


GroupDutyIn: Any = create_model("GroupDuty", __base__=Input, **keys_of(GroupDuty, GROUP_DUTY))
GroupChange: Any = create_model(
    "GroupChange",
    __base__=Input,
    **{**keys_of(GroupRecord, GROUP), "name": (Words, "")},
    duty_points=(list[GroupDutyIn], []),
    pumps=(list[Member], Field([], max_length=100, description="All of its pumps.")),
)
NewGroup: Any = create_model("NewGroup", __base__=GroupChange, name=(Words, ...))


class GroupOut(NewGroup):
    model_config = ConfigDict(title="Group")

    site_id: int
    version: str


Groups = page_schema("Groups", "groups", GroupOut)


class SuggestedGroup(Shape):
    name: str
    tags: Annotated[list[str], lambda group: [pump.tag for pump in group.pumps]]


SuggestedGroups = page_schema("SuggestedGroups", "groups", SuggestedGroup)


def _document(group: StoredGroup) -> Document:
    pumps = [{"id": pk, "tag": pump.tag, "role": pump.role} for pk, pump in group.pumps.items()]
    return versioned({"site_id": group.site.pk, **asdict(group.record), "pumps": pumps})


def _bands(table: OperatorTable | None) -> list[Document]:
    return [outputs.Band.of(band) for band in table.bands] if table else []


def _found(site: Site, name: str) -> StoredGroup:
    if (group := groups.find_group(site, name)) is None:
        raise Http404
    return group


def _save(request: HttpRequest, site: Site, stored: StoredGroup | None, body: Any) -> Document:
    sent = body.model_dump(exclude_unset=True, exclude={"pumps"})
    if "duty_points" in sent:
        sent["duty_points"] = tuple(GroupDuty(**duty) for duty in sent["duty_points"])
    record = replace(stored.record if stored else GroupRecord(""), **sent)
    roles = (
        {each.id: each.role for each in body.pumps} if "pumps" in body.model_fields_set else None
    )
    try:
        groups.save_group(
            site,
            record,
            was_named=stored.name if stored else None,
            roles=roles,
            user=request.user,
            reason=REASON,
        )
    except InvalidRecord as invalid:
        raise InvalidRecord(map(_as_sent, invalid.problems)) from None
    return _document(_found(site, record.name))


def _as_sent(problem: Problem) -> Problem:
    """Named by the request's own keys."""
    if problem.part == "group_duty":
        return replace(problem, part="duty")
    return replace(problem, field="pumps") if problem.part == "pump" else problem


@router.get("/sites/{int:site_id}/groups", response=responses(ok=Groups))
def list_groups(request: HttpRequest, site_id: int, paging: Query[Paging]) -> HttpResponse:
    """By name. A group is listed if a pump names it, even with nothing known of its main."""
    site = find(request, Site, site_id)
    names = sorted(each.name for each in lists.site_groups(site))
    found = groups.find_groups(site, paging.of(names))
    return JsonResponse(paging.document(len(names), groups=[*map(_document, found)]))


@router.post("/sites/{int:site_id}/groups", response=responses(created=GroupOut))
def add_group(request: HttpRequest, site_id: int, body: NewGroup) -> HttpResponse:
    """Its pumps leave any group that they were in."""
    with transaction.atomic():
        return with_etag(_save(request, find_locked(request, Site, site_id), None, body), 201)


@router.get("/sites/{int:site_id}/suggested-groups", response=responses(ok=SuggestedGroups))
def suggest_groups(request: HttpRequest, site_id: int, paging: Query[Paging]) -> HttpResponse:
    """Pumps in no group whose tags and roles suggest one. Nothing is stored."""
    found = lists.suggested_groups(find(request, Site, site_id))
    return paging.response("groups", found, SuggestedGroup.of)


@router.get(_ONE, response=responses(ok=GroupOut))
def get_group(request: HttpRequest, site_id: int, name: str) -> HttpResponse:
    return with_etag(_document(_found(find(request, Site, site_id), name)))


@router.patch(_ONE, response=responses(ok=GroupOut), openapi_extra=IF_MATCH)
def change_group(request: HttpRequest, site_id: int, name: str, body: GroupChange) -> HttpResponse:
    """Changes the keys that you send. A list replaces the stored one. Its pumps follow its name."""
    with transaction.atomic():
        site = find_locked(request, Site, site_id)
        check_version(request, _document(stored := _found(site, name)))
        return with_etag(_save(request, site, stored, body))


@router.delete(_ONE, response=responses(empty=None), openapi_extra=IF_MATCH)
def delete_group(request: HttpRequest, site_id: int, name: str) -> HttpResponse:
    """Its pumps stay, and are each assessed alone."""
    with transaction.atomic():
        site = find_locked(request, Site, site_id)
        check_version(request, _document(_found(site, name)))
        groups.delete_group(site, name, user=request.user, reason=REASON)
    return HttpResponse(status=204)


@router.get(
    "/sites/{int:site_id}/group-assessments/{path:name}",
    response=responses(ok=outputs.GroupAssessment),
)
def get_group_assessment(request: HttpRequest, site_id: int, name: str) -> HttpResponse:
    """As in the ranking, with the operator's table. A group with no pumps has none."""
    if (result := _found(find(request, Site, site_id), name).assessed()) is None:
        raise Http404
    with_drives = [
        outputs.OperatorTable.of(each, bands=_bands(groups.table_of(result, each.new_drives)))
        for each in result.options
        if each.new_drives
    ]
    table = _bands(groups.table_of(result))
    return JsonResponse(
        outputs.GroupAssessment.of(result, operator_table=table, tables_with_new_drives=with_drives)
    )
