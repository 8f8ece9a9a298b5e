"""The real settings, but for quick password hashing. A release's own hashes are still read."""

import os
import sys

from auditsite.settings import *  # noqa: F403

if not os.environ.get("DATABASE_URL"):
    # An installation on SQLite has no PostgreSQL driver, and starts sooner for it.
    sys.modules["psycopg"] = None

ROOT_URLCONF = "tests.system.processes.urls"
PASSWORD_HASHERS = [
    "django.contrib.auth.hashers.MD5PasswordHasher",
    "django.contrib.auth.hashers.PBKDF2PasswordHasher",
]
