from datetime import timedelta

import pytest
import schemathesis
from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error

from issuer_app.core.database import now
from tests.installation import row

ANA = {
    "name": "Ana Silva",
    "email": "ana@example.org",
    "qualification": "MA",
    "awarded_on": "2026-06-25",
    "fields": {"student_id": "007"},
}


@pytest.fixture
def call(portal):
    token, client = portal.token(), portal.visitor()

    def call(path, body=None, key=None):
        headers = token | ({"Idempotency-Key": key} if key else {})
        return client.open(
            f"/api/v1{path}", method="POST" if body else "GET", json=body, headers=headers
        )

    call.token = token
    return call


def test_issue_follow_download_correct_and_revoke(portal, call):
    (diploma,) = call("/diplomas", {"diplomas": [ANA]}).json["diplomas"]
    path = f"/diplomas/{diploma['id']}"
    assert {key: diploma[key] for key in ANA} == ANA
    assert (diploma["state"], call(f"{path}/pdf").status_code) == ("pending", 409)
    portal.work()
    assert call(f"/cohorts/{diploma['cohort']}").json["state"] == "confirmed"
    old = call(f"{path}/pdf").data
    assert portal.host.verdicts([old]) == ["valid"]

    replacement = call(f"{path}/correction", {**ANA, "name": "Ana da Silva"}).json
    portal.work()
    path = f"/diplomas/{replacement['id']}"
    new = call(f"{path}/pdf").data
    assert portal.host.verdicts([old, new]) == ["revoked", "valid"]
    assert call(f"{path}/revocation", {"reason": "Fraud"}).json["state"] == "revoking"
    portal.work()
    assert [call(path).json["state"], *portal.host.verdicts([new])] == ["revoked"] * 2


def test_an_idempotency_key_stands_for_one_request(portal, call):
    body = {"diplomas": [ANA], "reissue": True}
    (first,) = call("/diplomas", body, "one").json["diplomas"]
    portal.work()
    portal.host.revoke(first["id"])
    assert call("/diplomas", body, "one").json["diplomas"][0]["id"] == first["id"]
    assert call("/diplomas", {"diplomas": [ANA]}, "one").status_code == 409
    assert call("/diplomas", body, "two").json["diplomas"][0]["id"] != first["id"]


def test_paging_and_filters(portal, call):
    ids = [one["id"] for one in portal.host.issue()["diplomas"]]
    first = call("/diplomas?limit=2").json
    rest = call(f"/diplomas?limit=2&after={first['next']}").json
    assert ([one["id"] for one in first["diplomas"] + rest["diplomas"]], rest["next"]) == (
        ids,
        None,
    )
    assert len(call("/diplomas?email=Elodie@example.org").json["diplomas"]) == 1


def test_bad_requests_say_what_is_wrong_and_issue_nothing(portal, call):
    bad = call("/diplomas", {"diplomas": [ANA, {**ANA, "awarded_on": "2026-02-30"}]})
    assert (bad.status_code, bad.json["problems"][0]["position"]) == (422, 2)
    assert (
        "email"
        in call("/diplomas", {"diplomas": [{"name": "A"}]}).json["errors"]["json"]["diplomas"]["0"]
    )
    assert (call("/nothing").status_code, portal.host.listed()) == (404, [])


def test_a_token_is_stored_hashed_and_can_be_ended(portal, call):
    assert call.token["Authorization"][-43:].encode() not in portal.host.stored_bytes()
    staff = portal.staff()
    staff.press(staff.get("/school/tokens"), "Delete")
    assert call("/diplomas").status_code == 401


def test_schemathesis_finds_no_server_error(portal, call):
    real = portal.host.issue()["diplomas"][0]
    known = {"diploma_id": real["id"], "cohort_id": real["cohort"]}
    schema = schemathesis.openapi.from_wsgi("/api/v1/openapi.json", portal.app)
    schema.validate()
    operations = [result.ok() for result in schema.get_all_operations()]
    strategies = [
        o.as_strategy(generation_mode=mode) for o in operations for mode in GenerationMode
    ]
    statuses, revocation = set(), next(o for o in operations if o.path.endswith("revocation"))

    @settings(max_examples=250, phases=[Phase.explicit, Phase.generate])
    @example(case=revocation.Case(path_parameters=known, body={"reason": "Why"}), existing=False)
    @given(case=st.one_of(strategies), existing=st.booleans())
    def probe(case, existing):
        if existing:
            case.path_parameters = {name: known[name] for name in case.path_parameters or {}}
        response = case.call_and_validate(headers=call.token, checks=[not_a_server_error])
        statuses.add(response.status_code)

    probe()
    assert (len(operations), {200, 202, 404, 422} - statuses) == (8, set())


def test_doubts_years_designs_and_release_times(portal, call):
    portal.host.run("design", "set", "modern", "--school=north", "--name=Law")
    day = (now() + timedelta(days=210)).date().isoformat()

    def issue(cells, **more):
        return portal.visitor().post(
            "/api/v1/diplomas", headers=call.token, json={"diplomas": [row(**cells)], **more}
        )

    assert (
        "year 0026"
        in issue({"awarded_on": "0026-06-25", "accept": True}).json["problems"][0]["message"]
    )
    assert issue({"name": "Silva, Ana"}).json["problems"][0]["doubt"] == "name-order"
    assert "no design “Arts”" in issue({"design": "Arts"}).json["problems"][0]["message"]
    assert issue({}, release_at="2030-01-01T10:00:00").status_code == 422
    early = issue({"name": "Silva, Ana", "accept": True, "awarded_on": day, "design": "law"}).json
    assert "still to come" in early["warnings"][0]
    held = issue(
        {"name": "Ben Okafor", "email": "", "awarded_on": day},
        name="Summer",
        release_at=f"{day}T10:00+02:00",
    ).json
    cohort = call(f"/cohorts/{held['diplomas'][0]['cohort']}").json
    assert (held["warnings"], cohort["name"], cohort["release_at"]) == (
        [],
        "Summer",
        f"{day}T08:00:00Z",
    )


def test_deeply_nested_json_is_refused(portal):
    headers = portal.token() | {"Content-Type": "application/json"}
    for depth in (500, 950, 100_000):
        body = '{"diplomas": ' + "[" * depth + "]" * depth + "}"
        status = portal.visitor().post("/api/v1/diplomas", data=body, headers=headers).status_code
        assert status in (400, 422)
