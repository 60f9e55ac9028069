"""The engine, the base of all models, and bringing a database up to date."""

from datetime import UTC, datetime
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any, ClassVar

from sqlalchemy import (
    Connection,
    DateTime,
    Dialect,
    Engine,
    Enum,
    LargeBinary,
    MetaData,
    String,
    Table,
    TypeDecorator,
    create_engine,
    event,
    inspect,
    make_url,
    text,
)
from sqlalchemy.engine import URL
from sqlalchemy.orm import DeclarativeBase, mapped_column

from diploma_format.record import new_id
from issuer_app.core.errors import Refusal

REVISION = "0001"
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


def now() -> datetime:
    return datetime.now(UTC)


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
        engine = create_engine(url, hide_parameters=True, pool_pre_ping=True)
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
    sqlite = connection.dialect.name == "sqlite"
    connection.exec_driver_sql("BEGIN IMMEDIATE" if sqlite else "SELECT pg_advisory_xact_lock(1)")
    try:
        command.upgrade(config, "head")
    except CommandError as error:
        raise Refusal(
            f"The database is from a newer version. Upgrade this one. ({error})"
        ) from None
    connection.commit()


def _tune_sqlite(connection: Any, _: object) -> None:
    for pragma in _PRAGMAS:
        connection.execute(f"PRAGMA {pragma}")
