"""Who has which role at a site. The caller has checked that the user is one of its auditors."""

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet

from pumps.models import Membership, Role, Site
from pumps.services.results.assessments import lock_sites


class LastAuditor(ValueError):
    pass


def auditors(site: Site) -> QuerySet[Membership]:
    return site.memberships.filter(role=Role.AUDITOR, user__is_active=True)


def is_only_auditor(site: Site, member: User) -> bool:
    return [each.user_id for each in auditors(site)] == [member.pk]


def set_role(site: Site, member: User, role: str | None) -> None:
    """None takes the member off the site. Raises LastAuditor."""
    with transaction.atomic():
        lock_sites([site.pk])
        if role != Role.AUDITOR and is_only_auditor(site, member):
            raise LastAuditor(
                f"{member} is the only auditor of {site}. Make someone else an auditor first."
            )
        own = site.memberships.filter(user=member)
        if role is None:
            own.delete()
        elif not own.filter(role=role).exists():
            Membership.objects.update_or_create({"role": role}, site=site, user=member)
