"""Keeping a school's PAdES seal, with which all its further diplomas are signed."""

import json
from datetime import timedelta
from typing import TYPE_CHECKING

from sqlalchemy import delete
from sqlalchemy.orm import Session

from issuer_app.core import leases, sandbox
from issuer_app.core.database import now
from issuer_app.core.errors import Refusal
from issuer_app.core.vault import Vault
from issuer_app.integrations import outside, sealers
from issuer_app.integrations.models import StoredSeal
from issuer_app.schools.models import School

if TYPE_CHECKING:
    from diploma_format.render.sealing.keys import FileKey, Seal, TokenKey

MAX_FILE_BYTES = 100_000

_WARNING_TIME = timedelta(days=60)


def key_in(file: bytes, passphrase: str) -> "FileKey":
    """The key in a PKCS#12 file, which itself says how long opening it takes."""
    with sandbox.fresh_child() as child:
        return child.run(sealers.key_in, file, passphrase)


def keep(
    db: Session,
    vault: Vault,
    school: School,
    key: "FileKey | TokenKey",
    timestamp_url: str,
    trial: bytes,
) -> StoredSeal:
    """Store the seal, once it has worked on the PDF `trial`."""
    from diploma_format.render.sealing.keys import FileKey, Seal

    if timestamp_url:
        outside.ask(db, school, timestamp_url)
    usable = timestamp_url if timestamp_url and outside.is_approved(db, timestamp_url) else None
    with sandbox.fresh_child() as child:
        subject, expires_at = child.run(sealers.rehearse, Seal(key, usable), trial)
    if isinstance(key, FileKey):
        held: object = {"file": [one.hex() for one in (key.private_key, *key.certificates)]}
    else:
        held = {"token": key}
    encrypted = vault.encrypt(json.dumps(held).encode(), _label(school.id))
    leases.wake_held_up(db)
    return db.merge(
        StoredSeal(
            school_id=school.id,
            encrypted_key=encrypted,
            subject=subject,
            expires_at=expires_at,
            timestamp_url=timestamp_url or None,
        )
    )


def remove(db: Session, school: School) -> None:
    db.execute(delete(StoredSeal).filter_by(school_id=school.id))
    leases.wake_held_up(db)


def of(db: Session, vault: Vault, school_id: int) -> "Seal | None":
    """The school's seal. Refuses while its timestamp server is not approved."""
    if (stored := db.get(StoredSeal, school_id)) is None:
        return None
    from diploma_format.render.sealing.keys import FileKey, Seal, TokenKey

    held = json.loads(vault.decrypt(stored.encrypted_key, _label(school_id)))
    url = stored.timestamp_url and outside.require(db, stored.timestamp_url)
    if "token" in held:
        return Seal(TokenKey(*held["token"]), url)
    private_key, *certificates = map(bytes.fromhex, held["file"])
    return Seal(FileKey(private_key, tuple(certificates)), url)


def remark(db: Session, school: School) -> str:
    """What staff should know of the seal before they issue. Refuses if it cannot be used."""
    if (stored := db.get(StoredSeal, school.id)) is None:
        return ""
    if stored.expires_at < now():
        raise Refusal(
            "The certificate of your seal has expired. Replace or remove it, under School."
        )
    if stored.timestamp_url:
        outside.require(db, stored.timestamp_url)
    soon = stored.expires_at < now() + _WARNING_TIME
    return f"The certificate of your seal expires on {stored.expires_at.date()}." * soon


def _label(school_id: int) -> str:
    return f"seal of school {school_id}"
