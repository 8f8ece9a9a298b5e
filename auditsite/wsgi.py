"""For a WSGI server other than `serve`."""

import os
from contextlib import ExitStack

from django.core.wsgi import get_wsgi_application
from django.db import connection

from pumps.services.system.locks import using_the_data

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "auditsite.settings")
application = get_wsgi_application()

# On PostgreSQL the lock is a connection, which a server that forks would share among processes.
_until_exit = ExitStack()
if connection.vendor == "sqlite":
    _until_exit.enter_context(using_the_data())
