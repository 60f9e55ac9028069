"""Taking a school in from its export: all of it, or nothing."""

import json
import shutil
import tempfile
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path

from sqlalchemy import insert, select
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from diploma_format import MAX_FILE_BYTES, split_proof
from issuer_app.awards import erased, files
from issuer_app.awards.models import Diploma, StoredFile
from issuer_app.badges.keys import BadgeKey
from issuer_app.chain import keys
from issuer_app.core.database import open_database, sqlite_url
from issuer_app.core.errors import Refusal
from issuer_app.core.vault import Vault
from issuer_app.exports import records
from issuer_app.installation import registry_setup
from issuer_app.installation.site import Site
from issuer_app.issuing import cancelling
from issuer_app.schools import services as schools
from issuer_app.schools import signers
from issuer_app.schools.models import School


@dataclass(frozen=True)
class Imported:
    school: School
    diplomas: int
    without_file: list[str]


def import_school(
    site: Site, contents: zipfile.ZipFile, passphrase: str, rpc: Sequence[str], slug: str | None
) -> Imported:
    manifest = json.loads(_read(contents, "manifest.json"))
    _use_registry(site, manifest["chain_id"], manifest["registry"], rpc, manifest["public_rpc"])
    slug = slug or manifest["slug"]
    if schools.check_slug(site.db, slug, manifest["address"]):
        raise Refusal(f"School {slug!r} is already here, and an import never overwrites.")
    issuer = schools.find_issuer(site.db, site.chain, manifest["address"])
    try:
        with site.transaction():
            school = _copy_records(site, contents, slug)
            school.name, school.signer = issuer.name, issuer.signer
            for name in contents.namelist():
                if name.startswith("keys/"):
                    signers.keep(
                        site.db,
                        site.vault,
                        school,
                        keys.decrypt(_read(contents, name).decode(), passphrase),
                    )
            if "erasure-marks.key" in contents.namelist():
                key = bytes.fromhex(_read(contents, "erasure-marks.key").decode())
                erased.keep_key(site.vault, school, key)
            if "badges.key" in contents.namelist():
                seed = bytes.fromhex(_read(contents, "badges.key").decode())
                BadgeKey(seed).keep_for(site.vault, school)
            imported = _copy_files(site.db, site.vault, contents, school)
            cancelling.adopt_unfinished(
                site.db, school, "an import, as the old host may have issued it"
            )
    except IntegrityError:
        raise Refusal("The export's records clash with ones that are already here.") from None
    return imported


def _use_registry(
    site: Site, chain_id: int, registry: str, rpc: Sequence[str], public_rpc: Sequence[str]
) -> None:
    if site.settings.registry is None:
        if not rpc and not public_rpc:
            raise Refusal(f"Give a node of chain {chain_id} with --rpc.")
        registry_setup.use_nodes(site.settings, rpc or public_rpc, public_rpc)
        registry_setup.join(site, registry, chain_id)
    elif site.chain.identity != (chain_id, registry):
        raise Refusal(
            f"The export is from registry {registry} on chain {chain_id}, which this installation "
            "does not use. Import it into another --data folder."
        )


def _copy_records(site: Site, contents: zipfile.ZipFile, slug: str) -> School:
    with tempfile.TemporaryDirectory(dir=site.scratch_folder) as folder:
        path = Path(folder, "records.sqlite3")
        with contents.open(path.name) as packed, path.open("wb") as unpacked:
            shutil.copyfileobj(packed, unpacked)
        exported = open_database(sqlite_url(path))
        try:
            with exported.connect() as source:
                old_id = source.execute(select(School.id)).scalar_one()
                new_id = records.copy_school(source, site.db.connection(), old_id, slug=slug)
        finally:
            exported.dispose()
    return site.db.get_one(School, new_id)


def _copy_files(db: Session, vault: Vault, contents: zipfile.ZipFile, school: School) -> Imported:
    """Store the export's files. They are matched by digest, so only issued bytes get in."""
    rows = db.execute(
        select(Diploma.digest, Diploma.id).filter_by(school_id=school.id, erased=False)
    ).all()
    wanted = {digest: diploma_id for digest, diploma_id in rows if digest}
    for name in contents.namelist():
        if name.startswith(("diplomas/", "unconfirmed/")):
            content, _ = split_proof(_read(contents, name))
            if diploma_id := wanted.pop(sha256(content).digest(), None):
                encrypted = files.encrypt(vault, diploma_id, content)
                db.execute(insert(StoredFile), {"diploma_id": diploma_id, "encrypted": encrypted})
    return Imported(school, len(rows), sorted(wanted.values()))


def _read(contents: zipfile.ZipFile, name: str) -> bytes:
    with contents.open(name) as member:
        return member.read(MAX_FILE_BYTES)
