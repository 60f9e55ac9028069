"""Stage 2: turn a cohort's rows into stored files, a chunk at a time.

`draw` is apart from the database, so that it can run in processes that have none.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache, partial
from hashlib import sha256
from typing import NamedTuple

from sqlalchemy import ColumnElement, delete, func, insert, select
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from issuer_app.awards import files
from issuer_app.awards.models import Cohort, Diploma, SourceFile, StoredFile
from issuer_app.core.database import rows_changed, table_of, update_each
from issuer_app.core.processes import on_all_cores
from issuer_app.core.vault import Vault
from issuer_app.designs import services as designs
from issuer_app.designs.pdf_maker import MakerSetup, PdfMaker
from issuer_app.installation.site import Site
from issuer_app.rosters.rows import Row
from issuer_app.schools.models import School


class Chunk(NamedTuple):
    setup: MakerSetup
    rows: dict[str, Row]
    sources: dict[str, bytes] | None
    """The finished PDFs, where they are attested."""


class Drawn(NamedTuple):
    diploma_id: str
    digest: bytes | None = None
    stationery: bytes = b""
    rest: bytes = b""
    problem: str | None = None


def chunks_left(db: Session, cohort_id: str, limit: int | None = None) -> Sequence[int]:
    chunks = select(Diploma.chunk).where(*_unrendered(cohort_id)).distinct()
    return db.scalars(chunks.order_by(Diploma.chunk).limit(limit)).all()


def count_left(db: Session, cohort_id: str) -> int:
    return db.execute(select(func.count()).where(*_unrendered(cohort_id))).scalar_one()


def render(site: Site, cohort_id: str, chunks: Sequence[int]) -> Iterator[int]:
    """Render and store what these chunks still lack. Yields how many diplomas each had left."""
    cohort = site.db.get_one(Cohort, cohort_id)
    attested, school = cohort.attested, site.db.get_one(School, cohort.school_id)
    setups = cache(partial(designs.maker_setup, site, school))
    work = (_fetch(site.db, site.vault, cohort_id, one, setups, attested) for one in chunks)
    for drawn in on_all_cores(draw, work, len(chunks)):
        # If another process stored these first, its files stand.
        with suppress(IntegrityError), site.transaction():
            _store(site.db, site.vault, drawn, attested)
        yield len(drawn)


def draw(chunk: Chunk) -> list[Drawn]:
    from diploma_format.render import RenderError

    maker, drawn = PdfMaker.kept(chunk.setup), []
    for diploma_id, row in chunk.rows.items():
        try:
            if chunk.sources is None:
                content, stationery = maker.render(diploma_id, row), maker.stationery(row)
            elif diploma_id in chunk.sources:
                content, stationery = maker.attest(diploma_id, row, chunk.sources[diploma_id]), b""
            else:
                raise RenderError("Its PDF is no longer here. Give it again.")
        except RenderError as error:
            drawn.append(Drawn(diploma_id, problem=str(error)))
        else:
            shared = stationery if content.startswith(stationery) else b""
            drawn.append(
                Drawn(diploma_id, sha256(content).digest(), shared, content[len(shared) :])
            )
    return drawn


def _unrendered(cohort_id: str) -> list[ColumnElement[bool]]:
    return [Diploma.cohort_id == cohort_id, Diploma.digest.is_(None), Diploma.problem.is_(None)]


def _fetch(
    db: Session,
    vault: Vault,
    cohort_id: str,
    number: int,
    setups: Callable[[str | None], MakerSetup],
    attested: bool,
) -> Chunk:
    columns = Diploma.id, Diploma.name, Diploma.qualification, Diploma.awarded_on, Diploma.fields
    wanted = select(Diploma.design_id, *columns).where(*_unrendered(cohort_id))
    found = db.execute(wanted.filter_by(chunk=number)).all()
    rows = {i: Row(0, name, "", title, day, fields) for _, i, name, title, day, fields in found}
    setup = setups(found[0].design_id if found else None)
    if not attested:
        return Chunk(setup, rows, None)
    stored = select(SourceFile.diploma_id, SourceFile.encrypted).where(
        SourceFile.diploma_id.in_(rows)
    )
    return Chunk(
        setup, rows, {i: vault.decrypt(data, f"source {i}") for i, data in db.execute(stored)}
    )


def _store(db: Session, vault: Vault, drawn: Sequence[Drawn], attested: bool) -> None:
    hashes = {one: files.keep_stationery(db, vault, one) for one in {d.stationery for d in drawn}}
    stored = [
        {
            "diploma_id": one.diploma_id,
            "stationery_hash": hashes[one.stationery],
            "encrypted": files.encrypt(vault, one.diploma_id, one.rest),
        }
        for one in drawn
        if one.digest
    ]
    if stored:
        db.execute(insert(table_of(StoredFile)), stored)
    update_each(db, Diploma, "digest", {d.diploma_id: d.digest for d in drawn if d.digest})
    update_each(db, Diploma, "problem", {d.diploma_id: d.problem for d in drawn if d.problem})
    if attested:
        done = [one.diploma_id for one in drawn]
        rows_changed(db, delete(SourceFile).where(SourceFile.diploma_id.in_(done)))
