"""Opening a PDF that someone else made, and spelling its objects out again."""

import logging
import zlib
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from io import BytesIO
from typing import Any

from pypdf import PdfReader
from pypdf.errors import LimitReachedError
from pypdf.filters import ASCII85Decode, ASCIIHexDecode, LZWDecode, RunLengthDecode
from pypdf.generic import (
    ArrayObject,
    ByteStringObject,
    DictionaryObject,
    IndirectObject,
    NullObject,
    PdfObject,
    StreamObject,
    TextStringObject,
)

from diploma_format.render.errors import RenderError

DAMAGED = "The PDF is damaged or cut short. Export it again."

_ENCRYPTED = "The PDF is encrypted, even if it opens without a password. Export it unprotected."
_SILENCE = logging.NullHandler()
_DECODERS: dict[str, Callable[[bytes], bytes]] = {
    "/ASCII85Decode": ASCII85Decode.decode,
    "/ASCIIHexDecode": ASCIIHexDecode.decode,
    "/LZWDecode": LZWDecode.decode,
    "/RunLengthDecode": RunLengthDecode.decode,
}


def from_header(data: bytes) -> bytes:
    """The PDF without what precedes it, such as a byte order mark: offsets count from here."""
    if not data:
        raise RenderError("The file is empty.")
    start = data.find(b"%PDF-", 0, 1024)
    if start < 0:
        raise RenderError("The file is not a PDF.")
    return data[start:]


@contextmanager
def opened(pdf: bytes, *, strict: bool) -> Iterator[PdfReader]:
    """A reader of a PDF that has pages. Whatever goes wrong with it becomes a `RenderError`.

    With `strict`, the cross-reference sections must be readable as they stand.
    """
    logging.getLogger("pypdf").addHandler(_SILENCE)  # Or it prints each flaw that it forgives.
    with failing_as_damage(_ENCRYPTED if b"/Encrypt" in pdf else DAMAGED):
        reader = PdfReader(BytesIO(pdf), strict=strict)
    with failing_as_damage():
        reader.strict = False  # Sound files from well-known programs repeat a key here and there.
        if reader.is_encrypted:
            raise RenderError(_ENCRYPTED)
        if not reader.pages:
            raise RenderError("The PDF has no pages.")
        yield reader


@contextmanager
def failing_as_damage(cause: str = DAMAGED) -> Iterator[None]:
    """Turn whatever pypdf raises into a `RenderError`."""
    try:
        yield
    except RenderError:
        raise
    except LimitReachedError:
        raise RenderError("The PDF is too large or too deeply nested once unpacked.") from None
    except Exception as error:  # pypdf meets damage with errors of every kind.
        raise RenderError(cause) from error


def entry(dictionary: DictionaryObject, key: str, default: Any = None) -> Any:
    """An entry with its reference followed. To PDF, a null is the same as no entry."""
    value = dictionary.get(key)
    value = None if value is None else value.get_object()
    return default if value is None or isinstance(value, NullObject) else value


def listed(dictionary: DictionaryObject, key: str) -> list[Any]:
    """An entry that may be absent, a single value or an array. References stay references."""
    value = entry(dictionary, key, [])
    return list(value) if isinstance(value, list) else [dictionary.raw_get(key)]


def contents(page: DictionaryObject) -> list[StreamObject]:
    """The streams that draw a page. Raises `RenderError` if one is missing."""
    streams = [each.get_object() for each in listed(page, "/Contents")]
    dangles = isinstance(page.get("/Contents"), IndirectObject) and entry(page, "/Contents") is None
    if dangles or not all(isinstance(stream, StreamObject) for stream in streams):
        raise RenderError(DAMAGED)
    return streams


def reachable(start: Iterable[PdfObject], skip: Collection[str] = ()) -> Iterator[PdfObject]:
    """Every reference and dictionary that `start` leads to, other than by the keys in `skip`."""
    seen: set[tuple[int, int]] = set()
    pending: list[PdfObject | None] = list(start)
    while pending:
        match value := pending.pop():
            case IndirectObject() if (value.idnum, value.generation) not in seen:
                seen.add((value.idnum, value.generation))
                yield value
                pending.append(value.get_object())
            case DictionaryObject():
                yield value
                pending += (each for key, each in value.items() if key not in skip)
            case ArrayObject():
                pending += value


def check_streams(streams: Iterable[StreamObject], limit: int) -> None:
    """Raise unless the streams unpack, to `limit` bytes in all. Images' own codecs are not run."""
    room = limit
    for stream in streams:
        data = stored_data(stream)
        for name in (each.get_object() for each in listed(stream, "/Filter")):
            if name == "/FlateDecode":
                data = zlib.decompressobj().decompress(data, room + 1)
            elif name in _DECODERS:
                data = _DECODERS[name](data)
            else:
                break
        room -= len(data)
        if room < 0:
            raise RenderError(f"The PDF unpacks to over {limit // 10**6} MB. Export it smaller.")


def stored_data(stream: StreamObject) -> bytes:
    """A stream's bytes as the file holds them, still encoded."""
    return StreamObject.get_data(stream)


def spell(
    value: PdfObject,
    number: Callable[[IndirectObject], int] | None = None,
    skip: Collection[str] = (),
) -> bytes:
    """Any object but a stream, in ASCII on one line, without the keys in `skip`.

    `number` renumbers the objects that it refers to.
    """
    match value:
        case IndirectObject():
            return b"%d %d R" % ((number(value), 0) if number else (value.idnum, value.generation))
        case DictionaryObject():
            pairs = (pair for pair in value.items() if pair[0] not in skip)
            parts = (spell(part, number, skip) for pair in pairs for part in pair)
            return b"<<%b>>" % b" ".join(parts)
        case ArrayObject():
            return b"[%b]" % b" ".join(spell(each, number, skip) for each in value)
        case TextStringObject() | ByteStringObject():
            return b"<%b>" % value.original_bytes.hex().encode()
        case _:
            written = BytesIO()
            value.write_to_stream(written)
            return written.getvalue()
