"""Sending the queue by SMTP. With no server set, the queue is the local outbox."""

import smtplib
from collections.abc import Callable, Iterator, Sequence
from datetime import timedelta

from sqlalchemy import bindparam, delete, select, update
from sqlalchemy.orm import Session

from issuer_app.core import leases
from issuer_app.core.database import NOW, Database, now, rows_changed
from issuer_app.core.settings import Settings
from issuer_app.mail import smtp
from issuer_app.mail.letter import Letter, message_of
from issuer_app.mail.models import Mail

JOBS = ("mail", "mail bulk")
FIRST_RETRY = timedelta(minutes=1)

_LONGEST_PAUSE = 8  # Doublings of the first: about four hours.
_ATTEMPTS = 24  # Nearly three days.
_PER_CONNECTION = 50
_SECONDS = {"minute": 60, "hour": 3600, "day": 86_400}
_DUE = (
    select(Mail.id)
    .where(Mail.bulk == bindparam("bulk"), Mail.due_at <= NOW)
    .order_by(Mail.due_at, Mail.id)
    .limit(bindparam("limit"))
)


def jobs_due(db: Session) -> Iterator[str]:
    return (job for job, bulk in zip(JOBS, (False, True), strict=True) if _due(db, bulk, 1))


def pause(db: Session) -> str | None:
    """Why the server takes no mail just now, if it does not."""
    return next((one.delay for one in leases.held_up(db) if one.job in JOBS), None)


def send_due(
    database: Database,
    settings: Settings,
    write: Callable[[Mail], Letter | None],
    note: Callable[[Session, Mail, bool], None],
    *,
    bulk: bool,
) -> float | None:
    """Send the mail that someone waits for and then, with `bulk`, some of the rest.

    `write` gives each its text, and `note` is told of its end and whether it was refused.
    Returns the seconds to wait so as to keep the pace, if there is one.

    A crash between sending and noting it sends that mail twice, and loses none.
    """
    interval = _interval(settings) if bulk else 0
    at_once = min(max(int(60 / interval), 1), _PER_CONNECTION) if interval else _PER_CONNECTION
    rest = _due(database.session, True, at_once) if bulk else []
    with smtp.connection(settings) as server:
        for mail_id in [*_due(database.session, False, _PER_CONNECTION), *rest]:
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
    return interval * len(rest) or None


def retry_failed(db: Session) -> int:
    failed = update(Mail).where(Mail.failure.is_not(None))
    return rows_changed(db, failed.values(due_at=now(), attempts=0))


def _due(db: Session, bulk: bool, limit: int) -> Sequence[int]:
    return db.scalars(_DUE, {"bulk": bulk, "limit": limit}).all()


def _interval(settings: Settings) -> float:
    number, _, unit = (settings.mail_pace or "").partition("/")
    return _SECONDS[unit] / int(number) if unit else 0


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
    try:
        message = message_of(settings, letter)
    except ValueError:
        return 553  # The address cannot be written.
    return smtp.hand_over(server, message)


def _note_outcome(db: Session, mail: Mail, refusal: int | None) -> None:
    if refusal is None:
        db.execute(delete(Mail).filter_by(id=mail.id))
        return
    mail.failure = f"SMTP {refusal}"  # The server's own words may repeat the address.
    if refusal >= 500 or mail.attempts >= _ATTEMPTS:
        mail.due_at = None
