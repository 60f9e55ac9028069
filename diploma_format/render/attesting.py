"""Making a diploma of a PDF that a school has finished elsewhere."""

from collections.abc import Iterator
from contextlib import contextmanager
from hashlib import sha256
from typing import NamedTuple

from pypdf import PdfReader
from pypdf.generic import (
    ArrayObject,
    ByteStringObject,
    DictionaryObject,
    IndirectObject,
    NameObject,
    PdfObject,
    StreamObject,
)

from diploma_format.file import MAX_FILE_BYTES
from diploma_format.record import ATTACHMENT_NAME, RECORD_START, Record
from diploma_format.render.errors import NotAttestable, RenderError
from diploma_format.render.layout.code import LABEL
from diploma_format.render.pdf import attachment, reading, update
from diploma_format.render.pdf.overlay import Overlay, Spot, located
from diploma_format.render.pdf.reading import entry, listed, spell

MAX_PDF_BYTES = MAX_FILE_BYTES - 100_000  # Leaves room for the longest record and proof.
MAX_UNPACKED_BYTES = 250_000_000

_CATALOG_ALLOWANCE = 30_000  # What is left of that room for the objects that we write again.
_PROOF_ALLOWANCE = 2100
_MAX_OBJECT_NUMBER = 8_388_580  # Viewers stop at 2²³ − 1.
_TOO_LARGE = f"The PDF is over {MAX_PDF_BYTES / 10**6} MB. Export it with smaller images."
_ATTESTED = "The PDF already holds a diploma record or proof. Use the file as it was before."
_SIGNED = (
    "The PDF is digitally signed, and viewers would report the added record as a change since "
    "signing. Use the unsigned file. To have your signature on the diploma, set up your school's "
    "seal, under School or with `diploma school seal`."
)
_CHANGEABLE = (
    "The PDF {}, so what it shows could change while the file stays the same. "
    "Flatten it, for example by printing it to a PDF."
)


class _Plan(NamedTuple):
    """All of the update that does not depend on the record."""

    pdf: bytes
    last: update.Revision
    root: update.Identifier
    catalog: bytes
    number: int  # Of the record's stream. Its file specification has the next.
    info: bytes
    file_id: bytes | None


def check_attestable(pdf: bytes, spot: Spot | None = None) -> None:
    """Raise `NotAttestable`, with the reason, unless `attest` takes this file, and a code there."""
    plan = _plan(pdf)
    if spot:
        with _refusing(), reading.opened(plan.last.pdf, strict=True) as reader:
            located(reader, spot, LABEL)


def attest(pdf: bytes, record: Record, overlay: Overlay | None = None) -> bytes:
    """The PDF followed by a revision that attaches the record. It has no proof line yet.

    Nothing checks that the pages say what the record does. Raises `NotAttestable`.
    """
    plan = _plan(pdf)
    changes = update.Changes(plan.number)
    changes.objects[plan.root] = plan.catalog
    with _refusing():
        changes.add(attachment.file_specification(changes.add(attachment.record_stream(record))))
        if overlay:
            with reading.opened(plan.last.pdf, strict=True) as reader:
                overlay.add_to(changes, reader)
    revision_id = b"<%b>" % sha256(record.id.encode()).hexdigest()[:32].encode()
    ids = b"/ID[%b%b]" % (plan.file_id or revision_id, revision_id)
    trailer = b"/Root %d %d R%b%b" % (*plan.root, plan.info, ids)
    attested = update.append(plan.pdf, plan.last, changes.objects, trailer)
    if len(attested) > MAX_FILE_BYTES - _PROOF_ALLOWANCE:
        raise NotAttestable(_TOO_LARGE)
    return attested


@contextmanager
def _refusing() -> Iterator[None]:
    try:
        yield
    except RenderError as error:
        raise NotAttestable(str(error)) from error.__cause__


def _plan(data: bytes) -> _Plan:
    with _refusing():
        if len(data) > MAX_PDF_BYTES:
            raise RenderError(_TOO_LARGE)
        pdf = reading.from_header(data)
        # Anywhere at all: a second record start, even in mid-line, turns a verifier's repairs off.
        if RECORD_START in pdf or b"\n%diploma-proof" in pdf:
            raise RenderError(_ATTESTED)
        last = update.last_revision(pdf)
        with reading.opened(last.pdf, strict=True) as reader:
            update.check_offsets(pdf, reader)
            plan = _read_plan(pdf, last, reader)
        repeated = len(plan.catalog) + len(plan.info) + len(plan.file_id or b"")
        if len(pdf) + repeated > MAX_PDF_BYTES + _CATALOG_ALLOWANCE:
            raise RenderError(_TOO_LARGE)
    return plan


def _read_plan(pdf: bytes, last: update.Revision, reader: PdfReader) -> _Plan:
    trailer = reader.trailer
    root = trailer.raw_get("/Root")
    if not isinstance(root, IndirectObject):
        raise RenderError(reading.DAMAGED)
    found = list(reading.reachable([trailer]))
    _check_pages(reader)
    for dictionary in found:
        if isinstance(dictionary, DictionaryObject) and (cause := _objection(dictionary)):
            raise RenderError(cause)
    if entry(reader.root_object, "/Collection") is not None:
        raise RenderError("The PDF is a portfolio of files. Attest each of them by itself.")
    streams = (each for each in found if isinstance(each, StreamObject))
    reading.check_streams(streams, MAX_UNPACKED_BYTES)

    # /Size can be too low, and a reference to a missing object must not come to mean ours.
    numbers = [each.idnum for each in found if isinstance(each, IndirectObject)]
    numbers += [*reader.xref_objStm, *(each for table in reader.xref.values() for each in table)]
    number = max(int(entry(trailer, "/Size", 0)), max(numbers) + 1)
    if number > _MAX_OBJECT_NUMBER:
        raise RenderError(reading.DAMAGED)
    catalog = _with_attachment(reader.root_object, IndirectObject(number + 1, 0, reader))
    info = b"/Info " + spell(trailer.raw_get("/Info")) if "/Info" in trailer else b""
    file_id = next((spell(each.get_object()) for each in listed(trailer, "/ID")), None)
    return _Plan(pdf, last, (root.idnum, root.generation), spell(catalog), number, info, file_id)


def _check_pages(reader: PdfReader) -> None:
    """A reader that forgives damage leaves out a page, or its contents, without a word."""
    if entry(entry(reader.root_object, "/Pages"), "/Count") != len(reader.pages):
        raise RenderError(reading.DAMAGED)
    for page in reader.pages:
        reading.contents(page)


def _objection(dictionary: DictionaryObject) -> str | None:
    """Why no diploma may hold this dictionary, if there is a reason."""
    if "/ByteRange" in dictionary and "/Contents" in dictionary:
        return _SIGNED
    if "/EF" in dictionary and any(_is_ours(entry(dictionary, key)) for key in ("/F", "/UF")):
        return _ATTESTED
    if entry(dictionary, "/S") == "/JavaScript" or entry(dictionary, "/XFA") is not None:
        return _CHANGEABLE.format("contains scripts or an XFA form")
    if isinstance(dictionary, StreamObject) and (
        "/Ref" in dictionary or isinstance(entry(dictionary, "/F"), str | dict)
    ):
        return _CHANGEABLE.format("draws on another file")
    return None


def _is_ours(name: object) -> bool:
    return isinstance(name, str) and name.lower() == ATTACHMENT_NAME


def _with_attachment(catalog: DictionaryObject, ours: IndirectObject) -> DictionaryObject:
    """A copy of the catalog that lists one more file beside those that it has."""
    names = DictionaryObject(entry(catalog, "/Names", {}))
    files = dict(_name_tree(entry(names, "/EmbeddedFiles", DictionaryObject())))
    if attachment.NAME in files:
        raise RenderError(_ATTESTED)
    files[attachment.NAME] = ours
    pairs = ArrayObject(
        part for key in sorted(files) for part in (ByteStringObject(key), files[key])
    )
    names[NameObject("/EmbeddedFiles")] = DictionaryObject({NameObject("/Names"): pairs})
    updated = DictionaryObject(catalog)
    updated[NameObject("/Names")] = names
    updated[NameObject("/AF")] = ArrayObject([*listed(catalog, "/AF"), ours])
    return updated


def _name_tree(root: DictionaryObject) -> Iterator[tuple[bytes, PdfObject]]:
    for node in reading.reachable([root], skip=("/Names",)):
        if isinstance(node, DictionaryObject):
            pairs = listed(node, "/Names")
            for key, value in zip(pairs[::2], pairs[1::2], strict=True):
                yield key.get_object().original_bytes, value
