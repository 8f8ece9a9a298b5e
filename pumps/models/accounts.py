"""What an admin asks of all accounts, the trail of their sign-ins, and their API tokens."""

from typing import Any

from django.conf import settings
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone


class AccessPolicy(models.Model):
    """One row at most. Without it the defaults hold, and they ask for nothing."""

    class SiteCreators(models.TextChoices):
        ANYONE = "anyone", "Anyone with an account"
        PERMITTED = "permitted", "Admins, and those with the permission “Can add site”"

    class SecondFactor(models.TextChoices):
        OFF = "off", "Off"
        OPTIONAL = "optional", "Each user chooses"
        ADMINS = "admins", "Required of admins and staff"
        EVERYONE = "everyone", "Required of everyone"

    id = models.IntegerField(primary_key=True, default=1, editable=False)
    site_creators = models.CharField(
        "Who creates sites",
        max_length=10,
        choices=SiteCreators,
        default=SiteCreators.ANYONE,
        help_text="By any way: the form, a copy, an import, the demo or the API.",
    )
    second_factor = models.CharField(
        max_length=10,
        choices=SecondFactor,
        default=SecondFactor.OFF,
        help_text="A code from an authenticator app, asked for at each sign-in.",
    )
    idle_minutes = models.PositiveIntegerField(
        "Idle timeout (minutes)",
        null=True,
        blank=True,
        validators=[MinValueValidator(5), MaxValueValidator(14 * 24 * 60)],
        help_text="Signs out a browser that has opened no page for so long. Blank for never.",
    )
    # Activity is noted only while there is a timeout, so nobody counts as idle before this time.
    idle_timeout_since = models.DateTimeField(null=True, editable=False)
    trail_days = models.PositiveIntegerField(
        "Keep a trail of sign-ins for (days)",
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(3660)],
        help_text="Who signed in or failed to, when, and from which address. Blank for no trail.",
    )

    class Meta:
        verbose_name = verbose_name_plural = "access policy"
        default_permissions = []
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_access_policy")]

    def __str__(self) -> str:
        return "Access policy"

    def save(self, *args: Any, **kwargs: Any) -> None:
        since = self.idle_timeout_since or timezone.now()
        self.idle_timeout_since = since if self.idle_minutes else None
        super().save(*args, **kwargs)

    @classmethod
    def current(cls) -> "AccessPolicy":
        return cls.objects.first() or cls()

    @property
    def uses_second_factor(self) -> bool:
        return self.second_factor != self.SecondFactor.OFF

    def requires_second_factor(self, user: Any) -> bool:
        """Never of an account with no password: its sign-in provider decides that."""
        if not user.has_usable_password():
            return False
        if self.second_factor == self.SecondFactor.ADMINS:
            return bool(user.is_staff or user.is_superuser)
        return self.second_factor == self.SecondFactor.EVERYONE


class SignInEvent(models.Model):
    """Names its account in text, so that it still reads the same after a rename."""

    class Kind(models.TextChoices):
        SIGNED_IN = "signed_in", "Signed in"
        SIGNED_OUT = "signed_out", "Signed out"
        TIMED_OUT = "timed_out", "Signed out as idle"
        WRONG_PASSWORD = "wrong_password", "Password refused"
        WRONG_CODE = "wrong_code", "Code refused"
        LOCKED_OUT = "locked_out", "Locked out"
        SSO_REFUSED = "sso_refused", "Single sign-on refused"
        LINK_SENT = "link_sent", "Password link sent"
        PASSWORD_SET = "password_set", "Password set"
        FACTOR_ADDED = "factor_added", "Second factor set up"
        FACTOR_REMOVED = "factor_removed", "Second factor removed"

    at = models.DateTimeField("Time", default=timezone.now, db_index=True)
    kind = models.CharField("Event", max_length=20, choices=Kind)
    username = models.CharField("Account", max_length=150, blank=True)
    address = models.CharField(max_length=45, blank=True)
    detail = models.CharField(max_length=200, blank=True)

    class Meta:
        ordering = ["-at", "-pk"]
        verbose_name = "sign-in event"
        verbose_name_plural = "sign-in trail"
        default_permissions = []

    def __str__(self) -> str:
        return f"{self.get_kind_display()}: {self.username}"


class ApiToken(models.Model):
    """Has its owner's rights. The token itself is shown once, and only its hash is kept."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="api_tokens")
    name = models.CharField(max_length=100)
    begins = models.CharField("Begins with", max_length=12)
    sha256 = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField("Created", auto_now_add=True)
    revoked_at = models.DateTimeField("Revoked", null=True, blank=True)
    expires_at = models.DateTimeField("Expires", null=True, blank=True)
    read_only = models.BooleanField("Read-only", default=False)
    last_used_at = models.DateTimeField("Last used", null=True, blank=True)

    class Meta:
        ordering = ["-pk"]
        verbose_name = "API token"
        default_permissions = ["view"]

    def __str__(self) -> str:
        return self.name

    @property
    def is_expired(self) -> bool:
        return self.expires_at is not None and self.expires_at <= timezone.now()
