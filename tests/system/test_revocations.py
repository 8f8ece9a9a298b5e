from django.contrib.auth.models import User

from pumps.services.system.backups.revocations import Revocations, revoke_again


def test_a_restore_never_deactivates_the_last_admin(admin_user, manager):
    revoke_again(Revocations(accounts={admin_user.username, manager.username}))
    assert list(User.objects.filter(is_active=True)) == [admin_user]
