"""Who has which job, and why one is held up."""

from datetime import datetime, timedelta

from sqlalchemy import delete, select, update
from sqlalchemy.orm import Session

from issuer_app.core.database import insert_if_absent, now, rows_changed
from issuer_app.core.models import Lease

HEARTBEAT = "heartbeat"


def ends(db: Session) -> dict[str, datetime]:
    return {row.job: row.until for row in db.execute(select(Lease.job, Lease.until))}


def take(db: Session, job: str, seconds: float) -> bool:
    """Lease the job for so long. Returns False if someone else holds it."""
    until = now() + timedelta(seconds=seconds)
    lapsed = update(Lease).where(Lease.job == job, Lease.until <= now())
    renewed = rows_changed(db, lapsed.values(until=until))
    return bool(renewed) or insert_if_absent(db, Lease, job=job, until=until)


def postpone(db: Session, job: str, seconds: float, delay: str | None = None) -> None:
    until = now() + timedelta(seconds=seconds)
    rows_changed(db, update(Lease).filter_by(job=job).values(until=until, delay=delay))


def release(db: Session, job: str) -> None:
    rows_changed(db, delete(Lease).filter_by(job=job))


def delay_of(db: Session, subject: str) -> str | None:
    """What holds up the work on a cohort or a batch of revocations."""
    delays = select(Lease.delay).where(Lease.job.contains(subject), Lease.delay.is_not(None))
    return db.scalar(delays.limit(1))


def delays(db: Session) -> list[str]:
    """What holds each job up. A job that is over drops out once its lease has run out."""
    recent = select(Lease.delay).where(Lease.until > now() - timedelta(minutes=1)).distinct()
    return sorted(filter(None, db.scalars(recent)))


def worker_is_running(db: Session) -> bool:
    beat = db.scalar(select(Lease.until).filter_by(job=HEARTBEAT))
    return beat is not None and beat > now() - timedelta(seconds=30)
