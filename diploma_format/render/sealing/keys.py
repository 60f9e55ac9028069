"""What a seal is made with: a key with its certificates, in memory or in a token."""

from datetime import UTC, datetime
from typing import NamedTuple, Self

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import (
    Encoding,
    NoEncryption,
    PrivateFormat,
    pkcs12,
)


class SealError(Exception):
    """The seal cannot be used. That is no fault of any diploma."""


class FileKey(NamedTuple):
    private_key: bytes
    """PKCS#8, in DER."""
    certificates: tuple[bytes, ...]
    """In DER, the key's own first."""

    @classmethod
    def from_pkcs12(cls, file: bytes, passphrase: str) -> Self:
        try:
            key, own, others = pkcs12.load_key_and_certificates(file, passphrase.encode() or None)
        except (ValueError, UnsupportedAlgorithm):
            raise SealError(
                "The passphrase does not open this file, or it is no PKCS#12 file (.p12 or .pfx)."
            ) from None
        if own is None or not isinstance(key, rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey):
            raise SealError("The file must hold an RSA or ECDSA key, and its certificate.")
        secret = key.private_bytes(Encoding.DER, PrivateFormat.PKCS8, NoEncryption())
        return cls(secret, tuple(one.public_bytes(Encoding.DER) for one in (own, *others)))


class TokenKey(NamedTuple):
    """A key in a PKCS#11 token, whose certificate is there under the same label."""

    module: str
    token: str
    label: str
    pin: str


class Seal(NamedTuple):
    key: FileKey | TokenKey
    timestamp_url: str | None = None

    def __repr__(self) -> str:
        return "Seal()"  # Keeps the key and the PIN out of logs and tracebacks.


def check_certificate(certificate: x509.Certificate) -> None:
    """Refuse a certificate with which viewers would call a seal of today invalid."""
    first, last = certificate.not_valid_before_utc, certificate.not_valid_after_utc
    if not first <= datetime.now(UTC) <= last:
        raise SealError(
            f"The seal's certificate is valid only from {first.date()} to {last.date()}."
        )
    for usage in (one.value for one in certificate.extensions):
        if isinstance(usage, x509.KeyUsage) and not (
            usage.digital_signature or usage.content_commitment
        ):
            raise SealError("The seal's certificate is not meant for signing.")
