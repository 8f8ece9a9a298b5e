"""The one-time link that creates the first admin."""

from django.contrib.auth.models import User
from django.utils.crypto import constant_time_compare, salted_hmac


def setup_token() -> str | None:
    """None once there is an admin. Made from the secret key, so every server knows it."""
    if User.objects.filter(is_superuser=True).exists():
        return None
    return salted_hmac("pumpaudit.first-admin", "", algorithm="sha256").hexdigest()[:32]


def is_setup_token(token: str) -> bool:
    expected = setup_token()
    return expected is not None and constant_time_compare(token, expected)
