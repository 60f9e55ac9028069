"""Who has which job, and why one is held up."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from sqlalchemy import bindparam, delete, select, update
from sqlalchemy.orm import Session

from issuer_app.core.database import NOW, insert_if_absent, now, rows_changed
from issuer_app.core.models import Lease

HEARTBEAT = "heartbeat"

# Every job runs these, and building a statement takes as long as running it.
_ENDS = select(Lease.job, Lease.until)
_CHANGE = update(Lease).where(Lease.job == bindparam("of"))
_CHANGE_LAPSED = _CHANGE.where(Lease.until <= NOW)
_DELAYED = select(Lease).where(Lease.delay.is_not(None)).order_by(Lease.job)
_HELD_UP = _DELAYED.where(Lease.until > bindparam("after"))
_DELAY = _DELAYED.with_only_columns(Lease.delay).where(Lease.job.contains(bindparam("of"))).limit(1)


def ends(db: Session) -> dict[str, datetime]:
    return {row.job: row.until for row in db.execute(_ENDS)}


def take(db: Session, job: str, seconds: float) -> bool:
    """Lease the job for so long. Returns False if someone else holds it."""
    until = now() + timedelta(seconds=seconds)
    renewed = rows_changed(db, _CHANGE_LAPSED, of=job, until=until)
    return bool(renewed) or insert_if_absent(db, Lease, job=job, until=until)


def postpone(db: Session, job: str, seconds: float, delay: str | None = None) -> None:
    until = now() + timedelta(seconds=seconds)
    rows_changed(db, _CHANGE, of=job, until=until, delay=delay, since=None)


def back_off(db: Session, job: str, delay: str | None, shortest: float, longest: float) -> None:
    """Postpone a job that waits, or is held up by `delay`, for a quarter of its wait so far.

    Jobs that are held up share `longest`, so that many ask a node no more often than one.
    """
    lease = db.get(Lease, job, populate_existing=True)
    if lease is None:
        return
    if lease.since is None or bool(lease.delay) != bool(delay):
        lease.since = now()
    sharing = len({job, *(one.job for one in held_up(db))}) if delay else 1
    seconds = min(max((now() - lease.since).total_seconds() / 4, shortest), longest * sharing)
    lease.until, lease.delay = now() + timedelta(seconds=seconds), delay


def held_up(db: Session) -> Sequence[Lease]:
    """A job that is over drops out of these once its lease has run out."""
    return db.scalars(_HELD_UP, {"after": now() - timedelta(minutes=1)}).all()


def wake_held_up(db: Session) -> None:
    """Let every job that is held up try again now, as its cause may be gone."""
    rows_changed(
        db, update(Lease).where(Lease.delay.is_not(None), Lease.until > now()).values(until=now())
    )


def release(db: Session, job: str) -> None:
    rows_changed(db, delete(Lease).filter_by(job=job))


def delay_of(db: Session, subject: str) -> str | None:
    """What holds up the work on a cohort or a batch of revocations."""
    return db.scalar(_DELAY, {"of": subject})


def delays(db: Session) -> list[str]:
    """What holds jobs up, each cause once."""
    return sorted({str(one.delay) for one in held_up(db)})


def worker_is_running(db: Session) -> bool:
    beat = db.scalar(select(Lease.until).filter_by(job=HEARTBEAT))
    return beat is not None and beat > now() - timedelta(seconds=30)
