"""A design's files: checked, and turned into the form in which a diploma carries them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

from diploma_format.render.assets.fonts import load_font
from diploma_format.render.assets.images import load_logo, load_signature
from diploma_format.render.errors import RenderError, blaming
from diploma_format.render.pdf.background import Background, read_background
from diploma_format.render.pdf.conformance import obstacle_in
from diploma_format.render.pdf.pictures import Picture
from diploma_format.render.settings import Settings
from diploma_format.render.text.faces import Face

MAX_ASSET_BYTES = 20_000_000

_Asset = TypeVar("_Asset")


@dataclass(frozen=True)
class Assets:
    logo: Picture | None = None
    background: Background | None = None
    text_font: Face | None = None
    heading_font: Face | None = None
    fallback_font: Face | None = None
    signatures: Mapping[int, Picture] = field(default_factory=dict)  # By signatory.
    obstacle: str = ""
    """Why the background rules out PDF/A and PDF/UA, if it does."""


def load_assets(settings: Settings, files: Mapping[str, bytes]) -> Assets:
    """Open a design's files. Raises `DesignError` under the key that names the file at fault."""

    def load(key: str, read: Callable[[bytes], _Asset]) -> _Asset | None:
        if (name := settings.files.get(key)) is None:
            return None
        with blaming(key):
            return read(_contents(name, files))

    logo_height = settings.logo_height or settings.theme.logo_height
    return Assets(
        logo=load("logo", lambda data: load_logo(data, logo_height)),
        background=load("background", read_background),
        obstacle=load("background", obstacle_in) or "",
        text_font=load("fonts.text", load_font),
        heading_font=load("fonts.heading", load_font),
        fallback_font=load("fonts.fallback", load_font),
        signatures={
            index: signature
            for index in range(len(settings.signatories))
            if (signature := load(f"signatories.{index}.image", load_signature))
        },
    )


def _contents(name: str, files: Mapping[str, bytes]) -> bytes:
    if name not in files:
        raise RenderError(f"The file {name!r} is missing.")
    data = bytes(files[name])
    if len(data) > MAX_ASSET_BYTES:
        raise RenderError(f"The file {name!r} is over {MAX_ASSET_BYTES // 10**6} MB.")
    return data
