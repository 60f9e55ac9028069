"""Whether a word looks like something that a person wrote, or like bytes read wrongly."""

import re
import unicodedata
from enum import IntEnum

# Each language's letters beyond a to z, with those that its surnames commonly borrow.
_ALPHABETS = {
    "Catalan": "àçèéíïòóúü",
    "Croatian, Slovene": "čćđšžäöü",
    "Czech, Slovak": "áäčďéěíĺľňóôöŕřšťúůüýž",
    "Danish, Norwegian, Swedish": "åäæéèóòôöøü",
    "Dutch": "áéèëíïóöúü",
    "Estonian, Finnish": "åäõöšüž",
    "Faroese, Icelandic": "áæðéíóöøúýþ",
    "French": "àâæçèéêëîïôœùûüÿ",
    "German": "äéöüß",
    "Hungarian": "áéíóöőúüű",
    "Italian": "àèéìíîòóùú",
    "Latvian": "āčēģīķļņōŗšūž",
    "Lithuanian": "ąčęėįšųūž",
    "Maltese": "àċèġħìòùż",
    "Polish": "ąćęłńóśźżöü",
    "Portuguese": "àáâãçéêíóôõúüªº",
    "Romanian": "ăâîșşțţ",
    "Spanish": "áéíñóúüªº",
    "Turkish": "âçğıîöşûü\u0307",  # İ becomes i and a combining dot in lower case.
    "Vietnamese": "àáâãèéêìíòóôõùúýăđĩũơưạảấầẩẫậắằẳẵặẹẻẽếềểễệỉịọỏốồổỗộớờởỡợụủứừửữựỳỵỷỹ",
    "Belarusian, Russian": "абвгдеёжзиійклмнопрстуўфхцчшщъыьэюя",
    "Macedonian, Serbian": "абвгдђѓежзѕијклљмнњопрстћќуфхцчџш",
    "Ukrainian": "абвгґдеєжзиіїйклмнопрстуфхцчшщьюя",
    "Greek": "αάβγδεέζηήθιίϊΐκλμνξοόπρσςτυύϋΰφχψωώ",
}
_LETTER_SETS = [frozenset(letters) for letters in _ALPHABETS.values()]
_SCRIPTS_WITH_ALPHABETS = {"LATIN", "CYRILLIC", "GREEK"}
_EAST_ASIAN = re.compile("HIRAGANA|KATAKANA|HALFWIDTH|FULLWIDTH|HANGUL|IDEOGRAPHIC")

# One byte is ø, ř or ų, by code page. Alphabets cannot tell these apart, but position can: the
# first is a vowel, the second a consonant that needs one, and the third nearly always an ending.
_VOWELS = "aáeéěiíoóuúůyý"
_MISPLACED = re.compile(f"(?<![{_VOWELS}hkt])ř(?![{_VOWELS}v])|^ų|ų(?!s|$)")

_BETWEEN_WORDS = re.compile("[\\s\x00-@\\[-`{-\x7f’‘´–—·\u00ad・、]+")
_AROUND_WORDS = "«»‹›„“”‚¡¿°©®™…•§€£№²"


class Doubt(IntEnum):
    NONE = 0
    ODD = 1
    """No one language spells it, but a rare name or a slip of the finger might."""
    GARBLED = 2
    """Nobody writes it: it mixes scripts, or has a symbol or an accented capital inside."""


def doubt(text: str) -> Doubt:
    """The doubt about the worst word in the text."""
    words = (word.strip(_AROUND_WORDS) for word in _BETWEEN_WORDS.split(text))
    return max((_doubt(word) for word in words if not word.isascii()), default=Doubt.NONE)


def _doubt(word: str) -> Doubt:
    kinds = {unicodedata.category(character)[0] for character in word}
    if not kinds <= {"L", "M"}:
        return Doubt.GARBLED if len(word) > 1 or "C" in kinds else Doubt.ODD
    scripts = {_script(letter) for letter in word if letter.isalpha() and letter not in "ªº"}
    if scripts == {"CJK", "LATIN"} and word.isupper():  # Initials and MBA are not set apart.
        return Doubt.NONE
    if len(scripts) > 1 or _has_stray_capital(word):
        return Doubt.GARBLED
    if scripts - _SCRIPTS_WITH_ALPHABETS - {"MODIFIER"}:
        return Doubt.NONE
    accented = {letter for letter in word.lower() if not letter.isascii()}
    spellable = any(accented <= letters for letters in _LETTER_SETS)
    return Doubt.NONE if spellable and not _MISPLACED.search(word.lower()) else Doubt.ODD


def _script(letter: str) -> str:
    name = unicodedata.name(letter, "")
    return "CJK" if _EAST_ASIAN.match(name) else name.partition(" ")[0]


def _has_stray_capital(word: str) -> bool:
    """Whether a capital stands where none belongs, as in RenÈe or MŸller."""
    word = re.sub("^(Ma?c|[Dd][aei]|L[ae])(?=..[a-z])", "", word)
    return any(
        letter.isupper()
        and not letter.isascii()
        and (word[place - 1].islower() or sum(map(str.islower, word[place:])) > 1)
        for place, letter in enumerate(word[1:], start=1)
    )
