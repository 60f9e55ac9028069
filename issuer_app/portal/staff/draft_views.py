"""Looking a draft over, settling its questions, and approving it."""

from contextlib import suppress
from dataclasses import asdict, replace
from functools import cache, partial
from typing import Any

from flask import Blueprint, Response, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from issuer_app.awards import queries
from issuer_app.core.errors import Refusal
from issuer_app.designs import services as designs
from issuer_app.designs.pictures import page_picture
from issuer_app.governance import lost_files
from issuer_app.issuing import drafts, planning, previews, reconciling
from issuer_app.issuing.drafts import DraftRequest
from issuer_app.issuing.models import Draft
from issuer_app.issuing.orders import Answer, Outcome
from issuer_app.portal.access import Who, allow, current_account, current_school
from issuer_app.portal.forms import refusals_shown
from issuer_app.portal.staff.draft_forms import FlagsForm, SpotForm
from issuer_app.rosters.options import ROLES, Ambiguous, Options
from issuer_app.rosters.rows import EXPIRY, BadRows
from issuer_app.schools import registering
from issuer_app.web.context import GET_POST, current_db, current_site
from registry_contract.errors import ChainError

pages = Blueprint("drafts", __name__, url_prefix="/drafts")

_SHOWN = 50
_NOTED_SHOWN = 200
_PLAIN = (Outcome.NEW, Outcome.UNCHANGED)
_FLAGS = ("correct", "current_design", "allow_similar", "reissue", "no_code", "each")


@pages.get("/<draft_id>")
@allow(Who.STAFF)
def review(draft_id: str) -> ResponseReturnValue:
    draft = _draft(draft_id)
    asked = drafts.request_of(current_site().vault, draft)
    shared = {
        "draft": draft,
        "asked": asked,
        "shown": _SHOWN,
        "may_approve": drafts.may_approve(current_account(), current_school(), draft),
    }
    if asked.reason is not None:
        return render_template("staff/revocation.html", **shared, **_to_revoke(asked))
    flags = FlagsForm(data=asked.flags)
    return render_template(
        "staff/review.html", **shared, **_reading(draft), flags=flags, roles=ROLES
    )


@pages.post("/<draft_id>/settle")
@allow(Who.STAFF)
def settle(draft_id: str) -> ResponseReturnValue:
    site, draft, form = current_site(), _draft(draft_id), request.form
    asked = drafts.request_of(site.vault, draft)
    options, flags, answers = Options(**asked.options), asked.flags, {}
    try:
        if "line" in form:
            line = str(int(form["line"]))
            answers = {key: answer for key, answer in asked.answers.items() if key != line}
            answers.update({line: Answer(form["answer"]).value} if form["answer"] else {})
        elif "option" in form:
            options = options.answered(form["option"], form["answer"])
        elif "header" in form:
            columns = dict(zip(form.getlist("header"), form.getlist("role"), strict=True))
            options = replace(options, columns=columns, name_order=form.get("name_order") or None)
        elif "afresh" in form:
            options = Options()
        else:
            flags, answers = {name: name in form for name in _FLAGS}, asked.answers
    except (TypeError, ValueError):
        abort(400)
    drafts.change(
        site.db,
        site.vault,
        draft,
        current_account(),
        options=asdict(options),
        flags=flags,
        answers=answers,
    )
    return redirect(url_for(".review", draft_id=draft_id))


@pages.get("/<draft_id>/preview.png")
@allow(Who.STAFF)
def preview(draft_id: str) -> ResponseReturnValue:
    site, school = current_site(), current_school()
    order, _ = drafts.order_of(site.vault, _draft(draft_id))
    pdf = previews.of_line(site, school, order, request.args.get("line", type=int))
    return Response(
        page_picture(pdf, request.args.get("page", 1, type=int)).png, mimetype="image/png"
    )


@pages.route("/<draft_id>/code", methods=GET_POST)
@allow(Who.STAFF)
def place_code(draft_id: str) -> ResponseReturnValue:
    """Choose where on a school's own PDFs the code goes."""
    site, draft = current_site(), _draft(draft_id)
    order, _ = drafts.order_of(site.vault, draft)
    if order.pdfs is None:
        abort(404, "A design places its own code.")
    left, top, page = order.code_at or (-15, -15, 1)
    place = "spot" if order.code_at else "added"
    form = SpotForm(place=place, left=left, top=top, page=int(page))
    if form.validate_on_submit():
        spot = [form.left.data or 0, form.top.data or 0, form.page.data or 1]
        chosen = replace(order, code_at=spot if form.place.data == "spot" else None)
        with refusals_shown():
            previews.of_line(site, current_school(), chosen, None)  # Refuses a spot off the page.
            drafts.change(site.db, site.vault, draft, current_account(), code_at=chosen.code_at)
            return redirect(
                url_for(".review" if "done" in request.form else ".place_code", draft_id=draft_id)
            )
    size = page_picture(order.pdfs.read(order.rows[0]), int(page)).size
    return render_template(
        "staff/place_code.html",
        draft=draft,
        form=form,
        page=int(page),
        sizes=(*size, *previews.label_size()),
    )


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
    asked, version = drafts.request_of(site.vault, draft), request.form.get("version", 0, type=int)
    seen = request.form.get("seen", "")
    with refusals_shown():
        started = drafts.approve(site, current_school(), draft, current_account(), version, seen)
        if cohort_id := started.cohort_id if started else asked.cohort_id:
            return redirect(url_for("diplomas.cohort", cohort_id=cohort_id))
        flash("Done. No new diploma was needed." if started else "The revocation is on its way.")
        if len(named := started.diploma_ids if started else asked.diploma_ids) == 1:
            award_id = queries.get_diploma(site.db, current_school(), named[0]).award_id
            current = queries.current_version(site.db, award_id)
            return redirect(url_for("diplomas.show", diploma_id=current.id))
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
    """Read and match the draft, as far as that goes before something stands in the way."""
    site, school, found = current_site(), current_school(), dict[str, Any]()
    try:
        order, roster = drafts.order_of(site.vault, draft)
        found.update(order=order, how=roster and roster.how, columns=roster and roster.columns)
        with suppress(ChainError):
            reconciling.catch_up(site, school, [order.replaces] if order.replaces else [])
        found["plan"] = plan = planning.plan(site, school, order)
    except Ambiguous as question:
        return {**found, "question": question}
    except BadRows as bad:
        return {"columns": bad.columns, **found, "problems": bad.problems}
    except Refusal as refusal:
        return {**found, "refusal": str(refusal)}
    new = plan.new_diplomas
    if not order.pdfs:
        makers = cache(partial(designs.pdf_maker, site, school))
        found["printed"] = {
            key for one in new for key in makers(plan.design_of(one)).shown(one.row)
        } | {EXPIRY for one in new if EXPIRY in one.row.fields}
    with suppress(ChainError):
        found["cost"] = registering.estimated_wei(site.chain, order.entries_for(len(new)))
    noted = [one for one in plan.matches if one.note or one.choices or one.outcome not in _PLAIN]
    noted = [one for one in noted if one.outcome is not Outcome.QUESTION]
    return found | {
        "new": new,
        "questions": plan.having(Outcome.QUESTION),
        "noted": noted,
        "most_noted": _NOTED_SHOWN,
        "warning": lost_files.warning(site.db, school),
    }


def _to_revoke(asked: DraftRequest) -> dict[str, Any]:
    site, school = current_site(), current_school()
    if asked.cohort_id:
        members = queries.newest_first(school).filter_by(cohort_id=asked.cohort_id).limit(_SHOWN)
        cohort = queries.get_cohort(site.db, school, asked.cohort_id)
        return {"diplomas": site.db.scalars(members).all(), "size": cohort.size, "cohort": cohort}
    award_ids = drafts.targets_of(site.db, school, asked).award_ids
    diplomas = [queries.current_version(site.db, award_id) for award_id in award_ids]
    return {"diplomas": diplomas, "size": len(diplomas)}
