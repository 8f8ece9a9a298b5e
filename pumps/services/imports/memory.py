"""Loads and stores what files have said of each pump and site, which the next is merged by."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from django.db import connection

from pumps.files.fleet.drafts import FleetDraft, PumpDraft
from pumps.models import LastImport, Pump, Site
from pumps.services.pump.records import BATCH, batches


def recall_sites(draft: FleetDraft, sites: Mapping[str, Site]) -> None:
    names = {site.pk: name for name, site in sites.items()}
    for batch in batches(names):
        for pk, said in LastImport.objects.filter(site__in=batch).values_list("site", "said"):
            draft.sites[names[pk]].memory = said


def recall_pumps(pumps: Sequence[PumpDraft]) -> None:
    """Gives a batch of drafts what earlier files said of their stored pumps."""
    by_id = {pump.stored_id: pump for pump in pumps if pump.stored_id}
    for pk, said in LastImport.objects.filter(pump__in=list(by_id)).values_list("pump", "said"):
        by_id[pk].memory = said


class LastValues(NamedTuple):
    """An import's memory as JSON, which is slow to write, so it is made before the transaction."""

    file_name: str
    is_export: bool
    sites: dict[str, str]
    pumps: list[tuple[PumpDraft, str]]

    @classmethod
    def of(cls, draft: FleetDraft, pumps: Iterable[PumpDraft]) -> "LastValues":
        return cls(
            file_name=draft.name[:255],
            is_export=bool(draft.revisions),
            sites={name: json.dumps(site.memory) for name, site in draft.sites.items()},
            pumps=[(pump, json.dumps(pump.memory)) for pump in pumps],
        )

    def store(self, sites: Mapping[str, Site]) -> None:
        """Call it once the pumps are stored. `sites` is keyed by the file's names."""
        self._upsert("site_id", [(site.pk, name, self.sites[name]) for name, site in sites.items()])
        # Half a batch, since a query has both their sites and their tags.
        for batch in batches(self.pumps, BATCH // 2):
            new = [pump for pump, _ in batch if pump.stored_id is None]
            added = Pump.objects.filter(
                site__in={sites[pump.site].pk for pump in new}, tag__in={pump.tag for pump in new}
            )
            ids = {(site, tag): pk for site, tag, pk in added.values_list("site", "tag", "pk")}
            rows = [(p.stored_id or ids[sites[p.site].pk, p.tag], p.tag, s) for p, s in batch]
            self._upsert("pump_id", rows)

    def _upsert(self, owner: str, rows: Sequence[tuple[int, str, str]]) -> None:
        """An export leaves what is known of stored pumps and sites as it is."""
        columns = ("name", "said", "file_name")
        update = "UPDATE SET " + ", ".join(f"{name} = excluded.{name}" for name in columns)
        with connection.cursor() as cursor:
            cursor.executemany(
                f"INSERT INTO {LastImport._meta.db_table} ({owner}, name, said, file_name) "
                f"VALUES (%s, %s, %s, %s) ON CONFLICT ({owner}) DO "
                f"{'NOTHING' if self.is_export else update}",
                [(*row, self.file_name) for row in rows],
            )
