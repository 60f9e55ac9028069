"""Schools, and what is stored for each as a whole."""

from datetime import datetime

from sqlalchemy import JSON, BigInteger, ForeignKey, Index, String, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from diploma_format.record import new_id
from issuer_app.core.database import Hash, Id, Model, now


class School(Model):
    __tablename__ = "schools"

    id: Mapped[int] = mapped_column(primary_key=True)
    slug: Mapped[str] = mapped_column(String(40), unique=True)
    address: Mapped[str] = mapped_column(String(42), unique=True)
    """The issuer's permanent address in the registry."""
    name: Mapped[str]
    """As last read from the registry, which has the last word."""
    fee_cap_gwei: Mapped[float | None]
    budget_gwei: Mapped[int | None] = mapped_column(BigInteger)
    """What the treasury may pay for it in a month. None means the portal's budget."""
    encrypted_badge_key: Mapped[bytes | None]
    """None while it has the key that the installation derives for it."""
    badge_url: Mapped[str | None]
    """Where it hosts its badges' status lists. None means the portal."""
    second_person: Mapped[bool] = mapped_column(default=False)
    """Whether work in the portal needs an approver other than whoever prepared it."""
    signer: Mapped[str | None] = mapped_column(String(42))
    """As last read from the registry."""
    agreed_version: Mapped[int | None]
    check_url: Mapped[str | None]
    """The school's own copy of verify.html, to which its codes lead in place of the portal."""
    mail_message: Mapped[str] = mapped_column(default="")
    """The school's own words in the mail that brings a diploma."""
    reply_to: Mapped[str | None]
    language: Mapped[str | None]
    """Of mail to students who have chosen none. None means English."""
    time_zone: Mapped[str | None]
    """The one in which staff last gave a release time."""
    column_choices: Mapped[dict[str, dict[str, str]] | None] = mapped_column(
        JSON(none_as_null=True)
    )
    """The roles that staff gave to columns, by the fingerprint of a roster's headers."""
    privacy_notice: Mapped[str] = mapped_column(default="")
    retention_months: Mapped[int | None]
    log_id: Mapped[str] = mapped_column(String(23), default=new_id)
    log_anchored: Mapped[int] = mapped_column(default=0)
    """The number of the last log entry that was sent to be anchored."""
    encrypted_mark_key: Mapped[bytes | None]
    """The key of the hashes by which erased awards are recognised. Made at the first erasure."""
    confirmations_noted: Mapped[int] = mapped_column(default=0)
    """Counts the times that the records took something to be on chain."""
    reconciled_head: Mapped[Hash | None]
    """The registry's history head when the records were last found to agree with it."""


class SignerKey(Model):
    __tablename__ = "signer_keys"

    school_id: Mapped[int] = mapped_column(ForeignKey("schools.id"), primary_key=True)
    address: Mapped[str] = mapped_column(String(42), primary_key=True)
    keystore: Mapped[str]


class TreasuryKey(Model):
    """The operator's one key, from which schools' keys get their ether."""

    __tablename__ = "treasury_keys"

    id: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    address: Mapped[str] = mapped_column(String(42))
    keystore: Mapped[str]


class Payment(Model):
    """A decision to send ether from the treasury. It is stored before its transaction is made."""

    __tablename__ = "payments"
    __table_args__ = (
        UniqueConstraint("recipient", "nonce", "step"),
        Index(None, "school_id", "at"),
    )

    id: Mapped[Id]
    school_id: Mapped[int | None] = mapped_column(ForeignKey("schools.id"))
    """None for the registrar's key."""
    recipient: Mapped[str] = mapped_column(String(42))
    nonce: Mapped[int]
    """The recipient's. While that stays the same, it has spent nothing."""
    step: Mapped[int]
    """Counts the payments at that nonce. The constraint lets only one process make the next."""
    gwei: Mapped[int] = mapped_column(BigInteger)
    level_gwei: Mapped[int] = mapped_column(BigInteger)
    """The balance that the recipient has once this arrives."""
    at: Mapped[datetime] = mapped_column(default=now)


class Application(Model):
    __tablename__ = "applications"

    id: Mapped[Id]
    name: Mapped[str]
    website: Mapped[str]
    contact: Mapped[str]
    email: Mapped[str]
    """The applicant's, who becomes the school's first approver."""
    owner: Mapped[str] = mapped_column(String(42))
    under_way: Mapped[bool] = mapped_column(default=False)
    """The operator has admitted it, and the chain has yet to confirm."""
    created_at: Mapped[datetime] = mapped_column(default=now)


class WaitingStamp(Model):
    """A hash to be timestamped, until the chain has confirmed it. The school pays."""

    __tablename__ = "waiting_stamps"

    hash: Mapped[Hash] = mapped_column(primary_key=True)
    school_id: Mapped[int] = mapped_column(ForeignKey("schools.id"))
    batch: Mapped[str] = mapped_column(String(23), index=True)
    """Hashes that go in one transaction."""


class Alert(Model):
    """Something that the reconciler found, until a person dismisses it. It names no student."""

    __tablename__ = "alerts"

    school_id: Mapped[int] = mapped_column(ForeignKey("schools.id"), primary_key=True)
    text: Mapped[str] = mapped_column(primary_key=True)
    created_at: Mapped[datetime] = mapped_column(default=now)
