"""What a route asks of its user."""

from typing import NamedTuple

# Anyone; any signed-in user, who sees only their own sites; else the least role at the site.
PUBLIC, SIGNED_IN, VIEWER, MANAGER, AUDITOR = "public", "signed in", "viewer", "manager", "auditor"
ROLES = [VIEWER, MANAGER, AUDITOR]
# The user who began it. Any other is shown nothing of it, and changes nothing.
OWNER = "owner"


class Route(NamedTuple):
    """`args` and the braces in `query` name records of the world. Other args go as they are."""

    least: str
    args: tuple = ()
    method: str = "get"
    query: str = ""
    # Sending its form is itself the wish: to delete, copy or approve. Any other form, sent back
    # as it came, must change nothing.
    acts: bool = False
    # Drawing one is slow, so it is tried only by a stranger and a viewer.
    is_pdf: bool = False
