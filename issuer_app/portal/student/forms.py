"""Forms for a student's shares and requests."""

from wtforms import BooleanField, IntegerField, SelectField, TextAreaField
from wtforms.validators import InputRequired, Length, NumberRange

from issuer_app.portal.forms import Form, choices, email_field, line_field
from issuer_app.students.models import Right


class ShareForm(Form):
    diploma = SelectField("Diploma")
    recipient = line_field("Who is to see it", "A person or an organisation.")
    recipient_email = email_field("Their e-mail address", "The link goes only here.")
    purpose = line_field("What for", "Such as: my application for a job.")
    with_file = BooleanField("Let them download the PDF too", default=True)
    days = IntegerField("For how many days", [InputRequired(), NumberRange(1, 365)], default=30)
    max_uses = IntegerField("How many times", [InputRequired(), NumberRange(1, 100)], default=5)


class CaseForm(Form):
    right = SelectField(
        "I want to",
        choices=choices(
            {
                Right.MESSAGE: "Write to the school",
                Right.CORRECTION: "Have something corrected",
                Right.RESTRICTION: "Restrict the use of my data",
                Right.ERASURE: "Have my data erased",
            }
        ),
        description=(
            "A restriction holds at once. After an erasure, your own copy of a diploma stays "
            "valid, but nobody can give you another: download it first."
        ),
    )
    message = TextAreaField("Message", [Length(max=5000)])
