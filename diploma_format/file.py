"""Finding the record, the proof and the digest in a file's bytes, with no PDF parser."""

from __future__ import annotations

import re
from collections.abc import Sequence
from hashlib import sha256
from typing import NamedTuple

from diploma_format import slot
from diploma_format.errors import FormatError, NoRecord, NotADiploma
from diploma_format.record import RECORD_START, Record
from diploma_format.translation import _
from diploma_format.tree import root_from

MAX_FILE_BYTES = 25_000_000
MAX_PROOF_HASHES = 32

_PROOF_START = b"%diploma-proof"
_PROOF_LINE = re.escape(_PROOF_START) + rb"((?: [0-9a-f]{64}){1,%d})\n" % MAX_PROOF_HASHES


class Diploma(NamedTuple):
    """What a verifier needs from a file."""

    record: Record
    digest: bytes
    proof: tuple[bytes, ...]
    cut_short: bool = False
    attested: bool = False
    """Whether the record was added to a finished PDF, so that nothing made its pages agree."""

    @property
    def root(self) -> bytes:
        """The registry entry that must exist for this file to have been issued."""
        return root_from(self.digest, self.proof)

    @property
    def registry(self) -> str:
        return self.record.registry.lower()

    @property
    def issuer_name(self) -> str:
        return self.record.issuer_name


def read_diploma(data: bytes) -> Diploma:
    """Read a diploma's bytes. Raises `NotADiploma` or `NewerFormat`."""
    if len(data) > MAX_FILE_BYTES:
        raise NotADiploma(
            _("The file is over {limit} MB; no diploma is.", limit=MAX_FILE_BYTES // 10**6)
        )
    start, line = _record_line(data)
    record = Record.from_line(line)
    content, proof = slot.split(data) if record.sealed else _split_proof_line(data)
    attested = data.find(b"startxref", 0, start) >= 0
    return Diploma(record, sha256(content).digest(), proof, _is_cut_short(data), attested)


def split_proof(data: bytes) -> tuple[bytes, tuple[bytes, ...]]:
    """Separate a file into the content that is hashed and the proof, which may be empty."""
    return slot.split(data) if _is_sealed(data) else _split_proof_line(data)


def _split_proof_line(data: bytes) -> tuple[bytes, tuple[bytes, ...]]:
    end = data.rfind(b"startxref")
    if end > 0:
        start = data.rfind(b"\n", 0, end - 1) + 1
        line = re.fullmatch(_PROOF_LINE, data[start:end])
        if line:
            proof = tuple(map(bytes.fromhex, line[1].decode().split()))
            return b"".join([memoryview(data)[:start], data[end:]]), proof
    return data, ()


def add_proof(content: bytes, proof: Sequence[bytes]) -> bytes:
    """Put the proof into a rendered diploma. An empty proof adds nothing."""
    if not proof:
        return content
    if len(proof) > MAX_PROOF_HASHES or any(len(node) != 32 for node in proof):
        raise FormatError(f"A proof is at most {MAX_PROOF_HASHES} hashes of 32 bytes.")
    if _is_sealed(content):
        return slot.filled(content, proof)
    position = content.rfind(b"startxref")
    if position < 1 or content[position - 1 : position] != b"\n":
        raise FormatError("The file's last startxref is not at the start of a line.")
    if b"\n" + _PROOF_START in content:
        raise FormatError("The file already has a proof line.")
    line = b" ".join([_PROOF_START, *(node.hex().encode() for node in proof)]) + b"\n"
    return b"".join([memoryview(content)[:position], line, content[position:]])


def _is_sealed(data: bytes) -> bool:
    try:
        line = _record_line(data)[1]
        return line.startswith(RECORD_START + b'2"') and Record.from_line(line).sealed
    except FormatError:
        return False


def _is_cut_short(data: bytes) -> bool:
    return b"%%EOF" not in data[-1024:]


def _record_line(data: bytes) -> tuple[int, bytes]:
    """Where the record starts, and its line. A file is searched once, and never copied."""
    if data.startswith(RECORD_START):
        start = 0
    elif not (start := _find_record(data, 0) + 1):
        raise NoRecord(_why_no_record(data))
    end = data.find(b"\n", start)
    if end >= 0 and _find_record(data, end) >= 0:
        raise NotADiploma(_("The file holds more than one diploma record."))
    return start, data[start:end] if end >= 0 else data[start:]


def _find_record(data: bytes, start: int) -> int:
    """The first line feed from `start` on that a record follows, or -1."""
    # One byte is found many times faster, and a rendered diploma has no brace but in its record.
    brace = data.find(b"{", start + 1)
    return data.find(b"\n" + RECORD_START, brace - 1) if brace > 0 else -1


def _why_no_record(data: bytes) -> str:
    if not data:
        return _("The file is empty.")
    if b"%PDF-" not in data[:1024]:
        return _("The file is not a PDF.")
    if _is_cut_short(data):
        return _("The PDF is cut short, as after a failed download, and holds no diploma record.")
    return _(
        "This PDF holds no diploma record. Re-saving, printing to PDF or scanning a "
        "diploma removes it."
    )
