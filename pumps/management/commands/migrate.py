from typing import Any

from django.core.management.base import CommandError
from django.core.management.commands import migrate

from pumps.services.startup import UnusableDatabase, migrating


class Command(migrate.Command):
    """Django's own, after a backup."""

    def handle(self, *args: Any, **options: Any) -> None:
        if options["plan"] or options["check_unapplied"]:
            super().handle(*args, **options)
            return
        try:
            # With a target, it may go backwards when nothing is due.
            with migrating(by_hand=bool(options["app_label"])):
                super().handle(*args, **options)
        except UnusableDatabase as error:
            raise CommandError(error) from error
