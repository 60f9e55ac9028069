"""Routes for a load balancer and for Prometheus, and the request log."""

import hmac
import logging
import time
from collections.abc import Iterator

from flask import Blueprint, Flask, Response, abort, current_app, g, request
from flask.typing import ResponseReturnValue
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, Histogram, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector
from sqlalchemy.exc import SQLAlchemyError

from issuer_app.core.database import REVISION, now, revision_of
from issuer_app.core.tokens import hashed
from issuer_app.installation.site import Site
from issuer_app.operations import incidents, status
from issuer_app.portal.access import Who, allow
from issuer_app.web.context import cached, current_site

pages = Blueprint("monitoring", __name__)
log = logging.getLogger("issuer_app.requests")

_NODE_SECONDS = 600  # Asking at every scrape would use up a free plan.


class _Gauges(Collector):
    def __init__(self, site: Site) -> None:
        self._site = site

    def collect(self) -> Iterator[GaugeMetricFamily]:
        site = self._site
        seconds = 0 if site.settings.development else _NODE_SECONDS
        state = status.read(site, cached("node", lambda: status.ask_node(site), seconds))
        waited = (now() - (state.oldest_waiting or now())).total_seconds()
        for name, meaning, value in (
            ("node_up", "Whether a node answers.", state.block is not None),
            ("block", "The node's newest block.", state.block.block if state.block else 0),
            ("worker_up", "Whether a worker is running.", state.worker_running),
            ("diplomas_waiting", "Diplomas not yet confirmed.", state.diplomas_waiting),
            ("oldest_wait_seconds", "How long the oldest of them has waited.", max(waited, 0)),
            ("revocations_waiting", "Revocations not yet confirmed.", state.revocations_waiting),
            ("delays", "Distinct causes that hold jobs up.", len(state.delays)),
            ("mail_waiting", "Mail not yet sent.", state.mail_waiting),
            ("mail_failed", "Mail that was given up.", state.mail_failed),
            ("alerts", "Alerts of the reconciler that nobody has dismissed.", len(state.alerts)),
            ("cohorts_missing", "Cohorts on chain that the records lack.", state.cohorts_missing),
        ):
            yield GaugeMetricFamily(f"diploma_{name}", meaning, value=float(value))
        meaning = "When the last backup was taken, in seconds since 1970. 0 if there is none."
        taken = state.last_backup.timestamp() if state.last_backup else 0
        yield GaugeMetricFamily("diploma_last_backup_seconds", meaning, value=taken)
        faults = GaugeMetricFamily(
            "diploma_incidents", "Faults, as they are mailed.", labels=["cause"]
        )
        for cause in incidents.TOPICS:
            faults.add_metric(
                [cause], sum(one.cause.split()[0] == cause for one in state.incidents)
            )
        yield faults


def init_app(app: Flask, site: Site) -> None:
    registry = app.extensions["metrics"] = CollectorRegistry()
    registry.register(_Gauges(site))
    labels = ["endpoint", "status"]
    durations = Histogram("diploma_request_seconds", "Time to answer.", labels, registry=registry)

    @app.before_request
    def start() -> None:
        g.started = time.perf_counter()

    @app.after_request
    def note(response: Response) -> Response:
        # The view's name and not the URL, which may hold a search for a name, or a secret link.
        seconds, view = time.perf_counter() - g.started, request.endpoint or "unknown"
        durations.labels(view, response.status_code).observe(seconds)
        log.info("%s %s %d %.3fs", request.method[:7], view, response.status_code, seconds)
        return response


@pages.get("/healthz")
@allow(Who.ANYONE)
def health() -> ResponseReturnValue:
    return {"status": "ok"}


@pages.get("/readyz")
@allow(Who.ANYONE)
def readiness() -> ResponseReturnValue:
    """Say whether the database is ready. Downloads go on without the node and the queue."""
    try:
        with current_site().database.engine.connect() as connection:
            fault = None if revision_of(connection) == REVISION else "another schema version"
    except SQLAlchemyError:
        fault = "no database"
    return {"status": fault or "ok"}, 503 if fault else 200


@pages.get("/metrics")
@allow(Who.ANYONE)
def metrics() -> ResponseReturnValue:
    token, given = current_site().settings.metrics_token, request.authorization
    if not token or not hmac.compare_digest(hashed(token), hashed((given and given.token) or "")):
        abort(404)
    body = generate_latest(current_app.extensions["metrics"])
    return Response(body, content_type=CONTENT_TYPE_LATEST)
