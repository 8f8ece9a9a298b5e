"""The real settings, with a throwaway data folder and quick password hashing."""

import atexit
import os
import shutil
import tempfile

os.environ["PUMPAUDIT_DATA"] = tempfile.mkdtemp(prefix="pumpaudit-tests-")
os.environ["PUMPAUDIT_SECRET_KEY"] = "only-for-tests"
for _name in ("PUMPAUDIT_PROXY", "PUMPAUDIT_HOSTS", "PUMPAUDIT_JOB_FROM_PUMPS", "PUMPAUDIT_DEBUG"):
    os.environ.pop(_name, None)
atexit.register(shutil.rmtree, os.environ["PUMPAUDIT_DATA"], ignore_errors=True)

from auditsite.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True
# One database, so that a test's queries are the same on SQLite and PostgreSQL. The file of
# sign-ins is tested in tests/processes.
DATABASES = {"default": DATABASES["default"]}  # noqa: F405
DATABASE_ROUTERS = []
