"""Accounts and their passwords."""

import secrets
from collections.abc import Sequence
from threading import BoundedSemaphore

from argon2 import PasswordHasher
from argon2.exceptions import VerifyMismatchError
from sqlalchemy import delete, select

from issuer_app.accounts import second_factor
from issuer_app.accounts.models import Account, Link, Purpose, Role, Visit
from issuer_app.core.addresses import checked_address
from issuer_app.core.errors import Refusal
from issuer_app.installation.site import Site
from issuer_app.mail import queue as mail
from issuer_app.mail.models import Kind, Mail
from issuer_app.mail.queue import post
from issuer_app.schools.models import School

MIN_PASSWORD = 12

_HASHER = PasswordHasher()
_HASHING = BoundedSemaphore(2)  # Each takes 64 MB.


def find(site: Site, email: str) -> Account | None:
    return site.db.scalar(select(Account).filter_by(email=email.strip().lower()))


def staff_of(site: Site, school: School) -> Sequence[Account]:
    query = select(Account).filter_by(school_id=school.id).order_by(Account.email)
    return site.db.scalars(query).all()


def has_operator(site: Site) -> bool:
    return site.db.scalar(select(Account.id).filter_by(role=Role.OPERATOR).limit(1)) is not None


def create(site: Site, email: str, password: str, role: Role, school_id: int | None) -> Account:
    if find(site, email):
        raise Refusal(f"{email} has an account already. Sign in with it, or use another address.")
    account = Account(email=checked_address(email), role=role, school_id=school_id)
    set_password(site, account, password)
    return account


def grant_access(site: Site, school: School | None, email: str, role: Role) -> str:
    """Make an account, or reset one along with its second factor. Gives its new password."""
    password, school_id = secrets.token_urlsafe(12), school.id if school else None
    account = find(site, email)
    if account is None or account.school_id != school_id:
        create(site, email, password, role, school_id)
    else:
        account.role = role
        second_factor.disable(site, account)
        set_password(site, account, password)
    return password


def set_password(site: Site, account: Account, password: str) -> None:
    """Ends the account's sessions, and voids links to reset it."""
    if len(password) < MIN_PASSWORD:
        raise Refusal(f"A password needs at least {MIN_PASSWORD} characters.")
    with _HASHING:
        account.password_hash = _HASHER.hash(password)
    site.db.add(account)
    site.db.flush()
    site.db.execute(delete(Visit).filter_by(account_id=account.id))
    site.db.execute(delete(Link).filter_by(purpose=Purpose.RESET, address=account.email))
    site.db.commit()


def authenticate(site: Site, email: str, password: str) -> Account | None:
    account = find(site, email)
    with _HASHING:
        if account is None:
            _HASHER.hash(password)  # As slow as a check, so timing does not reveal accounts.
            return None
        try:
            _HASHER.verify(account.password_hash, password)
        except VerifyMismatchError:
            return None
    return account


def invite(site: Site, school: School, email: str, role: Role) -> None:
    """Whether the address has an account elsewhere is told only to whoever gets the mail."""
    address = checked_address(email)
    withdraw_invitations(site, school, address)
    mail.post(site, Kind.INVITATION, address, school.id, role)
    site.db.commit()


def invited(site: Site, school: School) -> list[str]:
    sent = select(Link.address).filter_by(school_id=school.id, purpose=Purpose.INVITATION)
    unsent = select(Mail.address).filter_by(school_id=school.id, kind=Kind.INVITATION)
    members = {account.email for account in staff_of(site, school)}
    return sorted(set(site.db.scalars(sent.union(unsent))) - members)


def withdraw_invitations(site: Site, school: School, address: str) -> None:
    theirs = {"school_id": school.id, "address": address}
    site.db.execute(delete(Link).filter_by(purpose=Purpose.INVITATION, **theirs))
    site.db.execute(delete(Mail).filter_by(kind=Kind.INVITATION, **theirs))


def remove(site: Site, school: School | None, email: str) -> None:
    """Delete an account, which ends its sessions, and withdraw any invitation."""
    address, account = email.strip().lower(), find(site, email)
    if account and account.school is school:
        site.db.delete(account)
    elif school is None or address not in invited(site, school):
        raise Refusal(f"{email} has no account {f'at {school.name}' if school else 'as operator'}.")
    if school:
        withdraw_invitations(site, school, address)
    site.db.commit()


def post_to_approvers(
    site: Site, school: School, kind: Kind, about: str = "", but: str = ""
) -> None:
    approvers = select(Account.email).filter_by(school_id=school.id, role=Role.APPROVER)
    for address in site.db.scalars(approvers.where(Account.email != but)).all():
        post(site, kind, address, school.id, about)
