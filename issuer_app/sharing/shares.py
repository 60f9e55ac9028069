"""Offering a diploma to a recipient, and releasing it while consent stands."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta

from sqlalchemy import delete, select, update
from sqlalchemy.orm import Session

from diploma_format.record import new_id
from diploma_format.translation import _
from issuer_app.audit import log
from issuer_app.awards import files, holders
from issuer_app.awards.models import Diploma
from issuer_app.core.addresses import checked_address
from issuer_app.core.database import now, rows_changed
from issuer_app.core.errors import NotFound, Refusal
from issuer_app.core.tokens import hashed
from issuer_app.core.vault import Vault
from issuer_app.installation.site import Site
from issuer_app.mail import queue as mail
from issuer_app.mail.models import Kind
from issuer_app.schools.models import School
from issuer_app.schools.services import signs_here
from issuer_app.sharing import consent, tokens
from issuer_app.sharing.consent_rules import Chain, Operation, id_of
from issuer_app.sharing.models import Enquiry, Scope, Share
from issuer_app.students import access, records
from issuer_app.students.models import Student
from registry_contract.errors import ChainError
from verifier import Result, Verdict
from verifier.wording import count

_COLLECTION = {"category": "diplomas", "purpose": "Keeping them ready for you to share"}
_COLLECTION_PERIOD = timedelta(days=3653)
_SHOWS = {Scope.DETAILS: "the details", Scope.FILE: "the details and file"}


class NotShared(NotFound):
    def __init__(self, why: str = "") -> None:
        why = why or _("This link has expired, is used up, or has been withdrawn.")
        super().__init__(" ".join([why, _("The graduate can send you a new one.")]))


@dataclass(frozen=True)
class Terms:
    recipient: str
    recipient_email: str
    purpose: str
    scope: Scope
    days: int
    max_uses: int


@dataclass(frozen=True)
class Release:
    result: Result
    file: bytes | None
    file_name: str


def offer(site: Site, student: Student, diploma: Diploma, terms: Terms) -> Share:
    """Ask the student to consent to a share. Nothing is sent until they have signed."""
    email, until = checked_address(terms.recipient_email), now().date() + timedelta(terms.days)
    way = (
        f"showing {_SHOWS[terms.scope]} of diploma {diploma.id} ({diploma.qualification}) to "
        f"{terms.recipient} <{email}>, at most {count(terms.max_uses, 'time')}"
    )
    collection = {**_COLLECTION, "until": (now().date() + _COLLECTION_PERIOD).isoformat()}
    processing = {"way": way, "purpose": terms.purpose, "until": until.isoformat()}
    request = consent.ask(site, student, collection, processing, log.THE_STUDENT)
    share = Share(
        id=new_id(),
        school_id=student.school_id,
        student_id=student.id,
        diploma_id=diploma.id,
        request_id=request.id,
        recipient=terms.recipient,
        recipient_email=email,
        scope=terms.scope,
        until=until,
        max_uses=terms.max_uses,
    )
    site.db.add(share)
    rows_changed(site.db, delete(Enquiry).filter_by(student_id=student.id, recipient_email=email))
    return share


def consents_needed(chain: Chain, share: Share) -> dict[str, str]:
    """The answers that agreeing to a share gives, by request: to its collection, and to itself."""
    if share.request_id not in chain.operations:
        raise NotFound(_("This share has ended. Start a new one."))
    requests = chain.operations[share.request_id].content["parent"], share.request_id
    return {one: id_of(chain.next_answer(one)) for one in requests if not chain.has_consent(one)}


def is_our_collection(request: Operation) -> bool:
    """Whether it is the collection that only shares need, which is agreed to with the first."""
    return all(request.content.get(key) == value for key, value in _COLLECTION.items())


def purpose_of(db: Session, share: Share) -> str:
    stored = consent.chain_of(db, db.get_one(Student, share.student_id)).operations
    return str(stored[share.request_id].content["purpose"]) if share.request_id in stored else ""


def send_allowed(db: Session, vault: Vault, student: Student) -> None:
    """Mail the link of each share that has just got its consent."""
    chain = consent.chain_of(db, student)
    for share in of(db, student):
        unsent = update(Share).filter_by(id=share.id, sent=False)
        sent = unsent.values(sent=True, token_hash=hashed(tokens.token_of(vault, share)))
        if _has_consent(chain, share) and rows_changed(db, sent):
            mail.post(db, Kind.SHARED, share.recipient_email, share.school_id, share.id)
            about = records.about(student, share.diploma_id)
            log.write(db, share.school_id, "share", log.THE_STUDENT, f"with {_who(share)}", [about])


def of(db: Session, student: Student) -> Sequence[Share]:
    return db.scalars(select(Share).filter_by(student_id=student.id)).all()


def by_token(db: Session, vault: Vault, token: str) -> Share:
    share = tokens.find(db, vault, Share, token)
    if share is None or share.closed:
        raise NotShared
    if share.until < now().date():
        raise NotShared(_("This link expired on {day}.", day=share.until))
    if share.uses >= share.max_uses:
        raise NotShared(_("This link is used up."))
    return share


def check_not_withdrawn(db: Session, share: Share) -> None:
    if not _has_consent(consent.chain_of(db, db.get_one(Student, share.student_id)), share):
        raise NotShared(_("This link has been withdrawn."))


def release(site: Site, share: Share) -> Release:
    """Show the diploma once. This checks consent, then the chain, the verdict and the limit."""
    student = site.db.get_one(Student, share.student_id)
    diploma = site.db.get_one(Diploma, share.diploma_id)
    about, who, school_id = Diploma.id == diploma.id, _who(share), share.school_id
    try:
        chain = consent.current_chain(site, student)
        # A school that has left may have had a withdrawal elsewhere.
        held_back = student.restricted or not signs_here(site.db, site.chain, student.school)
        if held_back or diploma.student_id != student.id or not _has_consent(chain, share):
            raise NotShared
        data = files.issued_file(site.db, site.vault, diploma)
        result = site.chain.verify(data)
        if result.verdict is Verdict.UNDETERMINED:
            raise ChainError(result.message)  # A stale node could also miss an objection.
        unspent = update(Share).where(Share.id == share.id, Share.uses < Share.max_uses)
        if not rows_changed(site.db, unspent.values(uses=Share.uses + 1)):
            raise NotShared
    except (Refusal, ChainError) as error:
        site.db.rollback()
        why = (
            "consent could not be checked" if isinstance(error, ChainError) else "no consent stood"
        )
        with site.transaction():
            log.write(
                site.db, school_id, "refusal", who, f"since {why}", holders.subjects(site.db, about)
            )
        raise
    purpose = chain.operations[share.request_id].content["purpose"]
    log.write(
        site.db, school_id, "access", who, f"for: {purpose}", holders.subjects(site.db, about)
    )
    return Release(result, data if share.scope is Scope.FILE else None, files.file_name(diploma))


def enquire(
    db: Session, school: School, student_email: str, name: str, email: str, purpose: str
) -> None:
    """Pass an employer's wish on. The caller learns nothing of whether the student exists."""
    email = checked_address(email)
    for student in access.holders(db, checked_address(student_email)):
        if student.school_id == school.id and not student.restricted:
            details = {"recipient": name, "recipient_email": email, "purpose": purpose}
            db.add(Enquiry(school_id=school.id, student_id=student.id, **details))
            mail.post(db, Kind.STUDENT_NEWS, student.mailing_address or "", school.id, student.id)


def enquiries_to(db: Session, student: Student) -> Sequence[Enquiry]:
    return db.scalars(select(Enquiry).filter_by(student_id=student.id)).all()


def decline(db: Session, student: Student, enquiry_id: str) -> None:
    rows_changed(db, delete(Enquiry).filter_by(student_id=student.id, id=enquiry_id))


def _has_consent(chain: Chain, share: Share) -> bool:
    """A request is not in the chain if the student's consents have been reset since."""
    return share.request_id in chain.operations and chain.allows(share.request_id, now().date())


def _who(share: Share) -> str:
    return f"{share.recipient} <{share.recipient_email}>"
