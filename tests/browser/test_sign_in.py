"""An organisation's sign-in, with a real provider and a real mail server on loopback."""

import re

import pytest
import requests
from playwright.sync_api import expect

from tests.accounts.steps import code_for, link_in, mail_server, running_provider, variables_for
from tests.browser.steps import DESKTOP, PASSWORD, PHONE, assert_usable, click, fill, press


@pytest.fixture(autouse=True)
def organisation(monkeypatch):
    """Gives the issuer and the mailbox. Being automatic, it comes before the server starts."""
    with running_provider() as issuer, mail_server() as (port, mailbox):
        for name, value in variables_for(issuer, port).items():
            monkeypatch.setenv(name, value)
        yield issuer, mailbox


def check(page):
    page.set_viewport_size(PHONE)
    assert_usable(page)
    page.set_viewport_size(DESKTOP)


def sign_out(page):
    page.locator(".menu summary").click()
    press(page, "Sign out")


def sign_in(page, name, password):
    fill(page, {"Username": name, "Password": password})
    press(page, "Sign in")


def set_password(page, mail, password):
    page.goto(link_in(mail.get_content()))
    check(page)
    fill(page, {"New password": password, "New password confirmation": password})
    press(page, "Set password")


def test_invitation_reset_and_single_sign_on(admin_page, own_server, organisation):
    page, (issuer, mailbox) = admin_page, organisation
    press(page, "Load the demo fleet")
    page.goto("/sites/1/members/")
    fill(page, {"Username": "invited", "Mail address, for a new account": "invited@example.org"})
    press(page, "Add member")
    expect(page.get_by_text("is sent to invited@example.org")).to_be_visible()
    check(page)
    sign_out(page)
    check(page)

    assert mailbox[0]["To"] == "invited@example.org"
    set_password(page, mailbox[0], PASSWORD)
    sign_in(page, "invited", PASSWORD)
    sign_out(page)

    click(page, "Forgot your password?")
    fill(page, {"Mail address": "invited@example.org"})
    press(page, "Send the link")
    set_password(page, mailbox[1], "another-long-passphrase")
    sign_in(page, "invited", "another-long-passphrase")
    sign_out(page)

    # The provider's page asks another host for a stylesheet.
    page.route(re.compile("^https:"), lambda route: route.abort())
    for subject, sees in (("invited", "Waterworks"), ("newcomer", "You have no role at any site")):
        claims = {"email": f"{subject}@example.org", "email_verified": True}
        requests.put(f"{issuer}/users/{subject}", json=claims).raise_for_status()
        page.goto("/sites/")
        click(page, "Sign in with Example")
        page.get_by_placeholder("sub").fill(subject)
        press(page, "Authorize")
        expect(page.locator(".menu summary")).to_have_text(subject)
        expect(page.locator("main")).to_contain_text(sees)
        check(page)
        sign_out(page)


def test_a_required_second_factor(admin_page, own_server):
    page = admin_page
    page.goto("/admin/")
    click(page, "Access policy")
    page.get_by_label("Required of admins and staff").check()
    page.get_by_label("Keep a trail").fill("90")
    press(page, "Save")
    click(page, "Set it up")
    fill(page, {"Password": PASSWORD})
    press(page, "Continue")
    check(page)
    key = page.locator("#key").inner_text()
    fill(page, {"Authenticator code": code_for(key)})
    press(page, "Switch on")
    expect(page.locator("#codes li")).to_have_count(10)
    check(page)
    recovery_code = page.locator("#codes code").first.inner_text()
    click(page, "Continue")
    check(page)

    for code in (code_for(key), recovery_code):
        sign_out(page)
        page.goto("/admin/pumps/signinevent/")
        sign_in(page, "admin", PASSWORD)
        fill(page, {"Code": code})
        check(page)
        press(page, "Sign in")
        expect(page).to_have_url(f"{own_server.url}/admin/pumps/signinevent/")
        trail = page.locator("#result_list").inner_text()
        page.goto("/")
    assert "Password, code" in trail and "Password, recovery code" in trail
