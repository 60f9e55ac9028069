"""One installation, opened: what every service function is given."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Self

from sqlalchemy import URL, Connection, Delete, Insert, Update, bindparam, update
from sqlalchemy.orm import Session, scoped_session, sessionmaker

from issuer_app.chain.connection import ChainLink
from issuer_app.core.database import Model, open_database, sqlite_url, table_of
from issuer_app.core.errors import Refusal
from issuer_app.core.settings import Settings
from issuer_app.core.vault import Vault
from verifier.storage import write_atomically
from verifier.trust import trust_document

DEFAULT_FOLDER = Path("diploma-data")
SETTINGS_FILE = "settings.json"
DATABASE_FILE = "diploma.sqlite3"
CHAIN_FILE = "chain.sqlite3"


class Site:
    def __init__(self, folder: Path, *, create: bool = False, database: URL | None = None) -> None:
        self.folder = folder.absolute()
        self.keys_folder = self.folder / "keys"
        self.trust_file = self.folder / "trust.json"
        if create:
            self.create(folder)
        self.settings = self.settings_in(folder)
        self.vault = Vault.open(self.keys_folder / "master.key")
        if self.vault.key_id != self.settings.key_id:
            raise Refusal(f"This is not the master key of the installation in {folder}.")
        self.engine = open_database(
            database or self.settings.database_url or sqlite_url(self.folder / DATABASE_FILE)
        )
        self._sessions = scoped_session(sessionmaker(self.engine))
        self.chain = ChainLink(self.settings, self.folder / CHAIN_FILE)

    @staticmethod
    def create(folder: Path) -> None:
        """Make an installation, unless there is one."""
        if not (folder / SETTINGS_FILE).exists():
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            (folder / "keys").mkdir(mode=0o700, exist_ok=True)
            vault = Vault.open(folder / "keys" / "master.key", create=True)
            Settings(vault.key_id).save(folder / SETTINGS_FILE)

    @staticmethod
    def settings_in(folder: Path) -> Settings:
        if not (folder / SETTINGS_FILE).exists():
            raise Refusal(
                f"There is no installation in {folder}. Name one with --data, or make one with "
                "`diploma demo`, `diploma deploy` or `diploma join`."
            )
        return Settings.load(folder / SETTINGS_FILE)

    @property
    def db(self) -> Session:
        """This thread's session. Services commit; callers need not."""
        return self._sessions()

    def changed(self, statement: Insert | Update | Delete) -> int:
        """Run a conditional change, and give the number of rows that it met."""
        self.db.flush()
        return self.db.connection().execute(statement).rowcount

    def commit_keeping_rows(self) -> None:
        """Commit without the query for each loaded row that would follow."""
        self.db.expire_on_commit = False
        try:
            self.db.commit()
        finally:
            self.db.expire_on_commit = True

    def update_each(self, model: type[Model], column: str, values: Mapping[str, object]) -> None:
        """Set a column for many rows by id, at a fraction of the ORM's cost."""
        table = table_of(model)
        statement = (
            update(table).where(table.c.id == bindparam("key")).values({column: bindparam("new")})
        )
        if values:
            self.db.execute(statement, [{"key": key, "new": new} for key, new in values.items()])

    @property
    def scratch_folder(self) -> Path:
        """For temporary files that hold personal data, which stay out of the system's folder."""
        folder = self.folder / "scratch"
        folder.mkdir(mode=0o700, exist_ok=True)
        return folder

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

    def save_settings(self) -> None:
        self.settings.save(self.folder / SETTINGS_FILE)
        if self.settings.registry:
            write_atomically(self.trust_file, trust_document([self.chain.public_trust()]))

    def close(self) -> None:
        self.end_session()
        self.chain.close()
        self.engine.dispose()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
