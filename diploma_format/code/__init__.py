"""The `diploma-code/1` format: a link that proves an award by itself. docs/format.md specifies it.

It needs only the standard library. Drawing it as a QR code is in `diploma_format.render`.
"""

from diploma_format.code.content import Code
from diploma_format.code.links import links_in
from diploma_format.code.tree import MAX_LEAVES, CodeTree

__all__ = ["MAX_LEAVES", "Code", "CodeTree", "links_in"]
