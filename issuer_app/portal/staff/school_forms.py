"""Forms for a school's staff, tokens and settings."""

from wtforms import BooleanField, FloatField, PasswordField, RadioField, StringField
from wtforms.validators import InputRequired, Length, NumberRange, Optional

from issuer_app.accounts.models import Role
from issuer_app.chain.keys import MIN_PASSPHRASE
from issuer_app.portal.forms import NEW_PASSWORD, EmailForm, Form, choices, repeat_field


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


class TokenForm(Form):
    label = StringField("What will use it", [InputRequired(), Length(max=80)])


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
    second_person = BooleanField("A second person approves every issue, correction and revocation")
