"""Using a seal's key. These functions run in the sandbox, apart from the database."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import TYPE_CHECKING

from issuer_app.core import extras
from issuer_app.core.errors import Refusal

if TYPE_CHECKING:
    from diploma_format.render.sealing.keys import FileKey, Seal


@contextmanager
def sealing_with(seal: "Seal | None") -> Iterator[Callable[[bytes], bytes]]:
    """A function that seals a file or, with no seal, leaves it as it is."""
    if seal is None:
        yield bytes
        return
    with _refusing():
        from diploma_format.render.sealing.signing import opened

        with opened(seal) as sealer:
            yield sealer.seal


def key_in(file: bytes, passphrase: str) -> "FileKey":
    from diploma_format.render.sealing.keys import FileKey

    with _refusing():
        return FileKey.from_pkcs12(file, passphrase)


def rehearse(seal: "Seal", pdf: bytes) -> tuple[str, datetime]:
    """Seal a file, to see that it works. Returns the certificate's subject and its end."""
    with _refusing():
        from diploma_format.render.sealing.signing import opened

        with opened(seal) as sealer:
            sealer.seal(pdf)
        return sealer.certificate.subject.rfc4514_string(), sealer.certificate.not_valid_after_utc


@contextmanager
def _refusing() -> Iterator[None]:
    from diploma_format.render.sealing.keys import SealError

    extras.require("seal")
    try:
        yield
    except SealError as error:
        raise Refusal(str(error)) from None
