"""Verifying 10,000 files from a snapshot, against only hashing them."""

from benchmarks.measuring import VERIFY, median_seconds, report, seconds
from benchmarks.stage import stage


def run() -> bool:
    with stage() as fresh:
        pdfs, snapshot = fresh.folder / "pdfs", fresh.folder / "registry.snapshot"
        seconds(fresh.issuing(10_000, "--out", pdfs))
        seconds([VERIFY, "sync", "--trust", fresh.folder / "data/trust.json", "--out", snapshot])
        hashing = ["openssl", "dgst", "-sha256", *map(str, pdfs.iterdir())]
        own, bare = median_seconds([VERIFY, "--snapshot", snapshot, pdfs], hashing, runs=5)
    return report(
        "10,000 files against openssl", own / bare, 4, f"{own:.2f} s against {bare:.2f} s."
    )
