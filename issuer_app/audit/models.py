"""The entries of the schools' logs."""

from datetime import datetime

from sqlalchemy import ForeignKey, Index, String
from sqlalchemy.orm import Mapped, mapped_column

from issuer_app.core.database import Hash, Model


class LogEntry(Model):
    """Erasure blanks `student_id`, `salt` and `details`. The rest still links up."""

    __tablename__ = "log_entries"
    __table_args__ = (Index(None, "student_id"),)

    school_id: Mapped[int] = mapped_column(ForeignKey("schools.id"), primary_key=True)
    number: Mapped[int] = mapped_column(primary_key=True)
    at: Mapped[datetime]
    action: Mapped[str]
    student_id: Mapped[str | None] = mapped_column(String(23))
    """Whom the entry concerns. It is not hashed, so it follows a merge or a split."""
    salt: Mapped[Hash | None]
    details: Mapped[str | None]
    """JSON, exactly as it was hashed."""
    commitment: Mapped[Hash]
    head: Mapped[Hash]
