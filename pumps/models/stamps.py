"""A mark for each site that changes whenever its stored results do."""

import secrets
from collections.abc import Iterable
from typing import Any

from django.db import models
from django.db.models.signals import post_delete
from django.dispatch import receiver

from pumps.models.pumps import Pump
from pumps.models.sites import Site


class SiteStamp(models.Model):
    """Tells a process whether the sums that it keeps still hold. A site with none has no results.

    It is no column of the site, since saving a site that was read earlier would bring an old
    value back. It is drawn at random, since a counter would repeat itself after a rollback.
    """

    site = models.OneToOneField(Site, models.CASCADE, primary_key=True, related_name="stamp")
    value = models.BigIntegerField()

    def __str__(self) -> str:
        return str(self.value)


def _new_value() -> int:
    return secrets.randbits(63)


def renew_stamps(site_ids: Iterable[int]) -> None:
    """Call it in the transaction that changes their results."""
    stamps = [SiteStamp(site_id=site_id, value=_new_value()) for site_id in sorted(site_ids)]
    SiteStamp.objects.bulk_create(
        stamps, update_conflicts=True, unique_fields=["site"], update_fields=["value"]
    )


@receiver(post_delete, sender=Pump)
def _renew_stamp_of_its_site(instance: Pump, using: str, **kwargs: Any) -> None:
    """A pump's results go with it, however it is deleted. No stamp is added, as the site may go."""
    SiteStamp.objects.using(using).filter(site=instance.site_id).update(value=_new_value())
