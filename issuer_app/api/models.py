"""What is kept so that an API request can be repeated safely."""

from datetime import datetime

from sqlalchemy import JSON, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from issuer_app.core.database import Hash, Model, now


class IdempotencyKey(Model):
    """Holds keyed hashes and ids only, so no student's data."""

    __tablename__ = "idempotency_keys"

    school_id: Mapped[int] = mapped_column(ForeignKey("schools.id"), primary_key=True)
    key_hash: Mapped[Hash] = mapped_column(primary_key=True)
    request_hash: Mapped[Hash]
    diploma_ids: Mapped[list[str] | None] = mapped_column(JSON(none_as_null=True))
    outcomes: Mapped[list[str] | None] = mapped_column(JSON(none_as_null=True))
    created_at: Mapped[datetime] = mapped_column(default=now)
