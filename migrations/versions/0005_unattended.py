"""The treasury, alerts, steps that need a second approver, and who made each token."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.add_column("leases", sa.Column("since", sa.DateTime()))
    op.add_column("schools", sa.Column("budget_gwei", sa.BigInteger()))
    op.add_column("accounts", sa.Column("invited_by", sa.String()))
    op.add_column("api_tokens", sa.Column("created_by", sa.String()))
    op.create_table(
        "treasury_keys",
        sa.Column("id", sa.Integer(), primary_key=True, autoincrement=False),
        _required("address", sa.String(42)),
        _required("keystore", sa.String()),
    )
    op.create_table(
        "payments",
        sa.Column("id", sa.String(23), primary_key=True),
        sa.Column("school_id", sa.Integer(), sa.ForeignKey("schools.id")),
        _required("recipient", sa.String(42)),
        _required("nonce", sa.Integer()),
        _required("step", sa.Integer()),
        _required("gwei", sa.BigInteger()),
        _required("level_gwei", sa.BigInteger()),
        _required("at", sa.DateTime()),
        sa.UniqueConstraint("recipient", "nonce", "step", name="uq_payments_recipient_nonce_step"),
    )
    op.create_index("ix_payments_school_id_at", "payments", ["school_id", "at"])
    op.create_table(
        "proposals",
        sa.Column("school_id", sa.Integer(), sa.ForeignKey("schools.id"), primary_key=True),
        sa.Column("step", sa.String(24), primary_key=True),
        sa.Column("subject", sa.String(), primary_key=True),
        _required("proposed_by", sa.String()),
        _required("created_at", sa.DateTime()),
    )
    op.create_table(
        "incidents",
        sa.Column("cause", sa.String(), primary_key=True),
        _required("text", sa.String()),
        _required("since", sa.DateTime()),
        _required("told", sa.Boolean()),
        sa.Column("gone_since", sa.DateTime()),
    )
    op.create_table(
        "backups",
        sa.Column("id", sa.String(23), primary_key=True),
        _required("taken_at", sa.DateTime()),
    )


def _required(name: str, kind: sa.types.TypeEngine[Any]) -> sa.Column[Any]:
    return sa.Column(name, kind, nullable=False)
