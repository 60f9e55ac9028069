"""`diploma serve` and `diploma worker`"""

import logging
import signal
import threading
from contextlib import nullcontext, suppress
from datetime import timedelta

import click

from issuer_app.accounts import links
from issuer_app.accounts.models import Purpose
from issuer_app.accounts.services import has_operator
from issuer_app.cli.terminal import open_site, say
from issuer_app.core.errors import Refusal
from issuer_app.core.logs import start_logging
from issuer_app.core.processes import cores
from issuer_app.installation.site import Site

DEFAULT_PORT = 8000


@click.command()
@click.option("--host", default="127.0.0.1", show_default=True)
@click.option("--port", type=click.IntRange(1, 65535), default=DEFAULT_PORT, show_default=True)
@click.option(
    "--workers",
    type=click.IntRange(0),
    help="Worker processes. Default: one for each core up to 4, or none with Redis.",
)
@click.option("--log-requests", is_flag=True, help="Log each request's view, status and time.")
def serve(host: str, port: int, workers: int | None, log_requests: bool) -> None:
    """Run the portal with its workers, and the development chain if that is in use."""
    if log_requests:
        logging.getLogger("issuer_app.requests").setLevel(logging.INFO)
    run_portal(open_site(), host, port, workers)


@click.command()
@click.option("--processes", type=click.IntRange(1), help="Default: one for each core.")
def worker(processes: int | None) -> None:
    """Render, register and send mail for a portal that runs elsewhere."""
    from issuer_app.worker.supervisor import running

    site = open_site()
    _ = site.chain.identity, site.settings.portal_url  # Each refuses if it is not set.
    start_logging()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), running(site, processes or cores()):
        say("Working. Stop with Ctrl-C.")
        threading.Event().wait()


def run_portal(site: Site, host: str, port: int, workers: int | None = None) -> None:
    from issuer_app.portal.app import create_app
    from issuer_app.portal.server import make
    from issuer_app.worker.supervisor import running

    _ = site.chain.identity  # Refuses an installation that has no registry yet.
    if site.settings.demo and host not in ("127.0.0.1", "localhost", "::1"):
        raise Refusal("The demo shows everyone's mail, so it is served to this machine only.")
    app = create_app(site)
    if not site.settings.rpc:
        with suppress(OSError):  # The port is taken when `diploma chain` already serves it.
            site.chain.serve_development_chain(site.settings.chain_port)
    start_logging()
    try:
        server = make(app, host, port, behind_proxy=bool(site.settings.proxies))
    except OSError as error:
        raise Refusal(f"Port {port}: {error.strerror}. Choose another with --port.") from None
    if site.settings.public_url is None:
        site.settings.portal_port = port
        site.save_settings()
    if workers is None:
        workers = 0 if site.settings.redis_url else min(cores(), 4)

    say(f"The portal is at {site.settings.portal_url}. Stop it with Ctrl-C.")
    if not has_operator(site.db):
        # Only whoever can read this terminal becomes the operator, not the first to visit.
        with site.transaction():
            link = links.make(site.db, site.settings, Purpose.SET_UP, "", timedelta(days=1))
        say(f"It has no operator yet. Set one up within a day at {link}")
    site.database.end_session()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), running(site, workers) if workers else nullcontext():
        server.run()


COMMANDS = [serve, worker]
