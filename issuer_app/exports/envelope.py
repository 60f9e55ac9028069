"""The outside of an export or a backup: a ZIP that the standard `age` tool can open.

The contents are encrypted to a fresh key and that key to the passphrase, because the library
streams only to keys.
"""

import tempfile
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, NamedTuple

import pyrage

from issuer_app.core.errors import Refusal

_MAX_KEY_BYTES = 10_000
_BY_HAND = "unzip THIS_FILE && age --decrypt --identity key.age contents.zip.age > contents.zip"


class Format(NamedTuple):
    name: str
    noun: str
    advice: str


EXPORT = Format(
    "diploma-export/1",
    "an export",
    "`diploma unpack THIS_FILE --out FOLDER` opens it. Then read INSTRUCTIONS.txt.",
)


def write(kind: Format, chunks: Iterable[bytes], passphrase: str, target: IO[bytes]) -> None:
    identity, source = pyrage.x25519.Identity.generate(), _Reader(iter(chunks))
    with zipfile.ZipFile(target, "w") as envelope:
        opening = f"This is {kind.noun}, encrypted with a passphrase. {kind.advice}"
        envelope.writestr("README.txt", f"{kind.name}\n\n{opening}\nOr by hand: {_BY_HAND}\n")
        key = pyrage.passphrase.encrypt(f"{identity}\n".encode(), passphrase)
        envelope.writestr("key.age", key)
        with envelope.open("contents.zip.age", "w", force_zip64=True) as contents:
            pyrage.encrypt_io(source, contents, [identity.to_public()])
    if source.failure:
        raise source.failure


@contextmanager
def opened(kind: Format, path: Path, passphrase: str) -> Iterator[zipfile.ZipFile]:
    """The contents, in a nameless file that goes with the process."""
    with tempfile.TemporaryFile() as plain:
        _decrypt(kind, path, passphrase, plain)
        with zipfile.ZipFile(plain) as contents:
            yield contents


def _decrypt(kind: Format, path: Path, passphrase: str, target: IO[bytes]) -> None:
    try:
        with zipfile.ZipFile(path) as envelope:
            _check_format(kind, path, envelope.open("README.txt").readline(100))
            identity = _identity(path, envelope.open("key.age").read(_MAX_KEY_BYTES), passphrase)
            pyrage.decrypt_io(envelope.open("contents.zip.age"), target, [identity])
    except (zipfile.BadZipFile, KeyError, EOFError, pyrage.DecryptError):
        raise Refusal(f"{path} is not {kind.noun}, or is damaged or incomplete.") from None
    except OSError as error:
        if error.filename:
            raise
        raise Refusal(f"{path} could not be unpacked; it may be damaged. ({error})") from None


def _check_format(kind: Format, path: Path, first_line: bytes) -> None:
    if not first_line.startswith(kind.name.partition("/")[0].encode() + b"/"):
        raise Refusal(f"{path} is not {kind.noun}.")
    if first_line.strip() != kind.name.encode():
        raise Refusal(f"{path} was written by a newer version. Upgrade this one.")


def _identity(path: Path, key: bytes, passphrase: str) -> object:
    try:
        secret = pyrage.passphrase.decrypt(key, passphrase)
    except pyrage.DecryptError as error:
        raise Refusal(f"The passphrase does not open {path}. ({error})") from None
    return pyrage.x25519.Identity.from_str(secret.decode().strip())


class _Reader:
    """Chunks as a file. The library would flatten an error to text, so it is kept for later."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks, self._rest = filter(None, chunks), memoryview(b"")
        self.failure: BaseException | None = None

    def read(self, size: int) -> bytes:
        try:
            self._rest = self._rest or memoryview(next(self._chunks, b""))
        except BaseException as error:  # noqa: BLE001 - `write` raises it.
            self.failure = error
        part, self._rest = self._rest[:size], self._rest[size:]
        return bytes(part)
