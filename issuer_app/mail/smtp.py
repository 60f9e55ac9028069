"""Talking to a mail server: connecting, signing in, and reading its refusals."""

import re
import smtplib
import ssl
import time
from base64 import b64encode
from collections.abc import Iterator
from contextlib import closing, contextmanager
from email.message import EmailMessage
from urllib.parse import SplitResult, unquote, urlsplit

from issuer_app.core.errors import Refusal
from issuer_app.core.settings import Settings, with_quoted_login

_TIMEOUT = 30
_PORTS = {"smtp": 587, "smtps": 465, "smtp+plain": 25}
_THIS_MACHINE = ("localhost", "127.0.0.1", "::1")
_STATUS = re.compile(r"\b[45]\.\d{1,3}\.\d{1,3}\b")
# RFC 3463 and 7505: the mailbox or its domain. X.1.7 and X.1.8 are about the sender.
_OF_A_RECIPIENT = re.compile(r"[45]\.(1\.([0-46]|10)|2\.[12])")
_OF_THE_SERVER = re.compile(r"(?i)relay|quota|limit|throttl|too many|auth|sender|block|spam|tls")
_tokens: dict[str, tuple[float, str]] = {}


class MailServerDown(Refusal):
    """No mail can go out for now. The message never holds a password or a recipient."""


def hand_over(server: smtplib.SMTP, message: EmailMessage) -> int | None:
    """Give the message to the server. Returns the SMTP code if its recipient is refused.

    Any other refusal, such as a quota, says nothing about this mail, and is raised.
    """
    try:
        server.send_message(message)
    except smtplib.SMTPRecipientsRefused as refusal:
        ((code, reply),) = refusal.recipients.values()
        if _concerns_recipient(code, reply.decode(errors="replace")):
            return code
        raise smtplib.SMTPResponseException(code, reply) from None
    except smtplib.SMTPDataError as refusal:
        if _OF_A_RECIPIENT.fullmatch(_status(str(refusal.smtp_error))):
            return refusal.smtp_code
        raise
    except smtplib.SMTPNotSupportedError:
        return 553  # The address needs SMTPUTF8, which the server lacks.
    return None


@contextmanager
def connection(settings: Settings) -> Iterator[smtplib.SMTP]:
    """A connection that is signed in. Raises `MailServerDown`, also for what fails within."""
    url = urlsplit(with_quoted_login(settings.smtp_url or ""))
    host = url.hostname or ""
    try:
        port = url.port or _PORTS[url.scheme]
        if url.scheme == "smtps":
            tls = ssl.create_default_context()
            server: smtplib.SMTP = smtplib.SMTP_SSL(host, port, timeout=_TIMEOUT, context=tls)
        else:
            server = smtplib.SMTP(host, port, timeout=_TIMEOUT)
        with closing(server):
            if url.scheme == "smtp" and host not in _THIS_MACHINE:
                # Required: mail carries sign-in links.
                server.starttls(context=ssl.create_default_context())
            server.ehlo_or_helo_if_needed()
            if url.username:
                _sign_in(server, settings, url)
            yield server
    except smtplib.SMTPResponseException as error:
        # Its own words may repeat an address.
        said = f"{error.smtp_code} {_status(str(error.smtp_error))}".strip()
        what = (
            "the sign-in" if isinstance(error, smtplib.SMTPAuthenticationError) else "to take mail"
        )
        raise MailServerDown(f"The mail server at {host} refuses {what}: {said}.") from None
    except OSError as error:
        raise MailServerDown(
            f"The mail server at {host} failed: {error.strerror or error}"
        ) from None
    except ValueError:
        raise MailServerDown("smtp_url has a mistake in its host or port.") from None


def _concerns_recipient(code: int, reply: str) -> bool:
    words = re.sub(r"\S+@\S+", "", reply)
    if status := _status(words):
        return bool(_OF_A_RECIPIENT.fullmatch(status)) or "greylist" in words.lower()
    return code in (450, 451, 501, 550, 551, 552, 553) and not _OF_THE_SERVER.search(words)


def _status(reply: str) -> str:
    found = _STATUS.search(reply)
    return found[0] if found else ""


def _sign_in(server: smtplib.SMTP, settings: Settings, url: SplitResult) -> None:
    """smtplib's own sign-in takes only ASCII, and has no XOAUTH2."""
    user, password = unquote(url.username or ""), unquote(url.password or "")
    offered = server.esmtp_features.get("auth", "").upper().split()
    if settings.smtp_oauth_url:
        way, answers = "XOAUTH2", [f"user={user}\1auth=Bearer {_token(settings)}\1\1", ""]
    elif "PLAIN" in offered:
        way, answers = "PLAIN", [f"\0{user}\0{password}"]
    elif "LOGIN" in offered:
        way, answers = "LOGIN", [user, password]
    else:
        server.login(user, password)
        return
    code, reply = server.docmd("AUTH", way)
    while code == 334 and answers:
        code, reply = server.docmd(b64encode(answers.pop(0).encode()).decode())
    if code != 235:
        _tokens.clear()
        raise smtplib.SMTPAuthenticationError(code, reply)


def _token(settings: Settings) -> str:
    """An access token by OAuth's client credentials grant, kept until shortly before it expires."""
    import requests

    given = settings.smtp_oauth_url or ""
    if (known := _tokens.get(given)) and known[0] > time.monotonic():
        return known[1]
    url = urlsplit(with_quoted_login(given))
    form = {
        "grant_type": "client_credentials",
        "client_id": unquote(url.username or ""),
        "client_secret": unquote(url.password or ""),
        "scope": settings.smtp_oauth_scope,
    }
    bare = url._replace(netloc=url.netloc.rpartition("@")[2]).geturl()
    try:
        answer = requests.post(bare, form, timeout=_TIMEOUT, allow_redirects=False).json()
        token, lifetime = str(answer["access_token"]), float(answer.get("expires_in", 0))
    except (requests.RequestException, AttributeError, KeyError, TypeError, ValueError):
        raise MailServerDown(
            f"{url.hostname} gave no token for the mail server. Check smtp_oauth_url."
        ) from None
    _tokens[given] = time.monotonic() + lifetime - 60, token
    return token
