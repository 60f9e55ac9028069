"""The Huey queue that spreads jobs over workers: on Redis if one is set, else on SQLite.

Nothing is queued but by `fill`, from the database. So a job that is lost, with the queue or with
its worker, comes again when its lease runs out.
"""

from itertools import chain, islice, zip_longest

from huey import Huey, RedisHuey, SqliteHuey

from issuer_app.core import leases
from issuer_app.core.database import now
from issuer_app.installation.site import Site
from issuer_app.worker import jobs

_MOST_QUEUED = 16  # Few, so that leases do not run out in the queue and new work gets its turn.
_HEARTBEAT_SECONDS = 5


class Queue:
    def __init__(self, site: Site) -> None:
        self._site = site
        name, url = f"diplomas{site.settings.key_id}", site.settings.redis_url
        self.huey: Huey = (
            RedisHuey(name, url=url, results=False)
            if url
            else SqliteHuey(name, filename=str(site.folder / "queue.sqlite3"), results=False)
        )
        self._enqueue = self.huey.task(name="run")(lambda job: jobs.run(site, job))

    def fill(self) -> None:
        site, ends, moment = self._site, leases.ends(self._site.db), now()
        if ends.get(leases.HEARTBEAT, moment) <= moment:
            self._take(leases.HEARTBEAT, _HEARTBEAT_SECONDS)
        due = list(jobs.due(site.db, site.settings))
        fresh = [job for job in due if job not in ends]
        again = sorted(
            (job for job in due if job in ends and ends[job] <= moment), key=ends.__getitem__
        )
        # In turns, so that neither one school's stuck jobs nor a large cohort holds up the rest.
        turns = filter(None, chain.from_iterable(zip_longest(fresh, again)))
        for job in islice(turns, max(_MOST_QUEUED - self.huey.pending_count(), 0)):
            if self._take(job, site.settings.lease_seconds):
                self._enqueue(job)

    def _take(self, job: str, seconds: float) -> bool:
        with self._site.transaction() as db:
            return leases.take(db, job, seconds)
