"""Whom to erase from a school, and when: on request, on schedule, and again after a restore."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import UTC, datetime, time
from itertools import compress

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from issuer_app.awards import holders
from issuer_app.awards.models import Award, Cohort, Diploma
from issuer_app.core.database import now
from issuer_app.core.errors import NotFound, Refusal
from issuer_app.core.streams import batches
from issuer_app.core.vault import Vault
from issuer_app.installation.site import Site
from issuer_app.privacy import removal
from issuer_app.schools import locking
from issuer_app.schools.models import School
from issuer_app.students import cases, records
from issuer_app.students.models import Case, Student


def at_address(db: Session, school: School, email: str) -> Student:
    """The one student who has this address. Anything less certain is refused."""
    email = email.strip().lower()
    if found := records.with_address(db, school.id, email):
        try:
            return holders.only_one(db, found, f"the address {email}")
        except Refusal as refusal:
            raise Refusal(f"{refusal}\nName the one to erase with --student.") from None
    if moved := records.with_address(db, school.id, email, former=True):
        now_at = f"moved this student to {moved[0].email}" if moved[0].email else "removed it"
        raise Refusal(
            f"{email} is a former address of {moved[0].label}: the school has {now_at}. To erase "
            "that student, give their present address, or use --student."
        )
    raise NotFound(f"{school.name} holds nothing under {email}.")


def erase(db: Session, vault: Vault, student: Student, by: str) -> Case:
    return removal.remove_student(db, vault, records.locked(db, student), by)


def erase_everyone(
    site: Site, school: School, by: str, show: Callable[[int, int], None] = lambda done, total: None
) -> int:
    """Erase a school that has left. Recipients are not told, as its diplomas live on elsewhere."""
    first, number = select(Student).filter_by(school_id=school.id).limit(1), 0
    total = site.db.execute(select(func.count()).where(Student.school_id == school.id)).scalar_one()
    while True:
        with site.transaction() as db:
            locking.lock(db, school.id)
            if (student := db.scalar(first)) is None:
                return number
            why = "since the school has left"
            removal.remove_student(db, site.vault, student, by, why, tell=False)
        number += 1
        show(number, max(number, total))


def apply_retention(site: Site, school: School, limit: int) -> int:
    """Erase up to `limit` students whose retention period is over, and return how many."""
    student_ids = _past_retention(site.db, school, limit)
    for student_id in student_ids:
        with site.transaction() as db:
            locking.lock(db, school.id)
            if _past_retention(db, school, 1, student_id):  # They may have a new award by now.
                student, why = db.get_one(Student, student_id), "after its retention period"
                removal.remove_student(db, site.vault, student, "the school's schedule", why)
    return len(student_ids)


def repeat_later_erasures(site: Site, school: School) -> int:
    """After a restore, erase the awards that the chain says were erased since the backup."""
    kept = select(Diploma.id, Diploma.award_id, Diploma.student_id).filter_by(
        school_id=school.id, erased=False
    )
    marked: dict[str, set[str]] = defaultdict(set)
    for batch in batches(site.db.execute(kept).all(), 10_000):
        times = site.chain.registry.stamps.times(
            [removal.mark(site.vault, one.id) for one in batch]
        )
        for one in compress(batch, times):
            marked[one.student_id].add(one.award_id)
    for student_id, award_ids in marked.items():
        student = site.db.get_one(Student, student_id)
        removal.remove_awards(
            site.db, site.vault, student, award_ids, "a restore", "to repeat a later erasure"
        )
    return len(marked)


def _past_retention(
    db: Session, school: School, limit: int, only: str | None = None
) -> Sequence[str]:
    """Students whose latest diploma is older than the school keeps any. Restriction exempts."""
    if not school.retention_months:
        return []
    cutoff = cases.months_after(now().date(), -school.retention_months)
    students = select(Student.id).filter_by(school_id=school.id, restricted=False)
    return db.scalars(
        (students.filter_by(id=only) if only else students)
        .join(Award)
        .join(Diploma)
        .join(Cohort)
        .group_by(Student.id)
        .having(func.max(Cohort.created_at) < datetime.combine(cutoff, time(), UTC))
        .having(func.count(Cohort.confirmed_at) == func.count())
        .limit(limit)
    ).all()
