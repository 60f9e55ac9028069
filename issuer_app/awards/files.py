"""Diplomas as files: in the encrypted store, and on their way out."""

import unicodedata
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import lru_cache
from hashlib import sha256
from pathlib import Path

from sqlalchemy import select
from sqlalchemy.orm import Session

from diploma_format import add_proof
from diploma_format.translation import _
from issuer_app.awards.models import Diploma, State, Stationery, StoredFile
from issuer_app.awards.packing import Packed, unpack
from issuer_app.core.database import insert_if_absent, table_of
from issuer_app.core.errors import NotFound, Refusal
from issuer_app.core.vault import Damaged, Vault

_MAX_NAME_BYTES = 120
_WRITTEN_BEHIND = 10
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


class Store:
    """Reads stored files. Keep one for many files: it remembers their stationery."""

    def __init__(self, db: Session, vault: Vault) -> None:
        self._db, self._vault = db, vault
        self._stationery = lru_cache(maxsize=32)(self._read_stationery)

    def contents(self, diplomas: Sequence[Diploma]) -> Iterator[bytes]:
        """Each diploma's bytes without its proof."""
        wanted = select(table_of(StoredFile)).where(
            StoredFile.diploma_id.in_([one.id for one in diplomas])
        )
        stored = {row.diploma_id: row for row in self._db.execute(wanted)}
        for diploma in diplomas:
            row = stored.get(diploma.id)
            content = self._vault.decrypt(row.encrypted if row else b"", _label(diploma.id))
            if row and row.shared is not None:
                content = unpack(Packed(row.shared, content), self._stationery(row.stationery_hash))
            elif row:
                content = self._stationery(row.stationery_hash) + content
            if sha256(content).digest() != diploma.digest:
                raise Damaged(f"The stored {_label(diploma.id)} does not match its digest.")
            yield content

    def issued(self, diplomas: Sequence[Diploma]) -> Iterator[bytes]:
        """The exact bytes that verify. Nobody gets them before the chain has confirmed."""
        contents = self.contents(diplomas)
        for diploma in diplomas:
            check_released(diploma)
            yield _with_proof(next(contents), diploma)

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
    return next(Store(db, vault).issued([diploma]))


def stored_file(db: Session, vault: Vault, diploma: Diploma) -> bytes:
    return _with_proof(next(Store(db, vault).contents([diploma])), diploma)


def _with_proof(content: bytes, diploma: Diploma) -> bytes:
    proof = diploma.proof
    return add_proof(content, [proof[start : start + 32] for start in range(0, len(proof), 32)])


def file_name(diploma: Diploma) -> str:
    """A name for the file that is safe on every file system. The id keeps namesakes apart."""
    kept = "".join([c if unicodedata.category(c)[0] in "LMN" else " " for c in diploma.name])
    name = "-".join(kept.split()).encode()[:_MAX_NAME_BYTES].decode(errors="ignore")
    return f"{name or 'diploma'}-{diploma.id}.pdf"


def write_file(path: Path, data: bytes) -> Path:
    try:
        path.write_bytes(data)
    except OSError:
        path.unlink(missing_ok=True)  # Half a diploma must not be handed out.
        raise
    return path


def write_files(folder: Path, named: Iterable[tuple[str, bytes]]) -> Iterator[Path]:
    """Write files while the next ones are being read, and give each path once it is whole."""
    waiting: deque[Future[Path]] = deque()
    with ThreadPoolExecutor(1) as writer:
        for name, data in named:
            waiting.append(writer.submit(write_file, folder / name, data))
            if len(waiting) > _WRITTEN_BEHIND:
                yield waiting.popleft().result()
        yield from (one.result() for one in waiting)


def _label(diploma_id: str) -> str:
    return f"diploma {diploma_id}"
