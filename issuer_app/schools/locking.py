"""Letting one transaction at a time decide about a school's students and awards."""

from sqlalchemy import bindparam, update
from sqlalchemy.orm import Session

from issuer_app.core.database import rows_changed
from issuer_app.schools.models import School

_TOUCH = update(School).filter_by(id=bindparam("school_id")).values(log_id=School.log_id)


def lock(db: Session, school_id: int) -> None:
    """Keep other writers out until this transaction ends, and forget rows read before."""
    hold(db, school_id)
    db.expire_all()


def hold(db: Session, school_id: int) -> None:
    """Keep other writers out until this transaction ends."""
    rows_changed(db, _TOUCH, school_id=school_id)


def note_confirmation(db: Session, school_id: int) -> None:
    """Tell the reconciler that the records have moved, so its last reading is out of date."""
    moved = {"confirmations_noted": School.confirmations_noted + 1, "reconciled_head": None}
    rows_changed(db, update(School).filter_by(id=school_id).values(moved))
