"""Clearing what deleted rows leave behind in the data folder."""

import shutil
import time
from contextlib import suppress
from pathlib import Path

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from issuer_app.core.database import rows_changed
from issuer_app.core.errors import Refusal
from issuer_app.core.streams import batches
from issuer_app.installation.site import Site
from issuer_app.students.models import Case

_ABANDONED_SECONDS = 600
_DUE = select(Case.id).filter_by(scrub_due=True)
_ONE_DUE = _DUE.limit(1)


def is_due(db: Session) -> bool:
    return db.scalar(_ONE_DUE) is not None


def scrub(site: Site) -> None:
    with site.transaction():
        due = site.db.scalars(_DUE).all()
    clear_scratch(site)
    if site.database.engine.dialect.name == "sqlite":
        with site.database.engine.connect().execution_options(
            isolation_level="AUTOCOMMIT"
        ) as connection:
            # Overwriting deleted rows misses the copies that a split page leaves in its free part.
            connection.exec_driver_sql("VACUUM")
            if connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)").scalar():
                raise Refusal("A long read keeps erased data in the write-ahead log for now.")
    with site.transaction():
        for batch in batches(due):
            rows_changed(site.db, update(Case).where(Case.id.in_(batch)).values(scrub_due=False))


def clear_scratch(site: Site) -> None:
    """Remove what an export or backup that was killed left there."""
    for folder in filter(Path.is_dir, site.scratch_folder.iterdir()):
        with suppress(FileNotFoundError):  # Its owner has just finished.
            touched = max(path.stat().st_mtime for path in (folder, *folder.iterdir()))
            if time.time() - touched > _ABANDONED_SECONDS:
                shutil.rmtree(folder)
