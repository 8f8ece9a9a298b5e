from django.urls import path

from pumps.web.common import display
from pumps.web.system.views import health, jobs
from pumps.web.system.views.help import help_page

urlpatterns = [
    path("healthz", health.healthz, name="healthz"),
    path("readyz", health.readyz, name="readyz"),
    path("help/", help_page, name="help"),
    path("help/<path:name>", help_page, name="help_page"),
    path("jobs/", jobs.job_list, name="jobs"),
    path("jobs/<int:pk>/", jobs.job, name="job"),
    path("jobs/<int:pk>/file/", jobs.job_file, name="job_file"),
    path("units/", display.switch_units, name="units"),
]
