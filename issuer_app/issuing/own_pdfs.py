"""PDFs that a school made elsewhere, found by the names in its roster."""

import io
import re
import unicodedata
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache
from hashlib import sha256
from operator import attrgetter, methodcaller
from pathlib import Path
from typing import Any, Self

from diploma_format import MAX_FILE_BYTES
from issuer_app.core import sandbox, zip_names
from issuer_app.core.errors import Refusal
from issuer_app.core.streams import read_at_most
from issuer_app.rosters.rows import Row
from verifier.wording import count

MAX_UNPACKED_BYTES = 2_000_000_000
MAX_MERGED_BYTES = 200_000_000


class OwnPdfs:
    """A name is only ever looked up among the given files, so a roster can reach no other."""

    def __init__(
        self, paths: Mapping[str, Sequence[str]], read: Callable[[str, int], bytes]
    ) -> None:
        """Take the files in `paths`, each with the names that it may go by.

        `read` takes a limit in bytes.
        """
        self._read, self._pdfs = read, dict[str, str]()
        self._paths: dict[str, list[str]] = defaultdict(list)
        self._merged = lru_cache(maxsize=2)(self._open_merged)
        for path, names in paths.items():
            if _key(names[0]).startswith("__macosx/"):
                continue
            if _key(names[0]).endswith(".pdf"):
                self._pdfs[path] = Path(names[0]).name
            split = (_key(name).split("/") for name in names)
            for key in {"/".join(parts[at:]) for parts in split for at in range(len(parts))}:
                self._paths[key].append(path)

    @classmethod
    def at(cls, path: Path) -> Self:
        """The PDFs in a folder or a ZIP file, or this one PDF."""
        if path.is_dir():
            folder, files = path, [one for one in path.rglob("*") if one.is_file()]
        elif path.suffix.lower() == ".pdf":
            folder, files = path.parent, [path]
        else:
            return cls.zipped(path)
        names = (one.relative_to(folder).as_posix() for one in files)
        return cls(
            {one: [one] for one in names}, lambda name, most: read_at_most(folder / name, most)
        )

    @classmethod
    def zipped(cls, source: Path | bytes) -> Self:
        try:
            archive = zipfile.ZipFile(io.BytesIO(source) if isinstance(source, bytes) else source)
        except (zipfile.BadZipFile, NotImplementedError, ValueError):
            raise Refusal("The finished PDFs must come in a folder or a ZIP file.") from None
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise Refusal(f"The ZIP file unpacks to over {MAX_UNPACKED_BYTES // 10**9} GB.")

        def read(name: str, most: int) -> bytes:
            try:
                with archive.open(name) as member:
                    return member.read(most + 1)
            except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError):
                raise Refusal(f"{name} is damaged or encrypted in the ZIP file.") from None

        return cls({one.filename: zip_names.readings(one) for one in archive.infolist()}, read)

    def every(self) -> Iterator[tuple[str, bytes]]:
        """The name and content of each PDF."""
        return (
            (name, self._read(path, MAX_FILE_BYTES)) for path, name in sorted(self._pdfs.items())
        )

    def read(self, row: Row) -> bytes:
        """The row's PDF, or its pages of a merged one."""
        if not row.pages:
            return self._read(self._path(row), MAX_FILE_BYTES)
        merged = self._merged(self._path(row))
        return merged.part(*_page_range(row.pages, merged.pages))

    def source_hash(self, row: Row) -> bytes:
        """What tells the row's PDF from another, without splitting a merged one."""
        if not row.pages:
            return sha256(self.read(row)).digest()
        merged = self._merged(self._path(row))
        return sha256(b"%b %d %d" % (merged.hash, *_page_range(row.pages, merged.pages))).digest()

    def pages_taken(self, row: Row) -> list[tuple[bytes, int]]:
        """The row's pages of a merged PDF, each with the hash of that file."""
        merged = self._merged(self._path(row))
        first, last = _page_range(row.pages, merged.pages)
        return [(merged.hash, page) for page in range(first, last + 1)]

    def _path(self, row: Row) -> str:
        key = _key(row.file or "")
        paths = self._paths.get(key) or self._paths.get(f"{key}.pdf", [])
        if len(paths) > 1:
            paths = [path for path in paths if path == row.file] or paths
        if not paths:
            raise Refusal(f"There is no file {row.file!r} among the PDFs.")
        if len(paths) > 1:
            raise Refusal(f"{row.file!r} could be {paths[0]} or {paths[1]}. Give its folder too.")
        return paths[0]

    def _open_merged(self, path: str) -> "_Merged":
        if len(data := self._read(path, MAX_MERGED_BYTES)) > MAX_MERGED_BYTES:
            raise Refusal(f"A PDF of several students is at most {MAX_MERGED_BYTES // 10**6} MB.")
        return _Merged(data)


class _Merged:
    """A PDF of several students, which stays open in the sandbox between its parts."""

    def __init__(self, data: bytes) -> None:
        self._data, self.hash = data, sha256(data).digest()
        self.pages: int = self._call(attrgetter("pages"))

    def part(self, first: int, last: int) -> bytes:
        return bytes(self._call(methodcaller("part", first, last)))

    def _call(self, method: Callable[[Any], Any]) -> Any:
        from diploma_format.render import RenderError
        from diploma_format.render.pdf.splitting import MergedPdf

        try:
            with sandbox.child() as child:
                child.keep(self.hash, MergedPdf, self._data)
                return child.call(method)
        except RenderError as error:
            raise Refusal(str(error)) from None


def _page_range(pages: str, total: int) -> tuple[int, int]:
    numbers = [int(one) for one in re.findall(r"\d+", pages)]
    if "/" not in pages:
        return numbers[0], numbers[-1]
    place, students = numbers
    each, left_over = divmod(total, students)
    if left_over:
        raise Refusal(
            f"{students} students have this same PDF, and its {count(total, 'page')} cannot be "
            "shared out equally. Add a column “pages” with each one's, such as 3 or 3-4."
        )
    return (place - 1) * each + 1, place * each


def _key(path: str) -> str:
    """A file name in the form in which Windows and macOS compare names."""
    return unicodedata.normalize("NFC", path).casefold().replace("\\", "/").removeprefix("./")
