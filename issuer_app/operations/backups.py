"""A whole installation in one encrypted file, taken while it runs.

The database travels as SQLite whatever it runs on, so a backup also moves it to PostgreSQL.
"""

import dataclasses
import shutil
import sqlite3
import tempfile
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import IO

from sqlalchemy import Connection, delete, func, insert, select, text, update

from issuer_app.core.database import open_database, rows_changed, sqlite_url
from issuer_app.core.errors import Refusal
from issuer_app.core.streams import Member, chunks_of, zip_stream
from issuer_app.exports import envelope
from issuer_app.installation import registry_setup
from issuer_app.installation.site import CHAIN_FILE, DATABASE_FILE, SETTINGS_FILE, Site
from issuer_app.installation.tables import all_tables
from issuer_app.issuing import cancelling, reconciling
from issuer_app.mail.models import Kind, Mail
from issuer_app.operations.models import Backup
from issuer_app.privacy import erasure, scrubbing
from issuer_app.schools.services import all_schools
from issuer_app.sharing.models import Share
from verifier.facts import Unavailable

FORMAT = envelope.Format(
    "diploma-backup/1", "a backup", "`diploma --data NEW_FOLDER restore THIS_FILE` restores it."
)

# These would only come back to life after they were ended.
_LEFT_OUT = {"visits", "links", "leases", "proposals", "incidents"}
_FILES = ("keys/registrar.json", "registry.snapshot")
_BATCH = 200


def back_up(site: Site, passphrase: str, target: IO[bytes]) -> None:
    with tempfile.TemporaryDirectory(dir=site.scratch_folder) as folder:
        envelope.write(FORMAT, zip_stream(_members(site, Path(folder))), passphrase, target)
    with site.transaction() as db:
        db.add(Backup())


def restore(contents: zipfile.ZipFile, folder: Path, database_url: str, rpc: Sequence[str]) -> None:
    """Make an installation from a backup. Its settings file comes last, so it appears whole."""
    if (folder / SETTINGS_FILE).exists() or (folder / DATABASE_FILE).exists():
        raise Refusal(f"{folder} holds an installation. Restore into a new folder.")
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder) as name:
        staged = Path(name)
        contents.extractall(staged)
        if (folder / CHAIN_FILE).exists():  # A chain never goes back in time.
            _copy_sqlite(folder / CHAIN_FILE, staged / CHAIN_FILE)
        with Site(staged, database=sqlite_url(staged / DATABASE_FILE)) as site:
            if rpc:
                registry_setup.use_nodes(site.settings, rpc, site.settings.public_rpc)
                registry_setup.confirm_nodes(site)
            _catch_up(site)
            if database_url:
                site.settings.adjust("database_url", database_url)
            if site.settings.database_url:
                _move_to_server(site, site.settings.database_url)
            site.save_settings()
            unwanted = {"scratch", *[DATABASE_FILE] * bool(site.settings.database_url)}
        for path in sorted(staged.iterdir(), key=lambda path: path.name == SETTINGS_FILE):
            if path.name not in unwanted and not (folder / path.name).exists():
                shutil.move(path, folder / path.name)


def _catch_up(site: Site) -> None:
    """Keep the backup from undoing, or doing again, what happened after it."""
    with site.transaction():
        rows_changed(site.db, update(Share).filter_by(sent=True).values(closed=True))
        rows_changed(site.db, delete(Mail).filter_by(kind=Kind.SHARED))
        for school in all_schools(site.db):
            cancelling.adopt_unfinished(
                site.db, school, "a restore, as it may have been issued after the backup"
            )
        erased = sum(erasure.repeat_later_erasures(site, school) for school in all_schools(site.db))
    if erased:
        scrubbing.scrub(site)
    with suppress(Unavailable):  # The doctor says so if the nodes lack the logs for this.
        reconciling.reconcile(site, all_schools(site.db))


def _members(site: Site, scratch: Path) -> Iterator[Member]:
    # The addresses of this installation's servers must not lead a restored copy to them.
    settings = dataclasses.replace(site.settings, database_url=None, redis_url=None)
    settings.save(scratch / SETTINGS_FILE)
    yield SETTINGS_FILE, (scratch / SETTINGS_FILE).read_bytes()
    yield "keys/master.key", site.vault.key_file()
    yield from ((n, chunks_of(site.folder / n)) for n in _FILES if (site.folder / n).exists())

    copy = open_database(sqlite_url(scratch / DATABASE_FILE))
    with site.database.consistent_view() as source, copy.begin() as target:
        _copy_rows(source, target)
    copy.dispose()
    yield DATABASE_FILE, chunks_of(scratch / DATABASE_FILE)
    if (site.folder / CHAIN_FILE).exists():  # After the records, which must not be ahead of it.
        _copy_sqlite(site.folder / CHAIN_FILE, scratch / CHAIN_FILE)
        yield CHAIN_FILE, chunks_of(scratch / CHAIN_FILE)


def _copy_rows(source: Connection, target: Connection) -> None:
    for table in all_tables().sorted_tables:
        if table.name not in _LEFT_OUT:
            rows = source.execute(select(table).execution_options(yield_per=_BATCH))
            for batch in rows.mappings().partitions():
                target.execute(insert(table), [dict(row) for row in batch])


def _move_to_server(site: Site, url: str) -> None:
    server, tables = open_database(url), all_tables().sorted_tables
    try:
        with site.database.consistent_view() as source, server.begin() as target:
            if any(target.execute(select(table).limit(1)).first() for table in tables):
                raise Refusal("That database is in use. Restore into an empty one.")
            _copy_rows(source, target)
            for table in tables:
                if (counted := table.autoincrement_column) is not None:
                    sequence = func.pg_get_serial_sequence(table.name, counted.name)
                    target.execute(select(func.setval(sequence, func.max(counted))))
            target.execute(text("ANALYZE"))
    finally:
        server.dispose()


def _copy_sqlite(source: Path, target: Path) -> None:
    with closing(sqlite3.connect(source)) as old, closing(sqlite3.connect(target)) as new:
        old.backup(new)
