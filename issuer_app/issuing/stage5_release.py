"""Stage 5: release a confirmed cohort to its students."""

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from issuer_app.audit import log
from issuer_app.awards import holders, revoking
from issuer_app.awards.models import Cohort, Diploma, State
from issuer_app.core.database import now, rows_changed
from issuer_app.mail.models import Kind
from issuer_app.schools.models import School
from issuer_app.sharing import notices

CORRECTION_REASON = "Replaced by a corrected diploma."


_ROWS_AT_ONCE = 2000


def release(db: Session, school: School, cohort: Cohort) -> None:
    """One database transaction, so that each consequence follows exactly once."""
    unconfirmed = update(Cohort).filter_by(id=cohort.id, confirmed_at=None, problems=None)
    if rows_changed(db, unconfirmed.values(confirmed_at=now())):
        pending = update(Diploma).filter_by(cohort_id=cohort.id, state=State.PENDING)
        rows_changed(db, pending.values(state=State.ISSUED))
        first_time = Diploma.cohort_id == cohort.id, Diploma.replaces.is_(None), ~Diploma.erased
        holders.post_to_holders(db, Kind.ISSUED, *first_time)
        members = (
            select(Diploma.email, Diploma.id)
            .where(*first_time)
            .execution_options(yield_per=_ROWS_AT_ONCE)
        )
        about = (log.About(*member) for member in db.execute(members))
        log.write(db, school.id, "issue", cohort.created_by, "to award the diploma", about)
        corrections = select(Diploma).where(
            Diploma.cohort_id == cohort.id, Diploma.replaces.is_not(None)
        )
        for new in db.scalars(corrections.execution_options(populate_existing=True)).all():
            old = db.get_one(Diploma, new.replaces, populate_existing=True)
            _retire(db, school, old, new, cohort.created_by)


def _retire(db: Session, school: School, old: Diploma, new: Diploma, by: str) -> None:
    about = [log.About(new.email or None, new.id)]
    log.write(db, school.id, "correction", by, f"to replace diploma {old.id}", about)
    notices.tell_recipients(db, [old.id])
    digests = [revoking.digest_of_diploma(one) for one in (old, new)]
    if old.state is State.ISSUED:
        revoking.record_decision(db, school, digests[:1], CORRECTION_REASON, by)
    else:  # The school has withdrawn the award meanwhile.
        revoking.record_decision(db, school, digests[1:], "What it corrected was revoked.", by)
