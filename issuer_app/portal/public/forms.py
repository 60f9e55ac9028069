"""The forms of the public pages."""

from wtforms import PasswordField, SelectField, StringField
from wtforms.validators import Length

from diploma_format.translation import N_
from issuer_app.chain.keys import MIN_PASSPHRASE
from issuer_app.portal.forms import (
    NEW_PASSWORD,
    Form,
    NameForm,
    email_field,
    line_field,
    repeat_field,
)


class ApplicationForm(NameForm):
    contact = StringField(
        "Public contact",
        description="An office’s address, never a person’s: it is public for good.",
    )
    email = email_field(
        N_("Your e-mail address"), "Your invitation comes here. It is not published."
    )
    passphrase = PasswordField(
        "Passphrase for your school’s owner key",
        [Length(max=1000)],
        description=(
            "We make the key, give it to you once, and keep no copy. With it your school can "
            f"always leave us. Use {MIN_PASSPHRASE} characters or more."
        ),
        render_kw=NEW_PASSWORD,
    )
    again = repeat_field()
    owner = StringField(
        "Or an owner address of your own",
        description="Only if your school has an Ethereum wallet. Then leave the passphrase empty.",
    )


class EnquiryForm(Form):
    school = SelectField(N_("School"))
    student = email_field(
        N_("The graduate’s e-mail address"), N_("One that they use with this portal.")
    )
    recipient = line_field(N_("Your name or organisation"))
    recipient_email = email_field(N_("Your e-mail address"))
    purpose = line_field(N_("Why you ask"))
