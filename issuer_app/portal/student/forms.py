"""Forms for a student's shares and requests."""

from wtforms import BooleanField, IntegerField, SelectField, TextAreaField
from wtforms.validators import InputRequired, Length, NumberRange

from diploma_format.translation import N_, _
from issuer_app.portal.forms import Form, choices, email_field, line_field
from issuer_app.students.models import Right


class ShareForm(Form):
    diploma = SelectField(N_("Diploma"))
    recipient = line_field(N_("Who is to see it"), N_("A person or an organisation."))
    recipient_email = email_field(N_("Their e-mail address"), N_("The link goes only here."))
    purpose = line_field(N_("What for"), N_("Such as: my application for a job."))
    with_file = BooleanField(N_("Let them download the PDF too"), default=True)
    days = IntegerField(N_("For how many days"), [InputRequired(), NumberRange(1, 365)], default=30)
    max_uses = IntegerField(N_("How many times"), [InputRequired(), NumberRange(1, 100)], default=5)


_RIGHTS = {
    Right.MESSAGE: N_("Write to the school"),
    Right.CORRECTION: N_("Have something corrected"),
    Right.RESTRICTION: N_("Restrict the use of my data"),
    Right.ERASURE: N_("Have my data erased"),
}


class CaseForm(Form):
    right = SelectField(
        N_("I want to"),
        choices=lambda: choices({right: _(words) for right, words in _RIGHTS.items()}),
        description=(
            N_(
                "A restriction holds at once. After an erasure, your own copy of a diploma "
                "stays valid, but nobody can give you another: download it first."
            )
        ),
    )
    message = TextAreaField(N_("Message"), [Length(max=5000)])
