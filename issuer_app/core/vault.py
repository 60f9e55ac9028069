"""The master key, and everything that is encrypted or derived with it."""

import base64
import hmac
import os
import secrets
from collections.abc import Sequence
from contextlib import suppress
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
_KEY_BYTES = 32
_FORMER = "former master keys"


class Damaged(Refusal):
    """Stored bytes are not the ones that were encrypted."""


class Vault:
    """Encrypts and derives with the master key. `former` are earlier ones, oldest first."""

    def __init__(self, master_key: bytes, former: Sequence[bytes] = ()) -> None:
        self._master_key, self._keys = master_key, [*former, master_key]
        self._ciphers = [AESGCM(one) for one in self.derive_all("storage")]

    @classmethod
    def open(cls, key_file: Path, *, create: bool = False) -> Self:
        """The key in the environment, or else in `key_file`."""
        text = os.environ.get(KEY_VARIABLE)
        if text is None:
            if create and not key_file.exists():
                write_atomically(key_file, cls(secrets.token_bytes(_KEY_BYTES)).key_file(), 0o600)
            if not key_file.exists():
                raise Refusal(
                    f"The master key is missing: restore {key_file} or set {KEY_VARIABLE}."
                )
            text = key_file.read_text(errors="replace")
        try:
            key = bytes.fromhex(text)
        except ValueError:
            key = b""
        if len(key) != _KEY_BYTES:
            raise Refusal("The master key must be 64 hexadecimal digits.")
        return cls(key)

    @property
    def key_id(self) -> str:
        return self.derive("key id").hex()[:16]

    def key_file(self) -> bytes:
        return self._master_key.hex().encode() + b"\n"

    def derive(self, purpose: str) -> bytes:
        return _derived(self._master_key, purpose)

    def derive_all(self, purpose: str) -> list[bytes]:
        """What each master key so far derives, newest first."""
        return [_derived(key, purpose) for key in reversed(self._keys)]

    def lasting(self, purpose: str) -> bytes:
        """A secret for keyed hashes, which stays the same when the master key changes."""
        return _derived(self._keys[0], purpose)

    def successor(self) -> Self:
        """A vault with a new master key, which still opens all that this one does."""
        return type(self)(secrets.token_bytes(_KEY_BYTES), self._keys)

    def former_keys(self) -> str:
        """The earlier master keys, encrypted with this one."""
        return self.encrypt(b"".join(self._keys[:-1]), _FORMER).hex()

    def with_former_keys(self, stored: str) -> Self:
        if not stored:
            return self
        data = self.decrypt(bytes.fromhex(stored), _FORMER)
        former = [data[at : at + _KEY_BYTES] for at in range(0, len(data), _KEY_BYTES)]
        return type(self)(self._master_key, former)

    def token(self, purpose: str, subject: str) -> str:
        """A secret for use in a URL, which is the same each time for the same subject."""
        mac = hmac.digest(self.derive(purpose), subject.encode(errors="replace"), "sha256")
        return base64.urlsafe_b64encode(mac).decode().rstrip("=")

    def encrypt(self, data: bytes, label: str) -> bytes:
        """Encrypt `data`. It opens only under the same `label`, so rows cannot be swapped."""
        iv = secrets.token_bytes(_IV_BYTES)
        return _VERSION + iv + self._ciphers[0].encrypt(iv, data, label.encode())

    def decrypt(self, encrypted: bytes, label: str) -> bytes:
        return self._open(encrypted, label)[1]

    def renewed(self, encrypted: bytes, label: str) -> bytes:
        """The same data under the present key. Unchanged if it is under that already."""
        age, data = self._open(encrypted, label)
        return self.encrypt(data, label) if age else encrypted

    def _open(self, encrypted: bytes, label: str) -> tuple[int, bytes]:
        iv, ciphertext = encrypted[1 : 1 + _IV_BYTES], encrypted[1 + _IV_BYTES :]
        for age, cipher in enumerate(self._ciphers):
            with suppress(InvalidTag, ValueError):
                return age, cipher.decrypt(iv, ciphertext, label.encode())
        raise Damaged(f"The stored {label} is damaged. Restore it from a backup.")


def _derived(master_key: bytes, purpose: str) -> bytes:
    return HKDF(SHA256(), 32, salt=None, info=purpose.encode()).derive(master_key)
