from django.contrib import admin
from django.urls import include, path

admin.autodiscover()

urlpatterns = [
    path("", include("pumps.views.urls")),
    path("api/v1/", include("pumps.api.urls")),
    path("admin/", admin.site.urls),
]
