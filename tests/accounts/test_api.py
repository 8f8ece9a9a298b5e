from django.urls import reverse

from pumps.models import ApiToken, Role
from tests.examples import member


def test_a_token_is_shown_once_and_works_until_its_owner_revokes_it(signed_in, manager, site):
    token = signed_in.post(reverse("tokens"), {"name": "Nightly"}).context["new"]
    assert token not in str(ApiToken.objects.values().get()) + signed_in.get(reverse("tokens")).text
    revoke = reverse("token_revoke", args=[ApiToken.objects.get().pk])
    for user, status in ((member(site, Role.AUDITOR), 200), (manager, 401)):
        signed_in.force_login(user)
        signed_in.post(revoke)
        response = signed_in.get("/api/v1/sites", headers={"Authorization": f"Bearer {token}"})
        assert response.status_code == status


def test_a_disabled_account_has_no_tokens(api, manager):
    manager.is_active = False
    manager.save()
    assert api.call("get", "/sites").status_code == 401
