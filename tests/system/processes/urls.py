"""The real URLs. A worker finds its work by importing them, so they bring the tests' work too."""

from auditsite.urls import urlpatterns  # noqa: F401
from tests.system.processes import work  # noqa: F401
