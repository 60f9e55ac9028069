"""Getting in and out, and one's own account."""

import base64
import time

import pyotp
import segno
from flask import Blueprint, flash, redirect, render_template, session, url_for
from flask.typing import ResponseReturnValue

from issuer_app.accounts import links, second_factor, services
from issuer_app.accounts.models import Account, Purpose, Role
from issuer_app.core.errors import Refusal
from issuer_app.core.tokens import hashed, new_token
from issuer_app.governance import staffing
from issuer_app.mail.models import Kind
from issuer_app.portal import secret_links, sessions
from issuer_app.portal.access import Who, allow, current_account
from issuer_app.portal.account import forms
from issuer_app.portal.forms import EmailForm, form_page, refusals_shown, text
from issuer_app.portal.mailed_links import mail_a_link
from issuer_app.portal.sso_links import sso_links
from issuer_app.schools.models import School
from issuer_app.web.context import GET_POST, current_db, current_site
from issuer_app.web.throttling import throttle

pages = Blueprint("accounts", __name__)

_SECONDS_FOR_CODE = 300


@pages.route("/sign-in", methods=GET_POST)
@allow(Who.ANYONE)
def sign_in() -> ResponseReturnValue:
    form = forms.SignInForm()
    if form.validate_on_submit():
        throttle("100/15 minutes")
        throttle("10/15 minutes", text(form.email))
        account = services.authenticate(current_db(), text(form.email), text(form.password))
        if account is None:
            flash("That e-mail address and password do not match.", "error")
        else:
            return admit(account)
    more = [("I forgot my password", url_for(".forgot"))]
    return form_page(form, "Staff sign-in", "Sign in", links=more, schools=sso_links("staff"))


@pages.route("/sign-in/code", methods=GET_POST)
@allow(Who.ANYONE)
def code() -> ResponseReturnValue:
    site, form = current_site(), forms.CodeForm()
    account_id, stamp, deadline = session.get("half_in", ("", "", 0))
    account = site.db.get(Account, account_id)
    if account is None or stamp != _stamp(account) or time.time() > deadline:
        return redirect(url_for(".sign_in"))
    if form.validate_on_submit():
        throttle("10/hour", account.id)
        if second_factor.accepts(site.db, site.vault, account, text(form.code)):
            return _enter(account)
        form.code.errors = ["That code is wrong, or has been used."]
    return form_page(form, "One more step", "Sign in")


@pages.post("/sign-out")
@allow(Who.ANYONE)
def sign_out() -> ResponseReturnValue:
    sessions.end()
    return redirect(url_for("checking.check"))


@pages.route("/forgot", methods=GET_POST)
@allow(Who.ANYONE)
def forgot() -> ResponseReturnValue:
    form = EmailForm()
    if form.validate_on_submit():
        with refusals_shown(form.email):
            return mail_a_link(
                Kind.RESET,
                text(form.email),
                "If that address has an account, a link is on its way. It works once, for an hour.",
            )
    return form_page(form, "Reset your password", "Send me a link")


@secret_links.route(pages, links.PATHS[Purpose.RESET])
def reset(token: str) -> ResponseReturnValue:
    site, form = current_site(), forms.NewPasswordForm()
    link = links.look_up(site.db, Purpose.RESET, token)
    account = site.db.get(Account, link.detail)
    if account is None:
        raise links.LinkExpired(Purpose.RESET)
    if form.validate_on_submit():
        links.use(site.db, link)
        services.set_password(site.db, account, text(form.password))
        flash("Your password is changed. Sign in with it.")
        return redirect(url_for(".sign_in"))
    return form_page(form, "Choose a new password", "Change the password", account.email)


@secret_links.route(pages, links.PATHS[Purpose.INVITATION])
def invitation(token: str) -> ResponseReturnValue:
    site, form = current_site(), forms.NewPasswordForm()
    link = links.look_up(site.db, Purpose.INVITATION, token)
    school, offer = site.db.get_one(School, link.school_id), services.Invitation.read(link.detail)
    if form.validate_on_submit():
        links.use(site.db, link)
        return _enter(staffing.join(site.db, school, link.address, offer, text(form.password)))
    lead = f"You join {school.name} as {offer.role}, with the address {link.address}."
    more = [one for one in sso_links("staff") if one.school is school]
    return form_page(form, "Welcome", "Make my account", lead, schools=more)


@secret_links.route(pages, links.PATHS[Purpose.SET_UP])
def set_up(token: str) -> ResponseReturnValue:
    site, form = current_site(), forms.SetUpForm()
    link = links.look_up(site.db, Purpose.SET_UP, token)
    if services.has_operator(site.db):
        raise Refusal("This portal has been set up already.")
    if form.validate_on_submit():
        with refusals_shown(form.email):
            links.use(site.db, link)
            email, password = text(form.email), text(form.password)
            return _enter(services.create(site.db, email, password, Role.OPERATOR, None))
    lead = "Make the account of the operator, who admits schools and looks after this portal."
    return form_page(form, "Set up the portal", "Make my account", lead)


@pages.route("/account", methods=GET_POST)
@allow(Who.ACCOUNT)
def own_account() -> ResponseReturnValue:
    form, account = forms.ChangePasswordForm(), current_account()
    if _confirmed(form):
        services.set_password(current_db(), account, text(form.password))
        sessions.start(account)
        flash("Your password is changed, and you are signed out everywhere else.")
        return redirect(url_for(".own_account"))
    return render_template("account/account.html", form=form)


@pages.route("/account/second-step", methods=GET_POST)
@allow(Who.ACCOUNT)
def second_step() -> ResponseReturnValue:
    site, form, account = current_site(), forms.SecondFactorForm(), current_account()
    # Derived, so that the cookie does not hold the secret itself.
    seed = session.setdefault("totp_seed", new_token())
    secret = base64.b32encode(site.vault.derive(f"totp {seed}")[:20]).decode()
    if _confirmed(form):
        with refusals_shown(form.code):
            codes = second_factor.enable(site.db, site.vault, account, secret, text(form.code))
            del session["totp_seed"]
            return render_template("account/recovery_codes.html", codes=codes)
    uri = pyotp.TOTP(secret).provisioning_uri(account.email, issuer_name="Diplomas")
    picture = segno.make(uri).png_data_uri(scale=5)
    return render_template("account/second_step.html", form=form, secret=secret, picture=picture)


@pages.route("/account/second-step/off", methods=GET_POST)
@allow(Who.ACCOUNT)
def second_step_off() -> ResponseReturnValue:
    form = forms.PasswordForm()
    if _confirmed(form):
        second_factor.disable(current_db(), current_account())
        flash("Two-step sign-in is off.")
        return redirect(url_for(".own_account"))
    return form_page(form, "Turn off two-step sign-in", "Turn it off")


def _confirmed(form: forms.PasswordForm) -> bool:
    """Whether the form is valid and has the present password."""
    if not form.validate_on_submit():
        return False
    account = current_account()
    throttle("10/15 minutes", account.id)
    if services.authenticate(current_db(), account.email, text(form.current)) is None:
        form.current.errors = ["That is not your password."]
    return not form.current.errors


def admit(account: Account) -> ResponseReturnValue:
    """Sign in someone who has shown who they are, or first ask for their second step."""
    if not account.encrypted_totp:
        return _enter(account)
    session["half_in"] = [account.id, _stamp(account), time.time() + _SECONDS_FOR_CODE]
    return redirect(url_for("accounts.code"))


def _enter(account: Account) -> ResponseReturnValue:
    sessions.start(account)
    return redirect(url_for("diplomas.index" if account.school else "operator.index"))


def _stamp(account: Account) -> str:
    """A value that changes with the password, which ends a sign-in that is half done."""
    return hashed(account.password_hash).hex()
