"""A school's own sign-in: against oidc-provider in Chromium, and against one that lies."""

import json
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import pytest
from joserfc import jwt
from joserfc.jwk import ECKey, KeySet, OctKey
from playwright.sync_api import expect

from tests import node
from tests.browser import chromium, serious_findings
from tests.forking import forked
from tests.installation import PASSPHRASE, roster_of, row
from tests.portal import Portal, text_of
from tests.processes import running
from tests.served import Staff
from tests.tools import free_port


def test_staff_and_a_graduate_sign_in_with_oidc_provider(host, tmp_path):
    port, its_port = free_port(), free_port()
    url, issuer = f"http://localhost:{port}", f"http://127.0.0.1:{its_port}"
    host.issue(roster=roster_of(row(email="", student_id="0017")))
    people = {
        "ana": {"student_number": "17"},
        "bo": {"email": "Bo@example.edu", "email_verified": True},
    }
    provider = node.command_for(Path(__file__).with_name("provider.mjs"), tmp_path)
    serve = ["--data", host.data, "serve", f"--port={port}", "--workers=0"]
    with (
        running(*provider, str(its_port), f"{url}/sso/north/callback", json.dumps(people)),
        forked(*serve) as portal,
        chromium() as browser,
    ):
        portal.stdout.readline()  # Printed once it listens.
        staff = Staff(host, url)
        client = {"issuer": issuer, "client_id": "portal", "secret": "s3:cr/et"}
        staff.send_form(
            "/school/sign-in", **client, number_claim="student_number", scopes="student"
        )
        staff.send_form("/school/staff", email="bo@example.edu", role="preparer")
        host.run("outside", "--approve", issuer)
        for start, login, reached in (
            ("/student/sign-in", "ana", "Ana Silva"),
            ("/sign-in", "bo", "Issue diplomas"),
        ):
            tab = browser.new_page()
            tab.goto(url + start)
            assert serious_findings(tab) == []
            tab.get_by_role("link", name="North University").click()
            tab.get_by_label("Login").fill(login)
            tab.get_by_role("button").click()
            expect(tab.locator("main")).to_contain_text(reached)
        assert "bo@example.edu<small>Preparer" in staff.page("/school/staff").text


class Lying(ThreadingHTTPServer):
    """Signs whatever `claims` say."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url, self.key = (
            f"http://127.0.0.1:{self.server_port}",
            ECKey.generate_key(auto_kid=True),
        )
        self.paths, self.token, self.described = [], "", {}

    def answer(self, path):
        self.paths.append(path)
        places = {
            name: f"{self.url}/{name}"
            for name in ("authorization_endpoint", "token_endpoint", "jwks_uri")
        }
        answers = {
            "/token_endpoint": {"id_token": self.token},
            "/jwks_uri": KeySet([self.key]).as_dict(),
        }
        return answers.get(path, {"issuer": self.url, **places, **self.described})


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.send_response(200)
        self.end_headers()
        self.wfile.write(json.dumps(self.server.answer(self.path)).encode())

    do_POST = do_GET  # noqa: N815

    def log_message(self, *_):
        pass


@pytest.fixture
def sso(host):
    with Lying() as provider, host.site() as site:
        threading.Thread(target=provider.serve_forever, args=[0.01], daemon=True).start()
        host.admit("south", "South College")
        for slug in ("north", "south"):
            host.run(
                "school",
                "sso",
                slug,
                "--issuer",
                provider.url,
                "--client-id=portal",
                "--number-claim=number",
            )
        provider.portal = Portal(host, site)
        yield provider
        provider.shutdown()


def sign_in(sso, role, slug="north", query=None, back_to=None, key=None, **claims):
    """The visitor, and the page that they end on."""
    visitor = sso.portal.visitor()
    asked = dict(parse_qsl(urlsplit(visitor.get(f"/sso/{slug}/{role}").location).query))
    right = {
        "iss": sso.url,
        "aud": "portal",
        "sub": "1",
        "nonce": asked["nonce"],
        "exp": time.time() + 60,
    }
    header = {"alg": "HS256" if isinstance(key, OctKey) else "ES256", "kid": sso.key.kid}
    sso.token = jwt.encode(header, right | {"email_verified": True} | claims, key or sso.key)
    answer = {"code": "c", "state": asked["state"], **(query or {})}
    return visitor, visitor.get(
        f"/sso/{back_to or slug}/callback", query_string=answer, follow_redirects=True
    )


def test_each_wrong_answer_is_refused(sso):
    diploma = sso.portal.host.issue()["diplomas"][0]
    assert sign_in(sso, "student", number="00017")[0].diplomas() == {diploma["id"]}
    for wrong, cause in (
        ({"iss": "https://other.example"}, "wrong issuer"),
        ({"query": {"iss": "https://other.example"}}, "wrong issuer"),
        ({"aud": "another"}, "wrong audience"),
        ({"aud": ["portal", "another"]}, "wrong audience"),
        ({"nonce": "replayed"}, "wrong nonce"),
        ({"query": {"state": "guessed"}}, "wrong state"),
        ({"back_to": "south"}, "wrong state"),
        ({"exp": time.time() - 600}, "wrong expiry"),
        ({"key": ECKey.generate_key()}, "signature is wrong"),
        ({"key": OctKey.import_key(PASSPHRASE * 2)}, "signature is wrong"),
        ({"query": {"code": "", "error": "access_denied"}}, "cancelled"),
    ):
        visitor, page = sign_in(sso, "student", number="00017", **wrong)
        assert (cause in text_of(page), "Sign out" in visitor.get("/").text) == (True, False), wrong


def test_one_schools_provider_opens_nothing_of_another_school_or_an_operator(sso):
    portal = sso.portal
    diploma = portal.host.issue()["diplomas"][0]
    north, operator = portal.staff(), portal.operator()
    north.post_form("/school/staff", email="new@example.edu", role="approver")
    for email in (north.email, operator.email, "new@example.edu"):
        assert "has not been invited" in text_of(sign_in(sso, "staff", "south", email=email)[1])
    assert "has not been invited" in text_of(sign_in(sso, "staff", email=operator.email)[1])
    assert not sign_in(sso, "student", "south", email=diploma["email"], number="00017")[
        0
    ].diplomas()
    portal.host.issue(school="south")
    assert sign_in(sso, "student", email=diploma["email"])[0].diplomas() == {diploma["id"]}


def test_an_address_must_be_verified_and_must_not_have_passed_to_another(sso):
    diploma, staff = sso.portal.host.issue()["diplomas"][0], sso.portal.staff()
    for claims in ({"email_verified": False}, {"number": "99"}):
        assert not sign_in(sso, "student", email=diploma["email"], **claims)[0].diplomas()
    outcomes = [
        "Sign out" in sign_in(sso, "staff", email=staff.email, **claims)[1].text
        for claims in ({"email_verified": False}, {}, {"sub": "a successor"})
    ]
    assert outcomes == [False, True, False]
    sso.portal.with_private_address(diploma["email"], "own@example.org").post_form(
        f"/student/records/{diploma['student']}/private-only", on="y"
    )
    assert not sign_in(sso, "student", number="00017")[0].diplomas()
    assert sso.portal.student("own@example.org").diplomas() == {diploma["id"]}


def test_nothing_is_contacted_that_the_operator_has_not_approved(sso):
    host, visitor = sso.portal.host, sso.portal.visitor()
    sso.described = {"jwks_uri": (other := sso.url.replace("127.0.0.1", "localhost")) + "/keys"}
    assert (
        f"has not approved {other}" in visitor.get("/sso/north/staff", follow_redirects=True).text
    )
    assert f"not approved  {other}" in host.run("outside", "--withdraw", sso.url)
    sso.paths.clear()
    page = visitor.get("/sso/north/staff", follow_redirects=True)
    assert ("has not approved" in page.text, "school’s account" in page.text, sso.paths) == (
        True,
        False,
        [],
    )
