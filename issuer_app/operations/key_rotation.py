"""Replacing the master key. It can be cut off at any point, and is finished by running it again.

1. The new key is written beside the old one.
2. The settings name it, and hold the former keys encrypted with it. From here on it counts.
3. It takes the old one's place, and all that is stored is encrypted again.

Former keys are kept. Keyed hashes need the first, and a process that nobody stopped may still
have written with the last.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from sqlalchemy import select, update

from issuer_app.chain import keys
from issuer_app.core import leases
from issuer_app.core.database import rows_changed
from issuer_app.core.errors import Refusal
from issuer_app.core.streams import batches, new_private_file
from issuer_app.core.vault import Damaged
from issuer_app.installation.registry_setup import registrar_file
from issuer_app.installation.site import KEY_FILE, NEXT_KEY_FILE, SETTINGS_FILE, Site
from issuer_app.installation.tables import all_tables
from issuer_app.privacy import scrubbing
from verifier.storage import write_atomically

# Each encrypted column, with the label that it is encrypted under. None marks a keystore.
ENCRYPTED: dict[str, str | None] = {
    "signer_keys.keystore": None,
    "treasury_keys.keystore": None,
    "accounts.encrypted_totp": "second factor of {id}",
    "schools.encrypted_mark_key": "erasure key of {address}",
    "schools.encrypted_badge_key": "badge key of {address}",
    "seals.encrypted_key": "seal of school {school_id}",
    "identity_providers.encrypted_secret": "provider secret of school {school_id}",
    "drafts.encrypted_request": "draft {id}",
    "drafts.encrypted_roster": "roster {id}",
    "drafts.encrypted_pdfs": "PDFs {id}",
    "source_files.encrypted": "source {diploma_id}",
    "stationery.encrypted": "stationery",
    "stored_files.encrypted": "diploma {diploma_id}",
}

_ROWS_AT_ONCE = 500


def begin(site: Site, key_out: Path | None) -> None:
    """Switch to a new key: in the data folder, or in `key_out` if the key is kept elsewhere."""
    if leases.worker_is_running(site.db):
        raise Refusal(
            "Stop the portal and its workers first: they would keep the old key. If they have just "
            "stopped, wait a minute."
        )
    vault = site.vault.successor()
    if key_out:
        with new_private_file(key_out) as stream:
            stream.write(vault.key_file())
    else:
        write_atomically(site.keys_folder / NEXT_KEY_FILE, vault.key_file(), 0o600)
    settings = site.settings
    settings.key_id, settings.former_keys, settings.rotating = (
        vault.key_id,
        vault.former_keys(),
        True,
    )
    settings.save(site.folder / SETTINGS_FILE)
    site.vault = vault


def finish(site: Site) -> list[str]:
    """Encrypt everything with the present key. Returns what could not be opened, and is left."""
    if (following := site.keys_folder / NEXT_KEY_FILE).exists():
        if following.read_bytes() == site.vault.key_file():
            following.replace(site.keys_folder / KEY_FILE)
        following.unlink(missing_ok=True)
    if (registrar := registrar_file(site)).exists():
        write_atomically(registrar, _renewed(site, registrar.read_text(), None).encode(), 0o600)
    damaged = [fault for place, label in ENCRYPTED.items() for fault in _renew(site, place, label)]
    scrubbing.scrub(site)  # Or the old ciphertext would stay in the database's free pages.
    site.settings.rotating = False
    site.settings.save(site.folder / SETTINGS_FILE)
    return damaged


def _renew(site: Site, place: str, label: str | None) -> Iterator[str]:
    table_name, _, name = place.partition(".")
    table = all_tables().tables[table_name]
    column, key = table.c[name], list(table.primary_key)
    every = site.db.execute(select(*key).where(column.is_not(None))).all()
    for batch in batches(every, _ROWS_AT_ONCE):
        with site.transaction() as db:
            for values in batch:
                this = [part == value for part, value in zip(key, values, strict=True)]
                if (row := db.execute(select(table).where(*this)).mappings().first()) is None:
                    continue
                try:
                    fresh = _renewed(site, row[name], label and label.format(**row))
                except Damaged as fault:
                    yield str(fault)
                    continue
                if fresh != row[name]:
                    unchanged = update(table).where(*this, column == row[name])
                    rows_changed(db, unchanged.values({name: fresh}))


def _renewed(site: Site, stored: Any, label: str | None) -> Any:
    if label is None:
        return keys.lock(keys.unlock(stored, site.vault), site.vault)
    return site.vault.renewed(stored, label)
