"""What the operator is alerted about, and when backups were taken."""

from datetime import datetime

from sqlalchemy.orm import Mapped, mapped_column

from issuer_app.core.database import Id, Model, now


class Incident(Model):
    """A fault of the installation, from when it is first seen until it has stayed away."""

    __tablename__ = "incidents"

    cause: Mapped[str] = mapped_column(primary_key=True)
    text: Mapped[str]
    since: Mapped[datetime] = mapped_column(default=now)
    told: Mapped[bool] = mapped_column(default=False)
    gone_since: Mapped[datetime | None]


class Backup(Model):
    __tablename__ = "backups"

    id: Mapped[Id]
    taken_at: Mapped[datetime] = mapped_column(default=now)
