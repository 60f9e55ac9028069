"""The master key, and everything that is encrypted or derived with it."""

import base64
import hmac
import os
import secrets
from pathlib import Path
from typing import Self

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.hkdf import HKDF

from issuer_app.core.errors import Refusal
from verifier.storage import write_atomically

KEY_VARIABLE = "DIPLOMA_MASTER_KEY"
_VERSION = b"\x01"
_IV_BYTES = 12


class Damaged(Refusal):
    """Stored bytes are not the ones that were encrypted."""


class Vault:
    def __init__(self, master_key: bytes) -> None:
        self._master_key = master_key
        self._cipher = AESGCM(self.derive("storage"))

    @classmethod
    def open(cls, key_file: Path, *, create: bool = False) -> Self:
        """The key in the environment, or else in `key_file`."""
        text = os.environ.get(KEY_VARIABLE)
        if text is None:
            if create and not key_file.exists():
                write_atomically(key_file, cls(secrets.token_bytes(32)).key_file(), 0o600)
            if not key_file.exists():
                raise Refusal(
                    f"The master key is missing: restore {key_file} or set {KEY_VARIABLE}."
                )
            text = key_file.read_text(errors="replace")
        try:
            key = bytes.fromhex(text)
        except ValueError:
            key = b""
        if len(key) != 32:
            raise Refusal("The master key must be 64 hexadecimal digits.")
        return cls(key)

    @property
    def key_id(self) -> str:
        return self.derive("key id").hex()[:16]

    def key_file(self) -> bytes:
        return self._master_key.hex().encode() + b"\n"

    def derive(self, purpose: str) -> bytes:
        return HKDF(SHA256(), 32, salt=None, info=purpose.encode()).derive(self._master_key)

    def token(self, purpose: str, subject: str) -> str:
        """A secret for use in a URL, which is the same each time for the same subject."""
        mac = hmac.digest(self.derive(purpose), subject.encode(errors="replace"), "sha256")
        return base64.urlsafe_b64encode(mac).decode().rstrip("=")

    def encrypt(self, data: bytes, label: str) -> bytes:
        """Encrypt `data`. It opens only under the same `label`, so rows cannot be swapped."""
        iv = secrets.token_bytes(_IV_BYTES)
        return _VERSION + iv + self._cipher.encrypt(iv, data, label.encode())

    def decrypt(self, encrypted: bytes, label: str) -> bytes:
        iv, ciphertext = encrypted[1 : 1 + _IV_BYTES], encrypted[1 + _IV_BYTES :]
        try:
            return self._cipher.decrypt(iv, ciphertext, label.encode())
        except (InvalidTag, ValueError):
            raise Damaged(f"The stored {label} is damaged. Restore it from a backup.") from None
