"""The codes on diplomas. Cohorts that were under way go on without them."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("schools", sa.Column("check_url", sa.String()))
    op.add_column("cohorts", sa.Column("check_page", sa.String()))
    op.add_column("cohorts", sa.Column("code_spot", sa.JSON(none_as_null=True)))
    op.create_table(
        "code_entries",
        sa.Column("school_id", sa.Integer(), nullable=False),
        sa.Column("hash", sa.LargeBinary(32), nullable=False),
        sa.Column("entry", sa.LargeBinary(32)),
        sa.Column("cohort_id", sa.String(23)),
        sa.Column("guessed", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["school_id"], ["schools.id"], name=op.f("fk_code_entries_school_id")
        ),
        sa.PrimaryKeyConstraint("school_id", "hash", name=op.f("pk_code_entries")),
        sqlite_with_rowid=False,
    )
    op.create_index("ix_code_entries_entry", "code_entries", ["entry"])
    roots = sa.text("cohort_id IS NOT NULL")
    op.create_index(
        "ix_code_entries_cohort_id",
        "code_entries",
        ["cohort_id"],
        sqlite_where=roots,
        postgresql_where=roots,
    )
