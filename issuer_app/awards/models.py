from datetime import date, datetime
from enum import StrEnum

from sqlalchemy import JSON, BigInteger, ForeignKey, Index, String, UniqueConstraint, text
from sqlalchemy.orm import Mapped, mapped_column

from issuer_app.core.database import Hash, Id, Model, now

_UNRENDERED = text("digest IS NULL")
_UNCONFIRMED = text("confirmed_at IS NULL")


class State(StrEnum):
    PENDING = "pending"
    ISSUED = "issued"
    REVOKING = "revoking"
    REVOKED = "revoked"


class Cohort(Model):
    """Diplomas that are issued together. It is rendered, then sealed, then confirmed."""

    __tablename__ = "cohorts"
    __table_args__ = (Index(None, "school_id", "created_at"), Index(None, "confirmed_at"))

    id: Mapped[Id]
    school_id: Mapped[int] = mapped_column(ForeignKey("schools.id"))
    design_id: Mapped[str | None] = mapped_column(ForeignKey("designs.id"))
    size: Mapped[int] = mapped_column(default=0)
    each: Mapped[bool] = mapped_column(default=False)
    """Whether every digest is registered by itself, in which case there is no root."""
    attested: Mapped[bool] = mapped_column(default=False)
    """Whether its PDFs were made elsewhere."""
    root: Mapped[Hash | None] = mapped_column(index=True)
    created_by: Mapped[str] = mapped_column(default="")
    created_at: Mapped[datetime] = mapped_column(default=now)
    sealed_at: Mapped[datetime | None]
    confirmed_at: Mapped[datetime | None]
    problems: Mapped[list[tuple[int, str]] | None] = mapped_column(JSON(none_as_null=True))
    """Why it was given up, whole: by line of the roster, or under 0 if it was cancelled."""

    @property
    def stage(self) -> str:
        if self.problems:
            return "failed"
        return "confirmed" if self.confirmed_at else "confirming" if self.sealed_at else "rendering"


class Diploma(Model):
    __tablename__ = "diplomas"
    __table_args__ = (
        UniqueConstraint("school_id", "fingerprint"),
        UniqueConstraint("school_id", "rank"),
        Index(None, "email", "school_id"),
        Index(None, "school_id", "digest"),
        Index(None, "cohort_id", "rank"),
        Index(None, "cohort_id", "chunk", sqlite_where=_UNRENDERED, postgresql_where=_UNRENDERED),
    )

    id: Mapped[Id]
    school_id: Mapped[int] = mapped_column(ForeignKey("schools.id"))
    cohort_id: Mapped[str] = mapped_column(ForeignKey("cohorts.id"))
    line: Mapped[int]
    rank: Mapped[int] = mapped_column(BigInteger)
    """Sorts the newest cohort first, and each in its roster's order."""
    chunk: Mapped[int]
    """The part of its cohort with which it is rendered."""
    fingerprint: Mapped[Hash | None]
    """Of the roster row, so that it is issued once."""
    supersedes: Mapped[str | None] = mapped_column(String(23))
    """The revoked diploma whose fingerprint this reissue took over."""
    replaces: Mapped[str | None] = mapped_column(String(23), unique=True)
    """The diploma that this one corrects."""
    name: Mapped[str]
    email: Mapped[str]
    qualification: Mapped[str]
    awarded_on: Mapped[date]
    fields: Mapped[dict[str, str]] = mapped_column(JSON)
    state: Mapped[State] = mapped_column(default=State.PENDING)
    erased: Mapped[bool] = mapped_column(default=False)
    """Its file and personal fields are gone. It can still be revoked."""
    problem: Mapped[str | None]
    digest: Mapped[Hash | None]
    proof: Mapped[bytes] = mapped_column(default=b"")


class Stationery(Model):
    """The artwork and fonts with which many files start, encrypted, and stored once."""

    __tablename__ = "stationery"

    hash: Mapped[Hash] = mapped_column(primary_key=True)
    sealed: Mapped[bytes]


class StoredFile(Model):
    """A diploma after its stationery and without its proof, encrypted. Only this has its nonce."""

    __tablename__ = "stored_files"

    diploma_id: Mapped[str] = mapped_column(
        ForeignKey("diplomas.id", ondelete="CASCADE"), primary_key=True
    )
    stationery_hash: Mapped[Hash | None] = mapped_column(ForeignKey("stationery.hash"))
    sealed: Mapped[bytes]


class SourceFile(Model):
    """A finished PDF, encrypted, until it has been attested."""

    __tablename__ = "source_files"

    diploma_id: Mapped[str] = mapped_column(
        ForeignKey("diplomas.id", ondelete="CASCADE"), primary_key=True
    )
    sealed: Mapped[bytes]


class SearchTerm(Model):
    """A word by whose start a diploma is found. Bytes sort alike in every database."""

    __tablename__ = "search_terms"
    __table_args__ = ({"sqlite_with_rowid": False},)

    school_id: Mapped[int] = mapped_column(ForeignKey("schools.id"), primary_key=True)
    term: Mapped[bytes] = mapped_column(primary_key=True)
    rank: Mapped[int] = mapped_column(BigInteger, primary_key=True)


class Revocation(Model):
    """The school's decision to revoke a digest or a root. The reason never goes on chain."""

    __tablename__ = "revocations"
    __table_args__ = (
        Index(None, "batch", sqlite_where=_UNCONFIRMED, postgresql_where=_UNCONFIRMED),
    )

    school_id: Mapped[int] = mapped_column(ForeignKey("schools.id"), primary_key=True)
    digest: Mapped[Hash] = mapped_column(primary_key=True)
    batch: Mapped[str] = mapped_column(String(23))
    """Shared by revocations that were decided together, and go on chain together."""
    reason: Mapped[str]
    requested_at: Mapped[datetime] = mapped_column(default=now)
    confirmed_at: Mapped[datetime | None]
