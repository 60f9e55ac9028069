"""Whether a school's background leaves its diplomas archival (PDF/A) and accessible (PDF/UA).

Only what is known to be harmless passes, so that no file makes a claim that is false.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from pypdf.generic import ContentStream, DictionaryObject, NameObject, StreamObject

from diploma_format.render.errors import RenderError
from diploma_format.render.pdf import reading
from diploma_format.render.pdf.background import LEFT_OUT, parts_of
from diploma_format.render.pdf.reading import entry

_MAX_OPERATOR_BYTES = 1_000_000
_MAX_DEPTH = 12  # PDF/A allows 28 saved states, of which forms and the page take some.
_MAX_NUMBER = 2**31 - 1
_MAX_NAME_BYTES = 127
_MAX_STRING_CHARACTERS = 16_000

_TEXT = "has text that is not converted to outlines"
_INKS = "has CMYK or spot colours"
_UNUSUAL = "uses a feature that archives may not allow"
_PLAIN_OPERATORS = frozenset(
    b"q Q cm w J j M d i gs m l c v y h re S s f F f* B B* b b* n W W* g G rg RG cs CS sc SC scn "
    b"SCN sh Do BT ET Tf TL Tm Td Tc Tw BMC BDC EMC".split()
)
_CAUSES = {
    **dict.fromkeys(("Tj", "TJ", "'", '"'), _TEXT),
    **dict.fromkeys(("k", "K", "/DeviceCMYK", "/Separation", "/DeviceN"), _INKS),
    **dict.fromkeys(("/OCProperties", "/OC"), "has layers"),
    **dict.fromkeys(("/MCID", "/StructParent", "/StructParents"), "has tags of its own"),
    **dict.fromkeys(("/JPXDecode", "/LZWDecode", "/Crypt", "/PS", "/Subtype2", "/Ref"), _UNUSUAL),
    **dict.fromkeys(("/TR", "/TR2", "/HT", "/HTP", "/HTO", "/Alternates", "/FFilter"), _UNUSUAL),
}
_INTENTS = ("/RelativeColorimetric", "/AbsoluteColorimetric", "/Perceptual", "/Saturation")
_ALLOWED_VALUES: dict[str, tuple[object, ...]] = {
    "/BM": ("/Normal", "/Compatible", "/Multiply", "/Screen", "/Overlay", "/Darken", "/Lighten"),
    "/RI": _INTENTS,
    "/Intent": _INTENTS,
    "/Interpolate": (False,),
    "/BitsPerComponent": (1, 2, 4, 8, 16),
}
# A colour profile's device class, and its colour space for each number of components.
_PROFILE_CLASSES = (b"mntr", b"prtr", b"scnr", b"spac")
_PROFILE_SPACES = {1: b"GRAY", 3: b"RGB "}


def obstacle_in(pdf: bytes) -> str:
    """Why this background rules the claims out, as the end of a sentence, or "" if it does not."""
    with reading.opened(reading.from_header(pdf), strict=False) as reader:
        page = reader.pages[0]
        used = reading.reachable(parts_of(reader, page), (*LEFT_OUT, "/Font"))
        found = [one for one in used if isinstance(one, DictionaryObject)]
        drawings = [
            one.get_data() for one in found if isinstance(one, StreamObject) and _draws(one)
        ]
        drawings.append(b"\n".join(one.get_data() for one in reading.contents(page)))
        if sum(map(len, drawings)) > _MAX_OPERATOR_BYTES:
            return "is too intricate to be checked"
        causes = [*map(_in_dictionary, found), *map(_in_drawing, drawings)]
        with suppress(RenderError), reading.failing_as_damage():
            return next((cause for each in causes for cause in each), "")
        return _UNUSUAL


def _draws(stream: StreamObject) -> bool:
    return bool(entry(stream, "/Subtype") == "/Form" or entry(stream, "/PatternType") == 1)


def _in_dictionary(dictionary: DictionaryObject) -> Iterator[str]:
    yield from _in_values([*dictionary, *dictionary.values()])
    for key, allowed in _ALLOWED_VALUES.items():
        if key in dictionary and dictionary[key] not in allowed:
            yield _UNUSUAL
    if isinstance(dictionary, StreamObject):
        if "/F" in dictionary or (_draws(dictionary) and "/Resources" not in dictionary):
            yield _UNUSUAL
        if "/N" in dictionary and "/FunctionType" not in dictionary:
            header, space = dictionary.get_data()[:20], _PROFILE_SPACES.get(entry(dictionary, "/N"))
            if header[16:20] != space or header[12:16] not in _PROFILE_CLASSES or header[8] > 4:
                yield _INKS if space is None else _UNUSUAL


def _in_values(values: Iterable[Any]) -> Iterator[str]:
    for value in (one.get_object() for one in values):
        if isinstance(value, list):
            yield from _in_values(value)
        elif isinstance(value, NameObject) and value in _CAUSES:
            yield _CAUSES[value]
        elif _is_beyond_limits(value):
            yield _UNUSUAL


def _is_beyond_limits(value: object) -> bool:
    if isinstance(value, NameObject):
        return not value.isascii() or len(value) > _MAX_NAME_BYTES
    if isinstance(value, str | bytes):
        return len(value) > _MAX_STRING_CHARACTERS
    return isinstance(value, int | float) and abs(value) > _MAX_NUMBER


def _in_drawing(data: bytes) -> Iterator[str]:
    stream, depth = ContentStream(None, None), 0
    stream.set_data(data)
    for operands, operator in stream.operations:
        depth += (operator == b"q") - (operator == b"Q")
        if operator not in _PLAIN_OPERATORS or depth > _MAX_DEPTH:
            yield _CAUSES.get(operator.decode("latin-1"), _UNUSUAL)
        else:
            yield from _in_values(operands)
            yield from _in_values(key for one in operands if isinstance(one, dict) for key in one)
