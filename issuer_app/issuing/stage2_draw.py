"""Drawing a part of a cohort. It is apart from the database, so it can run in other processes."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

from diploma_format import FormatError, Record
from diploma_format.code import Code
from issuer_app.awards.packing import digest_of, pack
from issuer_app.core import sandbox
from issuer_app.designs.contents import Contents, MakerSetup
from issuer_app.designs.pdf_maker import PdfMaker, Spot
from issuer_app.designs.printed_links import printed_link
from issuer_app.integrations.sealers import sealing_with

if TYPE_CHECKING:
    from diploma_format.render.sealing.keys import Seal

_SECONDS_FOR_A_PART = 30


class Terms(NamedTuple):
    """What a cohort says about all its files."""

    id: str
    school_id: int
    each: bool
    attested: bool
    check_page: str | None
    code_spot: Spot


class Blank(NamedTuple):
    """A diploma that is ready to be drawn."""

    setup: MakerSetup
    record: Record
    leaf: bytes | None = None
    proof: tuple[bytes, ...] = ()
    code_root: bytes | None = None
    source: bytes | None = None
    common: bool = False
    """Whether so many have this qualification and date that they point to nobody."""


class Part(NamedTuple):
    chunk: int
    terms: Terms
    blanks: Sequence[Blank]
    seal: "Seal | None" = None


class Drawn(NamedTuple):
    diploma_id: str
    leaf: bytes | None = None
    code_root: bytes | None = None
    digest: bytes | None = None
    stationery: bytes = b""
    shared: int = 0
    rest: bytes = b""
    problem: str | None = None


def draw(part: Part) -> tuple[int, list[Drawn]]:
    """The part's chunk and its files. What opens a user's file is done in the sandbox."""
    setups = {one.setup for one in part.blanks}
    own_files = part.terms.attested or any(Contents.kept(one).has_own_files for one in setups)
    if not own_files and part.seal is None:
        return part.chunk, _draw(part)
    try:
        return part.chunk, sandbox.run(_draw, part, seconds=_SECONDS_FOR_A_PART)
    except sandbox.TooHeavy:
        return part.chunk, _draw_singly(part)


def _draw_singly(part: Part) -> list[Drawn]:
    """Find the file that is too heavy. The cohort fails with it, so the rest is not tried."""
    drawn: list[Drawn] = []
    for blank in part.blanks:
        try:
            drawn += sandbox.run(_draw, part._replace(blanks=[blank]))
        except sandbox.TooHeavy as error:
            cause = str(error)
            return drawn + [
                Drawn(one.record.id, problem=cause) for one in part.blanks[len(drawn) :]
            ]
    return drawn


def _draw(part: Part) -> list[Drawn]:
    with sealing_with(part.seal) as seal:
        return [_drawn(blank, part.terms, seal) for blank in part.blanks]


def _drawn(blank: Blank, terms: Terms, seal: Callable[[bytes], bytes]) -> Drawn:
    from diploma_format.render import RenderError

    try:
        unsealed, stationery, shared = _content(blank, terms)
        content = seal(unsealed)
    except (RenderError, FormatError) as error:
        return Drawn(blank.record.id, problem=str(error))
    file = digest_of(content, stationery, shared), stationery, *pack(content, stationery, shared)
    return Drawn(blank.record.id, blank.leaf, blank.code_root, *file)


def _content(blank: Blank, terms: Terms) -> tuple[bytes, bytes, int]:
    """The file, its stationery, and how much of that it is likely to start with."""
    from diploma_format.render import RenderError

    maker, record, link = PdfMaker.kept(blank.setup), blank.record, None
    if blank.leaf:
        link = printed_link(Code.of(record, blank.proof), terms.check_page or "")
    if not terms.attested:
        content = maker.render(record, link)
        with suppress(RenderError):  # A diploma that fits must not fail because nobody's does not.
            return content, *maker.stationery(record, link, blank.common)
        return content, b"", 0
    if blank.source is None:
        raise RenderError("Its PDF is no longer here. Give it again.")
    return maker.attest(record, link, blank.source, terms.code_spot), b"", 0
