"""Undoing revocations, without ever leaving an award with two valid files."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from issuer_app.awards import queries, revoking
from issuer_app.awards.models import Award, Cohort, Diploma, Revocation, State
from issuer_app.awards.revoking import Targets
from issuer_app.core.database import rows_changed
from issuer_app.core.errors import Refusal
from issuer_app.core.streams import batches
from issuer_app.schools import locking

SUPERSEDED = "Another diploma stands for this award."


class Reinstatement(NamedTuple):
    keep_revoked: list[bytes]
    """Replaced diplomas that only their cohort's root keeps revoked. They are revoked first."""
    lift: list[bytes]


def subject_of(school_id: int) -> str:
    """What the owner's transactions are stored under, so that lost ones can be sent again."""
    return f"reinstate {school_id}"


def prepare(db: Session, school_id: int, targets: Targets) -> Reinstatement:
    """Work out what the owner must send, or refuse. It changes nothing."""
    named = [db.get_one(Diploma, one) for one in targets.diploma_ids]
    digests = {*map(revoking.released_digest, named), *targets.digests}
    for cohort in (db.get_one(Cohort, one) for one in targets.cohort_ids):
        if cohort.confirmed_at is None:
            raise Refusal(f"Cohort {cohort.id} was never confirmed, so it cannot be reinstated.")
        with_it = queries.revoked_digests(school_id).filter_by(cohort_id=cohort.id)
        digests.update(queries.cohort_entries(db, cohort), db.scalars(with_it))
    returning, _ = _coming_back(db, school_id, digests)
    digests.update(_fallen_parts(db, school_id, [one.award_id for one in returning]))
    returning, superseded = _coming_back(db, school_id, digests)
    for part in (one for one in returning if one.part_of):
        ended = db.get_one(Award, part.part_of).revoked_at
        if ended and not any(one.award_id == part.part_of for one in returning):
            raise Refusal(f"{part.id} belongs to an award that is revoked. Reinstate that instead.")
    for diploma in named:
        _check(db, diploma, digests, superseded)
    keep = {revoking.released_digest(one) for one in superseded}
    return Reinstatement(sorted(keep), sorted(digests - keep))


def lift(db: Session, school_id: int, digests: Sequence[bytes], by: str) -> list[str]:
    """Note that the owner has undone these revocations.

    Diplomas that others have replaced are revoked again, and their ids returned.
    """
    locking.lock(db, school_id)
    locking.note_confirmation(db, school_id)
    returning, superseded = _coming_back(db, school_id, set(digests))
    returning_ids = {one.id: one.award_id for one in returning}
    again = {one.id: revoking.released_digest(one) for one in superseded}
    for batch in batches(digests):
        undone = update(Revocation).filter_by(school_id=school_id)
        rows_changed(db, undone.where(Revocation.digest.in_(batch)).values(lifted=True))
    for ids in batches(list(returning_ids)):
        awards = update(Award).where(Award.id.in_([returning_ids[one] for one in ids]))
        rows_changed(db, awards.values(revoked_at=None))
        revoking.change_state(db, school_id, Diploma.id.in_(ids), State.ISSUED, "reinstatement", by)
    db.expire_all()
    revoking.withdraw(db, school_id, again.values(), by, SUPERSEDED)
    return list(again)


def _fallen_parts(db: Session, school_id: int, award_ids: Sequence[str]) -> Iterator[bytes]:
    """The digests of the transcripts and supplements that were revoked only with these awards."""
    fallen = queries.revoked_digests(school_id).filter_by(reason=revoking.WITH_ITS_AWARD)
    for batch in batches(award_ids):
        parts = select(Diploma.digest).where(Diploma.part_of.in_(batch))
        yield from db.scalars(fallen.where(Revocation.digest.in_(parts))).all()


def _check(
    db: Session, diploma: Diploma, lifted: Collection[bytes], superseded: list[Diploma]
) -> None:
    cohort = db.get_one(Cohort, diploma.cohort_id)
    with_cohort = cohort.root and db.get(Revocation, (cohort.school_id, cohort.root))
    if with_cohort and not with_cohort.lifted and cohort.root not in lifted:
        raise Refusal(
            f"Diploma {diploma.id} is revoked with its whole cohort. Reinstate that "
            f"(--cohort {cohort.id}, or on the cohort's page), or issue the diploma anew."
        )
    if diploma in superseded:
        current = queries.current_version(db, diploma.award_id)
        raise Refusal(
            f"Diploma {diploma.id} has been replaced by {current.id}. An award has one valid "
            "diploma, so revoke or leave out one of the two."
        )


def _coming_back(
    db: Session, school_id: int, lifted: set[bytes]
) -> tuple[list[Diploma], list[Diploma]]:
    """The diplomas that lifting these would make valid: those that may be, and those that not."""
    still_revoked = set(db.scalars(queries.revoked_digests(school_id))) - lifted
    revoked = select(Diploma, Cohort.root).join(Cohort)
    revoked = revoked.where(Diploma.state.in_([State.REVOKING, State.REVOKED]))
    freed = {
        diploma
        for batch in batches(list(lifted))
        for diploma, root in db.execute(revoked.where(revoking.covered_by(school_id, batch)))
        if still_revoked.isdisjoint((diploma.digest, root))
    }
    standing = select(Diploma.award_id).filter_by(state=State.ISSUED)
    taken = {
        award_id
        for batch in batches([one.award_id for one in freed])
        for award_id in db.scalars(standing.where(Diploma.award_id.in_(batch)))
    }
    returning, superseded = list[Diploma](), list[Diploma]()
    for diploma in sorted(freed, key=lambda one: one.rank):
        (superseded if diploma.award_id in taken else returning).append(diploma)
        taken.add(diploma.award_id)
    return returning, superseded
