"""Settings. All that an installation changes comes from the environment."""

from importlib.util import find_spec
from pathlib import Path

import environ
from django.core.exceptions import ImproperlyConfigured

from auditsite import environment
from auditsite.databases import MOST_LOG_BYTES, POSTGRESQL, database
from auditsite.environment import stored_secret_key
from auditsite.limits import MOST_FORM_BYTES
from auditsite.sign_in import *  # noqa: F403
from auditsite.sign_in import SIGN_IN_APPS, SIGN_IN_MIDDLEWARE

env = environ.Env()

PACKAGE_DIR = Path(__file__).resolve().parent
BASE_DIR = PACKAGE_DIR.parent
# A wheel carries the templates and the manual inside this package.
_CARRIER_DIR = PACKAGE_DIR if (PACKAGE_DIR / "templates").is_dir() else BASE_DIR
TEMPLATE_DIR = _CARRIER_DIR / "templates"
MANUAL_DIR = _CARRIER_DIR / "docs"
DATA_DIR = environment.data_folder()

DATABASES = {"default": database(env.str("DATABASE_URL", ""), DATA_DIR)}
SQLITE_MOST_LOG_BYTES = MOST_LOG_BYTES
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
CACHES = {
    "default": {"BACKEND": "django.core.cache.backends.locmem.LocMemCache"},
    "groups": {
        "BACKEND": "django.core.cache.backends.filebased.FileBasedCache",
        "LOCATION": DATA_DIR / "groups",
        "TIMEOUT": None,
        "OPTIONS": {"MAX_ENTRIES": 3000},
    },
}

DEBUG = env.bool("PUMPAUDIT_DEBUG", False)
ALLOWED_HOSTS = environment.allowed_hosts()
SECRET_KEY = env.str("PUMPAUDIT_SECRET_KEY", "")
if not SECRET_KEY and DATABASES["default"]["ENGINE"] == POSTGRESQL:
    raise ImproperlyConfigured(
        "With DATABASE_URL set, PUMPAUDIT_SECRET_KEY must be set too, the same on every server."
    )
SECRET_KEY = SECRET_KEY or stored_secret_key(DATA_DIR)

# Where the proxy that ends TLS connects from. `serve` believes X-Forwarded-* from there alone.
PROXY_NETWORKS = environment.proxy_networks()
if PROXY_NETWORKS:
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = ["^healthz$", "^readyz$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

# Without django-filter and django-tables2: they load slowly, and we use none of their templates.
INSTALLED_APPS = [
    "pumps",
    # The admin classes load with the URLs, which spares the commands their import.
    "django.contrib.admin.apps.SimpleAdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    *SIGN_IN_APPS,
    "django_htmx",
    "simple_history",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "auditsite.middleware.content_security_policy",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "auditsite.errors.ApiErrorMiddleware",
    "auditsite.errors.DatabaseTroubleMiddleware",
    "auditsite.middleware.answer_probes",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "auditsite.errors.SizeMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "auditsite.middleware.refuse_nul_in_admin_query",
    "simple_history.middleware.HistoryRequestMiddleware",
    "auditsite.writers.count_writers",
    *SIGN_IN_MIDDLEWARE,
    "pumps.web.common.repeats.ActOnceMiddleware",
]

ROOT_URLCONF = "auditsite.urls"
WSGI_APPLICATION = "auditsite.wsgi.application"
# `serve` calls it with a host and a port.
SERVER_FACTORY = "auditsite.server.make_server"

FORM_RENDERER = "pumps.web.common.forms.Renderer"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [TEMPLATE_DIR],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "pumps.web.common.pages.context",
            ],
            "builtins": ["pumps.templatetags.figures", "pumps.templatetags.markup"],
        },
    }
]

# Served straight from the apps, so that there is no collectstatic step.
STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True
# For the API's docs. As an installed app, ninja would have every command import pydantic.
_ninja = find_spec("ninja")
STATICFILES_DIRS = [Path(_ninja.origin).parent / "static"] if _ninja and _ninja.origin else []

# Work on at least this many pumps runs as a job.
JOB_FROM_PUMPS = environment.whole_number("PUMPAUDIT_JOB_FROM_PUMPS", 1000)

# At 0, no backups are scheduled.
BACKUP_EVERY_HOURS = environment.number("PUMPAUDIT_BACKUP_EVERY_HOURS", 24, most=24 * 366)
BACKUP_DIR = Path(environment.text("PUMPAUDIT_BACKUP_DIR") or DATA_DIR / "backups").resolve()
BACKUP_KEEP = environment.whole_number("PUMPAUDIT_BACKUP_KEEP", 14, least=1)
BACKUP_MOST_MB = environment.whole_number("PUMPAUDIT_BACKUP_MOST_MB", 2000, least=1)
# With less room than this, /readyz says that the server is not ready.
LEAST_FREE_MB = environment.whole_number("PUMPAUDIT_LEAST_FREE_MB", 200)

# A pump's admin page posts every field of up to 100 duty points.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 5000
DATA_UPLOAD_MAX_MEMORY_SIZE = MOST_FORM_BYTES
SIMPLE_HISTORY_REVERT_DISABLED = True

LANGUAGE_CODE = "en-us"
USE_I18N = False
TIME_ZONE = environment.time_zone()
USE_TZ = True

_log_level = environment.log_level()
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "timed": {
            "format": "%(asctime)s %(levelname)s %(name)s: %(message)s",
            "datefmt": "%Y-%m-%dT%H:%M:%S%z",
        }
    },
    "handlers": {
        "stderr": {"class": "logging.StreamHandler", "formatter": "timed", "level": _log_level}
    },
    "root": {"handlers": ["stderr"], "level": _log_level},
    "loggers": {
        "django.request": {"level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
        # Below this it writes a line at every start, and four at every sign-in.
        "axes": {"level": "WARNING"},
    },
}
