"""Consent operations, shares, and notices to their recipients."""

from datetime import date, datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import JSON, ForeignKey, String, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from issuer_app.core.database import Hash, Id, Model, now


class Scope(StrEnum):
    DETAILS = "details"
    FILE = "file"


class Share(Model):
    """An access token's terms. The same terms are in the request that the student signs."""

    __tablename__ = "shares"

    id: Mapped[Id]
    school_id: Mapped[int] = mapped_column(ForeignKey("schools.id"))
    student_id: Mapped[str] = mapped_column(ForeignKey("students.id"), index=True)
    diploma_id: Mapped[str] = mapped_column(ForeignKey("diplomas.id"), index=True)
    request_id: Mapped[str] = mapped_column(String(64))
    recipient: Mapped[str]
    recipient_email: Mapped[str]
    scope: Mapped[Scope]
    until: Mapped[date]
    max_uses: Mapped[int]
    uses: Mapped[int] = mapped_column(default=0)
    sent: Mapped[bool] = mapped_column(default=False)
    closed: Mapped[bool] = mapped_column(default=False)
    """By a restore, since its consent may have been withdrawn after the backup."""
    told: Mapped[bool] = mapped_column(default=False)
    """Its recipient has been told that the diploma was corrected."""
    token_hash: Mapped[Hash | None] = mapped_column(unique=True)


class Enquiry(Model):
    """An employer's wish to see a student's diploma. Nobody has checked who they are."""

    __tablename__ = "enquiries"

    id: Mapped[Id]
    school_id: Mapped[int] = mapped_column(ForeignKey("schools.id"))
    student_id: Mapped[str] = mapped_column(ForeignKey("students.id"), index=True)
    recipient: Mapped[str]
    recipient_email: Mapped[str]
    purpose: Mapped[str]
    created_at: Mapped[datetime] = mapped_column(default=now)


class Notice(Model):
    """Tells a recipient of a correction or an erasure. It names no student."""

    __tablename__ = "notices"

    id: Mapped[Id]
    school_id: Mapped[int] = mapped_column(ForeignKey("schools.id"))
    diploma_id: Mapped[str] = mapped_column(ForeignKey("diplomas.id"), index=True)
    case_id: Mapped[str | None] = mapped_column(ForeignKey("cases.id"))
    """Set for an erasure."""
    recipient: Mapped[str]
    recipient_email: Mapped[str]
    token_hash: Mapped[Hash | None] = mapped_column(unique=True)
    created_at: Mapped[datetime] = mapped_column(default=now)
    confirmed_at: Mapped[datetime | None]


class StoredOperation(Model):
    __tablename__ = "consent_operations"

    id: Mapped[str] = mapped_column(String(64), primary_key=True)
    school_id: Mapped[int] = mapped_column(ForeignKey("schools.id"))
    student_id: Mapped[str] = mapped_column(ForeignKey("students.id"))
    reset_id: Mapped[str] = mapped_column(String(23), default="")
    """Only operations with the student's present `reset_id` count."""
    position: Mapped[int]
    """Unique, so that of two writers who saw the same chain, only one can add to it."""
    content: Mapped[dict[str, Any]] = mapped_column(JSON)
    signature: Mapped[dict[str, str] | None] = mapped_column(JSON(none_as_null=True))

    __table_args__ = (UniqueConstraint("student_id", "reset_id", "position"),)
