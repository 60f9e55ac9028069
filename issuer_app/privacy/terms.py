"""The processing agreement that a school accepts, and the notice that it gives its students."""

from importlib.resources import files
from string import Template

from sqlalchemy.orm import Session

from issuer_app.audit import log
from issuer_app.schools.models import School

MAX_RETENTION_MONTHS = 1200


def notice(school: School) -> str:
    """The school's own privacy notice, or else the built-in one."""
    retention = "We keep it until you ask us to erase it."
    if school.retention_months:
        retention = f"We erase it {school.retention_months} months after your latest diploma."
    plain = Template(files(__package__).joinpath("notice.txt").read_text("utf-8"))
    return school.privacy_notice or plain.substitute(school=school.name, retention=retention)


def set_retention(db: Session, school: School, months: int | None, by: str) -> None:
    if months != school.retention_months:
        school.retention_months = months
        period = f"{months} months" if months else "no limit"
        log.write(db, school.id, "retention", by, f"to set the retention period to {period}")
