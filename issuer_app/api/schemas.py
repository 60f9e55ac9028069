"""The shapes of the API's JSON, from which its OpenAPI document is made."""

from marshmallow import EXCLUDE, Schema, fields
from marshmallow.validate import Length, NoneOf, OneOf, Range, Regexp

from issuer_app.awards.models import MAX_NAME_CHARACTERS, State
from issuer_app.awards.revoking import MAX_REASON_CHARACTERS
from issuer_app.issuing.orders import Answer, Outcome
from issuer_app.rosters.rows import MAX_CELL_CHARACTERS, REQUIRED_COLUMNS

MAX_AT_ONCE = 5000

_TEXT = Regexp(r"^[^\x00\ud800-\udfff]*$", error="This holds a character that is not text.")


def _cell(example: str, shortest: int = 1, **metadata: str) -> fields.String:
    checks = [Length(shortest, MAX_CELL_CHARACTERS), _TEXT]
    return fields.String(required=True, validate=checks, metadata={"example": example, **metadata})


def _optional(description: str, **metadata: str) -> fields.String:
    return fields.String(
        required=True, allow_none=True, metadata={"description": description, **metadata}
    )


def _name(description: str, longest: int = MAX_CELL_CHARACTERS) -> fields.String:
    return fields.String(
        validate=[Length(max=longest), _TEXT], metadata={"description": description}
    )


class Award(Schema):
    name = _cell("Alex Sample")
    email = _cell("alex@example.edu", 0, description="Empty if the student has none.")
    qualification = _cell("Master of Laws")
    awarded_on = _cell("2026-06-26", format="date")
    expires_on = fields.String(
        allow_none=True,
        validate=[Length(max=MAX_CELL_CHARACTERS), _TEXT],
        metadata={"format": "date", "description": "The last day on which it is valid, if any."},
    )
    further = fields.Dict(
        fields.String(validate=[Regexp(r"^\w{1,60}\Z"), NoneOf(REQUIRED_COLUMNS)]),
        fields.String(validate=[Length(max=MAX_CELL_CHARACTERS), _TEXT]),
        data_key="fields",
        attribute="fields",
        validate=Length(max=50),
        metadata={"description": "Further fields, such as student_id. The design shows them."},
    )


class Diploma(Award):
    id = fields.String(required=True)
    student = fields.String(
        required=True, allow_none=True, metadata={"description": "Null once erased."}
    )
    award = fields.String(required=True, metadata={"description": "The same for all its versions."})
    cohort = fields.String(required=True)
    state = fields.String(required=True, validate=OneOf([state.value for state in State]))
    digest = fields.String(required=True, allow_none=True)
    replaces = fields.String(required=True, allow_none=True)
    part_of = _optional("For a transcript or supplement: the award with which it falls.")
    release_at = _optional("Set while it is held back from its student.", format="date-time")
    mail = _optional("What became of the last mail about it: `sent` or `refused`.")
    downloaded_at = _optional("When its student first downloaded it.", format="date-time")


class Matched(Diploma):
    outcome = fields.String(validate=OneOf([outcome.value for outcome in Outcome]))


class Wanted(Award):
    accept = fields.Boolean(metadata={"description": "Its doubtful values are right as they are."})
    design = _name("The name of one of the school's designs.")


class Listed(Wanted):
    answer = fields.Enum(
        Answer, by_value=True, metadata={"description": "One of a problem's `choices`."}
    )


class Correction(Wanted):
    current_design = fields.Boolean(metadata={"description": "Use the school's present design."})


class Issue(Schema):
    diplomas = fields.List(fields.Nested(Listed), required=True, validate=Length(1, MAX_AT_ONCE))
    name = _name("The cohort's name.", MAX_NAME_CHARACTERS)
    design = _name("The design of the diplomas that name none.")
    release_at = fields.AwareDateTime(
        metadata={"description": "No student is told before this. Give an offset."}
    )
    each = fields.Boolean(metadata={"description": "Register every digest by itself."})
    no_code = fields.Boolean(metadata={"description": "Print no QR code."})
    reissue = fields.Boolean(metadata={"description": "Issue again what was revoked or erased."})
    correct = fields.Boolean(metadata={"description": "Correct diplomas whose text differs."})
    allow_similar = fields.Boolean(
        metadata={"description": "Allow a second diploma for the same qualification and date."}
    )


class Diplomas(Schema):
    diplomas = fields.List(fields.Nested(Diploma), required=True)


class Issued(Schema):
    diplomas = fields.List(fields.Nested(Matched), required=True)
    warnings = fields.List(fields.String(), required=True)


class Page(Diplomas):
    next = fields.String(
        required=True, allow_none=True, metadata={"description": "The next page's `after`."}
    )


class Filter(Schema):
    after = fields.Integer(validate=Range(-(2**63), 2**63 - 1))
    limit = fields.Integer(load_default=100, validate=Range(1, 500))
    email = fields.String(validate=_TEXT)
    cohort = fields.String(validate=_TEXT)
    qualification = fields.String(validate=_TEXT)
    year = fields.Integer(validate=Range(1, 9999))
    state = fields.Enum(State, by_value=True)


class Download(Schema):
    before_release = fields.Boolean(
        metadata={"description": "Say that the file is for staff, to get it before its release."}
    )

    class Meta:
        unknown = EXCLUDE


class Badge(Download):
    show = fields.List(
        fields.String(), metadata={"description": "The keys of the details that the student chose."}
    )


class Problem(Schema):
    position = fields.Integer(required=True, metadata={"description": "In the request, from 1."})
    field = fields.String(required=True, allow_none=True)
    message = fields.String(required=True)
    doubt = fields.String(metadata={"description": "Its kind, if `accept` would settle it."})
    choices = fields.Dict(
        fields.String(),
        fields.String(),
        metadata={"description": "For a question: each answer, and its meaning."},
    )


class Cohort(Schema):
    id = fields.String(required=True)
    state = fields.String(
        required=True, validate=OneOf(["rendering", "confirming", "confirmed", "failed"])
    )
    name = fields.String(required=True)
    release_at = _optional("Set while it is held back from its students.", format="date-time")
    size = fields.Integer(required=True)
    rendered = fields.Integer(required=True)
    delay = fields.String(required=True, allow_none=True)
    problems = fields.List(fields.Nested(Problem), required=True)


class Revocation(Schema):
    reason = fields.String(required=True, validate=[Length(1, MAX_REASON_CHARACTERS), _TEXT])


class Headers(Schema):
    key = fields.String(data_key="Idempotency-Key", validate=Length(1, 255))

    class Meta:
        unknown = EXCLUDE


class Failure(Schema):
    message = fields.String(required=True)
    problems = fields.List(fields.Nested(Problem))
    errors = fields.Dict(metadata={"description": "Where the request does not fit the schema."})
