"""Release 1's database and backup open whole. CI runs these on SQLite and on PostgreSQL."""

import json
import zipfile

from tests.system.released import RELEASE
from tests.system.released.stored import NOT_KEPT, tables_of


def unpacked(name, folder):
    with zipfile.ZipFile(RELEASE / name) as archive:
        return archive.extract("pumpaudit.sqlite3", folder)


def call(installation, function, file):
    return installation.script(
        f"from tests.system.released import stored; stored.{function}({file!r})"
    )


def assert_whole(installation, file):
    tables = tables_of(file)
    ranked = {pump["tag"] for pump in installation.ranking()}
    assert ranked >= {row["tag"] for row in tables["pumps_pump"] if row["status"] != "retired"}
    values = sum(len(row) for name in tables.keys() - NOT_KEPT for row in tables[name])
    assert json.loads(call(installation, "compare", file)) == {"compared": values, "lost": []}


def test_the_database_is_upgraded_with_every_value(empty, tmp_path):
    original = unpacked("data.zip", tmp_path)
    if empty.environment["DATABASE_URL"]:
        call(empty, "load_into_postgresql", original)
    else:
        unpacked("data.zip", empty.folder)
    assert_whole(empty, original)

    # The first edit of the report's details shows what the release had stored.
    client = tables_of(original)["pumps_reportdetails"][0]["client"]
    shown = empty.script("""
        from pumps.engine.inputs.fields import SI
        from pumps.services.history.feed import of_site
        details = ReportDetails.objects.earliest("pk")
        details.client = "New client"
        details.save()
        for entry in of_site(details.site, SI, 500).entries:
            if entry.what.startswith("Report details"):
                print(*(" | ".join(change) for change in entry.changes))
    """)
    assert shown == f"Client | {client or 'blank'} | New client"


def test_the_backup_is_restored_with_every_value(empty, tmp_path):
    empty.run("restore", RELEASE / "backup.zip")
    assert_whole(empty, unpacked("backup.zip", tmp_path))
