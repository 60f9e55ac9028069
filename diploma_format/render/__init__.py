"""Making diplomas: drawing a record in a design, or adding one to a finished PDF.

`settings` and `assets` read a school's design, which starts from one of the `themes`. `layout`
decides what goes where and `artwork` draws what surrounds it. `text` turns strings into lines of
glyphs, and `pdf` reads and writes files.
"""

from diploma_format.render.assets import MAX_ASSET_BYTES
from diploma_format.render.attesting import attest, check_attestable
from diploma_format.render.design import Design
from diploma_format.render.errors import DesignError, NotAttestable, RenderError, Unprintable
from diploma_format.render.pdf.overlay import Spot
from diploma_format.render.renderer import Renderer
from diploma_format.render.settings import asset_names, defaults
from diploma_format.render.themes import BUILT_IN

__all__ = [
    "BUILT_IN",
    "MAX_ASSET_BYTES",
    "Design",
    "DesignError",
    "NotAttestable",
    "RenderError",
    "Renderer",
    "Spot",
    "Unprintable",
    "asset_names",
    "attest",
    "check_attestable",
    "defaults",
]
