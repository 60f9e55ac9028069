"""Version 1 of the API."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from flask import Flask, Response, g, jsonify, request
from flask.typing import ResponseReturnValue
from flask_smorest import Api, Blueprint
from werkzeug.datastructures import WWWAuthenticate
from werkzeug.exceptions import Unauthorized

from diploma_format.record import iso_time
from diploma_format.translation import N_
from issuer_app.accounts import api_tokens
from issuer_app.api import idempotency, schemas
from issuer_app.api.idempotency import Done
from issuer_app.audit import log
from issuer_app.awards import holders, queries, revoking
from issuer_app.awards.files import NotReleased
from issuer_app.awards.filters import Filter
from issuer_app.awards.listing import diploma_json
from issuer_app.awards.models import Diploma
from issuer_app.badges import credentials
from issuer_app.core import leases, times
from issuer_app.core.errors import NotFound
from issuer_app.governance import lost_files
from issuer_app.issuing import embargo, stage1_store, stage2_render
from issuer_app.issuing.orders import Order
from issuer_app.issuing.planning import Unanswered
from issuer_app.rosters.rows import EXPIRY, BadRows, Problem, Row, parse_row
from issuer_app.schools import services as schools
from issuer_app.schools.models import School
from issuer_app.web.context import current_db, current_site
from issuer_app.web.downloads import diploma_download
from issuer_app.web.throttling import throttle
from verifier.wording import minute

Json = dict[str, Any]

pages = Blueprint("diplomas_v1", __name__, url_prefix="/api/v1")


class _Api(Api):  # type: ignore[misc]
    ERROR_SCHEMA = schemas.Failure

    def _register_error_handlers(self) -> None:
        """The portal's own handler answers for pages and API alike."""


def init_app(app: Flask) -> None:
    app.config.update(
        API_TITLE="Diploma attestation",
        API_VERSION="1",
        OPENAPI_VERSION="3.0.3",
        OPENAPI_URL_PREFIX="/api/v1",
    )
    scheme = {"securitySchemes": {"token": {"type": "http", "scheme": "bearer"}}}
    api = _Api(app, spec_kwargs={"security": [{"token": []}], "components": scheme})
    api.register_blueprint(pages)


def failure(error: Exception, status: int, message: str) -> ResponseReturnValue:
    body: Json = {"message": message}
    if isinstance(error, BadRows):
        body = {"message": "Nothing was issued.", "problems": _problems(error.problems)}
        if isinstance(error, Unanswered):
            for problem in body["problems"]:
                problem["choices"] = error.choices[problem["position"]]
    elif details := getattr(error, "data", {}).get("messages"):
        body = {"message": "The request does not fit the schema.", "errors": _keyed(details)}
    return jsonify(body), status


@pages.before_request
def authenticate() -> None:
    given = request.authorization
    g.token = api_tokens.find(current_db(), (given and given.token) or "")
    if g.token is None:
        throttle("60/minute")
        challenge = WWWAuthenticate("bearer")
        raise Unauthorized("Send a school's token as a Bearer token.", www_authenticate=challenge)
    throttle("6000/minute", g.token.id)


@pages.errorhandler(RecursionError)
def too_deep(error: RecursionError) -> ResponseReturnValue:
    return failure(error, 400, "The JSON is nested too deeply.")


@pages.post("/diplomas")
@pages.arguments(schemas.Issue)
@pages.arguments(schemas.Headers, location="headers")
@pages.response(202, schemas.Issued)
def issue(body: Json, headers: Json) -> Json:
    """Issue diplomas

    New ones become one cohort, and are `pending` until the chain confirms. For an award
    that exists already, its present diploma is returned, and `outcome` says what was done.
    """
    awards = body.pop("diplomas")
    answers = {n: one.pop("answer") for n, one in enumerate(awards, 1) if "answer" in one}
    if "release_at" in body:
        body["release_at"] = times.parse(body["release_at"].isoformat(), None)
    diplomas = _once(headers, lambda: _begin(Order(_rows(awards), _by(), answers=answers, **body)))
    warnings = [lost_files.warning(current_db(), _school()), *g.get("remarks", ())]
    return {"diplomas": diplomas, "warnings": [one for one in warnings if one]}


@pages.get("/diplomas")
@pages.arguments(schemas.Filter, location="query")
@pages.response(200, schemas.Page)
def index(wanted: Json) -> Json:
    """List diplomas, newest first"""
    only = Filter(*map(wanted.get, Filter._fields))
    query, limit = only.applied(queries.newest_first(_school())), wanted["limit"]
    if "email" in wanted:
        query = query.where(queries.listed_under(wanted["email"].lower()))
    log.access(current_db(), _school().id, _by(), "to list diplomas")
    found = queries.page(current_db(), query, wanted.get("after"), limit + 1)
    after = str(found[-2].rank) if len(found) > limit else None
    return {"diplomas": [diploma_json(one) for one in found[:limit]], "next": after}


@pages.get("/diplomas/<diploma_id>")
@pages.response(200, schemas.Diploma)
def show(diploma_id: str) -> Json:
    """A diploma and its state"""
    diploma = _diploma(diploma_id)
    if diploma.erased:
        raise NotFound(f"Diploma {diploma.id} has been erased. It can still be revoked.")
    holders.log_look(current_db(), diploma, _by(), N_("to see the diploma"))
    return diploma_json(diploma)


@pages.get("/diplomas/<diploma_id>/pdf")
@pages.arguments(schemas.Download, location="query")
@pages.response(200, {"type": "string", "format": "binary"}, content_type="application/pdf")
def download(wanted: Json, diploma_id: str) -> ResponseReturnValue:
    """The issued file, once it is confirmed and released"""
    return diploma_download(_released(diploma_id, wanted), _by())


@pages.get("/diplomas/<diploma_id>/badge")
@pages.arguments(schemas.Badge, location="query")
@pages.response(200, {"type": "object"})
def badge(wanted: Json, diploma_id: str) -> ResponseReturnValue:
    """A valid diploma as a signed Open Badge 3.0"""
    diploma = _released(diploma_id, wanted)
    signed = credentials.badge_of(current_site(), diploma, wanted.get("show", ()), _by())
    return Response(signed, mimetype="application/json")


@pages.post("/diplomas/<diploma_id>/revocation")
@pages.arguments(schemas.Revocation)
@pages.arguments(schemas.Headers, location="headers")
@pages.response(202, schemas.Diploma)
def revoke(body: Json, headers: Json, diploma_id: str) -> Json:
    """Revoke a diploma

    It is `revoking` until the chain confirms. The reason stays off chain. A diploma that
    another has replaced is refused: revoke its replacement.
    """
    site, diploma = current_site(), _diploma(diploma_id)

    def act() -> Done:
        schools.check_signer(site, _school())
        targets = revoking.Targets(diploma_ids=[diploma.id])
        revoking.decide(site.db, _school().id, targets, body["reason"], _by())
        return Done([diploma.id], [])

    return _once(headers, act)[0]


@pages.post("/diplomas/<diploma_id>/correction")
@pages.arguments(schemas.Correction)
@pages.arguments(schemas.Headers, location="headers")
@pages.response(202, schemas.Matched)
def correct(body: Json, headers: Json, diploma_id: str) -> Json:
    """Correct a diploma

    Returns the replacement. Once that is confirmed, the old one is revoked and the student told.
    If only the address differs, that is changed, and the same diploma is returned.
    """
    old, current_design = _diploma(diploma_id), body.pop("current_design", False)

    def act() -> Done:
        return _begin(Order(_rows([body]), _by(), replaces=old.id, current_design=current_design))

    return _once(headers, act)[0]


@pages.get("/cohorts/<cohort_id>")
@pages.response(200, schemas.Cohort)
def cohort(cohort_id: str) -> Json:
    """A cohort's progress

    If a diploma's text does not fit the page, the cohort is `failed` and its diplomas are gone.
    """
    site = current_site()
    found = queries.get_cohort(site.db, _school(), cohort_id)
    until = embargo.until(site.db, found)
    return {
        "id": found.id,
        "state": found.stage,
        "name": found.name,
        "release_at": until and iso_time(until),
        "size": found.size,
        "rendered": found.size - stage2_render.count_left(site.db, found.id),
        "delay": leases.delay_of(site.db, found.id),
        "problems": _problems([Problem(line, None, why) for line, why in found.problems or []]),
    }


def _school() -> School:
    school: School = g.token.school
    return school


def _by() -> str:
    return f"the API token “{g.token.label}”"


def _diploma(diploma_id: str) -> Diploma:
    return queries.get_diploma(current_db(), _school(), diploma_id)


def _once(headers: Json, act: Callable[[], Done]) -> list[Json]:
    site, asked = current_site(), request.path.encode() + request.get_data()
    ids, outcomes = idempotency.once(site, _school(), headers.get("key"), asked, act)
    listed = [diploma_json(diploma) for diploma in queries.in_order(site.db, _school(), ids)]
    for diploma, outcome in zip(listed, outcomes, strict=False):
        diploma["outcome"] = outcome
    return listed


def _begin(order: Order) -> Done:
    schools.check_signer(current_site(), _school(), to_issue=True)
    started = stage1_store.begin(current_site(), _school(), order)
    g.remarks = started.remarks
    return Done(started.diploma_ids, [outcome.value for outcome in started.outcomes])


def _rows(awards: Sequence[Json]) -> list[Row]:
    rows, problems = [], list[Problem]()
    for position, award in enumerate(awards, 1):
        further, expiry = award.pop("fields", {}), award.pop(EXPIRY, None)
        further.update({EXPIRY: expiry} if expiry else {})
        accept, design = award.pop("accept", False), award.pop("design", "")
        try:
            row = parse_row(position, {**award, **further}, accept=accept)
            rows.append(replace(row, design=design))
        except BadRows as bad:
            problems += bad.problems
    if problems:
        raise BadRows(problems)
    return rows


def _problems(problems: Sequence[Problem]) -> list[Json]:
    return [
        {"position": one.line, "field": one.column, "message": one.cause}
        | (
            {"message": f"{one.cause} If it is right, set `accept`.", "doubt": one.doubt}
            if one.doubt
            else {}
        )
        for one in problems
    ]


def _released(diploma_id: str, wanted: Json) -> Diploma:
    diploma = _diploma(diploma_id)
    # A program may pass every file that it gets straight on to the student.
    if diploma.release_at and not wanted.get("before_release"):
        raise NotReleased(f"This diploma is held back until {minute(diploma.release_at)}.")
    return diploma


def _keyed(details: Any) -> Any:
    """Turn list positions into text keys, since numbers cannot be sorted with other keys."""
    is_mapping = isinstance(details, dict)
    return {str(key): _keyed(value) for key, value in details.items()} if is_mapping else details
