"""With DATABASE_URL set, each installation gets a new database on that PostgreSQL server."""

import os
import shutil
from contextlib import contextmanager
from urllib.parse import urlsplit
from uuid import uuid4

import psycopg
import pytest

from tests.system.processes.installation import Installation, write_fleet

# CI runs the suite on SQLite with only the second set, so that nothing is skipped there either.
SERVER = os.environ.get("DATABASE_URL") or os.environ.get("PUMPAUDIT_TEST_POSTGRESQL")


@contextmanager
def new_database():
    name = f"test_{uuid4().hex}"
    with psycopg.connect(SERVER, autocommit=True) as server:
        server.execute(f"CREATE DATABASE {name}")
        try:
            yield urlsplit(SERVER)._replace(path=name).geturl()
        finally:
            server.execute(f"DROP DATABASE {name} WITH (FORCE)")


@contextmanager
def empty_installation(folder):
    """One that has never run, on the database that the suite is running on."""
    if not os.environ.get("DATABASE_URL"):
        yield Installation(folder)
        return
    with new_database() as url:
        yield Installation(folder, url)


@pytest.fixture(scope="session")
def first_state(made_once, empty_data):
    """Three pumps and an admin, in SQLite and in a backup."""

    def fill(folder):
        first = Installation(shutil.copytree(empty_data, folder / "data"))
        first.run("import_fleet", write_fleet(folder / "fleet.csv", 3))
        first.script("User.objects.create_superuser('admin')")
        first.run("backup", "--output", folder / "backup.zip")

    return made_once("first", fill)


@pytest.fixture
def on_sqlite(tmp_path, first_state):
    return Installation(shutil.copytree(first_state / "data", tmp_path / "sqlite"))


@pytest.fixture
def on_postgresql(tmp_path, first_state):
    if not SERVER:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("No PostgreSQL server is named")
    with new_database() as url:
        installation = Installation(tmp_path / "postgresql", url)
        installation.run("restore", first_state / "backup.zip")
        yield installation


@pytest.fixture
def installation(request):
    """On the database that the suite is running on."""
    return request.getfixturevalue(
        "on_postgresql" if os.environ.get("DATABASE_URL") else "on_sqlite"
    )
