"""Responses that a browser saves as files."""

import base64
import io
from collections.abc import Callable, Iterator

from flask import Response, send_file, stream_with_context

from issuer_app.awards import files, handing_out
from issuer_app.awards.models import Diploma
from issuer_app.web.context import current_db, current_site


def download(data: bytes, name: str) -> Response:
    return send_file(io.BytesIO(data), as_attachment=True, download_name=name)


def diploma_download(diploma: Diploma, by: str) -> Response:
    return download(
        handing_out.one(current_db(), current_site().vault, diploma, by), files.file_name(diploma)
    )


def data_url(data: bytes, mimetype: str) -> str:
    """Put a file into a URL, so that it is offered once and has no address of its own."""
    return f"data:{mimetype};base64,{base64.b64encode(data).decode()}"


def streamed(chunks: Callable[[], Iterator[bytes]], name: str, mimetype: str) -> Response:
    """A download that is written while it is sent. `name` must be ours, not a user's."""

    def body() -> Iterator[bytes]:
        yield from chunks()  # Only now, since the view's database session has ended.

    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(stream_with_context(body()), mimetype=mimetype, headers=headers)
