"""What a mail says, and its form as a message, in text and in HTML."""

import re
from email.headerregistry import Address
from email.message import EmailMessage, MIMEPart
from email.utils import formatdate, make_msgid
from html import escape
from typing import NamedTuple
from urllib.parse import urlsplit

from email_validator import validate_email

from diploma_format.translation import ENGLISH, Language, _, speaking
from issuer_app.core.settings import Settings

# Mail programs drop style sheets, so each element carries its own style.
_PAGE = """\
<!doctype html>
<html lang="{language}"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<title>{subject}</title></head>
<body style="margin:0;padding:24px 12px;background:#faf8f2;color:#172645;font:16px/1.5 sans-serif">
<div style="max-width:540px;margin:auto;padding:28px;border:1px solid #ddd7c8;background:#fff">
{body}
</div></body></html>
"""
_LOGO = '<img src="cid:{}" alt="" height="64" style="display:block;margin-bottom:12px">'
_SENDER = '<h1 style="margin:0 0 20px;font:24px Georgia,serif">{}</h1>'
_BUTTON = (
    '<p><a href="{0}" style="display:inline-block;padding:12px 24px;border-radius:6px;'
    'background:#172645;color:#fff;font-weight:bold;text-decoration:none">{1}</a></p>'
    '<p style="color:#525866;font-size:12px;word-break:break-all">{0}</p>'
)


class Sender(NamedTuple):
    """The school in whose name a mail goes out. The sending address stays the portal's."""

    name: str
    reply_to: str | None = None
    logo: bytes | None = None
    """A PNG."""


class Letter(NamedTuple):
    to: str
    subject: str
    paragraphs: list[str]
    sender: Sender | None = None
    language: Language = ENGLISH

    @property
    def text(self) -> str:
        return "\n\n".join(self.paragraphs) + "\n"


def message_of(settings: Settings, letter: Letter) -> EmailMessage:
    """Build the message to send. Raises `ValueError` for an address that cannot be written."""
    own = settings.mail_from or f"diplomas@{urlsplit(settings.portal_url).hostname}"
    user, _at, domain = own.rpartition("@")
    message, sender = EmailMessage(), letter.sender
    message["From"] = Address(_one_line(sender.name) if sender else "", user, domain)
    message["To"], message["Subject"] = _written(letter.to), _one_line(letter.subject)
    if sender and sender.reply_to:
        message["Reply-To"] = _written(sender.reply_to)
    message["Date"] = formatdate(usegmt=True)
    message["Message-ID"] = make_msgid(domain=domain)
    message["Auto-Submitted"] = "auto-generated"
    message.set_content(letter.text, cte="quoted-printable")
    if sender:
        logo_id = make_msgid(domain=domain)
        html = _html(settings, letter, sender, logo_id.strip("<>"))
        message.add_alternative(html, subtype="html", cte="quoted-printable")
        page: MIMEPart | None = message.get_body(["html"])
        if page and sender.logo:
            page.add_related(sender.logo, "image", "png", cid=logo_id, disposition="inline")
    return message


def _html(settings: Settings, letter: Letter, sender: Sender, logo_id: str) -> str:
    parts = [_LOGO.format(escape(logo_id))] * bool(sender.logo) + [
        _SENDER.format(escape(sender.name))
    ]
    with speaking(letter.language):
        action = _("Open the link")
    for paragraph in letter.paragraphs:
        # Only the portal's own links become buttons, whatever staff or students have written.
        if re.fullmatch(re.escape(settings.portal_url) + r"/\S*", paragraph):
            parts.append(_BUTTON.format(escape(paragraph), escape(action)))
        else:
            parts.append("<p>{}</p>".format(escape(paragraph).replace("\n", "<br>")))
    return _PAGE.format(
        language=letter.language.code, subject=escape(letter.subject), body="\n".join(parts)
    )


def _written(address: str) -> str:
    checked = validate_email(address, check_deliverability=False, test_environment=True)
    if "=?" in address:
        raise ValueError("an encoded word would change the address")
    return checked.ascii_email or checked.normalized


def _one_line(text: str) -> str:
    # "=?" would open an encoded word, which can spell a line break.
    return " ".join(text.replace("=?", "= ?").split())
