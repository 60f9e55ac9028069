"""Whom to erase from a school, and when: on request, on schedule, and again after a restore."""

from collections.abc import Sequence
from datetime import UTC, datetime, time
from itertools import compress

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from issuer_app.audit import log
from issuer_app.awards import holders as students
from issuer_app.awards import queries
from issuer_app.awards.models import Cohort, Diploma, State
from issuer_app.core.database import now
from issuer_app.core.errors import NotFound, Refusal
from issuer_app.core.streams import batches
from issuer_app.core.vault import Vault
from issuer_app.installation.site import Site
from issuer_app.privacy import removal
from issuer_app.schools.models import School
from issuer_app.students import cases
from issuer_app.students.models import Case, Student


def erase(db: Session, vault: Vault, school: School, email: str, by: str) -> Case:
    log.lock(db, school.id)  # Nothing about the student is logged between here and the commit.
    email = _roster_address(db, school, email.strip().lower())
    diplomas = _diplomas(db, school, email)
    if not diplomas and students.find(db, school.id, email) is None:
        raise NotFound(f"{school.name} holds nothing under {email}.")
    _refuse_unconfirmed(diplomas)
    ids = [diploma.id for diploma in diplomas]
    later = select(Diploma).where(
        Diploma.replaces.in_(ids), Diploma.id.not_in(ids), ~Diploma.erased
    )
    if (moved := db.scalars(later).all()) and len(moved) == len(ids):
        raise Refusal(
            f"A correction has moved this student to {moved[0].email}. Erase that address."
        )
    return removal.remove(db, vault, school, diplomas, {email}, by)


def erase_everyone(site: Site, school: School, by: str) -> int:
    """For a school that has left. Recipients are not told, as its diplomas live on elsewhere."""
    newest, number = queries.newest_first(school).with_only_columns(Diploma.email).limit(1), 0
    while email := site.db.scalar(newest):
        with site.transaction():
            log.lock(site.db, school.id)
            _refuse_unconfirmed(diplomas := _diplomas(site.db, school, email))
            removal.remove(
                site.db,
                site.vault,
                school,
                diplomas,
                set(),
                by,
                "since the school has left",
                tell=False,
            )
        number += 1
    return number


def apply_retention(site: Site, school: School, limit: int) -> int:
    emails = _past_retention(site.db, school, limit)
    for email in emails:
        with site.transaction():
            log.lock(site.db, school.id)
            if diplomas := _diplomas(
                site.db, school, email
            ):  # Unless they went with their correction.
                why = "after its retention period"
                removal.remove(
                    site.db, site.vault, school, diplomas, set(), "the school's schedule", why
                )
    return len(emails)


def repeat_later_erasures(site: Site, school: School) -> int:
    """For a restored backup: erase the diplomas that the chain says were erased after it."""
    kept = select(Diploma.id, Diploma.email).filter_by(school_id=school.id, erased=False)
    marked: dict[str, list[str]] = {}
    for batch in batches(site.db.execute(kept).all(), 10_000):
        times = site.chain.registry.stamps.times(
            [removal.mark(site.vault, one.id) for one in batch]
        )
        for one in compress(batch, times):
            marked.setdefault(one.email, []).append(one.id)
    for ids in marked.values():
        diplomas, why = list(queries.in_order(site.db, school, ids)), "to repeat a later erasure"
        removal.remove(site.db, site.vault, school, diplomas, set(), "a restore", why)
    return len(marked)


def _refuse_unconfirmed(diplomas: Sequence[Diploma]) -> None:
    if any(diploma.state is State.PENDING for diploma in diplomas):
        raise Refusal(
            "A diploma of this student waits for confirmation. Wait, or cancel its cohort."
        )


def _past_retention(db: Session, school: School, limit: int) -> Sequence[str]:
    """Students whose latest diploma is older than the school keeps any. Restriction exempts."""
    if not school.retention_months:
        return []
    cutoff = cases.months_after(now().date(), -school.retention_months)
    restricted = select(Student.email).filter_by(school_id=school.id, restricted=True)
    return db.scalars(
        select(Diploma.email)
        .join(Cohort)
        .where(Diploma.school_id == school.id, ~Diploma.erased, Diploma.email.not_in(restricted))
        .group_by(Diploma.email)
        .having(func.max(Cohort.created_at) < datetime.combine(cutoff, time(), UTC))
        .having(func.count(Cohort.confirmed_at) == func.count())
        .limit(limit)
    ).all()


def _roster_address(db: Session, school: School, email: str) -> str:
    """A student may write from their private address."""
    if db.scalar(select(Diploma.id).filter_by(school_id=school.id, email=email).limit(1)):
        return email
    private = select(Student.email).filter_by(school_id=school.id, private_email=email)
    return db.scalar(private) or email


def _diplomas(db: Session, school: School, email: str) -> list[Diploma]:
    """Also those that theirs corrected, which may carry a mistyped address."""
    own = select(Diploma).filter_by(school_id=school.id, email=email, erased=False)
    found = list(db.scalars(own))
    for diploma in found:  # Grows as it goes.
        earlier = diploma.replaces and db.get(Diploma, diploma.replaces)
        if earlier and not earlier.erased and earlier not in found:
            found.append(earlier)
    return found
