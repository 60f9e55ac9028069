"""Every route in the URL map, tried by everyone to whom it does not belong.

A new route fails here until it is listed as public or falls under a rule below.
"""

import re

import pytest
from sqlalchemy import select

from issuer_app.accounts.models import ApiToken
from issuer_app.core.database import Model
from issuer_app.schools.models import Application
from issuer_app.sharing.models import Enquiry
from issuer_app.students.models import Case
from tests.installation import ROSTER

PUBLIC = {
    *("/", "/verifier", "/trust.json", "/schools", "/apply", "/ask", "/static/portal.css"),
    *("/sign-in", "/sign-in/code", "/sign-out", "/forgot", "/student/sign-in"),
    *("/check", "/.well-known/diploma-trust.json"),
    *("/set-up/", "/invitation/", "/reset/", "/student/enter/", "/student/confirm/"),
    *("/shared/", "/notice/", "/progress/"),
    *("/healthz", "/readyz", "/api/v1/openapi.json"),
}
# Who may get an answer from a route, as long as it names nothing of another's.
OWN_PAGES = {
    "anonymous": None,
    "student": r"/student/",
    "operator": r"/operator/|/account",
    "preparer": r"/(account|diplomas|cohorts|issue|revoke|design|attention/$)",
    "approver": r"/(account|diplomas|cohorts|issue|revoke|design|school/|attention/)",
    "token": r"/api/v1/",
}
NORTHS_SECRETS = re.compile(r"Marchand|elodie@|(?<![\w.])00017\b|approver@north|%PDF")
# Bookkeeping that any visit may touch.
INCIDENTAL = {"visits", "links", "leases"}


@pytest.fixture
def norths(portal):
    """A value for each part of a URL, all belonging to the school `north` or its student."""
    diploma, staff = portal.host.issue()["diplomas"][0], portal.staff()
    portal.token()
    student = portal.student(diploma["email"])
    record = f"/student/records/{diploma['student']}/"
    student.post_form(record, right="message", message="I am Ms Marchand")
    asking = {"recipient": "Acme", "recipient_email": "hr@example.com", "purpose": "Hiring"}
    portal.visitor().post_form("/ask", school="north", student=diploma["email"], **asking)
    portal.visitor().post_form("/apply", name="West", email="w@example.org", owner="0x" + "ab" * 20)
    draft = staff.upload(ROSTER.replace("2026", "2027")).request.path
    first = portal.site.db.scalar
    return {
        "diploma_id": diploma["id"],
        "cohort_id": diploma["cohort"],
        "draft_id": draft.rpartition("/")[2],
        "token_id": first(select(ApiToken.id)),
        "student_id": diploma["student"],
        "case_id": first(select(Case.id)),
        "enquiry_id": first(select(Enquiry.id)),
        "share_id": "guess",
        "request_id": "0" * 64,
        "application_id": first(select(Application.id)),
        "address": portal.host.owners["north"].address,
        "token": "guess",
        "name": "trust.json",
        "filename": "portal.css",
        "kind": "png",
        "line": 2,
        "slug": "north",
        "role": "staff",
        "number": 9,
    }


def outsider(portal, who):
    if who == "student":
        return portal.student("lee1@example.org"), {}
    if who == "operator":
        return portal.operator(), {}
    if who in ("preparer", "approver"):
        return portal.staff(who, "south"), {}
    return portal.visitor(), portal.token("south") if who == "token" else {}


def rows_of_north(portal):
    with portal.site.database.engine.connect() as connection:
        return {
            name: sorted(map(repr, connection.execute(select(table).filter_by(school_id=1))))
            for name, table in Model.metadata.tables.items()
            if "school_id" in table.c and name not in INCIDENTAL
        }


def test_nobody_reaches_what_is_not_theirs(portal, norths, subtests):
    portal.host.admit("south", "South College")
    for who in OWN_PAGES:
        with subtests.test(who):
            try_every_route(portal, norths, who)


def try_every_route(portal, norths, who):
    (visitor, headers), before = outsider(portal, who), rows_of_north(portal)
    csrf = re.search(r'csrf_token" value="([^"]+)', visitor.get("/sign-in").text)[1]
    query = f"?id={norths['diploma_id']}&q=marchand"
    form = {"csrf_token": csrf, "email": "approver@north.example.org", "version": 1, "reason": "x"}
    award = {
        "name": "A",
        "email": "a@example.org",
        "qualification": "B",
        "awarded_on": "2026-01-01",
    }
    urls, tried = portal.app.url_map.bind("localhost"), 0

    for rule in portal.app.url_map.iter_rules():
        for method in sorted(rule.methods & {"GET", "POST", "PUT", "PATCH", "DELETE"}):
            path = urls.build(
                rule.endpoint, {name: norths[name] for name in rule.arguments}, method
            )
            if path in PUBLIC:
                continue
            json = {"reason": "x"} if path.endswith("revocation") else award
            api = path.startswith("/api/")
            body = {} if method == "GET" else {"json": json} if api else {"data": form}
            response = visitor.open(
                path if api else path + query, method=method, headers=headers, **body
            )
            tried += 1

            text = response.data.decode(errors="replace").replace(
                form["email"], "", method == "POST"
            )
            assert not NORTHS_SECRETS.search(text.replace('value="marchand"', "")), (method, path)
            names_north = rule.arguments - {"kind"} and who != "operator"
            if names_north or not (OWN_PAGES[who] and re.match(OWN_PAGES[who], path)):
                sent_to_sign_in = (response.location or "").endswith("/sign-in")
                assert sent_to_sign_in or response.status_code in (401, 403, 404, 410), (
                    method,
                    path,
                )
    assert tried > 60
    assert rows_of_north(portal) == before


def test_a_view_that_names_no_audience_is_closed(portal):
    portal.app.add_url_rule("/forgotten", view_func=lambda: "secret", endpoint="forgotten")
    assert portal.staff().get("/forgotten").status_code == 403
