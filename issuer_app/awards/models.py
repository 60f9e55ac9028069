"""Awards, their diplomas and stored files, cohorts and revocations."""

from datetime import date, datetime
from enum import StrEnum

from sqlalchemy import (
    JSON,
    BigInteger,
    ForeignKey,
    Index,
    String,
    UniqueConstraint,
    func,
    select,
    text,
)
from sqlalchemy.orm import Mapped, column_property, mapped_column

from issuer_app.core.database import Hash, Id, Model, now
from issuer_app.students.models import Address, Status

MAX_NAME_CHARACTERS = 100

_UNRENDERED = text("digest IS NULL")
_UNCONFIRMED = text("confirmed_at IS NULL")
_STANDING = text("state = 'ISSUED'")
_PENDING = text("state = 'PENDING'")
_OF_A_COHORT = text("cohort_id IS NOT NULL")
_SUPPLEMENT = text("part_of IS NOT NULL")
_EMBARGOED = text("release_at IS NOT NULL")
_CORRECTION = text("replaces IS NOT NULL")


def cohort_name(typed: str) -> str:
    return " ".join(typed.replace("\0", "").split())[:MAX_NAME_CHARACTERS]


class State(StrEnum):
    PENDING = "pending"
    ISSUED = "issued"
    REVOKING = "revoking"
    REVOKED = "revoked"


class Origin(StrEnum):
    """How a cohort came into the records."""

    HERE = "here"
    COPIED = "copied"
    """It was unconfirmed in a backup or export, so the original may have finished it."""
    UNKNOWN = "unknown"
    """The reconciler found its root on chain. It may be lost work, or a thief's."""
    ACCEPTED = "accepted"
    """It was unknown, and staff have said that it is the school's own."""
    SETTLED = "settled"
    """It was unknown, and its files are all back, or staff have stopped looking for them."""


class Award(Model):
    """That a student earned a qualification on a date. Its diplomas hold the text."""

    __tablename__ = "awards"

    id: Mapped[Id]
    school_id: Mapped[int] = mapped_column(ForeignKey("schools.id"))
    student_id: Mapped[str | None] = mapped_column(ForeignKey("students.id"), index=True)
    """None once the student is erased."""
    revoked_at: Mapped[datetime | None]


class ErasureMark(Model):
    """A keyed hash by which a roster row is recognised as an erased award."""

    __tablename__ = "erasure_marks"

    hash: Mapped[Hash] = mapped_column(primary_key=True)
    award_id: Mapped[str] = mapped_column(ForeignKey("awards.id"), primary_key=True)
    school_id: Mapped[int] = mapped_column(ForeignKey("schools.id"))
    numbered: Mapped[bool]
    """Whether the student had a number, in which case another number means another person."""


class Cohort(Model):
    """Diplomas that are issued together, under one root or each by itself."""

    __tablename__ = "cohorts"
    __table_args__ = (Index(None, "school_id", "created_at"), Index(None, "confirmed_at"))

    id: Mapped[Id]
    school_id: Mapped[int] = mapped_column(ForeignKey("schools.id"))
    name: Mapped[str] = mapped_column(default="")
    release_at: Mapped[datetime | None]
    """When its students are to be told. Each diploma holds its own time until it has come."""
    origin: Mapped[Origin] = mapped_column(default=Origin.HERE)
    size: Mapped[int] = mapped_column(default=0)
    each: Mapped[bool] = mapped_column(default=False)
    """Whether every digest is registered by itself, in which case there is no root."""
    attested: Mapped[bool] = mapped_column(default=False)
    """Whether its PDFs were made elsewhere."""
    check_page: Mapped[str | None]
    """Where its codes lead: "" if there was no such page, and None if it has no codes."""
    code_spot: Mapped[list[float] | None] = mapped_column(JSON(none_as_null=True))
    """Where on an own PDF the code goes, as `Spot` has it. None adds a page."""
    root: Mapped[Hash | None] = mapped_column(index=True)
    created_by: Mapped[str] = mapped_column(default="")
    created_at: Mapped[datetime] = mapped_column(default=now)
    tree_built_at: Mapped[datetime | None]
    confirmed_at: Mapped[datetime | None]
    problems: Mapped[list[tuple[int, str]] | None] = mapped_column(JSON(none_as_null=True))
    """Why it was given up, whole: by line of the roster, or under 0 if it was cancelled."""
    resend: Mapped[bool] = mapped_column(default=False, index=True)
    """It was confirmed, but a reorganisation has taken it off the chain."""

    @property
    def title(self) -> str:
        return self.name or f"Cohort of {self.created_at.date()}"

    @property
    def is_from_elsewhere(self) -> bool:
        return self.origin not in (Origin.HERE, Origin.COPIED)

    @property
    def stage(self) -> str:
        if self.problems:
            return "failed"
        return (
            "confirmed"
            if self.confirmed_at
            else "confirming"
            if self.tree_built_at
            else "rendering"
        )


class Diploma(Model):
    """One file: one version of an award."""

    __tablename__ = "diplomas"
    __table_args__ = (
        UniqueConstraint("school_id", "rank"),
        Index(
            "uq_diplomas_standing",
            "award_id",
            unique=True,
            sqlite_where=_STANDING,
            postgresql_where=_STANDING,
        ),
        Index(
            "uq_diplomas_pending",
            "award_id",
            unique=True,
            sqlite_where=_PENDING,
            postgresql_where=_PENDING,
        ),
        Index(None, "replaces", sqlite_where=_CORRECTION, postgresql_where=_CORRECTION),
        Index(None, "part_of", sqlite_where=_SUPPLEMENT, postgresql_where=_SUPPLEMENT),
        Index(None, "release_at", sqlite_where=_EMBARGOED, postgresql_where=_EMBARGOED),
        Index(None, "school_id", "qualification", "rank"),
        Index(None, "school_id", "digest"),
        Index(None, "cohort_id", "rank"),
        Index(None, "cohort_id", "chunk", sqlite_where=_UNRENDERED, postgresql_where=_UNRENDERED),
    )

    id: Mapped[Id]
    school_id: Mapped[int] = mapped_column(ForeignKey("schools.id"))
    cohort_id: Mapped[str] = mapped_column(ForeignKey("cohorts.id"))
    award_id: Mapped[str] = mapped_column(ForeignKey("awards.id"), index=True)
    design_id: Mapped[str | None] = mapped_column(ForeignKey("designs.id"))
    """Its design, with the signatories. None stands for the default."""
    line: Mapped[int]
    rank: Mapped[int] = mapped_column(BigInteger)
    """Sorts the newest cohort first, and each in its roster's order."""
    chunk: Mapped[int]
    """The part of its cohort with which it is rendered, and whose codes share a tree."""
    replaces: Mapped[str | None] = mapped_column(String(23))
    """The diploma that this one corrects."""
    reissue: Mapped[bool] = mapped_column(default=False)
    """Its release is to make its revoked award stand again."""
    part_of: Mapped[str | None] = mapped_column(String(23))
    """For a transcript or supplement: the award with which it falls."""
    release_at: Mapped[datetime | None]
    """While this is set, its student is not told of it and cannot see it."""
    mail_refused: Mapped[bool | None]
    """How the last mail about it ended. None if none has."""
    downloaded_at: Mapped[datetime | None]
    """When its student first downloaded it."""
    likeness: Mapped[Hash | None] = mapped_column(index=True)
    """Finds an award whose row has lost its number and address. See `identity.likeness`."""
    source_hash: Mapped[Hash | None]
    """Of the school's own PDF, where one was attested."""
    name: Mapped[str]
    qualification: Mapped[str]
    awarded_on: Mapped[date]
    fields: Mapped[dict[str, str]] = mapped_column(JSON)
    state: Mapped[State] = mapped_column(default=State.PENDING)
    erased: Mapped[bool] = mapped_column(default=False)
    """Its file and personal fields are gone. It can still be revoked."""
    problem: Mapped[str | None]
    digest: Mapped[Hash | None]
    proof: Mapped[bytes] = mapped_column(default=b"")

    student_id: Mapped[str | None] = column_property(
        select(Award.student_id)
        .where(Award.id == award_id)
        .correlate_except(Award)
        .scalar_subquery()
    )
    email: Mapped[str] = column_property(
        func.coalesce(
            select(Address.email)
            .join(Award, Award.student_id == Address.student_id)
            .where(Award.id == award_id, ~Address.private, Address.status != Status.FORMER)
            .order_by(Address.position)
            .limit(1)
            .correlate_except(Address, Award)
            .scalar_subquery(),
            "",
        )
    )
    """The address that the school has for its student now, as `Student.email` gives it."""


class CodeEntry(Model):
    """A code's leaf or root, and the digest or cohort's root with which it stands and falls.

    It outlives erasure and cancelling, after which its diploma can still be revoked.
    """

    __tablename__ = "code_entries"
    __table_args__ = (
        Index(None, "entry"),
        Index(None, "cohort_id", sqlite_where=_OF_A_COHORT, postgresql_where=_OF_A_COHORT),
        {"sqlite_with_rowid": False},
    )

    school_id: Mapped[int] = mapped_column(ForeignKey("schools.id"), primary_key=True)
    hash: Mapped[Hash] = mapped_column(primary_key=True)
    entry: Mapped[Hash | None]
    """None for a root whose cohort has no tree yet."""
    cohort_id: Mapped[str | None] = mapped_column(String(23))
    """Only a root has one."""
    guessed: Mapped[bool] = mapped_column(default=False)
    """It is unknown to the records, and only shared a transaction with `entry`."""


class Stationery(Model):
    """What many files have in common, encrypted, and stored once. See `packing`."""

    __tablename__ = "stationery"

    hash: Mapped[Hash] = mapped_column(primary_key=True)
    encrypted: Mapped[bytes]


class StoredFile(Model):
    """A diploma without its stationery and proof, encrypted. Only this has its nonce."""

    __tablename__ = "stored_files"

    diploma_id: Mapped[str] = mapped_column(
        ForeignKey("diplomas.id", ondelete="CASCADE"), primary_key=True
    )
    stationery_hash: Mapped[Hash | None] = mapped_column(ForeignKey("stationery.hash"))
    shared: Mapped[int | None]
    """As in `Packed`. None if the file is not compressed, and follows all of its stationery."""
    encrypted: Mapped[bytes]


class SourceFile(Model):
    """A finished PDF, encrypted, until it has been attested."""

    __tablename__ = "source_files"

    diploma_id: Mapped[str] = mapped_column(
        ForeignKey("diplomas.id", ondelete="CASCADE"), primary_key=True
    )
    encrypted: Mapped[bytes]


class SearchTerm(Model):
    """A word by whose start a diploma is found. Bytes sort alike in every database."""

    __tablename__ = "search_terms"
    __table_args__ = ({"sqlite_with_rowid": False},)

    school_id: Mapped[int] = mapped_column(ForeignKey("schools.id"), primary_key=True)
    term: Mapped[bytes] = mapped_column(primary_key=True)
    rank: Mapped[int] = mapped_column(BigInteger, primary_key=True)


class Revocation(Model):
    """That a digest or a root is to be revoked on chain. The reason never goes on chain."""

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
    cohort_id: Mapped[str | None] = mapped_column(String(23))
    """The cohort with which this was revoked, and with which it would be reinstated."""
    outside: Mapped[bool] = mapped_column(default=False)
    """It was found on chain, and nobody has yet said that it is the school's own."""
    lifted: Mapped[bool] = mapped_column(default=False)
    """The owner has undone it."""
    reinstatements: Mapped[int] = mapped_column(default=0)
    """How many the chain has shown for this digest. One more means a new decision of the owner."""
