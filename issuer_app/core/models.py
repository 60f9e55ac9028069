"""The leases by which workers share out jobs."""

from datetime import datetime

from sqlalchemy.orm import Mapped, mapped_column

from issuer_app.core.database import Model


class Lease(Model):
    """Keeps a job from being queued again for a while. Losing one costs only repeated work."""

    __tablename__ = "leases"

    job: Mapped[str] = mapped_column(primary_key=True)
    until: Mapped[datetime]
    delay: Mapped[str | None]
    """Why the job could not be finished last time, in words for a person."""
    since: Mapped[datetime | None]
    """When it began to wait, or to be held up."""
