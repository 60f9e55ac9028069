"""Mail that waits to be sent."""

from datetime import datetime
from enum import StrEnum

from sqlalchemy import ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column

from issuer_app.core.database import Model, now


class Kind(StrEnum):
    INVITATION = "invitation"
    RESET = "reset"
    APPROVAL_WANTED = "approval_wanted"
    LOW_BALANCE = "low_balance"
    DECLINED = "declined"
    STUDENT_LINK = "student_link"
    PRIVATE_ADDRESS = "private_address"
    ISSUED = "issued"
    CORRECTED = "corrected"
    CASE_OPENED = "case_opened"
    CASE_NEWS = "case_news"
    STUDENT_NEWS = "student_news"
    SHARED = "shared"
    NOTICE = "notice"
    STUDENT_ACCESS = "student_access"
    ADDRESS_NEWS = "address_news"
    TEST = "test"
    APPLIED = "applied"
    APPLICATION = "application"
    SCHOOL_CHANGED = "school_changed"
    SECOND_WANTED = "second_wanted"
    ADDRESS_ASKED = "address_asked"
    ALERT = "alert"
    ALL_CLEAR = "all_clear"


class Mail(Model):
    """A mail that is not sent yet. Its text is written at sending, so no link is stored."""

    __tablename__ = "mails"
    __table_args__ = (Index(None, "bulk", "due_at"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    kind: Mapped[Kind]
    address: Mapped[str]
    school_id: Mapped[int | None] = mapped_column(ForeignKey("schools.id"))
    about: Mapped[str] = mapped_column(default="")
    """The id or word that its kind needs."""
    language: Mapped[str | None]
    """Of the page on which its reader asked for it."""
    bulk: Mapped[bool] = mapped_column(default=False)
    """Goes after mail that someone is waiting for."""
    attempts: Mapped[int] = mapped_column(default=0)
    due_at: Mapped[datetime | None] = mapped_column(default=now)
    """None once it has been given up."""
    failure: Mapped[str | None]
    link_seed: Mapped[str | None]
    """Lets the outbox show the same link each time that someone looks at this mail."""
