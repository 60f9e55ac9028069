from wtforms import BooleanField, FileField, MultipleFileField, StringField, TextAreaField
from wtforms.validators import DataRequired, InputRequired, Length

from issuer_app.awards.revoking import MAX_REASON_CHARACTERS
from issuer_app.portal.forms import Form, email_field


class UploadForm(Form):
    roster = FileField(
        "Roster",
        [DataRequired("Choose a file.")],
        description=(
            "A spreadsheet or CSV file with each student’s name, e-mail address, qualification "
            "and date of award."
        ),
    )
    pdfs = MultipleFileField(
        "Finished PDFs (optional)",
        description=(
            "Only if you make your diplomas elsewhere: the PDFs, or one ZIP of them. The roster "
            "then needs a column “file” with each one’s name."
        ),
        render_kw={"accept": ".pdf,.zip"},
    )


class RowForm(Form):
    """One roster row. The roster's own rules check it."""

    name = StringField(
        "Student’s name", [InputRequired()], description="Exactly as it is to be printed."
    )
    email = email_field("Student’s e-mail address", "It stays out of the diploma.")
    qualification = StringField("Qualification", [InputRequired()])
    awarded_on = StringField("Date of award", [InputRequired()], render_kw={"type": "date"})
    further = TextAreaField(
        "Further details (optional)", description="One on each line, like “honours: With merit”."
    )
    pdf = FileField("The corrected PDF", [DataRequired("Choose a file.")])


class FlagsForm(Form):
    allow_similar = BooleanField(
        "Issue even if a student already holds this qualification with the same date"
    )
    reissue = BooleanField("Issue rows again whose diplomas were revoked")
    each = BooleanField("Register each diploma by itself (costs more, and is rarely needed)")


class ReasonForm(Form):
    reason = TextAreaField(
        "Reason",
        [InputRequired(), Length(max=MAX_REASON_CHARACTERS)],
        description="For your school’s records. Employers see only the date.",
    )
