"""Looking a draft over, settling its questions, and approving it."""

from dataclasses import asdict, replace
from typing import Any

from flask import Blueprint, Response, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy import func, select

from issuer_app.awards import queries
from issuer_app.awards.models import Diploma
from issuer_app.core.errors import Refusal
from issuer_app.designs import services as designs
from issuer_app.designs.pictures import page_picture
from issuer_app.issuing import drafts, previews
from issuer_app.issuing.drafts import DraftRequest
from issuer_app.issuing.models import Draft
from issuer_app.portal.access import Who, allow, current_account, current_school
from issuer_app.portal.forms import refusals_shown
from issuer_app.portal.staff import draft_choices, draft_review
from issuer_app.portal.staff.draft_forms import FlagsForm, SpotForm
from issuer_app.rosters.options import ROLES
from issuer_app.web.context import GET_POST, current_db, current_site

pages = Blueprint("drafts", __name__, url_prefix="/drafts")

_SHOWN = 50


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
    site, school = current_site(), current_school()
    found = draft_review.of(site, school, draft)
    words, page = request.args.get("q", "")[:200], max(request.args.get("page", 1, type=int), 1)
    listed = draft_review.found(found.new, words)
    on_page = listed[(page - 1) * _SHOWN : page * _SHOWN]
    zone = asked.time_zone or school.time_zone
    return render_template(
        "staff/review.html",
        **shared,
        review=found,
        words=words,
        page=page,
        listed=len(listed),
        printed=draft_review.printed(site, school, found.order, on_page) if found.order else [],
        by_design=draft_review.by_design(site, found.new),
        designs=designs.current(site.db, school),
        flags=FlagsForm(data=asked.flags),
        roles=ROLES,
        zone=zone,
    )


@pages.get("/<draft_id>/lines/<int:line>")
@allow(Who.STAFF)
def row(draft_id: str, line: int) -> ResponseReturnValue:
    """One row's preview, and its cells to change."""
    draft = _draft(draft_id)
    found = draft_review.read(current_site(), draft)
    if not found.roster or (wanted := found.row(line)) is None:
        return redirect(url_for(".review", draft_id=draft_id))  # Where its problem is shown.
    return render_template(
        "staff/draft_row.html", draft=draft, row=wanted, cells=found.cells(wanted)
    )


@pages.post("/<draft_id>/settle")
@allow(Who.STAFF)
def settle(draft_id: str) -> ResponseReturnValue:
    """Save the page's form, and go where its button leads."""
    draft, form = _draft(draft_id), request.form
    with refusals_shown():
        _save(draft)
    if line := form.get("open", type=int):
        return redirect(url_for(".row", draft_id=draft_id, line=abs(line)))
    if "place_code" in form:
        return redirect(url_for(".place_code", draft_id=draft_id))
    place: dict[str, Any] = {"q": form.get("q") or None, "page": form.get("page", type=int)}
    anchor = "rows" if "page" in form else None
    return redirect(url_for(".review", draft_id=draft_id, _anchor=anchor, **place))


@pages.get("/<draft_id>/preview.png")
@allow(Who.STAFF)
def preview(draft_id: str) -> ResponseReturnValue:
    site, school = current_site(), current_school()
    order, _ = drafts.order_of(site.db, site.vault, _draft(draft_id))
    pdf = previews.of_line(site, school, order, request.args.get("line", type=int))
    return Response(
        page_picture(pdf, request.args.get("page", 1, type=int)).png, mimetype="image/png"
    )


@pages.route("/<draft_id>/code", methods=GET_POST)
@allow(Who.STAFF)
def place_code(draft_id: str) -> ResponseReturnValue:
    """Choose where on a school's own PDFs the code goes."""
    site, draft = current_site(), _draft(draft_id)
    order, _ = drafts.order_of(site.db, site.vault, draft)
    if order.pdfs is None or not order.rows:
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
    draft = _draft(draft_id)
    with refusals_shown():
        if _stands_as_shown(draft):
            drafts.submit(current_db(), current_school(), draft, current_account())
            flash("Your school’s approvers have been asked.")
            return redirect(url_for("diplomas.cohorts"))
    return redirect(url_for(".review", draft_id=draft_id))


@pages.post("/<draft_id>/approve")
@allow(Who.APPROVER)
def approve(draft_id: str) -> ResponseReturnValue:
    site, draft = current_site(), _draft(draft_id)
    asked, version = drafts.request_of(site.vault, draft), request.form.get("version", 0, type=int)
    seen = request.form.get("seen", "")
    with refusals_shown():
        if version == draft.version:
            if not _stands_as_shown(draft):
                return redirect(url_for(".review", draft_id=draft_id))
            version = draft.version
        if "warned" in request.form and "despite" not in request.form:
            raise Refusal("The records lack some diplomas. Tick the box to issue all the same.")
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


def _save(draft: Draft) -> bool:
    """Save what the form changes. Returns whether that changes any diploma.

    Whoever only looks does not become the draft's author.
    """
    site, form = current_site(), request.form
    before = draft_choices.as_saved(drafts.request_of(site.vault, draft))
    if form.get("version", draft.version, type=int) != draft.version:
        raise Refusal("The draft has changed since this page was loaded. This is how it is now.")
    try:
        after = draft_choices.changed(before, form)
    except (KeyError, TypeError, ValueError):
        abort(400)
    try:
        after = draft_choices.with_release_time(after, form)
    finally:  # A bad time must not cost staff their other changes.
        if after != before:
            with site.transaction() as db:
                drafts.change(db, site.vault, draft, current_account(), **asdict(after))
    return draft_choices.changes_diplomas(before, after)


def _stands_as_shown(draft: Draft) -> bool:
    """Save the form that came with a decision. A change to any diploma needs another look."""
    if "choices" in request.form and _save(draft):
        flash(
            "Your changes are saved, and nothing is issued yet. Check the diplomas again.", "error"
        )
        return False
    return True


def _to_revoke(asked: DraftRequest) -> dict[str, Any]:
    site, school = current_site(), current_school()
    if asked.cohort_id:
        cohort = queries.get_cohort(site.db, school, asked.cohort_id)
        standing = queries.standing_in(cohort)
        size = site.db.scalar(select(func.count()).select_from(standing.subquery()))
        first = site.db.scalars(standing.order_by(Diploma.rank).limit(_SHOWN)).all()
        return {"diplomas": first, "size": size, "cohort": cohort}
    award_ids = drafts.targets_of(site.db, school, asked).award_ids
    diplomas = [queries.current_version(site.db, award_id) for award_id in award_ids]
    return {"diplomas": diplomas, "size": len(diplomas)}
