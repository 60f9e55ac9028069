"""Sending the queue by SMTP. With no server set, the queue is the local outbox."""

import smtplib
import ssl
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import timedelta
from email.message import EmailMessage
from email.utils import formatdate, make_msgid
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

from email_validator import validate_email
from sqlalchemy import delete, select, update

from issuer_app.core.database import now
from issuer_app.core.errors import Refusal
from issuer_app.installation.site import Site
from issuer_app.letters import wording
from issuer_app.mail.models import Mail

FIRST_RETRY = timedelta(minutes=1)

_LONGEST_PAUSE = 8  # Doublings of the first: about four hours.
_ATTEMPTS = 24  # Nearly three days.
_PER_CONNECTION = 50
_TIMEOUT = 30
_PORTS = {"smtp": 587, "smtps": 465, "smtp+plain": 25}


class Letter(NamedTuple):
    to: str
    subject: str
    paragraphs: list[str]

    @property
    def text(self) -> str:
        return "\n\n".join(self.paragraphs) + "\n"


class MailServerDown(Refusal):
    pass


def due(site: Site, limit: int = _PER_CONNECTION) -> list[int]:
    query = select(Mail.id).where(Mail.due_at <= now()).order_by(Mail.due_at).limit(limit)
    return [i for bulk in (False, True) for i in site.db.scalars(query.filter_by(bulk=bulk))][
        :limit
    ]


def send_due(site: Site) -> None:
    """Send some. A crash between sending and noting it sends that mail twice, and loses none."""
    with connection(site) as server:
        for mail_id in due(site):
            if mail := _claim(site, mail_id):
                _send(site, server, mail)
                site.db.commit()


def retry_failed(site: Site) -> int:
    failed = update(Mail).where(Mail.failure.is_not(None))
    number = site.changed(failed.values(due_at=now(), attempts=0))
    site.db.commit()
    return number


@contextmanager
def connection(site: Site) -> Iterator[smtplib.SMTP]:
    url = urlsplit(site.settings.smtp_url or "")
    host = url.hostname or ""
    try:
        port, tls = url.port or _PORTS[url.scheme], ssl.create_default_context()
        if url.scheme == "smtps":
            server: smtplib.SMTP = smtplib.SMTP_SSL(host, port, timeout=_TIMEOUT, context=tls)
        else:
            server = smtplib.SMTP(host, port, timeout=_TIMEOUT)
        with closing(server):
            if url.scheme == "smtp" and host not in ("localhost", "127.0.0.1", "::1"):
                server.starttls(context=tls)  # Required: mail carries sign-in links.
            if url.username:
                server.login(unquote(url.username), unquote(url.password or ""))
            server.ehlo_or_helo_if_needed()
            yield server
    except (OSError, ValueError) as error:
        cause = getattr(error, "smtp_code", None) or getattr(error, "strerror", None) or error
        raise MailServerDown(f"The mail server at {host} failed: {cause}") from None


def _claim(site: Site, mail_id: int) -> Mail | None:
    """Set the next attempt before this one, which also keeps other workers off."""
    mail = site.db.get(Mail, mail_id)
    if mail is None:
        return None
    later = now() + FIRST_RETRY * 2 ** min(mail.attempts, _LONGEST_PAUSE)
    still_due = update(Mail).where(Mail.id == mail_id, Mail.due_at <= now())
    claimed = site.changed(still_due.values(due_at=later, attempts=Mail.attempts + 1))
    site.db.commit()
    return mail if claimed else None


def _send(site: Site, server: smtplib.SMTP, mail: Mail) -> None:
    try:
        if letter := wording.write(site, mail):
            server.send_message(_message(site, letter))
    except smtplib.SMTPRecipientsRefused as refusal:
        ((code, _),) = refusal.recipients.values()
    except smtplib.SMTPDataError as refusal:
        code = refusal.smtp_code
    except (smtplib.SMTPNotSupportedError, ValueError):
        code = 553  # The address cannot be written, or needs SMTPUTF8, which the server lacks.
    except OSError:  # The server's trouble, which is not to count against this mail.
        mail.attempts, mail.due_at = mail.attempts - 1, now() + FIRST_RETRY
        site.db.commit()
        raise
    else:
        site.changed(delete(Mail).filter_by(id=mail.id))
        return
    mail.failure = f"SMTP {code}"  # The server's own words may repeat the address.
    if code >= 500 or mail.attempts >= _ATTEMPTS:
        mail.due_at = None


def _message(site: Site, letter: Letter) -> EmailMessage:
    sender = site.settings.mail_from or f"diplomas@{urlsplit(site.settings.portal_url).hostname}"
    to = validate_email(letter.to, check_deliverability=False, test_environment=True)
    if "=?" in letter.to:
        raise ValueError("an encoded word would change the recipient")
    message = EmailMessage()
    message["From"], message["To"] = sender, to.ascii_email or to.normalized
    # "=?" would open an encoded word, which can spell a line break.
    message["Subject"] = " ".join(letter.subject.replace("=?", "= ?").split())
    message["Date"] = formatdate(usegmt=True)
    message["Message-ID"] = make_msgid(domain=sender.rpartition("@")[2])
    message["Auto-Submitted"] = "auto-generated"
    message.set_content(letter.text, cte="quoted-printable")
    return message
