"""Accounts and their passwords."""

import secrets
from collections.abc import Sequence
from threading import BoundedSemaphore
from typing import NamedTuple

from argon2 import PasswordHasher
from argon2.exceptions import VerifyMismatchError
from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from issuer_app.accounts import second_factor
from issuer_app.accounts.models import Account, Link, Purpose, Role, Visit
from issuer_app.core.addresses import checked_address
from issuer_app.core.database import now
from issuer_app.core.errors import Refusal
from issuer_app.mail import queue as mail
from issuer_app.mail.models import Kind, Mail
from issuer_app.mail.queue import post
from issuer_app.schools.models import School

MIN_PASSWORD = 12

_HASHER = PasswordHasher()
_HASHING = BoundedSemaphore(2)  # Each takes 64 MB.


def find(db: Session, email: str) -> Account | None:
    return db.scalar(select(Account).filter_by(email=email.strip().lower()))


def staff_of(db: Session, school: School) -> Sequence[Account]:
    query = select(Account).filter_by(school_id=school.id).order_by(Account.email)
    return db.scalars(query).all()


def has_operator(db: Session) -> bool:
    return db.scalar(select(Account.id).filter_by(role=Role.OPERATOR).limit(1)) is not None


def create(db: Session, email: str, password: str, role: Role, school_id: int | None) -> Account:
    if find(db, email):
        raise Refusal(f"{email} has an account already. Sign in with it, or use another address.")
    account = Account(email=checked_address(email), role=role, school_id=school_id)
    set_password(db, account, password)
    return account


def grant_access(db: Session, school: School | None, email: str, role: Role) -> str:
    """Make an account, or reset one along with its second factor. Returns its new password."""
    password, school_id = secrets.token_urlsafe(12), school.id if school else None
    account = find(db, email)
    if account is None or account.school_id != school_id:
        create(db, email, password, role, school_id)
    else:
        account.role, account.sso_subject = role, None
        second_factor.disable(db, account)
        set_password(db, account, password)
    return password


def set_password(db: Session, account: Account, password: str) -> None:
    """Set the password, which ends the account's sessions and voids links to reset it."""
    if len(password) < MIN_PASSWORD:
        raise Refusal(f"A password needs at least {MIN_PASSWORD} characters.")
    with _HASHING:
        account.password_hash = _HASHER.hash(password)
    db.add(account)
    db.flush()
    db.execute(delete(Visit).filter_by(account_id=account.id))
    db.execute(delete(Link).filter_by(purpose=Purpose.RESET, address=account.email))


def authenticate(db: Session, email: str, password: str) -> Account | None:
    account = find(db, email)
    with _HASHING:
        if account is None:
            _HASHER.hash(password)  # As slow as a check, so timing does not reveal accounts.
            return None
        try:
            _HASHER.verify(account.password_hash, password)
        except VerifyMismatchError:
            return None
    return account


class Invitation(NamedTuple):
    """The terms of an invitation. Written as text, they are the detail of its mail and link."""

    role: Role
    by: str

    @classmethod
    def read(cls, detail: str) -> "Invitation":
        role, _, by = detail.partition(" ")
        return cls(Role(role), by)

    def __str__(self) -> str:
        return f"{self.role} {self.by}".strip()


def invite(db: Session, school: School, email: str, role: Role, by: str) -> str:
    """Mail an invitation, and return its address.

    Only its reader learns of an account elsewhere.
    """
    address = checked_address(email)
    withdraw_invitations(db, school, address)
    mail.post(db, Kind.INVITATION, address, school.id, str(Invitation(role, by)))
    return address


def withdraw_invitations_by(db: Session, school: School, author: str) -> None:
    """Withdraw this person's invitations, and those from release 1, which name no author."""
    details = [str(Invitation(role, by)) for role in Role for by in (author, "")]
    links = delete(Link).filter_by(purpose=Purpose.INVITATION, school_id=school.id)
    unsent = delete(Mail).filter_by(kind=Kind.INVITATION, school_id=school.id)
    db.execute(links.where(Link.detail.in_(details)))
    db.execute(unsent.where(Mail.about.in_(details)))


def invitation_to(db: Session, school: School, address: str) -> Invitation | None:
    """The address's invitation, whether or not its mail has gone out."""
    theirs = {"school_id": school.id, "address": address}
    sent = select(Link.detail).filter_by(purpose=Purpose.INVITATION, **theirs)
    unsent = select(Mail.about).filter_by(kind=Kind.INVITATION, **theirs)
    detail = db.scalar(sent.where(Link.expires_at > now()).union(unsent))
    return Invitation.read(detail) if detail else None


def invited(db: Session, school: School) -> list[str]:
    sent = select(Link.address).filter_by(school_id=school.id, purpose=Purpose.INVITATION)
    unsent = select(Mail.address).filter_by(school_id=school.id, kind=Kind.INVITATION)
    members = {account.email for account in staff_of(db, school)}
    return sorted(set(db.scalars(sent.union(unsent))) - members)


def withdraw_invitations(db: Session, school: School, address: str) -> None:
    theirs = {"school_id": school.id, "address": address}
    db.execute(delete(Link).filter_by(purpose=Purpose.INVITATION, **theirs))
    db.execute(delete(Mail).filter_by(kind=Kind.INVITATION, **theirs))


def remove(db: Session, school: School | None, email: str) -> None:
    """Delete an account, which ends its sessions, and withdraw any invitation."""
    address, account = email.strip().lower(), find(db, email)
    if account and account.school is school:
        db.delete(account)
    elif school is None or address not in invited(db, school):
        raise Refusal(f"{email} has no account {f'at {school.name}' if school else 'as operator'}.")
    if school:
        withdraw_invitations(db, school, address)


def post_to_approvers(
    db: Session, school: School, kind: Kind, about: str = "", but: str = ""
) -> None:
    approvers = select(Account.email).filter_by(school_id=school.id, role=Role.APPROVER)
    for address in db.scalars(approvers.where(Account.email != but)).all():
        post(db, kind, address, school.id, about)
