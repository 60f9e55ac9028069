"""What each kind of mail says. One that no longer applies comes out as None, and is dropped."""

from collections.abc import Callable

from sqlalchemy.orm import Session

from diploma_format.translation import ENGLISH, speaking
from issuer_app.accounts import services as accounts
from issuer_app.accounts.models import Purpose
from issuer_app.awards.models import Diploma
from issuer_app.installation.site import Site
from issuer_app.letters import senders, to_students
from issuer_app.letters.links import link_in
from issuer_app.letters.to_students import HOUR, NOT_YOU, WEEK
from issuer_app.mail.letter import Letter
from issuer_app.mail.models import Kind, Mail
from issuer_app.schools.models import Application, School
from issuer_app.sharing import notices, shares
from issuer_app.sharing.models import Notice, Share
from issuer_app.sharing.tokens import token_of
from issuer_app.students.models import Case


def write(site: Site, mail: Mail) -> Letter | None:
    language = to_students.language_of(site.db, mail) if mail.kind in _TO_STUDENTS else ENGLISH
    with speaking(language):
        letter = _WRITERS[mail.kind](site, mail)
    if letter and mail.school_id and mail.kind in _IN_THE_SCHOOLS_NAME:
        letter = letter._replace(
            sender=senders.of(site.db, site.db.get_one(School, mail.school_id))
        )
    return letter and letter._replace(language=language)


def _applied(site: Site, mail: Mail) -> Letter:
    opening = (
        f"Your school's application has reached the operator of {site.settings.portal_url}. "
        "You get an invitation once they have checked who you are."
    )
    return Letter(mail.address, "We have your application", [opening, NOT_YOU])


def _application(site: Site, mail: Mail) -> Letter | None:
    if (application := site.db.get(Application, mail.about)) is None:
        return None
    opening = f"A school that calls itself “{application.name}” has applied. Check it, and decide:"
    return Letter(
        mail.address, "A school has applied", [opening, f"{site.settings.portal_url}/operator/"]
    )


def _invitation(site: Site, mail: Mail) -> Letter:
    url = link_in(site, mail, Purpose.INVITATION, mail.address, WEEK, mail.about)
    school = _school(site.db, mail)
    role = accounts.Invitation.read(mail.about).role
    opening = f"You are invited to work on the diplomas of {school}, as {role}."
    return Letter(mail.address, f"Join {school}", [opening, "Accept within a week:", url])


def _reset(site: Site, mail: Mail) -> Letter | None:
    account = accounts.find(site.db, mail.address)
    if account is None:
        return None
    url = link_in(site, mail, Purpose.RESET, mail.address, HOUR, account.id)
    paragraphs = ["Choose a new password within an hour:", url, NOT_YOU]
    return Letter(mail.address, "Reset your password", paragraphs)


def _approval_wanted(site: Site, mail: Mail) -> Letter:
    url = f"{site.settings.portal_url}/drafts/{mail.about}"
    opening = f"A colleague at {_school(site.db, mail)} has prepared work for you to approve:"
    return Letter(mail.address, "Your approval is wanted", [opening, url])


def _low_balance(site: Site, mail: Mail) -> Letter:
    opening = (
        f"The account that pays the registry's fees for {_school(site.db, mail)} is running low. "
        "Once it is empty, issuing and revoking wait. To top it up:"
    )
    url = f"{site.settings.portal_url}/school/"
    return Letter(mail.address, "Your balance for fees is low", [opening, url])


def _school_changed(site: Site, mail: Mail) -> Letter:
    school, (by, _, deed) = _school(site.db, mail), mail.about.partition("\n")
    paragraphs = [
        f"This was done at {school}, by {by}: {deed}.",
        "Every approver gets this mail. If it is a surprise, look at who has access:",
        f"{site.settings.portal_url}/school/staff",
    ]
    return Letter(mail.address, f"A change at {school}", paragraphs)


def _second_wanted(site: Site, mail: Mail) -> Letter:
    by, _, deed = mail.about.partition("\n")
    opening = f"At {_school(site.db, mail)}, {by} wants to {deed}. Agree or decline within a week:"
    url = f"{site.settings.portal_url}/school/requests/"
    return Letter(mail.address, "A second approver is wanted", [opening, url])


def _address_asked(site: Site, mail: Mail) -> Letter:
    opening = f"{_school(site.db, mail)} wants the portal to contact {mail.about}. Decide here:"
    url = f"{site.settings.portal_url}/operator/"
    return Letter(mail.address, "An outside address needs your approval", [opening, url])


def _alert(site: Site, mail: Mail) -> Letter:
    topic, _, text = mail.about.partition("\n")
    url = f"{site.settings.portal_url}/operator/"
    if mail.kind is Kind.ALL_CLEAR:
        return Letter(mail.address, f"Cleared: {topic}", [f"This is over: {text}", url])
    closing = "You get one more mail about this, when it clears."
    return Letter(mail.address, f"Alert: {topic}", [text, closing, url])


def _declined(site: Site, mail: Mail) -> Letter:
    opening = f"The operator of {site.settings.portal_url} has declined your school's application."
    return Letter(mail.address, "Your application", [opening])


def _case_opened(site: Site, mail: Mail) -> Letter:
    case = site.db.get_one(Case, mail.about)
    opening = f"A student has made a request about their data. Answer it by {case.due_on}:"
    url = f"{site.settings.portal_url}/school/requests/{case.id}"
    return Letter(mail.address, f"A student's request: {case.right}", [opening, url])


def _shared(site: Site, mail: Mail) -> Letter | None:
    share = site.db.get(Share, mail.about)
    if share is None:
        return None
    diploma, school = site.db.get_one(Diploma, share.diploma_id), _school(site.db, mail)
    paragraphs = [
        f"{diploma.name} shares a diploma from {school} with {share.recipient}.",
        f"The reason that they give: “{shares.purpose_of(site.db, share)}”",
        f"This link shows it and whether it is valid, until {share.until}. They see each look.",
        f"{site.settings.portal_url}/shared/#{token_of(site.vault, share)}",
    ]
    return Letter(mail.address, f"A diploma is shared with you by {diploma.name}", paragraphs)


def _notice(site: Site, mail: Mail) -> Letter | None:
    notice = site.db.get(Notice, mail.about)
    if notice is None:
        return None
    paragraphs = [
        notices.wording(notice),
        "Then confirm it here:",
        f"{site.settings.portal_url}/notice/#{token_of(site.vault, notice)}",
    ]
    return Letter(mail.address, f"A notice from {_school(site.db, mail)}", paragraphs)


def _school(db: Session, mail: Mail) -> str:
    return db.get_one(School, mail.school_id).name


_WRITERS: dict[Kind, Callable[[Site, Mail], Letter | None]] = {
    Kind.INVITATION: _invitation,
    Kind.RESET: _reset,
    Kind.APPROVAL_WANTED: _approval_wanted,
    Kind.LOW_BALANCE: _low_balance,
    Kind.SCHOOL_CHANGED: _school_changed,
    Kind.SECOND_WANTED: _second_wanted,
    Kind.ADDRESS_ASKED: _address_asked,
    Kind.ALERT: _alert,
    Kind.ALL_CLEAR: _alert,
    Kind.APPLIED: _applied,
    Kind.APPLICATION: _application,
    Kind.DECLINED: _declined,
    Kind.TEST: to_students.trial,
    Kind.STUDENT_LINK: to_students.sign_in,
    Kind.PRIVATE_ADDRESS: to_students.private_address,
    Kind.ISSUED: to_students.diploma_ready,
    Kind.CORRECTED: to_students.diploma_ready,
    Kind.CASE_OPENED: _case_opened,
    Kind.CASE_NEWS: to_students.case_news,
    Kind.STUDENT_NEWS: to_students.consent_asked,
    Kind.STUDENT_ACCESS: to_students.access_link,
    Kind.ADDRESS_NEWS: to_students.address_news,
    Kind.SHARED: _shared,
    Kind.NOTICE: _notice,
}
_IN_THE_SCHOOLS_NAME = (
    *(Kind.ISSUED, Kind.CORRECTED, Kind.STUDENT_ACCESS, Kind.ADDRESS_NEWS, Kind.TEST),
    *(Kind.CASE_NEWS, Kind.STUDENT_NEWS),
)
_TO_STUDENTS = (*_IN_THE_SCHOOLS_NAME, Kind.STUDENT_LINK, Kind.PRIVATE_ADDRESS)
