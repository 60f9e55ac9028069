"""Where in its school's status lists each badge is."""

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from issuer_app.core.database import Model


class StatusPlace(Model):
    """A diploma's bit in the status lists.

    It outlives erasure, so the badge can still be revoked.
    """

    __tablename__ = "status_places"

    school_id: Mapped[int] = mapped_column(
        ForeignKey("schools.id"), primary_key=True, autoincrement=False
    )
    place: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    """Counted through all the school's lists."""
    diploma_id: Mapped[str] = mapped_column(ForeignKey("diplomas.id"), unique=True)
