"""Letting browsers keep the style sheet and scripts, so that a page takes one request.

Each file's address holds a hash of its content, so an upgrade reaches every browser at once.
"""

from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

from flask import Flask, Response, request

_FOLDER = Path(__file__).with_name("static")
_FOR_GOOD = "private, max-age=31536000, immutable"


def init_app(app: Flask) -> None:
    app.url_defaults(_add_version)
    app.after_request(_let_keep)


@cache
def _versions() -> dict[str, str]:
    return {one.name: sha256(one.read_bytes()).hexdigest()[:12] for one in _FOLDER.iterdir()}


def _add_version(endpoint: str, values: dict[str, Any]) -> None:
    if endpoint == "static":
        values["v"] = _versions()[values["filename"]]


def _let_keep(response: Response) -> Response:
    # Only under its own hash: during an upgrade, an old process may be asked for a new file.
    if request.endpoint == "static" and response.status_code == 200:
        name = (request.view_args or {})["filename"]
        if request.args.get("v", "") == _versions().get(name):
            response.headers["Cache-Control"] = _FOR_GOOD
    return response
