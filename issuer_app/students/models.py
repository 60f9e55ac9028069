"""Students, their addresses, and their requests to the school."""

from datetime import date, datetime
from enum import StrEnum

from sqlalchemy import ForeignKey, Index, String, text
from sqlalchemy.orm import Mapped, mapped_column, relationship

from issuer_app.core.database import Id, Model, now
from issuer_app.schools.models import School
from issuer_app.students import identity


class Status(StrEnum):
    OPEN = "open"
    CLOSED = "closed"
    """The school still lists it, but it no longer signs in, as it may be someone else's now."""
    FORMER = "former"
    """Changed or removed. It is remembered so that an old roster cannot bring it back."""


class Address(Model):
    __tablename__ = "addresses"

    student_id: Mapped[str] = mapped_column(
        ForeignKey("students.id", ondelete="CASCADE"), primary_key=True
    )
    email: Mapped[str] = mapped_column(primary_key=True, index=True)
    school_id: Mapped[int] = mapped_column(ForeignKey("schools.id"))
    position: Mapped[int] = mapped_column(default=0)
    private: Mapped[bool] = mapped_column(default=False)
    """The student added it, and not the school."""
    status: Mapped[Status] = mapped_column(default=Status.OPEN)


_HAS_DOUBT = text("doubt IS NOT NULL")


class Student(Model):
    """One person at one school."""

    __tablename__ = "students"
    __table_args__ = (
        Index(None, "school_id", "number_key"),
        Index(None, "school_id", "doubt", sqlite_where=_HAS_DOUBT, postgresql_where=_HAS_DOUBT),
    )

    id: Mapped[Id]
    school_id: Mapped[int] = mapped_column(ForeignKey("schools.id"))
    name: Mapped[str]
    """As on their newest diploma."""
    number: Mapped[str] = mapped_column(default="")
    number_key: Mapped[str] = mapped_column(default="")
    graduated: Mapped[bool] = mapped_column(default=False)
    """A diploma of theirs has been released. Until then they get no mail and cannot sign in."""
    restricted: Mapped[bool] = mapped_column(default=False)
    reset_id: Mapped[str] = mapped_column(String(23), default="")
    """Changes when a wrong address is mended, which ends the consents given through it."""
    language: Mapped[str | None]
    """The one that they chose on their page, which their mail follows."""
    doubt: Mapped[str | None]
    """Why staff should look at this record. It names nobody."""

    school: Mapped[School] = relationship()
    addresses: Mapped[list[Address]] = relationship(
        order_by=Address.position, cascade="all, delete-orphan", passive_deletes=True
    )

    @property
    def current_addresses(self) -> list[Address]:
        return [one for one in self.addresses if one.status is not Status.FORMER]

    @property
    def email(self) -> str:
        """The first address that the school has for them, or ""."""
        return next((one.email for one in self.current_addresses if not one.private), "")

    @property
    def private_emails(self) -> list[str]:
        return [one.email for one in self.current_addresses if one.private]

    @property
    def is_private_only(self) -> bool:
        return any(one.status is Status.CLOSED for one in self.addresses)

    @property
    def mailing_address(self) -> str | None:
        """Where their mail goes: the newest private address, or else the school's."""
        working = [one.email for one in self.addresses if one.status is Status.OPEN]
        return next(iter(self.private_emails[::-1] + working), None)

    @property
    def label(self) -> str:
        """The name, with what tells namesakes apart."""
        known_by = self.number or self.email
        return f"{self.name} ({known_by})" if known_by else self.name

    def set_number(self, number: str) -> None:
        self.number_key = identity.number_key(number)
        self.number = number if self.number_key else ""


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
