"""What each kind of mail says. One that no longer applies comes out as None, and is dropped."""

from collections.abc import Callable
from datetime import timedelta

from sqlalchemy.orm import Session

from issuer_app.accounts import links
from issuer_app.accounts import services as accounts
from issuer_app.accounts.models import Purpose
from issuer_app.awards import holders as students
from issuer_app.awards.models import Diploma, State
from issuer_app.core.settings import Settings
from issuer_app.core.tokens import hashed, new_token
from issuer_app.installation.site import Site
from issuer_app.mail.models import Kind, Mail
from issuer_app.mail.sending import Letter
from issuer_app.schools.models import School
from issuer_app.sharing import notices
from issuer_app.sharing.models import Notice, Share
from issuer_app.students import cases
from issuer_app.students.models import Case, Student

_HOUR = timedelta(hours=1)
_WEEK = timedelta(days=7)
_NOT_YOU = "If you did not ask for this, ignore this mail."


def write(site: Site, mail: Mail) -> Letter | None:
    return _WRITERS[mail.kind](site, mail)


def _invitation(site: Site, mail: Mail) -> Letter:
    url = links.make(
        site.db, site.settings, Purpose.INVITATION, mail.address, _WEEK, mail.school_id, mail.about
    )
    school = _school(site.db, mail)
    opening = f"You are invited to work on the diplomas of {school}, as {mail.about}."
    return Letter(mail.address, f"Join {school}", [opening, "Accept within a week:", url])


def _reset(site: Site, mail: Mail) -> Letter | None:
    account = accounts.find(site.db, mail.address)
    if account is None:
        return None
    url = links.make(site.db, site.settings, Purpose.RESET, mail.address, _HOUR, detail=account.id)
    paragraphs = ["Choose a new password within an hour:", url, _NOT_YOU]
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


def _declined(site: Site, mail: Mail) -> Letter:
    opening = f"The operator of {site.settings.portal_url} has declined your school's application."
    return Letter(mail.address, "Your application", [opening])


def _student_link(site: Site, mail: Mail) -> Letter | None:
    if not students.is_known(site.db, mail.address):
        return None
    url = links.make(site.db, site.settings, Purpose.STUDENT, mail.address, _HOUR)
    paragraphs = ["This link opens your diplomas. It works once, for an hour:", url, _NOT_YOU]
    return Letter(mail.address, "Your link to your diplomas", paragraphs)


def _private_address(site: Site, mail: Mail) -> Letter:
    url = links.make(
        site.db, site.settings, Purpose.PRIVATE_ADDRESS, mail.address, _HOUR, detail=mail.about
    )
    paragraphs = ["To reach your diplomas with this address, confirm it within an hour:", url]
    return Letter(mail.address, "Confirm your address", [*paragraphs, _NOT_YOU])


def _diploma_ready(site: Site, mail: Mail) -> Letter | None:
    diploma = site.db.get(Diploma, mail.about)
    if diploma is None or diploma.state is not State.ISSUED:
        return None
    school, address = _school(site.db, mail), students.mailing_address(site.db, diploma)
    if mail.kind is Kind.CORRECTED:
        subject = f"Your diploma from {school} has been corrected"
        news = (
            f"{school} has corrected your diploma, {diploma.qualification}. The earlier file is "
            "revoked, so please use the new one, and pass it on to anyone who has the old."
        )
    else:
        subject = f"Your diploma from {school}"
        news = f"Congratulations! {school} has issued your diploma: {diploma.qualification}."
    paragraphs = [
        f"Dear {diploma.name},",
        news,
        "Download it here. The link works once, for a week:",
        links.make(site.db, site.settings, Purpose.STUDENT, address, _WEEK),
        f"After that, get a new link at {site.settings.portal_url}/student/sign-in",
        "Keep the file, and pass it on as it is. A scan or a re-saved copy cannot be checked.",
    ]
    return Letter(address, subject, paragraphs)


def _case_opened(site: Site, mail: Mail) -> Letter:
    case = site.db.get_one(Case, mail.about)
    opening = f"A student has made a request about their data. Answer it by {case.due_on}:"
    url = f"{site.settings.portal_url}/school/requests/{case.id}"
    return Letter(mail.address, f"A student's request: {case.right}", [opening, url])


def _case_news(site: Site, mail: Mail) -> Letter | None:
    case = site.db.get_one(Case, mail.about)
    if case.student is None:
        return None
    state = "has been answered" if case.outcome else f"is to be answered by {case.due_on}"
    opening = f"Your request to {_school(site.db, mail)} ({case.right}) {state}. Follow it here:"
    url = site.settings.portal_url + cases.progress_path(site.vault, case)
    return Letter(
        case.student.private_email or mail.address, f"Your request {state}", [opening, url]
    )


def _student_news(site: Site, mail: Mail) -> Letter:
    student = site.db.get_one(Student, mail.about)
    address = student.private_email or student.email
    opening = (
        f"A request waits under “Sharing and consent” for {student.school.name}. You may ignore it."
    )
    url = links.make(site.db, site.settings, Purpose.STUDENT, address, _WEEK)
    return Letter(address, "Your consent is asked", [opening, url])


def _shared(site: Site, mail: Mail) -> Letter | None:
    share = site.db.get(Share, mail.about)
    if share is None:
        return None
    opening = (
        f"A graduate of {_school(site.db, mail)} shares a diploma with you, until {share.until}:"
    )
    return Letter(
        mail.address,
        "A diploma is shared with you",
        [opening, _token_url(site.settings, share, "shared")],
    )


def _notice(site: Site, mail: Mail) -> Letter:
    notice = site.db.get_one(Notice, mail.about)
    paragraphs = [
        notices.wording(notice),
        "Then confirm it here:",
        _token_url(site.settings, notice, "notice"),
    ]
    return Letter(mail.address, f"A notice from {_school(site.db, mail)}", paragraphs)


def _token_url(settings: Settings, row: Share | Notice, path: str) -> str:
    token = new_token()
    row.token_hash = hashed(token)
    return f"{settings.portal_url}/{path}/{token}"


def _school(db: Session, mail: Mail) -> str:
    return db.get_one(School, mail.school_id).name


_WRITERS: dict[Kind, Callable[[Site, Mail], Letter | None]] = {
    Kind.INVITATION: _invitation,
    Kind.RESET: _reset,
    Kind.APPROVAL_WANTED: _approval_wanted,
    Kind.LOW_BALANCE: _low_balance,
    Kind.DECLINED: _declined,
    Kind.STUDENT_LINK: _student_link,
    Kind.PRIVATE_ADDRESS: _private_address,
    Kind.ISSUED: _diploma_ready,
    Kind.CORRECTED: _diploma_ready,
    Kind.CASE_OPENED: _case_opened,
    Kind.CASE_NEWS: _case_news,
    Kind.STUDENT_NEWS: _student_news,
    Kind.SHARED: _shared,
    Kind.NOTICE: _notice,
}
