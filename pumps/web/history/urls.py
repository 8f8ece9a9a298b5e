from django.urls import path

from pumps.models import Pump, Site
from pumps.web.history import views

urlpatterns = [
    path("sites/<int:pk>/history/", views.history, {"model": Site}, name="site_history"),
    path("pumps/<int:pk>/history/", views.history, {"model": Pump}, name="pump_history"),
    path("sites/<int:pk>/deleted/<int:deletion_id>/restore/", views.restore, name="restore"),
    path("sites/<int:pk>/restore/", views.restore_site, name="site_restore"),
]
