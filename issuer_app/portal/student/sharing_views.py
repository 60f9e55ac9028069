"""A student offers a diploma; an employer asks for one, sees it, and confirms a notice."""

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from diploma_format.translation import _
from issuer_app.awards import queries
from issuer_app.awards.models import State
from issuer_app.core.errors import NotFound
from issuer_app.portal.access import Who, allow
from issuer_app.portal.forms import choices, form_page, refusals_shown, text
from issuer_app.portal.student import forms
from issuer_app.portal.student.challenges import new_challenge, take_challenge
from issuer_app.portal.student.own import own_diploma, own_record
from issuer_app.sharing import consent, shares
from issuer_app.sharing.models import Scope
from issuer_app.web.context import GET_POST, current_db, current_site
from issuer_app.web.throttling import throttle

pages = Blueprint("sharing", __name__)


@pages.route("/student/records/<student_id>/share", methods=GET_POST)
@allow(Who.STUDENT)
def offer(student_id: str) -> ResponseReturnValue:
    site, student = current_site(), own_record(student_id)
    asked = {one.id: one for one in shares.enquiries_to(site.db, student)}
    form = forms.ShareForm(
        obj=asked.get(request.args.get("enquiry", "")), diploma=request.args.get("diploma")
    )
    standing = {
        d.id: d for d in queries.diplomas_of(site.db, student.id) if d.state is State.ISSUED
    }
    form.diploma.choices = choices(
        {d.id: f"{d.qualification}, {d.awarded_on}" for d in standing.values()}
    )
    if form.validate_on_submit():
        throttle("20/day", student.id)
        who, email, purpose = map(text, (form.recipient, form.recipient_email, form.purpose))
        scope = Scope.FILE if form.with_file.data else Scope.DETAILS
        terms = shares.Terms(
            who, email, purpose, scope, form.days.data or 1, form.max_uses.data or 1
        )
        with refusals_shown():
            share = shares.offer(site, student, standing[form.diploma.data], terms)
            return redirect(url_for(".agree", student_id=student_id, share_id=share.id))
    lead = _("They get a link that shows your diploma and whether it is valid. You see each look.")
    return form_page(form, _("Share a diploma"), _("Continue"), lead)


@pages.route("/student/records/<student_id>/shares/<share_id>", methods=GET_POST)
@allow(Who.STUDENT)
def agree(student_id: str, share_id: str) -> ResponseReturnValue:
    """One agreement, which sets up a passkey if need be, and gives each consent that it takes."""
    site, student = current_site(), own_record(student_id)
    share = next((one for one in shares.of(site.db, student) if one.id == share_id), None)
    if share is None:
        raise NotFound(_("You have no such share."))
    chain = consent.chain_of(site.db, student)
    needed, passkey = shares.consents_needed(chain, share), consent.passkey_of(site.settings, chain)
    if needed and request.method == "POST":
        with refusals_shown():
            if passkey is None:
                consent.add_passkey(site, student, request.form.get("made", ""), take_challenge())
            for request_id, answer_id in needed.items():
                signed = request.form.get(f"signed {answer_id}", "")
                consent.answer(site, student, request_id, answer_id, signed)
            shares.send_allowed(site.db, site.vault, student)
            flash(
                _(
                    "The link is on its way to {email}. You can withdraw it here.",
                    email=share.recipient_email,
                )
            )
            needed = {}
    if not needed:
        return redirect(url_for("consent.index", student_id=student_id))
    return render_template(
        "student/agree.html",
        student=student,
        share=share,
        diploma=own_diploma(share.diploma_id),
        purpose=shares.purpose_of(site.db, share),
        answers=list(needed.values()),
        passkey=passkey,
        host=consent.host(site.settings),
        challenge=new_challenge(),
    )


@pages.post("/student/records/<student_id>/enquiries/<enquiry_id>/decline")
@allow(Who.STUDENT)
def decline(student_id: str, enquiry_id: str) -> ResponseReturnValue:
    shares.decline(current_db(), own_record(student_id), enquiry_id)
    flash(_("Declined. They are not told."))
    return redirect(url_for("consent.index", student_id=student_id))
