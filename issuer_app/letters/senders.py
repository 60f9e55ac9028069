"""A school as the sender of its students' mail."""

import re

from sqlalchemy.orm import Session

from issuer_app import languages
from issuer_app.audit import log
from issuer_app.core.addresses import checked_address
from issuer_app.core.errors import Refusal
from issuer_app.designs import services as designs
from issuer_app.designs.pictures import small_png
from issuer_app.mail.letter import Sender
from issuer_app.rosters.rows import tidy
from issuer_app.schools.models import School

MAX_MESSAGE_CHARACTERS = 2000

_CONTROL = re.compile("[\x00-\t\v-\x1f\ud800-\udfff]")
_LOGO_PIXELS = (640, 128)  # Twice the size at which it is shown.
_logos: dict[str, bytes | None] = {}  # By design, which never changes.
_MAX_LOGOS = 200


def of(db: Session, school: School) -> Sender:
    """The school, with the logo of its standard design, or else of the first that has one."""
    logos = (_logo(db, one) for one in designs.current(db, school).values() if one)
    return Sender(school.name, school.reply_to, next(filter(None, logos), None))


def configure(db: Session, school: School, message: str, reply_to: str, by: str) -> None:
    """Set the school's own words in the mail that brings a diploma, and where replies go."""
    message = "\n".join(map(tidy, message.strip().splitlines()))
    if len(message) > MAX_MESSAGE_CHARACTERS or _CONTROL.search(message):
        raise Refusal(f"A message is plain text of at most {MAX_MESSAGE_CHARACTERS:,} characters.")
    if unknown := re.search(r"\{(?!(name|qualification)\})\w+\}", message):
        raise Refusal(f"A message can use {{name}} and {{qualification}}, but not {unknown[0]}.")
    wanted = message, checked_address(reply_to) if reply_to.strip() else None
    if wanted != (school.mail_message, school.reply_to):
        school.mail_message, school.reply_to = wanted
        log.write(db, school.id, "setting", by, "to change the mail to graduates")


def set_language(db: Session, school: School, code: str, by: str) -> None:
    """Set the language of mail to those students who have chosen none."""
    if languages.checked(code) != (school.language or "en"):
        school.language = code
        log.write(db, school.id, "setting", by, "to change the language of mail to graduates")


def _logo(db: Session, design_id: str) -> bytes | None:
    if design_id not in _logos:
        if len(_logos) >= _MAX_LOGOS:
            _logos.clear()
        design = designs.bundle(db, design_id)
        name = design.settings.get("logo")
        _logos[design_id] = small_png(design.assets[name.strip()], _LOGO_PIXELS) if name else None
    return _logos.get(design_id)
