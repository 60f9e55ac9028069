"""Preparing and approving. Every issue, correction and revocation in the portal goes this way."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from datetime import datetime
from typing import Any

from sqlalchemy import delete, select, update
from sqlalchemy.orm import Session

from diploma_format.record import new_id
from issuer_app.accounts import services as accounts
from issuer_app.accounts.models import Account, Role
from issuer_app.awards import queries, revoking
from issuer_app.awards.revoking import Targets
from issuer_app.core.database import rows_changed
from issuer_app.core.errors import NotFound, Refusal
from issuer_app.core.vault import Vault
from issuer_app.designs import services as designs
from issuer_app.installation.site import Site
from issuer_app.issuing import stage1_store
from issuer_app.issuing.agreement import require_agreement
from issuer_app.issuing.models import Draft
from issuer_app.issuing.orders import Answer, Order
from issuer_app.issuing.own_pdfs import OwnPdfs
from issuer_app.issuing.stage1_store import StartedCohort
from issuer_app.mail.models import Kind
from issuer_app.rosters.headers import fingerprint
from issuer_app.rosters.options import Options
from issuer_app.rosters.reader import Roster, examine
from issuer_app.rosters.rows import parse_row
from issuer_app.schools import services as schools
from issuer_app.schools.models import School

TYPED_PDF = "diploma.pdf"

_LAYOUTS_REMEMBERED = 20


@dataclass(frozen=True)
class DraftRequest:
    """What a draft asks for: to issue a roster or one typed row, or to revoke."""

    title: str
    options: dict[str, Any] = field(default_factory=dict)
    flags: dict[str, Any] = field(default_factory=dict)
    answers: dict[str, str] = field(default_factory=dict)
    """By line, which JSON makes text."""
    code_at: Sequence[float] | None = None
    kind: str | None = None
    name: str = ""
    design: str = ""
    release_at: str | None = None
    """An ISO time with its offset."""
    time_zone: str | None = None
    """The one in which it was given."""
    typed: dict[str, str] | None = None
    replaces: str | None = None
    reason: str | None = None
    """Only a revocation has one."""
    diploma_ids: Sequence[str] = ()
    """They stand for their awards, whichever diploma those have at the approval."""
    cohort_id: str | None = None


def prepare(
    db: Session,
    vault: Vault,
    by: Account,
    asked: DraftRequest,
    roster: bytes | None = None,
    pdfs: bytes | None = None,
) -> Draft:
    if by.school and asked.reason is None:
        require_agreement(by.school)
    draft = Draft(id=new_id(), school_id=by.school_id, prepared_by=by.email)
    draft.encrypted_request = _encrypted_request(vault, draft, asked)
    if roster is not None:
        draft.encrypted_roster = vault.encrypt(roster, f"roster {draft.id}")
    if pdfs is not None:
        draft.encrypted_pdfs = vault.encrypt(pdfs, f"PDFs {draft.id}")
    db.add(draft)
    db.flush()
    return draft


def of(db: Session, school: School) -> Sequence[Draft]:
    query = select(Draft).filter_by(school_id=school.id).order_by(Draft.created_at.desc())
    return db.scalars(query).all()


def get(db: Session, school: School, draft_id: str) -> Draft:
    draft = db.get(Draft, draft_id)
    if draft is None or draft.school_id != school.id:
        raise NotFound("There is no such draft. It has been approved or discarded: see Cohorts.")
    return draft


def request_of(vault: Vault, draft: Draft) -> DraftRequest:
    return DraftRequest(**json.loads(vault.decrypt(draft.encrypted_request, f"draft {draft.id}")))


def change(db: Session, vault: Vault, draft: Draft, by: Account, **changes: Any) -> None:
    encrypted = _encrypted_request(vault, draft, replace(request_of(vault, draft), **changes))
    values = {"encrypted_request": encrypted, "prepared_by": by.email, "submitted": False}
    rows_changed(
        db, update(Draft).filter_by(id=draft.id).values(version=Draft.version + 1, **values)
    )


def order_of(db: Session, vault: Vault, draft: Draft, by: str = "") -> tuple[Order, Roster | None]:
    """The order that a draft stands for, and its roster, whose `problems` are not in the order.

    Raises what the reader raises for a whole file.
    """
    asked, pdfs, roster = request_of(vault, draft), None, None
    if draft.encrypted_pdfs:
        pdfs = OwnPdfs.zipped(vault.decrypt(draft.encrypted_pdfs, f"PDFs {draft.id}"))
    options = Options(**asked.options)
    if asked.typed:
        rows = [replace(parse_row(1, asked.typed), file=TYPED_PDF if pdfs else None)]
    else:
        school = db.get_one(School, draft.school_id)
        options = replace(
            options,
            printable=designs.printed_columns(db, school),
            remembered=school.column_choices or {},
        )
        roster = examine(roster_of(vault, draft), options, with_files=bool(pdfs))
        rows = roster.rows
    order = Order(
        rows,
        by,
        pdfs,
        kind=asked.kind,
        accept=options.accept,
        design=asked.design,
        name=asked.name,
        release_at=datetime.fromisoformat(asked.release_at) if asked.release_at else None,
        code_at=asked.code_at,
        replaces=asked.replaces,
        answers={int(line): Answer(answer) for line, answer in asked.answers.items()},
        **asked.flags,
    )
    return order, roster


def roster_of(vault: Vault, draft: Draft) -> bytes:
    return vault.decrypt(draft.encrypted_roster or b"", f"roster {draft.id}")


def targets_of(db: Session, school: School, asked: DraftRequest) -> Targets:
    if asked.cohort_id:
        return Targets(cohort_ids=[queries.get_cohort(db, school, asked.cohort_id).id])
    diplomas = (queries.get_diploma(db, school, one) for one in asked.diploma_ids)
    return Targets(award_ids=list(dict.fromkeys(one.award_id for one in diplomas)))


def may_approve(account: Account, school: School, draft: Draft) -> bool:
    own_work = school.second_person and draft.prepared_by == account.email
    return account.role is Role.APPROVER and not own_work


def submit(db: Session, school: School, draft: Draft, by: Account) -> None:
    """Ask for approval. Whoever asks answers for the draft, so its last editor may approve."""
    if not draft.submitted or draft.prepared_by != by.email:
        draft.submitted, draft.prepared_by = True, by.email
        accounts.post_to_approvers(db, school, Kind.APPROVAL_WANTED, draft.id, by.email)


def approve(
    site: Site, school: School, draft: Draft, by: Account, version: int, seen: str
) -> StartedCohort | None:
    """Carry the draft out. Returns None for a revocation.

    `version` and `seen` name the draft and the outcomes that the approver was shown.
    """
    if not may_approve(by, school, draft):
        raise Refusal("Your school wants a second person to approve this.")
    if version != draft.version:
        raise Refusal("The draft has changed since you looked at it. Check it again.")
    asked, started, draft_id = request_of(site.vault, draft), None, draft.id
    if asked.reason is None:
        order, roster = order_of(site.db, site.vault, draft, by.email)
        if roster and roster.problems:
            raise Refusal("Some rows are still to be settled.")
        schools.check_signer(site, school, to_issue=True)
        started = stage1_store.begin(site, school, order, seen)
        _remember(school, asked, roster)
    else:
        schools.check_signer(site, school)
        revoking.decide(
            site.db, school.id, targets_of(site.db, school, asked), asked.reason, by.email
        )
    discard(site.db, draft_id)
    return started


def rewrite(vault: Vault, draft: Draft, **changes: Any) -> None:
    """Change a draft's wording for an erasure. It keeps its author, and waits as before."""
    draft.encrypted_request = _encrypted_request(
        vault, draft, replace(request_of(vault, draft), **changes)
    )


def discard(db: Session, draft_id: str) -> None:
    rows_changed(db, delete(Draft).filter_by(id=draft_id))


def _remember(school: School, asked: DraftRequest, roster: Roster | None) -> None:
    """Keep the choices that staff would make again for their next roster."""
    school.time_zone = asked.time_zone or school.time_zone
    if roster and (chosen := asked.options.get("columns")):
        known = dict(school.column_choices or {})
        key = fingerprint(one.header for one in roster.columns)
        headers = {*known.pop(key, ()), *chosen}
        known[key] = {one.header: one.role for one in roster.columns if one.header in headers}
        school.column_choices = dict(list(known.items())[-_LAYOUTS_REMEMBERED:])


def _encrypted_request(vault: Vault, draft: Draft, asked: DraftRequest) -> bytes:
    return vault.encrypt(json.dumps(asdict(asked)).encode(), f"draft {draft.id}")
