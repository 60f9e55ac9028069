"""Adding a seal to a diploma, with pyHanko. It is for PDF viewers: no verdict depends on it."""

from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from typing import Any, cast

import requests
from asn1crypto import cms, core, tsp
from asn1crypto.x509 import Certificate
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, padding, rsa
from cryptography.hazmat.primitives.serialization import load_der_private_key
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.pdf_utils.misc import PdfError
from pyhanko.sign import fields, signers, timestamps
from pyhanko.sign.general import SigningError
from pyhanko_certvalidator.registry import SimpleCertificateStore

from diploma_format import MAX_FILE_BYTES, slot
from diploma_format.render.errors import NotAttestable
from diploma_format.render.sealing.keys import FileKey, Seal, SealError, TokenKey, check_certificate

# Under the arc that anyone may use with a UUID of their own (ITU-T X.667).
SLOT_ATTRIBUTE = "2.25.101146423863503802171169703914580128543"

_FIELD = "DiplomaSeal"
_ROOM = 3000  # Bytes for the slot, the signature and its attributes.
_ROOM_FOR_A_TIMESTAMP = 10_000
_TIMEOUT = 10


class Sealer:
    def __init__(self, signer: signers.Signer, timestamp_url: str | None) -> None:
        self._signer = signer
        self._timestamper = _Timestamper(timestamp_url) if timestamp_url else None
        own = cast(Certificate, signer.signing_cert)
        self.certificate = x509.load_der_x509_certificate(own.dump())
        check_certificate(self.certificate)
        chain = sum(len(one.dump()) for one in (own, *signer.cert_registry))
        self._room = _ROOM + chain + _ROOM_FOR_A_TIMESTAMP * bool(timestamp_url)

    def seal(self, content: bytes) -> bytes:
        """A file whose record says `sealed`, followed by the seal with its empty slot."""
        settings = signers.PdfSignatureMetadata(
            _FIELD, "sha256", subfilter=fields.SigSeedSubFilter.PADES
        )
        field = fields.SigFieldSpec(_FIELD, readable_field_name="The school's seal")
        signer = signers.PdfSigner(
            settings, self._signer, timestamper=self._timestamper, new_field_spec=field
        )
        try:
            writer = IncrementalPdfFileWriter(BytesIO(content), strict=False)
            sealed: bytes = signer.sign_pdf(writer, bytes_reserved=2 * self._room).getvalue()
        except timestamps.TimestampRequestError:
            raise SealError("The timestamp server refused, or gave a wrong answer.") from None
        except (PdfError, SigningError) as error:
            raise NotAttestable(f"This PDF cannot be sealed: {error}") from None
        if sealed.count(slot.MARKER) != 1 or len(sealed) > MAX_FILE_BYTES:
            raise NotAttestable("This PDF leaves no room for a seal.")
        return sealed


@contextmanager
def opened(seal: Seal) -> Iterator[Sealer]:
    """Open the seal's key. Raises `SealError`, also if its token or server fails in the block."""
    if isinstance(seal.key, FileKey):
        yield Sealer(_FileSigner(seal.key), seal.timestamp_url)
    else:
        with _token_signer(seal.key) as signer:
            yield Sealer(signer, seal.timestamp_url)


class _WithSlot(signers.Signer):
    async def unsigned_attrs(self, *arguments: Any, **options: Any) -> cms.CMSAttributes:
        others = await super().unsigned_attrs(*arguments, **options) or ()
        ours = cms.CMSAttribute({"type": SLOT_ATTRIBUTE, "values": [core.OctetString(slot.EMPTY)]})
        return cms.CMSAttributes([*others, ours])


class _FileSigner(_WithSlot):
    """Signs with a key that is loaded once. pyHanko's loads it again for each signature."""

    def __init__(self, key: FileKey) -> None:
        own, *others = map(Certificate.load, key.certificates)
        chain = SimpleCertificateStore.from_certs(others)  # type: ignore[no-untyped-call]
        super().__init__(signing_cert=own, cert_registry=chain)
        self._key = load_der_private_key(key.private_key, None)

    async def async_sign_raw(
        self, data: bytes, digest_algorithm: str, dry_run: bool = False
    ) -> bytes:
        if isinstance(self._key, rsa.RSAPrivateKey):
            return self._key.sign(data, padding.PKCS1v15(), hashes.SHA256())
        return cast(ec.EllipticCurvePrivateKey, self._key).sign(data, ec.ECDSA(hashes.SHA256()))


@contextmanager
def _token_signer(key: TokenKey) -> Iterator[signers.Signer]:
    import pkcs11
    from pyhanko.sign.pkcs11 import PKCS11Signer

    class TokenSigner(_WithSlot, PKCS11Signer):
        pass

    try:
        with (
            pkcs11.lib(key.module)
            .get_token(token_label=key.token)
            .open(user_pin=key.pin) as session
        ):
            private = session.get_key(pkcs11.ObjectClass.PRIVATE_KEY, label=key.label)
            raw = private.key_type == pkcs11.KeyType.EC  # Few tokens hash for ECDSA themselves.
            yield TokenSigner(session, key.label, other_certs_to_pull=None, use_raw_mechanism=raw)
    except (pkcs11.PKCS11Error, RuntimeError, SigningError) as error:
        raise SealError(f"The seal's token cannot be used: {type(error).__name__}.") from None


class _Timestamper(timestamps.TimeStamper):
    """Asks for timestamps. Unlike pyHanko's, it follows no redirect to an unapproved address."""

    def __init__(self, url: str) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self._url = url

    async def async_request_tsa_response(self, req: tsp.TimeStampReq) -> tsp.TimeStampResp:
        headers = {"Content-Type": "application/timestamp-query"}
        try:
            answer = requests.post(
                self._url, req.dump(), headers=headers, timeout=_TIMEOUT, allow_redirects=False
            )
            response = tsp.TimeStampResp.load(answer.content)
            _ = response.native  # It is parsed only when it is looked at.
        except (requests.RequestException, TypeError, ValueError):
            raise SealError("The timestamp server gives no answer that can be used.") from None
        return response
