"""Designs as they are stored."""

from datetime import datetime

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from issuer_app.core.database import Id, Model, now


class StoredDesign(Model):
    """One version of a school's design. It never changes, so a cohort keeps its own."""

    __tablename__ = "designs"

    id: Mapped[Id]
    school_id: Mapped[int] = mapped_column(ForeignKey("schools.id"), index=True)
    name: Mapped[str] = mapped_column(default="")
    """Empty for the school's standard design."""
    retired: Mapped[bool] = mapped_column(default=False)
    """It can no longer be chosen. Corrections still use it."""
    bundle: Mapped[bytes] = mapped_column(deferred=True)
    draft: Mapped[bool]
    """Being edited in the portal, and not in use."""
    created_at: Mapped[datetime] = mapped_column(default=now)
