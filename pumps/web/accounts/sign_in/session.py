"""What a session notes about how it stands with the access policy."""

from typing import Any

from django.http import HttpRequest

from pumps.models import AccessPolicy
from pumps.services.accounts.users import must_set_up

# When it last opened a page, in seconds since 1970. Kept up only while there is an idle timeout.
SEEN_AT = "seen_at"
# True while second factors are switched on. The account menu reads it.
OFFERS_FACTOR = "offers_second_factor"
# True while its user is required to have a second factor, and has none.
MUST_SET_UP = "must_set_up_second_factor"
# The steps of a sign-in that is under way, in words for the trail.
STEPS = "sign_in_steps"


def note_policy(request: HttpRequest, user: Any, policy: AccessPolicy) -> None:
    """Sets only what differs, since setting anything has the session stored again."""
    notes = {OFFERS_FACTOR: policy.uses_second_factor, MUST_SET_UP: must_set_up(user, policy)}
    for key, value in notes.items():
        if request.session.get(key, False) != value:
            request.session[key] = value
