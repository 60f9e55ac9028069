"""The background jobs. The database says which are due, and each can safely run twice.

A job is its kind and ids in one string, such as `render COHORT 3`. That is all a queue ever holds.
"""

import logging
from collections.abc import Callable, Iterator
from datetime import timedelta
from functools import partial

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from issuer_app.accounts.models import Link, Visit
from issuer_app.api.models import IdempotencyKey
from issuer_app.audit import anchoring
from issuer_app.awards import queries, revoking
from issuer_app.awards.models import Cohort
from issuer_app.core import leases
from issuer_app.core.database import now, rows_changed
from issuer_app.core.errors import Refusal
from issuer_app.core.models import Lease
from issuer_app.core.settings import Settings
from issuer_app.governance import seconding
from issuer_app.governance.models import Proposal
from issuer_app.installation.registry_setup import resend_registrars
from issuer_app.installation.site import Site
from issuer_app.issuing import cohorts, embargo, reconciling, stage2_render, stage4_register
from issuer_app.issuing.models import Draft
from issuer_app.letters import delivery, wording
from issuer_app.mail import sending
from issuer_app.operations import balances, incidents
from issuer_app.privacy import erasure, scrubbing
from issuer_app.schools import services as schools
from issuer_app.schools import signers, stamping
from issuer_app.schools.models import School
from issuer_app.sharing import consent, notices
from issuer_app.sharing.models import Enquiry
from registry_contract.errors import ChainError
from verifier.facts import Unavailable

log = logging.getLogger(__name__)


class _Waiting:
    """The job waits for the chain, and is tried again ever less often."""


# What a job returns: the seconds until it is due again, `_WAITING`, or None if it is over.
Again = float | _Waiting | None

_WAITING = _Waiting()
_MINUTE = 60.0
_HOUR = 60 * _MINUTE
_DAY = 24 * _HOUR
_SHORTEST_PAUSE = 4.0
_LONGEST_PAUSE = 15 * _MINUTE
_SOON = 1.0
_CHUNKS_AHEAD = 64
_ERASURES_AT_ONCE = 500
_KEEP = timedelta(days=30)
# Built once, as they are asked four times a second.
_WAITING_COHORTS = queries.waiting_cohorts().with_only_columns(Cohort.id)
_SCHOOLS = select(School.id)


def due(db: Session, settings: Settings) -> Iterator[str]:
    """The jobs that are due, the most urgent first."""
    yield from outstanding(db, settings)
    yield from _regular(db)


def outstanding(db: Session, settings: Settings) -> Iterator[str]:
    """The jobs that end once their work is done."""
    yield from (f"revoke {batch}" for batch in db.scalars(revoking.waiting()).all())
    yield from (f"resend {cohort}" for cohort in db.scalars(stage4_register.lost()).all())
    yield from (f"release {school}" for school in db.scalars(embargo.schools_due()).all())
    if settings.smtp_url:
        yield from sending.jobs_due(db)
    cohort_ids = db.scalars(_WAITING_COHORTS).all()
    # The newest first, so that one correction does not wait behind a graduation.
    for cohort_id in reversed(cohort_ids):
        chunks = stage2_render.chunks_left(db, cohort_id, _CHUNKS_AHEAD)
        yield from [f"render {cohort_id} {chunk}" for chunk in chunks] or [f"confirm {cohort_id}"]
    yield from (f"stamp {batch}" for batch in db.scalars(stamping.waiting()).all())
    if scrubbing.is_due(db):
        yield "scrub"


def _regular(db: Session) -> Iterator[str]:
    """The jobs that come round again and again, whether or not anything has happened."""
    yield from ("reconcile", "watch", "tidy", "balances")
    yield from ("anchors", "retention", "registrar", "objections")
    yield from (f"signer {school_id}" for school_id in db.scalars(_SCHOOLS).all())


def run(site: Site, job: str) -> None:
    kind, *ids = job.split()
    try:
        with site.transaction():
            again, delay = _KINDS[kind](site, *ids), None
    except (Refusal, ChainError, Unavailable) as error:
        again, delay = _WAITING, str(error)
        log.warning("%s is held up: %s", job, error)
    except Exception as error:
        again, delay = _WAITING, f"The server failed ({type(error).__name__}). It will retry."
        log.exception("%s failed", job)
    try:
        with site.transaction() as db:
            _schedule(db, site.settings, job, again, delay)
    finally:
        site.database.end_session()


def _schedule(db: Session, settings: Settings, job: str, again: Again, delay: str | None) -> None:
    if delay is None and leases.delay_of(db, job):
        leases.wake_held_up(db)
    if again is None:
        leases.release(db, job)
    elif not isinstance(again, _Waiting):
        leases.postpone(db, job, again)
    elif settings.development and job not in sending.JOBS:  # Its chain has no quota to spare.
        leases.back_off(db, job, delay, *[_SHORTEST_PAUSE if delay else _SOON] * 2)
    else:
        leases.back_off(db, job, delay, _SHORTEST_PAUSE, _LONGEST_PAUSE)


def _render(site: Site, cohort_id: str, chunk: str) -> Again:
    next(stage2_render.render(site, cohort_id, [int(chunk)]))
    return None


def _confirm(site: Site, cohort_id: str) -> Again:
    if not cohorts.advance(site, cohort_id):
        return _WAITING
    notices.tell_of_corrections(site.db, site.vault)
    return None


def _release(site: Site, school_id: str) -> Again:
    embargo.lift_due(site.db, int(school_id))
    return None


def _resend(site: Site, cohort_id: str) -> Again:
    return None if stage4_register.register_again(site, cohort_id) else _WAITING


def _reconcile(site: Site) -> Again:
    reconciling.reconcile(site, schools.all_schools(site.db))
    return _SOON if site.settings.development else 2 * _MINUTE


def _revoke(site: Site, batch_id: str) -> Again:
    return None if revoking.advance(site, batch_id) else _WAITING


def _stamp(site: Site, batch_id: str) -> Again:
    return None if stamping.advance(site, batch_id) else _WAITING


def _registrar(site: Site) -> Again:
    resend_registrars(site)
    return 5 * _MINUTE


def _signer(site: Site, school_id: str) -> Again:
    signers.resend_recent(site, site.db.get_one(School, int(school_id)))
    return 30 * _MINUTE


def _objections(site: Site) -> Again:
    consent.notice_objections(site)
    return _DAY


def _scrub(site: Site) -> Again:
    scrubbing.scrub(site)
    return None


def _anchors(site: Site) -> Again:
    for school in schools.all_schools(site.db):
        # Once a school has left, its new host anchors the log.
        if anchoring.is_due(site.db, site.settings, school) and schools.signs_here(
            site.db, site.chain, school
        ):
            anchoring.anchor(site, school)
    return max(site.settings.anchor_hours * _HOUR / 24, _MINUTE)


def _retention(site: Site) -> Again:
    every = schools.all_schools(site.db)
    erased = sum(erasure.apply_retention(site, school, _ERASURES_AT_ONCE) for school in every)
    return _SOON if erased else _HOUR


def _mail(site: Site, bulk: str = "") -> Again:
    write = partial(wording.write, site)
    return sending.send_due(site.database, site.settings, write, delivery.note, bulk=bool(bulk))


def _watch(site: Site) -> Again:
    incidents.watch(site)
    return 10 * _MINUTE


def _balances(site: Site) -> Again:
    balances.warn_low(site)
    return _DAY


def _tidy(site: Site) -> Again:
    for expired in (
        delete(Visit).where(Visit.expires_at < now()),
        delete(Link).where(Link.expires_at < now()),
        delete(Draft).where(Draft.created_at < now() - _KEEP),
        delete(IdempotencyKey).where(IdempotencyKey.created_at < now() - _KEEP),
        delete(Enquiry).where(Enquiry.created_at < now() - _KEEP),
        delete(Proposal).where(Proposal.created_at < now() - seconding.LIFETIME),
        delete(Lease).where(Lease.until < now() - timedelta(days=1)),
    ):
        rows_changed(site.db, expired)
    notices.tell_of_corrections(site.db, site.vault)  # In case a crash came in between.
    scrubbing.clear_scratch(site)
    return _HOUR


_KINDS: dict[str, Callable[..., Again]] = {
    "render": _render,
    "confirm": _confirm,
    "release": _release,
    "resend": _resend,
    "reconcile": _reconcile,
    "revoke": _revoke,
    "mail": _mail,
    "balances": _balances,
    "watch": _watch,
    "tidy": _tidy,
    "stamp": _stamp,
    "scrub": _scrub,
    "objections": _objections,
    "registrar": _registrar,
    "signer": _signer,
    "anchors": _anchors,
    "retention": _retention,
}
