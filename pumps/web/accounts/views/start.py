"""What comes before a fleet: the first admin, signing in, and the demo."""

from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login, logout
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import UserCreationForm
from django.contrib.auth.models import User
from django.contrib.auth.views import LoginView
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from pumps.services.accounts.users import is_setup_token, setup_token
from pumps.services.sites.demo import load_demo
from pumps.web.accounts.sign_in.adapters import sign_in
from pumps.web.common.access import atomic_post, posted


@login_not_required
@atomic_post
def setup(request: HttpRequest, token: str) -> HttpResponse:
    if not is_setup_token(token):
        raise Http404
    admin = User(is_staff=True, is_superuser=True)
    form: UserCreationForm[User] = UserCreationForm(posted(request), instance=admin)
    form.fields["username"].help_text = form.fields["password2"].help_text = ""
    form.fields["password1"].help_text = "At least 8 characters, and not a common one."
    if form.is_valid():
        login(request, form.save(), "django.contrib.auth.backends.ModelBackend")
        return redirect("fleet")
    return render(request, "pumps/accounts/setup.html", {"form": form})


class SignIn(LoginView):
    template_name = "pumps/accounts/login.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            **kwargs,
            needs_setup=setup_token() is not None,
            provider=settings.OIDC_NAME,
            has_mail=settings.MAIL_IS_ON,
        )

    def get_redirect_url(self) -> str:
        """Someone who only typed the server's address has asked for no page in particular."""
        url = super().get_redirect_url()
        return "" if url == reverse("fleet") else url

    def form_valid(self, form: Any) -> HttpResponse:
        user = form.get_user()
        # The page that asks for a second factor is not shown to someone who is signed in.
        if self.request.user.is_authenticated:
            logout(self.request)
        return sign_in(self.request, user, step="Password", next_url=self.get_success_url())


@require_POST
def demo(request: HttpRequest) -> HttpResponse:
    load_demo(request.user)
    messages.success(request, "The demo fleet is loaded. Its sites and pumps are fictional.")
    return redirect("fleet")
