"""Getting in, and staying out."""

import re
import time
from datetime import timedelta

import pyotp
import pytest
from sqlalchemy import update

from issuer_app.accounts import links
from issuer_app.accounts.models import Link, Purpose, Visit
from issuer_app.core.database import now, rows_changed
from issuer_app.core.errors import Refusal
from issuer_app.portal.app import create_app
from tests.portal import PASSWORD, Portal, path_of
from tests.servers import redis_server


def is_in(visitor):
    return visitor.get("/account").status_code == 200


def expire(portal, model):
    rows_changed(portal.site.db, update(model).values(expires_at=now()))
    portal.site.db.commit()


def test_an_invitation_makes_one_account_with_its_role(portal):
    portal.staff().post_form("/school/staff", email="New@example.org", role="preparer")
    link, newcomer = portal.link("new@example.org"), portal.visitor()
    assert "between 12" in newcomer.post_form(link, password="short").text
    newcomer.post_form(link, password=PASSWORD)
    assert [newcomer.get(path).status_code for path in ("/issue", "/school/")] == [200, 403]
    assert portal.visitor().get(link).status_code == 410


def test_a_withdrawn_invitation_no_longer_works(portal):
    staff = portal.staff()
    staff.post_form("/school/staff", email="new@example.org", role="approver")
    link = portal.link("new@example.org")
    staff.press(staff.get("/school/staff"), "Withdraw")
    assert portal.visitor().get(link).status_code == 410


def test_no_page_tells_who_has_an_account(portal):
    portal.host.admit("south", "South").issue()
    known, inviter = portal.staff().email, portal.staff(school="south")

    def answers(staff, student):
        pages = [
            portal.visitor().post_form("/sign-in", email=staff, password="wrong"),
            portal.visitor().post_form("/forgot", email=staff),
            portal.visitor().post_form("/student/sign-in", email=student),
            inviter.post_form("/school/staff", email=staff, role="preparer"),
        ]
        inviter.post_form("/school/staff/remove", email=staff)
        return [re.sub(r'value="[^"]*"', "", page.text).replace(staff, "") for page in pages]

    assert answers(known, "elodie@example.org") == answers("no@example.org", "no@example.org")
    assert portal.letters("no@example.org") == []


def test_a_reset_ends_every_session_and_every_other_reset_link(portal):
    staff, visitor = portal.staff(), portal.visitor()
    visitor.post_form("/forgot", email=staff.email)
    first, second = portal.link(staff.email), portal.link(staff.email)
    visitor.post_form(first, password=PASSWORD)
    assert (is_in(staff), visitor.get(second).status_code) == (False, 410)
    visitor.post_form("/sign-in", email=staff.email, password=PASSWORD)
    assert is_in(visitor)


def test_changing_the_password_ends_only_the_other_sessions(portal):
    staff, elsewhere = portal.staff(), portal.visitor()
    elsewhere.post_form("/sign-in", email=staff.email, password=staff.password)
    assert "not your password" in staff.post_form("/account", current="x", password=PASSWORD).text
    staff.post_form("/account", current=staff.password, password=PASSWORD)
    assert (is_in(staff), is_in(elsewhere)) == (True, False)


def test_removal_signing_out_and_time_each_end_a_session(portal):
    approver, preparer, copy = portal.staff(), portal.staff("preparer"), portal.visitor()
    approver.post_form("/school/staff/remove", email=preparer.email)
    assert not is_in(preparer)
    copy.set_cookie("session", approver.get_cookie("session").value)
    assert is_in(copy)
    approver.post_form("/sign-out")
    assert not is_in(copy)
    operator = portal.operator()
    expire(portal, Visit)
    assert not is_in(operator)


def test_two_step_sign_in_takes_each_code_once(portal):
    staff = portal.staff()
    secret = re.search(r'class="secret">(\w+)', staff.get("/account/second-step").text)[1]
    app = pyotp.TOTP(secret)
    page = staff.post_form("/account/second-step", current=staff.password, code=app.now())
    recovery = re.findall(r"<li>([\w-]{23})</li>", page.text)

    def gets_in(code):
        visitor = portal.visitor()
        visitor.post_form("/sign-in", email=staff.email, password=staff.password)
        assert not is_in(visitor)
        visitor.post_form("/sign-in/code", code=code)
        return is_in(visitor)

    later = app.at(time.time() + 30)
    codes = ["00000", later, later, recovery[0].lower(), recovery[0]]
    assert [gets_in(code) for code in codes] == [False, True, False, True, False]
    assert secret.encode() not in portal.host.stored_bytes()


def test_guessing_is_cut_off(portal):
    staff, visitor = portal.staff(), portal.visitor()
    attempts = [visitor.post_form("/sign-in", email=staff.email, password="x") for _ in range(10)]
    assert [attempts[0].status_code, attempts[-1].status_code] == [200, 429]
    assert int(attempts[-1].headers["Retry-After"]) > 0


def test_portals_count_attempts_together_in_redis_and_alone_without_it(host):
    def attempt(portal):
        return portal.visitor().post_form("/forgot", email="someone@example.org").status_code

    with host.site() as site:
        with redis_server() as (site.settings.redis_url, redis):
            first, second = Portal(host, site), Portal(host, site)
            assert [attempt(one) for one in (first, second) * 3] == [200] * 5 + [429]
            assert "someone" not in repr(redis.keys())
        assert attempt(first) == 200


def test_only_the_terminals_link_sets_up_the_first_operator(portal):
    first, second = (
        links.make(portal.site.db, portal.site.settings, Purpose.SET_UP, "", timedelta(1))
        for _ in range(2)
    )
    portal.site.db.commit()
    visitor, details = portal.visitor(), {"email": "op@example.org", "password": PASSWORD}
    assert visitor.post_form("/set-up/guess", **details).status_code == 410
    assert "Overview" in visitor.post_form(path_of(first), **details).text
    assert "set up already" in visitor.get(path_of(second)).text


def test_a_link_expires_and_serves_one_purpose(portal):
    portal.host.issue()
    link = portal.link("elodie@example.org")
    assert portal.visitor().get("/reset/" + link.rpartition("/")[2]).status_code == 410
    expire(portal, Link)
    assert "Get a new link" in portal.visitor().post_form(link).text


def test_a_form_without_its_token_is_refused(portal):
    assert portal.staff().post("/school/tokens", data={"label": "x"}).status_code == 400


def test_behind_https_cookies_are_secure_and_links_ignore_the_host_header(portal):
    portal.site.settings.public_url = "https://diplomas.example.edu"
    portal.host.issue()
    response = create_app(portal.site).test_client().get("/sign-in")
    for part in ("__Host-session=", "Secure", "HttpOnly", "SameSite=Lax"):
        assert part in response.headers["Set-Cookie"]
    assert "unsafe" not in response.headers["Content-Security-Policy"]
    assert "max-age" in response.headers["Strict-Transport-Security"]
    assert "\nhttps://diplomas.example.edu/student/enter/" in portal.letters()[0].text


def test_a_real_installation_has_no_outbox_page_and_wants_https(portal):
    assert portal.visitor().get("/outbox").status_code == 404
    assert "something else" in portal.host.run("demo", fails=True)
    portal.site.settings.development = False
    for url in (None, "http://diplomas.example.edu"):
        portal.site.settings.public_url = url
        with pytest.raises(Refusal, match="https://"):
            create_app(portal.site)
