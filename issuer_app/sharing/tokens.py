"""The secrets in the links that recipients get. Writing a mail again gives the same one."""

import hmac
from typing import TypeVar

from sqlalchemy import select
from sqlalchemy.orm import Session

from issuer_app.core.tokens import hashed
from issuer_app.core.vault import Vault
from issuer_app.sharing.models import Notice, Share

Linked = TypeVar("Linked", Share, Notice)


def token_of(vault: Vault, row: Share | Notice) -> str:
    return f"{row.id}.{vault.token(row.__tablename__, row.id)}"


def find(db: Session, vault: Vault, model: type[Linked], token: str) -> Linked | None:
    """The row that a token opens. Its stored hash serves once the master key is another host's."""
    row = db.get(model, token.partition(".")[0])
    if row and hmac.compare_digest(hashed(token_of(vault, row)), hashed(token)):
        return row
    return db.scalar(select(model).filter_by(token_hash=hashed(token)))
