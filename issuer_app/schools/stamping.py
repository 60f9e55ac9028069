"""Getting hashes timestamped, as durably as diplomas are registered."""

from collections.abc import Sequence
from functools import cache, partial

from sqlalchemy import Select, delete, select
from sqlalchemy.orm import Session

from diploma_format.record import new_id
from issuer_app.core.database import rows_changed
from issuer_app.core.streams import batches
from issuer_app.installation.site import Site
from issuer_app.schools import signers, treasury
from issuer_app.schools.models import School, WaitingStamp

_BATCH = 128


def request(db: Session, school: School, hashes: Sequence[bytes]) -> None:
    """Queue these hashes to be stamped on chain."""
    for batch in batches(hashes, _BATCH):
        batch_id = new_id()
        for one in batch:
            db.merge(WaitingStamp(hash=one, school_id=school.id, batch=batch_id))


@cache
def waiting() -> Select[str]:
    return select(WaitingStamp.batch).distinct()


def advance(site: Site, batch_id: str) -> bool:
    """Take a batch as far as it can go without waiting. Returns whether it is finished."""
    rows = site.db.scalars(select(WaitingStamp).filter_by(batch=batch_id)).all()
    if not rows:
        return True
    school, hashes = site.db.get_one(School, rows[0].school_id), sorted(row.hash for row in rows)
    stamps = site.chain.registry.stamps
    if not all(stamps.times(hashes)):
        queue = treasury.queue_of(site, school, signers.last_known(site.db, site.vault, school))
        # Asked again now that the queue has read the nonce, lest it land in between.
        if not all(stamps.times(hashes)):
            queue.add(stamps.stamp(hashes), batch_id)
        queue.send()
    if confirmed := site.chain.is_confirmed(partial(stamps.times, hashes)):
        with site.transaction():
            rows_changed(site.db, delete(WaitingStamp).filter_by(batch=batch_id))
    return confirmed
