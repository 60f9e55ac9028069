"""The processing agreement, which a school accepts before it gives us any student's data."""

from importlib.resources import files

from sqlalchemy.orm import Session

from issuer_app.audit import log
from issuer_app.core.errors import Refusal
from issuer_app.schools.models import School

AGREEMENT_VERSION = 1


class NotAgreed(Refusal):
    pass


def agreement() -> str:
    return files(__package__).joinpath(f"agreement-{AGREEMENT_VERSION}.txt").read_text("utf-8")


def has_agreed(school: School) -> bool:
    return school.agreed_version == AGREEMENT_VERSION


def accept(db: Session, school: School, by: str) -> None:
    if not has_agreed(school):
        school.agreed_version = AGREEMENT_VERSION
        log.write(db, school.id, "agreement", by, f"to accept version {AGREEMENT_VERSION}")


def require_agreement(school: School) -> None:
    """Refuse to take students' data in until the school has agreed. Revoking never needs it."""
    if not has_agreed(school):
        raise NotAgreed(
            f"{school.name} has not accepted the processing agreement. An approver can do so in "
            f"the portal, or run: diploma agreement --school {school.slug}"
        )
