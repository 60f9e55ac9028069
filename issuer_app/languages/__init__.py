"""The languages of the pages for students and employers, and of students' mail."""

from diploma_format.translation import ENGLISH, Language
from issuer_app.core.errors import Refusal
from verifier import languages


def available() -> dict[str, Language]:
    return languages.load(languages.__name__, __name__)


def first_of(*codes: str | None) -> Language:
    """The first of these that there is a catalogue of, or else English."""
    known = (available().get(code) for code in codes if code)
    return next(filter(None, known), ENGLISH)


def checked(code: str) -> str:
    if code not in available():
        raise Refusal(f"There is no language {code!r}. Choose one of {', '.join(available())}.")
    return code
