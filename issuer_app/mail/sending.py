"""Sending the queue by SMTP. With no server set, the queue is the local outbox."""

import smtplib
import ssl
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from datetime import timedelta
from urllib.parse import unquote, urlsplit

from sqlalchemy import delete, select, update
from sqlalchemy.orm import Session

from issuer_app.core.database import Database, now, rows_changed
from issuer_app.core.errors import Refusal
from issuer_app.core.settings import Settings
from issuer_app.mail.letter import Letter, message_of
from issuer_app.mail.models import Mail

FIRST_RETRY = timedelta(minutes=1)

_LONGEST_PAUSE = 8  # Doublings of the first: about four hours.
_ATTEMPTS = 24  # Nearly three days.
_PER_CONNECTION = 50
_TIMEOUT = 30
_PORTS = {"smtp": 587, "smtps": 465, "smtp+plain": 25}


class MailServerDown(Refusal):
    pass


def due(db: Session, limit: int = _PER_CONNECTION) -> list[int]:
    query = select(Mail.id).where(Mail.due_at <= now()).order_by(Mail.due_at).limit(limit)
    return [i for bulk in (False, True) for i in db.scalars(query.filter_by(bulk=bulk))][:limit]


def send_due(
    database: Database,
    settings: Settings,
    write: Callable[[Mail], Letter | None],
    note: Callable[[Session, Mail, bool], None],
) -> None:
    """Send some of the mail that is due, with the text that `write` gives each.

    `note` is told of each mail's end, and whether it was refused.

    A crash between sending and noting it sends that mail twice, and loses none.
    """
    with connection(settings) as server:
        for mail_id in due(database.session):
            with database.transaction() as db:  # Its link must be stored before anyone has it.
                mail = _claim(db, mail_id)
                letter = mail and write(mail)
            if mail is None:
                continue
            try:
                refusal = _hand_over(settings, server, letter) if letter else None
            except OSError:  # The server's trouble, which is not to count against this mail.
                with database.transaction():
                    mail.attempts, mail.due_at = mail.attempts - 1, now() + FIRST_RETRY
                raise
            with database.transaction() as db:
                _note_outcome(db, mail, refusal)
                if letter and (refusal is None or mail.due_at is None):
                    note(db, mail, refusal is not None)


def retry_failed(db: Session) -> int:
    failed = update(Mail).where(Mail.failure.is_not(None))
    return rows_changed(db, failed.values(due_at=now(), attempts=0))


@contextmanager
def connection(settings: Settings) -> Iterator[smtplib.SMTP]:
    url = urlsplit(settings.smtp_url or "")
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


def _claim(db: Session, mail_id: int) -> Mail | None:
    """Set the next attempt before this one, which also keeps other workers off."""
    mail = db.get(Mail, mail_id)
    if mail is None:
        return None
    later = now() + FIRST_RETRY * 2 ** min(mail.attempts, _LONGEST_PAUSE)
    still_due = update(Mail).where(Mail.id == mail_id, Mail.due_at <= now())
    claimed = rows_changed(
        db, still_due.values(due_at=later, attempts=Mail.attempts + 1, link_seed=None)
    )
    db.expire(mail)
    return mail if claimed else None


def _hand_over(settings: Settings, server: smtplib.SMTP, letter: Letter) -> int | None:
    """Give the letter to the server. Returns the SMTP code if it is refused."""
    try:
        server.send_message(message_of(settings, letter))
    except smtplib.SMTPRecipientsRefused as refusal:
        ((code, _),) = refusal.recipients.values()
        return code
    except smtplib.SMTPDataError as refusal:
        return refusal.smtp_code
    except (smtplib.SMTPNotSupportedError, ValueError):
        return 553  # The address cannot be written, or needs SMTPUTF8, which the server lacks.
    return None


def _note_outcome(db: Session, mail: Mail, refusal: int | None) -> None:
    if refusal is None:
        db.execute(delete(Mail).filter_by(id=mail.id))
        return
    mail.failure = f"SMTP {refusal}"  # The server's own words may repeat the address.
    if refusal >= 500 or mail.attempts >= _ATTEMPTS:
        mail.due_at = None
