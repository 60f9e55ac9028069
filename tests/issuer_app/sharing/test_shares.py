"""Sharing, which rests on consent."""

import base64
import re
from datetime import timedelta
from pathlib import Path

import pytest
from eth_account import Account

from issuer_app.core.database import now
from issuer_app.sharing import consent
from issuer_app.students.models import Student
from tests.passkeys import ELODIE, RECRUITER, Graduate, Passkey
from tests.proxy import error, on, proxy


@pytest.fixture
def elodie(portal):
    portal.diploma = portal.host.issue()["diplomas"][0]
    return Graduate(portal).sets_up_passkey()


def opens(portal, link):
    return portal.visitor().post_form(link)


def test_a_recipient_sees_the_diploma_with_its_live_verdict_as_often_as_allowed(portal, elodie):
    link = elodie.shares(max_uses=2)
    assert link[-43:].encode() not in portal.host.stored_bytes()
    assert "Marchand" not in portal.visitor().get(link).text
    page = opens(portal, link).text
    file = base64.b64decode(re.search('base64,([^"]+)', page)[1])
    assert ("verdict valid" in page, file) == (True, Path(portal.diploma["file"]).read_bytes())

    portal.host.revoke(portal.diploma["id"])
    assert "verdict revoked" in opens(portal, link).text
    assert opens(portal, link).status_code == 404
    assert elodie.page().text.count("Access: <bdi>Acme Ltd") == 2


def test_a_narrow_scope_withholds_the_file_and_a_token_expires(portal, elodie, monkeypatch):
    link = elodie.shares(with_file="", days=1)
    page = opens(portal, link).text
    assert ("Marchand" in page, "base64" in page) == (True, False)
    monkeypatch.setattr("issuer_app.sharing.shares.now", lambda: now() + timedelta(days=2))
    assert opens(portal, link).status_code == 404


def test_nothing_is_sent_without_both_consents_signed_by_the_students_passkey(portal, elodie):
    page = elodie.offers()
    assert "needs your passkey" in elodie.agrees(page, passkey=False).text
    assert "signature on this consent is wrong" in elodie.agrees(page, Passkey()).text
    assert portal.letters(RECRUITER) == []
    page = elodie.agrees(page)
    assert (page.text.count(">Withdraw<"), page.text.count(">Agree")) == (1, 0)
    (letter,) = portal.letters(RECRUITER)
    assert ("Élodie Marchand shares" in letter.text, "My application" in letter.text) == (
        True,
        True,
    )


def test_one_agreement_sets_up_the_passkey_too(portal):
    portal.host.issue()
    assert opens(portal, Graduate(portal).shares()).status_code == 200


@pytest.mark.parametrize("passkey", [None, False], ids=["signed", "passkey lost"])
def test_withdrawing_stops_one_recipient_and_consenting_again_resumes(portal, elodie, passkey):
    link, other = elodie.shares(), elodie.shares(recipient="Other", recipient_email="o@example.com")
    elodie.answers("Withdraw", "Acme", passkey)
    assert [opens(portal, one).status_code for one in (link, other)] == [404, 200]
    assert "Refusal: <bdi>Acme" in elodie.page().text
    assert "has been withdrawn" in portal.visitor().get(link).text
    elodie.allows_again()
    assert opens(portal, link).status_code == 200


def test_withdrawing_from_a_collection_never_asks_for_erasure(portal, elodie):
    terms = {
        "category": "photos",
        "way": "showing them",
        "purpose": "Alumni news",
        "until": "2099-01-01",
    }
    with portal.site.transaction() as db:
        student = db.get_one(Student, portal.diploma["student"])
        collection, processing = (
            {key: terms[key] for key in (own, "purpose", "until")} for own in ("category", "way")
        )
        consent.ask(portal.site, student, collection, processing, "staff")
    elodie.answers("Agree", "collection")
    elodie.answers("Withdraw", "collection")
    queue = portal.staff().get("/school/requests/").text
    assert ("Message, " in queue, "Erasure, " in queue) == (True, False)


def test_an_objection_logged_only_on_chain_stops_the_next_access(portal, elodie):
    link, receipt, host = elodie.shares(), elodie.receipt(), portal.host
    trust = ["--trust", host.data / "trust.json"]
    request = host.run("consent", "check", receipt, *trust).split()[-1]
    assert opens(portal, link).status_code == 200

    friend = Account.create()
    host.contract.node.fund(friend.address, 10**18)
    host.run("consent", "object", receipt, request, *trust, "--key", host.key_file(friend))
    assert opens(portal, link).status_code == 404
    assert "logged on chain prevails" in host.run("consent", "check", receipt, *trust)
    assert "Withdrawn" in elodie.page("consent").text


def test_a_school_that_has_left_shares_nothing_more_here(portal, elodie):
    link = elodie.shares()
    portal.host.as_owner("owner", "replace-signer", "--signer", "0x" + "ab" * 20)
    assert opens(portal, link).status_code == 404


def test_an_objection_to_collection_on_chain_opens_a_request_by_itself(portal, elodie):
    elodie.shares()
    receipt, host = elodie.receipt(), portal.host
    trust = ["--trust", host.data / "trust.json"]
    request = host.run("consent", "check", receipt, *trust).splitlines()[-2].split()[-1]
    host.run("consent", "object", receipt, request, *trust, "--key", host.key_file(host.signer()))
    portal.work(1)
    assert "Erasure, " in portal.staff().get("/school/requests/").text


def test_without_an_answer_from_the_contract_nothing_is_released(portal, elodie):
    link = elodie.shares()
    with proxy(portal.host.url, on("eth_call", lambda request: error(request, "busy"))) as node:
        portal.site.settings.rpc = [node.url]
        portal.site.chain._move_on()
        page = opens(portal, link)
        assert (page.status_code, "Marchand" in page.text) == (503, False)
        assert "Withdrawn" in elodie.answers("Withdraw", "Acme").text


def test_an_employers_request_reaches_the_student_and_reveals_nothing(portal, elodie):
    asking = {
        "school": "north",
        "recipient": "<Acme>",
        "recipient_email": RECRUITER,
        "purpose": "Job",
    }
    known, unknown = (
        portal.visitor().post_form("/ask", student=s, **asking) for s in (ELODIE, "n@example.org")
    )
    assert known.text == unknown.text
    assert portal.letters(ELODIE)[0].subject == "Your consent is asked"
    page = elodie.page("consent").text
    form = elodie.visitor.get(re.search(r'href="([^"]+enquiry=[^"]+)', page)[1]).text
    assert 'value="&lt;Acme&gt;"' in form
    elodie.shares()
    assert "asks to see" not in elodie.page("consent").text


def test_a_recipient_is_told_of_a_correction_and_the_student_sees_them_confirm(portal, elodie):
    opens(portal, elodie.shares())
    roster = portal.host.write(
        "one.csv", f"name,email,qualification,awarded_on\nÉ M,{ELODIE},MSc,2026-06-25"
    )
    portal.host.issue("--replaces", portal.diploma["id"], roster=roster)
    assert "has been corrected" in portal.letters(RECRUITER)[0].text
    link = portal.link(RECRUITER)
    portal.visitor().get(link)
    assert "Not confirmed yet" in elodie.page().text
    opens(portal, link)
    assert "Confirmed on" in elodie.page().text


def test_a_school_asks_for_its_own_purposes(portal, elodie):
    staff, path = portal.staff(), f"/diplomas/{portal.diploma['id']}/consent"
    terms = {"category": "contact details", "collection_purpose": "Alumni", "purpose": "News"}
    staff.post_form(path, **terms, way="sending the newsletter", until="2099-01-01")
    elodie.answers("Agree", "newsletter")
    assert "Collection not allowed" in staff.get(path).text
    elodie.answers("Agree", "collection")
    assert staff.get(path).text.count("Allowed") == 2
    assert staff.get(path + "?receipt").data == elodie.receipt().read_bytes()
