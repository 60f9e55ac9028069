"""The structure tree, which tells a screen reader what a page's marks are, and in which order."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from diploma_format.render.pdf.objects import Body, references, text_string

ARTIFACT = b"/Artifact BMC\n%bEMC\n"

_ELEMENT = b"<</S/%b/P %d 0 R/Pg %d 0 R/K[%b]%b>>"
_ANNOTATION = b"<</Type/OBJR/Obj %d 0 R>>"
_DOCUMENT = b"<</S/Document/P %d 0 R/K[%b]>>"
_ROOT = b"<</Type/StructTreeRoot/K %d 0 R/ParentTree<</Nums[%b]>>/ParentTreeNextKey %d>>"


@dataclass(slots=True)
class _Element:
    tag: bytes
    page: int
    description: str
    kids: list[bytes] = field(default_factory=list)


class Structure:
    """One file's elements, in reading order. A page's key in the tree is its index."""

    def __init__(self, pages: int) -> None:
        self._elements: list[_Element] = []
        self._of_marks: list[list[int]] = [[] for _ in range(pages)]
        self._of_annotations: list[int] = []

    def begin(self, page: int, tag: bytes, description: str = "") -> None:
        self._elements.append(_Element(tag, page, description))

    def mark(self, operators: bytes) -> bytes:
        """The operators, marked as content of the element that was begun last."""
        element = self._elements[-1]
        marks = self._of_marks[element.page]
        element.kids.append(number := b"%d" % len(marks))
        marks.append(len(self._elements) - 1)
        return b"/%b<</MCID %b>>BDC\n%bEMC\n" % (element.tag, number, operators)

    def annotate(self, number: int) -> bytes:
        """Put an annotation into the element that was begun last. Returns the entry for it."""
        key = len(self._of_marks) + len(self._of_annotations)
        self._elements[-1].kids.append(_ANNOTATION % number)
        self._of_annotations.append(len(self._elements) - 1)
        return b"/StructParent %d" % key

    def add_to(self, body: Body, pages: Sequence[int]) -> bytes:
        """Add the tree for these page objects, and return the catalog's entries."""
        first = body.next_number
        document = first + len(self._elements)
        for one in self._elements:
            described = b"/Alt" + text_string(one.description) if one.description else b""
            body.add(
                _ELEMENT % (one.tag, document, pages[one.page], b" ".join(one.kids), described)
            )
        body.add(_DOCUMENT % (document + 1, references(range(first, document))))
        parents = [b"[%b]" % references(first + one for one in marks) for marks in self._of_marks]
        parents += [references([first + one]) for one in self._of_annotations]
        numbered = b" ".join([b"%d %b" % pair for pair in enumerate(parents)])
        root = body.add(_ROOT % (document, numbered, len(parents)))
        return b"/MarkInfo<</Marked true>>/StructTreeRoot %d 0 R" % root
