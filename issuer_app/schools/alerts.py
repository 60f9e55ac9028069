"""Alerts about differences between a school's records and the chain."""

from collections.abc import Sequence

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from issuer_app.core.database import insert_if_absent
from issuer_app.schools.models import Alert


def add(db: Session, school_id: int, text: str) -> None:
    """Raise an alert, unless the same one stands."""
    insert_if_absent(db, Alert, school_id=school_id, text=text)


def of(db: Session, school_id: int) -> Sequence[Alert]:
    return db.scalars(select(Alert).filter_by(school_id=school_id).order_by(Alert.created_at)).all()


def dismiss(db: Session, school_id: int, texts: Sequence[str]) -> None:
    """Dismiss the alerts that someone has read, and none that came since."""
    db.execute(delete(Alert).filter_by(school_id=school_id).where(Alert.text.in_(texts)))
