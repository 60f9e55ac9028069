"""The school's pages as controller."""

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from issuer_app.audit import log
from issuer_app.awards import holders, queries
from issuer_app.core.database import now
from issuer_app.core.errors import Refusal
from issuer_app.governance import seconding, staffing
from issuer_app.governance.models import Step
from issuer_app.issuing import agreement
from issuer_app.mail import queue as mail
from issuer_app.mail.models import Kind
from issuer_app.portal import secret_links
from issuer_app.portal.access import Who, allow, current_account, current_school
from issuer_app.portal.forms import Form, form_page, refusals_shown, text
from issuer_app.portal.staff import privacy_forms, proposals
from issuer_app.privacy import erasure, terms
from issuer_app.sharing import consent, receipts
from issuer_app.students import cases, records
from issuer_app.students.models import Outcome, Right, Student
from issuer_app.web.context import GET_POST, current_db, current_site
from issuer_app.web.downloads import download, streamed
from verifier.wording import count

pages = Blueprint("staff_privacy", __name__)


@pages.route("/school/agreement", methods=GET_POST)
@allow(Who.APPROVER)
def accept_agreement() -> ResponseReturnValue:
    school, form = current_school(), Form()
    if form.validate_on_submit():
        agreement.accept(current_db(), school, current_account().email)
        flash("Accepted. Your school can now issue diplomas.")
        return redirect(url_for("diplomas.index"))
    return render_template("staff/agreement.html", form=form, text=agreement.agreement())


@pages.route("/school/privacy", methods=GET_POST)
@allow(Who.APPROVER)
def policy() -> ResponseReturnValue:
    site, school = current_site(), current_school()
    form = privacy_forms.PolicyForm(obj=school)
    if form.validate_on_submit():
        school.privacy_notice, months = (
            text(form.privacy_notice).strip(),
            form.retention_months.data,
        )
        # A shorter period erases students, only a little later.
        shorter = months and (not school.retention_months or months < school.retention_months)
        if not shorter or proposals.may_proceed(Step.SHORTEN_RETENTION, str(months)):
            terms.set_retention(site.db, school, months, current_account().email)
            flash("Saved.")
        return redirect(url_for(".policy"))
    more = [
        ("The processing agreement", url_for(".accept_agreement")),
        ("Download the log", url_for(".audit_log")),
    ]
    asked = seconding.proposal(
        site.db, school, Step.SHORTEN_RETENTION, request.args.get("months", "")
    )
    if asked and not form.errors:
        form.retention_months.data = int(asked.subject)
    lead = f"{asked.proposed_by} asks for {asked.subject} months. Save to agree." if asked else ""
    return form_page(form, "Privacy", "Save", lead, links=more)


@pages.get("/school/log.jsonl")
@allow(Who.APPROVER)
def audit_log() -> ResponseReturnValue:
    site, school = current_site(), current_school()
    log.access(site.db, school.id, current_account().email, "to export the log")
    return streamed(
        lambda: log.exported(site.db, site.chain, school), "log.jsonl", "application/jsonl"
    )


@pages.get("/school/requests/")
@allow(Who.APPROVER)
def queue() -> ResponseReturnValue:
    site, school = current_site(), current_school()
    waiting, closed = (cases.of_school(site.db, school, closed=which) for which in (False, True))
    return render_template(
        "staff/requests.html",
        waiting=waiting,
        closed=closed,
        today=now().date(),
        proposals=list(proposals.listed()),
    )


@pages.post("/school/proposals/decline")
@allow(Who.APPROVER)
def decline() -> ResponseReturnValue:
    db, school = current_db(), current_school()
    step = request.form.get("step", type=Step) or abort(400)
    seconding.withdraw(db, school, step, request.form.get("subject", ""))
    staffing.announce(
        db, school, current_account().email, f"drop the request to {seconding.DEEDS[step]}"
    )
    flash("It will not be done.")
    return redirect(url_for(".queue"))


@pages.route("/school/requests/<case_id>", methods=GET_POST)
@allow(Who.APPROVER)
def case(case_id: str) -> ResponseReturnValue:
    site, form, by = current_site(), privacy_forms.AnswerForm(), current_account().email
    found = cases.get(site.db, current_school(), case_id)
    if found.student is None:
        return secret_links.follow(cases.progress_path(site.vault, found))
    if form.validate_on_submit():
        refused = "refuse" in request.form or found.right is Right.ERASURE
        with refusals_shown(form.answer):
            cases.close(
                site.db, found, Outcome.REFUSED if refused else Outcome.DONE, text(form.answer), by
            )
            flash("The student has been told.")
            return redirect(url_for(".queue"))
    records.log_look(site.db, found.student, by, "to read a request")
    diplomas = queries.diplomas_of(site.db, found.student.id)
    return render_template("staff/request.html", case=found, form=form, diplomas=diplomas)


@pages.route("/diplomas/<diploma_id>/erase", methods=GET_POST)
@allow(Who.APPROVER)
def erase_holder(diploma_id: str) -> ResponseReturnValue:
    return erase(_holder(diploma_id).id)


@pages.route("/students/<student_id>/erase", methods=GET_POST)
@allow(Who.APPROVER)
def erase(student_id: str) -> ResponseReturnValue:
    site, form = current_site(), privacy_forms.EraseForm()
    student = records.get(site.db, current_school().id, student_id)
    if form.validate_on_submit():
        if not proposals.may_proceed(Step.ERASE, student.id):
            return redirect(url_for(".queue"))
        done = erasure.erase(site.db, site.vault, student, current_account().email)
        flash("Erased. You can give the student the link below as their confirmation.")
        return secret_links.follow(cases.progress_path(site.vault, done))
    diplomas = count(len(queries.diplomas_of(site.db, student.id)), "stored diploma")
    lead = (
        f"This erases {student.label} from your school, with {diplomas}. It does not revoke "
        "them: the student’s own copies stay valid."
    )
    if asked := seconding.proposal(site.db, student.school, Step.ERASE, student.id):
        lead += f" {asked.proposed_by} has asked for this."
    elif student.school.second_person:
        lead += " It happens once a second approver agrees."
    return form_page(form, "Erase a student", "Erase for good", lead, kind="danger")


@pages.route("/diplomas/<diploma_id>/consent", methods=GET_POST)
@allow(Who.APPROVER)
def ask_consent(diploma_id: str) -> ResponseReturnValue:
    site, student, form = current_site(), _holder(diploma_id), privacy_forms.ConsentRequestForm()
    by = current_account().email
    if form.validate_on_submit() and form.until.data:
        with refusals_shown(form.until):
            if not student.graduated:
                raise Refusal("This student has no released diploma yet, so cannot be asked.")
            until = {"until": consent.period_end(form.until.data)}
            collection = {"category": text(form.category), "purpose": text(form.collection_purpose)}
            processing = {"way": text(form.way), "purpose": text(form.purpose)}
            consent.ask(site, student, collection | until, processing | until, by)
            mail.post(
                site.db,
                Kind.STUDENT_NEWS,
                student.mailing_address or "",
                student.school_id,
                student.id,
            )
            flash("The student has been asked.")
            return redirect(request.path)
    chain = consent.current_chain(site, student)
    records.log_look(site.db, student, by, "to see the consents")
    if "receipt" in request.args:
        return download(receipts.as_file(chain), "consent-receipt.json")
    cells = list(receipts.matrix(chain, now().date()))
    return render_template("staff/consent.html", student=student, cells=cells, form=form)


def _holder(diploma_id: str) -> Student:
    return holders.holder(
        current_db(), queries.get_diploma(current_db(), current_school(), diploma_id)
    )
