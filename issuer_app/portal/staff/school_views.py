"""The public list of schools, applying, and a school's own settings."""

import tempfile
from contextlib import suppress

from flask import Blueprint, flash, redirect, render_template, request, send_file, url_for
from flask.typing import ResponseReturnValue

from issuer_app.accounts import api_tokens as tokens
from issuer_app.accounts import services as accounts
from issuer_app.accounts.models import Role
from issuer_app.chain import verifier_files
from issuer_app.core.errors import Refusal
from issuer_app.designs import links
from issuer_app.exports import exporting
from issuer_app.governance import seconding, staffing
from issuer_app.governance.models import Step
from issuer_app.letters import senders, to_students
from issuer_app.mail.models import Kind
from issuer_app.mail.queue import post
from issuer_app.portal.access import Who, allow, current_account, current_school
from issuer_app.portal.forms import form_page, refusals_shown, text
from issuer_app.portal.staff import proposals, school_forms
from issuer_app.portal.staff.school_forms import InviteForm, RuleForm
from issuer_app.schools import funds
from issuer_app.web.context import GET_POST, current_db, current_site
from issuer_app.web.downloads import data_url, download
from issuer_app.web.throttling import throttle
from registry_contract.errors import ChainError

pages = Blueprint("schools", __name__)


@pages.route("/school/", methods=GET_POST)
@allow(Who.APPROVER)
def settings() -> ResponseReturnValue:
    site, school, balance = current_site(), current_school(), None
    form = school_forms.CapForm(cap=school.fee_cap_gwei)
    if form.validate_on_submit():
        school.fee_cap_gwei = form.cap.data
        return _saved(".settings")
    with suppress(ChainError):
        balance = funds.of(site, school)
    return render_template("staff/school.html", form=form, balance=balance)


@pages.route("/school/staff", methods=GET_POST)
@allow(Who.APPROVER)
def staff() -> ResponseReturnValue:
    site, school, form = current_site(), current_school(), InviteForm()
    if form.validate_on_submit():
        throttle("100/day", school.address)
        with refusals_shown(form.email):
            role, me = Role(form.role.data), current_account().email
            staffing.invite(site.db, school, text(form.email), role, me)
            return _saved(".staff", "The invitation is on its way.")
    return render_template(
        "staff/members.html",
        form=form,
        rule=RuleForm(formdata=None, obj=school),
        members=accounts.staff_of(site.db, school),
        ending=seconding.proposal(site.db, school, Step.END_RULE),
        invited=accounts.invited(site.db, school),
    )


@pages.post("/school/staff/remove")
@allow(Who.APPROVER)
def remove_member() -> ResponseReturnValue:
    email = request.form.get("email", "")
    if email.strip().lower() == current_account().email:
        raise Refusal("You cannot remove yourself. Ask another approver.")
    notes = staffing.remove(current_db(), current_school(), email, current_account().email)
    return _saved(".staff", " ".join(["Removed.", *notes]))


@pages.post("/school/rule")
@allow(Who.APPROVER)
def rule() -> ResponseReturnValue:
    db, school, me = current_db(), current_school(), current_account().email
    on = RuleForm().second_person.data
    if on or proposals.may_proceed(Step.END_RULE):
        seconding.set_rule(db, school, me, on=on)
        flash("Saved.")
    return redirect(url_for(".staff"))


@pages.route("/school/tokens", methods=GET_POST)
@allow(Who.APPROVER)
def api_tokens() -> ResponseReturnValue:
    site, school, form = current_site(), current_school(), school_forms.TokenForm()
    new = None
    if form.validate_on_submit():
        new = staffing.make_token(site.db, school, text(form.label), current_account().email)
    return render_template(
        "staff/tokens.html", form=form, new=new, tokens=tokens.of(site.db, school)
    )


@pages.post("/school/tokens/<token_id>/delete")
@allow(Who.APPROVER)
def delete_token(token_id: str) -> ResponseReturnValue:
    staffing.delete_token(current_db(), current_school(), token_id, current_account().email)
    return _saved(".api_tokens", "The token no longer works.")


@pages.route("/school/publish", methods=GET_POST)
@allow(Who.APPROVER)
def publish() -> ResponseReturnValue:
    site, school = current_site(), current_school()
    form = school_forms.CheckPageForm(obj=school)
    if form.validate_on_submit():
        with refusals_shown(form.check_url):
            links.lead_to(site.db, school, text(form.check_url), current_account().email)
            return _saved(".publish")
    return render_template(
        "staff/publish.html",
        form=form,
        page=links.check_page(site.settings, school),
        warning=None if site.chain.public_trust().rpc else verifier_files.NO_NODE,
    )


@pages.route("/school/mail", methods=GET_POST)
@allow(Who.APPROVER)
def mail() -> ResponseReturnValue:
    db, school, me = current_db(), current_school(), current_account().email
    form = school_forms.MailForm(obj=school)
    if form.validate_on_submit():
        with refusals_shown():
            senders.configure(db, school, text(form.mail_message), text(form.reply_to), me)
            senders.set_language(db, school, form.language.data, me)
            if "test" not in request.form:
                return _saved(".mail")
            throttle("20/hour", school.address)
            post(db, Kind.TEST, me, school.id)
            return _saved(".mail", f"Saved. A sample is on its way to {me}.")
    logo = senders.of(db, school).logo
    return render_template(
        "staff/mail.html",
        form=form,
        logo=logo and data_url(logo, "image/png"),
        sample=to_students.sample(current_site(), school, me),
    )


@pages.get("/school/publish/website.zip")
@allow(Who.APPROVER)
def website() -> ResponseReturnValue:
    return download(verifier_files.website_zip(current_site().chain), "website.zip")


@pages.route("/school/export", methods=GET_POST)
@allow(Who.APPROVER)
def export() -> ResponseReturnValue:
    site, school, form = current_site(), current_school(), school_forms.ExportForm()
    if form.validate_on_submit():
        throttle("6/hour", school.address)
        target = tempfile.TemporaryFile(dir=site.scratch_folder)  # noqa: SIM115 - Flask closes it.
        exported = exporting.export(
            site, school, text(form.passphrase), target, current_account().email
        )
        if exported.warnings:
            flash("Your export has warnings. Read WARNINGS.txt in it.", "error")
        target.seek(0)
        return send_file(target, as_attachment=True, download_name=f"{school.slug}.export")
    lead = (
        "One encrypted file with your diplomas, records, design and signing key, and instructions "
        "for carrying on without this portal. Export after every graduation."
    )
    return form_page(form, "Export everything", "Download the export", lead)


def _saved(endpoint: str, message: str = "Saved.") -> ResponseReturnValue:
    flash(message)
    return redirect(url_for(endpoint))
