"""Accounts of staff and operators, with their sessions, links and API tokens."""

from datetime import datetime
from enum import StrEnum

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from issuer_app.core.database import Hash, Id, Model, now
from issuer_app.schools.models import School


class Role(StrEnum):
    PREPARER = "preparer"
    APPROVER = "approver"
    OPERATOR = "operator"


class Account(Model):
    """A member of a school's staff, or an operator. Students have none."""

    __tablename__ = "accounts"

    id: Mapped[Id]
    school_id: Mapped[int | None] = mapped_column(ForeignKey("schools.id"))
    email: Mapped[str] = mapped_column(unique=True)
    role: Mapped[Role]
    password_hash: Mapped[str]
    encrypted_totp: Mapped[bytes | None]
    totp_step: Mapped[int] = mapped_column(default=0)
    """The time step of the last code used, so that no code works twice."""
    invited_by: Mapped[str | None]
    sso_subject: Mapped[str | None]
    """Its provider and its id there, once it has signed in that way."""

    school: Mapped[School | None] = relationship()


class RecoveryCode(Model):
    __tablename__ = "recovery_codes"

    account_id: Mapped[str] = mapped_column(
        ForeignKey("accounts.id", ondelete="CASCADE"), primary_key=True
    )
    hash: Mapped[Hash] = mapped_column(primary_key=True)


class Visit(Model):
    """A session: an account's, or that of a student who has proved an address."""

    __tablename__ = "visits"

    hash: Mapped[Hash] = mapped_column(primary_key=True)
    account_id: Mapped[str | None] = mapped_column(ForeignKey("accounts.id", ondelete="CASCADE"))
    address: Mapped[str | None]
    student_ids: Mapped[str] = mapped_column(default="")
    """The records that the student opened, with spaces between."""
    expires_at: Mapped[datetime] = mapped_column(index=True)

    account: Mapped[Account | None] = relationship()


class Purpose(StrEnum):
    SET_UP = "set_up"
    INVITATION = "invitation"
    RESET = "reset"
    STUDENT = "student"
    PRIVATE_ADDRESS = "private_address"
    WALLET = "wallet"


class Link(Model):
    """A link that works once. Only its hash is stored."""

    __tablename__ = "links"

    hash: Mapped[Hash] = mapped_column(primary_key=True)
    purpose: Mapped[Purpose]
    address: Mapped[str]
    school_id: Mapped[int | None] = mapped_column(ForeignKey("schools.id"))
    detail: Mapped[str]
    expires_at: Mapped[datetime] = mapped_column(index=True)


class ApiToken(Model):
    __tablename__ = "api_tokens"

    id: Mapped[Id]
    school_id: Mapped[int] = mapped_column(ForeignKey("schools.id"))
    label: Mapped[str]
    hash: Mapped[Hash] = mapped_column(unique=True)
    created_at: Mapped[datetime] = mapped_column(default=now)
    created_by: Mapped[str | None]
    """The approver with whose account it ends. Release 1 did not record that."""

    school: Mapped[School] = relationship()
