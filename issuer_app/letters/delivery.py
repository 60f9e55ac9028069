"""What became of the mail that brings a diploma, for staff to see."""

from collections.abc import Sequence

from sqlalchemy import func, select, update
from sqlalchemy.orm import Session

from issuer_app.awards import queries
from issuer_app.awards.models import Award, Cohort, Diploma, State
from issuer_app.core.database import rows_changed
from issuer_app.mail.models import Kind, Mail

_ABOUT_A_DIPLOMA = (Kind.ISSUED, Kind.CORRECTED)


def note(db: Session, mail: Mail, refused: bool) -> None:
    """Note that the mail server has taken this mail, or has refused it for good."""
    if mail.kind in _ABOUT_A_DIPLOMA:
        which = Diploma.id == mail.about
    elif mail.kind is Kind.STUDENT_ACCESS:
        theirs = Diploma.award_id.in_(select(Award.id).filter_by(student_id=mail.about))
        which = theirs & (Diploma.state == State.ISSUED) & Diploma.release_at.is_(None)
    else:
        return
    rows_changed(db, update(Diploma).where(which, ~Diploma.erased).values(mail_refused=refused))


def of(db: Session, diplomas: Sequence[Diploma]) -> dict[str, str]:
    """For each diploma, in a word or two, how far it has come to its student."""
    queued = select(Mail.about).where(Mail.about.in_([one.id for one in diplomas]))
    waiting = set(db.scalars(queued.where(Mail.due_at.is_not(None))))
    return {one.id: _progress(one, one.id in waiting) for one in diplomas}


def counts(db: Session, cohort: Cohort) -> dict[str, int]:
    """How many of the cohort's valid diplomas were sent, refused and downloaded."""
    members = queries.standing_in(cohort).with_only_columns(func.count(Diploma.id))
    kinds = {
        "sent": Diploma.mail_refused.is_(False),
        "refused": Diploma.mail_refused.is_(True),
        "downloaded": Diploma.downloaded_at.is_not(None),
    }
    return {word: db.execute(members.where(which)).scalar_one() for word, which in kinds.items()}


def _progress(diploma: Diploma, waiting: bool) -> str:
    if diploma.downloaded_at:
        return "Downloaded"
    if diploma.release_at:
        return "Not released yet"
    if waiting:
        return "Mail waiting"
    if diploma.mail_refused is not None:
        return "Mail refused" if diploma.mail_refused else "Mail sent"
    return "" if diploma.email or diploma.erased else "No address"
