"""The columns of a groups file, and the same columns as a fleet sheet has them."""

from dataclasses import replace

from pumps.engine.inputs.fields import GROUP, GROUP_DUTY
from pumps.files.headers.columns import FIELDS, Field
from pumps.files.headers.matching import Kind
from pumps.files.headers.vocabulary import FLEET_WORDING, Weak, phrases

_OWN_KEYS = ("static_head", "system_flow", "system_head", "peak_flow", "duty_type")
_DUTY_KEYS = ("duty", "hours", "flow")

# What is known of a group, and then of one of its duties.
GROUP_FIELDS = (
    *(replace(FIELDS[key], part="group", spec=GROUP[FIELDS[key].attribute]) for key in _OWN_KEYS),
    Field("held_out_pct", "group", "held_out_pct", GROUP["held_out_pct"], "percent"),
    *(
        replace(FIELDS[key], part="group_duty", spec=GROUP_DUTY[FIELDS[key].attribute])
        for key in _DUTY_KEYS
    ),
)
PREFIX = "group_"
FLEET_GROUP_FIELDS = tuple(replace(field, key=PREFIX + field.key) for field in GROUP_FIELDS)

_WORDING = {
    **{key: FLEET_WORDING[key] for key in ("site", *_OWN_KEYS, *_DUTY_KEYS)},
    "group": (*FLEET_WORDING["group"], Weak("name")),
    "flow": (*FLEET_WORDING["flow"], "total flow", "group flow", "combined flow"),
}

GROUPS = Kind(
    {field.key: field for field in (FIELDS["site"], FIELDS["group"], *GROUP_FIELDS)},
    phrases(_WORDING),
)
# Known only by our own names, so that no header of theirs is taken for one.
GROUPS_IN_FLEET = Kind({field.key: field for field in FLEET_GROUP_FIELDS}, phrases({}))
