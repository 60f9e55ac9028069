"""What needs a person's attention: missing diplomas, the reconciler's alerts, doubtful records."""

from typing import Any

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from issuer_app.audit import log
from issuer_app.awards import queries
from issuer_app.governance import lost_files
from issuer_app.issuing.own_pdfs import OwnPdfs
from issuer_app.portal.access import Who, allow, current_account, current_school
from issuer_app.portal.forms import refusals_shown
from issuer_app.portal.staff.draft_forms import zipped
from issuer_app.schools import alerts
from issuer_app.students import records
from issuer_app.web.context import current_db, current_site

pages = Blueprint("attention", __name__, url_prefix="/attention")

_SHOWN = 200


def attention(limit: int = 1) -> dict[str, Any]:
    db, school = current_db(), current_school()
    return {
        "missing": db.scalars(queries.missing_cohorts(school.id).limit(limit)).all(),
        "alerts": alerts.of(db, school.id),
        "doubtful": records.in_doubt(db, school.id, limit),
    }


@pages.get("/")
@allow(Who.STAFF)
def index() -> ResponseReturnValue:
    return _page()


@pages.post("/files")
@allow(Who.APPROVER)
def bring_back() -> ResponseReturnValue:
    uploads = [file for file in request.files.getlist("pdfs") if file]
    with refusals_shown():
        pdfs = OwnPdfs.zipped(zipped(uploads)).every()
        if reports := [
            *lost_files.bring_back(current_site(), current_school(), pdfs, current_account().email)
        ]:
            return _page(reports=sorted(reports, key=lambda one: one.brought_back))
        flash("Choose PDFs, or one ZIP file of them.", "error")
    return redirect(url_for(".index"))


@pages.post("/cohorts/<cohort_id>/give-up")
@allow(Who.APPROVER)
def stop_looking(cohort_id: str) -> ResponseReturnValue:
    lost_files.stop_looking(queries.get_cohort(current_db(), current_school(), cohort_id))
    flash("That cohort is now listed as your own. You can still bring its files back.")
    return redirect(url_for(".index"))


@pages.post("/alerts/dismiss")
@allow(Who.APPROVER)
def dismiss() -> ResponseReturnValue:
    alerts.dismiss(current_db(), current_school().id, request.form.getlist("text"))
    return redirect(url_for(".index"))


def _page(**more: object) -> str:
    found = attention(_SHOWN)
    if found["doubtful"]:
        log.access(current_db(), current_school().id, current_account().email, "to list students")
    return render_template("staff/attention.html", **found, **more)
