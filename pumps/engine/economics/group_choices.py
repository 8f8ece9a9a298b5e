"""Makes a group's options and its pumps' own one set of choices for the budget planner."""

from collections import defaultdict
from collections.abc import Hashable, Iterable

from pumps.engine.economics.planner import Option

# Beyond this, sets that cost nearly the same are thinned out, which can lose a little value.
MOST_SETS = 400


def _undominated(sets: list[Option]) -> list[Option]:
    undominated: list[Option] = []
    for option in sorted(sets, key=lambda option: (option.cost, -option.value)):
        if not undominated or option.value > undominated[-1].value:
            undominated.append(option)
    return (
        undominated
        if len(undominated) <= MOST_SETS
        else [*undominated[: -1 : len(undominated) // MOST_SETS + 1], undominated[-1]]
    )


def as_one_choice(
    group: Hashable, of_group: Iterable[Option], of_pumps: Iterable[Option]
) -> list[Option]:
    """The planner then takes either one of the group's options, or at most one for each pump.

    Each result's `item` is a tuple of the items that make it up.

    >>> own = [Option("A", 10, 5, "trim A"), Option("B", 20, 6, "trim B")]
    >>> [each.item for each in as_one_choice("G", [Option("G", 25, 20, "VFD")], own)]
    [('trim A',), ('trim B',), ('VFD',)]
    """
    by_pump = defaultdict(list)
    for option in of_pumps:
        by_pump[option.pump].append(option)
    sets = [Option(group, 0.0, 0.0, ())]
    for options in by_pump.values():
        grown = [
            Option(group, some.cost + each.cost, some.value + each.value, (*some.item, each.item))  # type: ignore[misc]
            for some in sets
            for each in options
        ]
        sets = _undominated([*sets, *grown])
    sets += [Option(group, each.cost, each.value, (each.item,)) for each in of_group]
    return [each for each in _undominated(sets) if each.item]
