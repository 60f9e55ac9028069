"""Mail to students. Each letter goes to the address that reaches its student when it is sent."""

import re
from datetime import timedelta

from sqlalchemy import select
from sqlalchemy.orm import Session

from diploma_format.translation import N_, Language, _, speaking
from issuer_app import languages
from issuer_app.accounts.models import Purpose
from issuer_app.awards.models import Diploma, State
from issuer_app.installation.site import Site
from issuer_app.letters.links import link_in
from issuer_app.mail.letter import Letter
from issuer_app.mail.models import Kind, Mail
from issuer_app.schools.models import School
from issuer_app.students import access, addresses, cases
from issuer_app.students.addresses import News
from issuer_app.students.models import Case, Student

NOT_YOU = N_("If you did not ask for this, ignore this mail.")
HOUR = timedelta(hours=1)
WEEK = timedelta(days=7)

_ADDRESS_NEWS = {
    News.ADDED: N_(
        "A further address can now open the diplomas from {school} that this one opens."
    ),
    News.ENDED: N_("This address no longer opens a student’s diplomas from {school}."),
    News.PASSED_ON: (
        N_(
            "{school} has given your former address to another student, so it no longer opens "
            "your diplomas. This one still does."
        )
    ),
}


def language_of(db: Session, mail: Mail) -> Language:
    """The language in which its reader asked for it, or else has chosen, or else the school's."""
    if mail.language:
        return languages.first_of(mail.language)
    chosen = select(Student.language).filter_by(school_id=mail.school_id)
    if mail.kind is Kind.ADDRESS_NEWS:
        own = db.scalar(chosen.where(Student.addresses.any(email=mail.address)))
    else:
        own = db.scalar(chosen.where(Student.id == _student_id(db, mail)))
    return languages.first_of(own, db.scalar(select(School.language).filter_by(id=mail.school_id)))


def _student_id(db: Session, mail: Mail) -> str | None:
    if mail.kind in (Kind.ISSUED, Kind.CORRECTED):
        diploma = db.get(Diploma, mail.about)
        return diploma.student_id if diploma else None
    return db.get_one(Case, mail.about).student_id if mail.kind is Kind.CASE_NEWS else mail.about


def sign_in(site: Site, mail: Mail) -> Letter | None:
    if not access.holders(site.db, mail.address):
        return None
    url = link_in(site, mail, Purpose.STUDENT, mail.address, HOUR)
    paragraphs = [_("This link opens your diplomas. It works once, for an hour:"), url, _(NOT_YOU)]
    return Letter(mail.address, _("Your link to your diplomas"), paragraphs)


def private_address(site: Site, mail: Mail) -> Letter:
    url = link_in(site, mail, Purpose.PRIVATE_ADDRESS, mail.address, HOUR, mail.about)
    paragraphs = [_("To reach your diplomas with this address, confirm it within an hour:"), url]
    return Letter(mail.address, _("Confirm your address"), [*paragraphs, _(NOT_YOU)])


def diploma_ready(site: Site, mail: Mail) -> Letter | None:
    diploma = site.db.get(Diploma, mail.about)
    if diploma is None or diploma.state is not State.ISSUED or diploma.erased:
        return None
    student = site.db.get_one(Student, diploma.student_id)
    school = student.school.name
    if mail.kind is Kind.CORRECTED:
        subject = _("Your diploma from {school} has been corrected", school=school)
        news = _(
            "{school} has corrected your diploma, {qualification}. The earlier file is "
            "revoked, so please use the new one, and pass it on to anyone who has the "
            "old. Also replace any link to it, as in a CV: those now say that it is "
            "revoked.",
            school=school,
            qualification=diploma.qualification,
        )
        opening = [news]
    elif diploma.part_of:
        subject = _("A document from {school}", school=school)
        opening = [
            _(
                "{school} has issued this to go with your diploma: {qualification}.",
                school=school,
                qualification=diploma.qualification,
            )
        ]
    else:
        subject, opening = _first_news(student.school, diploma.name, diploma.qualification)
    if not (to := student.mailing_address):
        return None
    name = student.name if diploma.part_of else diploma.name
    return _with_link(site, mail, student, to, subject, _("Dear {name},", name=name), *opening)


def trial(site: Site, mail: Mail) -> Letter:
    return sample(site, site.db.get_one(School, mail.school_id), mail.address)


def sample(site: Site, school: School, to: str) -> Letter:
    """What a graduate would get, for a member of staff to look at. Its link opens nothing."""
    with speaking(languages.first_of(school.language)):
        subject, opening = _first_news(school, "Alex Sample", "Master of Science in Examples")
        rest = _about_link(site, f"{site.settings.portal_url}/student/sign-in")
        return Letter(
            to, f"Test: {subject}", [_("Dear {name},", name="Alex Sample"), *opening, *rest]
        )


def _first_news(school: School, name: str, qualification: str) -> tuple[str, list[str]]:
    news = _(
        "Congratulations! {school} has issued your diploma: {qualification}.",
        school=school.name,
        qualification=qualification,
    )
    message = school.mail_message.replace("{name}", name).replace("{qualification}", qualification)
    own = [one.strip() for one in re.split(r"\n\s*\n", message) if one.strip()]
    return _("Your diploma from {school}", school=school.name), [news, *own]


def access_link(site: Site, mail: Mail) -> Letter | None:
    student = site.db.get(Student, mail.about)
    if student is None or not addresses.is_open(student, mail.address):
        return None
    school = student.school.name
    news = _("{school} keeps your diploma ready for you, under this address.", school=school)
    return _with_link(
        site,
        mail,
        student,
        mail.address,
        _("Your diploma from {school}", school=school),
        _("Dear {name},", name=student.name),
        news,
    )


def address_news(site: Site, mail: Mail) -> Letter:
    """Tell of a change of address. It names nobody, since its reader may be a stranger."""
    school = site.db.get_one(School, mail.school_id).name
    news = _(_ADDRESS_NEWS[News(mail.about)], school=school)
    advice = _("If you did not expect this, write to {school}.", school=school)
    return Letter(mail.address, _("A change of address at {school}", school=school), [news, advice])


def case_news(site: Site, mail: Mail) -> Letter | None:
    case = site.db.get_one(Case, mail.about)
    if case.student is None or not (to := case.student.mailing_address):
        return None
    facts = {
        "school": case.student.school.name,
        "right": _(cases.NAMES[case.right]),
        "day": case.due_on,
    }
    if case.outcome:
        subject = _("Your request has been answered")
        opening = _(
            "Your request to {school} ({right}) has been answered. Follow it here:", **facts
        )
    else:
        subject = _("Your request is to be answered by {day}", **facts)
        opening = _(
            "Your request to {school} ({right}) is to be answered by {day}. Follow it here:",
            **facts,
        )
    url = site.settings.portal_url + cases.progress_path(site.vault, case)
    return Letter(to, subject, [opening, url])


def consent_asked(site: Site, mail: Mail) -> Letter | None:
    student = site.db.get(Student, mail.about)
    if student is None or not (to := student.mailing_address):
        return None
    opening = _(
        "A request waits under “Sharing and consent” for {school}. You may ignore it.",
        school=student.school.name,
    )
    url = link_in(site, mail, Purpose.STUDENT, to, WEEK, student.id)
    return Letter(to, _("Your consent is asked"), [opening, url])


def _with_link(
    site: Site, mail: Mail, student: Student, to: str, subject: str, *opening: str
) -> Letter:
    link = link_in(site, mail, Purpose.STUDENT, to, WEEK, student.id)
    return Letter(to, subject, [*opening, *_about_link(site, link)])


def _about_link(site: Site, link: str) -> list[str]:
    return [
        _("Download it here. The link works once, for a week:"),
        link,
        _(
            "After that, get a new link at {portal}/student/sign-in",
            portal=site.settings.portal_url,
        ),
        _("Keep the file: it is your diploma. Anyone can check it, even if this portal closes."),
    ]
