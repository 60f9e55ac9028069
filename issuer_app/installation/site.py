"""One installation, opened: its settings, master key, database and chain."""

from pathlib import Path
from typing import Self

from sqlalchemy import URL
from sqlalchemy.orm import Session

from issuer_app.chain.connection import Chain
from issuer_app.core.database import Database, sqlite_url
from issuer_app.core.errors import Refusal
from issuer_app.core.settings import Settings
from issuer_app.core.vault import Vault
from verifier.storage import write_atomically
from verifier.trust import trust_document

SETTINGS_FILE = "settings.json"
KEY_FILE = "master.key"
NEXT_KEY_FILE = "next.key"
DATABASE_FILE = "diploma.sqlite3"
CHAIN_FILE = "chain.sqlite3"


class Site:
    """Functions that need only one or two of these parts take those, and not the whole."""

    def __init__(self, folder: Path, *, create: bool = False, database: URL | None = None) -> None:
        self.folder = folder.absolute()
        self.keys_folder = self.folder / "keys"
        self.trust_file = self.folder / "trust.json"
        if create:
            self.create(folder)
        self.settings = self.settings_in(folder)
        self.vault = self._open_vault().with_former_keys(self.settings.former_keys)
        self.database = Database(
            database or self.settings.database_url or sqlite_url(self.folder / DATABASE_FILE)
        )
        self.transaction = self.database.transaction
        self.chain = Chain(self.settings, self.folder / CHAIN_FILE)

    @staticmethod
    def create(folder: Path) -> None:
        """Make an installation, unless there is one."""
        if not (folder / SETTINGS_FILE).exists():
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            (folder / "keys").mkdir(mode=0o700, exist_ok=True)
            vault = Vault.open(folder / "keys" / KEY_FILE, create=True)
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
        """This thread's session."""
        return self.database.session

    @property
    def scratch_folder(self) -> Path:
        """The folder for temporary files with personal data, which stay out of the system's."""
        folder = self.folder / "scratch"
        folder.mkdir(mode=0o700, exist_ok=True)
        return folder

    def _open_vault(self) -> Vault:
        # The next key counts from the moment that the settings name it. See `key_rotation`.
        for name in (KEY_FILE, *[NEXT_KEY_FILE] * (self.keys_folder / NEXT_KEY_FILE).exists()):
            if (vault := Vault.open(self.keys_folder / name)).key_id == self.settings.key_id:
                return vault
        raise Refusal(f"This is not the master key of the installation in {self.folder}.")

    def save_settings(self) -> None:
        self.settings.save(self.folder / SETTINGS_FILE)
        if self.settings.registry:
            write_atomically(self.trust_file, trust_document([self.chain.public_trust()]))

    def close(self) -> None:
        self.database.close()
        self.chain.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
