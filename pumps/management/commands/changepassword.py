from getpass import getuser
from typing import Any

from django.contrib.auth.management.commands import changepassword
from django.core.management.base import CommandParser

from pumps.management.database import DatabaseCommand
from pumps.models import ApiToken
from pumps.services.accounts.tokens import revoke_tokens
from pumps.text import counted


class Command(DatabaseCommand, changepassword.Command):
    """Django's own, which knows nothing of tokens. Whoever had the password could make one."""

    help = "Sets an account's password, and revokes its API tokens."
    requires_migrations_checks = False

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--keep-tokens", action="store_true", help="leave API tokens working")

    def handle(self, *args: Any, keep_tokens: bool, **options: Any) -> str | None:
        changed = super().handle(*args, **options)
        tokens = ApiToken.objects.filter(user__username=options["username"] or getuser())
        if not keep_tokens and (count := revoke_tokens(tokens)):
            self.notice(f"{counted(count, 'API token')} revoked.")
        return changed
