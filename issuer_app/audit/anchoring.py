"""Putting a log's head on chain."""

from datetime import timedelta

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from issuer_app.audit import hashes
from issuer_app.audit.checking import SchoolStamps, own_anchors
from issuer_app.audit.models import LogEntry
from issuer_app.core.database import now, rows_changed
from issuer_app.core.settings import Settings
from issuer_app.installation.site import Site
from issuer_app.schools import stamping
from issuer_app.schools.models import School


def is_due(db: Session, settings: Settings, school: School) -> bool:
    oldest = db.get(LogEntry, (school.id, school.log_anchored + 1))
    return oldest is not None and now() - oldest.at >= timedelta(hours=settings.anchor_hours)


def anchor(site: Site, school: School) -> None:
    """Ask for the present head to be stamped, along with the sequel to the last one."""
    before = school.log_anchored
    since = select(LogEntry.head).filter_by(school_id=school.id).where(LogEntry.number >= before)
    heads = [hashes.first_head(school.address, school.log_id)] * (before == 0)
    heads += site.db.scalars(since.order_by(LogEntry.number))
    # The old host, or the installation that was backed up, may have anchored some of these.
    done = max(own_anchors(heads, SchoolStamps(site.chain.registry, school.address))[0], default=0)
    unmoved = update(School).filter_by(id=school.id, log_anchored=before)
    with site.transaction():
        if (
            rows_changed(site.db, unmoved.values(log_anchored=before + len(heads) - 1))
            and done < len(heads) - 1
        ):
            stamping.request(
                site.db, school, [hashes.sequel(heads[done]), hashes.anchor(heads[-1])]
            )
