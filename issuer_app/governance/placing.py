"""Finding the cohort, student and award of a file that is brought back into the records."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import NamedTuple

from sqlalchemy import insert, select
from sqlalchemy.orm import Session

import diploma_format
from diploma_format import Record
from diploma_format.code import Code
from diploma_format.record import new_id
from issuer_app.awards import codes, doubts, erased, holders, queries, revoking, search
from issuer_app.awards.models import (
    Award,
    Cohort,
    Diploma,
    Origin,
    Revocation,
    SearchTerm,
    State,
)
from issuer_app.core.errors import Refusal
from issuer_app.installation.site import Site
from issuer_app.issuing import recognising, reconciling
from issuer_app.issuing.known import Known, KnownAward, Person
from issuer_app.privacy import removal
from issuer_app.rosters.rows import EXPIRY, Row
from issuer_app.schools.models import School
from issuer_app.students.identity import likeness, number_key
from issuer_app.students.models import Student

DUPLICATE = "Its award was issued again, or revoked, while the records lacked this file."

_A_SECOND = timedelta(seconds=1)  # A record's time has no fractions.


class Found(NamedTuple):
    """A file that the chain says the school issued."""

    read: diploma_format.Diploma
    issued_at: datetime
    printed: Code | None

    @property
    def row(self) -> Row:
        said = self.read.record
        fields = (
            {**said.details, EXPIRY: said.expires_on.isoformat()}
            if said.expires_on
            else said.details
        )
        return Row(1, said.recipient_name, "", said.qualification, said.awarded_on, fields)


def add(site: Site, school: School, found: Found) -> tuple[Diploma, str]:
    """Add the file's diploma, and say what became of it.

    Of an erased student's file it keeps only what an erasure would have left.
    """
    db, read, row = site.db, found.read, found.row
    cohort = _cohort(db, school, read)
    if found.printed:
        _note_code(db, cohort, read, found.printed)
    revoked = queries.revoked_digests(school.id)
    valid = not db.scalar(revoked.where(Revocation.digest.in_([read.digest, read.root])).limit(1))
    trace = erased.traces(db, site.vault, school, [row]).get(row.line)
    is_erased = _is_erased(site, found, trace)
    if is_erased:
        award, text = _erased_award(db, school, found, trace, valid)
    else:
        award, text = _award(db, school, row, read.record, trace, valid)
    stands = valid and _may_stand(db, award, read.record)
    diploma = Diploma(
        id=read.record.id,
        school_id=school.id,
        cohort_id=cohort.id,
        award_id=award.id,
        line=0,
        chunk=0,
        rank=queries.free_rank_at(db, school.id, found.issued_at),
        likeness=likeness(row.name, row.qualification, row.awarded_on),
        name=row.name,
        qualification=row.qualification,
        awarded_on=row.awarded_on,
        fields=dict(row.fields),
        state=State.ISSUED if stands else State.REVOKING if valid else State.REVOKED,
        digest=read.digest,
        proof=b"".join(read.proof),
    )
    if is_erased:
        erased.remember(db, site.vault, school, [diploma])
        for column, value in removal.BLANK.items():
            setattr(diploma, column, value)
    else:
        owner = {"school_id": school.id, "rank": diploma.rank}
        db.execute(insert(SearchTerm), [{"term": one, **owner} for one in search.terms(row)])
    db.add(diploma)
    cohort.size += 1
    if not valid:
        return diploma, f"It is back, and revoked. {_check_reissue(db, award, read.record)}".strip()
    if not stands:
        revoking.withdraw(db, school.id, [read.digest], reconciling.BY, DUPLICATE)
        return diploma, f"{DUPLICATE} So it is being revoked."
    award.revoked_at = None
    if not is_erased:
        holders.rename_after_newest(db, db.get_one(Student, award.student_id))
    return diploma, text


def _is_erased(site: Site, found: Found, trace: erased.Trace | None) -> bool:
    """Whether the file was erased, or its award was and the file is not a later reissue."""

    def erased_at(diploma_ids: Iterable[str]) -> int:
        marks = [removal.mark(site.vault, one) for one in diploma_ids]
        return max(site.chain.registry.stamps.times(marks))

    if erased_at([found.read.record.id]):
        return True
    if trace is None or not trace.certain:
        return False
    versions = queries.versions_of(site.db, trace.award_id)
    return not 0 < erased_at(one.id for one in versions) <= found.issued_at.timestamp()


def _erased_award(
    db: Session, school: School, found: Found, trace: erased.Trace | None, valid: bool
) -> tuple[Award, str]:
    """The award of an erased student's file, which may have been issued again meanwhile."""
    if trace and (trace.certain or not valid or not _stands(db, trace.award_id)):
        return db.get_one(Award, trace.award_id), ""
    row, record, text = found.row, found.read.record, ""
    known = Known.near(db, school.id, [row])
    numbered, doubt = _by_number(known, row), recognising.doubt(known, row)
    for person in [numbered] if numbered else doubt.people if doubt else []:
        again = [one for one in person.awards_like(row) if _issued_here_since(db, one.id, record)]
        if again and valid:
            student = db.get_one(Student, person.id)
            student.doubt = doubts.ERASED_BEFORE
            if numbered:
                return db.get_one(Award, again[0].id), ""
            text = f"It is still valid. If it is that of {student.label}, revoke {record.id}."
            student.doubt += f" Then also revoke that file, {record.id}, which is still valid."
    db.add(award := Award(id=record.id, school_id=school.id))
    db.flush()
    return award, text


def _check_reissue(db: Session, award: Award, record: Record) -> str:
    """Tell staff if a revoked file's award was issued here while the records lacked the file."""
    if award.student_id is None or not _issued_here_since(db, award.id, record):
        return ""
    db.get_one(Student, award.student_id).doubt = doubts.REVOKED_BEFORE
    return doubts.REVOKED_BEFORE


def _issued_here_since(db: Session, award_id: str | None, record: Record) -> bool:
    live = select(Cohort).join(Diploma).where(Diploma.award_id == award_id)
    return any(
        cohort.origin is Origin.HERE and cohort.created_at >= record.created_at
        for cohort in db.scalars(live.where(Diploma.state.in_([State.PENDING, State.ISSUED])))
    )


def _by_number(known: Known, row: Row) -> Person | None:
    """A file has no address, so only a student number recognises its student."""
    numbered = known.by_number.get(number_key(row.number), [])
    holding = (one for one in numbered if one.awards_like(row))
    return recognising.recognise(known, row) or next(holding, None)


def _stands(db: Session, award_id: str) -> bool:
    return queries.current_version(db, award_id).state is State.ISSUED


def _cohort(db: Session, school: School, read: diploma_format.Diploma) -> Cohort:
    cohort = db.scalar(select(Cohort).filter_by(school_id=school.id, root=read.root))
    if cohort is None:
        codes.forget_guesses(db, school.id, [read.root])
        times = dict.fromkeys(
            ["created_at", "tree_built_at", "confirmed_at"], read.record.created_at
        )
        db.add(
            cohort := Cohort(school_id=school.id, root=read.root, origin=Origin.UNKNOWN, **times)
        )
        db.flush()
    if not cohort.is_from_elsewhere:
        raise Refusal("Its cohort was cancelled.")
    if cohort.origin is Origin.UNKNOWN:
        cohort.origin = Origin.ACCEPTED
    return cohort


def _note_code(db: Session, cohort: Cohort, read: diploma_format.Diploma, code: Code) -> None:
    root, school_id = code.root(read.registry), cohort.school_id
    # The reconciler may have taken the codes' root for a cohort's.
    if mistaken := db.scalar(select(Cohort).filter_by(school_id=school_id, root=root)):
        codes.forget_guesses(db, school_id, [root])
        db.delete(mistaken)
    codes.note(db, school_id, code.leaf(read.registry), read.digest)
    codes.note(db, school_id, root, read.root, cohort.id)


def _award(
    db: Session, school: School, row: Row, record: Record, trace: erased.Trace | None, valid: bool
) -> tuple[Award, str]:
    """The file's award, with its student if the records have them."""
    known = Known.near(db, school.id, [row])
    person = _by_number(known, row)
    if person and (
        same := [one for one in person.awards_like(row) if _is_version(db, one, record)]
    ):
        return db.get_one(Award, same[0].id), "It is back, with its award."
    if person:
        student, text = db.get_one(Student, person.id), "It is back, with its student."
        student.doubt = doubts.TWO_VALID if valid and person.awards_like(row) else student.doubt
    else:
        student = Student(id=new_id(), school_id=school.id, name=row.name)
        student.set_number(row.number)
        student.doubt = doubts.LOOKALIKE if recognising.doubt(known, row) else None
        text = "It is back. Upload its roster again to give the student their address."
    student.graduated = True
    db.add(student)
    db.flush()
    award_id = trace.award_id if trace and trace.certain else record.id
    award = db.merge(Award(id=award_id, school_id=school.id, student_id=student.id))
    db.flush()
    return award, f"{text} {student.doubt or ''}".strip()


def _is_version(db: Session, award: KnownAward, record: Record) -> bool:
    """Whether the file is a version of this award. If an older diploma still stands, it is not."""
    standing = award.in_state(State.ISSUED)
    return (
        standing is None or db.get_one(Cohort, standing.cohort_id).created_at >= record.created_at
    )


def _may_stand(db: Session, award: Award, record: Record) -> bool:
    """Whether the file may stand: not if its award has since been reissued or revoked here."""
    versions = queries.versions_of(db, award.id)
    if any(one.state in (State.PENDING, State.ISSUED) for one in versions):
        return False
    # A correction or reissue elsewhere revoked the versions before it, but not the award.
    decided_here = (queries.revocation_of(db, one) for one in versions)
    return all(
        one is None
        or one.reason == reconciling.OUTSIDE_REASON
        or one.requested_at < record.created_at + _A_SECOND
        for one in decided_here
    )
