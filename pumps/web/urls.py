from django.urls import include, path

FEATURES = (
    "sites",
    "pump",
    "groups",
    "fleet",
    "imports",
    "plans",
    "meters",
    "tariffs",
    "audits",
    "calculators",
    "accounts",
    "history",
    "system",
)

urlpatterns = [path("", include(f"pumps.web.{feature}.urls")) for feature in FEATURES]
