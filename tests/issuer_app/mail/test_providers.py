"""Stand-ins for real mail providers: quotas, sign-in and TLS."""

import json
import threading
from collections import Counter
from email.message import EmailMessage
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qs, quote

import pytest
from aiosmtpd.smtp import AuthResult

from issuer_app.core import leases
from issuer_app.core.database import now
from issuer_app.core.settings import Settings
from issuer_app.mail import smtp
from tests.installation import roster_of, row
from tests.servers import Mailbox, smtp_server, tls_context

PASSWORD = "pä/ss:w@rd#?%"
GMAIL_QUOTA = "550 5.4.5 Daily user sending limit exceeded."


def graduates(number):
    return roster_of(*(row(f"Ana Silva{n}", f"s{n}@example.org") for n in range(number)))


def accepting(login, password):
    def check(server, session, envelope, mechanism, given):
        check.tries += 1
        right = (given.login, given.password) == (login.encode(), password.encode())
        return AuthResult(success=right, handled=False)

    check.tries = 0
    return check


@pytest.fixture
def tls(tmp_path, monkeypatch):
    context, certificate = tls_context(tmp_path)
    for name in ("SSL_CERT_FILE", "REQUESTS_CA_BUNDLE"):
        monkeypatch.setenv(name, str(certificate))
    monkeypatch.setattr(smtp, "_THIS_MACHINE", ())  # So that loopback counts as far away.
    return context


def test_a_provider_that_takes_100_a_day_reaches_1000_and_a_sign_in_link_overtakes(station):
    station.fund(station.signer)
    station.site.settings.alert_email = None
    station.order(graduates(1000))
    days = Counter()

    def quota():
        if days[now().date()] >= 100:
            return GMAIL_QUOTA
        days[now().date()] += 1
        return None

    with smtp_server() as mailbox:
        station.site.settings.smtp_url, mailbox.refusal_of_data = mailbox.url, quota
        station.run(lambda: len(mailbox.messages) == 300, stride=4 * 3600, days=4)
        station.portal.visitor().post_form("/student/sign-in", email="s999@example.org")
        station.run(lambda: len(mailbox.messages) == 1001, stride=4 * 3600, days=10)
    assert mailbox.messages[300]["Subject"] == "Your link to your diplomas"
    assert len({one.recipients[0] for one in mailbox.messages}) == 1000
    assert (len(mailbox.messages), max(days.values())) == (1001, 100)
    assert {one["mail"] for one in station.host.listed()} == {"sent"}


@pytest.mark.parametrize(
    ("at", "reply", "final"),
    [
        ("recipient", "550 5.1.1 <a@example.org>: User unknown in virtual mailbox table", True),
        ("recipient", "552 5.2.2 The recipient's inbox is out of storage space", True),
        ("recipient", "554 5.7.1 <a@example.org>: Relay access denied", False),
        ("recipient", "554 Relay access denied", False),
        ("recipient", "454 4.7.1 <a@example.org>: Relay access denied", False),
        ("recipient", "553 5.1.8 <d@example.edu>: Sender address rejected", False),
        ("recipient", GMAIL_QUOTA, False),
        ("data", GMAIL_QUOTA, False),
        ("data", "454 Throttling failure: Daily message quota exceeded.", False),
        ("data", "554 5.2.0 STOREDRV.Submission.Exception:SubmissionQuotaExceededException", False),
    ],
)
def test_only_a_refusal_of_the_recipient_is_final(at, reply, final):
    message = EmailMessage()
    message["From"], message["To"] = "d@example.edu", "a@example.org"
    with smtp_server() as mailbox:
        mailbox.refusals = [reply] * (at == "recipient")
        mailbox.refusal_of_data = lambda: reply
        try:
            with smtp.connection(Settings("", smtp_url=mailbox.url)) as server:
                outcome = smtp.hand_over(server, message)
        except smtp.MailServerDown as pause:
            outcome = str(pause)
    assert (outcome == int(reply[:3])) == final
    assert (reply[:3] in str(outcome), "@" in str(outcome)) == (True, False)


def test_a_pace_is_kept_and_a_sign_in_link_does_not_wait_for_it(station):
    station.fund(station.signer)
    station.order(graduates(30))
    with smtp_server() as mailbox:
        station.site.settings.smtp_url, station.site.settings.mail_pace = mailbox.url, "12/hour"
        station.run(minutes=58)
        assert len(mailbox.messages) == 12
        station.portal.visitor().post_form("/student/sign-in", email="s29@example.org")
        station.run(seconds=2)
        assert len(mailbox.messages) == 13


@pytest.mark.parametrize("scheme", ["smtp", "smtps"])
@pytest.mark.parametrize("typed", [PASSWORD, quote(PASSWORD, safe="")])
@pytest.mark.parametrize("without", ["PLAIN", "LOGIN"])
def test_any_password_works_over_tls(tls, scheme, typed, without):
    options = (
        {"tls_context": tls, "require_starttls": True}
        if scheme == "smtp"
        else {"ssl_context": tls, "auth_require_tls": False}
    )
    check, settings = accepting("me@example.edu", PASSWORD), Settings("")
    with smtp_server(authenticator=check, auth_exclude_mechanism=[without], **options) as mailbox:
        settings.adjust(
            "smtp_url", mailbox.url.replace("smtp://", f"{scheme}://me@example.edu:{typed}@")
        )
        with smtp.connection(settings) as server:
            assert (server.sock.version().startswith("TLS"), check.tries) == (True, 1)


def test_no_mail_goes_without_tls_or_to_an_unknown_certificate(tls, monkeypatch):
    monkeypatch.delenv("SSL_CERT_FILE")
    for options, cause in (({}, "STARTTLS"), ({"tls_context": tls}, "CERTIFICATE_VERIFY_FAILED")):
        with (
            smtp_server(**options) as mailbox,
            pytest.raises(smtp.MailServerDown, match=cause),
            smtp.connection(Settings("", smtp_url=mailbox.url)),
        ):
            pass


def test_a_wrong_password_backs_off_and_is_never_logged(station, tls, caplog):
    station.fund(station.signer)
    station.order()
    check = accepting("me", "another")
    with smtp_server(authenticator=check, tls_context=tls) as mailbox:
        station.site.settings.adjust("smtp_url", mailbox.url.replace("//", f"//me:{PASSWORD}@"))
        station.run(hours=1)
        early = check.tries
        station.run(hours=2)
    assert early < 60
    assert 0 < check.tries - early <= 16
    said = " ".join(
        [
            *leases.delays(station.site.db),
            *(one.getMessage() for one in caplog.records if one.name.startswith("issuer_app")),
        ]
    )
    assert ("refuses the sign-in: 535" in said, "pä" in said, "p%C3" in said) == (
        True,
        False,
        False,
    )


class Microsoft365(Mailbox):
    async def auth_XOAUTH2(self, server, _):  # noqa: N802
        given = await server.challenge_auth("")
        return AuthResult(
            success=given == b"user=d@example.edu\1auth=Bearer t0ken\1\1", handled=False
        )


class TokenEndpoint(BaseHTTPRequestHandler):
    def do_POST(self):
        form = parse_qs(self.rfile.read(int(self.headers["Content-Length"])).decode())
        self.server.forms.append(form)
        right = form["client_secret"] == ["s3~cr/et"]
        self.send_response(200 if right else 401)
        self.end_headers()
        answer = (
            {"access_token": "t0ken", "expires_in": 3599} if right else {"error": "invalid_client"}
        )
        self.wfile.write(json.dumps(answer).encode())

    def log_message(self, *_):
        pass


def test_xoauth2_with_a_token_that_is_fetched_once(tls):
    settings = Settings("")
    with (
        HTTPServer(("127.0.0.1", 0), TokenEndpoint) as endpoint,
        smtp_server(kind=Microsoft365, tls_context=tls) as mailbox,
    ):
        endpoint.socket, endpoint.forms = tls.wrap_socket(endpoint.socket, server_side=True), []
        threading.Thread(target=endpoint.serve_forever, args=[0.01], daemon=True).start()
        settings.adjust("smtp_url", mailbox.url.replace("//", "//d@example.edu@"))
        place = f"127.0.0.1:{endpoint.server_port}/tenant/oauth2/v2.0/token"
        settings.adjust("smtp_oauth_url", f"https://client:s3~cr/et@{place}")
        for _ in range(2):
            with smtp.connection(settings):
                pass
        (form,) = endpoint.forms
        settings.adjust("smtp_oauth_url", f"https://client:wrong@{place}")
        with pytest.raises(smtp.MailServerDown, match="gave no token"), smtp.connection(settings):
            pass
        endpoint.shutdown()
    assert (form["grant_type"], form["client_id"]) == (["client_credentials"], ["client"])
    assert form["scope"] == ["https://outlook.office365.com/.default"]
