"""Badges, seals, schools' own sign-in, approved outside addresses, languages and packed files."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.add_column("schools", sa.Column("encrypted_badge_key", sa.LargeBinary()))
    op.add_column("schools", sa.Column("badge_url", sa.String()))
    for table in ("schools", "students", "mails"):
        op.add_column(table, sa.Column("language", sa.String()))
    op.add_column("stored_files", sa.Column("shared", sa.Integer()))
    op.add_column("accounts", sa.Column("sso_subject", sa.String()))
    op.create_table(
        "status_places",
        _school(),
        sa.Column("place", sa.Integer(), primary_key=True, autoincrement=False),
        sa.Column("diploma_id", sa.String(23), sa.ForeignKey("diplomas.id"), nullable=False),
        sa.UniqueConstraint("diploma_id", name="uq_status_places_diploma_id"),
    )
    op.create_table(
        "outside_addresses",
        sa.Column("origin", sa.String(), primary_key=True),
        sa.Column("asked_by", sa.String(), nullable=False),
        sa.Column("approved", sa.Boolean(), nullable=False),
    )
    op.create_table(
        "seals",
        _school(),
        sa.Column("encrypted_key", sa.LargeBinary(), nullable=False),
        sa.Column("subject", sa.String(), nullable=False),
        sa.Column("expires_at", sa.DateTime(), nullable=False),
        sa.Column("timestamp_url", sa.String()),
    )
    op.create_table(
        "identity_providers",
        _school(),
        sa.Column("issuer", sa.String(), nullable=False),
        sa.Column("client_id", sa.String(), nullable=False),
        sa.Column("encrypted_secret", sa.LargeBinary(), nullable=False),
        sa.Column("number_claim", sa.String(), nullable=False),
        sa.Column("scopes", sa.String(), nullable=False),
        sa.Column("trusts_addresses", sa.Boolean(), nullable=False),
    )


def _school() -> sa.Column[Any]:
    key = sa.ForeignKey("schools.id")
    return sa.Column("school_id", sa.Integer(), key, primary_key=True, autoincrement=False)
