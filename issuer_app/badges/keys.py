"""A school's key for badges: its `did:key`, and the proofs that it makes (`eddsa-rdfc-2022`)."""

from datetime import datetime
from hashlib import sha256
from typing import Any, Self

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from diploma_format.record import iso_time
from issuer_app.badges.canonical import canonical
from issuer_app.core.vault import Vault
from issuer_app.schools.models import School

Json = dict[str, Any]

_BASE58 = "123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz"
_ED25519_PUBLIC_KEY = b"\xed\x01"  # Its multicodec prefix.


class BadgeKey:
    def __init__(self, seed: bytes) -> None:
        self.seed, self._key = seed, Ed25519PrivateKey.from_private_bytes(seed)
        self.name = _multibase(_ED25519_PUBLIC_KEY + self._key.public_key().public_bytes_raw())
        self.did = f"did:key:{self.name}"

    @classmethod
    def of(cls, vault: Vault, school: School) -> Self:
        """The first key is derived, so that even a backup from before any badge has it."""
        if school.encrypted_badge_key:
            return cls(vault.decrypt(school.encrypted_badge_key, _label(school)))
        return cls(vault.lasting(_label(school)))

    def keep_for(self, vault: Vault, school: School) -> None:
        school.encrypted_badge_key = vault.encrypt(self.seed, _label(school))

    def signed(self, document: Json, time: datetime) -> Json:
        proof = {
            "type": "DataIntegrityProof",
            "cryptosuite": "eddsa-rdfc-2022",
            "created": iso_time(time),
            "verificationMethod": f"{self.did}#{self.name}",
            "proofPurpose": "assertionMethod",
        }
        hashes = b"".join(sha256(canonical(part)).digest() for part in (proof, document))
        return {**document, "proof": {**proof, "proofValue": _multibase(self._key.sign(hashes))}}


def _multibase(data: bytes) -> str:
    number, digits = int.from_bytes(data), ""
    while number:
        number, digit = divmod(number, len(_BASE58))
        digits = _BASE58[digit] + digits
    return "z" + _BASE58[0] * (len(data) - len(data.lstrip(b"\0"))) + digits


def _label(school: School) -> str:
    return f"badge key of {school.address}"
