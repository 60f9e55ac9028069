"""Changing who may act for a school. Each change is logged, and mailed to all its approvers."""

from sqlalchemy import delete
from sqlalchemy.orm import Session

from issuer_app.accounts import api_tokens
from issuer_app.accounts import services as accounts
from issuer_app.accounts.models import Account, Role
from issuer_app.audit import log
from issuer_app.governance.models import Proposal
from issuer_app.mail.models import Kind
from issuer_app.schools.models import School


def announce(db: Session, school: School, by: str, deed: str) -> None:
    """Log a change and mail it to all approvers. `deed` reads like "remove a@example.edu"."""
    log.write(db, school.id, "setting", by, f"to {deed}")
    accounts.post_to_approvers(db, school, Kind.SCHOOL_CHANGED, f"{by}\n{deed}")


def invite(db: Session, school: School, email: str, role: Role, by: str) -> None:
    announce(db, school, by, f"invite {accounts.invite(db, school, email, role, by)} as {role}")


def join(
    db: Session, school: School, address: str, invitation: accounts.Invitation, password: str
) -> Account:
    """Make the account that an invitation offers."""
    announce(db, school, address, f"join as {invitation.role}")
    account = accounts.create(db, address, password, invitation.role, school.id)
    account.invited_by = invitation.by or None
    return account


def grant_access(db: Session, school: School, email: str, role: Role, by: str) -> str:
    """Make or reset an account, and return its password."""
    address = email.strip().lower()
    announce(
        db,
        school,
        by,
        f"{'reset' if accounts.find(db, address) else 'make'} the account of {address}, as {role}",
    )
    if role is not Role.APPROVER and accounts.find(db, address):
        _end_what_they_made(db, school, address, by)
    return accounts.grant_access(db, school, email, role)


def remove(db: Session, school: School, email: str, by: str) -> list[str]:
    """Remove a member or an invitation. Returns what someone should now know or look at."""
    address = email.strip().lower()
    account = accounts.find(db, address)
    member = account is not None and account.school is school
    approver = member and account is not None and account.role is Role.APPROVER
    announce(
        db, school, by, f"remove {address}" if member else f"withdraw the invitation of {address}"
    )
    accounts.remove(db, school, email)
    if not approver:
        return []
    notes = [
        f"The API token “{one}” has ended with them."
        for one in _end_what_they_made(db, school, address, by)
    ]
    if guests := [one.email for one in accounts.staff_of(db, school) if one.invited_by == address]:
        notes.append(f"They had invited {', '.join(guests)}. Check that those should stay.")
    if any(one.created_by is None for one in api_tokens.of(db, school)):
        notes.append("Some API tokens have no recorded author. Delete any that they may hold.")
    return notes


def make_token(db: Session, school: School, label: str, by: str) -> str:
    announce(db, school, by, f"make the API token “{label}”")
    return api_tokens.create(db, school, label, by)


def delete_token(db: Session, school: School, token_id: str, by: str) -> None:
    announce(db, school, by, f"delete the API token “{api_tokens.remove(db, school, token_id)}”")


def _end_what_they_made(db: Session, school: School, address: str, by: str) -> list[str]:
    """End an approver's invitations, proposals and tokens. Returns the tokens' labels."""
    accounts.withdraw_invitations_by(db, school, address)
    db.execute(delete(Proposal).filter_by(school_id=school.id, proposed_by=address))
    theirs = {one.id: one.label for one in api_tokens.of(db, school) if one.created_by == address}
    for token_id in theirs:
        delete_token(db, school, token_id, by)
    return list(theirs.values())
