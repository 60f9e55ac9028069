"""Values that are probably wrong, but may be right. Only the school can say."""

import re
from datetime import UTC, datetime, timedelta
from typing import NamedTuple


class Doubt(NamedTuple):
    kind: str
    cause: str
    suggestion: str | None = None


HIDDEN_ROW = Doubt("hidden", "This row is hidden. Does the student graduate?")
STRUCK_OUT = Doubt("struck-out", "This is struck out. Does it still count?")
SHIFTED = Doubt(
    "shifted", "This row has more cells than the header, so a separator may have split one."
)
PDF_NAME = "pdf-name"
KINDS = (
    *("placeholder", "address", "markup", "name-order", "date", "status", "digits", PDF_NAME),
    *(one.kind for one in (HIDDEN_ROW, STRUCK_OUT, SHIFTED)),
)

# In just these spellings: Null, Nan and Na are names.
_PLACEHOLDERS = frozenset(
    {
        *(
            "NULL",
            "null",
            "(null)",
            "<null>",
            "\\N",
            "N/A",
            "n/a",
            "None",
            "nan",
            "NaN",
            "undefined",
        ),
        *("(blank)", "-", "--", "–", "—", "NMN", "NMI", "FNU", "LNU"),
    }
)
_WORTH_A_LOOK = re.compile("[,@<{]|NULL|undefined")
_TAG = re.compile(r"</\w+>|<\w+ [^>]*=[^>]*>|<br ?/?>|\{mlang[^}]*\}")
_ANY_TAG = re.compile(r"</?\w[^>]*>")
# What may follow a comma at the end of a name.
_AFTER_A_NAME = re.compile(
    r"(, ?([JS]r\.?|[IVX]{2,4}|Esq\.?|Ph\.? ?D\.?|M\.?D\.?|[BM]\.?(Sc|A)\.?|MBA|RN|DiS\.))+$"
)
_NOT_AWARDED = re.compile(
    r"denied|pending|withdr[ae]wn?|fail|\bno(t\b|$)|reject|\bhold\b|incomplete|defer|applied|review|"
    r"cancel|ineligible|abgelehnt|\bnicht\b|refus|ajourn|denegad|pendiente|suspen",
    re.IGNORECASE,
)
_FAILED = re.compile(r"(?i)fail(ed)?|not (awarded|passed)|no award|nicht bestanden|ajournée?")
# Where databases and spreadsheets start and stop counting.
_EPOCHS = ("1900-01-01", "1904-01-01", "1970-01-01", "1969-12-31")
_FURTHEST_AHEAD = timedelta(days=3 * 366)


def doubt_about(role: str, value: str) -> Doubt | None:
    """Why a tidy value may not be meant for a diploma. A date is in ISO form by now."""
    if role in ("email", "file", "student_id", "pages", "expires_on"):
        return None
    if role == "status":
        denied = _NOT_AWARDED.search(value)
        return Doubt("status", f"The status is “{value}”. Is it awarded?") if denied else None
    if role in ("awarded_on", "date_field"):
        return _about_date(role, value)
    if role == "field" and _FAILED.fullmatch(value):
        return Doubt("status", f"This says “{value}”. Is it awarded?")
    if is_placeholder(value):
        return placeholder(value)
    if not _WORTH_A_LOOK.search(value):
        return None
    if _TAG.search(value):
        # Text in several languages would run together without its tags.
        plain = None if "lang" in value else " ".join(_ANY_TAG.sub(" ", value).split())
        return Doubt("markup", f"“{value}” holds the tags of a web page.", plain)
    return _about_name(role, value) if role.endswith("name") else None


def is_placeholder(value: str) -> bool:
    return value in _PLACEHOLDERS


def placeholder(value: str) -> Doubt:
    return Doubt("placeholder", f"“{value}” looks like a database's word for nothing.", "")


def _about_name(role: str, name: str) -> Doubt | None:
    if "@" in name:
        return Doubt("address", f"“{name}” is an e-mail address, not a name.")
    words = name.split()
    kept = [word for word in words if word not in ("NULL", "undefined")]
    if len(kept) < len(words):
        suggestion = " ".join(kept) or None
        return Doubt("placeholder", f"“{name}” holds a database's word for nothing.", suggestion)
    proper = _AFTER_A_NAME.sub("", name)
    family, comma, given = proper.partition(",")
    if role != "name" or not comma:
        return None
    turned = (
        None if "," in given else f"{given.strip()} {family.strip()}{name[len(proper) :]}".strip()
    )
    return Doubt("name-order", f"“{name}” seems to have the family name first.", turned)


def _about_date(role: str, day: str) -> Doubt | None:
    if day in (_EPOCHS if role == "awarded_on" else _EPOCHS[:2]):
        return Doubt("date", f"{day} is what some systems write for no date at all.")
    if role == "awarded_on" and day > (datetime.now(UTC) + _FURTHEST_AHEAD).date().isoformat():
        return Doubt("date", f"{day} is more than three years ahead.")
    return None
