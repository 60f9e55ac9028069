"""The public list of schools, and applying to join it."""

from flask import Blueprint, render_template
from flask.typing import ResponseReturnValue

from issuer_app.badges.keys import BadgeKey
from issuer_app.chain import keys
from issuer_app.governance import applications
from issuer_app.portal.access import Who, allow
from issuer_app.portal.forms import form_page, refusals_shown, text
from issuer_app.portal.public import forms
from issuer_app.schools import services
from issuer_app.web.context import GET_POST, cached, current_db, current_site
from issuer_app.web.downloads import data_url
from issuer_app.web.throttling import throttle

pages = Blueprint("directory", __name__)


@pages.get("/schools")
@allow(Who.ANYONE)
def index() -> ResponseReturnValue:
    issuers = cached("issuers", lambda: current_site().chain.registry.issuers())
    site = current_site()
    dids = {one.address: BadgeKey.of(site.vault, one).did for one in services.all_schools(site.db)}
    return render_template("public/schools.html", issuers=issuers, dids=dids)


@pages.route("/apply", methods=GET_POST)
@allow(Who.ANYONE)
def apply() -> ResponseReturnValue:
    form = forms.ApplicationForm()
    if form.validate_on_submit():
        throttle("10/hour")
        with refusals_shown():
            profile = services.checked_profile(*map(text, (form.name, form.website, form.contact)))
            owner, key_file = _owner(text(form.owner).strip(), text(form.passphrase))
            applications.apply(current_db(), profile, text(form.email), owner)
            return render_template("public/applied.html", owner=owner, key_file=key_file)
    lead = "The operator checks who you are, and then invites you by mail."
    return form_page(form, "Apply for your school", "Apply", lead)


def _owner(address: str, passphrase: str) -> tuple[str, str | None]:
    """The owner's address and, if the key is made here, its keystore as a data URL."""
    if address:
        return address, None
    keys.check_passphrase(passphrase)
    key = keys.new_key()
    return key.address, data_url(keys.keystore(key, passphrase).encode(), "application/json")
