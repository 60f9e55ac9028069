"""Forms that prepare an issue, a correction or a revocation."""

import io
import zipfile
from collections.abc import Sequence

from werkzeug.datastructures import FileStorage
from wtforms import (
    BooleanField,
    EmailField,
    FileField,
    FloatField,
    IntegerField,
    MultipleFileField,
    RadioField,
    StringField,
    TextAreaField,
)
from wtforms.validators import DataRequired, InputRequired, Length, NumberRange

from issuer_app.awards.revoking import MAX_REASON_CHARACTERS
from issuer_app.portal.forms import Form, choices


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
            "Only if you make them elsewhere: the PDFs, a ZIP of them, or one PDF for the whole "
            "class. The roster then needs a column “file” with each one’s name."
        ),
        render_kw={"accept": ".pdf,.zip"},
    )
    kind = RadioField(
        "Those PDFs are",
        choices=choices(
            {
                "": "Diplomas",
                "transcript": "Transcripts, for diplomas that are issued already",
                "supplement": "Diploma supplements, for diplomas that are issued already",
            }
        ),
        default="",
    )


class RowForm(Form):
    """One roster row. The roster's own rules check it."""

    name = StringField(
        "Student’s name", [InputRequired()], description="Exactly as it is to be printed."
    )
    email = EmailField(
        "Student’s e-mail address (optional)",
        [Length(max=254)],
        description="It stays out of the diploma. Without one, the student gets no mail.",
    )
    qualification = StringField("Qualification", [InputRequired()])
    awarded_on = StringField("Date of award", [InputRequired()], render_kw={"type": "date"})
    expires_on = StringField(
        "Valid until (optional)",
        description="Only for a certificate that expires.",
        render_kw={"type": "date"},
    )
    further = TextAreaField(
        "Further details (optional)",
        description="One on each line, like “student id: 00421” or “honours: With merit”.",
    )
    pdf = FileField("The corrected PDF", description="Needed unless you change only the address.")
    current_design = BooleanField(
        "Use the school’s present design and signatories, not the original ones"
    )


class FlagsForm(Form):
    correct = BooleanField("Take every row that differs from its diploma as a correction")
    current_design = BooleanField("Give corrections the present design, not their original one")
    allow_similar = BooleanField("Take every row that resembles an award as an award of its own")
    reissue = BooleanField("Issue again every award that was revoked or erased")
    no_code = BooleanField("Print no QR code, so that only the file can be checked")
    each = BooleanField("Register each diploma by itself (costs more, and is rarely needed)")


class SpotForm(Form):
    place = RadioField(
        "The code goes",
        choices=choices(
            {"added": "On an added page, which explains checking", "spot": "On the page, here:"}
        ),
    )
    left = FloatField("Left, mm", [InputRequired(), NumberRange(-5000, 5000)])
    top = FloatField("Top, mm", [InputRequired(), NumberRange(-5000, 5000)])
    page = IntegerField("Page", [InputRequired(), NumberRange(1, 1000)])


class ReasonForm(Form):
    reason = TextAreaField(
        "Reason",
        [InputRequired(), Length(max=MAX_REASON_CHARACTERS)],
        description="For your school’s records. Employers see only the date.",
    )


def zipped(files: Sequence[FileStorage], name: str | None = None) -> bytes:
    """The uploads as one ZIP file, which a single upload may be already."""
    if len(files) == 1 and (files[0].filename or "").lower().endswith(".zip"):
        return bytes(files[0].read())
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for number, file in enumerate(files):  # A folder each, so that namesakes are noticed.
            archive.writestr(f"{number}/{name or file.filename}", file.read())
    return data.getvalue()
