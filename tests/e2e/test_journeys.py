"""Each role's whole journey, in Chromium, with real workers and a real mail server."""

import re
import zipfile

import pyotp
from playwright.sync_api import expect

from tests.installation import PASSPHRASE, Installation, roster_of, row
from tests.people import PHONE, served
from tests.portal import PASSWORD
from tests.tools import ROOT

ROSTER = """Graduates, summer 2026

First name;Last name;E-mail;Degree;Date awarded;Student ID
Amélie;Fontain;amelie@example.org;Master of Science in Environmental Engineering;03/07/2026;00421
Tomás;Ribeiro;tomas@example.org;Bachelor of Arts in Philosophy;03/07/2026;00422
Ingrid;Hansen;ingrid@example.org;Master of Laws;03/07/2026;00423
"""
DEAN, CLERK, AMELIE = "dean@example.edu", "clerk@example.edu", "amelie@example.org"


def test_operator_school_student_and_employer(tmp_path, anvil_url, browser):
    host = Installation(tmp_path, anvil_url).deploy()
    with served(host, browser) as portal:
        operator = set_up_and_admit(portal, tmp_path)
        dean, clerk = join_and_invite(portal)
        design(dean)
        issue(portal, dean, clerk, host.write("summer.csv", ROSTER))
        old = student_downloads(portal, tmp_path, "Your diploma from")
        employer_checks(portal, old, "has not revoked it")
        correct_and_revoke(portal, dean, clerk)
        employer_checks(portal, old, "and revoked it on")
        new = student_downloads(portal, tmp_path, "has been corrected")
        employer_checks(portal, new, "Amélie Fontaine")
        manage(dean, tmp_path)
        rename_and_suspend(portal, operator)


def set_up_and_admit(portal, folder):
    operator = portal.person().opens(portal.set_up_link).sees("Set up the portal")
    operator.fills({"E-mail": "op@example.org", "New password": PASSWORD}).presses("Make my")

    applicant = portal.person().opens("/").presses("Apply").sees("Apply for your school")
    applicant.fills(
        {"Name": "Example University", "Website": "https://example.edu", "Your e-mail": DEAN}
    )
    applicant.fills({"Passphrase": PASSPHRASE, "The passphrase": PASSPHRASE}).presses("Apply")
    key = applicant.sees("Save your owner key").downloads("Download the owner key", folder)
    assert '"crypto"' in key.read_text()
    return operator.opens("/operator/").sees("From dean").presses("Admit").sees("is admitted")


def join_and_invite(portal):
    def join(address):
        person = portal.person().opens(portal.link_for(address, "Join")).sees("You join")
        return person.fills({"New password": PASSWORD}).presses("Make my").sees("no diplomas")

    dean = join(DEAN).presses("processing agreement").sees("as controller").presses("Accept")
    dean.presses("School").sees("Registry fees").presses("Staff")
    dean.fills({"E-mail": CLERK}).presses("Send the invitation").sees("Invited")
    dean.ticks("A second person").presses("Save the rule").sees("Saved")
    return dean, join(CLERK)


def design(dean):
    dean.presses("Design").sees("Changes are a draft")
    specimen = dean.page.locator("#specimen")
    dean.fills({"Logo": ROOT / "examples/design/logo.png"})
    expect(specimen).not_to_have_attribute("src", "/design/specimen.png")
    dean.presses("Language").fills({"Language": "klingon!"}).sees("klingon!")
    dean.fills({"Language": "en-GB"}).presses("Use this design").sees("now get this design")


def issue(portal, dean, clerk, roster):
    clerk.presses("Issue diplomas").sees("Finished PDFs").fills({"Roster": roster}).presses(
        "Upload"
    )
    clerk.sees("One question first").ticks("July").presses("Go on").sees("3 diplomas to issue")
    clerk.presses("Ask for approval").sees("Waiting for approval")
    assert portal.mailbox.to(AMELIE) == []
    dean.opens(portal.link_for(DEAN, "approval")).sees("has asked for approval")
    dean.presses("Approve and issue").sees("The diplomas are registered")
    cohort = dean.downloads("Download as a ZIP", roster.parent)
    assert len(zipfile.ZipFile(cohort).namelist()) == 3


def student_downloads(portal, folder, subject):
    student = portal.person(PHONE).opens(portal.link_for(AMELIE, subject)).sees("are ready")
    return student.presses("Show my").sees("Environmental").downloads("Download", folder)


def employer_checks(portal, pdf, expected):
    employer = portal.person().opens("/").sees("You need no account")
    employer.fills({"The diploma": pdf}).presses("Check it").sees(expected)


def correct_and_revoke(portal, dean, clerk):
    clerk.presses("Our diplomas").fills({"Name": "amelie"}).presses("Search").presses("Amélie")
    clerk.sees("Diploma ID").presses("Correct").fills({"Student’s name": "Amélie Fontaine"})
    clerk.sees("issued first").presses("Preview").sees("It replaces").presses("Ask for approval")
    dean.presses("Cohorts").presses("Correct a").presses("Approve").sees("diplomas are registered")
    portal.link_for(AMELIE, "has been corrected")

    clerk.presses("Our diplomas").sees("Revoked").ticks("Select Ingrid").presses("Revoke the")
    clerk.fills({"Reason": "Issued in error"}).presses("Continue").presses("Ask for approval")
    dean.presses("Cohorts").presses("Revoke 1").sees("stop being valid").presses("Yes, revoke")
    expect(dean.page.locator(".badge.revoked")).to_be_visible()


def manage(dean, folder):
    dean.presses("School").presses("API tokens").fills({"What will": "SIS"}).presses("Make a token")
    dean.sees("Your new token").presses("School").presses("Export").sees("One encrypted file")
    dean.fills({"Passphrase": PASSPHRASE, "The passphrase": PASSPHRASE})
    assert zipfile.is_zipfile(dean.downloads("Download the export", folder))

    dean.presses("Account").sees("stolen password").presses("Turn it on").sees("Scan this")
    code = pyotp.TOTP(dean.page.locator(".secret").inner_text()).now()
    dean.fills({"Present password": PASSWORD, "Code": code}).presses("Turn it on").sees("lose your")
    recovery = dean.page.locator(".secret li").first.inner_text()
    dean.presses("Sign out").presses("Staff").fills({"E-mail": DEAN, "Password": PASSWORD})
    dean.sees("Staff sign-in").presses("Sign in").sees("One more step").fills({"Code": recovery})
    dean.presses("Sign in").sees("Example University")


def rename_and_suspend(portal, operator):
    operator.opens("/operator/").presses("Rename").fills({"Name": "Example Institute"})
    operator.presses("Rename").presses("Suspend").sees("is suspended")
    visitor = portal.person().opens("/").presses("Schools").sees("Suspended from new issuing")
    visitor.presses("Check on your own").sees("Download verify.html")


def test_staff_look_after_siblings_a_changed_address_and_a_doubled_record(
    tmp_path, anvil_url, browser
):
    host = Installation(tmp_path, anvil_url).deploy().admit()
    family = "silva@example.org"
    host.issue(roster=roster_of(row(email=family), row("Ana Costa", "work@example.org", "MSc")))
    password = host.run("staff", "add", "office@example.edu", "--school", "north").split()[-1]
    again = roster_of(row(email=family), row("Rui Silva", family), row("Ida Old", ""))
    with served(host, browser) as portal:
        clerk = portal.person().opens("/sign-in")
        clerk.fills({"E-mail": "office@example.edu", "Password": password}).presses("Sign in")
        clerk.presses("Issue diplomas").fills({"Roster": host.write("again.csv", again)})
        clerk.presses("Upload").sees("Is this the same student?")
        clerk.presses("This is another student").sees("Its reader can open").presses(
            "Approve"
        ).sees("Confirmed")

        rui = portal.person(PHONE).opens("/student/sign-in").fills({"E-mail": family})
        rui.presses("Send me").opens(portal.link_for(family, "Your link")).sees("Rui Silva")
        rui.presses("This is me Rui").sees("My diplomas")
        assert not re.search(r"\bAna\b", rui.page.content())

        clerk.opens("/diplomas").presses("Ana Silva").presses("The student’s page")
        clerk.sees("Also the address of").presses("Change").sees("No diploma changes")
        clerk.fills({"New address": "ana@example.org"}).presses("Change the").sees("is now")
        clerk.presses("Merge with").fills({"Name": "Costa"}).presses("Search").sees("Ana Costa")
        clerk.presses("Choose").sees("Every address above").presses("Yes, merge").sees("now one")
        clerk.presses("Split this").sees("second person").ticks("Ana Costa")
        clerk.ticks("The first person’s").page.get_by_label("The second person’s").last.check()
        clerk.presses("Split").sees("This is the new record")
    assert {(one["name"], one["email"]) for one in host.listed()} == {
        ("Ana Silva", "ana@example.org"),
        ("Ana Costa", "work@example.org"),
        ("Rui Silva", family),
        ("Ida Old", ""),
    }
