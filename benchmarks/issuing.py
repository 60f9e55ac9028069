"""`diploma issue` of 10,000 students, from roster to confirmed and stored."""

import statistics
from typing import NamedTuple

from benchmarks import peers
from benchmarks.measuring import report, seconds
from benchmarks.stage import stage

STUDENTS = 10_000
RUNS = 3


class _Run(NamedTuple):
    rate: float
    kilobytes: float
    """Stored for each diploma."""


def run() -> bool:
    runs = [
        (
            *_issue(),
            _issue("--no-code").rate,
            _issue(out=True).rate,
            peers.reportlab_rate(1000),
            peers.open_attestation_rate(STUDENTS),
        )
        for _ in range(RUNS)
    ]
    own, stored, plain, written, loop, peer = map(statistics.median, zip(*runs, strict=True))
    met = [
        _at_least("Against a ReportLab loop", own, loop, 3),
        _at_least("Against wrapDocuments", own, peer, 1),
        _at_least("With --no-code, against wrapDocuments", plain, peer, 1.5),
        report("Time with --out, to without", own / written, 1.2, f"{written:.0f} a second."),
        report("Kilobytes stored for each", stored, 10, "With all its rows and indexes."),
    ]
    return all(met)


def _at_least(what: str, rate: float, other: float, target: float) -> bool:
    detail = f"{rate:.0f} against {other:.0f} a second."
    return report(what, rate / other, target, detail, at_least=True)


def _issue(*options: str, out: bool = False) -> _Run:
    with stage() as fresh:
        writing = ("--out", str(fresh.folder / "pdfs")) * out
        taken = seconds(fresh.issuing(STUDENTS, *options, *writing))
        stored = sum(one.stat().st_size for one in (fresh.folder / "data").glob("diploma.sqlite3*"))
    return _Run(STUDENTS / taken, stored / STUDENTS / 1000)
