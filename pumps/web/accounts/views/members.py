"""A site's members, whom its auditors manage."""

from functools import partial

from django.conf import settings
from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from pumps.models import Membership, Role, Site
from pumps.services.accounts.users import LastAuditor, set_role
from pumps.web.accounts.forms.team import AddMemberForm
from pumps.web.accounts.sign_in.mail import invite
from pumps.web.common.access import atomic_post, find, find_locked, has_role, posted


@atomic_post
def members(request: HttpRequest, pk: int) -> HttpResponse:
    site = find(request, Site, pk, Role.AUDITOR)
    form = AddMemberForm(posted(request), site=site, user=request.user)
    if form.is_valid():
        if form.member.pk is None:
            form.member.save()
            if settings.MAIL_IS_ON and not form.member.has_usable_password():
                transaction.on_commit(partial(invite, request, form.member))
        set_role(site, form.member, form.cleaned_data["role"])
        messages.success(request, f"{form.member} is added as {form.cleaned_data['role']}.")
        return redirect("site_members", pk)
    rows = site.memberships.select_related("user").order_by("user__username")
    context = {"site": site, "form": form, "memberships": rows, "roles": Role.choices}
    return render(request, "pumps/accounts/members.html", context)


@require_POST
@atomic_post
def change(request: HttpRequest, pk: int) -> HttpResponse:
    membership = find_locked(request, Membership, pk, Role.AUDITOR)
    site, member = membership.site, membership.user
    role = None if "remove" in request.POST else request.POST.get("role", "")
    if role is not None and role not in Role.values:
        messages.error(request, f"Choose a role for {member}.")
        return redirect("site_members", site.pk)
    if membership.role not in (request.POST.get("seen", membership.role), role):
        message = f"Someone else made {member} {membership.role} meanwhile, so nothing is saved."
        messages.error(request, message)
        return redirect("site_members", site.pk)
    try:
        set_role(site, member, role)
    except LastAuditor as refusal:
        messages.error(request, str(refusal))
    else:
        messages.success(request, f"{member} is now {role}." if role else f"{member} is removed.")
    if has_role(request.user, site, Role.AUDITOR):
        return redirect("site_members", site.pk)
    return redirect("sites")
