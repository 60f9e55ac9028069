"""Diplomas as files: in the encrypted store, and on their way out."""

import unicodedata
from hashlib import sha256
from pathlib import Path

from sqlalchemy import select
from sqlalchemy.orm import Session

from diploma_format import add_proof
from diploma_format.translation import _
from issuer_app.awards.models import Diploma, State, Stationery, StoredFile
from issuer_app.core.database import insert_if_absent
from issuer_app.core.errors import NotFound, Refusal
from issuer_app.core.vault import Damaged, Vault

_MAX_NAME_BYTES = 120
_STATIONERY = "stationery"


class NotReleased(Refusal):
    pass


def encrypt(vault: Vault, diploma_id: str, content: bytes) -> bytes:
    return vault.encrypt(content, _label(diploma_id))


def keep_stationery(db: Session, vault: Vault, data: bytes) -> bytes | None:
    """Store the start that many files share, unless it is there. Returns its hash."""
    key = sha256(data).digest() if data else None
    if key and db.scalar(select(Stationery.hash).filter_by(hash=key)) is None:
        insert_if_absent(db, Stationery, hash=key, encrypted=vault.encrypt(data, _STATIONERY))
    return key


def stored_content(db: Session, vault: Vault, diploma: Diploma) -> bytes:
    """The diploma's bytes without the proof line."""
    query = (
        select(Stationery.encrypted, StoredFile.encrypted)
        .select_from(StoredFile)
        .outerjoin(Stationery)
    )
    start, rest = db.execute(query.where(StoredFile.diploma_id == diploma.id)).first() or (
        b"",
        b"",
    )
    content = vault.decrypt(start, _STATIONERY) if start else b""
    content += vault.decrypt(rest, _label(diploma.id))
    if sha256(content).digest() != diploma.digest:
        raise Damaged(f"The stored {_label(diploma.id)} does not match its digest.")
    return content


def issued_file(db: Session, vault: Vault, diploma: Diploma) -> bytes:
    """The exact bytes that verify. Nobody gets them before the chain has confirmed."""
    if diploma.erased:
        raise NotFound(_("Diploma {id} has been erased.", id=diploma.id))
    if diploma.state is State.PENDING:
        raise NotReleased(f"Diploma {diploma.id} is still waiting for confirmation.")
    return stored_file(db, vault, diploma)


def stored_file(db: Session, vault: Vault, diploma: Diploma) -> bytes:
    proof = [diploma.proof[start : start + 32] for start in range(0, len(diploma.proof), 32)]
    return add_proof(stored_content(db, vault, diploma), proof)


def file_name(diploma: Diploma) -> str:
    """A name for the file that is safe on every file system. The id keeps namesakes apart."""
    kept = "".join(c if unicodedata.category(c)[0] in "LMN" else " " for c in diploma.name)
    name = "-".join(kept.split()).encode()[:_MAX_NAME_BYTES].decode(errors="ignore")
    return f"{name or 'diploma'}-{diploma.id}.pdf"


def write_file(path: Path, data: bytes) -> Path:
    try:
        path.write_bytes(data)
    except OSError:
        path.unlink(missing_ok=True)  # Half a diploma must not be handed out.
        raise
    return path


def _label(diploma_id: str) -> str:
    return f"diploma {diploma_id}"
