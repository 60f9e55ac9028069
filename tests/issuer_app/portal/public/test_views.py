"""Students, employers, applicants and the operator."""

import base64
import io
import re
from pathlib import Path

from eth_account import Account

from tests.installation import PASSPHRASE, ROSTER
from tests.portal import PASSWORD

ELODIE = "elodie@example.org"


def test_a_student_gets_the_issued_bytes_from_every_school(portal):
    first = portal.host.admit("south", "South College").issue()["diplomas"][0]
    portal.host.revoke(portal.host.issue(school="south")["diplomas"][0]["id"], school="south")
    staff = portal.staff()
    staff.press(staff.upload(ROSTER.replace("MSc", "Unconfirmed")), "Approve")

    student = portal.student(ELODIE)
    page = student.get("/student/").text
    assert re.findall(r'class="badge (\w+)"', page) == ["revoked"]
    assert (page.count(">Download<"), page.count("Copy link")) == (2, 1)
    assert "Unconfirmed" not in page
    assert student.get(f"/student/diplomas/{first['id']}").data == Path(first["file"]).read_bytes()


def test_a_mail_scanner_does_not_use_the_link_up(portal):
    portal.host.issue()
    link, scanner = portal.link(ELODIE), portal.visitor()
    assert [scanner.get(link).status_code, scanner.head(link).status_code] == [200, 200]
    assert scanner.get("/student/").status_code == 302
    assert "My diplomas" in portal.visitor().post_form(link).text
    assert portal.visitor().post_form(link).status_code == 410


def test_a_private_address_outlasts_the_schools(portal):
    portal.host.issue()
    at_school, private = portal.student(ELODIE), portal.visitor()
    at_school.post_form("/student/", email="home@example.net")
    page = private.post_form(portal.link("home@example.net"))
    assert "Marchand" in page.text
    private.press(page, "Stop the school")
    assert "Marchand" not in at_school.get("/student/").text
    assert "Marchand" in portal.student("home@example.net").get("/student/").text
    portal.host.issue(roster=ROSTER.replace("MSc", "BA"))
    assert "issued your diploma: BA" in portal.letters("home@example.net")[0].text
    assert not [letter for letter in portal.letters(ELODIE) if "\nhttp" in letter.text]
    assert at_school.diplomas() == set()


def test_the_check_page_keeps_nothing_and_names_what_is_wrong(portal):
    good = Path(portal.host.issue()["diplomas"][0]["file"]).read_bytes()
    employer, stored = portal.visitor(), portal.host.stored_bytes()
    files = [good, good + b"\n", good.replace(b"MSc", b"PhD"), b""]
    verdicts = ["valid", "altered", "valid of-code", "not_a_diploma"]
    assert [employer.check(file) for file in files] == verdicts
    changed = employer.post("/", data={"file": (io.BytesIO(files[2]), "d.pdf")}).text
    assert ("not the one that the school issued" in changed, "PhD" in changed) == (True, False)
    assert portal.host.stored_bytes() == stored
    huge = employer.post("/", data={"file": (io.BytesIO(bytes(27_000_000)), "d.pdf")})
    assert "The limit is 25 MB" in huge.text


def test_the_verifiers_are_offered_with_the_trust_file(portal):
    for name in ("verify.html", "trust.json"):
        assert f'href="/{name}"' in portal.visitor().get("/verifier").text
        response = portal.visitor().get(f"/{name}")
        assert response.headers["Content-Disposition"].startswith("attachment")
        assert portal.host.registry.lower() in response.text.lower()


def test_a_school_applies_is_admitted_renamed_and_suspended(portal):
    applicant, operator = portal.visitor(), portal.operator()
    details = {"name": "École <Sud>", "email": "dean@example.org", "website": "https://sud.example"}
    page = applicant.post_form("/apply", **details, passphrase=PASSPHRASE, again=PASSPHRASE)
    keystore = base64.b64decode(re.search(r'base64,([^"]+)', page.text)[1]).decode()
    owner = Account.from_key(Account.decrypt(keystore, PASSPHRASE))
    assert bytes(owner.key) not in portal.host.stored_bytes()

    operator.press(operator.get("/operator/"), "Admit")
    assert portal.host.contract.issuer(owner.address).name == "École <Sud>"
    assert (
        "École &lt;Sud&gt;"
        in applicant.post_form(portal.link(details["email"]), password=PASSWORD).text
    )

    assert "has not accepted the processing agreement" in applicant.upload().text
    applicant.post_form("/school/agreement")

    operator.post_form(f"/operator/schools/{owner.address}/rename", name="Sud University")
    operator.post_form(f"/operator/schools/{owner.address}/suspension", on="y")
    listed = portal.visitor().get("/schools").text
    assert ("Sud University" in listed, listed.count("Suspended")) == (True, 1)
    assert "is suspended" in applicant.press(applicant.upload(), "Approve").text


def test_applying_with_a_hosted_schools_address_gives_no_way_in(portal):
    owner, operator = portal.host.owners["north"].address, portal.operator()
    portal.visitor().post_form("/apply", name="Impostor", email="x@example.org", owner=owner)
    page = operator.press(operator.get("/operator/"), "Admit")
    assert "belongs to North University" in page.text
    operator.press(page, "Decline")
    assert [letter.subject for letter in portal.letters()] == [
        "Your application",
        "We have your application",
    ]


def test_the_operator_sees_chain_queue_and_mail(portal):
    staff = portal.staff()
    staff.press(staff.upload(), "Approve")
    page = portal.operator().get("/operator/").text
    for expected in ("Connected", "No worker", "3 diplomas and 0 revocations", "No server set"):
        assert expected in page
