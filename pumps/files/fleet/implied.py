"""What a sheet suggests about its pumps without having a column for it."""

import re
from collections.abc import Sequence

from pumps.engine.inputs.fields import APPLICATIONS, PUMP
from pumps.engine.inputs.specs import Choice
from pumps.files.fleet.columns import keyed, tells_service
from pumps.files.fleet.drafts import FleetDraft
from pumps.files.headers.choices import known_spelling, spellings
from pumps.files.headers.mapping import Column
from pumps.files.headers.matching import WEAK
from pumps.files.headers.wording import wording

_FIRE_PUMP = re.compile(r"(?!.*jockey).*\bfire ?(water |fighting )?pump\b", re.IGNORECASE)
_NUMBERING = re.compile(r"[\s#-]+(no\.? ?)?\d+[a-z]?$", re.IGNORECASE)
_STANDBY = re.compile(r"(^|[\s,-]*\(|[\s,-]+)(stand[ -]?by|spare)\)?$", re.IGNORECASE)
# "Duty and standby" describes a set of pumps, and not the one in reserve.
_OF_A_SET = re.compile(r"\b(duty|lead|with|and|no|one|plus)\b|[/+&]", re.IGNORECASE)
_BY_HEADER = {"lift_station": {"lift", "station"}, "well": {"well"}}


def add_implied(draft: FleetDraft, columns: Sequence[Column]) -> None:
    placing = [each for key in ("site", "group", "tag") for each in keyed(columns, key)]
    if not keyed(columns, "application"):
        _imply_applications(draft, placing, any(map(tells_service, keyed(columns, "name"))))
    if not keyed(columns, "role") and not keyed(columns, "status"):
        _imply_standby(draft)
    is_station = any("station" in wording(each.label).words for each in keyed(columns, "site"))
    for pump in draft.pumps if is_station and not keyed(columns, "group") else ():
        if "role" in pump.values and "group" not in pump.values:
            pump.implied["group"] = pump.site
    # Where tags repeat from one group to the next, the group's column gives the site too.
    if any(each.label == "group" and each.rank == WEAK for each in keyed(columns, "site")):
        for pump in draft.pumps:
            if pump.site != draft.default_site:
                pump.implied["group"] = pump.site


def _imply_standby(draft: FleetDraft) -> None:
    """From a name that ends in "(standby)", or a remark that says only that."""
    for pump in draft.pumps:
        name, notes = (pump.values.get(key) or "" for key in ("name", "notes"))
        is_named = _STANDBY.search(name) and not _OF_A_SET.search(name)
        if "role" not in pump.values and (is_named or _STANDBY.fullmatch(notes)):
            pump.implied["role"] = "standby"
            draft.notices.add("A pump that is called a standby is taken to be one", pump.rows[0])


def _imply_applications(draft: FleetDraft, placing: Sequence[Column], by_name: bool) -> None:
    """From a header such as "Well", a service such as "Chilled water", or a fire pump's name."""
    spec, headers = PUMP["application"], [set(wording(each.label).words) for each in placing]
    assert isinstance(spec, Choice)
    known = spellings("application", spec)
    usual = next(
        (key for key, words in _BY_HEADER.items() if any(map(words.issubset, headers))), ""
    )
    for pump in draft.pumps:
        application, name = usual, pump.values.get("name", "")
        service = _NUMBERING.sub("", _STANDBY.sub("", name))
        if by_name and (spelling := known_spelling(service, known)):
            application = str(known[spelling])
        elif _FIRE_PUMP.match(name) or _FIRE_PUMP.match(pump.tag):
            application = "fire"
        if application:
            pump.implied["application"] = application
            notice = f"The application is taken to be {APPLICATIONS[application].lower()}"
            draft.notices.add(notice, pump.rows[0])
