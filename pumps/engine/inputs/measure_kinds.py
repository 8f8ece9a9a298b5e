"""The table of the kinds of measure. A new kind is a row here and a file in `engine/measures`.

The table is among the inputs because each row gives the pump three fields: `KEY_quote`,
`KEY_rebate` and `KEY_struck`.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, IntEnum, auto
from functools import lru_cache

PUMP_SIZE, MOTOR_SIZE = "gpm × √ft", "hp"
_ENTRY = re.compile(r"([a-z]+)\s*[:=\s]\s*([+-]?\d+(?:\.\d+)?)", re.ASCII)


class Stage(IntEnum):
    """Measures are applied in this order, and those of one stage exclude each other.

    So a new pump is chosen for the duty that is left after slowing, and a new motor for the load
    that is left after all else.
    """

    MATCH_TO_NEED = auto()
    PUMP = auto()
    BELT = auto()
    MOTOR = auto()
    HOURS = auto()
    TIMES = auto()


class Changes(Enum):
    """What a measure changes. Charts and tables show the parts that it names."""

    SPEED = auto()
    DIAMETER = auto()
    DRIVE = auto()
    PUMP = auto()
    PUMP_EFFICIENCY = auto()
    BELT = auto()
    MOTOR = auto()
    HOURS = auto()
    LINE_UP = auto()
    BYPASS = auto()
    TIMES = auto()


class Accuracy(Enum):
    """An uncertain input that a measure brings into its saving's range."""

    NEW_EFFICIENCY = auto()
    REQUIRED_HEAD = auto()
    MOTOR_LOSS = auto()


@dataclass(frozen=True, kw_only=True)
class Pricing:
    """How a measure with no quote is priced: by the first of these that gives a price."""

    # What `size` means in this kind's rows of the cost book. Empty if it has none.
    book_size: str = ""
    share_of_pump: float | None = None
    is_free: bool = False
    # The low end of an estimate that we make is never under this. Our own figures.
    least_usd: float = 0.0
    # What mending the old one would cost when it fails, over a new one's price. Our own figures.
    repair_share: float | None = None
    # Whether the cost book that ships can price it.
    has_estimate: bool = False


@dataclass(frozen=True, kw_only=True)
class MeasureKind:
    """`key` is also the name of the kind's module. `excludes` names kinds of other stages."""

    key: str
    title: str
    stage: Stage
    changes: tuple[Changes, ...]
    excludes: tuple[str, ...] = ()
    accuracies: tuple[Accuracy, ...] = ()
    pricing: Pricing = Pricing()
    # False for a measure of a group, in groups/measures.py, and for one that is only ever a lead.
    has_module: bool = True


_ROWS = (
    MeasureKind(
        key="pump",
        title="Better pump",
        stage=Stage.PUMP,
        changes=(Changes.PUMP, Changes.PUMP_EFFICIENCY),
        # A new pump is bought at the right size.
        excludes=("trim",),
        accuracies=(Accuracy.NEW_EFFICIENCY,),
        pricing=Pricing(book_size=PUMP_SIZE, has_estimate=True, repair_share=0.35),
    ),
    MeasureKind(
        key="motor",
        title="Better motor",
        stage=Stage.MOTOR,
        changes=(Changes.MOTOR,),
        accuracies=(Accuracy.MOTOR_LOSS,),
        pricing=Pricing(book_size=MOTOR_SIZE, has_estimate=True, repair_share=0.60),
    ),
    MeasureKind(
        key="vfd",
        title="Variable-frequency drive",
        stage=Stage.MATCH_TO_NEED,
        changes=(Changes.SPEED, Changes.DRIVE),
        accuracies=(Accuracy.REQUIRED_HEAD,),
        pricing=Pricing(book_size=MOTOR_SIZE, has_estimate=True, least_usd=4000),
    ),
    MeasureKind(
        key="trim",
        title="Impeller trim",
        stage=Stage.MATCH_TO_NEED,
        changes=(Changes.DIAMETER,),
        accuracies=(Accuracy.REQUIRED_HEAD,),
        pricing=Pricing(
            book_size=MOTOR_SIZE, has_estimate=True, share_of_pump=0.10, least_usd=2500
        ),
    ),
    MeasureKind(
        key="belt",
        title="Synchronous belt",
        stage=Stage.BELT,
        changes=(Changes.BELT,),
        pricing=Pricing(book_size=MOTOR_SIZE),
    ),
    MeasureKind(
        key="hours",
        title="Fewer hours",
        stage=Stage.HOURS,
        changes=(Changes.HOURS,),
        pricing=Pricing(is_free=True),
    ),
    MeasureKind(
        key="speed",
        title="Slower VFD",
        stage=Stage.MATCH_TO_NEED,
        changes=(Changes.SPEED,),
        accuracies=(Accuracy.REQUIRED_HEAD,),
        pricing=Pricing(is_free=True),
    ),
    MeasureKind(
        key="overhaul",
        title="Overhaul",
        stage=Stage.PUMP,
        changes=(Changes.PUMP_EFFICIENCY,),
        accuracies=(Accuracy.NEW_EFFICIENCY,),
        pricing=Pricing(has_estimate=True, share_of_pump=0.35),
    ),
    MeasureKind(
        key="staging",
        title="Which pumps run",
        stage=Stage.MATCH_TO_NEED,
        changes=(Changes.LINE_UP,),
        pricing=Pricing(is_free=True),
        has_module=False,
    ),
    MeasureKind(
        key="shift",
        title="Cheaper hours",
        stage=Stage.TIMES,
        changes=(Changes.TIMES,),
        pricing=Pricing(is_free=True),
    ),
    MeasureKind(
        key="bypass",
        title="Closed bypass",
        stage=Stage.MATCH_TO_NEED,
        changes=(Changes.BYPASS,),
        # A new pump is bought for the required flow.
        excludes=("pump",),
        pricing=Pricing(is_free=True),
    ),
    MeasureKind(
        key="test",
        title="Test and repair",
        stage=Stage.PUMP,
        changes=(Changes.PUMP_EFFICIENCY,),
        pricing=Pricing(has_estimate=True, share_of_pump=0.35),
        has_module=False,
    ),
)
KINDS = {kind.key: kind for kind in _ROWS}
MEASURE_KINDS = {kind.key: kind.title for kind in _ROWS}


@lru_cache(maxsize=1024)
def figures_by_kind(text: str) -> dict[str, float]:
    """Parses text such as "vfd 12; belt 5". Raises ValueError, which says what is wrong.

    >>> figures_by_kind("VFD 200; overhaul: -50")
    {'vfd': 200.0, 'overhaul': -50.0}
    """
    figures: dict[str, float] = {}
    for entry in filter(None, map(str.strip, re.split(r";|,(?=\s*[a-z])", text.lower()))):
        if not (found := _ENTRY.fullmatch(entry.replace("−", "-"))):
            raise ValueError(f"“{entry[:30]}” is not a kind and a plain number, such as “vfd 12”")
        if found[1] not in KINDS:
            raise ValueError(f"“{found[1][:30]}” is not one of {', '.join(KINDS)}")
        if found[1] in figures:
            raise ValueError(f"“{found[1]}” is given twice")
        figures[found[1]] = float(found[2])
    return figures


@lru_cache(maxsize=1024)
def kind_of(key: str) -> MeasureKind:
    """A measure's key is its kind's, or "kind:NAME" for a candidate."""
    return KINDS[key.partition(":")[0]]


def changes_of(keys: Iterable[str]) -> set[Changes]:
    return {change for key in keys for change in kind_of(key).changes}


def exclude_each_other(first: MeasureKind, second: MeasureKind) -> bool:
    is_named = first.key in second.excludes or second.key in first.excludes
    return is_named or first.stage == second.stage


def joint_title(keys: Iterable[str]) -> str:
    """Names several measures by their kinds, as their full title can take lines. Empty for one."""
    first, *others = ("Speed drive" if key == "vfd" else kind_of(key).title for key in keys)
    return " + ".join([first, *(each[0].lower() + each[1:] for each in others)]) if others else ""
