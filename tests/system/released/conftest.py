import pytest

from tests.system.processes.conftest import empty_installation


@pytest.fixture
def empty(tmp_path):
    with empty_installation(tmp_path / "data") as installation:
        yield installation
