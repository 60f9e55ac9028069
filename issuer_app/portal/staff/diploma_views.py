"""A school's diplomas and cohorts."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date
from math import ceil
from typing import Any

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy import Select

from issuer_app.audit import log
from issuer_app.awards import files, handing_out, holders, listing, parts, queries, search
from issuer_app.awards.filters import Filter
from issuer_app.awards.models import Cohort, Diploma, Revocation, State, cohort_name
from issuer_app.core import leases, times
from issuer_app.core.errors import Refusal
from issuer_app.core.streams import zip_stream
from issuer_app.designs import services as designs
from issuer_app.exports import printing
from issuer_app.issuing import cancelling, drafts, embargo, stage2_render
from issuer_app.letters import delivery
from issuer_app.portal.access import Who, allow, current_account, current_school
from issuer_app.portal.forms import refusals_shown
from issuer_app.portal.staff.attention_views import attention
from issuer_app.schools import funds
from issuer_app.web import downloads
from issuer_app.web.context import cached, current_db, current_site
from issuer_app.web.downloads import diploma_download, streamed
from registry_contract.errors import ChainError

pages = Blueprint("diplomas", __name__)

_PAGE_SIZE = 50
_COHORTS_OFFERED = 200


@pages.get("/diplomas/")
@allow(Who.STAFF)
def index() -> ResponseReturnValue:
    site, school, words = current_site(), current_school(), request.args.get("q", "").strip()
    low = _balance_is_low()  # Before the log is locked, as it waits for a node.
    _log("to list diplomas")
    only = _filter()
    if words:
        skip = _number("skip") or 0
        found = search.find(site.db, school, words[:200], abs(skip) % 10**6, _PAGE_SIZE + 1, only)
        page = _page(found, skip=skip + _PAGE_SIZE)
    else:
        page = _ranked_page(only.applied(queries.newest_first(school)))
    confirmed = queries.own_cohorts(school).where(Cohort.problems.is_(None)).limit(_COHORTS_OFFERED)
    return render_template(
        "staff/diplomas.html",
        words=words,
        low=low,
        only=only,
        cohorts=site.db.scalars(confirmed).all(),
        qualifications=queries.qualifications(site.db, school),
        progress=delivery.of(site.db, page["rows"]),
        **attention(),
        **page,
    )


@pages.get("/diplomas.csv")
@allow(Who.STAFF)
def as_csv() -> ResponseReturnValue:
    _log("to export the list of diplomas")
    every = _filter().applied(queries.newest_first(current_school()))
    return streamed(
        lambda: listing.csv_lines(queries.stream(current_db(), every)), "diplomas.csv", "text/csv"
    )


@pages.get("/diplomas/<diploma_id>")
@allow(Who.STAFF)
def show(diploma_id: str) -> ResponseReturnValue:
    site = current_site()
    diploma = queries.get_diploma(site.db, current_school(), diploma_id)
    if not diploma.erased:
        holders.log_look(site.db, diploma, current_account().email, "to see the diploma")
    revocation = queries.revocation_of(site.db, diploma)
    return render_template(
        "staff/diploma.html",
        diploma=diploma,
        revocation=revocation,
        progress=delivery.of(site.db, [diploma])[diploma.id],
        design=designs.name_of(site.db, diploma.design_id),
        cohort=site.db.get_one(Cohort, diploma.cohort_id),
        whole=diploma.part_of and queries.current_version(site.db, diploma.part_of),
        parts=parts.of(site.db, diploma.award_id),
        current=queries.current_version(site.db, diploma.award_id),
        waiting=[
            one
            for one in queries.versions_of(site.db, diploma.award_id)
            if one.state is State.PENDING and one is not diploma
        ],
        delay=leases.delay_of(site.db, revocation.batch if revocation else diploma.cohort_id),
    )


@pages.get("/diplomas/<diploma_id>/download")
@allow(Who.STAFF)
def download(diploma_id: str) -> ResponseReturnValue:
    diploma = queries.get_diploma(current_db(), current_school(), diploma_id)
    return diploma_download(diploma, current_account().email)


@pages.get("/cohorts/")
@allow(Who.STAFF)
def cohorts() -> ResponseReturnValue:
    site, school, skip = current_site(), current_school(), abs(_number("skip") or 0)
    found = site.db.scalars(queries.own_cohorts(school).offset(skip).limit(_PAGE_SIZE + 1)).all()
    return render_template(
        "staff/cohorts.html",
        held={one.id: embargo.until(site.db, one) for one in found},
        drafts=[
            (draft, drafts.request_of(site.vault, draft)) for draft in drafts.of(site.db, school)
        ],
        **_page(found, skip=skip + _PAGE_SIZE),
    )


@pages.get("/cohorts/<cohort_id>")
@allow(Who.STAFF)
def cohort(cohort_id: str) -> ResponseReturnValue:
    site, school = current_site(), current_school()
    found = queries.get_cohort(site.db, school, cohort_id)
    _log("to list diplomas")
    page = _ranked_page(queries.newest_first(school).where(queries.stems_from(found)))
    return render_template(
        "staff/cohort.html",
        until=embargo.until(site.db, found),
        mail=delivery.counts(site.db, found),
        progress=delivery.of(site.db, page["rows"]),
        orders=printing.ORDERS,
        print_parts=ceil(found.size / printing.MAX_DIPLOMAS),
        cohort=found,
        revoked=_is_revoked(found),
        rendered=found.size - stage2_render.count_left(site.db, found.id),
        delay=leases.delay_of(site.db, found.id),
        working=leases.worker_is_running(site.db),
        **page,
    )


@pages.post("/cohorts/<cohort_id>/cancel")
@allow(Who.APPROVER)
def cancel(cohort_id: str) -> ResponseReturnValue:
    found = queries.get_cohort(current_db(), current_school(), cohort_id)
    cancelling.cancel(current_db(), found, current_account().email)
    return redirect(url_for(".cohort", cohort_id=cohort_id))


@pages.post("/cohorts/<cohort_id>/release")
@allow(Who.APPROVER)
def release(cohort_id: str) -> ResponseReturnValue:
    """Release the cohort now, or give it another time."""
    db, school, form = current_db(), current_school(), request.form
    found, time = queries.get_cohort(db, school, cohort_id), None
    with refusals_shown():
        if "now" not in form:
            time = times.parse(form.get("release_at", ""), times.zone(form.get("time_zone")))
            school.time_zone = form.get("time_zone")
        embargo.move(db, found, time, current_account().email)
        flash("The cohort is released." if "now" in form else "The release time is changed.")
    return redirect(url_for(".cohort", cohort_id=found.id))


@pages.post("/cohorts/<cohort_id>/name")
@allow(Who.STAFF)
def rename(cohort_id: str) -> ResponseReturnValue:
    found = queries.get_cohort(current_db(), current_school(), cohort_id)
    found.name = cohort_name(request.form.get("name", ""))
    return redirect(url_for(".cohort", cohort_id=found.id))


@pages.get("/cohorts/<cohort_id>/print.pdf")
@allow(Who.STAFF)
def print_run(cohort_id: str) -> ResponseReturnValue:
    site, order = current_site(), request.args.get("order", "roster")
    found = queries.get_cohort(site.db, current_school(), cohort_id)
    if order not in printing.ORDERS:
        abort(400)
    part, artwork = abs(_number("part") or 1), "no_artwork" not in request.args
    pdf = printing.print_run(
        site, found, current_account().email, order, artwork=artwork, part=part
    )
    return downloads.download(pdf, f"print-{found.id}{f'-{part}' * (part > 1)}.pdf")


@pages.get("/cohorts/<cohort_id>/diplomas.zip")
@allow(Who.STAFF)
def as_zip(cohort_id: str) -> ResponseReturnValue:
    site, school = current_site(), current_school()
    found = queries.get_cohort(site.db, school, cohort_id)
    if found.confirmed_at is None:
        raise files.NotReleased("This cohort is still waiting for confirmation.")
    standing = queries.standing_in(found).where(~Diploma.erased).order_by(Diploma.rank)
    school_id, by = school.id, current_account().email

    def archive() -> Iterator[bytes]:
        packed = handing_out.many(site, school_id, queries.stream(site.db, standing), by)
        return zip_stream((one.name, one.unpacked()) for one in packed)

    return streamed(archive, f"cohort-{found.id}.zip", "application/zip")


def _is_revoked(cohort: Cohort) -> bool:
    """Whether it has been revoked whole."""
    whole = (Revocation.digest == cohort.root) | (Revocation.cohort_id == cohort.id)
    return (
        current_db().scalar(queries.revoked_digests(cohort.school_id).where(whole).limit(1))
        is not None
    )


def _filter() -> Filter:
    given, year = request.args, _number("year")
    return Filter(
        given.get("cohort") or None,
        given.get("qualification") or None,
        year if year and 0 < year <= date.max.year else None,
        given.get("state", type=State),
    )


def _log(why: str) -> None:
    log.access(current_db(), current_school().id, current_account().email, why)


def _ranked_page(query: Select[Diploma]) -> dict[str, Any]:
    """A page of diplomas, found by rank and not offset, so the last is as quick as the first."""
    found = queries.page(current_db(), query, _number("after"), _PAGE_SIZE + 1)
    return _page(found, after=found[-2].rank if len(found) > _PAGE_SIZE else None)


def _page(found: Sequence[object], **next_page: Any) -> dict[str, Any]:
    kept: dict[str, Any] = {name: request.args.get(name) or None for name in ("q", *Filter._fields)}
    more = url_for(str(request.endpoint), **(request.view_args or {}), **kept, **next_page)
    return {"rows": found[:_PAGE_SIZE], "more": more if len(found) > _PAGE_SIZE else None}


def _number(name: str) -> int | None:
    number = request.args.get(name, type=int)
    return number if number is not None and abs(number) < 2**63 else None


def _balance_is_low() -> bool:
    site, school = current_site(), current_school()

    def read() -> bool:
        with suppress(ChainError, Refusal):
            return funds.of(site, school).low
        return False

    return not site.settings.development and cached(f"low {school.id}", read)
