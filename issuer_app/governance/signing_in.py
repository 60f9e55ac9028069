"""Whom a school's own sign-in lets in. It opens nothing of another school, nor of an operator."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from diploma_format.translation import _
from issuer_app.accounts import services as accounts
from issuer_app.accounts.models import Account
from issuer_app.core.errors import Refusal
from issuer_app.core.tokens import new_token
from issuer_app.governance import staffing
from issuer_app.integrations.openid import Person
from issuer_app.schools.models import School
from issuer_app.students import access, records
from issuer_app.students.identity import number_key
from issuer_app.students.models import Student


def member(db: Session, school: School, person: Person) -> Account:
    """The person's account at this school, which is made now if they have been invited."""
    known = db.scalar(select(Account).filter_by(school_id=school.id, sso_subject=person.subject))
    if known:
        return known
    account = accounts.find(db, person.email)
    if account is None and (invitation := accounts.invitation_to(db, school, person.email)):
        account = staffing.join(db, school, person.email, invitation, new_token())
        accounts.withdraw_invitations(db, school, person.email)
    if account is None or account.school_id != school.id:
        who = person.email or "A person without a verified address"
        raise Refusal(f"{who} has not been invited to {school.name}.")
    # An address may pass to someone else. The provider's id for a person does not.
    if (account.sso_subject or "").partition(" ")[0] == person.subject.partition(" ")[0]:
        raise Refusal(f"The account of {person.email} is another person’s. Ask an approver.")
    account.sso_subject = person.subject
    return account


def graduate(db: Session, school: School, person: Person) -> Student:
    """The one graduate of this school with the person's number, or else with their address."""
    found = records.with_number(db, school.id, person.number)
    if not found and person.email:
        there = (one for one in access.holders(db, person.email) if one.school_id == school.id)
        # With another number, it is someone who had this address before.
        found = [one for one in there if not (one.number and number_key(person.number))]
    if len(found) != 1 or not access.is_open_to_school(found[0]):
        raise Refusal(
            _(
                "{school} has no diploma that this sign-in opens. If you expect one, ask for a "
                "link to your school’s or your private address, or write to your school.",
                school=school.name,
            )
        )
    return found[0]
