"""Stage 2: turn a cohort's rows into stored files, a chunk at a time.

A chunk's codes share a tree, which needs all their records before the first is drawn. Nonces are
stored nowhere but in the files, so a chunk is stored whole or not at all.
"""

import pickle
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import date
from functools import cache, partial
from itertools import groupby
from tempfile import SpooledTemporaryFile
from typing import IO, Any

from sqlalchemy import ColumnElement, delete, func, insert, select
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from diploma_format.code import Code, CodeTree
from issuer_app.awards import files
from issuer_app.awards.models import CodeEntry, Cohort, Diploma, SourceFile, StoredFile
from issuer_app.core.database import rows_changed, table_of, update_each
from issuer_app.core.processes import on_all_cores
from issuer_app.core.streams import batches
from issuer_app.core.vault import Vault
from issuer_app.designs import services as designs
from issuer_app.designs.contents import Contents, MakerSetup
from issuer_app.installation.site import Site
from issuer_app.integrations import seals
from issuer_app.issuing.stage2_draw import Blank, Drawn, Part, Terms, draw
from issuer_app.rosters.rows import Row
from issuer_app.schools.models import School

_FEW_AT_ONCE = 10  # Finished PDFs may be large, and a seal may wait for a timestamp.
_MANY = 50  # Stationery outlives an erasure, so it must not single anyone out.
_IN_MEMORY = 32_000_000


def chunks_left(db: Session, cohort_id: str, limit: int | None = None) -> Sequence[int]:
    chunks = select(Diploma.chunk).where(*_unrendered(cohort_id)).distinct()
    return db.scalars(chunks.order_by(Diploma.chunk).limit(limit)).all()


def count_left(db: Session, cohort_id: str) -> int:
    return db.execute(select(func.count()).where(*_unrendered(cohort_id))).scalar_one()


def render(site: Site, cohort_id: str, chunks: Sequence[int]) -> Iterator[int]:
    """Render and store what these chunks still lack. Yields how many diplomas each had left."""
    cohort = site.db.get_one(Cohort, cohort_id)
    terms = Terms(*(getattr(cohort, name) for name in Terms._fields))
    setups = cache(partial(designs.maker_setup, site, site.db.get_one(School, cohort.school_id)))
    common = _common_awards(site.db, cohort_id)
    parts = (p for one in chunks for p in _parts(site.db, site.vault, terms, one, setups, common))
    number = len(chunks) * (4 if terms.attested and cohort.size > 4 * _FEW_AT_ONCE else 1)
    for _, results in groupby(on_all_cores(draw, parts, number), key=lambda result: result[0]):
        # Set aside first, so that the database is not held while files are drawn.
        with SpooledTemporaryFile(_IN_MEMORY, dir=str(site.scratch_folder)) as spool:
            sizes = [_set_aside(spool, site.vault, drawn) for _, drawn in results]
            spool.seek(0)
            # If another process stored these first, its files stand.
            with suppress(IntegrityError), site.transaction() as db:
                stored = (pickle.load(spool) for _ in sizes)  # noqa: S301 - Written just above.
                _store(db, site.vault, terms, stored)
        yield sum(sizes)


def _unrendered(cohort_id: str) -> list[ColumnElement[bool]]:
    return [Diploma.cohort_id == cohort_id, Diploma.digest.is_(None), Diploma.problem.is_(None)]


def _common_awards(db: Session, cohort_id: str) -> set[tuple[str, date]]:
    """The qualifications and dates that are worth stationery of their own."""
    award = Diploma.qualification, Diploma.awarded_on
    often = select(*award).filter_by(cohort_id=cohort_id).group_by(*award)
    return {(title, day) for title, day in db.execute(often.having(func.count() >= _MANY))}


def _parts(
    db: Session,
    vault: Vault,
    terms: Terms,
    chunk: int,
    setups: Callable[[str | None], MakerSetup],
    common: Container[tuple[str, date]],
) -> Iterator[Part]:
    columns = Diploma.id, Diploma.name, Diploma.qualification, Diploma.awarded_on, Diploma.fields
    wanted = select(Diploma.design_id, *columns).where(*_unrendered(terms.id))
    blanks, seal = [], seals.of(db, vault, terms.school_id)
    for design_id, key, name, title, day, fields in db.execute(wanted.filter_by(chunk=chunk)).all():
        contents = Contents.kept(setup := setups(design_id))
        record = contents.record(key, Row(0, name, "", title, day, fields), attested=terms.attested)
        record = record._replace(sealed=True) if seal else record
        coded = terms.check_page is not None and (terms.attested or contents.has_code)
        leaf = Code.of(record).leaf(record.registry) if coded else None
        blanks.append(Blank(setup, record, leaf, common=(title, day) in common))
    # A diploma that is registered by itself does not depend on others for its code either.
    groups = [[one] for one in blanks] if terms.each else [blanks]
    blanks = [blank for group in groups for blank in _with_proofs(group)]
    if not (terms.attested or seal) or not blanks:
        yield Part(chunk, terms, blanks)
        return
    sources = select(SourceFile.diploma_id, SourceFile.encrypted)
    for batch in batches(blanks, _FEW_AT_ONCE):
        stored = db.execute(sources.where(SourceFile.diploma_id.in_(b.record.id for b in batch)))
        pdfs = {key: vault.decrypt(data, f"source {key}") for key, data in stored}
        yield Part(
            chunk, terms, [one._replace(source=pdfs.get(one.record.id)) for one in batch], seal
        )


def _with_proofs(blanks: Sequence[Blank]) -> Sequence[Blank]:
    if not (leaves := [one.leaf for one in blanks if one.leaf]):
        return blanks
    tree = CodeTree(leaves)
    root = tree.root
    return [
        one._replace(proof=tree.proof(one.leaf), code_root=root) if one.leaf else one
        for one in blanks
    ]


def _set_aside(spool: IO[bytes], vault: Vault, drawn: Sequence[Drawn]) -> int:
    encrypted = [one._replace(rest=files.encrypt(vault, one.diploma_id, one.rest)) for one in drawn]
    pickle.dump(encrypted, spool)
    return len(drawn)


def _store(db: Session, vault: Vault, terms: Terms, parts: Iterable[Sequence[Drawn]]) -> None:
    code_entries: dict[bytes, dict[str, Any]] = {}
    for drawn in parts:
        _store_files(db, vault, drawn, terms.attested)
        for one in drawn:
            if one.leaf and one.code_root:
                code_entries[one.leaf] = {"entry": one.digest, "cohort_id": None}
                entry = one.digest if terms.each else None
                code_entries[one.code_root] = {"entry": entry, "cohort_id": terms.id}
    if rows := [{"school_id": terms.school_id, "hash": k, **v} for k, v in code_entries.items()]:
        db.execute(insert(table_of(CodeEntry)), rows)


def _store_files(db: Session, vault: Vault, drawn: Sequence[Drawn], attested: bool) -> None:
    hashes = {one: files.keep_stationery(db, vault, one) for one in {d.stationery for d in drawn}}
    stored = [
        {
            "diploma_id": d.diploma_id,
            "stationery_hash": hashes[d.stationery],
            "shared": d.shared,
            "encrypted": d.rest,
        }
        for d in drawn
        if d.digest
    ]
    if stored:
        db.execute(insert(table_of(StoredFile)), stored)
    update_each(db, Diploma, "digest", {d.diploma_id: d.digest for d in drawn if d.digest})
    update_each(db, Diploma, "problem", {d.diploma_id: d.problem for d in drawn if d.problem})
    if attested:
        done = [one.diploma_id for one in drawn]
        rows_changed(db, delete(SourceFile).where(SourceFile.diploma_id.in_(done)))
