"""Revoking diplomas. The decision is saved first, so an interrupted one is not forgotten."""

from collections.abc import Sequence

from sqlalchemy import Select, Update, delete, or_, select, update
from sqlalchemy.orm import Session

from diploma_format import FormatError, read_diploma
from diploma_format.record import new_id
from issuer_app.audit import log
from issuer_app.awards import holders, queries
from issuer_app.awards.models import Cohort, Diploma, Revocation, State
from issuer_app.chain.connection import Chain
from issuer_app.core.database import now, rows_changed
from issuer_app.core.errors import Refusal
from issuer_app.core.streams import batches
from issuer_app.installation.site import Site
from issuer_app.mail.models import Kind
from issuer_app.schools import registering
from issuer_app.schools.models import School

MAX_REASON_CHARACTERS = 1000


def digest_of_diploma(diploma: Diploma) -> bytes:
    if diploma.state is State.PENDING or diploma.digest is None:
        raise Refusal(f"Diploma {diploma.id} is not confirmed yet, so it cannot be revoked.")
    return diploma.digest


def digests_of_cohort(db: Session, chain: Chain, cohort: Cohort) -> list[bytes]:
    if cohort.confirmed_at is None:
        raise Refusal(f"Cohort {cohort.id} is not confirmed yet, so it cannot be revoked.")
    if cohort.root is None:
        return queries.cohort_entries(db, cohort)
    # A member that a thief registered by itself would outlive its root.
    members = [*queries.cohort_digests(db, cohort).values()]
    slots = chain.entries(db.get_one(School, cohort.school_id).address, members)
    return [*{cohort.root, *(digest for digest, (issued_at, _) in slots.items() if issued_at)}]


def replacements_in(db: Session, cohort: Cohort) -> list[bytes]:
    """Corrections of the cohort's diplomas, which are revoked with it though they lie outside."""
    members, digests = select(Diploma.id).filter_by(cohort_id=cohort.id).correlate(None), []
    while later := db.scalars(select(Diploma).where(Diploma.replaces.in_(members))).all():
        digests += [digest_of_diploma(one) for one in later if one.state is State.ISSUED]
        members = (
            select(Diploma.id).where(Diploma.id.in_([one.id for one in later])).correlate(None)
        )
    return digests


def digest_of_file(chain: Chain, school: School, data: bytes) -> bytes:
    """The digest of a file that this school issued, whether or not it is still stored here."""
    try:
        diploma = read_diploma(data)
    except FormatError as error:
        raise Refusal(str(error)) from None
    if not chain.registry.status(school.address, diploma.digest, diploma.proof).issued_at:
        raise Refusal(
            f"{school.name} did not issue this exact file. If it is a changed copy, revoke the "
            "diploma by the id printed on it."
        )
    return diploma.digest


def checked_reason(reason: str) -> str:
    reason = reason.replace("\0", "").strip()
    if not 0 < len(reason) <= MAX_REASON_CHARACTERS:
        raise Refusal(f"Give a reason, of at most {MAX_REASON_CHARACTERS} characters.")
    return reason


def decide(db: Session, school: School, digests: Sequence[bytes], reason: str, by: str) -> None:
    """Save the decision to revoke. A repeat keeps the first reason."""
    log.lock(db, school.id)
    record_decision(db, school, digests, checked_reason(reason), by)


def record_decision(
    db: Session, school: School, digests: Sequence[bytes], reason: str, by: str
) -> None:
    """`decide`, within the caller's database transaction."""
    batch_id = new_id()
    for batch in batches(list(set(digests))):
        for digest in batch:
            revocation = db.get(Revocation, (school.id, digest))
            if revocation is None:
                db.add(
                    Revocation(school_id=school.id, digest=digest, batch=batch_id, reason=reason)
                )
            elif revocation.confirmed_at:  # Ask the chain again: the owner may have reinstated.
                revocation.batch, revocation.confirmed_at = batch_id, None
        issued = _covered_by(school, batch).where(Diploma.state == State.ISSUED)
        _change_state(db, school, issued, State.REVOKING, "revocation", by)


def waiting() -> Select[str]:
    """The batches that the chain has not confirmed."""
    return select(Revocation.batch).where(Revocation.confirmed_at.is_(None)).distinct()


def advance(site: Site, batch_id: str) -> bool:
    """Take a batch as far as it can go without waiting. Tells whether it is finished."""
    open_rows = select(Revocation.school_id, Revocation.digest).filter_by(confirmed_at=None)
    rows = site.db.execute(open_rows.filter_by(batch=batch_id)).all()
    if not rows:
        return True
    school, digests = site.db.get_one(School, rows[0][0]), [digest for _, digest in rows]
    if confirmed := registering.advance(site, school, "revoke", digests, batch_id):
        with site.transaction():
            confirm(site.db, school, digests)
    return confirmed


def confirm(db: Session, school: School, digests: Sequence[bytes]) -> None:
    """Note that the chain has these revocations."""
    for batch in batches(digests):
        open_rows = update(Revocation).filter_by(school_id=school.id, confirmed_at=None)
        if not rows_changed(
            db, open_rows.where(Revocation.digest.in_(batch)).values(confirmed_at=now())
        ):
            continue  # Another process came first.
        old = select(Diploma.id).filter_by(school_id=school.id, state=State.REVOKING)
        old = old.where(Diploma.digest.in_(batch)).correlate(None)
        replacements = Diploma.replaces.in_(old), Diploma.state == State.ISSUED
        holders.post_to_holders(db, Kind.CORRECTED, *replacements)
        released = _covered_by(school, batch).where(Diploma.state != State.PENDING)
        rows_changed(db, released.values(state=State.REVOKED))


def check_reinstatable(db: Session, school: School, digests: Sequence[bytes]) -> None:
    """Refuse a diploma that would stay revoked through its cohort."""
    for batch in batches(digests):
        members = select(Diploma.id, Cohort.id, Cohort.root).join(Cohort)
        members = members.where(Diploma.school_id == school.id, Diploma.digest.in_(batch))
        for diploma_id, cohort_id, root in db.execute(members).all():
            if root and root not in digests and db.get(Revocation, (school.id, root)):
                raise Refusal(
                    f"Diploma {diploma_id} is revoked with its whole cohort. Reinstate that with "
                    f"--cohort {cohort_id}, or issue the diploma anew."
                )


def forget(db: Session, school: School, digests: Sequence[bytes]) -> None:
    """Note that the owner has undone these revocations."""
    standing = select(Revocation.digest).filter_by(school_id=school.id)
    for batch in batches(digests):
        undone = delete(Revocation).filter_by(school_id=school.id)
        db.execute(undone.where(Revocation.digest.in_(batch)))
        revoked_cohorts = select(Cohort.id).where(Cohort.root.in_(standing))
        reinstated = (
            _covered_by(school, batch)
            .where(
                Diploma.state.in_([State.REVOKING, State.REVOKED]), Diploma.digest.not_in(standing)
            )
            .where(Diploma.cohort_id.not_in(revoked_cohorts))
        )
        _change_state(db, school, reinstated, State.ISSUED, "reinstatement", "the owner key")


def _change_state(
    db: Session, school: School, which: Update, state: State, action: str, by: str
) -> None:
    """The log leaves the reason out, since that may name other students."""
    db.flush()
    changed = db.connection().execute(
        which.values(state=state).returning(Diploma.email, Diploma.id)
    )
    about = [log.About(email or None, diploma_id) for email, diploma_id in changed]
    log.write(db, school.id, action, by, "by the school's decision", about)


def _covered_by(school: School, digests: Sequence[bytes]) -> Update:
    """An update of the diplomas that have one of these digests, or a cohort with that root."""
    cohorts = select(Cohort.id).where(Cohort.school_id == school.id, Cohort.root.in_(digests))
    return update(Diploma).where(
        Diploma.school_id == school.id,
        or_(Diploma.digest.in_(digests), Diploma.cohort_id.in_(cohorts)),
    )
