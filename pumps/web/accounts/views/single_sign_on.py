"""The way to the OpenID Connect provider, and back."""

from allauth.account.utils import get_next_redirect_url
from allauth.socialaccount.adapter import get_adapter
from allauth.socialaccount.providers import registry
from allauth.socialaccount.providers.base import AuthProcess
from allauth.socialaccount.providers.openid_connect import views as oidc_views
from allauth.socialaccount.providers.openid_connect.provider import OpenIDConnectProvider
from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_GET
from requests import RequestException

from pumps.web.accounts.sign_in.provider import fail

# As an installed app, the provider would have every command import requests.
registry.register(OpenIDConnectProvider)
# The provider cannot be reached, or its answer lacks something.
_PROVIDER_FAULTS = (RequestException, KeyError)


# A link and not a form: the policy's form-action would stop a POST that leads to another host.
@login_not_required
@require_GET
def start(request: HttpRequest) -> HttpResponse:
    provider = get_adapter().get_provider(request, settings.OIDC_PROVIDER_ID)
    try:
        return provider.redirect(request, AuthProcess.LOGIN, get_next_redirect_url(request))
    except _PROVIDER_FAULTS as error:
        return fail(request, error)


@login_not_required
def callback(request: HttpRequest, provider_id: str) -> HttpResponse:
    try:
        return oidc_views.callback(request, provider_id)
    except _PROVIDER_FAULTS as error:
        return fail(request, error)
