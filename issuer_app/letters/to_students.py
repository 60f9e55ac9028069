"""Mail to students. Each letter goes to the address that reaches its student when it is sent."""

import re
from datetime import timedelta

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

NOT_YOU = "If you did not ask for this, ignore this mail."
HOUR = timedelta(hours=1)
WEEK = timedelta(days=7)

_ADDRESS_NEWS = {
    News.ADDED: "A further address can now open the diplomas from {school} that this one opens.",
    News.ENDED: "This address no longer opens a student’s diplomas from {school}.",
    News.PASSED_ON: (
        "{school} has given your former address to another student, so it no longer opens your "
        "diplomas. This one still does."
    ),
}


def sign_in(site: Site, mail: Mail) -> Letter | None:
    if not access.holders(site.db, mail.address):
        return None
    url = link_in(site, mail, Purpose.STUDENT, mail.address, HOUR)
    paragraphs = ["This link opens your diplomas. It works once, for an hour:", url, NOT_YOU]
    return Letter(mail.address, "Your link to your diplomas", paragraphs)


def private_address(site: Site, mail: Mail) -> Letter:
    url = link_in(site, mail, Purpose.PRIVATE_ADDRESS, mail.address, HOUR, mail.about)
    paragraphs = ["To reach your diplomas with this address, confirm it within an hour:", url]
    return Letter(mail.address, "Confirm your address", [*paragraphs, NOT_YOU])


def diploma_ready(site: Site, mail: Mail) -> Letter | None:
    diploma = site.db.get(Diploma, mail.about)
    if diploma is None or diploma.state is not State.ISSUED or diploma.erased:
        return None
    student = site.db.get_one(Student, diploma.student_id)
    school = student.school.name
    if mail.kind is Kind.CORRECTED:
        subject = f"Your diploma from {school} has been corrected"
        news = (
            f"{school} has corrected your diploma, {diploma.qualification}. The earlier file is "
            "revoked, so please use the new one, and pass it on to anyone who has the old. Also "
            "replace any link to it, as in a CV: those now say that it is revoked."
        )
        opening = [news]
    elif diploma.part_of:
        subject = f"A document from {school}"
        opening = [f"{school} has issued this to go with your diploma: {diploma.qualification}."]
    else:
        subject, opening = _first_news(student.school, diploma.name, diploma.qualification)
    to = student.mailing_address
    return (
        _with_link(
            site,
            mail,
            student,
            to,
            subject,
            f"Dear {student.name if diploma.part_of else diploma.name},",
            *opening,
        )
        if to
        else None
    )


def trial(site: Site, mail: Mail) -> Letter:
    return sample(site, site.db.get_one(School, mail.school_id), mail.address)


def sample(site: Site, school: School, to: str) -> Letter:
    """What a graduate would get, for a member of staff to look at. Its link opens nothing."""
    subject, opening = _first_news(school, "Alex Sample", "Master of Science in Examples")
    rest = _about_link(site, f"{site.settings.portal_url}/student/sign-in")
    return Letter(to, f"Test: {subject}", ["Dear Alex Sample,", *opening, *rest])


def _first_news(school: School, name: str, qualification: str) -> tuple[str, list[str]]:
    news = f"Congratulations! {school.name} has issued your diploma: {qualification}."
    message = school.mail_message.replace("{name}", name).replace("{qualification}", qualification)
    own = [one.strip() for one in re.split(r"\n\s*\n", message) if one.strip()]
    return f"Your diploma from {school.name}", [news, *own]


def access_link(site: Site, mail: Mail) -> Letter | None:
    student = site.db.get(Student, mail.about)
    if student is None or not addresses.is_open(student, mail.address):
        return None
    school = student.school.name
    news = f"{school} keeps your diploma ready for you, under this address."
    return _with_link(
        site,
        mail,
        student,
        mail.address,
        f"Your diploma from {school}",
        f"Dear {student.name},",
        news,
    )


def address_news(site: Site, mail: Mail) -> Letter:
    """Tell of a change of address. It names nobody, since its reader may be a stranger."""
    school = site.db.get_one(School, mail.school_id).name
    news = _ADDRESS_NEWS[News(mail.about)].format(school=school)
    advice = f"If you did not expect this, write to {school}."
    return Letter(mail.address, f"A change of address at {school}", [news, advice])


def case_news(site: Site, mail: Mail) -> Letter | None:
    case = site.db.get_one(Case, mail.about)
    if case.student is None or not (to := case.student.mailing_address):
        return None
    state = "has been answered" if case.outcome else f"is to be answered by {case.due_on}"
    opening = f"Your request to {case.student.school.name} ({case.right}) {state}. Follow it here:"
    url = site.settings.portal_url + cases.progress_path(site.vault, case)
    return Letter(to, f"Your request {state}", [opening, url])


def consent_asked(site: Site, mail: Mail) -> Letter | None:
    student = site.db.get(Student, mail.about)
    if student is None or not (to := student.mailing_address):
        return None
    opening = (
        f"A request waits under “Sharing and consent” for {student.school.name}. You may ignore it."
    )
    url = link_in(site, mail, Purpose.STUDENT, to, WEEK, student.id)
    return Letter(to, "Your consent is asked", [opening, url])


def _with_link(
    site: Site, mail: Mail, student: Student, to: str, subject: str, *opening: str
) -> Letter:
    link = link_in(site, mail, Purpose.STUDENT, to, WEEK, student.id)
    return Letter(to, subject, [*opening, *_about_link(site, link)])


def _about_link(site: Site, link: str) -> list[str]:
    return [
        "Download it here. The link works once, for a week:",
        link,
        f"After that, get a new link at {site.settings.portal_url}/student/sign-in",
        "Keep the file: it is your diploma. Anyone can check it, even if this portal closes.",
    ]
