"""Forms for a school's staff, tokens and settings."""

from wtforms import (
    BooleanField,
    EmailField,
    FloatField,
    PasswordField,
    RadioField,
    SelectField,
    StringField,
    TextAreaField,
)
from wtforms.validators import InputRequired, Length, NumberRange, Optional

from issuer_app import languages
from issuer_app.accounts.models import Role
from issuer_app.chain.keys import MIN_PASSPHRASE
from issuer_app.letters.senders import MAX_MESSAGE_CHARACTERS
from issuer_app.portal.forms import NEW_PASSWORD, EmailForm, Form, choices, line_field, repeat_field


class ExportForm(Form):
    passphrase = PasswordField(
        "Passphrase for the file",
        [InputRequired(), Length(MIN_PASSPHRASE, 1000)],
        description="Without it, nobody can open the export. We do not keep it.",
        render_kw=NEW_PASSWORD,
    )
    again = repeat_field()


class CapForm(Form):
    cap = FloatField(
        "Highest fee, in gwei",
        [Optional(), NumberRange(0.001, 100_000)],
        description="While fees are higher, your work waits. Empty means the portal’s cap.",
    )


class CheckPageForm(Form):
    check_url = StringField(
        "The address of verify.html on your website",
        description="It is printed on diplomas, so it must work for good. Empty means this portal.",
        render_kw={"placeholder": "https://example.edu/verify.html", "inputmode": "url"},
    )


class MailForm(Form):
    mail_message = TextAreaField(
        "Your own message (optional)",
        description="It follows the first sentence of the mail that brings a diploma.",
        render_kw={"rows": 6, "maxlength": MAX_MESSAGE_CHARACTERS},
    )
    reply_to = EmailField("Replies go to (optional)", description="An address of your office.")
    language = SelectField(
        "Language",
        choices=lambda: choices({code: one.name for code, one in languages.available().items()}),
        default="en",
        filters=[lambda code: code or "en"],
        description="A student who chooses another on their page gets mail in that one.",
    )


class TokenForm(Form):
    label = line_field("What will use it")


class InviteForm(EmailForm):
    role = RadioField(
        "Role",
        choices=choices(
            {
                Role.PREPARER: "Preparer: uploads rosters and prepares changes",
                Role.APPROVER: "Approver: also approves them, and manages the school",
            }
        ),
        default=Role.PREPARER,
    )


class RuleForm(Form):
    second_person = BooleanField(
        "A second person approves every issue, correction, revocation and erasure",
        description="Erasing, and switching this off, then take two approvers.",
    )
