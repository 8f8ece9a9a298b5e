"""The real settings, with a throwaway data folder and quick password hashing."""

import atexit
import os
import shutil
import tempfile

os.environ["PUMPAUDIT_DATA"] = tempfile.mkdtemp(prefix="pumpaudit-tests-")
atexit.register(shutil.rmtree, os.environ["PUMPAUDIT_DATA"], ignore_errors=True)

from auditsite.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True
