"""A school's rows, copied between databases.

An export holds them as an SQLite file, so the ordinary migrations bring an old one up to date.
"""

from typing import Any

from sqlalchemy import Connection, Table, insert, select

from issuer_app.audit.models import LogEntry
from issuer_app.awards.models import (
    Award,
    CodeEntry,
    Cohort,
    Diploma,
    ErasureMark,
    Revocation,
    SearchTerm,
)
from issuer_app.badges.models import StatusPlace
from issuer_app.core.database import Model, table_of
from issuer_app.core.errors import Refusal
from issuer_app.designs.models import StoredDesign
from issuer_app.schools.models import School, WaitingStamp
from issuer_app.sharing.models import Enquiry, Notice, Share, StoredOperation
from issuer_app.students.models import Address, Case, Student

# Parents first. Keys and stored files travel apart, as they are encrypted with the host's key.
EXPORTED: list[type[Model]] = [
    StoredDesign,
    Student,
    Address,
    Award,
    ErasureMark,
    Cohort,
    Diploma,
    CodeEntry,
    StatusPlace,
    SearchTerm,
    Revocation,
    Case,
    StoredOperation,
    Share,
    Enquiry,
    Notice,
    LogEntry,
    WaitingStamp,
]

_BATCH = 2000


def copy_school(source: Connection, target: Connection, school_id: int, **changes: Any) -> int:
    """Copy the school and its rows. Returns its id in `target`."""
    schools = table_of(School)
    values = dict(source.execute(select(schools).filter_by(id=school_id)).mappings().one())
    del values["id"]
    values.update(
        encrypted_mark_key=None, encrypted_badge_key=None, budget_gwei=None, reconciled_head=None
    )
    new_id: int = target.scalar(insert(schools).values(values | changes).returning(schools.c.id))
    for table in map(table_of, EXPORTED):
        query = select(table).filter_by(school_id=school_id).execution_options(yield_per=_BATCH)
        for rows in source.execute(query).mappings().partitions():
            target.execute(insert(table), [{**row, "school_id": new_id} for row in rows])
        _refuse_foreign_parents(target, table, new_id)
    return new_id


def _refuse_foreign_parents(connection: Connection, table: Table, school_id: int) -> None:
    """An edited export must not hang its rows on another school's."""
    for key in table.foreign_keys:
        parent = key.column.table.alias()
        if "school_id" in parent.c:
            strays = select(table.c.school_id).join(parent, key.parent == parent.c[key.column.name])
            strays = strays.where(table.c.school_id == school_id, parent.c.school_id != school_id)
            if connection.scalar(strays.limit(1)):
                raise Refusal(f"The export's {table.name} refer to another school's records.")
