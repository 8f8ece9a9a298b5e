import pytest
from django.core.management import CommandError
from django.test import Client
from django.urls import reverse

from pumps.management.commands import remove_second_factor
from pumps.web.accounts import urls
from tests.accounts.steps import (
    PASSWORD,
    code_for,
    give_factor,
    is_signed_in,
    set_policy,
    sign_in,
    trail,
)
from tests.common.forms import words

CODE_PAGE = "/login/code/"


@pytest.fixture
def guarded(user):
    set_policy(second_factor="optional", trail_days=30)
    give_factor(user)
    return user


def enter(client, code, **more):
    return client.post(CODE_PAGE, {"code": code}, **more)


def set_up(client):
    """Gives the recovery codes."""
    url = reverse("mfa_activate_totp")
    page = client.post(client.get(url).url, {"password": PASSWORD}, follow=True)
    done = client.post(url, {"code": code_for(page.context["form"].secret)}, follow=True)
    return done.context["unused_codes"]


@pytest.mark.parametrize(
    ("url", "landing"),
    [("/login/?next=/sites/", "/sites/"), ("/admin/login/", "/admin/")],
)
def test_no_sign_in_page_lets_a_password_alone_in(client, guarded, url, landing):
    guarded.is_staff = guarded.is_superuser = True
    guarded.save()
    assert sign_in(client, guarded, url=url).url == CODE_PAGE
    assert client.get("/admin/").status_code == 302 and not is_signed_in(client)
    assert enter(client, code_for()).url == landing
    assert client.get(landing).status_code == 200
    assert trail() == [("signed_in", guarded.username, "Password, code")]


def test_a_code_alone_is_nothing(client, guarded):
    assert enter(client, code_for()).url == "/login/"
    assert not is_signed_in(client)


def test_a_code_works_once_and_not_when_old(client, guarded):
    sign_in(client, guarded)
    assert "wrong" in words(enter(client, code_for(steps_on=-3)))
    code = code_for()
    enter(client, f"{code[:3]} {code[3:]}")
    assert is_signed_in(client)
    sign_in(other := Client(), guarded)
    enter(other, code)
    assert not is_signed_in(other)


def test_wrong_codes_lock_out_and_the_right_password_does_not_reset_that(client, guarded):
    for _ in range(5):
        sign_in(client, guarded)
        last = enter(client, "000000")
    assert last.status_code == enter(client, code_for()).status_code == 429
    assert sign_in(client, guarded).status_code == 429
    assert [kind for kind, *_ in trail()][:5] == ["wrong_code"] * 4 + ["locked_out"]
    assert not is_signed_in(client)


def test_guessing_from_many_addresses_is_limited_too(client, guarded):
    sign_in(client, guarded)
    for number in range(10):
        enter(client, "000000", REMOTE_ADDR=f"127.0.1.{number}")
    assert "Too many" in words(enter(client, code_for()))


def test_each_recovery_code_works_once_and_is_shown_once(client, user):
    set_policy(second_factor="optional")
    sign_in(client, user)
    codes = set_up(client)
    assert len(codes) == 10
    assert codes[0] not in client.get(reverse("mfa_view_recovery_codes")).text
    for is_accepted in (True, False):
        sign_in(other := Client(), user)
        enter(other, codes[0])
        assert is_signed_in(other) is is_accepted
    assert "9 recovery codes left" in words(client.get(reverse("mfa_index")))
    new = client.post(reverse("mfa_generate_recovery_codes"), follow=True).context["unused_codes"]
    assert len(set(new) - set(codes)) == 10


def test_removing_it_needs_the_password(client, guarded):
    client.force_login(guarded)
    url = reverse("mfa_deactivate_totp")
    confirm = client.post(url).url
    client.post(confirm, {"password": "wrong"})
    assert client.get(url).url == confirm
    client.post(confirm, {"password": PASSWORD})
    client.post(url)
    assert sign_in(Client(), guarded).url == "/overview/"
    assert ("factor_removed", guarded.username, "") in trail()


def test_where_it_is_required_nothing_opens_until_it_is_set_up(client, user, pump):
    set_policy(second_factor="everyone")
    sign_in(client, user)
    for url in ("/", "/account/tokens/", "/admin/", f"/calculator/?pump={pump.pk}"):
        assert client.get(url).url == client.post(url).url == reverse("mfa_index")
    set_up(client)
    assert is_signed_in(client)


@pytest.mark.parametrize("is_staff", [True, False])
def test_requiring_it_of_admins_reaches_open_sessions(client, user, wait, is_staff):
    user.is_staff = is_staff
    user.save()
    sign_in(client, user)
    set_policy(second_factor="admins")
    wait(1.1)
    assert is_signed_in(client) is not is_staff


def test_switched_off_it_is_not_asked_for_and_switched_on_again_it_is(guarded):
    for state, next_page in (("off", "/overview/"), ("optional", CODE_PAGE)):
        set_policy(second_factor=state)
        assert sign_in(Client(), guarded).url == next_page


def test_its_pages_need_a_sign_in(client, guarded):
    for page in urls.second_factor:
        assert client.get(reverse(page.name)).url.startswith("/login/")


def test_an_admin_removes_a_lost_one(admin_client, guarded):
    chosen = {"action": "remove_factor", "_selected_action": guarded.pk}
    admin_client.post("/admin/auth/user/", chosen)
    assert ("factor_removed", guarded.username, "By admin") in trail()
    assert sign_in(Client(), guarded).url == "/overview/"


def test_the_command_removes_a_lost_one(guarded):
    command = remove_second_factor.Command()
    command.handle(username=guarded.username)
    assert sign_in(Client(), guarded).url == "/overview/"
    for name, refusal in ((guarded.username, "has no second factor"), ("nobody", "no account")):
        with pytest.raises(CommandError, match=refusal):
            command.handle(username=name)
