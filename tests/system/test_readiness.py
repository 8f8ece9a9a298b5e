import pytest
from django.db import OperationalError, connection

from pumps.services.system.locks import working

pytestmark = pytest.mark.django_db
READY = {"ready": True, "database": True, "worker": True, "disk": True, "backup_overdue": False}


def test_it_is_ready_only_while_there_is_a_worker(client):
    with working():
        assert client.get("/readyz").json() == READY
    assert client.get("/readyz").status_code == 503


def test_a_disk_that_is_nearly_full_is_not_ready(client, settings):
    settings.LEAST_FREE_MB = 10**12
    with working():
        assert client.get("/readyz").json() == READY | {"ready": False, "disk": False}


def test_a_database_that_fails_gives_its_cause_to_the_log_alone(client, caplog):
    def fail(*statement):
        raise OperationalError("inner detail")

    with connection.execute_wrapper(fail):
        live, ready = client.get("/healthz"), client.get("/readyz")
    assert (live.status_code, ready.status_code, ready.json()["database"]) == (503, 503, False)
    assert "inner detail" in caplog.text and "inner detail" not in live.text + ready.text
