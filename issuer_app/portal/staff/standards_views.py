"""A school's seal, its own sign-in, and its badges."""

from flask import Blueprint, flash, redirect, render_template, request
from flask.typing import ResponseReturnValue
from wtforms import BooleanField, FileField, PasswordField, StringField
from wtforms.validators import InputRequired, Length

from issuer_app.badges import status
from issuer_app.badges.keys import BadgeKey
from issuer_app.core.streams import zip_stream
from issuer_app.governance import connecting
from issuer_app.integrations import outside, providers, seals
from issuer_app.integrations.models import IdentityProvider, StoredSeal
from issuer_app.portal.access import Who, allow, current_account, current_school
from issuer_app.portal.forms import Form, line_field, refusals_shown, text
from issuer_app.web.context import GET_POST, current_site
from issuer_app.web.downloads import download
from issuer_app.web.throttling import throttle

pages = Blueprint("standards", __name__, url_prefix="/school")

_NOT_KEPT = {"autocomplete": "off"}


class SealForm(Form):
    key_file = FileField(
        "Your certificate and key (.p12 or .pfx)", [InputRequired("Choose the file.")]
    )
    passphrase = PasswordField("Its passphrase", render_kw=_NOT_KEPT)
    timestamp_url = StringField(
        "Timestamp server (optional)",
        description="With one, the seal can still be checked after the certificate has expired.",
    )


class ProviderForm(Form):
    issuer = line_field("Issuer", "Such as https://login.example.edu, as your provider writes it.")
    client_id = line_field("Client ID")
    secret = PasswordField(
        "Client secret",
        description="Empty keeps the stored one, unless the issuer changes.",
        render_kw=_NOT_KEPT,
    )
    number_claim = StringField(
        "Claim with the student number (optional)",
        [Length(max=200)],
        description="Students must not be able to change it. Without one, addresses count.",
    )
    scopes = StringField("Further scopes (optional)", [Length(max=200)])
    trusts_addresses = BooleanField(
        "Take addresses as verified where the provider does not say",
        description="Tick this only if nobody can choose their own address there.",
    )


class BadgeForm(Form):
    badge_url = StringField(
        "A folder on your own website (optional)",
        description="Badges that are made from then on name it. Empty means this portal.",
        render_kw={"placeholder": "https://example.edu/badges", "inputmode": "url"},
    )


@pages.route("/seal", methods=GET_POST)
@allow(Who.APPROVER)
def seal() -> ResponseReturnValue:
    site, school, me = current_site(), current_school(), current_account().email
    stored = site.db.get(StoredSeal, school.id)
    form = SealForm(obj=stored)
    if "remove" in request.form:
        connecting.remove_seal(site, school, me)
        return _saved("Further diplomas get no seal.")
    if form.validate_on_submit():
        throttle("20/hour", school.address)
        with refusals_shown():
            key = seals.key_in(form.key_file.data.read(seals.MAX_FILE_BYTES), text(form.passphrase))
            connecting.set_seal(site, school, key, text(form.timestamp_url), me)
            return _saved("Further diplomas get this seal.")
    waiting = _unapproved(stored.timestamp_url if stored else None)
    return render_template("staff/seal.html", form=form, seal=stored, waiting=waiting)


@pages.route("/sign-in", methods=GET_POST)
@allow(Who.APPROVER)
def sign_in() -> ResponseReturnValue:
    site, school, me = current_site(), current_school(), current_account().email
    stored = site.db.get(IdentityProvider, school.id)
    form = ProviderForm(obj=stored)
    if "remove" in request.form:
        connecting.remove_provider(site, school, me)
        return _saved("Your provider signs nobody in any more. Passwords and mailed links work.")
    if form.validate_on_submit():
        throttle("20/hour", school.address)
        typed = form.issuer, form.client_id, form.number_claim, form.scopes
        texts = {one.name: text(one).strip() for one in typed}
        provider = IdentityProvider(**texts, trusts_addresses=form.trusts_addresses.data)
        with refusals_shown():
            connecting.set_provider(site, school, provider, text(form.secret).strip(), me)
            return _saved("Saved.")
    return render_template(
        "staff/provider.html",
        form=form,
        provider=stored,
        waiting=_unapproved(stored.issuer if stored else None),
        redirect_uri=providers.redirect_uri(site.settings, school),
    )


@pages.route("/badges", methods=GET_POST)
@allow(Who.APPROVER)
def badges() -> ResponseReturnValue:
    site, school = current_site(), current_school()
    form = BadgeForm(obj=school)
    if form.validate_on_submit():
        with refusals_shown(form.badge_url):
            connecting.host_status_lists(
                site, school, text(form.badge_url), current_account().email
            )
            return _saved("Saved.")
    did, url = BadgeKey.of(site.vault, school).did, status.url_of(site, school, 0)
    return render_template("staff/badges.html", form=form, did=did, url=url)


@pages.get("/badges/status-lists.zip")
@allow(Who.APPROVER)
def status_lists() -> ResponseReturnValue:
    lists = status.to_publish(current_site(), current_school())
    return download(b"".join(zip_stream(lists.items())), "status-lists.zip")


def _unapproved(url: str | None) -> str | None:
    return (
        outside.origin_of(url) if url and not outside.is_approved(current_site().db, url) else None
    )


def _saved(message: str) -> ResponseReturnValue:
    flash(message)
    return redirect(request.path)
