from typing import Any

from django.core.management.commands import migrate

from pumps.management.database import opening_the_database
from pumps.services.system.locks import using_the_data
from pumps.services.system.startup import migrating


class Command(migrate.Command):
    """Django's own, after a backup."""

    def handle(self, *args: Any, **options: Any) -> None:
        if options["plan"] or options["check_unapplied"]:
            super().handle(*args, **options)
            return
        # With a target, it may go backwards when nothing is due.
        by_hand = bool(options["app_label"])
        with opening_the_database(), using_the_data(), migrating(by_hand=by_hand):
            super().handle(*args, **options)
