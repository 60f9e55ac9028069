"""PDFs that a school made elsewhere, found by the names in its roster."""

import io
import unicodedata
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from hashlib import sha256
from pathlib import Path
from typing import Self

from diploma_format import MAX_FILE_BYTES
from issuer_app.core.errors import Refusal
from issuer_app.core.streams import read_at_most
from issuer_app.designs.pdf_maker import Spot, as_spot
from issuer_app.rosters.rows import BadRows, Problem, Row

MAX_UNPACKED_BYTES = 2_000_000_000


class OwnPdfs:
    """A name is only ever looked up among the given files, so a roster can reach no other."""

    def __init__(self, paths: Iterable[str], read: Callable[[str], bytes]) -> None:
        self._read, self._pdfs = read, list[str]()
        self._paths: dict[str, list[str]] = defaultdict(list)
        for path in paths:
            parts = _key(path).split("/")
            if parts[0] != "__macosx":
                self._pdfs += [path] * parts[-1].endswith(".pdf")
                for start in range(len(parts)):
                    self._paths["/".join(parts[start:])].append(path)

    @classmethod
    def at(cls, path: Path) -> Self:
        """The PDFs in a folder or a ZIP file."""
        if not path.is_dir():
            return cls.zipped(path)
        files = (one.relative_to(path).as_posix() for one in path.rglob("*") if one.is_file())
        return cls(files, lambda name: read_at_most(path / name, MAX_FILE_BYTES))

    @classmethod
    def zipped(cls, source: Path | bytes) -> Self:
        try:
            archive = zipfile.ZipFile(io.BytesIO(source) if isinstance(source, bytes) else source)
        except (zipfile.BadZipFile, NotImplementedError, ValueError):
            raise Refusal("The finished PDFs must come in a folder or a ZIP file.") from None
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise Refusal(f"The ZIP file unpacks to over {MAX_UNPACKED_BYTES // 10**9} GB.")

        def read(name: str) -> bytes:
            try:
                with archive.open(name) as member:
                    return member.read(MAX_FILE_BYTES + 1)
            except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError):
                raise Refusal(f"{name} is damaged or encrypted in the ZIP file.") from None

        return cls(archive.namelist(), read)

    def every(self) -> Iterator[tuple[str, bytes]]:
        """The name and content of each PDF."""
        return ((Path(path).name, self._read(path)) for path in sorted(self._pdfs))

    def read(self, row: Row) -> bytes:
        key = _key(row.file or "")
        paths = self._paths.get(key) or self._paths.get(f"{key}.pdf", [])
        if len(paths) > 1:
            paths = [path for path in paths if path == row.file] or paths
        if not paths:
            raise Refusal(f"There is no file {row.file!r} among the PDFs.")
        if len(paths) > 1:
            raise Refusal(f"{row.file!r} could be {paths[0]} or {paths[1]}. Give its folder too.")
        return self._read(paths[0])

    def checked_hashes(self, rows: Sequence[Row], spot: Spot) -> dict[int, bytes]:
        """The hash of each line's file. Raises `BadRows` with all that cannot be attested."""
        from diploma_format.render import NotAttestable, check_attestable

        hashes, problems = {}, []
        first_use: dict[bytes, Row] = {}
        for row in rows:
            try:
                check_attestable(pdf := self.read(row), as_spot(spot))
            except (Refusal, NotAttestable) as error:
                problems.append(Problem(row.line, "file", str(error)))
                continue
            hashes[row.line] = sha256(pdf).digest()
            first = first_use.setdefault(hashes[row.line], row)
            if (first.name, first.email, first.number) != (row.name, row.email, row.number):
                cause = f"This is the same PDF as on line {first.line}, which is another student's."
                problems.append(Problem(row.line, "file", cause))
        if problems:
            raise BadRows(problems)
        return hashes


def _key(path: str) -> str:
    """A file name in the form in which Windows and macOS compare names."""
    return unicodedata.normalize("NFC", path).casefold().replace("\\", "/").removeprefix("./")
