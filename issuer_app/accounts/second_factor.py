"""Codes from an authenticator app (TOTP), and recovery codes for when the phone is lost."""

import hmac
import time

import pyotp
from sqlalchemy import delete, update
from sqlalchemy.orm import Session

from diploma_format.record import new_id
from issuer_app.accounts.models import Account, RecoveryCode
from issuer_app.core.database import rows_changed
from issuer_app.core.errors import Refusal
from issuer_app.core.tokens import hashed
from issuer_app.core.vault import Vault

_STEP_SECONDS = 30
_RECOVERY_CODES = 8


def enable(db: Session, vault: Vault, account: Account, secret: str, code: str) -> list[str]:
    """Turn it on, once `code` shows that the app has `secret`. Returns the recovery codes."""
    step = _matching_step(secret, code)
    if step is None:
        raise Refusal("That is not the code which the app shows now. Check the phone's clock.")
    disable(db, account)
    account.encrypted_totp = vault.encrypt(secret.encode(), _label(account))
    account.totp_step = step
    codes = [new_id() for _ in range(_RECOVERY_CODES)]
    db.add_all(RecoveryCode(account_id=account.id, hash=hashed(_plain(c))) for c in codes)
    return codes


def disable(db: Session, account: Account) -> None:
    account.encrypted_totp = None
    db.execute(delete(RecoveryCode).filter_by(account_id=account.id))


def accepts(db: Session, vault: Vault, account: Account, code: str) -> bool:
    """Whether `code` is right. Either kind works only once."""
    secret = vault.decrypt(account.encrypted_totp or b"", _label(account)).decode()
    if step := _matching_step(secret, code):
        unused = update(Account).where(Account.id == account.id, Account.totp_step < step)
        accepted = rows_changed(db, unused.values(totp_step=step))
    else:
        recovery = delete(RecoveryCode).filter_by(account_id=account.id, hash=hashed(_plain(code)))
        accepted = rows_changed(db, recovery)
    return bool(accepted)


def _matching_step(secret: str, code: str) -> int | None:
    current = int(time.time()) // _STEP_SECONDS
    for step in (current, current - 1, current + 1):
        right = pyotp.TOTP(secret).generate_otp(step)
        if hmac.compare_digest(hashed(right), hashed(_plain(code))):
            return step
    return None


def _plain(code: str) -> str:
    return "".join(code.split()).replace("-", "").upper()


def _label(account: Account) -> str:
    return f"second factor of {account.id}"
