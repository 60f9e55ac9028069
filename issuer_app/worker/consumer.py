"""What a worker process does: it takes jobs from the queue, and runs them."""

from pathlib import Path

from issuer_app.core.collector import collect_rarely
from issuer_app.core.logs import start_logging
from issuer_app.core.processes import follow_parent
from issuer_app.installation.preloading import import_everything

_THREADS = 2  # One can wait for a node or a mail server while the other renders.


def consume(folder: Path) -> None:
    collect_rarely()
    follow_parent()
    start_logging()
    from issuer_app.installation.site import Site
    from issuer_app.worker.queue import Queue

    import_everything()
    consumer = Queue(Site(folder)).huey.create_consumer(
        workers=_THREADS, periodic=False, initial_delay=0.05, max_delay=0.25
    )
    consumer.run()
