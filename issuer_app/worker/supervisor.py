"""Worker processes, and the thread that feeds their queue and replaces any that die."""

import logging
import multiprocessing
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing.process import BaseProcess
from pathlib import Path

from sqlalchemy.exc import SQLAlchemyError

from issuer_app.core import leases
from issuer_app.core.logs import start_logging
from issuer_app.core.processes import follow_parent
from issuer_app.installation.preloading import import_everything
from issuer_app.installation.site import Site
from issuer_app.worker.queue import Queue

log = logging.getLogger(__name__)

_SPAWN = multiprocessing.get_context("spawn")  # Not forked: a worker opens the database.
_TICK = 0.25
_AFTER_FAILURE = 2
_THREADS = 2  # One can wait for a node or a mail server while the other renders.


@contextmanager
def running(site: Site, processes: int) -> Iterator[None]:
    stop = threading.Event()
    supervisor = threading.Thread(target=_supervise, args=(site, processes, stop), daemon=True)
    supervisor.start()
    try:
        yield
    finally:
        stop.set()
        supervisor.join()


def _supervise(site: Site, processes: int, stop: threading.Event) -> None:
    children: list[BaseProcess] = []
    queue, pause = None, 0.0
    while not stop.wait(pause):
        try:
            queue, pause = queue or Queue(site), _TICK
            children = [child for child in children if child.is_alive()]
            while len(children) < processes:
                child = _SPAWN.Process(target=_consume, args=[site.folder], daemon=True)
                child.start()
                children.append(child)
            queue.fill()
        except Exception:
            log.exception("Could not queue jobs")
            pause = _AFTER_FAILURE
        finally:
            site.database.end_session()
    for running_child in children:
        running_child.kill()  # Jobs survive this, so there is no need to wait for them.
        running_child.join()
    with suppress(SQLAlchemyError), site.transaction() as db:
        leases.release(db, leases.HEARTBEAT)  # A worker elsewhere takes it again at once.


def _consume(folder: Path) -> None:
    follow_parent()
    start_logging()
    import_everything()
    consumer = Queue(Site(folder)).huey.create_consumer(
        workers=_THREADS, periodic=False, initial_delay=0.05, max_delay=0.25
    )
    consumer.run()
