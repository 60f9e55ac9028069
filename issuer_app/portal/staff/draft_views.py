"""Looking a draft over, settling its questions, and approving it."""

from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any

from flask import Blueprint, Response, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from issuer_app.awards import queries
from issuer_app.core.errors import Refusal
from issuer_app.designs import services as designs
from issuer_app.designs.pictures import first_page
from issuer_app.issuing import drafts, planning
from issuer_app.issuing.drafts import DraftRequest
from issuer_app.issuing.models import Draft
from issuer_app.portal.access import Who, allow, current_account, current_school
from issuer_app.portal.forms import refusals_shown
from issuer_app.portal.staff.draft_forms import FlagsForm
from issuer_app.rosters.options import ROLES, Ambiguous, Options
from issuer_app.rosters.rows import BadRows
from issuer_app.schools import registering
from issuer_app.web.context import current_db, current_site
from registry_contract.errors import ChainError

pages = Blueprint("drafts", __name__, url_prefix="/drafts")

_SHOWN = 50


@pages.get("/<draft_id>")
@allow(Who.STAFF)
def review(draft_id: str) -> ResponseReturnValue:
    draft = _draft(draft_id)
    wish = drafts.request_of(current_site().vault, draft)
    shared = {
        "draft": draft,
        "wish": wish,
        "shown": _SHOWN,
        "may_approve": drafts.may_approve(current_account(), current_school(), draft),
    }
    if wish.reason is not None:
        return render_template("staff/revocation.html", **shared, **_to_revoke(wish))
    flags = FlagsForm(data=wish.flags)
    return render_template(
        "staff/review.html", **shared, **_reading(draft), flags=flags, roles=ROLES
    )


@pages.post("/<draft_id>/settle")
@allow(Who.STAFF)
def settle(draft_id: str) -> ResponseReturnValue:
    site, draft, form = current_site(), _draft(draft_id), request.form
    wish = drafts.request_of(site.vault, draft)
    options, flags = Options(**wish.options), wish.flags
    try:
        if "option" in form:
            options = options.answered(form["option"], form["answer"])
        elif "header" in form:
            columns = dict(zip(form.getlist("header"), form.getlist("role"), strict=True))
            options = replace(options, columns=columns, name_order=form.get("name_order") or None)
        elif "afresh" in form:
            options = Options()
        else:
            flags = {name: name in form for name in ("allow_similar", "reissue", "each")}
    except (TypeError, ValueError):
        abort(400)
    drafts.change(
        site.db, site.vault, draft, current_account(), options=asdict(options), flags=flags
    )
    return redirect(url_for(".review", draft_id=draft_id))


@pages.get("/<draft_id>/preview.png")
@allow(Who.STAFF)
def preview(draft_id: str) -> ResponseReturnValue:
    site, school = current_site(), current_school()
    order, _ = drafts.order_of(site.vault, _draft(draft_id))
    line = request.args.get("line", type=int)
    row = next((row for row in order.rows if row.line == line), order.rows[0])
    design = designs.bundle(site.db, designs.current_id(site.db, school))
    pdf = order.pdfs.read(row) if order.pdfs else designs.specimen(design, school.name, row)
    return Response(first_page(pdf), mimetype="image/png")


@pages.post("/<draft_id>/submit")
@allow(Who.STAFF)
def submit(draft_id: str) -> ResponseReturnValue:
    drafts.submit(current_db(), current_school(), _draft(draft_id))
    flash("Your school’s approvers have been asked.")
    return redirect(url_for("diplomas.cohorts"))


@pages.post("/<draft_id>/approve")
@allow(Who.APPROVER)
def approve(draft_id: str) -> ResponseReturnValue:
    site, draft = current_site(), _draft(draft_id)
    wish, version = drafts.request_of(site.vault, draft), request.form.get("version", 0, type=int)
    with refusals_shown():
        started = drafts.approve(site, current_school(), draft, current_account(), version)
        if cohort_id := started.cohort_id if started else wish.cohort_id:
            return redirect(url_for("diplomas.cohort", cohort_id=cohort_id))
        flash("All of these were issued already." if started else "The revocation is on its way.")
        if len(wish.diploma_ids) == 1:
            return redirect(url_for("diplomas.show", diploma_id=wish.diploma_ids[0]))
        return redirect(url_for("diplomas.index"))
    return redirect(url_for(".review", draft_id=draft_id))


@pages.post("/<draft_id>/discard")
@allow(Who.STAFF)
def discard(draft_id: str) -> ResponseReturnValue:
    drafts.discard(current_db(), _draft(draft_id).id)
    flash("The draft is discarded.")
    return redirect(url_for("diplomas.cohorts"))


def _draft(draft_id: str) -> Draft:
    return drafts.get(current_db(), current_school(), draft_id)


def _reading(draft: Draft) -> dict[str, Any]:
    """As much as can be said of the draft before something stands in the way."""
    site, school, found = current_site(), current_school(), dict[str, Any]()
    try:
        order, roster = drafts.order_of(site.vault, draft)
        found.update(order=order, how=roster and roster.how, columns=roster and roster.columns)
        found["plan"] = plan = planning.plan(site, school, order)
    except Ambiguous as question:
        return {**found, "question": question}
    except BadRows as bad:
        return {"columns": bad.columns, **found, "problems": bad.problems}
    except Refusal as refusal:
        return {**found, "refusal": str(refusal)}
    if not order.pdfs:
        maker = designs.pdf_maker(site, school, plan.design_id)
        found["printed"] = {key for row in plan.new.values() for key in maker.shown(row)}
    with suppress(ChainError):
        found["cost"] = registering.estimated_wei(site.chain, len(plan.new) if order.each else 1)
    return found


def _to_revoke(wish: DraftRequest) -> dict[str, Any]:
    site, school = current_site(), current_school()
    if wish.cohort_id:
        members = queries.newest_first(school).filter_by(cohort_id=wish.cohort_id).limit(_SHOWN)
        size = queries.get_cohort(site.db, school, wish.cohort_id).size
        return {"diplomas": site.db.scalars(members).all(), "size": size}
    diplomas = [queries.get_diploma(site.db, school, one) for one in wish.diploma_ids]
    return {"diplomas": diplomas, "size": len(diplomas)}
