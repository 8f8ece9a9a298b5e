from typing import Any

from django.contrib.auth.models import User
from django.core.management.base import CommandError, CommandParser

from pumps.management.database import DatabaseCommand
from pumps.services.accounts.users import remove_second_factor


class Command(DatabaseCommand):
    help = "Removes the second factor of someone who has lost both the app and the recovery codes."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")

    def handle(self, *args: Any, username: str, **options: Any) -> None:
        if (account := User.objects.filter(username=username).first()) is None:
            raise CommandError(f"There is no account named “{username}”.")
        if not remove_second_factor(account):
            raise CommandError(f"{account} has no second factor.")
        self.stdout.write(f"The second factor of {account} is removed.")
