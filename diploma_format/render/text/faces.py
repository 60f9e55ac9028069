"""The fonts, and the order in which they are tried. A file is opened when first needed."""

import re
import unicodedata
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any, NamedTuple

import uharfbuzz as hb

from diploma_format.render.text.characters import visible
from diploma_format.render.text.font_files import checked_font

EM = 1000  # Glyphs are measured in thousandths of the type size, as in PDF.

_NOTO_SCRIPTS = (
    *("Arabic", "Hebrew", "Devanagari", "Bengali", "Gujarati", "Gurmukhi", "Kannada"),
    *("Malayalam", "Oriya", "Sinhala", "Tamil", "Telugu", "Thai", "Lao", "Khmer", "Myanmar"),
    *("Armenian", "Georgian", "Ethiopic"),
)
_CJK_LANGUAGES = ("ja", "ko", "zh-Hans", "zh-Hant", "zh-HK")  # In the collection's order.

_ACCENT = re.compile("[\u0300-\u036f\u1ab0-\u1aff\u1dc0-\u1dff]")
# Kana, or a variant of an ideograph: the Japanese face holds the variants used in names.
_JAPANESE = re.compile(
    "[\u3041-\u30fa\ufa0e-\ufa6d\uff66-\uff9d\U000e0100-\U000e01ef]|[\u3400-\u9fff][\ufe00-\ufe02]"
)
_KOREAN = re.compile("[\u1100-\u11ff\u3131-\u318e\uac00-\ud7a3]")
_CJK_HINTS = {
    "ja": r"ja\b",
    "ko": r"ko\b",
    "zh-HK": r"yue\b|zh(-hant)?-(hk|mo)\b",
    "zh-Hant": r"zh-(hant|tw)\b",
}


class Style(NamedTuple):
    """How text looks, apart from its size and colour."""

    weight: int = 400
    italic: bool = False
    small_caps: bool = False
    lining_figures: bool = False
    sans: bool = False
    own: "Face | None" = None  # Tried before the built-in faces.
    spare: tuple["Face", ...] = ()  # Tried after them.


@dataclass(frozen=True, eq=False)
class Face:
    """One font file at one weight.

    `scale` is the size of its em, out of `EM`. Garamond's letters are small for their size, so
    the other faces are reduced to sit well beside it.
    """

    source: tuple[str, str] | bytes = field(repr=False)  # A package and a file in it, or the font.
    weight: int
    scale: int = EM
    index: int = 0
    language: str | None = None
    unusable: frozenset[str] = frozenset()  # Characters that the font claims and cannot draw.

    @cached_property
    def font(self) -> Any:
        """The HarfBuzz font."""
        source = self.source
        blob = hb.Blob(source) if isinstance(source, bytes) else checked_font(*source)
        font = hb.Font(hb.Face(blob, self.index))
        font.scale = (self.scale, self.scale)
        font.set_variations({"wght": self.weight})
        return font

    @cached_property
    def _characters(self) -> frozenset[str]:
        return frozenset(map(chr, self.font.face.unicodes)) - self.unusable

    def covers(self, text: str) -> bool:
        return self._characters.issuperset(visible(text))


def faces_for(text: str, style: Style, language: str | None) -> tuple[Face, ...]:
    """The faces in which to set `text`, best first."""
    faces = _faces(style.weight, style.italic, style.sans, _cjk_language(text, language))
    # Garamond misplaces some accents that have no precomposed form, such as Yoruba's Ẹ̀.
    if not style.sans and _ACCENT.search(unicodedata.normalize("NFC", text)):
        faces = faces[1:]
    if style.own or style.spare:
        return tuple(filter(None, (style.own, *faces, *style.spare)))
    return faces


def _cjk_language(text: str, hint: str | None) -> str:
    if _JAPANESE.search(text):
        return "ja"
    if _KOREAN.search(text):
        return "ko"
    hinted = (tag for tag, pattern in _CJK_HINTS.items() if re.match(pattern, hint or "", re.I))
    return next(hinted, "zh-Hans") if hint else "zh-Hans"


@cache
def _faces(weight: int, italic: bool, sans: bool, cjk_language: str) -> tuple[Face, ...]:
    cjk_index = _CJK_LANGUAGES.index(cjk_language)
    cjk = Face(("manimgx_fonts_cjk", "NotoSansCJK-VF.otf.ttc"), 400, 860, cjk_index, cjk_language)
    serif, others = _serif_faces(weight, italic), (*_script_faces(), cjk)
    if sans:
        return (_sans_face(weight), *others, *serif, *_symbol_faces())
    return (*serif, *others, *_symbol_faces())


@cache
def _sans_face(weight: int) -> Face:
    return Face(("manimgx_fonts", "NotoSans[wght].ttf"), weight, 900)


@cache
def _serif_faces(weight: int, italic: bool) -> tuple[Face, ...]:
    slant = "-Italic" if italic else ""
    return (
        Face(("fontpkg_eb_garamond", f"files/EBGaramond{slant}[wght].ttf"), weight),
        Face(("fontpkg_noto_serif", f"files/NotoSerif{slant}[wdth,wght].ttf"), weight, 860),
    )


@cache
def _script_faces() -> tuple[Face, ...]:
    # At their lightest, the sans-serif faces are already as dark as a medium Garamond.
    return tuple(
        Face(("manimgx_fonts", f"NotoSans{name}[wght].ttf"), 400, 880) for name in _NOTO_SCRIPTS
    )


@cache
def _symbol_faces() -> tuple[Face, ...]:
    names = ("NotoSans", "NotoSansSymbols", "NotoEmoji")
    return tuple(Face(("manimgx_fonts", f"{name}[wght].ttf"), 400, 800) for name in names)
