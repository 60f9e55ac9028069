"""Adding to a student's consent chain. The portal signs and acknowledges for the school."""

import json
import secrets
from datetime import date
from itertools import compress
from urllib.parse import urlsplit

from sqlalchemy import select
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from diploma_format.translation import N_, _
from issuer_app.audit import log
from issuer_app.core.database import now
from issuer_app.core.errors import NotFound, Refusal
from issuer_app.core.settings import Settings
from issuer_app.core.vault import Vault
from issuer_app.installation.site import Site
from issuer_app.schools import signers
from issuer_app.sharing import receipts, signatures
from issuer_app.sharing.consent_rules import Chain, Content, Kind, Operation, child, id_of
from issuer_app.sharing.models import StoredOperation
from issuer_app.students import cases, records
from issuer_app.students.models import Right, Student

_ASSERTION = ("authenticatorData", "clientDataJSON", "signature")


def chain_of(db: Session, student: Student) -> Chain:
    stored = select(StoredOperation).filter_by(student_id=student.id, reset_id=student.reset_id)
    rows = db.scalars(stored.order_by(StoredOperation.position))
    return Chain(Operation(row.content, row.signature) for row in rows)


def current_chain(site: Site, student: Student) -> Chain:
    """The chain, once objections that were logged only on Ethereum are in it.

    Raises `ChainError` if that cannot be known.
    """
    chain = chain_of(site.db, student)
    if not chain.objection_ids():
        return chain
    stamped = receipts.stamped_objections(chain, site.chain.registry)
    for request in chain.requests:
        if id_of(chain.next_answer(request.id)) in stamped:
            with site.transaction():
                _answer(
                    site.db,
                    site.vault,
                    student,
                    chain,
                    request,
                    None,
                    "an objection logged on chain",
                )
    return chain


def notice_objections(site: Site) -> None:
    """Take in objections from the chain that nobody's visit has brought to light."""
    consenting = select(Student).where(Student.id.in_(select(StoredOperation.student_id)))
    possible = {
        bytes.fromhex(one): student
        for student in site.db.scalars(consenting).all()
        for one in chain_of(site.db, student).objection_ids()
    }
    # Looked up together, since a request for each student would use up a node's allowance.
    times = site.chain.registry.stamps.times(list(possible)) if possible else []
    for student in set(compress(possible.values(), times)):
        current_chain(site, student)


def passkey_of(settings: Settings, chain: Chain) -> Operation | None:
    """The newest passkey, if it works at this portal's address."""
    newest = chain.of_kind(Kind.PASSKEY)[-1:]
    return next((one for one in newest if one.content["origin"] == origin(settings)), None)


def origin(settings: Settings) -> str:
    return settings.portal_url.lower().removesuffix(":443")


def host(settings: Settings) -> str:
    return str(urlsplit(origin(settings)).hostname)


def add_passkey(site: Site, student: Student, answer: str, challenge: bytes) -> None:
    chain = _opened(site, student)
    earlier = chain.of_kind(Kind.RELATIONSHIP, Kind.PASSKEY)[-1]
    content = signatures.new_passkey(
        earlier.id, answer, challenge, origin(site.settings), host(site.settings)
    )
    _sign_and_add(site.db, site.vault, student, chain, content)
    what = (
        N_("to replace the passkey") if earlier.kind is Kind.PASSKEY else N_("to set up a passkey")
    )
    records.log_deed(site.db, student, "consent", log.THE_STUDENT, what)


def ask(
    site: Site, student: Student, collection: Content, processing: Content, by: str
) -> Operation:
    """Ask to process data, and to collect it unless a request that covers this stands already.

    Both need their `purpose` and `until`.
    """
    chain, today = _opened(site, student), {"from": now().date().isoformat()}
    same = [
        one
        for one in chain.of_kind(Kind.COLLECT)
        if all(one.content[key] == collection[key] for key in ("category", "purpose"))
        and one.content["until"] >= processing["until"]
    ]
    root = child(Kind.COLLECT, chain.of_kind(Kind.RELATIONSHIP)[0].id)
    parent = (
        same[-1]
        if same
        else _sign_and_add(site.db, site.vault, student, chain, {**root, **collection, **today})
    )
    # The serial number tells two requests with the same terms apart.
    terms = {**processing, **today, "serial": len(chain.operations)}
    request = _sign_and_add(
        site.db, site.vault, student, chain, {**child(Kind.PROCESS, parent.id), **terms}
    )
    records.log_deed(site.db, student, "consent", by, f"to ask for consent to {processing['way']}")
    return request


def answer(site: Site, student: Student, request_id: str, answer_id: str, signed: str) -> None:
    """Add the answer that the student saw offered. Withdrawing works even with no passkey."""
    chain = chain_of(site.db, student)
    request = next((one for one in chain.requests if one.id == request_id), None)
    if request is None:
        raise NotFound(_("There is no such request."))
    content, signature = chain.next_answer(request_id), None
    if id_of(content) != answer_id:
        return  # A second click, which must not undo the first.
    try:
        signature = _student_signature(content, signed, passkey_of(site.settings, chain))
    except signatures.BadSignature:
        if content["kind"] == Kind.CONSENT:
            raise
    _answer(site.db, site.vault, student, chain, request, signature, log.THE_STUDENT)


def period_end(day: date) -> str:
    if day < now().date():
        raise Refusal("The last day is in the past.")
    return day.isoformat()


def _student_signature(content: Content, signed: str, passkey: Operation | None) -> dict[str, str]:
    try:
        response = json.loads(signed)
        signature = {key: str(response[key]) for key in _ASSERTION}
    except (KeyError, RecursionError, TypeError, ValueError):
        passkey = None
    if passkey is None:
        raise signatures.BadSignature(_("Consent needs your passkey. Nothing was changed."))
    signatures.check_student(content, signature, passkey)
    return {**signature, "passkey": passkey.id}


def _answer(
    db: Session,
    vault: Vault,
    student: Student,
    chain: Chain,
    request: Operation,
    signature: dict[str, str] | None,
    who: str,
) -> None:
    given = _add(db, student, chain, Operation(chain.next_answer(request.id), signature))
    _sign_and_add(db, vault, student, chain, child(Kind.ACKNOWLEDGMENT, given.id))
    what = request.content.get("way") or f"the collection of {request.content['category']}"
    records.log_deed(db, student, given.kind, who, f"to {what}")
    if given.kind is Kind.OBJECTION and request.kind is Kind.COLLECT:
        # In the portal, erasure is asked for only on its own page, since it cannot be undone.
        right = Right.MESSAGE if who == log.THE_STUDENT else Right.ERASURE
        cases.open_case(db, student, right, f"The student objected to {what}. Delete that data.")


def _opened(site: Site, student: Student) -> Chain:
    chain = chain_of(site.db, student)
    if not chain.operations:
        chain_id, registry = site.chain.identity
        content = {
            "kind": Kind.RELATIONSHIP.value,
            "salt": secrets.token_hex(32),  # Keeps every id below it unguessable.
            "chain_id": chain_id,
            "registry": registry,
            "school": student.school.address,
            "student": student.email or student.mailing_address or student.name,
        }
        _sign_and_add(site.db, site.vault, student, chain, content)
    return chain


def _sign_and_add(
    db: Session, vault: Vault, student: Student, chain: Chain, content: Content
) -> Operation:
    key = signers.last_known(db, vault, student.school)
    return _add(db, student, chain, signatures.by_school(content, key))


def _add(db: Session, student: Student, chain: Chain, operation: Operation) -> Operation:
    owners = {
        "school_id": student.school_id,
        "student_id": student.id,
        "reset_id": student.reset_id,
    }
    position = len(chain.operations)
    db.add(StoredOperation(id=operation.id, position=position, **owners, **operation._asdict()))
    try:
        db.flush()
    except IntegrityError:
        raise Refusal(_("Something else changed at the same moment. Look again.")) from None
    chain.operations[operation.id] = operation
    return operation
