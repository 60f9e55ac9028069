"""The processing agreement that a school accepts, and the notice that it gives its students."""

from sqlalchemy.orm import Session

from diploma_format.translation import N_, _
from issuer_app.audit import log
from issuer_app.schools.models import School

MAX_RETENTION_MONTHS = 1200


_NOTICE = (
    N_(
        "{school} is the controller of your data here, and the operator of this portal "
        "processes it for the school."
    ),
    N_(
        "We hold your name, e-mail address, qualification, date of award and any further "
        "details on your diploma, in order to issue it and keep it available to you. Your "
        "school sees whether our mail to you was sent, and when you first downloaded it. "
        "{retention}"
    ),
    N_(
        "A hash that stands for your diploma, or for its whole cohort, is on a public "
        "blockchain for good. It shows nothing to anyone who does not have your diploma's file."
    ),
    N_(
        "If we erase your data, we keep keyed hashes of your name, number and addresses with "
        "each award. They serve only to stop that award from being issued again by mistake."
    ),
    N_(
        "We show your diploma to others only with your consent, which you can withdraw at any time."
    ),
    N_(
        "On your page you can get a copy of your data, ask for correction, restriction or "
        "erasure, and write to us. We answer within a month. You can also complain to your data "
        "protection authority."
    ),
)


def notice(school: School) -> str:
    """The school's own privacy notice, or else the built-in one."""
    retention = _("We keep it until you ask us to erase it.")
    if months := school.retention_months:
        retention = _("We erase it {months} months after your latest diploma.", months=months)
    plain = "\n\n".join(_(one, school=school.name, retention=retention) for one in _NOTICE)
    return school.privacy_notice or f"{plain}\n"


def set_retention(db: Session, school: School, months: int | None, by: str) -> None:
    if months != school.retention_months:
        school.retention_months = months
        period = f"{months} months" if months else "no limit"
        log.write(db, school.id, "retention", by, f"to set the retention period to {period}")
