"""Makes, checks and revokes API tokens."""

import secrets
from hashlib import sha256
from typing import Any

from django.contrib.auth.models import User
from django.utils import timezone

from pumps.models import ApiToken


def _digest(token: str) -> str:
    # 256 random bits cannot be guessed, so they need no salt and no slow hash.
    return sha256(token.encode(errors="replace")).hexdigest()


def create_token(user: Any, name: str) -> str:
    """The token itself, which cannot be had again."""
    token = f"pa_{secrets.token_urlsafe(32)}"
    ApiToken.objects.create(user=user, name=name, begins=token[:8], sha256=_digest(token))
    return token


def revoke_token(user: Any, pk: int) -> bool:
    """False if they have no such token in use."""
    own = ApiToken.objects.filter(user=user, pk=pk, revoked_at=None)
    return bool(own.update(revoked_at=timezone.now()))


def owner_of(token: str) -> User | None:
    return User.objects.filter(
        is_active=True, api_tokens__sha256=_digest(token), api_tokens__revoked_at=None
    ).first()
