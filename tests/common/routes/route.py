"""What a route asks of its user."""

from typing import NamedTuple

# Anyone; any signed-in user, who sees only their own sites; else the least role at the site.
PUBLIC, SIGNED_IN, VIEWER, MANAGER, AUDITOR = "public", "signed in", "viewer", "manager", "auditor"


class Route(NamedTuple):
    """`args` name records of the `world` fixture, or are given as they are."""

    least: str
    args: tuple = ()
    method: str = "get"
