"""The reconciler. The records say what should be true, and the chain says what is.

It compares the two whenever the registry's history head has moved, in this order:

1. A revocation that only the chain has is taken in.
2. One that only the records have was lost in a reorganisation, and is sent again, unless the
   owner has undone it since.
3. A file or cohort of which only the code is revoked, or all but the code, is revoked whole.
4. A released cohort that the chain lacks is sent again.
5. A cancelled cohort's root is revoked. A waiting cohort that is revoked on chain is cancelled.
6. An entry that the records cannot explain is noted as a cohort whose diplomas are missing.

It only changes records. The ordinary jobs then send what it has queued.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import timedelta
from math import inf

from sqlalchemy import delete, func, select, update
from sqlalchemy.orm import Session

from diploma_format.record import new_id
from issuer_app.awards import codes, queries, reinstating, revoking
from issuer_app.awards.models import Award, CodeEntry, Cohort, Diploma, Origin, Revocation, State
from issuer_app.chain.history import History, Standing
from issuer_app.chain.transactions import offer_again
from issuer_app.core.database import rows_changed
from issuer_app.core.streams import batches
from issuer_app.installation.site import Site
from issuer_app.issuing import cancelling, pairs
from issuer_app.schools import alerts, locking
from issuer_app.schools.models import School
from registry_contract.errors import ChainError
from verifier.facts import Unavailable, moment
from verifier.wording import count

BY = "another installation"
OUTSIDE_REASON = "Revoked outside this installation."

Entries = Mapping[bytes, Standing]

_NEVER = Standing()
_CLOCK_SLACK = timedelta(minutes=1)
_ATTEMPTS = 5


def reconcile(site: Site, schools: Sequence[School]) -> None:
    """Compare these schools' records with the chain, unless neither has moved since last time.

    Raises `Unavailable` if the nodes cannot give the registry's logs.
    """
    for _ in range(_ATTEMPTS):
        head = site.chain.registry.head()
        site.db.expire_all()
        # Noted before the chain is read: work confirmed meanwhile would look lost.
        behind = {one: one.confirmations_noted for one in schools if one.reconciled_head != head}
        if not behind:
            return
        history = History(site.chain, site.folder)
        schools = [one for one, noted in behind.items() if not _compare(site, one, noted, history)]
        if not schools:
            return
    raise ChainError("The records kept changing while they were compared with the chain.")


def catch_up(site: Site, school: School, diploma_ids: Sequence[str]) -> None:
    """Reconcile before a correction or a release.

    A node without old logs must not stop issuing. With one, only revocations of these diplomas
    and of waiting cohorts are looked up.
    """
    try:
        reconcile(site, [school])
    except Unavailable:
        diplomas = list(queries.in_order(site.db, school, diploma_ids))
        cohorts = [site.db.get_one(Cohort, one.cohort_id) for one in diplomas]
        cohorts += site.db.scalars(queries.waiting_cohorts().filter_by(school_id=school.id))
        wanted = {*(one.digest for one in diplomas), *(one.root for one in cohorts)}
        slots = site.chain.entries(school.address, [one for one in wanted if one])
        entries = {digest: Standing(*times) for digest, times in slots.items()}
        with site.transaction() as db:
            locking.lock(db, school.id)
            _take_in_revocations(db, school, entries)
            _settle_unreleased(db, school, entries)


def _compare(site: Site, school: School, noted: int, history: History) -> bool:
    """Reconcile one school. Returns False if it must be done again, from a newer reading."""
    on_chain = history.of(school.address)
    entries, halved = pairs.paired(on_chain, codes.entries_by_code(site.db, school.id))
    lifted = select(Revocation.digest).filter_by(school_id=school.id, lifted=True)
    undone = {one for one in site.db.scalars(lifted) if entries.get(one, _NEVER).revoked_at}
    resent = bool(undone) and offer_again(site.db, site.chain, reinstating.subject_of(school.id))
    with site.transaction() as db:
        locking.lock(db, school.id)
        if school.confirmations_noted != noted:
            return False
        if resent:
            alerts.add(db, school.id, "The chain lost a reinstatement. It has been sent again.")
            entries = {**entries, **{one: entries[one]._replace(revoked_at=0) for one in undone}}
        _forget_revocations_of_codes(db, school)
        _take_in_revocations(db, school, entries)
        _resend_revocations(db, school, entries)
        _mend_halves(db, school, list(halved))
        revoking.take_parts_along(db, school.id, BY)
        _resend_cohorts(db, school, on_chain)
        _settle_unreleased(db, school, entries)
        _note_unknown_entries(db, school, entries)
        _link_recovered_corrections(db, school, entries)
        db.flush()
        reconciled = update(School).filter_by(id=school.id)
        rows_changed(db, reconciled.values(reconciled_head=None if resent else history.head))
    return True


def _forget_revocations_of_codes(db: Session, school: School) -> None:
    """Drop revocations that were taken in before a recovered file showed them to be a code's."""
    known = select(CodeEntry.hash).filter_by(
        school_id=school.id, hash=Revocation.digest, guessed=False
    )
    rows_changed(db, delete(Revocation).filter_by(school_id=school.id).where(known.exists()))


def _mend_halves(db: Session, school: School, halved: Sequence[bytes]) -> None:
    done = update(Revocation).filter_by(school_id=school.id, lifted=False)
    done = done.where(Revocation.confirmed_at.is_not(None)).values(
        confirmed_at=None, batch=new_id()
    )
    mended = sum(
        rows_changed(db, done.where(Revocation.digest.in_(one))) for one in batches(halved)
    )
    if mended:
        what = f"{count(mended, 'revocation')} on chain covered a file but not its code"
        alerts.add(db, school.id, f"{what}, or the reverse. The other half is being revoked.")


def _take_in_revocations(db: Session, school: School, entries: Entries) -> None:
    known = set(db.scalars(queries.revoked_digests(school.id)))
    missed = [one for one, standing in entries.items() if standing.revoked_at and one not in known]
    for batch in batches(missed):
        standing = revoking.covered_by(school.id, batch) & (Diploma.state == State.ISSUED)
        for diploma in db.scalars(select(Diploma).where(standing)).all():
            if not _was_retired_by_original(db, diploma, entries):
                times = (
                    entries.get(one, _NEVER).revoked_at for one in queries.entries_of(db, diploma)
                )
                db.get_one(Award, diploma.award_id).revoked_at = moment(max(times))
        revoking.withdraw(db, school.id, batch, BY, OUTSIDE_REASON, outside=True)
        revoking.confirm(db, school.id, batch)
    if missed:
        newest = moment(max(entries[one].revoked_at for one in missed)).date()
        alerts.add(
            db,
            school.id,
            f"The chain had {count(len(missed), 'revocation')} that the records lacked, the last "
            f"of {newest}. The records now agree. If that was not your school's doing, see "
            f"`diploma stolen-key --school {school.slug}`.",
        )


def _was_retired_by_original(db: Session, old: Diploma, entries: Entries) -> bool:
    """Whether the installation that this is a copy of revoked `old` to finish its correction."""
    waiting = select(Diploma).filter_by(award_id=old.award_id, state=State.PENDING).join(Cohort)
    new = db.scalar(waiting.where(Cohort.origin == Origin.COPIED))
    if new is None or old.digest is None:
        return False
    issued = max(
        (entries.get(one, _NEVER).issue_order for one in queries.entries_of(db, new)), default=0
    )
    return 0 < issued < entries.get(old.digest, _NEVER).revocation_order


def _resend_revocations(db: Session, school: School, entries: Entries) -> None:
    lost, reinstated = [], []
    for row in db.scalars(select(Revocation).filter_by(school_id=school.id)).all():
        on_chain = entries.get(row.digest, _NEVER)
        if row.confirmed_at and not row.lifted and not on_chain.revoked_at:
            by_owner = on_chain.reinstatements > row.reinstatements
            later = moment(on_chain.reinstated_at) >= row.requested_at - _CLOCK_SLACK or row.outside
            if by_owner and later and row.reason != cancelling.CANCEL_REASON:
                reinstated.append(row.digest)
            else:
                lost.append(row)
        if on_chain.reinstatements > row.reinstatements:
            row.reinstatements = on_chain.reinstatements
    for row in lost:
        row.confirmed_at = None
    if lost:
        what = f"{count(len(lost), 'revocation')} of {max(one.requested_at for one in lost).date()}"
        alerts.add(db, school.id, f"The chain lost {what} or before. That is being sent again.")
    for diploma_id in (
        reinstating.lift(db, school.id, reinstated, "the owner key") if reinstated else []
    ):
        text = f"Diploma {diploma_id} was reinstated, but another replaces it: revoked again."
        alerts.add(db, school.id, text)


def _resend_cohorts(db: Session, school: School, entries: Entries) -> None:
    released = select(Cohort).filter_by(school_id=school.id, resend=False)
    for cohort in db.scalars(released.where(Cohort.confirmed_at.is_not(None))).all():
        registered = [one for group in codes.to_issue(db, cohort) for one in group]
        if all(entries.get(one, _NEVER).issued_at for one in registered):
            continue
        if cohort.origin is Origin.UNKNOWN:
            codes.forget_guesses(db, school.id, registered)
            db.delete(cohort)
        else:
            cohort.resend = True
            alerts.add(db, school.id, f"The chain lost cohort {cohort.id}. It is being sent again.")


def _settle_unreleased(db: Session, school: School, entries: Entries) -> None:
    revoked = set(db.scalars(queries.revoked_digests(school.id)))
    for cohort in db.scalars(
        select(Cohort).filter_by(school_id=school.id, confirmed_at=None)
    ).all():
        if cohort.problems and cohort.root and cohort.root not in revoked:
            revoking.withdraw(db, school.id, [cohort.root], BY, cancelling.CANCEL_REASON)
        elif cohort.tree_built_at and all(
            entries.get(one, _NEVER).revoked_at for one in queries.cohort_entries(db, cohort)
        ):
            cancelling.cancel(db, cohort, f"{BY}, which has revoked it on chain")
            text = f"Cohort {cohort.id} is revoked on chain, so it was not released here."
            alerts.add(db, school.id, text)


def _note_unknown_entries(db: Session, school: School, entries: Entries) -> None:
    roots = set(db.scalars(select(Cohort.root).filter_by(school_id=school.id)))
    explained = roots | set(db.scalars(queries.revoked_digests(school.id).filter_by(outside=False)))
    explained.update(codes.entries_by_code(db, school.id, guessed=True))
    unknown = defaultdict(list)
    valid = [
        one for one, on_chain in entries.items() if on_chain.issued_at and not on_chain.revoked_at
    ]
    for batch in batches([one for one in valid if one not in explained]):
        members = select(Diploma.digest, Diploma.state, Diploma.cohort_id, Cohort.each).join(Cohort)
        found = db.execute(
            members.where(Diploma.school_id == school.id, Diploma.digest.in_(batch))
        ).all()
        for digest, state, cohort_id, each in found:
            if digest and not each and state in (State.REVOKING, State.REVOKED):
                # Registered by itself, its file would outlive its cohort's root.
                revoking.withdraw(
                    db, school.id, [digest], BY, "Its cohort is revoked.", cohort_id=cohort_id
                )
        known = {one.digest for one in found}
        for digest in (one for one in batch if one not in known):
            unknown[entries[digest].issue_order].append(digest)
    # A cohort's root comes first in its transaction, and then its codes' roots.
    for root, *others in unknown.values():
        issued_at = moment(entries[root].issued_at)
        times = dict.fromkeys(["created_at", "tree_built_at", "confirmed_at"], issued_at)
        owner = {"school_id": school.id, "entry": root, "cohort_id": new_id()}
        db.add(
            Cohort(
                id=owner["cohort_id"],
                school_id=school.id,
                root=root,
                origin=Origin.UNKNOWN,
                **times,
            )
        )
        db.add_all(CodeEntry(hash=one, guessed=True, **owner) for one in others)


def _link_recovered_corrections(db: Session, school: School, entries: Entries) -> None:
    """Note which recovered diplomas were corrections: those issued while an earlier one stood.

    They then fall with the cohort of the diploma that they replace.
    """
    cohorts = select(Cohort).filter_by(school_id=school.id)
    recovered = [one.id for one in db.scalars(cohorts) if one.is_from_elsewhere]
    if not recovered:
        return
    awards = select(Diploma.award_id).where(Diploma.cohort_id.in_(recovered)).correlate(None)
    several = select(Diploma.award_id).where(Diploma.award_id.in_(awards))
    for award_id in db.scalars(several.group_by(Diploma.award_id).having(func.count() > 1)).all():
        lives = {one: _life(db, one, entries) for one in queries.versions_of(db, award_id)}
        for diploma, (issued, _) in lives.items():
            if diploma.cohort_id in recovered and issued:
                standing = [old for old, (start, end) in lives.items() if 0 < start < issued < end]
                diploma.replaces = standing[0].id if standing else None


def _life(db: Session, diploma: Diploma, entries: Entries) -> tuple[int, float]:
    """The places in the registry's history between which the diploma was valid."""
    own = [entries.get(one, _NEVER) for one in queries.entries_of(db, diploma)]
    ends = (one.revocation_order for one in own if one.revoked_at)
    return max((one.issue_order for one in own), default=0), min(ends, default=inf)
