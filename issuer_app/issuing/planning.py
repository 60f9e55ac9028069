"""Deciding which rows of a roster are new, so that nothing is issued twice."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from hashlib import sha256

from sqlalchemy import select
from sqlalchemy.orm import Session

from diploma_format.record import new_id
from issuer_app.awards.models import Cohort, Diploma, State
from issuer_app.core.errors import Refusal
from issuer_app.core.streams import batches
from issuer_app.designs import services as designs
from issuer_app.installation.site import Site
from issuer_app.issuing.own_pdfs import OwnPdfs
from issuer_app.rosters.rows import BadRows, Problem, Row
from issuer_app.schools.models import School
from issuer_app.students.models import Student


@dataclass(frozen=True)
class Order:
    """What a school asks to have issued."""

    rows: Sequence[Row]
    by: str
    pdfs: OwnPdfs | None = None
    """Attest these instead of rendering."""
    each: bool = False
    """Register every digest by itself."""
    reissue: bool = False
    """Issue a row again whose diploma was revoked."""
    allow_similar: bool = False
    """Issue a row although that student holds the same qualification of the same date."""
    replaces: str | None = None
    """The diploma that the one row corrects."""


@dataclass
class Plan:
    design_id: str | None
    diploma_ids: list[str] = field(default_factory=list)
    """One for each distinct row, in the roster's order, whether new or known."""
    new: dict[str, Row] = field(default_factory=dict)
    fingerprints: list[bytes] = field(default_factory=list)
    """Of the new rows, in their order."""
    superseded: dict[str, str] = field(default_factory=dict)
    """For a new diploma, the revoked one that had its row."""
    notes: list[str] = field(default_factory=list)


def plan(site: Site, school: School, order: Order) -> Plan:
    """Needs no node and changes nothing. Raises `BadRows` with all that must be mended first."""
    result = Plan(designs.current_id(site.db, school))
    hashes = order.pdfs.checked_hashes(order.rows) if order.pdfs else {}
    distinct: dict[bytes, Row] = {}
    for row in order.rows:
        first = distinct.setdefault(_fingerprint(row, hashes.get(row.line, b"")), row)
        if first is not row:
            result.notes.append(f"Line {row.line} repeats line {first.line}, and counts once.")

    known = _known(site.db, school, list(distinct))
    for key, row in distinct.items():
        diploma_id, state = known.get(key, (None, None))
        revoked = (
            diploma_id
            if state is State.REVOKED and _may_return(site.db, order, diploma_id)
            else None
        )
        if diploma_id is None or revoked:
            diploma_id = new_id()
            result.superseded.update({diploma_id: revoked} if revoked else {})
            result.new[diploma_id] = row
            result.fingerprints.append(key)
        result.diploma_ids.append(diploma_id)

    if order.replaces:
        _check_correction(site.db, order.replaces, result, order.pdfs is not None)
    problems = [] if order.allow_similar or order.replaces else _similar(site.db, school, result)
    problems += [] if order.replaces else _given_up_addresses(site.db, school, result)
    if result.new and not order.pdfs:
        maker = designs.pdf_maker(site, school, result.design_id)
        problems += [problem for row in result.new.values() for problem in maker.problems(row)]
    if problems:
        raise BadRows(problems)
    return result


def _may_return(db: Session, order: Order, revoked_id: str | None) -> bool:
    """A reissue does not bring back a mistake that was corrected. Another correction may."""
    corrected = select(Diploma.id).filter_by(replaces=revoked_id)
    return bool(order.replaces) or (order.reissue and db.scalar(corrected) is None)


def _given_up_addresses(db: Session, school: School, planned: Plan) -> list[Problem]:
    """Such an address leads to its former holder, and may be someone else's by now."""
    closed = select(Student.email).filter_by(school_id=school.id, private_only=True)
    addresses, cause = (
        set(db.scalars(closed)),
        "A graduate has given this address up. Use another.",
    )
    return [
        Problem(row.line, "email", cause) for row in planned.new.values() if row.email in addresses
    ]


def _fingerprint(row: Row, file_hash: bytes) -> bytes:
    values = [row.name, row.email, row.qualification, row.awarded_on.isoformat()]
    return sha256(json.dumps([*values, sorted(row.fields.items())]).encode() + file_hash).digest()


def _known(db: Session, school: School, keys: list[bytes]) -> dict[bytes | None, tuple[str, State]]:
    query = select(Diploma.fingerprint, Diploma.id, Diploma.state).filter_by(school_id=school.id)
    return {
        key: (diploma_id, state)
        for batch in batches(keys)
        for key, diploma_id, state in db.execute(query.where(Diploma.fingerprint.in_(batch)))
    }


def _check_correction(db: Session, old_id: str, planned: Plan, attesting: bool) -> None:
    replacement = db.scalar(select(Diploma.id).filter_by(replaces=old_id))
    if replacement and planned.diploma_ids == [replacement]:
        return  # The same correction again.
    if replacement:
        raise Refusal(f"Diploma {old_id} has been corrected already, by {replacement}.")
    old = db.get_one(Diploma, old_id)
    if old.erased or old.state is not State.ISSUED:
        raise Refusal(
            f"Diploma {old_id} is erased, revoked or unconfirmed, so cannot be corrected."
        )
    if db.get_one(Cohort, old.cohort_id).attested and not attesting:
        raise Refusal(f"Diploma {old_id} was made elsewhere, so its correction needs a new PDF.")
    if not planned.new:
        raise Refusal(f"Diploma {planned.diploma_ids[0]} already says exactly this.")


def _similar(db: Session, school: School, planned: Plan) -> list[Problem]:
    """A mended spelling or an added column must not quietly leave two valid diplomas."""
    in_roster = set(planned.diploma_ids)
    held: dict[tuple[str, str, date], str] = {}
    for batch in batches(list({row.email for row in planned.new.values()})):
        for one in db.scalars(
            select(Diploma)
            .where(Diploma.school_id == school.id, Diploma.email.in_(batch))
            .where(Diploma.state.in_([State.PENDING, State.ISSUED]))
        ):
            if one.id not in in_roster:
                held[one.email, one.qualification, one.awarded_on] = one.id
    return [
        Problem(
            row.line,
            "email",
            f"{row.email} already holds diploma {diploma_id} for this qualification and date, "
            "with another name or other details. To replace it, correct or revoke it first. To "
            "issue both, allow similar diplomas (--allow-similar).",
        )
        for row in planned.new.values()
        if (diploma_id := held.get((row.email, row.qualification, row.awarded_on)))
    ]
