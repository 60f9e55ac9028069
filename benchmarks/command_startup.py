"""`diploma --help`, against importing click."""

import sys

from benchmarks.measuring import DIPLOMA, median_seconds, report


def run() -> bool:
    own, bare = median_seconds([DIPLOMA, "--help"], [sys.executable, "-c", "import click"], runs=20)
    detail = f"{own * 1000:.0f} ms against {bare * 1000:.0f} ms."
    return report("diploma --help against importing click", own / bare, 3, detail)
