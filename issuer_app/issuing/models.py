"""Drafts: work that waits for approval."""

from datetime import datetime

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from issuer_app.core.database import Id, Model, now


class Draft(Model):
    """Deleted, with its uploads, once it is approved or discarded."""

    __tablename__ = "drafts"

    id: Mapped[Id]
    school_id: Mapped[int] = mapped_column(ForeignKey("schools.id"), index=True)
    encrypted_request: Mapped[bytes]
    encrypted_roster: Mapped[bytes | None] = mapped_column(deferred=True)
    encrypted_pdfs: Mapped[bytes | None] = mapped_column(deferred=True)
    version: Mapped[int] = mapped_column(default=1)
    """An approval names the version that its approver saw."""
    prepared_by: Mapped[str]
    """Whoever changed it last."""
    submitted: Mapped[bool] = mapped_column(default=False)
    created_at: Mapped[datetime] = mapped_column(default=now)
