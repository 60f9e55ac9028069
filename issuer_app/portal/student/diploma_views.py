from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from issuer_app.accounts import links
from issuer_app.accounts.models import Purpose
from issuer_app.audit import log
from issuer_app.awards import holders
from issuer_app.mail.models import Kind
from issuer_app.portal import sessions
from issuer_app.portal.access import Who, allow, current_address
from issuer_app.portal.forms import EmailForm, Form, form_page, refusals_shown, text
from issuer_app.portal.mailed_links import mail_a_link
from issuer_app.students.models import Student
from issuer_app.web.context import GET_POST, current_db, current_site
from issuer_app.web.downloads import diploma_download
from issuer_app.web.throttling import throttle

pages = Blueprint("students", __name__)


@pages.route("/student/sign-in", methods=GET_POST)
@allow(Who.ANYONE)
def sign_in() -> ResponseReturnValue:
    form = EmailForm()
    if form.validate_on_submit():
        with refusals_shown(form.email):
            return mail_a_link(Kind.STUDENT_LINK, text(form.email), "If that address has diplomas")
    lead = "Give the address that your school has for you, or the private one that you added."
    return form_page(form, "Get your diplomas", "Send me a link", lead)


@pages.route(links.PATHS[Purpose.STUDENT] + "<token>", methods=GET_POST)
@allow(Who.ANYONE)
def enter(token: str) -> ResponseReturnValue:
    site, form = current_site(), Form()
    link = links.look_up(site.db, Purpose.STUDENT, token)
    if form.validate_on_submit():
        links.use(site.db, link)
        sessions.start(link.address)
        return redirect(url_for(".index"))
    return form_page(form, "Your diplomas are ready", "Show my diplomas")


@pages.route("/student/", methods=GET_POST)
@allow(Who.STUDENT)
def index() -> ResponseReturnValue:
    site, form, address = current_site(), EmailForm(), current_address()
    if form.validate_on_submit():
        throttle("5/hour", address)
        with refusals_shown(form.email):
            holders.offer_private_address(site.db, address, text(form.email))
            flash("We have sent a link to that address. Open it to confirm.")
            return redirect(url_for(".index"))
    records = [(s, holders.diplomas_of(site.db, s)) for s in holders.reached_by(site.db, address)]
    return render_template("student/diplomas.html", records=records, form=form)


@pages.get("/student/diplomas/<diploma_id>")
@allow(Who.STUDENT)
def download(diploma_id: str) -> ResponseReturnValue:
    _, diploma = holders.own_diploma(current_db(), current_address(), diploma_id)
    return diploma_download(diploma, log.THE_STUDENT)


@pages.route(links.PATHS[Purpose.PRIVATE_ADDRESS] + "<token>", methods=GET_POST)
@allow(Who.ANYONE)
def confirm_address(token: str) -> ResponseReturnValue:
    site, form = current_site(), Form()
    link = links.look_up(site.db, Purpose.PRIVATE_ADDRESS, token)
    if form.validate_on_submit():
        holders.confirm_private_address(site.db, link)
        sessions.start(link.address)
        flash("Your private address is confirmed.")
        return redirect(url_for(".index"))
    return form_page(form, "Confirm your address", "Confirm", link.address)


@pages.post("/student/records/<student_id>/private-only")
@allow(Who.STUDENT)
def private_only(student_id: str) -> ResponseReturnValue:
    wanted = "on" in request.form
    holders.set_private_only(own_record(student_id), current_address(), wanted)
    return redirect(url_for(".index"))


def own_record(student_id: str) -> Student:
    return holders.own_record(current_db(), current_address(), student_id)
