from django.urls import path

from pumps.models import Pump, Site
from pumps.views import account, history, members

urlpatterns = [
    path("account/password/", account.ChangePassword.as_view(), name="password"),
    path("account/tokens/", account.tokens, name="tokens"),
    path("account/tokens/<int:pk>/revoke/", account.revoke, name="token_revoke"),
    path("sites/<int:pk>/members/", members.members, name="site_members"),
    path("members/<int:pk>/", members.change, name="member_change"),
    path("sites/<int:pk>/history/", history.history, {"model": Site}, name="site_history"),
    path("pumps/<int:pk>/history/", history.history, {"model": Pump}, name="pump_history"),
    path("sites/<int:pk>/deleted/", history.deleted, name="site_deleted"),
    path("sites/<int:pk>/deleted/<int:pump_id>/restore/", history.restore, name="pump_restore"),
]
