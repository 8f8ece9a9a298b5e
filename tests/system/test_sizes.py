import pytest
from django.urls import reverse

from pumps.models import Upload
from pumps.services.accounts.tokens import create_token

PASTE = "tag\tnotes\n" + f"P-1\t{'x' * 995}\n" * 2800


def test_a_paste_may_be_as_large_as_a_file(signed_in):
    assert signed_in.post(reverse("import"), {"pasted": PASTE}).status_code == 302
    assert len(Upload.objects.get().data) == len(PASTE) > 2.6 * 2**20


def test_a_larger_one_is_told_the_limit(signed_in, settings):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 1000
    refused = signed_in.post(reverse("import"), {"pasted": PASTE})
    assert refused.status_code == 413 and "up to 50 MB" in refused.text


def test_a_form_with_too_many_fields_is_told_so(signed_in):
    refused = signed_in.post(reverse("import"), {"pasted": [""] * 5001})
    assert refused.status_code == 413 and "more fields" in refused.text


@pytest.mark.django_db
def test_a_visitor_may_send_little(client):
    refused = client.post(reverse("login"), {"username": PASTE})
    assert refused.status_code == 413 and "Sign in before" in refused.text


def test_the_api_refuses_in_its_own_form(client, manager):
    bearer = {"Authorization": f"Bearer {create_token(manager, 'script')}"}
    refused = client.post("/api/v1/sites", {"name": PASTE}, "application/json", headers=bearer)
    assert refused.status_code == 413
    assert refused.json() == {
        "errors": [{"field": None, "message": "A JSON body may have up to 2.5 MB."}]
    }
