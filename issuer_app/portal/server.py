"""The built-in web server: Waitress, with threads set aside for different kinds of request."""

from contextlib import suppress
from typing import Any

from flask import Flask
from waitress.server import create_server
from waitress.task import ThreadedTaskDispatcher

from issuer_app.designs.links import CHECK_PATH
from issuer_app.portal.hardening import MAX_UPLOAD_BYTES

# Checks wait for a node and pictures for a child process. Neither may hold up the rest.
_THREADS = {"health": 1, "checks": 8, "pictures": 4, "pages": 12}
_MAX_CONNECTIONS = 2000
_IDLE_SECONDS = 60


class _Lanes(ThreadedTaskDispatcher):
    def __init__(self) -> None:
        super().__init__()
        self._lanes = {name: ThreadedTaskDispatcher() for name in _THREADS}
        for name, lane in self._lanes.items():
            lane.set_thread_count(_THREADS[name])

    def add_task(self, task: Any) -> None:
        self._lanes[_lane_of(task.requests[0])].add_task(task)

    def shutdown(self, cancel_pending: bool = True, timeout: int = 5) -> bool:
        for lane in self._lanes.values():
            lane.shutdown(cancel_pending, timeout)
        return cancel_pending


def make(app: Flask, host: str, port: int, *, behind_proxy: bool) -> Any:
    return create_server(
        app,
        host=host,
        port=port,
        _dispatcher=_Lanes(),
        max_request_body_size=2 * MAX_UPLOAD_BYTES,
        clear_untrusted_proxy_headers=not behind_proxy,
        connection_limit=min(_MAX_CONNECTIONS, _open_files() // 4),
        channel_timeout=_IDLE_SECONDS,
        asyncore_use_poll=True,
    )


def _lane_of(request: Any) -> str:
    path = getattr(request, "path", "")  # A request that could not be parsed has none.
    if path == "/healthz":
        return "health"
    if path in ("/", CHECK_PATH) and getattr(request, "command", "") == "POST":
        return "checks"
    return "pictures" if path.endswith(".png") else "pages"


def _open_files() -> int:
    """Raise the limit on open files, of which a connection can take three, and return it."""
    with suppress(ImportError, ValueError, OSError):
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = max(soft, 4 * _MAX_CONNECTIONS)
        wanted = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
        resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
        return wanted
    return 1024
