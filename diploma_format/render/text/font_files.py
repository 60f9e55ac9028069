"""Opening the built-in fonts, which come from other people's packages.

A changed font could print one letter as another, so each must have its recorded hash.
"""

from functools import cache
from hashlib import file_digest
from importlib.resources import files
from typing import Any

import uharfbuzz as hb

from diploma_format.render.errors import RenderError


@cache
def checked_font(package: str, name: str) -> Any:
    """The file as a HarfBuzz blob. Raises `RenderError` if it is not the recorded one."""
    path = str(files(package) / name)
    with open(path, "rb") as stream:
        line = f"{file_digest(stream, 'sha256').hexdigest()}  {package}/{name}"
    if line not in (files(__package__) / "font-hashes.txt").read_text().splitlines():
        raise RenderError(f"The font {name} is not the expected file. Install {package} again.")
    return hb.Blob.from_file_path(path)
