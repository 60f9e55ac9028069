"""Who has which job, and why one is held up."""

from datetime import datetime, timedelta

from sqlalchemy import delete, insert, select, update
from sqlalchemy.exc import IntegrityError

from issuer_app.core.database import now
from issuer_app.core.models import Lease
from issuer_app.installation.site import Site

HEARTBEAT = "heartbeat"


def ends(site: Site) -> dict[str, datetime]:
    return {row.job: row.until for row in site.db.execute(select(Lease.job, Lease.until))}


def take(site: Site, job: str, seconds: float) -> bool:
    until = now() + timedelta(seconds=seconds)
    lapsed = update(Lease).where(Lease.job == job, Lease.until <= now())
    try:
        if not site.changed(lapsed.values(until=until)):
            site.changed(insert(Lease).values(job=job, until=until))
        site.db.commit()
    except IntegrityError:
        site.db.rollback()
        return False
    return True


def postpone(site: Site, job: str, seconds: float, delay: str | None = None) -> None:
    until = now() + timedelta(seconds=seconds)
    site.changed(update(Lease).filter_by(job=job).values(until=until, delay=delay))
    site.db.commit()


def release(site: Site, job: str) -> None:
    site.changed(delete(Lease).filter_by(job=job))
    site.db.commit()


def delay_of(site: Site, subject: str) -> str | None:
    """What holds up the work on a cohort or a batch of revocations."""
    delays = select(Lease.delay).where(Lease.job.contains(subject), Lease.delay.is_not(None))
    return site.db.scalar(delays.limit(1))


def delays(site: Site) -> list[str]:
    """A job that is over no longer renews its lease, so its delay soon drops out."""
    recent = select(Lease.delay).where(Lease.until > now() - timedelta(minutes=1)).distinct()
    return sorted(filter(None, site.db.scalars(recent)))


def worker_is_running(site: Site) -> bool:
    beat = site.db.scalar(select(Lease.until).filter_by(job=HEARTBEAT))
    return beat is not None and beat > now() - timedelta(seconds=30)
