"""The pages on which staff start a draft."""

from flask import Blueprint, flash, redirect, request, url_for
from flask.typing import ResponseReturnValue

from issuer_app.awards import holders, queries, revoking
from issuer_app.awards.models import Cohort
from issuer_app.designs import services as designs
from issuer_app.issuing import drafts
from issuer_app.issuing.drafts import DraftRequest
from issuer_app.portal.access import Who, allow, current_account, current_school
from issuer_app.portal.forms import form_page, refusals_shown, text
from issuer_app.portal.staff import draft_forms
from issuer_app.portal.staff.draft_forms import zipped
from issuer_app.rosters.rows import EXPIRY, REQUIRED_COLUMNS, BadRows, expiry_in, parse_row
from issuer_app.web.context import GET_POST, current_db, current_site
from verifier.wording import count

pages = Blueprint("preparing", __name__)


@pages.route("/issue", methods=GET_POST)
@allow(Who.STAFF)
def upload() -> ResponseReturnValue:
    form = draft_forms.UploadForm()
    if form.validate_on_submit() and "roster" in request.files:
        roster = request.files["roster"]
        pdfs = [file for file in request.files.getlist("pdfs") if file]
        asked = DraftRequest(
            f"Issue from {(roster.filename or '')[:100]}", kind=form.kind.data or None
        )
        return _review(asked, roster.read(), zipped(pdfs) if pdfs else None)
    lead = "You will see how the file was read, and a preview, before anything is issued."
    more = [("Type in one diploma instead", url_for(".one"))]
    return form_page(form, "Issue diplomas", "Upload and check", lead, links=more)


@pages.route("/issue/one", methods=GET_POST)
@allow(Who.STAFF)
def one() -> ResponseReturnValue:
    form = draft_forms.RowForm()
    del form.pdf, form.current_design
    if typed := _typed(form):
        return _review(DraftRequest("Issue one diploma", typed=typed))
    return form_page(form, "Issue one diploma", "Preview")


@pages.route("/diplomas/<diploma_id>/correct", methods=GET_POST)
@allow(Who.STAFF)
def correct(diploma_id: str) -> ResponseReturnValue:
    site = current_site()
    diploma = queries.get_diploma(site.db, current_school(), diploma_id)
    student = holders.holder(site.db, diploma)
    holders.log_look(site.db, diploma, current_account().email, "to correct the diploma")
    fields = dict(diploma.fields)
    expires_on = fields.pop(EXPIRY) if expiry_in(fields) else ""
    further = "\n".join(f"{key}: {value}" for key, value in fields.items())
    form = draft_forms.RowForm(obj=diploma, further=further, expires_on=expires_on)
    cohort = site.db.get_one(Cohort, diploma.cohort_id)
    attested = cohort.attested
    if not attested:
        del form.pdf
    if attested or diploma.design_id in designs.current(site.db, student.school).values():
        del form.current_design
    if typed := _typed(form):
        pdf = request.files.get("pdf") if "pdf" in form else None
        asked = DraftRequest(
            "Correct a diploma",
            flags={"current_design": "current_design" in request.form},
            code_at=cohort.code_spot,
            typed=typed,
            replaces=diploma.id,
        )
        return _review(asked, None, zipped([pdf], drafts.TYPED_PDF) if pdf else None)
    lead = (
        "The replacement is issued first. Then the old diploma is revoked, and the student told. "
        "If you change only the address, the diploma stays as it is."
    )
    return form_page(form, "Correct a diploma", "Preview", lead)


@pages.route("/revoke", methods=GET_POST)
@allow(Who.STAFF)
def revoke() -> ResponseReturnValue:
    site, school, form = current_site(), current_school(), draft_forms.ReasonForm()
    ids = [queries.get_diploma(site.db, school, one).id for one in request.args.getlist("id")]
    cohort = (
        queries.get_cohort(site.db, school, request.args["cohort"])
        if "cohort" in request.args
        else None
    )
    if not ids and not cohort:
        flash("Tick the diplomas that you want to revoke.", "error")
        return redirect(url_for("diplomas.index"))
    title = "Revoke a cohort" if cohort else f"Revoke {count(len(set(ids)), 'diploma')}"
    if form.validate_on_submit():
        with refusals_shown(form.reason):
            reason, cohort_id = (
                revoking.checked_reason(text(form.reason)),
                cohort.id if cohort else None,
            )
            return _review(DraftRequest(title, reason=reason, diploma_ids=ids, cohort_id=cohort_id))
    return form_page(form, title, "Continue", "You confirm on the next page.")


def _review(
    asked: DraftRequest, roster: bytes | None = None, pdfs: bytes | None = None
) -> ResponseReturnValue:
    draft = drafts.prepare(
        current_db(), current_site().vault, current_account(), asked, roster, pdfs
    )
    return redirect(url_for("drafts.review", draft_id=draft.id))


def _typed(form: draft_forms.RowForm) -> dict[str, str] | None:
    """The row's cells, if the form was sent and they are good."""
    if not form.validate_on_submit():
        return None
    lines = [line.partition(":") for line in text(form.further).splitlines() if line.strip()]
    further = {"_".join(key.lower().split()): value for key, _, value in lines}
    if not all(key and colon for key, colon, _ in lines) or further.keys() & {*REQUIRED_COLUMNS}:
        form.further.errors = ["Write each detail as a name of its own, a colon and a value."]
        return None
    cells = {**{column: form[column].data or "" for column in REQUIRED_COLUMNS}, **further}
    cells.update({EXPIRY: form.expires_on.data} if form.expires_on.data else {})
    try:
        parse_row(1, cells)
    except BadRows as bad:
        for problem in bad.problems:
            column = problem.column if problem.column in (*REQUIRED_COLUMNS, EXPIRY) else "further"
            form[str(column)].errors = [problem.cause]
        return None
    return cells
