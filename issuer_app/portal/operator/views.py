"""The operator's pages. They show nothing of any student."""

from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy import select

from issuer_app.governance import applications
from issuer_app.integrations import outside
from issuer_app.letters import outbox
from issuer_app.mail import sending
from issuer_app.operations import status
from issuer_app.portal.access import Who, allow
from issuer_app.portal.forms import NameForm, form_page, refusals_shown, text
from issuer_app.schools import services as schools
from issuer_app.schools.models import Application
from issuer_app.web.context import GET_POST, current_db, current_site, forget_cached
from registry_contract.errors import ChainError

if TYPE_CHECKING:
    from registry_contract.client import Call, Issuer

pages = Blueprint("operator", __name__)


@pages.get("/operator/")
@allow(Who.OPERATOR)
def index() -> ResponseReturnValue:
    site = current_site()
    issuers: Sequence[Issuer] = []
    with suppress(ChainError):
        issuers = site.chain.registry.issuers()
    return render_template(
        "operator/overview.html",
        status=status.read(site),
        has_smtp=bool(site.settings.smtp_url),
        issuers=issuers,
        addresses=outside.every(site.db),
        applications=site.db.scalars(select(Application).order_by(Application.created_at)).all(),
    )


@pages.post("/operator/applications/<application_id>")
@allow(Who.OPERATOR)
def decide(application_id: str) -> ResponseReturnValue:
    site = current_site()
    application = site.db.get(Application, application_id) or abort(404)
    with refusals_shown():
        if "admit" in request.form:
            flash(f"{applications.admit(site, application).name} is admitted, and invited by mail.")
        else:
            applications.decline(site.db, application)
            flash("The application is declined.")
    forget_cached()
    return redirect(url_for(".index"))


@pages.route("/operator/schools/<address>/rename", methods=GET_POST)
@allow(Who.OPERATOR)
def rename(address: str) -> ResponseReturnValue:
    site = current_site()
    issuer = schools.find_issuer(site.db, site.chain, address)
    form = NameForm(obj=issuer)
    if form.validate_on_submit():
        with refusals_shown():
            _as_registrar(schools.renaming(site.chain, issuer, text(form.name), text(form.website)))
            schools.refresh_all(site.db, site.chain)
            flash("Renamed.")
            return redirect(url_for(".index"))
    lead = "Diplomas under the old name stay valid. Every name stays public for good."
    return form_page(form, "Rename a school", "Rename", lead)


@pages.post("/operator/schools/<address>/suspension")
@allow(Who.OPERATOR)
def suspend(address: str) -> ResponseReturnValue:
    site, suspended = current_site(), "on" in request.form
    issuer = schools.find_issuer(site.db, site.chain, address)
    with refusals_shown():
        _as_registrar(site.chain.registry.set_suspended(issuer.address, suspended))
        flash(f"{issuer.name} {'is suspended' if suspended else 'may issue again'}.")
    return redirect(url_for(".index"))


@pages.post("/operator/outside")
@allow(Who.OPERATOR)
def decide_address() -> ResponseReturnValue:
    outside.decide(current_db(), request.form.get("origin", ""), approved="approve" in request.form)
    flash("Saved.")
    return redirect(url_for(".index"))


@pages.post("/operator/mail/retry")
@allow(Who.OPERATOR)
def retry_mail() -> ResponseReturnValue:
    flash(f"Mails queued again: {sending.retry_failed(current_db()):,}.")
    return redirect(url_for(".index"))


@pages.get("/outbox")
@allow(Who.ANYONE)
def local_outbox() -> ResponseReturnValue:
    """Show unsent mail. Its links sign anyone in, so only the demo has this page."""
    site = current_site()
    if not site.settings.shows_outbox:
        abort(404)
    return render_template("operator/outbox.html", letters=outbox.outbox(site, 30))


def _as_registrar(call: "Call") -> None:
    applications.as_registrar(current_site(), call)
    forget_cached()
