"""Runs the engine's tests in a Python that cannot import Django."""

import sys

import pytest

sys.modules["django"] = None  # type: ignore[assignment]
# The setting that names Django's settings is unknown once its plugin is off.
options = ["-q", "-p", "no:django", "-W", "ignore:Unknown config option"]
sys.exit(pytest.main([*options, "tests/engine", "pumps/engine", "pumps/text.py", *sys.argv[1:]]))
