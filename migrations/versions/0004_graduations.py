"""Named designs and cohorts, release times, supplements, and what became of each mail."""

from typing import Any

import sqlalchemy as sa
from alembic import op

from issuer_app.awards.search import name_terms

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    time = sa.DateTime()
    columns: dict[str, list[sa.Column[Any]]] = {
        "schools": [
            _text("mail_message"),
            sa.Column("reply_to", sa.String()),
            sa.Column("time_zone", sa.String()),
            sa.Column("column_choices", sa.JSON(none_as_null=True)),
        ],
        "designs": [
            _text("name"),
            sa.Column("retired", sa.Boolean(), nullable=False, server_default=sa.false()),
        ],
        "cohorts": [_text("name"), sa.Column("release_at", time)],
        "diplomas": [
            sa.Column("part_of", sa.String(23)),
            sa.Column("release_at", time),
            sa.Column("mail_refused", sa.Boolean()),
            sa.Column("downloaded_at", time),
        ],
    }
    for table, added in columns.items():
        for column in added:
            op.add_column(table, column)
    for name in ("part_of", "release_at"):
        given = sa.text(f"{name} IS NOT NULL")
        op.create_index(
            f"ix_diplomas_{name}", "diplomas", [name], sqlite_where=given, postgresql_where=given
        )
    op.create_index(
        "ix_diplomas_school_id_qualification_rank",
        "diplomas",
        ["school_id", "qualification", "rank"],
    )
    _index_words_after_apostrophes()


def _text(name: str) -> sa.Column[Any]:
    return sa.Column(name, sa.String(), nullable=False, server_default="")


def _index_words_after_apostrophes() -> None:
    db, tables = op.get_bind(), sa.MetaData()
    diplomas, terms = (
        sa.Table(one, tables, autoload_with=db) for one in ("diplomas", "search_terms")
    )
    named = diplomas.c.name.contains("'") | diplomas.c.name.contains("’")
    for school_id, rank, name in db.execute(
        sa.select(diplomas.c.school_id, diplomas.c.rank, diplomas.c.name).where(named)
    ).all():
        for term in name_terms(name):
            row = {"school_id": school_id, "rank": rank, "term": term}
            if db.execute(sa.select(terms).filter_by(**row)).first() is None:
                db.execute(sa.insert(terms), row)
