"""Forms for a school's privacy terms, and for students' requests and consents."""

from wtforms import BooleanField, DateField, IntegerField, TextAreaField
from wtforms.validators import InputRequired, Length, NumberRange, Optional

from issuer_app.portal.forms import Form, line_field
from issuer_app.privacy.terms import MAX_RETENTION_MONTHS


class AnswerForm(Form):
    answer = TextAreaField("Your answer, or your reason for refusing", [Length(max=5000)])


class EraseForm(Form):
    sure = BooleanField(
        "I understand that this student’s stored diplomas and data are deleted for good.",
        [InputRequired("Tick this box to erase.")],
    )


class PolicyForm(Form):
    privacy_notice = TextAreaField(
        "Privacy notice",
        [Length(max=50_000)],
        description=(
            "Students read this. Name your legal basis and your data protection officer. "
            "Left empty, a plain one is shown."
        ),
        render_kw={"rows": 8},
    )
    retention_months = IntegerField(
        "Retention period, in months",
        [Optional(), NumberRange(1, MAX_RETENTION_MONTHS)],
        description="So long after their latest diploma, a student is erased. Empty means never.",
    )


class ConsentRequestForm(Form):
    category = line_field("Which data", "Such as: contact details.")
    collection_purpose = line_field("Why you want to hold it")
    way = line_field("What you want to do with it", "Such as: sending the alumni newsletter.")
    purpose = line_field("Why you want to do that")
    until = DateField("Last day", [InputRequired()])
