"""Diplomas as files: in the encrypted store, and on their way out."""

import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache, partial
from hashlib import sha256
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from diploma_format import add_proof
from diploma_format.translation import _
from issuer_app.awards.models import Diploma, State, Stationery, StoredFile
from issuer_app.awards.packing import Packed, digest_of, unpack
from issuer_app.core.database import insert_if_absent, table_of
from issuer_app.core.errors import NotFound, Refusal
from issuer_app.core.processes import cores, on_all_cores
from issuer_app.core.streams import batches
from issuer_app.core.vault import Damaged, Vault

_MAX_NAME_BYTES = 120
_BYTES_READ_AT_ONCE = 20_000_000
_BYTES_IN_A_PART = 1_000_000
_STATIONERY = "stationery"


class NotReleased(Refusal):
    pass


def encrypt(vault: Vault, diploma_id: str, content: bytes) -> bytes:
    return vault.encrypt(content, _label(diploma_id))


def keep_stationery(db: Session, vault: Vault, data: bytes) -> bytes | None:
    """Store what many files share, unless it is there. Returns its hash."""
    key = sha256(data).digest() if data else None
    if key and db.scalar(select(Stationery.hash).filter_by(hash=key)) is None:
        insert_if_absent(db, Stationery, hash=key, encrypted=vault.encrypt(data, _STATIONERY))
    return key


class PackedFile(NamedTuple):
    """A decrypted file. Unpacking it needs no database or key, so another process can do that."""

    diploma_id: str
    name: str
    digest: bytes | None
    proof: bytes
    stationery: bytes
    shared: int | None
    """As `StoredFile` has it."""
    rest: bytes

    def unpacked(self) -> bytes:
        """The exact bytes that verify, with their proof."""
        if self.shared is None:
            content = self.stationery + self.rest
        else:
            content = unpack(Packed(self.shared, self.rest), self.stationery)
        if digest_of(content, self.stationery, self.shared or 0) != self.digest:
            raise Damaged(f"The stored {_label(self.diploma_id)} does not match its digest.")
        return add_proof(
            content, [self.proof[at : at + 32] for at in range(0, len(self.proof), 32)]
        )


class Store:
    """Reads stored files. Keep one for many files: it remembers their stationery."""

    def __init__(self, db: Session, vault: Vault) -> None:
        self._db, self._vault = db, vault
        self._stationery = lru_cache(maxsize=32)(self._read_stationery)

    def read(self, diplomas: Sequence[Diploma]) -> Iterator[PackedFile]:
        """The files of up to 500 diplomas. Large ones are loaded a few at a time."""
        largest = select(func.max(func.length(StoredFile.encrypted))).where(
            StoredFile.diploma_id.in_([one.id for one in diplomas])
        )
        size = self._db.scalar(largest) if len(diplomas) > 1 else None
        for few in batches(diplomas, max(_BYTES_READ_AT_ONCE // (size or 1), 1)):
            yield from self._read(few)

    def _read(self, diplomas: Sequence[Diploma]) -> Iterator[PackedFile]:
        wanted = select(table_of(StoredFile)).where(
            StoredFile.diploma_id.in_([one.id for one in diplomas])
        )
        stored = {row.diploma_id: row for row in self._db.execute(wanted)}
        for one in diplomas:
            if (row := stored.get(one.id)) is None:
                raise Damaged(
                    f"The stored {_label(one.id)} is damaged or missing. Restore a backup."
                )
            rest = self._vault.decrypt(row.encrypted, _label(one.id))
            stationery = self._stationery(row.stationery_hash)
            yield PackedFile(
                one.id, file_name(one), one.digest, one.proof, stationery, row.shared, rest
            )

    def _read_stationery(self, key: bytes | None) -> bytes:
        encrypted = key and self._db.scalar(select(Stationery.encrypted).filter_by(hash=key))
        return self._vault.decrypt(encrypted, _STATIONERY) if encrypted else b""


def check_released(diploma: Diploma) -> None:
    """Refuse a diploma whose file is erased, or not confirmed yet."""
    if diploma.erased:
        raise NotFound(_("Diploma {id} has been erased.", id=diploma.id))
    if diploma.state is State.PENDING:
        raise NotReleased(f"Diploma {diploma.id} is still waiting for confirmation.")


def issued_file(db: Session, vault: Vault, diploma: Diploma) -> bytes:
    """The file of a released diploma. Nobody gets it before the chain has confirmed."""
    check_released(diploma)
    return stored_file(db, vault, diploma)


def stored_file(db: Session, vault: Vault, diploma: Diploma) -> bytes:
    return next(Store(db, vault).read([diploma])).unpacked()


def file_name(diploma: Diploma) -> str:
    """A name for the file that is safe on every file system. The id keeps namesakes apart."""
    kept = "".join([c if unicodedata.category(c)[0] in "LMN" else " " for c in diploma.name])
    name = "-".join(kept.split()).encode()[:_MAX_NAME_BYTES].decode(errors="ignore")
    return f"{name or 'diploma'}-{diploma.id}.pdf"


def write_file(path: Path, data: bytes) -> Path:
    try:
        path.write_bytes(data)
    except OSError as error:
        path.unlink(missing_ok=True)  # Half a diploma must not be handed out.
        error.filename = str(path)  # A full disk names none.
        raise
    return path


def write_files(folder: Path, packed: Iterable[PackedFile]) -> list[Path]:
    """Unpack and write files, on all cores if they are many. Returns their paths."""
    parts = _parts(packed)
    first = list(islice(parts, 2 * cores()))
    written = on_all_cores(partial(_write_part, folder), chain(first, parts), len(first))
    return [folder / name for names in written for name in names]


def _parts(packed: Iterable[PackedFile]) -> Iterator[list[PackedFile]]:
    part: list[PackedFile] = []
    size = 0
    for one in packed:
        part.append(one)
        if (size := size + len(one.rest)) > _BYTES_IN_A_PART:
            yield part
            part, size = [], 0
    if part:
        yield part


def _write_part(folder: Path, part: Sequence[PackedFile]) -> list[str]:
    return [write_file(folder / one.name, one.unpacked()).name for one in part]


def _label(diploma_id: str) -> str:
    return f"diploma {diploma_id}"
