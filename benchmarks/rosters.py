"""Large rosters: reading 100,000 rows, and the review page of 10,000."""

import io
import re
import statistics
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import openpyxl  # type: ignore[import-untyped]

from benchmarks.measuring import median_seconds, report
from benchmarks.portal import Office, served
from benchmarks.stage import stage, students

RELEASE_1 = "342f6a3"

_ROOT = Path(__file__).parent.parent
_HEADER = ("name", "email", "qualification", "awarded_on", "student_id")
_READ = (
    "import sys; sys.path.insert(0, sys.argv[1]);"
    "from issuer_app.rosters.reader import read_roster;"
    "assert len(read_roster(open(sys.argv[2], 'rb').read()).rows) == 100_000"
)


def run() -> bool:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        old = subprocess.check_output(["git", "archive", RELEASE_1, "issuer_app"], cwd=_ROOT)
        with tarfile.open(fileobj=io.BytesIO(old)) as archive:
            archive.extraction_filter = getattr(tarfile, "data_filter", None)  # New in 3.11.4.
            archive.extractall(folder)
        (folder / "roster.csv").write_bytes(_csv(100_000))
        book = openpyxl.Workbook(write_only=True)
        sheet = book.create_sheet()
        for cells in (_HEADER, *students(100_000)):
            sheet.append(cells)
        book.save(folder / "roster.xlsx")
        met = [_reading(folder, kind) for kind in ("csv", "xlsx")]
    with stage() as fresh, served(fresh) as office:
        small, large = (_review_seconds(office, size) for size in (100, 10_000))
    detail = f"{large:.2f} s against {small:.2f} s."
    return all([*met, report("Reviewing 10,000 rows against 100", large / small, 25, detail)])


def _csv(size: int) -> bytes:
    return "".join(",".join(cells) + "\n" for cells in (_HEADER, *students(size))).encode()


def _reading(folder: Path, kind: str) -> bool:
    read, roster = (sys.executable, "-c", _READ), folder / f"roster.{kind}"
    now, then = median_seconds([*read, _ROOT, roster], [*read, folder, roster], runs=5)
    return report(
        f"Reading {kind} against release 1", now / then, 1.25, f"{now:.2f} s against {then:.2f} s."
    )


def _review_seconds(office: Office, size: int) -> float:
    (token,) = set(re.findall('name="csrf_token" value="([^"]+)', office.fetch("/issue").text))
    page = office.post(f"{office.url}/issue", {"csrf_token": token}, files={"roster": _csv(size)})
    if f"{size:,} diplomas to issue" not in page.text:
        raise RuntimeError("The roster was not accepted.")
    path = page.url.removeprefix(office.url)
    return statistics.median(office.fetch(path).elapsed.total_seconds() for _ in range(7))
