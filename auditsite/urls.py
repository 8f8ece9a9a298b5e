from django.contrib import admin
from django.urls import include, path

from pumps.web.accounts.views import SignIn

admin.autodiscover()

urlpatterns = [
    path("", include("pumps.web.urls")),
    path("api/v1/", include("pumps.web.api")),
    # In place of admin's own sign-in page, which would ask for no second factor.
    path("admin/login/", SignIn.as_view(next_page="admin:index"), name="admin_login"),
    path("admin/", admin.site.urls),
]
