"""Schools' seals and identity providers, and the addresses that the portal may contact."""

from datetime import datetime

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from issuer_app.core.database import Model
from issuer_app.schools.models import School


class OutsideAddress(Model):
    __tablename__ = "outside_addresses"

    origin: Mapped[str] = mapped_column(primary_key=True)
    """Scheme, host and port."""
    asked_by: Mapped[str] = mapped_column(default="")
    approved: Mapped[bool] = mapped_column(default=False)


class StoredSeal(Model):
    __tablename__ = "seals"

    school_id: Mapped[int] = mapped_column(
        ForeignKey("schools.id"), primary_key=True, autoincrement=False
    )
    encrypted_key: Mapped[bytes]
    subject: Mapped[str]
    expires_at: Mapped[datetime]
    timestamp_url: Mapped[str | None]


class IdentityProvider(Model):
    """A school's OpenID Connect provider, and the portal's registration with it."""

    __tablename__ = "identity_providers"

    school_id: Mapped[int] = mapped_column(
        ForeignKey("schools.id"), primary_key=True, autoincrement=False
    )
    issuer: Mapped[str]
    client_id: Mapped[str]
    encrypted_secret: Mapped[bytes]
    number_claim: Mapped[str] = mapped_column(default="")
    """The claim that holds a student number, if there is one."""
    scopes: Mapped[str] = mapped_column(default="")
    """Those that it needs besides `openid` and `email`."""
    trusts_addresses: Mapped[bool] = mapped_column(default=False)
    """Whether an address counts as verified when the provider says nothing about that."""

    school: Mapped[School] = relationship()
