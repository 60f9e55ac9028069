"""Undoing a mistaken revocation with the owner key's file, which is used once and not stored."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from flask import Blueprint, flash, redirect, render_template, url_for
from flask.typing import ResponseReturnValue
from wtforms import FileField, PasswordField
from wtforms.validators import InputRequired

from issuer_app.awards import queries, reinstating
from issuer_app.awards.models import State
from issuer_app.awards.revoking import Targets
from issuer_app.chain import keys, transactions
from issuer_app.core import sandbox
from issuer_app.core.errors import Refusal
from issuer_app.governance import staffing, undoing
from issuer_app.issuing import reconciling
from issuer_app.portal.access import Who, allow, current_account, current_school
from issuer_app.portal.forms import Form, refusals_shown, text
from issuer_app.schools import services as schools
from issuer_app.schools import treasury
from issuer_app.web.context import GET_POST, current_db, current_site
from issuer_app.web.throttling import throttle
from registry_contract.errors import InsufficientFunds, StillPending

if TYPE_CHECKING:
    from eth_account.signers.local import LocalAccount

    from registry_contract.client import Call

pages = Blueprint("reinstating", __name__)

_WAIT_SECONDS = 90  # For the treasury's payment, and then for the call.


class OwnerKeyForm(Form):
    key_file = FileField("The owner key’s file", [InputRequired("Choose the file.")])
    passphrase = PasswordField("Its passphrase", render_kw={"autocomplete": "off"})


@pages.route("/diplomas/<diploma_id>/reinstate", methods=GET_POST)
@allow(Who.APPROVER)
def diploma(diploma_id: str) -> ResponseReturnValue:
    found = queries.get_diploma(current_db(), current_school(), diploma_id)
    back = url_for("diplomas.show", diploma_id=found.id)
    if found.state in (State.PENDING, State.ISSUED):
        flash("This diploma is not revoked.")
        return redirect(back)
    whose = "An erased diploma" if found.erased else f"{found.name}, {found.qualification}"
    return _page(Targets(diploma_ids=[found.id]), whose, found.id, back)


@pages.route("/cohorts/<cohort_id>/reinstate", methods=GET_POST)
@allow(Who.APPROVER)
def cohort(cohort_id: str) -> ResponseReturnValue:
    found = queries.get_cohort(current_db(), current_school(), cohort_id)
    back = url_for("diplomas.cohort", cohort_id=found.id)
    what = f"{found.title}, without the diplomas that were revoked by themselves"
    return _page(Targets(cohort_ids=[found.id]), what, f"--cohort {found.id}", back)


def _page(targets: Targets, what: str, arguments: str, back: str) -> ResponseReturnValue:
    site, school, form = current_site(), current_school(), OwnerKeyForm()
    reinstating.prepare(site.db, school.id, targets)  # Refuses before anyone fetches the key.
    if form.validate_on_submit():
        throttle("20/hour", school.address)
        with refusals_shown():
            flash(_reinstate(targets, _owner_key(form)))
            return redirect(back)
    return render_template("staff/reinstate.html", form=form, what=what, arguments=arguments)


def _owner_key(form: OwnerKeyForm) -> "LocalAccount":
    file = form.key_file.data.read(keys.MAX_KEY_FILE_BYTES)
    # A keystore says itself how much memory opening it takes.
    with sandbox.fresh_child() as child:
        key = keys.key_from(child.run(keys.secret_in, file, "the key file", text(form.passphrase)))
    if key.address != schools.refresh(current_site(), current_school()).owner:
        raise Refusal("That is not your school’s owner key.")
    return key


def _reinstate(targets: Targets, key: "LocalAccount") -> str:
    site, school, me = current_site(), current_school(), current_account().email

    def send(calls: Sequence["Call"], subject: str) -> bool:
        sponsor = treasury.sponsor(site, school)
        for call in calls:
            transactions.transact(
                site.database, site.chain, key, call, _WAIT_SECONDS, subject, sponsor
            )
        return True

    reconciling.catch_up(site, school, targets.diploma_ids)
    with site.transaction() as db:
        named = ", ".join([*targets.diploma_ids, *targets.cohort_ids])
        staffing.announce(db, school, me, f"give the portal the owner key, to reinstate {named}")
    try:
        undoing.undo(site, school, send, targets, me)
    except StillPending:
        return "The registry is slow. If it is still revoked in some minutes, repeat this."
    except (InsufficientFunds, treasury.CannotPay):
        raise Refusal(
            "It is still revoked, as the fee cannot be paid. Tell the portal’s operator that "
            f"{key.address} needs funds."
        ) from None
    return "The revocation is undone."
