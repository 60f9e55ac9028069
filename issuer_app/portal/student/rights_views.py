"""A student's rights."""

from flask import Blueprint, flash, redirect, render_template, url_for
from flask.typing import ResponseReturnValue

from diploma_format.translation import _
from issuer_app.awards import queries
from issuer_app.portal.access import Who, allow
from issuer_app.portal.forms import text
from issuer_app.portal.student.forms import CaseForm
from issuer_app.portal.student.own import own_record
from issuer_app.privacy import student_data, terms
from issuer_app.sharing import notices
from issuer_app.students import cases
from issuer_app.students.models import Right
from issuer_app.web.context import GET_POST, current_db, current_site
from issuer_app.web.downloads import download
from issuer_app.web.throttling import throttle

pages = Blueprint("privacy", __name__)


@pages.route("/student/records/<student_id>/", methods=GET_POST)
@allow(Who.STUDENT)
def index(student_id: str) -> ResponseReturnValue:
    site, student, form = current_site(), own_record(student_id), CaseForm()
    if form.validate_on_submit():
        throttle("20/day", student.id)
        case = cases.open_case(site.db, student, Right(form.right.data), text(form.message))
        flash(_("The school has your request, and must answer by {day}.", day=case.due_on))
        return redirect(url_for(".index", student_id=student_id))
    return render_template(
        "student/rights.html",
        student=student,
        form=form,
        notice=terms.notice(student.school),
        cases=[
            (one, cases.progress_path(site.vault, one))
            for one in cases.of_student(site.db, student)
        ],
        notices=notices.about(
            site.db, [one.id for one in queries.diplomas_of(site.db, student.id)]
        ),
        entries=student_data.log_for(site.db, student),
    )


@pages.get("/student/records/<student_id>/my-data.zip")
@allow(Who.STUDENT)
def export(student_id: str) -> ResponseReturnValue:
    return download(
        student_data.export(current_db(), current_site().vault, own_record(student_id)),
        "my-data.zip",
    )


@pages.post("/student/records/<student_id>/unrestrict")
@allow(Who.STUDENT)
def lift_restriction(student_id: str) -> ResponseReturnValue:
    cases.lift_restriction(current_db(), own_record(student_id))
    return redirect(url_for(".index", student_id=student_id))
