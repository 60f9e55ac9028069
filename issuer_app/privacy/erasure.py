"""Whom to erase from a school, and when: on request, on schedule, and again after a restore."""

from collections.abc import Sequence
from datetime import UTC, datetime, time
from itertools import compress

from sqlalchemy import func, select

from issuer_app.audit import log
from issuer_app.awards import holders as students
from issuer_app.awards import queries
from issuer_app.awards.models import Cohort, Diploma, State
from issuer_app.core.database import now
from issuer_app.core.errors import NotFound, Refusal
from issuer_app.core.streams import batches
from issuer_app.installation.site import Site
from issuer_app.privacy import removal
from issuer_app.schools.models import School
from issuer_app.students import cases
from issuer_app.students.models import Case, Student


def erase(site: Site, school: School, email: str, by: str) -> Case:
    log.lock(site, school.id)  # Nothing about the student is logged between here and the commit.
    email = _roster_address(site, school, email.strip().lower())
    diplomas = _diplomas(site, school, email)
    if not diplomas and students.find(site, school.id, email) is None:
        raise NotFound(f"{school.name} holds nothing under {email}.")
    _refuse_unconfirmed(diplomas)
    ids = [diploma.id for diploma in diplomas]
    later = select(Diploma).where(
        Diploma.replaces.in_(ids), Diploma.id.not_in(ids), ~Diploma.erased
    )
    if (moved := site.db.scalars(later).all()) and len(moved) == len(ids):
        raise Refusal(
            f"A correction has moved this student to {moved[0].email}. Erase that address."
        )
    return removal.remove(site, school, diplomas, {email}, by)


def erase_everyone(site: Site, school: School, by: str) -> int:
    """For a school that has left. Recipients are not told, as its diplomas live on elsewhere."""
    newest, number = queries.newest_first(school).with_only_columns(Diploma.email).limit(1), 0
    while email := site.db.scalar(newest):
        log.lock(site, school.id)
        _refuse_unconfirmed(diplomas := _diplomas(site, school, email))
        removal.remove(site, school, diplomas, set(), by, "since the school has left", tell=False)
        number += 1
    return number


def apply_retention(site: Site, school: School, limit: int) -> int:
    emails = _past_retention(site, school, limit)
    for email in emails:
        log.lock(site, school.id)
        if diplomas := _diplomas(site, school, email):  # Unless they went with their correction.
            why = "after its retention period"
            removal.remove(site, school, diplomas, set(), "the school's schedule", why)
    site.db.commit()
    return len(emails)


def repeat_later_erasures(site: Site, school: School) -> int:
    """For a restored backup: erase the diplomas that the chain says were erased after it."""
    kept = select(Diploma.id, Diploma.email).filter_by(school_id=school.id, erased=False)
    marked: dict[str, list[str]] = {}
    for batch in batches(site.db.execute(kept).all(), 10_000):
        times = site.chain.registry.stamps.times([removal.mark(site, one.id) for one in batch])
        for one in compress(batch, times):
            marked.setdefault(one.email, []).append(one.id)
    for ids in marked.values():
        diplomas, why = list(queries.in_order(site, school, ids)), "to repeat a later erasure"
        removal.remove(site, school, diplomas, set(), "a restore", why)
    return len(marked)


def _refuse_unconfirmed(diplomas: Sequence[Diploma]) -> None:
    if any(diploma.state is State.PENDING for diploma in diplomas):
        raise Refusal(
            "A diploma of this student waits for confirmation. Wait, or cancel its cohort."
        )


def _past_retention(site: Site, school: School, limit: int) -> Sequence[str]:
    """Students whose latest diploma is older than the school keeps any. Restriction exempts."""
    if not school.retention_months:
        return []
    cutoff = cases.months_after(now().date(), -school.retention_months)
    restricted = select(Student.email).filter_by(school_id=school.id, restricted=True)
    return site.db.scalars(
        select(Diploma.email)
        .join(Cohort)
        .where(Diploma.school_id == school.id, ~Diploma.erased, Diploma.email.not_in(restricted))
        .group_by(Diploma.email)
        .having(func.max(Cohort.created_at) < datetime.combine(cutoff, time(), UTC))
        .having(func.count(Cohort.confirmed_at) == func.count())
        .limit(limit)
    ).all()


def _roster_address(site: Site, school: School, email: str) -> str:
    """A student may write from their private address."""
    if site.db.scalar(select(Diploma.id).filter_by(school_id=school.id, email=email).limit(1)):
        return email
    private = select(Student.email).filter_by(school_id=school.id, private_email=email)
    return site.db.scalar(private) or email


def _diplomas(site: Site, school: School, email: str) -> list[Diploma]:
    """Also those that theirs corrected, which may carry a mistyped address."""
    own = select(Diploma).filter_by(school_id=school.id, email=email, erased=False)
    found = list(site.db.scalars(own))
    for diploma in found:  # Grows as it goes.
        earlier = diploma.replaces and site.db.get(Diploma, diploma.replaces)
        if earlier and not earlier.erased and earlier not in found:
            found.append(earlier)
    return found
