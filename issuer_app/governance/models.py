"""Steps that wait for a second approver."""

from datetime import datetime
from enum import StrEnum

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from issuer_app.core.database import Model, now


class Step(StrEnum):
    END_RULE = "end_rule"
    ERASE = "erase"
    SHORTEN_RETENTION = "shorten_retention"


class Proposal(Model):
    __tablename__ = "proposals"

    school_id: Mapped[int] = mapped_column(ForeignKey("schools.id"), primary_key=True)
    step: Mapped[Step] = mapped_column(primary_key=True)
    subject: Mapped[str] = mapped_column(primary_key=True)
    """The student's id, the number of months, or nothing."""
    proposed_by: Mapped[str]
    created_at: Mapped[datetime] = mapped_column(default=now)
