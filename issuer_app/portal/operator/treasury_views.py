"""The operator's treasury: its balance, the schools' budgets, and the monthly statement."""

from contextlib import suppress
from datetime import UTC, datetime

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from issuer_app.core.database import now
from issuer_app.core.errors import Refusal
from issuer_app.portal.access import Who, allow
from issuer_app.portal.forms import refusals_shown
from issuer_app.schools import funds, treasury
from issuer_app.schools import services as schools
from issuer_app.web.context import current_db, current_site
from registry_contract.errors import ChainError

pages = Blueprint("treasury", __name__, url_prefix="/operator/treasury")


@pages.get("/")
@allow(Who.OPERATOR)
def index() -> ResponseReturnValue:
    site, held, month = current_site(), None, now()
    with suppress(ChainError):
        held = funds.of_treasury(site)
    with suppress(ValueError):
        asked = datetime.strptime(request.args.get("month", ""), "%Y-%m").replace(tzinfo=UTC)
        month = min(asked, month)
    return render_template(
        "operator/treasury.html",
        address=treasury.address(site.db),
        held=held,
        month=month,
        paid={one.school: one for one in treasury.statement(site.db, month)},
        schools=schools.all_schools(site.db),
        usual_budget=site.settings.budget_ether,
        gwei=treasury.GWEI,
    )


@pages.post("/")
@allow(Who.OPERATOR)
def create() -> ResponseReturnValue:
    treasury.create(current_db(), current_site().vault)
    flash("The treasury is made. Send ether to it, and take a backup, which holds its key.")
    return redirect(url_for(".index"))


@pages.post("/budgets/<slug>")
@allow(Who.OPERATOR)
def budget(slug: str) -> ResponseReturnValue:
    ether = request.form.get("ether", type=lambda typed: float(typed.replace(",", ".")))
    with refusals_shown():
        if ether is None and request.form.get("ether", "").strip():
            raise Refusal("Write a budget as a number, such as 0.02.")
        treasury.set_budget(current_db(), schools.get_school(current_db(), slug), ether)
        flash("Saved.")
    return redirect(url_for(".index"))
