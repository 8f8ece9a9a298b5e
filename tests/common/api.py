from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from pumps.services.accounts.tokens import create_token


class Caller(Client):
    """Has a token of `user`, and no cookie."""

    def __init__(self, user):
        token = create_token(user, "test") if user else "pa_unknown"
        super().__init__(enforce_csrf_checks=True, headers={"Authorization": f"Bearer {token}"})

    def call(self, method, path, body=None, version="*"):
        more = {} if method == "get" else {"content_type": "application/json"}
        send = getattr(self, method)
        return send(f"/api/v1{path}", body, headers={"If-Match": version}, **more)


def faults(response):
    assert response.status_code == 422
    return {each["field"]: each["message"] for each in response.json()["errors"]}


def upload(api, text, **options):
    file = SimpleUploadedFile("fleet.csv", text.encode())
    return api.post("/api/v1/imports", {"file": file, **options})
