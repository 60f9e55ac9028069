"""Transcripts and supplements: files of their own, which fall with the award that they describe.

Each has versions, so it is stored as an award too. Its title says what it is, in its record and its
code as well, so that no verifier presents it as the diploma.
"""

from sqlalchemy import select
from sqlalchemy.orm import Session

from issuer_app.awards import queries
from issuer_app.awards.models import Diploma
from issuer_app.students.identity import award_key

KINDS = {"transcript": "Transcript: ", "supplement": "Diploma supplement: "}


def title(kind: str, qualification: str) -> str:
    return KINDS[kind] + qualification


def qualification_in(text: str) -> str | None:
    """The qualification that a part's title names, or None if it is no part's title."""
    return next((text.removeprefix(one) for one in KINDS.values() if text.startswith(one)), None)


def of(db: Session, award_id: str) -> list[Diploma]:
    """The present version of each of the award's parts."""
    held = select(Diploma).filter_by(part_of=award_id, erased=False).order_by(Diploma.rank)
    return [versions[0] for versions in queries.by_award(db.scalars(held))]


def link(db: Session, student_id: str) -> None:
    """Tie parts to their awards again, after files were recovered or records merged."""
    held = db.scalars(queries.held_by(student_id)).all()
    awards = {award_key(one.qualification, one.awarded_on): one.award_id for one in reversed(held)}
    for part in held:
        if part.part_of is None and (qualification := qualification_in(part.qualification)):
            part.part_of = awards.get(award_key(qualification, part.awarded_on))
