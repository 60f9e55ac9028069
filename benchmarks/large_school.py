"""100,000 students: issuing them, the pages that list them, and a crowd at the portal."""

import json
import random
import statistics
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import requests

from benchmarks.measuring import peak_megabytes, report, seconds
from benchmarks.portal import Office, served
from benchmarks.stage import Stage, stage, students

CLIENTS = 50
CROWD_SECONDS = 60


def run() -> bool:
    with stage() as medium:
        ten_thousand = seconds(medium.issuing(10_000))
    with stage() as small, stage() as large:
        seconds(small.issuing(1000))
        command, start = large.issuing(100_000), time.perf_counter()
        memory, taken = peak_megabytes(command), time.perf_counter() - start
        stored = (large.folder / "data" / "diploma.sqlite3").stat().st_size / 10**9
        met = [
            report(
                "100,000 against 10,000",
                taken / ten_thousand,
                11,
                f"{taken:.0f} s against {ten_thousand:.1f} s.",
            ),
            report("Megabytes in the largest process", memory, 300, f"{stored:.1f} GB stored."),
        ]
        with served(small) as few, served(large) as many:
            return all([*met, *_pages(few, many), _crowd(large, many)])


def _pages(few: Office, many: Office) -> Iterator[bool]:
    name, email, *_ = next(students(1))
    time.sleep(10)  # The workers start up.
    for what, path in {
        "The list": "/diplomas/",
        "Searching a full name": f"/diplomas/?q={name}",
        "Searching an address": f"/diplomas/?q={email}",
        "Searching one letter": "/diplomas/?q=m",
    }.items():
        times = [[o.fetch(path).elapsed.total_seconds() for o in (few, many)] for _ in range(40)]
        small, large = map(statistics.median, zip(*times, strict=True))
        detail = f"{large * 1000:.1f} ms against {small * 1000:.1f} ms."
        yield report(f"{what}, 100,000 against 1,000", large / small, 3, detail)


def _crowd(where: Stage, office: Office) -> bool:
    ids = [
        one["id"] for one in json.loads(where.run("list", "--school=bench", "--json"))["diplomas"]
    ]
    end = time.monotonic() + CROWD_SECONDS

    def visit(client: int) -> list[bool]:
        own, outcomes = Office(office.url), []
        own.cookies.update(office.cookies)
        own.headers["X-Forwarded-For"] = f"192.0.2.{client}"
        while time.monotonic() < end:
            try:
                pdf = own.fetch(f"/diplomas/{random.choice(ids)}/download").content
                outcomes.append("verdict valid" in own.post(own.url, files={"file": pdf}).text)
            except requests.RequestException:
                outcomes.append(False)
        return outcomes

    with ThreadPoolExecutor(CLIENTS) as crowd:
        visits, seeds = crowd.map(visit, range(CLIENTS)), count(1)
        while time.monotonic() < end:
            seconds(where.issuing(10_000, seed=(cohorts := next(seeds))))
        outcomes = [outcome for visit in visits for outcome in visit]
    detail = f"{len(outcomes):,} downloads and checks, beside {cohorts * 10_000:,} issued."
    return report(f"Errors for {CLIENTS} clients", outcomes.count(False), 0, detail)
