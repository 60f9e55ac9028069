"""Splitting text into runs that each have one direction, script and face."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from fontTools.unicodedata import script as script_of

from diploma_format.render.text.bidi import embedding_levels
from diploma_format.render.text.characters import check_characters, unprintable, visible
from diploma_format.render.text.faces import Face

_SHARED_SCRIPTS = ("Zyyy", "Zinh", "Zzzz")  # Common, inherited and unknown.
_ADD_A_FONT = (
    "Give the design a font that has it, such as the Noto font for its script: as “Fallback font” "
    "in the portal, or as fonts.fallback in design.toml."
)
_PLAIN_LATIN = re.compile("[ -\u024f\u1e00-\u1eff]*")


class Run(NamedTuple):
    start: int
    end: int
    level: int
    script: str
    face: Face


class _Letter(NamedTuple):
    """A character with the marks and joiners that follow it. One face must draw them all."""

    text: str
    level: int
    script: str
    in_word: bool


def split_runs(text: str, faces: Sequence[Face]) -> list[Run]:
    """The runs of `text` in logical order. Raises `Unprintable`."""
    check_characters(text)
    if _PLAIN_LATIN.fullmatch(text) and faces[0].covers(text):  # Most text; spares the analysis.
        return [Run(0, len(text), 0, "Latn", faces[0])]

    runs: list[Run] = []
    start = 0
    for letter, face in _with_faces(_letters(text), faces):
        run = Run(start, start + len(letter.text), letter.level, letter.script, face)
        if runs and runs[-1][2:] == run[2:]:
            run = run._replace(start=runs.pop().start)
        runs.append(run)
        start = run.end
    return runs


def _letters(text: str) -> list[_Letter]:
    letters: list[_Letter] = []
    scripts = [script_of(char) for char in text]
    script = next((each for each in scripts if each not in _SHARED_SCRIPTS), "Latn")
    for char, own_script, level in zip(text, scripts, embedding_levels(text), strict=True):
        category = unicodedata.category(char)
        if letters and (category[0] == "M" or unicodedata.bidirectional(char) == "BN"):
            letters[-1] = letters[-1]._replace(text=letters[-1].text + char)
            continue
        if own_script not in _SHARED_SCRIPTS:
            script = own_script
        letters.append(_Letter(char, level, script, in_word=category[0] == "L"))
    return letters


def _with_faces(letters: list[_Letter], faces: Sequence[Face]) -> Iterator[tuple[_Letter, Face]]:
    face = faces[0]
    for (_, in_word), group in groupby(letters, lambda letter: (letter.script, letter.in_word)):
        word = list(group)
        spelling = "".join(letter.text for letter in word)
        whole = next((each for each in faces if each.covers(spelling)), None) if in_word else None
        for letter in word:
            # A space is as wide as its word's face likes. Figures and punctuation look the same
            # throughout, so that the two brackets of a pair match.
            preferred = (face,) if letter.text.isspace() else (faces[0], face)
            face = whole or _face_for(letter.text, (*preferred, *faces))
            yield letter, face


def _face_for(letter: str, faces: Sequence[Face]) -> Face:
    for face in faces:
        if face.covers(letter):
            return face
    for char in letter:
        if not any(face.covers(char) for face in faces):
            raise unprintable(char, "is in none of the diploma's fonts", _ADD_A_FONT)
    raise unprintable(visible(letter)[-1], "cannot be combined with the character before it")
