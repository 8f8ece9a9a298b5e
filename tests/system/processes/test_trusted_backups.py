"""What `backup` and `restore` refuse, and what a restore must not bring back."""

import sqlite3
import zipfile
from contextlib import closing

import pytest

from tests.system.processes.browser import answer
from tests.system.processes.installation import Installation, damage_table

MAKE_TOKENS = """
    from pumps.services.accounts.tokens import create_token
    admin, leaver = User.objects.get(), User.objects.create(username="leaver")
    print(create_token(admin, "kept"), create_token(admin, "leaked"), create_token(leaver, "own"))
"""
REVOKE = """
    from pumps.services.accounts.tokens import revoke_token
    User.objects.filter(username="leaver").update(is_active=False)
    revoke_token(User.objects.get(username="admin"), ApiToken.objects.get(name="leaked").pk)
"""
LAST_MIGRATION = """
    from django.db.migrations.recorder import MigrationRecorder
    print(max(name for app, name in MigrationRecorder.Migration.objects.values_list("app", "name")
              if app == "pumps"))
"""


def test_a_restore_is_refused_while_a_server_has_the_data(installation, first_state):
    with installation.serving("--workers", "0"):
        assert "Stop it" in installation.refusal("restore", first_state / "backup.zip")
        assert "is sound" in installation.notices("restore", "--check", first_state / "backup.zip")


@pytest.mark.parametrize(
    "holder",
    [
        "import auditsite.wsgi; print('ready'); sys.stdin.readline()",
        """
        import time
        from django.core.management import call_command
        time.sleep = lambda seconds: (print("ready"), sys.stdin.readline())
        call_command("worker")
        """,
    ],
    ids=["another WSGI server", "a worker"],
)
def test_a_damaged_database_is_not_moved_from_under_a_process(on_sqlite, first_state, holder):
    damage_table(on_sqlite.database, "pumps_motor")
    with on_sqlite.started_script(holder) as process:
        assert process.stdout.readline() == "ready\n"
        assert "Stop it" in on_sqlite.refusal("restore", first_state / "backup.zip")
    assert not list(on_sqlite.folder.glob("backups/before-restore-*"))


@pytest.mark.parametrize("fault", ["a page", "the header", "DROP TABLE pumps_motor", "a reference"])
def test_a_damaged_database_does_not_replace_the_last_backup(on_sqlite, tmp_path, fault):
    if fault == "a page":
        damage_table(on_sqlite.database, "pumps_motor")
    elif fault == "the header":
        on_sqlite.database.write_bytes(b"damaged" * 1000)
    else:
        with closing(sqlite3.connect(on_sqlite.database)) as database, database:
            database.execute("DELETE FROM pumps_site" if fault == "a reference" else fault)
    output = tmp_path / "nightly.zip"
    output.write_bytes(b"last night's")
    assert f"{on_sqlite.database} is damaged" in on_sqlite.refusal("backup", "--output", output)
    assert output.read_bytes() == b"last night's"


def test_a_backup_of_the_wrong_folder_fails_and_creates_nothing(tmp_path):
    mistaken = Installation(tmp_path / "mistyped")
    del mistaken.environment["PUMPAUDIT_SECRET_KEY"]
    assert str(mistaken.folder) in mistaken.refusal("backup", "--output", tmp_path / "backup.zip")
    assert not list(tmp_path.iterdir())


def test_an_empty_database_is_neither_backed_up_nor_called_sound(on_sqlite, tmp_path):
    empty, output = on_sqlite, tmp_path / "backup.zip"
    empty.run("flush", "--noinput")
    assert "no site and no account" in empty.refusal("backup", "--output", output)
    with zipfile.ZipFile(output, "x") as archive:
        archive.write(empty.database, "pumpaudit.sqlite3")
    assert "is empty" in empty.refusal("restore", "--check", output)


def test_a_backup_migrates_nothing_and_says_what_it_holds(installation, tmp_path):
    # On SQLite, test_backups.py takes the long way back.
    older = (
        "0005_list_indexes"
        if installation.environment["DATABASE_URL"]
        else "0031_meter_tariff_price"
    )
    installation.run("migrate", "pumps", older, "--skip-checks")
    said = installation.notices("backup", "--output", tmp_path / "backup.zip")
    assert installation.script(LAST_MIGRATION) == older
    assert "Sites: 1. Pumps: 3. Issued audits: 0. Accounts: 1." in said
    installation.run("restore", tmp_path / "backup.zip")
    assert len(installation.ranking()) == 3


def test_a_backup_leaves_the_database_byte_for_byte(on_sqlite, tmp_path):
    def files():
        return {file.name: file.read_bytes() for file in on_sqlite.folder.glob("*.sqlite3*")}

    before = files()
    on_sqlite.run("backup", "--output", tmp_path / "backup.zip")
    assert files() == before


def statuses_after_a_restore(installation, backup, meanwhile=lambda: None):
    tokens = installation.script(MAKE_TOKENS).split()
    installation.run("backup", "--output", backup)
    installation.script(REVOKE)
    meanwhile()
    installation.run("restore", backup)
    with installation.serving("--workers", "0") as (_, address):
        bearers = [{"Authorization": f"Bearer {token}"} for token in tokens]
        return [answer(address, "/api/v1/sites", bearer).status for bearer in bearers]


def test_a_restore_revives_no_token_and_no_account(installation, tmp_path):
    assert statuses_after_a_restore(installation, tmp_path / "backup.zip") == [200, 401, 401]


def test_nor_does_it_when_the_database_is_past_reading(on_sqlite, tmp_path):
    def destroy():
        on_sqlite.database.write_bytes(b"damaged" * 1000)

    assert statuses_after_a_restore(on_sqlite, tmp_path / "backup.zip", destroy) == [200, 401, 401]
