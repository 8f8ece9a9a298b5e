from django.urls import path

from pumps.web.common.pages import switch_units
from pumps.web.system import views

urlpatterns = [
    path("healthz", views.healthz, name="healthz"),
    path("readyz", views.readyz, name="readyz"),
    path("help/", views.help_page, name="help"),
    path("help/<path:name>", views.help_page, name="help_page"),
    path("jobs/", views.job_list, name="jobs"),
    path("jobs/<int:pk>/", views.job, name="job"),
    path("jobs/<int:pk>/file/", views.job_file, name="job_file"),
    path("units/", switch_units, name="units"),
]
