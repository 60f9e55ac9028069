"""The database: opening it, the base of all models, and the one place that commits.

A transaction is a `with database.transaction() as db:` block, and nothing else commits. A function
that takes `db` works inside its caller's block.
"""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import UTC, datetime
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any, ClassVar
from weakref import WeakSet

from sqlalchemy import (
    Connection,
    DateTime,
    Delete,
    Dialect,
    Engine,
    Enum,
    Insert,
    LargeBinary,
    MetaData,
    String,
    Table,
    TypeDecorator,
    Update,
    bindparam,
    create_engine,
    event,
    inspect,
    make_url,
    text,
    update,
)
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.engine import URL
from sqlalchemy.orm import DeclarativeBase, Session, mapped_column, scoped_session, sessionmaker

from diploma_format.record import new_id
from issuer_app.core.errors import Refusal

REVISION = "0006"
"""The newest migration. Knowing it saves loading Alembic at every start."""

# Random rather than counted, so that rows keep their ids when a school moves.
Id = Annotated[str, mapped_column(String(23), primary_key=True, default=new_id)]
Hash = Annotated[bytes, mapped_column(LargeBinary(32))]

_PRAGMAS = (
    "busy_timeout=60000",
    "journal_mode=WAL",
    "foreign_keys=ON",
    "secure_delete=ON",  # Deleted data is overwritten, which erasure relies on.
    "wal_autocheckpoint=16000",  # Every 64 MB: a cohort rewrites the same index pages often.
    "cache_size=-16000",  # Ids are random, so a cohort's rows land all over the indexes.
    "journal_size_limit=70000000",
)
_PACKAGE = Path(__file__).parent.parent
# Inside the package in a wheel, beside it in a checkout.
_MIGRATION_FOLDERS = (_PACKAGE / "migrations", _PACKAGE.parent / "migrations")


class UtcTime(TypeDecorator[datetime]):
    """SQLite forgets time zones, so UTC is stored bare and marked again on the way out."""

    impl = DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.replace(tzinfo=UTC)


class Model(DeclarativeBase):
    type_annotation_map: ClassVar = {
        datetime: UtcTime,
        StrEnum: Enum(StrEnum, native_enum=False, length=24),
    }
    # Migrations can alter only those constraints that have names.
    metadata = MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "uq": "uq_%(table_name)s_%(column_0_N_name)s",
            "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        }
    )


def _forget_connections() -> None:
    """A forked process, as of `gunicorn --preload`, must not talk on its parent's connections."""
    for engine in _engines:
        engine.dispose(close=False)


_engines: WeakSet[Engine] = WeakSet()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_connections)


class Database:
    """An engine, and a session on it for each thread."""

    def __init__(self, url: str | URL) -> None:
        self.engine = open_database(url)
        self._sessions = scoped_session(sessionmaker(self.engine))
        _engines.add(self.engine)

    @property
    def session(self) -> Session:
        return self._sessions()

    @contextmanager
    def transaction(self, *, keep_rows: bool = False) -> Iterator[Session]:
        """Commit when the block ends, or roll back if it raises.

        A block inside another commits all that was done so far. That is how a step is saved
        before it is sent to a node. `keep_rows` saves loading each row again afterwards.
        """
        db = self.session
        try:
            yield db
            db.expire_on_commit = not keep_rows
            db.commit()
        except BaseException:
            db.rollback()
            raise
        finally:
            db.expire_on_commit = True

    @contextmanager
    def consistent_view(self) -> Iterator[Connection]:
        """A connection that sees the database at one moment, whatever others write."""
        with self.engine.connect() as connection:
            if self.engine.dialect.name == "sqlite":
                connection.exec_driver_sql("BEGIN")
            else:
                connection.execution_options(isolation_level="REPEATABLE READ")
            yield connection

    def end_session(self) -> None:
        self._sessions.remove()

    def close(self) -> None:
        self.end_session()
        self.engine.dispose()


def rows_changed(db: Session, statement: Insert | Update | Delete, **parameters: object) -> int:
    """Run a conditional change, and return the number of rows that it met."""
    db.flush()
    return db.connection().execute(statement, parameters).rowcount


def insert_if_absent(db: Session, model: type[Model], **values: object) -> bool:
    """Insert a row unless one with its key exists. Returns whether it was inserted."""
    table = table_of(model)
    on_sqlite = db.get_bind().dialect.name == "sqlite"
    insert = sqlite.insert(table) if on_sqlite else postgresql.insert(table)
    statement = insert.values(values).on_conflict_do_nothing().returning(*table.primary_key)
    return db.execute(statement).first() is not None


def update_each(db: Session, model: type[Model], column: str, values: Mapping[str, object]) -> None:
    """Set a column for many rows by id, at a fraction of the ORM's cost."""
    table = table_of(model)
    by_id = update(table).where(table.c.id == bindparam("key"))
    if values:
        rows = [{"key": key, "new": new} for key, new in values.items()]
        db.execute(by_id.values({column: bindparam("new")}), rows)


def now() -> datetime:
    return datetime.now(UTC)


NOW = bindparam("now", callable_=now, type_=UtcTime)
"""The time at which a statement runs, for one that is built once and run often."""


def table_of(model: type[Model]) -> Table:
    return Model.metadata.tables[model.__tablename__]


def sqlite_url(path: Path) -> URL:
    return URL.create("sqlite", database=str(path))


def open_database(url: str | URL) -> Engine:
    url = make_url(url)
    # Hidden parameters keep students' data out of error messages, and so out of logs.
    if url.get_backend_name() == "sqlite":
        engine = create_engine(url, hide_parameters=True, max_overflow=-1)
        event.listen(engine, "connect", _tune_sqlite)
    else:
        url = url.set(drivername="postgresql+psycopg")
        engine = create_engine(url, hide_parameters=True, pool_pre_ping=True, max_overflow=30)
    with engine.connect() as connection:
        if revision_of(connection) != REVISION:
            connection.rollback()
            _migrate(connection)
    return engine


def revision_of(connection: Connection) -> str | None:
    if not inspect(connection).has_table("alembic_version"):
        return None
    revision: str | None = connection.scalar(text("SELECT version_num FROM alembic_version"))
    return revision


def _migrate(connection: Connection) -> None:
    from alembic import command
    from alembic.config import Config
    from alembic.util import CommandError

    config = Config(attributes={"connection": connection})
    folder = next(path for path in _MIGRATION_FOLDERS if (path / "env.py").exists())
    config.set_main_option("script_location", str(folder).replace("%", "%%"))
    # One process at a time, and all of it or nothing.
    on_sqlite = connection.dialect.name == "sqlite"
    if on_sqlite:  # Altering a table there drops it, which would delete the rows that refer to it.
        connection.exec_driver_sql("PRAGMA foreign_keys=OFF")
    connection.exec_driver_sql(
        "BEGIN IMMEDIATE" if on_sqlite else "SELECT pg_advisory_xact_lock(1)"
    )
    try:
        command.upgrade(config, "head")
    except CommandError as error:
        raise Refusal(
            f"The database is from a newer version. Upgrade this one. ({error})"
        ) from None
    if on_sqlite and connection.exec_driver_sql("PRAGMA foreign_key_check").first():
        raise Refusal("The database is damaged, so it was not upgraded. Restore a backup.")
    connection.commit()
    if on_sqlite:
        connection.exec_driver_sql("PRAGMA foreign_keys=ON")


def _tune_sqlite(connection: Any, _: object) -> None:
    for pragma in _PRAGMAS:
        connection.execute(f"PRAGMA {pragma}")
