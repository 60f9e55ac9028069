"""Writing a school's export. No fault of the chain or of one stored file stands in its way."""

import json
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from importlib.resources import files as package_files
from pathlib import Path
from string import Template
from typing import IO

from sqlalchemy import select
from sqlalchemy.orm import Session

from issuer_app.audit import log
from issuer_app.awards import erased, files, listing, queries
from issuer_app.awards.models import Diploma, State
from issuer_app.badges import status
from issuer_app.badges.keys import BadgeKey
from issuer_app.chain import keys, snapshots
from issuer_app.chain.verifier_files import verifier_files
from issuer_app.core.database import now, open_database, sqlite_url
from issuer_app.core.errors import Refusal
from issuer_app.core.streams import Member, chunks_of, zip_stream
from issuer_app.core.vault import Damaged, Vault
from issuer_app.designs import services as designs
from issuer_app.exports import envelope, records
from issuer_app.installation.site import Site
from issuer_app.schools import signers
from issuer_app.schools.models import School
from verifier.facts import Unavailable


@dataclass
class Exported:
    diplomas: int = 0
    warnings: list[str] = field(default_factory=list)


def export(site: Site, school: School, passphrase: str, target: IO[bytes], by: str) -> Exported:
    with site.transaction():
        log.access(site.db, school.id, by, "to export everything")
    outcome = Exported()
    contents = zip_stream(_members(site, school, passphrase, outcome))
    envelope.write(envelope.EXPORT, contents, passphrase, target)
    return outcome


def _members(site: Site, school: School, passphrase: str, outcome: Exported) -> Iterator[Member]:
    chain_id, registry = site.chain.identity
    facts = {
        "slug": school.slug,
        "name": school.name,
        "address": school.address,
        "chain_id": chain_id,
        "registry": registry,
        "date": now().date().isoformat(),
    }
    instructions = package_files(__package__).joinpath("INSTRUCTIONS.txt").read_text("utf-8")
    yield "INSTRUCTIONS.txt", Template(instructions).substitute(facts).encode()
    manifest = {**facts, "public_rpc": site.chain.public_trust().rpc}
    yield "manifest.json", json.dumps(manifest, indent=2).encode()
    # Before the files, so that every diploma in the records has its file.
    yield "records.sqlite3", _records(site, school)
    yield "diplomas.csv", listing.csv_lines(queries.stream(site.db, queries.newest_first(school)))
    for number, (title, design_id) in enumerate(designs.current(site.db, school).items()):
        folder = f"designs/{number}-{''.join(filter(str.isalnum, title))}" if title else "design"
        for name, content in designs.bundle(site.db, design_id).files().items():
            yield f"{folder}/{name}", content
    for key in signers.all_keys(site.db, site.vault, school):
        yield f"keys/{key.address}.json", keys.keystore(key, passphrase).encode()
    if mark_key := erased.key_of(site.vault, school):
        yield "erasure-marks.key", mark_key.hex().encode()
    yield "badges.key", BadgeKey.of(site.vault, school).seed.hex().encode()
    with suppress(Refusal):  # A portal with no address has made no badge.
        yield from (
            (f"badges/{name}", data) for name, data in status.files_of(site, school).items()
        )
    yield from verifier_files(site.chain).items()
    try:
        yield "registry.snapshot", snapshots.current(site.chain, site.folder).data
    except Unavailable as error:
        outcome.warnings.append(f"The export has no snapshot. {error}")
    yield from _diplomas(site.db, site.vault, school, outcome)
    if outcome.warnings:
        yield "WARNINGS.txt", "\n".join(outcome.warnings).encode()


def _records(site: Site, school: School) -> Iterator[bytes]:
    with tempfile.TemporaryDirectory(dir=site.scratch_folder) as folder:
        path = Path(folder, "records.sqlite3")
        copy = open_database(sqlite_url(path))
        with site.database.consistent_view() as source, copy.begin() as target:
            records.copy_school(source, target, school.id)
        copy.dispose()
        yield from chunks_of(path)


def _diplomas(db: Session, vault: Vault, school: School, outcome: Exported) -> Iterator[Member]:
    rendered = (
        select(Diploma.id)
        .filter_by(school_id=school.id, erased=False)
        .where(Diploma.digest.is_not(None))
    )
    for diploma in queries.in_order(db, school, db.scalars(rendered).all()):
        try:
            data = files.stored_file(db, vault, diploma)
        except Damaged as error:
            outcome.warnings.append(f"Left out: {error}")
            continue
        folder = "unconfirmed" if diploma.state is State.PENDING else "diplomas"
        outcome.diplomas += 1
        yield f"{folder}/{files.file_name(diploma)}", data
