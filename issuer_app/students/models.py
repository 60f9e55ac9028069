from datetime import date, datetime
from enum import StrEnum

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from issuer_app.core.database import Id, Model, now
from issuer_app.schools.models import School


class Student(Model):
    """One person at one school, known by the address in its rosters. Made when first needed."""

    __tablename__ = "students"
    __table_args__ = (UniqueConstraint("email", "school_id"),)

    id: Mapped[Id]
    school_id: Mapped[int] = mapped_column(ForeignKey("schools.id"))
    email: Mapped[str]
    private_email: Mapped[str | None] = mapped_column(index=True)
    private_only: Mapped[bool] = mapped_column(default=False)
    """The school's address no longer signs in, as it may pass to someone else."""
    restricted: Mapped[bool] = mapped_column(default=False)

    school: Mapped[School] = relationship()


class Right(StrEnum):
    CORRECTION = "correction"
    RESTRICTION = "restriction"
    ERASURE = "erasure"
    MESSAGE = "message"


class Outcome(StrEnum):
    DONE = "done"
    REFUSED = "refused"


class Case(Model):
    """A student's request to their school. Erasure leaves only its kind, outcome and dates."""

    __tablename__ = "cases"

    id: Mapped[Id]
    school_id: Mapped[int] = mapped_column(ForeignKey("schools.id"), index=True)
    student_id: Mapped[str | None] = mapped_column(ForeignKey("students.id"), index=True)
    right: Mapped[Right]
    message: Mapped[str]
    opened_at: Mapped[datetime] = mapped_column(default=now)
    due_on: Mapped[date]
    outcome: Mapped[Outcome | None]
    answer: Mapped[str] = mapped_column(default="")
    closed_at: Mapped[datetime | None]
    scrub_due: Mapped[bool] = mapped_column(default=False, index=True)
    """An erasure whose rows are gone, but whose traces in the database's files may not be."""

    student: Mapped[Student | None] = relationship()
