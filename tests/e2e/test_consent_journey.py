"""A student shares, withdraws and is erased, in Chromium with a virtual authenticator."""

import json

from tests.installation import Installation
from tests.passkeys import ELODIE, RECRUITER
from tests.people import PHONE, served

OFFICER = "officer@example.edu"


def with_passkeys(person):
    session = person.page.context.new_cdp_session(person.page)
    session.send("WebAuthn.enable")
    device = {"protocol": "ctap2", "transport": "internal", "hasResidentKey": True}
    verifying = {"hasUserVerification": True, "isUserVerified": True}
    session.send("WebAuthn.addVirtualAuthenticator", {"options": device | verifying})
    return person


def test_share_withdraw_and_erase(tmp_path, anvil_url, browser):
    host = Installation(tmp_path, anvil_url).deploy().admit()
    pdf = host.issue()["diplomas"][0]["file"]
    password = host.run("staff", "add", OFFICER, "--school", "north").split()[-1]
    with served(host, browser) as portal:
        employer = portal.person().opens("/").presses("ask the graduate").sees("you need not ask")
        employer.fills({"The graduate": ELODIE, "Your name": "Acme Ltd", "Your e-mail": RECRUITER})
        employer.fills({"Why": "Your application"}).presses("Ask").sees("passed it on")

        student = with_passkeys(portal.person(PHONE)).opens(portal.link_for(ELODIE, "consent"))
        student.presses("Show my").presses("Sharing and consent").sees("asks to see a diploma")
        student.presses("Share with them").sees("You see each look").presses("Continue")
        student.sees("I can withdraw this").presses("Agree and send").sees("on its way")

        link = portal.link_for(RECRUITER, "is shared")
        employer.opens(link).sees("Looks left: 5").presses("Show the").sees("Élodie Marchand")
        assert host.verdicts([employer.downloads("Download the PDF", tmp_path)]) == ["valid"]

        student.presses("My diplomas").presses("Sharing").sees("Looked at 1 time")
        student.presses("Withdraw: showing").sees("Withdrawn")
        employer.opens(link).sees("has been withdrawn")
        receipt = student.downloads("Download my receipt", tmp_path)
        checked = host.run(
            "consent", "check", receipt, "--trust", host.data / "trust.json", "--json"
        )
        assert [cell["standing"] for cell in json.loads(checked)["matrix"]] == [
            "allowed",
            "objected",
        ]
        assert all(one["signature"] for one in json.loads(receipt.read_text())["operations"])

        student.presses("See when").sees("Access: Acme Ltd")
        student.page.get_by_label("I want to").select_option("erasure")
        student.presses("Send the request").sees("Keep this link")
        progress = portal.link_for(ELODIE, "Your request")

        officer = portal.person().opens("/sign-in").fills({"E-mail": OFFICER, "Password": password})
        officer.presses("Sign in").presses("Élodie").presses("The student’s page").presses(
            "The student’s consent"
        ).sees("Ask for consent")
        officer.presses("School").presses("Privacy").sees("Retention period")
        officer.presses("Requests").sees("Answer due by").presses("Erasure").sees(
            "There is no message"
        )
        officer.presses("Erase the student").ticks("I understand").presses("Erase for good").sees(
            "Erased."
        )

        employer.opens(portal.link_for(RECRUITER, "A notice")).sees("Please erase").presses(
            "I confirm"
        )
        employer.sees("is recorded")
        student.opens(progress).sees("Confirmed on").opens("/student/").sees("Get your diplomas")
    assert host.verdicts([pdf]) == ["valid"]
