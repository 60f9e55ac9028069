"""Doubts about a student's awards, which staff are asked to look at."""

from collections import Counter
from collections.abc import Collection

from sqlalchemy import select
from sqlalchemy.orm import Session

from issuer_app.awards import queries
from issuer_app.awards.models import Award, Diploma, State
from issuer_app.core.streams import batches
from issuer_app.students.identity import award_key
from issuer_app.students.models import Student

TWO_VALID = "Two valid diplomas look like one award. Revoke one, unless both are meant."
REVOKED_BEFORE = (
    "An earlier diploma of this award was revoked, and the valid one was issued without that "
    "being known. Revoke it too, unless the award is meant to stand."
)
ERASED_BEFORE = (
    "A file of this award was erased, and the award was issued again while the records lacked "
    "that. If it is this student’s, erase them again."
)
LOOKALIKE = (
    "A diploma that was brought back resembles another student's. Merge the two if they are one."
)


def twins(db: Session, student: Student) -> list[Diploma]:
    """The student's valid diplomas that have the qualification and date of another."""
    valid = [one for one in db.scalars(queries.held_by(student.id)) if one.state is State.ISSUED]
    times = Counter(award_key(one.qualification, one.awarded_on) for one in valid)
    return [one for one in valid if times[award_key(one.qualification, one.awarded_on)] > 1]


def settle_by_revocation(db: Session, award_ids: Collection[str]) -> None:
    """End the doubts that asked for a revocation, lest staff follow the advice twice."""
    asking = select(Student).join(Award).where(Student.doubt.in_([TWO_VALID, REVOKED_BEFORE]))
    for batch in batches(list(award_ids)):
        for student in set(db.scalars(asking.where(Award.id.in_(batch)))):
            student.doubt = TWO_VALID if twins(db, student) else None
