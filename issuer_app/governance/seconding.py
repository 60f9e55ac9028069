"""The second-person rule for what is no draft: ending the rule itself, and erasing."""

from collections.abc import Sequence
from datetime import timedelta

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from issuer_app.accounts import services as accounts
from issuer_app.audit import log
from issuer_app.core.database import now
from issuer_app.governance import staffing
from issuer_app.governance.models import Proposal, Step
from issuer_app.mail.models import Kind
from issuer_app.schools import locking
from issuer_app.schools.models import School
from verifier.wording import count

LIFETIME = timedelta(days=7)
DEEDS = {
    Step.END_RULE: "switch the second-person rule off",
    Step.ERASE: "erase a student",
    Step.SHORTEN_RETENTION: "shorten the retention period",
}


def may_proceed(db: Session, school: School, by: str, step: Step, subject: str = "") -> bool:
    """Whether this approver may take the step now. If not, the others are asked to take it too."""
    locking.lock(db, school.id)
    if not school.second_person:
        return True
    earlier = proposal(db, school, step, subject)
    if earlier and earlier.proposed_by != by:
        _drop_rivals(db, school, step, subject)
        return True
    if earlier is None:
        _drop_rivals(db, school, step, subject)
        db.add(Proposal(school_id=school.id, step=step, subject=subject, proposed_by=by))
        deed = deed_of(step, subject)
        log.write(db, school.id, "setting", by, f"to ask a second approver to {deed}")
        accounts.post_to_approvers(db, school, Kind.SECOND_WANTED, f"{by}\n{deed}", but=by)
    return False


def deed_of(step: Step, subject: str) -> str:
    """The step in words, which name no student."""
    if step is Step.SHORTEN_RETENTION and subject.isdecimal():
        return f"{DEEDS[step]} to {count(int(subject), 'month')}"
    return DEEDS[step]


def _drop_rivals(db: Session, school: School, step: Step, subject: str) -> None:
    """Drop the proposal, even if it has lapsed. A school has one retention period to decide on."""
    same = delete(Proposal).filter_by(school_id=school.id, step=step)
    db.execute(same.filter_by(subject=subject) if step is Step.ERASE else same)


def waiting(db: Session, school: School) -> Sequence[Proposal]:
    own = select(Proposal).filter_by(school_id=school.id).order_by(Proposal.created_at)
    return db.scalars(own.where(Proposal.created_at > now() - LIFETIME)).all()


def proposal(db: Session, school: School, step: Step, subject: str = "") -> Proposal | None:
    found = (one for one in waiting(db, school) if (one.step, one.subject) == (step, subject))
    return next(found, None)


def withdraw(db: Session, school: School, step: Step, subject: str) -> None:
    db.execute(delete(Proposal).filter_by(school_id=school.id, step=step, subject=subject))


def set_rule(db: Session, school: School, by: str, *, on: bool) -> None:
    withdraw(db, school, Step.END_RULE, "")
    if school.second_person != on:
        school.second_person = on
        db.execute(delete(Proposal).filter_by(school_id=school.id))
        staffing.announce(db, school, by, f"switch the second-person rule {'on' if on else 'off'}")
